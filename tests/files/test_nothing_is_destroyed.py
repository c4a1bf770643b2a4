"""Every command that deletes, replaces or renames leaves the user's files as they were."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from synth.bank import cache
from synth.cli import application
from synth.engine.machine_code import machine_code
from synth.engine.object_file import code_folder
from synth.errors import WindchestError
from synth.files.writing import replacing
from synth.hosts.web import listen
from tests.making import OrganFile, write_package, write_pipe, write_wav
from tests.playing import write_midi

INPUTS = ("a.wav", "unloaded.wav", "room.wav", "test.organ", "piece.mid", "p.toml", "t.scl")


def run(*arguments):
    CliRunner().invoke(application(), list(map(str, arguments)), catch_exceptions=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def link(name, target, kind):
    try:
        getattr(name, f"{kind}_to")(target)
    except OSError:
        pytest.skip("needs the right to make links")
    if not name.exists():
        pytest.skip("needs links that work")
    return name


@pytest.fixture
def options(tmp_path):
    odf = OrganFile()
    odf.stop("Flute", [write_pipe(tmp_path / "a.wav", 262).name.upper()] * 2)
    odf.stop("Oboe", [write_pipe(tmp_path / "unloaded.wav", 262).name] * 2)
    write_wav(tmp_path / "room.wav", np.linspace(0.5, 0, 99))
    (tmp_path / "t.scl").write_text("t\n12\n" + "".join(f"{n}00.0\n" for n in range(1, 13)))
    (tmp_path / "p.toml").write_text('format = 1\nreverb = "room.wav"\ntemperament = "t.scl"')
    piece = write_midi(tmp_path / "piece.mid", [(0, 0.1, 60)])
    return piece, "--organ", odf.write(tmp_path), "--preset", tmp_path / "p.toml", "--load", "Flute"


@pytest.mark.parametrize("command", [("render", "-o"), ("play", "--record")])
@pytest.mark.parametrize("kind", ["symlink", "hardlink"])
@pytest.mark.parametrize("name", INPUTS)
def test_no_input_is_written_over_by_way_of_a_link(tmp_path, options, command, kind, name):
    output, before = link(tmp_path / "out.wav", tmp_path / name, kind), contents(tmp_path)
    with pytest.raises(WindchestError, match="would overwrite the input"):
        run(*command, output, *options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["a.wav", "room.wav", "nothing/../a.wav"])
def test_a_render_replaces_no_sample_and_no_room(tmp_path, options, name):
    with pytest.raises(WindchestError, match="would overwrite the input"):
        run("render", "-o", tmp_path / name, *options)


def test_a_render_does_not_replace_its_package(tmp_path, options):
    files = {name: (tmp_path / name).read_bytes() for name in ("test.organ", "a.wav")}
    package = write_package(tmp_path / "package.wav", files)
    with pytest.raises(WindchestError, match="would overwrite the input"):
        run("render", options[0], "--organ", package, "-o", package)


def test_a_render_replaces_an_earlier_one(tmp_path, options):
    (tmp_path / "out.wav").write_bytes(b"earlier")
    run("render", "-o", tmp_path / "out.wav", *options)
    assert (tmp_path / "out.wav").read_bytes().startswith(b"RIFF")


def test_a_plot_does_not_replace_its_sample(tmp_path):
    sample = write_pipe(tmp_path / "pipe.png", 262)
    with pytest.raises(WindchestError, match="would overwrite the input"):
        run("inspect", sample, "--plot", sample)


def test_clearing_the_cache_removes_only_what_windchest_made(tmp_path, monkeypatch):
    machine_code()
    build = tmp_path / "code" / code_folder().name
    shutil.copytree(code_folder(), build)
    (build / f"engine_{'0' * 40}").mkdir()  # As earlier releases left it.
    (build / f"engine_{'0' * 40}/render.render-1.py311.nbi").write_text("old")
    names = ("code/main.py", "code/0123456789abcdef/seal", "banks/my.bank", "banks/film.part")
    for path in [*(tmp_path / name for name in names), build / "notes.txt"]:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    mine = {path: data for path, data in contents(tmp_path).items() if data == b"mine"}
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path))
    with cache.stored(cache.bank_path("organ"), lambda file, journal: file.write(b"a bank")):
        pass
    assert len(cache.entries()) == 2
    run("cache", "clear")
    assert (contents(tmp_path), cache.entries()) == (mine, [])


def test_the_next_write_clears_a_killed_one_but_not_one_that_is_running(tmp_path):
    script = (
        "import pathlib, sys; from synth.files.writing import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as part: print(part.name, flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path / "out.wav"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as running:
        its_part = running.stdout.readline().strip()
        with subprocess.Popen(command, **pipes) as killed:
            killed.stdout.readline()
            killed.kill()
        (tmp_path / ".film.part").touch()
        assert len(os.listdir(tmp_path)) == 3  # noqa: PTH208
        with replacing(tmp_path / "out.wav"):
            pass
        assert {path.name for path in tmp_path.iterdir()} == {its_part, ".film.part", "out.wav"}
        running.communicate("\n")


def test_a_damaged_token_is_set_aside_with_a_warning(own_home):
    (own_home / "web-token").write_text("my notes")
    said = []
    with listen("127.0.0.1:0", said.append) as listener:
        assert (own_home / "web-token").read_text().strip() == listener.token
    assert (own_home / "web-token-damaged-1").read_text() == "my notes"
    assert "damaged" in said[0]
