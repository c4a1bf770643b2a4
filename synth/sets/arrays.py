"""A small organ from NumPy arrays, for a program's tests and experiments."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.audio.limits import check_shape
from synth.errors import WindchestError, WrongTypeError
from synth.organ.model import Attack, Control, Organ, Pipe, Sound, Stop
from synth.organ.sample import Loop, Sample
from synth.organ.stopnames import guess_family, guess_feet
from synth.sets.folder import GAIN_DB, KEYS, MANUAL, divisions_named, whole_rank

_EXAMPLE = """Give stops, each with an array for some keys: {"Flute 8'": {60: audio}}."""


@dataclass(frozen=True, eq=False)
class _ArraySource:
    name: str
    sample: Sample
    path: None = None

    def fingerprint(self) -> str:
        sample = self.sample
        digest = hashlib.sha256(sample.audio.tobytes()).hexdigest()
        return f"{digest} {sample.audio.shape} {sample.rate} {sample.loops}"

    def stored_bytes(self) -> int:
        return self.sample.audio.nbytes

    def read(self) -> Sample:
        return self.sample


def _sample(name: str, given: Any, rate: int) -> Sample:
    audio, *loop = given if isinstance(given, tuple) and given else (given,)
    if (
        not isinstance(audio, np.ndarray)
        or audio.dtype.kind not in "fi"
        or audio.ndim not in (1, 2)
    ):
        raise WrongTypeError(f"{name}: give an array of numbers, shaped (frames,) or (frames, 2).")
    check_shape(name, len(audio), 1 if audio.ndim == 1 else audio.shape[1], rate)
    full_scale = 2.0 ** (8 * audio.itemsize - 1) if audio.dtype.kind == "i" else 1.0
    if not (len(audio) and np.abs(audio / full_scale).max() <= 1):
        raise WindchestError(f"{name}: give it some frames, with values from -1 to 1.")
    is_loop = len(loop) == 2 and all(isinstance(frame, int | np.integer) for frame in loop)
    if loop and not (is_loop and 0 <= loop[0] < loop[1] < len(audio)):
        raise WindchestError(
            f"{name}: after its array, give the loop's first and last frames, "
            f"from 0 to {len(audio) - 1}."
        )
    # A copy, so that the caller may go on using the array.
    frames = np.array((audio / full_scale).reshape(len(audio), -1), np.float32, order="C")
    return Sample(frames, rate, bits=24, loops=(Loop(*map(int, loop)),) if loop else ())


def _sounds(stop: object, recordings: object, rate: int, auto_loop: bool) -> dict[int, Sound]:
    if not (isinstance(stop, str) and isinstance(recordings, Mapping)):
        raise WrongTypeError(f"The organ's entry {stop!r:.60} is no stop. {_EXAMPLE}")
    keys = [key for key in recordings if isinstance(key, int | np.integer) and key in KEYS]
    if not stop.rpartition(":")[2].strip() or not keys or len(keys) < len(recordings):
        raise WindchestError(f'The stop "{stop:.60}" needs a name, and keys from 0 to 127.')
    sounds = {}
    for key in keys:
        name = f"{stop}, key {key}"
        attack = Attack(_ArraySource(name, _sample(name, recordings[key], rate)))
        sounds[int(key)] = Sound((attack,), measure_pitch=True, find_loops=auto_loop)
    return sounds


def organ_of_arrays(given: Mapping[Any, Any], rate: int, auto_loop: bool) -> Organ:
    """Describe `{stop: {key: audio}}`, as if it were a folder of samples.

    A stop may be named `Division:Stop`, and `(audio, first, last)` gives a recording its loop.
    """
    divisions: dict[str, int] = {}
    controls: list[Control] = []
    stops: list[Stop] = []
    pipes: list[Pipe] = []
    for label, recordings in given.items():
        rank = list(whole_rank(_sounds(label, recordings, rate, auto_loop)))
        place, _, name = (part.strip() for part in label.rpartition(":"))
        division = divisions.setdefault(place or MANUAL, len(divisions))
        by_key = {pipe.key: (index,) for index, pipe in enumerate(rank, len(pipes))}
        stops.append(Stop(len(controls), division, by_key, guess_feet(name), guess_family(name)))
        controls.append(Control(name, division))
        pipes += rank
    if not stops:
        raise WindchestError(f"The organ has no stops. {_EXAMPLE}")
    return Organ(
        name="The organ of arrays",
        identity="",
        divisions=divisions_named(divisions),
        controls=tuple(controls),
        stops=tuple(stops),
        pipes=tuple(pipes),
        gain_db=GAIN_DB,
    )
