"""What the compiled callback works on, and what it reports."""

import ctypes
import sys
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.engine.callback import BINS_PER_PERIOD, STREAM, TAPE_FRAMES
from synth.engine.engine import Engine
from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill

DELAY_BLOCKS = 1.5
"""One block puts a message where it fell in the block before; the half is time to handle it."""


class Timings(NamedTuple):
    """How long the callback took, in milliseconds."""

    median_ms: float
    rare_ms: float
    """The 99.9th percentile."""
    worst_ms: float
    period_ms: float


def _connect_clock(record: np.void, words: int) -> None:
    """Give the callback the system's own function behind `time.perf_counter`."""
    if sys.platform == "win32":
        kernel, ticks = ctypes.windll.kernel32, ctypes.c_int64()
        kernel.QueryPerformanceFrequency(ctypes.byref(ticks))
        function = kernel.QueryPerformanceCounter
        fill(record, clock_first=words, first_word_s=1 / ticks.value)
    else:
        function = ctypes.CDLL(None).clock_gettime
        fill(record, clock_first=getattr(time, "CLOCK_UPTIME_RAW", time.CLOCK_MONOTONIC))
        fill(record, clock_second=words, first_word_s=1, second_word_s=1e-9)
    fill(record, clock=ctypes.cast(function, ctypes.c_void_p).value, clock_words=words)


class Stream:
    """With no engine the callback only makes silence, which shows what the machine itself drops."""

    def __init__(self, engine: Engine | None, rate: int, block: int) -> None:
        self.engine, self.rate, self.block = engine, rate, block
        self._code, self._arena = machine_code(), Arena()
        records = aligned(1, STREAM)
        self._address = self._arena.keep(records)
        self.ticket = self._arena.copy(self._address, np.int64)
        """The callback's `userdata`."""
        self._tape = aligned(2 * TAPE_FRAMES, np.float32).reshape(-1, 2)
        self._record = record = records[0]
        fill(record, tape=self._arena.keep(self._tape), rate=rate, block=block)
        fill(record, engine=engine.address if engine else 0, render=self._code.render_address)
        _connect_clock(record, self._arena.zeros(2, np.int64))

    @property
    def calls(self) -> int:
        return int(self._record["calls"])

    @property
    def underruns(self) -> int:
        return int(self._record["underruns"])

    @property
    def load(self) -> float:
        """The share of each period that the callback has lately used."""
        return float(self._record["load"])

    @property
    def peak(self) -> float:
        return float(self._record["peak"])

    @property
    def taped(self) -> int:
        """Frames delivered so far."""
        return self._code.observe(self._address)

    def tape(self, first: int, last: int) -> NDArray[np.float32]:
        """Frames as they were delivered. Only the latest `TAPE_FRAMES` are still there."""
        return self._tape.take(np.arange(first, last), axis=0, mode="wrap")

    def frame_for(self, time_s: float) -> int:
        """The frame for something that happened at this `time.perf_counter`."""
        now, delay = self.taped, int(DELAY_BLOCKS * self.block)
        if not self.calls:
            return now
        frame = round((time_s - float(self._record["origin_s"])) * self.rate) + delay
        # While the device stalls, the clock runs on; notes must not be left in the far future.
        return min(frame, now + delay + max(4 * self.block, self.rate // 20))

    def change_ticket(self) -> None:
        """A lost device that wakes up again gets silence, so the engine never has two callers."""
        self._code.publish(self.ticket, 0)
        self.ticket = self._arena.copy(self._address, np.int64)

    def run_without_device(self) -> None:
        """Do one callback's work on this thread, and let the sound go only to the tape."""
        kinds = [ctypes.c_int64, ctypes.c_int64, ctypes.c_ulong, ctypes.c_int64, ctypes.c_ulong]
        callback = ctypes.CFUNCTYPE(ctypes.c_int, *kinds, ctypes.c_int64)(
            self._code.callback_address
        )
        scratch = np.empty((self.block, 2), np.float32)
        callback(0, scratch.ctypes.data, self.block, 0, 0, self.ticket)

    def timings(self) -> Timings:
        period_ms = 1000 * self.block / self.rate
        counts = np.cumsum(self._record["timings"])
        bins = np.searchsorted(counts, counts[-1] * np.array([0.5, 0.999])) + 1
        worst_ms = 1000 * float(self._record["worst_s"])
        median_ms, rare_ms = np.minimum(bins * period_ms / BINS_PER_PERIOD, worst_ms).tolist()
        return Timings(median_ms, rare_ms, worst_ms, period_ms)
