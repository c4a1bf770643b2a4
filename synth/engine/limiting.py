"""The engine's limiter by itself, for sound that is mixed or made louder after it is rendered."""

import numpy as np
from numpy.typing import NDArray

from synth.engine import records
from synth.engine.constants import LIMITER_CEILING, MOST_CHANNELS
from synth.engine.machine_code import machine_code
from synth.engine.memory import aligned, fill


class Limiter:
    """It delays the sound by `LIMITER_FRAMES`, and keeps account of what it did."""

    def __init__(self, rate: int) -> None:
        self._rate, self._state = rate, aligned(1, records.LIMITER)
        fill(self._state, gain=1)
        self._frames, self._highest = 0, LIMITER_CEILING
        self.deepest_at_s = 0.0
        self.worked_s = 0.0
        """For how long it has held the level down, to the nearest block."""

    @property
    def deepest_db(self) -> float:
        """The most by which it has lowered a peak."""
        return float(20 * np.log10(self._highest / LIMITER_CEILING))

    def process(self, block: NDArray[np.float32]) -> None:
        """Limit `block`, which is contiguous and shaped (frames, channels), in place."""
        frames, channels = block.shape
        assert channels <= MOST_CHANNELS and block.flags.c_contiguous  # Nothing checks bounds.
        if (peak := float(np.abs(block).max())) > self._highest:
            self._highest, self.deepest_at_s = peak, self._frames / self._rate
        addresses = self._state.ctypes.data, block.ctypes.data
        machine_code().limit(*addresses, self._rate, channels, frames)
        self._frames += frames
        self.worked_s += frames / self._rate * bool(self._state["gain"][0] < 1)
