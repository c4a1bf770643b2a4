"""A stream that keeps a host's time, and not a sound card's."""

import numpy as np
from numpy.typing import NDArray

from synth.control.stream import Stream
from synth.engine.stream_records import TAPE_FRAMES
from synth.hosts.plugin.link import Counter, Link
from synth.instrument.instrument import Instrument


class HostStream(Stream):
    def __init__(self, link: Link, instrument: Instrument) -> None:
        self._link = link
        super().__init__(instrument.engine, instrument.rate, link[Counter.BLOCK])
        self.first = link[Counter.REQUESTED]
        """The host's frame for the engine's frame 0."""
        self.pinned = 0
        """The frame of the host's event that is being played."""
        self._late_before = link[Counter.LATE_BLOCKS]

    def frame_for(self, time_s: float) -> int:
        """What is done at the console is never later than the host's next event."""
        return max(self.pinned, self.taped)

    def widen(self, channels: int) -> None:
        super().widen(channels)
        self._link[Counter.WANTED_WIDTH] = self.width

    @property
    def underruns(self) -> int:
        return self._link[Counter.LATE_BLOCKS] - self._late_before

    def add(self, audio: NDArray[np.float32]) -> None:
        """Put frames on the tape that the callback did not render."""
        frames, width = audio.shape
        at = self.taped % TAPE_FRAMES
        for start, part in ((at, audio[: TAPE_FRAMES - at]), (0, audio[TAPE_FRAMES - at :])):
            for channel in range(0, width if len(part) else 0, 2):
                pair = part[:, channel : channel + 2]
                self._tape[channel // 2, start : start + len(part), : pair.shape[1]] = pair
        self._code.publish(self.address, self.taped + frames)
