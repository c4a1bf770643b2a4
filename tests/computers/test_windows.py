"""Run as `.ci/computers/windows .venv/bin/pytest tests/computers/test_windows.py`."""

import json
import os
import re
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.computers.sink import Sink, hears_note, hears_steadily, one_note, small_organ
from tests.conftest import CACHE
from tests.jack import PATIENCE_S, Process
from tests.making import write_pipe
from tests.playing import windchest


def on_windows(*arguments, status=0, **options):
    command = ["winpython", "-P", "-m", "synth", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, **{"input": b"", **options})
    text = (done.stdout + done.stderr).decode()
    assert done.returncode == status, text
    return text


@pytest.fixture
def folder(tmp_path):
    """With a name that is in no one code page."""
    (folder := tmp_path / "Dvořák オルガン").mkdir()
    return folder


@pytest.fixture
def sink():
    with closing(Sink()) as sink:
        yield sink


def test_it_renders_as_it_does_here_and_keeps_one_file_for_the_organ(folder):
    banks = Path(os.environ["WINDCHEST_CACHE"].removeprefix("Z:").replace("\\", "/"), "banks")
    earlier = set(banks.glob("*.lock"))  # The plug-in's tests leave these.
    options = "render", one_note(folder, 1, 0), *small_organ(folder), "-o"
    windchest(*options, folder / "here.wav", env=os.environ | {"WINDCHEST_CACHE": str(CACHE)})
    assert "→" in on_windows(*options, folder / "there.wav")
    here, there = (soundfile.read(folder / name)[0] for name in ("here.wav", "there.wav"))
    assert np.abs(here - there).max() < 1e-6 < np.abs(here).max()
    assert {path.suffix for path in set(banks.iterdir()) - earlier} == {".bank"}


@pytest.mark.parametrize(("device", "interface"), [(None, "WASAPI"), ("MME", "MME")])
def test_a_note_has_its_pitch_and_length(folder, sink, device, interface):
    options = [*["--device", device] * bool(device), "--block", 1024]

    def play():
        text = on_windows("play", one_note(folder, 3), *small_organ(folder), *options)
        assert re.search(f"Playing .*{interface}.* 48000 Hz", text)

    hears_note(sink, play, 3)


def test_typing_is_understood_and_stalls_are_counted(folder, sink):
    write_pipe(folder / "organ/Bärpfeife/069.wav", 1000)
    options = one_note(folder, 600, 0), *small_organ(folder), "--stops", "Bärpfeife"
    play = Process(["winpython", "-P", "-m", "synth", "play", *options], None)
    with closing(play):
        play.wait_for("Playing ", PATIENCE_S)
        play.child.stdin.buffer.write("only Flöte\r\n".encode("cp437"))
        play.child.stdin.flush()
        hears_steadily(sink)
        for _ in range(3):
            play.stall()
            hears_steadily(sink)
        play.type("quit")
        assert play.stop(None) == 0
    assert int(re.search(r"Stopped; underruns (\d+)", play.text)[1]) >= 3


def test_a_busy_web_port_is_explained(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        text = on_windows("play", *small_organ(folder), "--web", taken.getsockname()[1], status=1)
    assert "cannot listen there" in text
    assert "Unknown error" not in text


def test_doctor_plays_through_wasapi_with_priority_and_locked_memory():
    text = on_windows("doctor", "--json")
    report = json.JSONDecoder().raw_decode(text)[0]
    checks = {check["subject"]: check for check in report["checks"]}
    assert "WASAPI" in checks["audio"]["found"]
    assert [checks[name]["verdict"] for name in ("audio", "priority")] == ["ok", "ok"]
    assert any(device["selector"].endswith("exclusive") for device in report["devices"]["audio"])
