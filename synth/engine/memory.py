"""Arrays that compiled code reaches by address."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

CACHE_LINE = 64


def aligned(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line. Every page is touched, so the audio thread faults none."""
    size = count * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE, np.uint8)
    raw.fill(0)
    skip = -raw.ctypes.data % CACHE_LINE
    return raw[skip : skip + size].view(dtype)


class Arena:
    """Keeps arrays alive for as long as records hold their addresses."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []

    def keep(self, array: NDArray[Any]) -> int:
        self._arrays.append(array)
        return int(array.ctypes.data)

    def zeros(self, count: int, dtype: DTypeLike = np.float32) -> int:
        return self.keep(aligned(count, dtype))

    def copy(self, values: ArrayLike, dtype: DTypeLike = np.float32) -> int:
        source = np.asarray(values, dtype).ravel()
        array = aligned(len(source), dtype)
        array[:] = source
        return self.keep(array)


def fill(record: Any, **fields: Any) -> None:
    """Set fields of one record, or columns of many."""
    for name, value in fields.items():
        record[name] = value
