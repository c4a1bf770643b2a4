"""Run as `.ci/computers/bare .venv/bin/pytest tests/computers/test_linux_archive.py`."""

import json
import os
import re
import shutil
import subprocess
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile

from synth import __version__
from tests.computers.installers import assert_licensed, installer
from tests.computers.sink import assert_note, one_note, small_organ
from tests.jack import PATIENCE_S, Process, in_some_take
from tests.listening import RATE, rms_db
from tests.playing import windchest, write_midi

ROOT = Path(os.environ.get("BARE_ROOT", "nowhere"))
HOME = ROOT / "home/organist"
FOLDER = HOME / "Mes orgues à tuyaux" / f"windchest-{__version__}"


def inside(argument):
    return str(argument).removeprefix(str(ROOT))


def bare(*command):
    done = subprocess.run(["bare", *map(inside, command)], capture_output=True, input=b"")
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode(), done.stderr.decode()


@pytest.fixture(scope="module", autouse=True)
def unpacked():
    shutil.rmtree(HOME, ignore_errors=True)
    FOLDER.parent.mkdir(parents=True)
    assert not [*ROOT.glob("usr/bin/python*"), *ROOT.glob("usr/lib/*/libasound*")]
    subprocess.run(["tar", "-xf", installer(".tar.xz"), "-C", FOLDER.parent], check=True)


def test_a_link_to_the_command_works_from_anywhere():
    (HOME / "organ").symlink_to(inside(FOLDER / "bin/windchest"))
    assert bare(HOME / "organ", "--version")[0] == f"windchest {__version__}\n"
    (HOME / "organ").unlink()
    assert_licensed(FOLDER)
    assert (FOLDER / "licences/portaudio").is_dir()


def test_it_plays_through_its_own_portaudio_and_alsa():
    """ALSA writes to a pipe, which is read at the pace of a sound card."""
    os.mkfifo(pipe := HOME / "speakers")
    (HOME / ".asoundrc").write_text(
        "pcm.!default { type plug; slave { format FLOAT_LE; rate 48000; channels 2; "
        f'pcm {{ type file; file "{inside(pipe)}"; slave.pcm null }} }} }}'
    )
    heard, speakers = bytearray(), os.open(pipe, os.O_RDWR)

    def listen():
        while True:
            began_s, piece = time.monotonic(), os.read(speakers, 4096)
            heard.extend(piece)
            time.sleep(max(began_s + len(piece) / 8 / RATE - time.monotonic(), 0))

    def take():
        start = len(heard) // 8 * 8
        options = one_note(HOME, 3), *small_organ(HOME), "--block", 1024
        assert re.search("Playing .*ALSA", bare(FOLDER / "bin/windchest", "play", *options)[0])
        assert_note(np.frombuffer(heard[start : len(heard) // 8 * 8], np.float32).reshape(-1, 2), 3)

    threading.Thread(target=listen, daemon=True).start()
    in_some_take(take)
    (HOME / ".asoundrc").unlink()


@pytest.mark.parametrize(("processor", "level"), [("Nehalem", "sse4"), ("Haswell", "avx2")])
def test_an_older_processor_renders_the_built_in_organ_with_nothing_to_prepare(processor, level):
    python = "/qemu", "-cpu", processor, FOLDER / "python/bin/python3.13", "-I"
    asking = "from synth.engine.machine_code import *; print(processor_name())"
    assert bare(*python, "-c", asking)[0] == f"ready-made for {level}\n"
    options = (
        "render",
        write_midi(HOME / "chord.mid", [(0, 1, 48), (0, 1, 76)]),
        "--preset",
        "plenum",
    )
    said = bare(*python, "-m", "synth", *options, "-o", HOME / f"{level}.wav")[1]
    assert "Compiling" not in said and "Preparing" not in said
    windchest(*options, "-o", HOME / f"{level} here.wav")
    here, there = (soundfile.read(HOME / f"{level}{place}.wav")[0] for place in (" here", ""))
    assert rms_db(there - here) - rms_db(here) < -90


def test_it_finds_the_jack_and_alsa_of_a_system_that_has_them(jack, tmp_path):
    command = FOLDER / "bin/windchest"
    listed = json.loads(
        subprocess.check_output([command, "devices", "--json"], env=jack.environment)
    )
    assert "system, JACK" in [device["selector"] for device in listed["audio"]]
    options = "--device", "JACK", *small_organ(tmp_path)
    with closing(Process([command, "play", *options], jack.environment)) as play:
        play.wait_for("Playing .*JACK", PATIENCE_S)
        libraries = Path(f"/proc/{play.child.pid}/maps").read_text()
    assert "/usr/lib/x86_64-linux-gnu/libasound" in libraries
    assert f"{FOLDER}/python/lib/libportaudio" in libraries
