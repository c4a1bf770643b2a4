"""A generated GrandOrgue set of the largest kind: 24-bit stereo, three releases a pipe."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from synth.bench.organs import KEYS, generated_pipe, wave_of
from synth.errors import WindchestError
from synth.organ.sample import Sample

RATE = 48000
ATTACK_S = 3.0
RELEASES = ((1.5, 250), (2.0, 700), (2.6, -1))
"""The length of each, and the longest note that it serves, in milliseconds."""
STOP_BYTES = round(6 * RATE * len(KEYS) * (ATTACK_S + sum(own for own, _ in RELEASES)))


def _recordings(key: int) -> list[Sample]:
    pipe = generated_pipe(440 * 2 ** ((key - 69) / 12), ATTACK_S / 0.6, 24)
    recordings = [Sample(pipe.audio[: pipe.cue], RATE, 24, pipe.loops)]
    for seconds, _ in RELEASES:
        frames = round(seconds * RATE)
        tone = pipe.audio[RATE // 5 :][:frames]
        decay = np.logspace(0, -3, frames, dtype=np.float32)
        recordings.append(Sample(tone * decay[:, None], RATE, 24))
    return recordings


def _wet_pipe(pipe: str, stop: int, key: int) -> Iterator[str]:
    yield f"{pipe}={stop}/{key}-0.wav\n{pipe}ReleaseCount={len(RELEASES)}"
    for take, (_, held_ms) in enumerate(RELEASES, 1):
        release = f"{pipe}Release{take:03}"
        yield f"{release}={stop}/{key}-{take}.wav\n{release}MaxKeyPressTime={held_ms}"


def definition_text(stops: int, pipe_lines: Callable[[str, int, int], Iterable[str]]) -> str:
    """Spell an organ of one manual. `pipe_lines` takes a pipe's name, its stop and its key."""
    keys = f"FirstAccessibleKeyMIDINoteNumber={KEYS[0]}\nNumberOfAccessibleKeys={len(KEYS)}"
    lines = [
        "[Organ]\nChurchName=Benchmark\nHasPedals=N\nNumberOfManuals=1\nNumberOfWindchestGroups=1",
        "Gain=-30\n[WindchestGroup001]\nName=Chest\n[Manual001]\nName=Great",
        f"NumberOfLogicalKeys={len(KEYS)}\nFirstAccessibleKeyLogicalKeyNumber=1\n{keys}",
        f"NumberOfStops={stops}",
        *(f"Stop{stop:03}={stop}" for stop in range(1, stops + 1)),
    ]
    for stop in range(1, stops + 1):
        lines += [
            f"[Stop{stop:03}]\nName=Stop {stop}\nWindchestGroup=1\nPitchTuning={-5 - stop % 7}",
            f"NumberOfLogicalPipes={len(KEYS)}\nNumberOfAccessiblePipes={len(KEYS)}",
            "FirstAccessiblePipeLogicalKeyNumber=1\nFirstAccessiblePipeLogicalPipeNumber=1",
        ]
        for number, key in enumerate(KEYS, 1):
            lines += pipe_lines(f"Pipe{number:03}", stop, key)
    return "\n".join(lines)


def write_wet_set(folder: Path, stops: int) -> Path:
    """Gives its definition. Every pipe has files of its own, and every key sounds every stop."""
    if shutil.disk_usage(folder).free < (needed := 2.1 * stops * STOP_BYTES):
        raise WindchestError(
            f"{folder}: this needs {needed / 1e9:.0f} GB of disk. Set TMPDIR to a larger one."
        )
    for key in KEYS:
        files = [wave_of(recording, key) for recording in _recordings(key)]
        for stop in range(1, stops + 1):
            (folder / str(stop)).mkdir(exist_ok=True)
            for take, data in enumerate(files):
                (folder / str(stop) / f"{key}-{take}.wav").write_bytes(data)
    definition = folder / "wet.organ"
    definition.write_text(definition_text(stops, _wet_pipe), "ascii")
    return definition
