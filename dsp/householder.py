"""Householder reflectors, and the QR factorisation that they build.

A reflector is kept as a vector w of length √2, so that H = I − wwᴴ. H itself is never formed.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import finite_array

# Between these, a sum of squares has neither overflowed nor lost digits to underflow.
_SAFE_SQUARES = (1e-280, 1e280)


def reflector(x: ArrayLike) -> tuple[np.ndarray, complex]:
    """The reflector w that sends the vector `x` to its first axis, and where on it `x` lands.

    >>> w, landing = reflector([3.0, 4.0])
    >>> landing
    -5.0
    """
    vector = finite_array(x, "x", dimensions=(1,), allow_complex=True)
    w = np.zeros_like(vector)
    return w, _fill_reflector(vector, w)


def reflect(w: ArrayLike, x: ArrayLike) -> np.ndarray:
    """Apply the reflector `w` to the vector `x`, or to each column of the matrix `x`."""
    w = finite_array(w, "w", dimensions=(1,), allow_complex=True)
    x = finite_array(x, "x", dimensions=(1, 2), allow_complex=True)
    if len(w) != len(x):
        raise ValueError(f"w has {len(w)} entries, but x has {len(x)} rows")
    return x - np.multiply.outer(w, w.conj() @ x)


def orthonormal_basis(x: ArrayLike) -> np.ndarray:
    """A unitary matrix whose first column is the vector `x`, scaled to length 1.

    >>> orthonormal_basis([3.0, 4.0])[:, 0].round(12).tolist()
    [0.6, 0.8]
    """
    w, landing = reflector(x)
    if landing == 0:
        raise ValueError("x is zero, so it has no direction for a basis to contain")
    return reflect(w, np.eye(len(w))) * (landing / abs(landing))


def qr(
    a: ArrayLike, mode: Literal["reduced", "complete"] = "reduced"
) -> tuple[np.ndarray, np.ndarray]:
    """Factor the real or complex (m, n) matrix `a` into orthonormal Q and upper triangular R.

    With k = min(m, n), their shapes are (m, k) and (k, n), or (m, m) and (m, n) if `mode` is
    "complete". Both are in double precision.

    >>> q, r = qr([[3.0, 1.0], [4.0, 2.0]])
    >>> r.round(12).tolist()
    [[-5.0, -2.2], [0.0, -0.4]]
    """
    if mode not in ("reduced", "complete"):
        raise ValueError(f'mode must be "reduced" or "complete", not {mode!r}')
    matrix = finite_array(a, "a", dimensions=(2,), allow_complex=True)
    rows, columns = matrix.shape
    steps = min(rows, columns)
    kept = rows if mode == "complete" else steps

    # The product of the reflectors so far is I − Σ y wᴴ. In this form a column costs four
    # matrix-vector products, where reflecting all later columns would cost a pass over each.
    ws, ys = np.zeros((2, steps, rows), matrix.dtype)
    reflected = matrix.T[:steps].copy()
    r = np.zeros((kept, columns), matrix.dtype)
    r[0, 0] = _fill_reflector(reflected[0], ws[0])
    ys[0] = ws[0]
    for step, column, w, y in zip(range(1, steps), reflected[1:], ws[1:], ys[1:], strict=True):
        earlier_ws, earlier_ys = ws[:step], ys[:step]
        column -= earlier_ys.dot(column.conj()).conj().dot(earlier_ws)
        r[:step, step] = column[:step]
        r[step, step] = _fill_reflector(column[step:], w[step:])
        np.subtract(w, earlier_ws.dot(w.conj()).conj().dot(earlier_ys), y)

    q = ys.T.dot(-ws[:, :kept].conj())
    q.reshape(-1)[: kept * kept : kept + 1] += 1
    if columns > steps:
        r[:, steps:] = q.conj().T @ matrix[:, steps:]
    return q, r


def _fill_reflector(x: np.ndarray, w: np.ndarray) -> complex:
    """Write the reflector of `x` into the zeros of `w`, and return where `x` lands."""
    squares = float(np.vdot(x, x).real)
    if not _SAFE_SQUARES[0] < squares < _SAFE_SQUARES[1]:
        if not x.any():
            return 0.0
        if not np.isfinite(x).all():
            raise ValueError("the entries are too large for double precision: scale them down")
        scale = 2.0**400 if squares < 1 else 2.0**-400
        return _fill_reflector(x * scale, w) / scale
    length = math.sqrt(squares)
    pivot = x.item(0)
    size = abs(pivot)
    # Landing opposite the pivot, nothing cancels. A vanishing pivot has no reliable phase.
    landing = -length * (pivot / size) if size > 1e-300 else -length
    scale = 1 / math.sqrt(length * (length + size))
    np.multiply(x, scale, w)
    w[0] = (pivot - landing) * scale
    return landing
