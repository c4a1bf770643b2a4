"""What the compiled callback works on, and what it reports."""

import ctypes
import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsp.resampling import lowpass_filter
from synth.engine.constants import MOST_CHANNELS, SPAN, UNUSED
from synth.engine.engine import Engine
from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.stream_records import BINS_PER_PERIOD, OUTLET, STREAM, TAPE_FRAMES
from synth.system import system

WINDOW_S = 0.25
CONVERTER_TAPS, CONVERTER_PHASES = 64, 2048
DELAY_BLOCKS = 1.5
"""One block puts a message where it fell in the block before; the half is time to handle it."""
FADE_S = 0.03
TONE_S, TONE_PEAK = 1.2, 0.1
"""With the limiter's ceiling, this peak stays within full scale."""
TONE_HZ = (55, 110, 220, 330, 440, 660, 880, 1320, 1760, 2640)
"""A chorus on one low A: a subwoofer has its part, and the ear can tell where the rest is."""


class Timings(NamedTuple):
    """How long the callback took, in milliseconds."""

    median_ms: float
    rare_ms: float
    """The 99.9th percentile."""
    worst_ms: float
    period_ms: float


class Stream:
    """With no engine the callback only makes silence, which shows what the machine itself drops."""

    def __init__(self, engine: Engine | None, rate: int, block: int) -> None:
        self.engine, self.rate = engine, rate
        self.block = block
        """It may be changed between one `Output` and the next."""
        self._code, self._arena = machine_code(), Arena()
        records = aligned(1, STREAM)
        self.address = self._arena.keep(records)
        # The system gives it memory only as `widen` touches it.
        self._tape = np.zeros((MOST_CHANNELS // 2, TAPE_FRAMES, 2), np.float32)
        self._widening = threading.Lock()
        self._record = record = records[0]
        fill(record, tape=self._arena.keep(self._tape), rate=rate, block=block)
        fill(record, render=self._code.render_address)
        fill(record, scratch=self._arena.zeros(MOST_CHANNELS * SPAN))
        self.widen(self.channels)
        if engine:
            engine.crew.start(live=True)
            fill(record, engine=engine.address, taped=engine.frame)
        words = self._arena.zeros(2, np.int64)
        fill(record, clock_words=words, **system.clock(words)._asdict())

    @property
    def channels(self) -> int:
        """As many as the organ is sent to."""
        return self.engine.routing.channels if self.engine else 2

    @property
    def width(self) -> int:
        """The channels on the tape. They never become fewer."""
        return int(self._record["width"])

    def widen(self, channels: int) -> None:
        with self._widening:
            self._tape[(self.width + 1) // 2 : (channels + 1) // 2] = 0
            fill(self._record, width=max(self.width, channels))

    def is_wider_than(self, channels: int) -> bool:
        return self.width > max(channels, 2)

    def folded(self, channels: int) -> dict[int, tuple[float, float]]:
        """The channels, from 0, that a device with so many lacks, and their shares in its sides."""
        sides = self.engine.routing.sides if self.engine else []
        return dict(list(enumerate(sides))[max(channels, 2) :])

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
        return self._code.observe(self.address)

    def tape(self, first: int, last: int, channels: int = 2) -> NDArray[np.float32]:
        """Frames as they were delivered. Only the latest `TAPE_FRAMES` are still there."""
        pairs = self._tape[: (channels + 1) // 2].take(np.arange(first, last), axis=1, mode="wrap")
        return np.hstack(list(pairs))[:, :channels]

    @property
    def delay_frames(self) -> int:
        """From a message's arrival to its frame. JACK may take longer blocks than were chosen."""
        return int(DELAY_BLOCKS * max(self.block, int(self._record["block"])))

    def frame_for(self, time_s: float) -> int:
        """The frame for something that happened at this `time.perf_counter`."""
        now, delay = self.taped, self.delay_frames
        if not self.calls:
            return now
        frame = round((time_s - float(self._record["origin_s"])) * self.rate) + delay
        # While the device stalls, the clock runs on; notes must not be left in the far future.
        return min(frame, now + delay + max(4 * self.block, self.rate // 20))

    def set_metronome(self, beat_s: float, beats: int, peak: float) -> None:
        """Have a device click at this pace, or with 0 not at all."""
        fill(self._record, beats=beats, click_peak=peak, beat_s=beat_s)

    def count_in(self, wait_s: float, *, beat: int) -> None:
        """Make the metronome's next click come after this wait, as this beat from 0."""
        fill(self._record, first_wait_s=wait_s, first_beat=beat)
        self._record["counts"] += 1

    def run_without_device(self) -> None:
        """Do one callback's work on this thread, and let the sound go only to the tape."""
        Outlet(self, self.rate, 2).take(self.block)

    def timings(self) -> Timings:
        period_ms = 1000 * int(self._record["block"]) / self.rate
        counts = np.cumsum(self._record["timings"])
        bins = np.searchsorted(counts, counts[-1] * np.array([0.5, 0.999])) + 1
        worst_ms = 1000 * float(self._record["worst_s"])
        median_ms, rare_ms = np.minimum(bins * period_ms / BINS_PER_PERIOD, worst_ms).tolist()
        return Timings(median_ms, rare_ms, worst_ms, period_ms)


def _tone(frames: int, rate: int) -> NDArray[np.float64]:
    time_s = np.arange(frames) / rate
    chorus = np.sum([np.sin(2 * np.pi * hz * time_s + hz) / hz**0.5 for hz in TONE_HZ], axis=0)
    envelope = np.sin(np.interp(time_s, [0, 0.05, TONE_S - 0.3, TONE_S], [0, 1, 1, 0]) * np.pi / 2)
    return np.asarray(TONE_PEAK * chorus / np.abs(chorus).max() * envelope**2)


class Outlet:
    """The stream as one device takes it: at that device's rate, and on its channels."""

    def __init__(self, stream: Stream, rate: int, channels: int) -> None:
        self.stream, self.rate, self.channels = stream, rate, channels
        self.block = max(round(stream.block * rate / stream.rate), 1)
        self._arena, records = Arena(), aligned(1, OUTLET)
        self.address, self._record = self._arena.keep(records), records[0]
        self.callback = machine_code().callback_address
        kernel = np.ones((1, 1))
        if rate != stream.rate:
            step = max(stream.rate / rate, 1)
            phases = min(rate // math.gcd(rate, stream.rate), CONVERTER_PHASES)
            kernel = lowpass_filter(2 * round(CONVERTER_TAPS * step / 2), phases, step)
        fill(self._record, stream=stream.address, rate=rate, channels=channels)
        fill(
            self._record, kernel=self._arena.copy(kernel), taps=kernel.shape[1], phases=len(kernel)
        )
        self.folds = stream.is_wider_than(channels)
        """Whether it has the limiter that a fold-down needs. That delays it, so it stays."""
        fill(self._record, folds=self.folds, sides=UNUSED, old_sides=UNUSED, volume=1)
        fill(self._record["limiter"], gain=1)

    def fade_in(self) -> None:
        """Before it starts."""
        fill(self._record, volume=0, volume_slope=1 / (FADE_S * self.rate))

    def fade_out(self) -> None:
        fill(self._record, volume_slope=-1 / (FADE_S * self.rate))

    def sound_tone(self, channel: int) -> None:
        """On a channel from 0. One that sounds there is left to end: a restart would click."""
        frames = round(TONE_S * self.rate)
        if not self._record["tone_end"]:
            fill(self._record, tone_end=self._arena.copy(_tone(frames, self.rate)) + 4 * frames)
        if not self._record["tone_left"][channel]:
            self._record["tone_left"][channel] = frames

    def expect(self, buffer_s: float) -> None:
        """Before it starts: a real device will call, and has a buffer as long as this."""
        window = round(max(WINDOW_S, 4 * buffer_s, 4 * self.block / self.rate) * self.rate)
        fill(self._record, window=window, buffer_s=buffer_s, new_lag_s=math.inf, excused_until=2)
        fill(self._record, thread_function=system.thread_id_function())

    @property
    def delivered(self) -> int:
        return int(self._record["delivered"])

    @property
    def thread_id(self) -> int:
        """Of the thread that first called, where the system tells it."""
        return int(self._record["thread"])

    def take(self, frames: int) -> NDArray[np.float32]:
        """Call as a device would, on this thread."""
        kinds = [ctypes.c_int64, ctypes.c_int64, ctypes.c_ulong, ctypes.c_int64, ctypes.c_ulong]
        kind = ctypes.CFUNCTYPE(ctypes.c_int, *kinds, ctypes.c_int64)
        audio = np.empty((frames, self.channels), np.float32)
        kind(self.callback)(0, audio.ctypes.data, frames, 0, 0, self.address)
        return audio

    def give_up(self) -> None:
        """A lost device that wakes up again gets silence, so the engine never has two callers."""
        machine_code().publish(self.address, 0)
