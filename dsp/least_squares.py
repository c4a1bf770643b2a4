"""Linear least squares by QR."""

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import finite_array
from dsp.householder import qr

_EPSILON = float(np.finfo(np.float64).eps)


def lstsq(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """The x that brings `a @ x` nearest to `b`.

    `a` is (m, n); `b` is (m,) or (m, k), and x is (n,) or (n, k). Raises ValueError if `a` is
    rank-deficient, which does not depend on how its columns are scaled.

    >>> lstsq([[1, 0], [1, 1], [1, 2]], [1, 3, 5]).round(12).tolist()
    [1.0, 2.0]
    """
    matrix = finite_array(a, "a", dimensions=(2,), allow_complex=True)
    targets = finite_array(b, "b", dimensions=(1, 2), allow_complex=True)
    rows, columns = matrix.shape
    if len(targets) != rows:
        raise ValueError(f"a has {rows} rows, but b has {len(targets)}")
    if rows < columns:
        raise ValueError(f"a is rank-deficient: {rows} rows cannot settle {columns} unknowns")
    q, r = qr(matrix)
    _require_full_rank(r, tolerance=4 * rows * _EPSILON)
    return _back_substitute(r, q.conj().T.dot(targets))


def _back_substitute(r: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Overwrite `x` with R⁻¹x."""
    x[-1] /= r[-1, -1]
    for row in range(len(r) - 2, -1, -1):
        x[row] = (x[row] - r[row, row + 1 :].dot(x[row + 1 :])) / r[row, row]
    return x


def _require_full_rank(r: np.ndarray, tolerance: float) -> None:
    sizes = np.abs(r).max(axis=0)
    dependent = np.abs(r.diagonal()) <= tolerance * sizes
    if len(r) > 2 and not dependent.any():
        # The diagonal misses a column that is the small difference of two others; R⁻¹ shows it.
        with np.errstate(all="ignore"):
            inverse = _back_substitute(r / sizes, np.eye(len(r), dtype=r.dtype))
        dependent = ~(np.abs(inverse).max(axis=0) < 1 / tolerance)
    if dependent.any():
        raise ValueError(
            f"a is rank-deficient: column {dependent.argmax()} is zero "
            "or a combination of those before it"
        )
