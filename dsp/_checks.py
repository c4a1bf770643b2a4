"""Turning what callers pass into arrays and counts, or saying what is wrong with it."""

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike


def finite_array(
    values: ArrayLike,
    name: str,
    *,
    dimensions: tuple[int, ...] | None = None,
    allow_complex: bool = False,
    allow_empty: bool = False,
) -> np.ndarray:
    """`values` in double precision, uncopied if it already is."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be an array with rows of equal length") from error
    kind = array.dtype.kind
    if kind not in ("biufc" if allow_complex else "biuf"):
        wanted = "numbers" if allow_complex else "real numbers"
        raise ValueError(f"{name} must hold {wanted}, not {array.dtype}")
    if array.ndim == 0 or (dimensions and array.ndim not in dimensions):
        wanted = " or ".join(f"{count}-D" for count in dimensions or ()) or "at least 1-D"
        raise ValueError(f"{name} must be {wanted}, but has the shape {array.shape}")
    if array.size == 0 and not allow_empty:
        raise ValueError(f"{name} is empty: it has the shape {array.shape}")
    array = array.astype(np.complex128 if kind == "c" else np.float64, copy=False)
    # A finite sum of squares clears every entry, several times faster than looking at each.
    if not math.isfinite(np.vdot(array, array).real) and not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def audio_frames(audio: ArrayLike, name: str = "audio") -> np.ndarray:
    """Mono or multichannel audio as (frames, channels)."""
    array = finite_array(audio, name, dimensions=(1, 2))
    return array.reshape(len(array), -1)


def positive_count(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise ValueError(f"{name} must be a whole number above 0, not {value!r}")
    return int(value)


def even_count(value: int, name: str) -> int:
    if positive_count(value, name) % 2:
        raise ValueError(f"{name} must be even, not {value}")
    return int(value)


def sample_rate(rate: float) -> float:
    if not isinstance(rate, numbers.Real) or not 0 < float(rate) < math.inf:
        raise ValueError(f"rate must be a number of frames a second above 0, not {rate!r}")
    return float(rate)
