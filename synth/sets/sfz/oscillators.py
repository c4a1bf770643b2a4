"""Regions that repeat one cycle of a wave at the pitch of the key, in place of a recording."""

from dataclasses import dataclass

import numpy as np

from synth.audio.derived import DerivedSource
from synth.errors import WindchestError
from synth.organ.sample import Loop, Sample

RATE = 48_000
HIGHEST_PARTIAL_HZ = 17_000
"""Up to here the resampler is true. What a table has above it would fold back."""
LEAST_FRAMES = 4800
MAX_CYCLE_FRAMES = 1 << 16
NOTES = range(-12, 133)

_PHASES = (np.arange(4096) + 0.5) / 4096
_TRIANGLE = 1 - 4 * np.abs((_PHASES + 0.25) % 1 - 0.5)
WAVES = {
    "*sine": np.sin(2 * np.pi * _PHASES),
    "*tri": _TRIANGLE,
    "*triangle": _TRIANGLE,
    "*saw": 2 * ((_PHASES + 0.5) % 1) - 1,
    "*square": np.sign(0.5 - _PHASES),
}


@dataclass(frozen=True, slots=True)
class Wave:
    """One cycle of a wave that SFZ has built in."""

    name: str
    path = None

    def fingerprint(self) -> str:
        return self.name

    def stored_bytes(self) -> int:
        return 3 * LEAST_FRAMES

    def read(self) -> Sample:
        return Sample(WAVES[self.name][:, None].astype(np.float32), RATE, 32)


@dataclass(frozen=True, slots=True)
class Oscillator(DerivedSource):
    """Its source is one cycle. Whole cycles fill its loop, so it is slightly off `note`."""

    note: int

    @property
    def name(self) -> str:
        return f"{self.source.name} at note {self.note}"

    def _loop(self) -> tuple[int, int, float]:
        """Its cycles, its frames, and the frames that they would take exactly in tune."""
        period = RATE / (440 * 2 ** ((self.note - 69) / 12))
        cycles = int(np.ceil(LEAST_FRAMES / period))
        return cycles, round(cycles * period), cycles * period

    @property
    def flat_cents(self) -> float:
        _, frames, exact = self._loop()
        return float(1200 * np.log2(frames / exact))

    def read(self) -> Sample:
        cycle = self.source.read().audio[:, 0]
        if len(cycle) > MAX_CYCLE_FRAMES:
            raise WindchestError(
                f"{self.source.name}: an oscillator's one cycle may have {MAX_CYCLE_FRAMES:,} "
                "frames at most. Remove oscillator=on."
            )
        cycles, frames, _ = self._loop()
        highest = min((len(cycle) - 1) // 2, HIGHEST_PARTIAL_HZ * frames // (RATE * cycles))
        partials = np.arange(1, highest + 1)
        spectrum = np.zeros(frames // 2 + 1, complex)
        spectrum[cycles * partials] = np.fft.rfft(cycle)[partials] * frames / len(cycle)
        audio = np.fft.irfft(spectrum, frames)[:, None].astype(np.float32)
        return Sample(audio, RATE, 24, (Loop(0, frames - 1),))
