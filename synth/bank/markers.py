"""Settling a recording's start, loops and cue. Compiled code checks no bounds, so this must."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.organ.model import Attack, Release
from synth.organ.sample import Sample, Source

MAX_LOOPS = 128
Warn = Callable[[str], None]


class SoundLoop(NamedTuple):
    start: int
    end: int
    """Included."""
    crossfade: int


@dataclass(frozen=True, eq=False)
class Stretch:
    """The part of a sample that an attack or a release plays."""

    source: Source
    sample: Sample
    start: int
    end: int
    loops: tuple[SoundLoop, ...] = ()
    """In order of their ends."""
    tremulant: bool | None = None
    min_velocity: int = 0
    max_rest_ms: float | None = None
    max_held_ms: float | None = None
    crossfade_ms: float | None = None
    fade_out_ms: float | None = None

    def around(self, loop: SoundLoop, first: int, last: int) -> NDArray[np.float32]:
        """Frames `first` up to `last` as the engine plays them, were it always in `loop`."""
        frames = loop.start + (np.arange(first, last) - loop.start) % (loop.end + 1 - loop.start)
        audio = self.sample.audio[frames]
        into = frames - (loop.end + 1 - loop.crossfade)
        fading = np.flatnonzero(into >= 0)
        if len(fading):
            lead_in = self.sample.audio[loop.start - loop.crossfade + into[fading]]
            kept = 0.5 + 0.5 * np.cos(np.pi * (into[fading, None] + 0.5) / loop.crossfade)
            audio[fading] = lead_in + (audio[fading] - lead_in) * kept
        return audio


def _own_frames(sample: Sample) -> int:
    return min((take.start for take in sample.takes), default=len(sample.audio))


def takes_of(attack: Stretch) -> list[range]:
    """Those of its sample that lie within it, and join it before any loop begins."""
    joined_by = min((loop.start for loop in attack.loops), default=0)
    frames = len(attack.sample.audio)
    return [take for take in attack.sample.takes if 0 < len(take) <= joined_by < take.stop < frames]


def _loops(attack: Attack, sample: Sample, start: int, warn: Warn) -> tuple[SoundLoop, ...]:
    frames, name = _own_frames(sample), attack.source.name
    wanted_crossfade = max(round(attack.loop_crossfade_ms * sample.rate / 1000), 0)
    stated = sample.loops if attack.loops is None else attack.loops
    if len(stated) > MAX_LOOPS:
        warn(f"{name}: only its first {MAX_LOOPS} loops are used.")
    loops = set()
    for first, last in stated[:MAX_LOOPS]:
        if start <= first < last < frames:
            loops.add(SoundLoop(first, last, min(wanted_crossfade, first, last + 1 - first)))
        else:
            warn(
                f"{name}: the loop from frame {first} to {last} is dropped; "
                f"a loop must run forwards within frames {start} to {frames - 1}."
            )
    return tuple(sorted(loops, key=lambda loop: (loop.end, loop.start)))


def attack_stretch(attack: Attack, sample: Sample, percussive: bool, warn: Warn) -> Stretch:
    start, frames = attack.start, len(sample.audio)
    if not 0 <= start < frames:
        warn(f"{attack.source.name}: the start at frame {start} is past its end, and is dropped.")
        start = 0
    return Stretch(
        attack.source,
        sample,
        start,
        frames,
        () if percussive else _loops(attack, sample, start, warn),
        attack.tremulant,
        attack.min_velocity,
        attack.max_rest_ms,
        crossfade_ms=attack.crossfade_ms,
        fade_out_ms=attack.fade_out_ms,
    )


def release_stretch(
    recording: Attack | Release, sample: Sample, earliest: int, warn: Warn
) -> Stretch | None:
    """A release's cue may not lie before `earliest`. An attack's file without one has none."""
    name, frames = recording.source.name, _own_frames(sample)
    end = frames if recording.end is None else recording.end
    if not 0 < end <= frames:
        warn(f"{name}: the release's end at frame {end} is dropped; it has {frames} frames.")
        end = frames
    cue = sample.cue if recording.cue is None else recording.cue
    if cue is not None and not earliest <= cue < end:
        warn(
            f"{name}: the release cue at frame {cue} is dropped; "
            f"it must lie within frames {earliest} to {end - 1}."
        )
        cue = None
    if cue is None and isinstance(recording, Attack):
        return None
    return Stretch(
        recording.source,
        sample,
        cue or 0,
        end,
        tremulant=recording.tremulant,
        max_held_ms=recording.max_held_ms,
        crossfade_ms=recording.crossfade_ms,
    )
