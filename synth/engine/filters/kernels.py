"""The resampling filters, as tables of 16-bit words."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from dsp.resampling import interpolation_filter, lowpass_filter
from synth.engine.constants import (
    FINE_PHASE_BITS,
    FINE_TAPS,
    KERNEL_ONE,
    MAX_STEP,
    TAPS,
)
from synth.engine.memory import Arena, aligned
from synth.engine.records import KERNEL
from synth.engine.tables import Rows
from synth.resources import Quality

PHASE_BITS = 9
"""512 phases fill half of a first-level cache."""
AUDIBLE_HZ = 20_000
TAPS_PER_STEP = 31
FINE_BAND = 17_300 / 44_100
"""With a wider one, the outer taps would outgrow their fine parts."""
FINE_TAPS_PER_STEP, FINE_STOPBAND_DB = 60, 104
_ARENA = Arena()


def _rounded(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Pass each tap's rounding error to the next, which moves it out of the bass and middle."""
    return np.diff(np.round(np.cumsum(rows, axis=1)), axis=1, prepend=0)


def _table(rows: NDArray[np.float64]) -> int:
    whole = _rounded(rows * KERNEL_ONE)
    return _ARENA.copy(whole.reshape(len(rows), -1, TAPS).transpose(1, 0, 2), np.int16)


@functools.cache
def _all_kernels() -> Rows:
    # A little over each power of two, so that a detuned octave keeps the octave's filter.
    octaves = (*np.arange(1, 9) / 4, *np.arange(2.5, math.log2(MAX_STEP) + 0.5, 0.5))
    kernels = aligned(1 + len(octaves), KERNEL)
    kernels[0] = _table(interpolation_filter(TAPS, 1 << PHASE_BITS)), 1, PHASE_BITS, 0
    for band, octave in enumerate(octaves, 1):
        step = 1.02 * 2**octave
        chunks = math.ceil(TAPS_PER_STEP * step / TAPS)
        bits = PHASE_BITS + 1 - math.ceil(octave)  # A narrower band needs fewer phases.
        kernels[band] = _table(lowpass_filter(chunks * TAPS, 1 << bits, step)), chunks, bits, step
    return kernels


def _fine_table(rows: NDArray[np.float64]) -> int:
    """`rows` has the phases half way between the table's too, which give the slopes."""
    taps, whole, before = rows.shape[1], rows[::2] * KERNEL_ONE, np.roll(rows[1::2], 1, axis=0)
    before[0] = np.append(before[0, 1:], 0)  # Before the first phase is the last, a tap earlier.
    middle = slice(taps // 4, taps * 3 // 4)
    coarse = np.round(whole[:, middle])
    whole[:, middle] -= coarse
    slopes = np.round((rows[1::2] - before) * KERNEL_ONE * 256 / 2)
    parts = coarse, _rounded(whole * 256), slopes
    chunks = [part.reshape(len(part), taps // FINE_TAPS, -1) for part in parts]
    return _ARENA.copy(np.concatenate(chunks, axis=2).transpose(1, 0, 2), np.int16)


@functools.cache
def _finest_kernels() -> Rows:
    """Nothing folds back at any step."""
    octaves = (*np.arange(1, 25) / 12, *np.arange(2.5, math.log2(MAX_STEP) + 0.5, 0.5))
    kernels, phases = aligned(1 + len(octaves), KERNEL), 2 << FINE_PHASE_BITS
    rows = interpolation_filter(FINE_TAPS, phases, band=FINE_BAND)
    kernels[0] = _fine_table(rows), FINE_TAPS // TAPS, FINE_PHASE_BITS, 1.02
    for band, octave in enumerate(octaves, 1):
        step = 1.02 * 2**octave
        taps = FINE_TAPS * math.ceil(FINE_TAPS_PER_STEP * step / FINE_TAPS)
        rows = lowpass_filter(taps, phases, step, stopband_db=FINE_STOPBAND_DB)
        kernels[band] = _fine_table(rows), taps // TAPS, FINE_PHASE_BITS, step
    return kernels


def kernels_for(rate: float, quality: Quality) -> Rows:
    """Filters in order of the fastest step that each serves.

    Sixteen taps serve while aliases stay above hearing. Beyond that the filter must also remove
    what would fold back, and grows with the step.
    """
    if quality == "finest":
        return _finest_kernels()
    kernels = _all_kernels().copy()
    kernels[0]["max_step"] = min(max(2 * (1 - AUDIBLE_HZ / rate), 1.03), 1.17)
    return kernels
