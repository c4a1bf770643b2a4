"""A sample as a region plays it. What the engine need not do for each note is done here, once."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.filters import Filter, filtered
from synth.audio.derived import DerivedSource
from synth.audio.limits import RATES_HZ
from synth.errors import WindchestError
from synth.organ.sample import Loop, Sample

MAX_STAGE_S = 10.0
_DECAY_NEPERS = 9
"""How far an envelope falls towards its sustain in the time of its decay: 78 dB."""
SETTLING_S = 0.05
"""Until then, a filter's start may be heard."""


class Envelope(NamedTuple):
    """A note's level until it is steady. Levels are from 0 to 1."""

    start: float = 0.0
    attack_s: float = 0.0
    hold_s: float = 0.0
    decay_s: float = 0.0
    sustain: float = 1.0

    def levels(self, rate: int) -> NDArray[np.float64]:
        """One for each frame before the sustain."""
        attack, hold, decay = (round(min(max(own, 0), MAX_STAGE_S) * rate) for own in self[1:4])
        rising = np.linspace(self.start, 1, attack, endpoint=False)
        if self.sustain == 1:
            return rising
        left = np.exp(np.linspace(0, -_DECAY_NEPERS, decay, endpoint=False))
        return np.concatenate([rising, np.ones(hold), self.sustain + (1 - self.sustain) * left])


PLAIN = Envelope()


@dataclass(frozen=True, slots=True)
class Excerpt(DerivedSource):
    """Positions are frames of the whole file."""

    offset: int = 0
    last: int | None = None
    loops: bool | None = None
    """None: if the file has a loop."""
    loop_start: int | None = None
    loop_end: int | None = None
    cue: int | None = None
    envelope: Envelope = PLAIN
    filters: tuple[Filter, ...] = ()
    gain: float = 1.0
    cents: float = 0.0
    """This and the gain are against those of its pipe."""

    def read(self) -> Sample:
        sample = self.source.read()
        audio = sample.audio[: None if self.last is None else self.last + 1]
        if self.offset >= len(audio):
            raise WindchestError(f"{self.name}: offset={self.offset} lies past its end.")
        levels = self.envelope.levels(sample.rate)
        lead = max(len(levels), round(SETTLING_S * sample.rate) if self.filters else 0)
        loops, shift = self._loops(sample, len(audio)), -self.offset
        if loops and min(loop.start for loop in loops) < self.offset + lead:
            # Only the way in may differ, so the loop is written out until that is over.
            start, end = loops[0]
            turns = max(-((start - self.offset - lead) // (end + 1 - start)), 0)
            frames = np.arange(self.offset, start + turns * (end + 1 - start))
            way_in = np.where(frames < start, frames, start + (frames - start) % (end + 1 - start))
            audio, loops, shift = (
                np.vstack([audio[way_in], audio[start:]]),
                loops[:1],
                len(frames) - start,
            )
        else:
            audio = audio[self.offset :]
        audio = filtered(audio, sample.rate, self.filters) * np.float32(self.gain)
        audio[: len(levels)] *= levels[: len(audio), None]
        audio[len(levels) :] *= self.envelope.sustain
        return replace(
            sample,
            audio=audio,
            rate=min(max(round(sample.rate * 2 ** (self.cents / 1200)), RATES_HZ[0]), RATES_HZ[-1]),
            bits=sample.bits if np.abs(audio).max() <= 1 else 32,
            loops=tuple(Loop(start + shift, end + shift) for start, end in loops),
            cue=None if self.cue is None else self.cue + shift,
            note=None,
        )

    def _loops(self, sample: Sample, frames: int) -> list[Loop]:
        loops = [] if self.loops is False else list(sample.loops)
        is_stated = self.loop_start is not None or self.loop_end is not None
        if self.loops is not False and (is_stated or (self.loops and not loops)):
            start, end = loops[0] if loops else (0, frames - 1)
            start = start if self.loop_start is None else self.loop_start
            loops = [Loop(start, end if self.loop_end is None else self.loop_end)]
        ended = (Loop(start, min(end, frames - 1)) for start, end in loops)
        return [loop for loop in ended if 0 <= loop.start < loop.end]
