"""The speed and memory of `windchest render`, on the built-in organ's plenum with its reverb."""

import tempfile
from pathlib import Path

import soundfile

from synth.bench.processes import cost_of, one_note


def measure(piece: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder, plenum = Path(name), ("--preset", "plenum")
        short = [cost_of(*one_note(folder), *plenum) for _ in range(2)][-1]
        whole = cost_of("render", piece, "-o", folder / "piece.wav", *plenum)
        music_s = soundfile.info(folder / "piece.wav").duration
    return {
        "render_music_s": music_s,
        "render_times_real_time": music_s / whole.seconds,
        "render_peak_mb": whole.peak_mb,
        "render_one_note_peak_mb": short.peak_mb,
    }
