"""The DCT-IV, by a complex FFT of half the length."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import even_count, finite_array

# Rows are taken in batches of about this many values, so that every pass stays in the cache.
_BATCH_VALUES = 1 << 15


def dct4(x: ArrayLike) -> np.ndarray:
    """X[k] = Σ x[n]·cos(π/N·(n + ½)(k + ½)) along the last axis, whose length N is even.

    Applied twice, it gives N/2 times the input.

    >>> dct4(dct4([1.0, 2.0, 3.0, 4.0])).round(12).tolist()
    [2.0, 4.0, 6.0, 8.0]
    """
    values = finite_array(x, "x")
    length = even_count(values.shape[-1], "the length of x's last axis")
    rows = values.reshape(-1, length)
    twiddles = _twiddles(length)
    result = np.empty(rows.shape)
    batch = max(1, _BATCH_VALUES // length)
    for start in range(0, len(rows), batch):
        source, target = rows[start : start + batch], result[start : start + batch]
        packed = target.view(np.complex128)
        packed.real = source[:, ::2]
        packed.imag = source[:, ::-2]
        packed *= twiddles
        np.fft.fft(packed, out=packed)
        packed *= twiddles
        target[:, 1::2] = -target[:, ::-2]
    return result.reshape(values.shape)


@lru_cache(maxsize=16)
def _twiddles(length: int) -> np.ndarray:
    return np.exp(-1j * np.pi / length * (np.arange(length // 2) + 0.125))
