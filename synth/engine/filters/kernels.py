"""The resampling filters: tables of 16-bit coefficients, or for the finest, of floats."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from dsp.resampling import interpolation_filter, lowpass_filter
from synth.engine.constants import (
    FINE_PHASE_BITS,
    FINE_TAPS,
    FRACTION_BITS,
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
FINE_BAND = 18_000 / 44_100
FINE_TAPS_PER_STEP, FINE_STOPBAND_DB = 60, 104
_ARENA = Arena()


def _table(rows: NDArray[np.float64]) -> int:
    # Each tap's rounding error is passed to the next, which moves it out of the bass and middle.
    whole = np.diff(np.round(np.cumsum(rows * KERNEL_ONE, axis=1)), axis=1, prepend=0)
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
    """After the last row comes the first again, a tap later."""
    return _ARENA.copy(np.vstack([rows, np.roll(rows[0], 1)]) * KERNEL_ONE)


@functools.cache
def _finest_kernels() -> Rows:
    """Nothing folds back at any step. Every bit of a position counts as its phase."""
    octaves = (*np.arange(1, 25) / 12, *np.arange(2.5, math.log2(MAX_STEP) + 0.5, 0.5))
    kernels, phases = aligned(1 + len(octaves), KERNEL), 1 << FINE_PHASE_BITS
    rows = interpolation_filter(FINE_TAPS, phases, band=FINE_BAND)
    kernels[0] = _fine_table(rows), FINE_TAPS // TAPS, FRACTION_BITS, 1.02
    for band, octave in enumerate(octaves, 1):
        step = 1.02 * 2**octave
        chunks = math.ceil(FINE_TAPS_PER_STEP * step / TAPS)
        rows = lowpass_filter(chunks * TAPS, phases, step, stopband_db=FINE_STOPBAND_DB)
        kernels[band] = _fine_table(rows), chunks, FRACTION_BITS, step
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
