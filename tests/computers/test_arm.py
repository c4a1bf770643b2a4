"""Run as `.ci/computers/arm64 .venv/bin/pytest tests/computers/test_arm.py`."""

import json
import subprocess
from pathlib import Path

import numpy as np
import soundfile

from tests.listening import rms_db
from tests.making import write_wav
from tests.playing import windchest, write_midi


def armpython(*arguments):
    return subprocess.check_output(["armpython", *map(str, arguments)], text=True)


def test_the_inner_loops_are_short():
    counts = json.loads(armpython(Path(__file__).with_name("inner_loops.py")))
    print(counts)
    assert counts["stereo 16"] <= 95
    assert counts["stereo 24"] <= 160


def test_every_kind_of_sample_sounds_as_it_does_here(tmp_path):
    """Full-scale noise, so that a wrong lane or sign in any byte would show."""
    noise = np.random.default_rng(0).uniform(-0.99, 0.99, (30000, 2))
    kinds = [(1, 16), (2, 16), (1, 24), (2, 24)]
    for n, (channels, bits) in enumerate(kinds):
        path = tmp_path / f"organ/{60 + n:03}.wav"
        write_wav(path, noise[:, :channels], 44100, bits, [(1000, 9000)], 20000)
    keys = [60, 61, 62, 63, 55, 80]
    piece = write_midi(tmp_path / "piece.mid", [(n, 0.5, key) for n, key in enumerate(keys)])
    for sound in (
        ["--raw"],
        ["--raw", "--quality", "finest"],
        ["--reverb", "church", "--bits", "32"],
    ):
        options = "render", piece, "--organ", tmp_path / "organ", *sound, "-o"
        windchest(*options, tmp_path / "here.wav")
        armpython("-m", "synth", *options, tmp_path / "arm.wav")
        here, arm = (soundfile.read(tmp_path / name)[0] for name in ("here.wav", "arm.wav"))
        print(sound, rms_db(arm - here) - rms_db(here))
        # The low bytes of 24 bits lie at -96 dB, and a room adds its floats in another order.
        assert rms_db(arm - here) - rms_db(here) < (-130 if "--raw" in sound else -100)
