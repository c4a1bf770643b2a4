"""The metronome. The device's callback makes its clicks, so they are on no recording."""

from collections import deque
from typing import TYPE_CHECKING

from synth.control.layers import GAIN
from synth.memory.keyboard_memory import BEATS_A_MINUTE

if TYPE_CHECKING:
    from synth.control.session import Session

PEAK = 0.1
"""With the limiter's ceiling, this stays within full scale."""
COUNTED_TAPS = 8


class Metronome:
    """For the control thread."""

    def __init__(self, session: "Session") -> None:
        self._session, self._memory = session, session.live.keyboard
        self.is_on = False
        self._taps_s: deque[float] = deque(maxlen=COUNTED_TAPS)

    def switch(self, on: bool) -> None:
        """Start it on the first beat of a bar, or stop it."""
        if on and not self.is_on:
            self._session.stream.count_in(0, beat=0)
        self.is_on = on
        self.tend()

    def tap(self, time_s: float, delay_s: float) -> None:
        """Take the tempo from the latest taps, and keep step. This one was `delay_s` ago."""
        taps, (slowest, fastest) = self._taps_s, BEATS_A_MINUTE
        gap_s = time_s - taps[-1] if taps else 0
        if taps and gap_s < 60 / fastest:
            return  # A bounce, or a double click.
        beat_s = (taps[-1] - taps[0]) / (len(taps) - 1) if len(taps) > 1 else gap_s
        if gap_s > 60 / slowest or gap_s > 1.7 * beat_s:  # A pause begins a new count.
            taps.clear()
        taps.append(time_s)
        if len(taps) > 1:
            beat_s = (taps[-1] - taps[0]) / (len(taps) - 1)
            self._memory.content.tempo = float(round(60 / beat_s))
            self._session.stream.count_in(beat_s - delay_s, beat=len(taps))
            self.tend()

    def tend(self) -> None:
        """Keep it at the stored pace, and as much softer as the player has made the organ."""
        session, content = self._session, self._memory.content
        layers = session.settings.layers
        level_db = min(layers.memory.get(GAIN, 0) + layers.options.get(GAIN, 0), 0)
        beat_s = 60 / content.tempo if self.is_on else 0
        session.stream.set_metronome(beat_s, content.beats, PEAK * 10 ** (level_db / 20))
        session.instrument.mapping.controls.lit["metronome", ""] = self.is_on
