"""An organ that a program plays falls quite silent when it is left alone."""

import math

from synth.instrument.instrument import Instrument

RUN_ON_S = 5
"""The built-in blower stops this long after the last message, as programs wait for silence."""


class Resting:
    """For whichever thread may move the instrument's console."""

    def __init__(self) -> None:
        self._frame = 0

    def stir(self, instrument: Instrument, frame: int) -> None:
        """Call this before moving anything at `frame`."""
        self.follow_until(instrument, frame)
        self.put_off(instrument, frame)

    def put_off(self, instrument: Instrument, frame: int) -> None:
        """Count the wait from this frame."""
        self._frame = frame + RUN_ON_S * instrument.rate

    def due_frame(self, instrument: Instrument) -> float:
        """Give the frame at which the blower stops, if nothing moves before."""
        console = instrument.console
        return self._frame if console.is_played and not console.keyboards.held else math.inf

    def follow_until(self, instrument: Instrument, end: int) -> None:
        """Do what falls due before the frame `end`."""
        instrument.follow_until(end)
        if self.due_frame(instrument) < end:
            instrument.console.is_played = False
            instrument.follow(self._frame)
