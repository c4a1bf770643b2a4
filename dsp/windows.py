"""Windows with which the MDCT reconstructs its input."""

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import finite_array

_KBD_ALPHA = 4.0
# Wide enough for a window computed in single precision.
_TOLERANCE = 1e-6


def window_pair(window: str | ArrayLike, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The analysis window of 2n points, and the synthesis window, which includes the scale."""
    analysis = named_window(window, n) if isinstance(window, str) else _checked(window, n)
    return analysis, analysis * (2 / n) / _overlap_power(analysis)


def named_window(name: str, n: int) -> np.ndarray:
    if name == "sine":
        return np.sin(np.pi / (2 * n) * (np.arange(2 * n) + 0.5))
    if name == "kbd":
        area = np.cumsum(np.kaiser(n + 1, np.pi * _KBD_ALPHA))
        rise = np.sqrt(area[:n] / area[n])
        return np.concatenate([rise, rise[::-1]])
    if name == "rectangular":
        return np.ones(2 * n)
    raise ValueError(f'window must be "sine", "kbd", "rectangular" or an array, not {name!r}')


def _checked(window: ArrayLike, n: int) -> np.ndarray:
    points = finite_array(window, "window", dimensions=(1,))
    if len(points) != 2 * n:
        raise ValueError(f"window must have 2n = {2 * n} points, but has {len(points)}")
    if np.abs(points - points[::-1]).max() > _TOLERANCE * np.abs(points).max():
        raise ValueError("window cannot reconstruct: it must be symmetric")
    power = _overlap_power(points)
    if not np.ptp(power) < _TOLERANCE * power.max():
        raise ValueError("window cannot reconstruct: w[i]² + w[i + n]² must be a constant above 0")
    return (points + points[::-1]) / 2


def _overlap_power(window: np.ndarray) -> np.ndarray:
    return window**2 + np.roll(window, len(window) // 2) ** 2
