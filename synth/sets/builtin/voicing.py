"""From a timbre and a pitch to one individual pipe, and the layout of its sample."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from synth.sets.builtin.timbres import PARTIALS, SPEECH_PARTIALS, Timbre

PASSBAND = 0.355
"""The part of its rate that a sample may fill; resampling is cleanest there."""
SETTLED = 3.5
"""The attack lasts at least this many speech times."""
TAKES = 3
"""So many attacks, each a little different, lead into one sustain."""
TAKE_TAIL_FRAMES = 512
RUNG_OUT = 8.0
"""The release lasts this many time constants: 70 dB."""

_LOWEST_RATE = 32_000
"""Even the biggest pipe hisses up to 11 kHz."""
_HIGHEST_RATE = 48_000
_FAINTEST_DB = -67.0
_SILENT_DB = -100.0
_REED_BANDS_DB = 5.0
_SLOWEST_SPEECH_S = 0.3
# Lengths with small prime factors, for quick FFTs; all are multiples of 512.
_LOOP_LENGTHS = np.sort(
    [m << s for m in (32, 35, 36, 40, 42, 45, 48, 50, 54, 56, 60) for s in range(9, 12)]
)


@dataclass(frozen=True, eq=False)
class VoicedPipe:
    """All that the synthesis needs. Arrays have one value for each partial."""

    timbre: Timbre
    seed: int
    rate: int
    loop_frames: int
    loop_cycles: int
    amplitudes: NDArray[np.float64]
    """Together they have an RMS of 1."""
    speech_s: NDArray[np.float64]
    overshoot: NDArray[np.float64]
    ring_s: float

    @property
    def hz(self) -> float:
        return self.loop_cycles * self.rate / self.loop_frames

    @property
    def note(self) -> float:
        return 69 + 12 * math.log2(self.hz / 440)

    @cached_property
    def loop_start(self) -> int:
        """The upper partials go on settling after the pipe has spoken."""
        settling_s = min(0.25, 150 / self.hz)
        return round(max(SETTLED * self.speech_s.max() + 0.03, settling_s) * self.rate)

    @property
    def cue(self) -> int:
        return self.loop_start + self.loop_frames + 16

    @property
    def wind_off(self) -> int:
        """The tone holds steady past the cue, so that the crossfade meets its like."""
        return self.cue + round(max(1.5 / self.hz, 0.004) * self.rate)

    @property
    def rung_out(self) -> int:
        return self.wind_off + round(RUNG_OUT * self.ring_s * self.rate)

    @property
    def frames(self) -> int:
        return self.rung_out + (TAKES - 1) * (self.loop_start + TAKE_TAIL_FRAMES)

    @property
    def takes(self) -> tuple[range, ...]:
        """The further attacks, which follow the release."""
        starts = range(self.rung_out, self.frames, self.loop_start + TAKE_TAIL_FRAMES)
        return tuple(range(start, start + self.loop_start) for start in starts)


def usual_speech_s(timbre: Timbre, note: float) -> float:
    """Small pipes speak sooner, though they take more periods over it."""
    size = 2 ** ((60 - note) / 12)
    return float(timbre.speech_ms / 1000 * size**timbre.slowing)


def voice(
    timbre: Timbre, note: float, *, tilt_db: float, mistuning_cents: float, seed: int
) -> VoicedPipe:
    """Voice one pipe, which differs a little from its neighbours in every respect."""
    random = np.random.default_rng(seed)
    hz = 440 * 2 ** ((note - 69 + mistuning_cents * random.uniform(-1, 1) / 100) / 12)
    levels_db = _spectrum_db(timbre, note, hz, tilt_db)
    partials = np.arange(1, len(levels_db) + 1)
    straying_db = timbre.irregularity_db * np.interp(partials, (1, 2, 5), (0.3, 0.6, 1))
    levels_db += straying_db * random.standard_normal(len(partials)).clip(-1.8, 1.8)
    if timbre.reed:
        # The shallot is open for a part of each cycle, which cuts the upper partials into bands.
        bands = np.sin(2 * np.pi * partials / random.uniform(5, 9) + random.uniform(0, 7))
        levels_db += np.interp(partials, (6, 14), (0, _REED_BANDS_DB)) * bands
    amplitudes = 10 ** (levels_db / 20)

    # Even a dull pipe has a breath, well above its last partial.
    bandwidth_hz = max((len(partials) + 0.5) * hz, min(390 * math.sqrt(hz), 14_000))
    rate, loop_frames, loop_cycles = _fit_loop(hz, bandwidth_hz, random.uniform(0.85, 1.15))

    size = 2 ** ((60 - note) / 12)
    speech_s = usual_speech_s(timbre, note) * 2 ** random.triangular(-0.85, 0, 0.85)
    speech_s = min(speech_s, _SLOWEST_SPEECH_S * random.uniform(0.9, 1.1))
    pace = np.interp(partials, SPEECH_PARTIALS, timbre.pace)
    pace[1:] *= random.uniform(0.8, 1.2, len(partials) - 1)
    overshoot = np.interp(partials, SPEECH_PARTIALS, timbre.overshoot)
    return VoicedPipe(
        timbre,
        seed,
        rate,
        loop_frames,
        loop_cycles,
        amplitudes=amplitudes / math.sqrt(np.sum(amplitudes**2) / 2),
        speech_s=speech_s * pace,
        overshoot=overshoot * random.uniform(0.5, 1.4, len(partials)),
        ring_s=timbre.ring_ms / 1000 * size**0.55 * random.uniform(0.9, 1.1),
    )


def _spectrum_db(timbre: Timbre, note: float, hz: float, tilt_db: float) -> NDArray[np.float64]:
    """The level of each partial, up to the last that can be heard."""
    partials = np.arange(1, min(int(PASSBAND * _HIGHEST_RATE / hz - 0.3), PARTIALS[-1]) + 1)
    notes = list(timbre.spectra_db)
    levels_db = tilt_db * np.log2(partials)
    for share, row in zip(np.eye(len(notes)), timbre.spectra_db.values(), strict=True):
        if weight := np.interp(note, notes, share):
            listed = np.log2((*PARTIALS[: len(row)], 2 * PARTIALS[len(row) - 1]))
            levels_db += weight * np.interp(np.log2(partials), listed, (*row, _SILENT_DB))
    # The ear hears a bass pipe's faint upper partials far better than its fundamental.
    faintest_db = _FAINTEST_DB - max(0, 60 - note) / 6
    levels_db = levels_db[: np.flatnonzero(levels_db > faintest_db)[-1] + 1]
    # Higher up, a stopped pipe's resonances stray from the partials and no longer pick odd ones.
    levels_db[1::2] += timbre.even_db * 2 / partials[1 : len(levels_db) : 2]
    return levels_db


def _fit_loop(hz: float, bandwidth_hz: float, stretch: float) -> tuple[int, int, int]:
    """A rate, a loop length and a whole number of cycles in it. The rate takes up the slack."""
    wanted_rate = min(max(bandwidth_hz / PASSBAND, _LOWEST_RATE), _HIGHEST_RATE)
    seconds = stretch * np.interp(hz, (60, 250, 1000), (2.4, 1.9, 1.3))
    frames = int(_LOOP_LENGTHS[np.abs(_LOOP_LENGTHS - seconds * wanted_rate).argmin()])
    cycles = max(math.floor(frames * hz / wanted_rate), math.ceil(frames * hz / _HIGHEST_RATE))
    return round(frames * hz / cycles), frames, cycles
