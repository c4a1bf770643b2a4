"""The sounds of the mechanism: keys, sliders and the blower, all made of coloured noise."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.organ.sample import Loop, Sample
from synth.sets.builtin.source import VOICING_VERSION, in_16_bits
from synth.sets.builtin.voicing import PASSBAND
from synth.sets.builtin.wind import Signal, periodic_noise

RMS_DBFS = -20.0
"""In the sample: of a knock's loudest twentieth of a second, or of the running blower."""

_KNOCK_RATE = 24_000
_KNOCK_FRAMES = 8192
_BLOWER_RATE = 11_025
# A noise is heard to repeat sooner than a tone, so this loop is the longest: 12 s.
_BLOWER_FRAMES = 1 << 17
_RUN_UP_FRAMES = 1 << 14


class Impact(NamedTuple):
    """One part of a knock."""

    at_ms: float
    swell_ms: float
    """It is loudest this much later, and dies away over several times as long."""
    hz: float
    level_db: float


# The pallet plucks from its seat, and then the key meets its felt.
KEY_DOWN = (Impact(0, 1.2, 1900, -9), Impact(9, 6, 240, 0))
# The spring throws the pallet shut, and the trackers rattle back.
KEY_UP = (Impact(6, 4, 420, 0), Impact(8, 1.5, 1500, -9), Impact(27, 2, 1100, -13))
PEDAL_DOWN = (Impact(0, 2, 1100, -11), Impact(14, 10, 130, 0))
PEDAL_UP = (Impact(10, 7, 230, 0), Impact(12, 2, 900, -9), Impact(42, 3, 700, -12))
# A slider rubs along its table until it strikes the end.
STOP_OUT = (Impact(0, 26, 1000, -17), Impact(75, 13, 140, 0), Impact(75, 3, 650, -5))
STOP_IN = (Impact(0, 20, 850, -17), Impact(55, 15, 115, 0), Impact(55, 3, 520, -4))


@dataclass(frozen=True, slots=True)
class Knock:
    """A `Source` of one stroke. Each name gives another, as no two are alike."""

    name: str
    impacts: tuple[Impact, ...]
    path = None

    def fingerprint(self) -> str:
        return f"{VOICING_VERSION} {self.name}"

    def stored_bytes(self) -> int:
        return 2 * _KNOCK_FRAMES

    def read(self) -> Sample:
        random = np.random.default_rng(zlib.crc32(self.name.encode()))
        audio = np.sum([_struck(impact, random) for impact in self.impacts], axis=0)
        energy = np.cumsum(np.append(0, audio**2))
        window = _KNOCK_RATE // 20
        loudest = np.sqrt(np.max(energy[window:] - energy[:-window]) / window)
        return Sample(in_16_bits(audio[:, None] / loudest, RMS_DBFS), _KNOCK_RATE)


@dataclass(frozen=True, slots=True)
class Blower:
    """A `Source` of the fan's rumble and the hiss of the chests, from all around."""

    name = "Blower"
    path = None

    def fingerprint(self) -> str:
        return f"{VOICING_VERSION} {self.name}"

    def stored_bytes(self) -> int:
        return 4 * (_RUN_UP_FRAMES + _BLOWER_FRAMES)

    def read(self) -> Sample:
        random = np.random.default_rng(0)
        hz = _band(_BLOWER_RATE, _BLOWER_FRAMES)
        # The blades' hum is a band and not a tone, which would be out of tune with something.
        power = _about(hz, 55, 0.9) + 3 * _about(hz, 94, 0.04) + 0.002 * _about(hz, 500, 1.1)
        power *= np.minimum(5 * (1 - hz / hz[-1]), 1) ** 2
        sides = [periodic_noise(power / power.sum(), _BLOWER_FRAMES, random) for _ in "LR"]
        loop = np.stack(sides, axis=1)
        run_up = np.sin(np.linspace(0, np.pi / 2, _RUN_UP_FRAMES))[:, None] ** 2
        audio = in_16_bits(np.vstack([loop[-_RUN_UP_FRAMES:] * run_up, loop]), RMS_DBFS)
        return Sample(audio, _BLOWER_RATE, loops=(Loop(_RUN_UP_FRAMES, len(audio) - 1),))


def _struck(impact: Impact, random: np.random.Generator) -> Signal:
    hz = _band(_KNOCK_RATE, _KNOCK_FRAMES)
    # Wood rings at a few pitches of its own.
    pitches = impact.hz * 2 ** random.normal(0, 0.7, 5)
    power = _about(hz, impact.hz, 0.7) * (0.2 + sum(_about(hz, own, 0.06) for own in pitches))
    noise = periodic_noise(power / power.sum(), _KNOCK_FRAMES, random)
    ms = np.arange(_KNOCK_FRAMES) * (1000 / _KNOCK_RATE)
    age = np.maximum(ms - impact.at_ms * random.uniform(0.85, 1.15), 0) / impact.swell_ms
    envelope = age * np.exp(1 - age) * np.minimum(np.linspace(4, 0, _KNOCK_FRAMES), 1)
    # So short a stretch of noise may be strong or weak by chance.
    chance = np.sqrt(np.sum((noise * envelope) ** 2) / np.sum(envelope**2))
    return np.asarray(noise * envelope * 10 ** (impact.level_db / 20) / chance)


def _band(rate: int, frames: int) -> Signal:
    return np.arange(int(PASSBAND * frames)) * (rate / frames)


def _about(hz: Signal, centre_hz: float, octaves: float) -> Signal:
    return np.asarray(np.exp(-0.5 * (np.log2(np.maximum(hz, 1e-3) / centre_hz) / octaves) ** 2))
