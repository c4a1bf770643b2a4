"""The MDCT and its inverse: a DCT-IV of frames that overlap by half, folded."""

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import even_count, finite_array
from dsp.dct import dct4
from dsp.windows import window_pair


def mdct(x: ArrayLike, n: int, window: str | ArrayLike = "sine") -> np.ndarray:
    """Transform the last axis of `x` into frames of `n` coefficients: (..., frames, n).

    Frame f covers x[(f − 1)·n : (f + 1)·n], with zeros outside `x`, so that two frames cover every
    value. `n` is even. `window` is "sine", "kbd", "rectangular" or 2n points of your own.

    >>> mdct(np.ones(1000), 256).shape
    (5, 256)
    """
    signal = finite_array(x, "x")
    n = even_count(n, "n")
    analysis, _ = window_pair(window, n)
    *batch, length = signal.shape
    blocks = np.zeros((*batch, -(-length // n) + 2, n))
    blocks.reshape(*batch, -1)[..., n : n + length] = signal
    return analyse(blocks[..., :-1, :], blocks[..., 1:, :], analysis)


def imdct(frames: ArrayLike, window: str | ArrayLike = "sine") -> np.ndarray:
    """Undo `mdct`. The result starts with its input, and has (frames − 1)·n values.

    >>> imdct(mdct([1.0, 2.0, 3.0], 2))[:3].round(12).tolist()
    [1.0, 2.0, 3.0]
    """
    coefficients = finite_array(frames, "frames")
    if coefficients.ndim < 2 or coefficients.shape[-2] < 2:
        raise ValueError(
            "frames must have the shape (..., frames, n) with at least 2 frames, "
            f"not {coefficients.shape}"
        )
    _, synthesis = window_pair(window, even_count(coefficients.shape[-1], "the frames' length"))
    early, late = synthesise(coefficients, synthesis)
    return (late[..., :-1, :] + early[..., 1:, :]).reshape(*coefficients.shape[:-2], -1)


def analyse(early: np.ndarray, late: np.ndarray, window: np.ndarray) -> np.ndarray:
    """The coefficients of the frames with these two halves."""
    n = early.shape[-1]
    a, b = _halves(early * window[:n])
    c, d = _halves(late * window[n:])
    return dct4(np.concatenate([-c[..., ::-1] - d, a - b[..., ::-1]], axis=-1))


def synthesise(coefficients: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's two halves. Their aliasing cancels when neighbours are added."""
    n = coefficients.shape[-1]
    folded_late, folded_early = _halves(dct4(coefficients))
    early = np.concatenate([folded_early, -folded_early[..., ::-1]], axis=-1)
    late = np.concatenate([folded_late[..., ::-1], folded_late], axis=-1)
    early *= window[:n]
    late *= -window[n:]
    return early, late


def _halves(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    middle = values.shape[-1] // 2
    return values[..., :middle], values[..., middle:]
