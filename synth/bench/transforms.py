"""How long dsp's transforms take, as multiples of the time of NumPy's QR and SciPy's DCT."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import dsp

# The resampling filter; a short and a long release table; the harmonics of a pitch.
_QR_SHAPES = ((256, 16), (16, 2), (1024, 2), (1024, 16))
_DCT_SHAPES = ((2048, 128), (64, 4096))
_TURNS = 60


def measure() -> dict[str, float]:
    """Ratios such as "qr_256x16_vs_numpy"; lower is better. Those of the DCT need SciPy."""
    random = np.random.default_rng(0)
    ratios = {}
    for rows, columns in _QR_SHAPES:
        a = random.standard_normal((rows, columns))
        ratios[f"qr_{rows}x{columns}_vs_numpy"] = _ratio(dsp.qr, np.linalg.qr, a)
    try:
        from scipy.fft import dct
    except ImportError:
        return ratios
    for rows, length in _DCT_SHAPES:
        x = random.standard_normal((rows, length))
        ratios[f"dct4_{rows}x{length}_vs_scipy"] = _ratio(dsp.dct4, partial(dct, type=4), x)
    return ratios


def _ratio(ours: Callable, theirs: Callable, values: np.ndarray) -> float:
    """They take turns and each keeps its best, so that a busy machine favours neither."""
    times = [(_best_time(ours, values), _best_time(theirs, values)) for _ in range(_TURNS)]
    our_best, their_best = np.min(times, axis=0)
    return float(our_best / their_best)


def _best_time(function: Callable, values: np.ndarray) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        function(values)
        times.append(time.perf_counter() - start)
    return min(times)
