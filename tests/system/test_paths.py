"""Folders named in another script, or as an old disk's code page has them."""

import json
import os

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

from synth.cli import application
from tests.making import write_pipe, write_wav
from tests.playing import write_midi


def run(*arguments):
    result = CliRunner().invoke(application(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("name", ["Dvořák オルガン", "Fl\udcf6te"], ids=["Unicode", "Latin-1"])
@pytest.mark.slow
def test_files_are_read_and_written_under_any_name(tmp_path, monkeypatch, name):
    try:
        (folder := tmp_path / name).mkdir()
    except OSError:
        pytest.skip("this disk refuses the name")
    monkeypatch.setenv("WINDCHEST_HOME", str(folder / "home"))
    write_pipe(tmp_path / "069.wav", 440)
    write_wav(tmp_path / "room.wav", np.random.default_rng(0).normal(0, 0.01, 2400))
    (organ := folder / name).joinpath(name).mkdir(parents=True)
    pipe = (tmp_path / "069.wav").rename(organ / name / "069.wav")
    room = (tmp_path / "room.wav").rename(folder / f"{name}.wav")
    piece = write_midi(folder / f"{name}.mid", [(0, 0.2, 69)])

    run("render", piece, "--organ", organ, "--reverb", room, "-o", folder / f"{name}.flac")
    with (folder / f"{name}.flac").open("rb") as file:
        assert soundfile.read(file)[0].any()
    assert json.loads(run("info", "--organ", organ, "--json"))
    run("inspect", pipe, "--plot", folder / f"{name}.png")
    run("denoise", pipe, "-o", folder / "clean.wav", "--noise", "1.35:")
    run("presets", "copy", "flutes", "mine")
    assert {f"{name}.png", "clean.wav", "home"} <= set(os.listdir(folder))  # noqa: PTH208
