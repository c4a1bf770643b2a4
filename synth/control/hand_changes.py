"""The stops that a player changes while a file plays, and keeping them as its cues."""

import math
from collections.abc import Sequence

from synth.console.registration import Registration
from synth.console.stoplist import NOT
from synth.control.programme import Programme
from synth.midi.bars import Place
from synth.midi.cues import StateCue
from synth.midi.reading import MAX_CUES


class HandChanges:
    """For any holder of the session's lock. `noted` is replaced whole, and never edited."""

    def __init__(self, registration: Registration) -> None:
        self._registration = registration
        self.noted: dict[float, Sequence[str]] = {}
        """For each time in the programme, the stops that were then drawn."""
        self._before: Sequence[str] = ()
        self._shown, self._names = registration.shown, registration.names()

    def overlook(self) -> None:
        """Take the stops as they stand for no change of the player's."""
        if self._registration.shown is not self._shown:
            self._shown, self._names = self._registration.shown, self._registration.names()

    def note(self, time_s: float) -> None:
        before = self._names
        self.overlook()
        if self._names != before and len(self.noted) < MAX_CUES // 2:
            if time_s < min(self.noted, default=math.inf):
                self._before = before
            self.noted = {**self.noted, time_s: self._names}

    def cue_lines(self, programme: Programme) -> list[str]:
        """Write the programme's cues and these as one cue file, which needs no preset's stops."""
        states = [cue for cue in programme.cues if isinstance(cue, StateCue) and not cue.time_s]
        drawn = [cue.changes["stops"] for cue in states if cue.changes.get("stops") is not None]
        # Knobs that were pulled at one place make one cue.
        placed = {_placed(programme, at): _only(names) for at, names in self.noted.items()}
        lines = list(placed.items())
        first = [cue.text.lower() for cue in programme.sheet.cues if not cue.time_s]
        if lines and not any(text.startswith("only") for text in first):
            lines.insert(0, (0.0, _only(drawn[-1] if drawn else self._before)))
        return programme.sheet.lines(lines)


def _placed(programme: Programme, time_s: float) -> float:
    """Give the time in the file of the nearest quarter of a beat."""
    bars, written_s = programme.bars, programme.written_time(time_s)
    bar, beat = bars.place_at(written_s)
    return min(bars.time_of(Place(bar, round(4 * beat) / 4)), programme.written_time(math.inf))


def _only(names: Sequence[str]) -> str:
    return f"only {', '.join(name for name in names if not name.startswith(NOT))}".strip()
