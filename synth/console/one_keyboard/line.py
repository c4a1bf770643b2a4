"""Following the outermost voice of what two hands play, as a listener would."""

import math
from collections.abc import Set

SPREAD_S = 0.065
"""The notes of a chord go down within this time of one another."""
OVERLAP_S = 0.25
"""The longest that two notes of a legato line are both held."""
MEMORY_S = 1.5
"""After a silence as long as this, the next note continues no line."""
STEP, OCTAVE = 2, 12
USUAL_VOICES = 4


class Line:
    """The lowest voice. For the highest, give it the notes negated.

    It goes by fingers, as a sustain pedal keeps the last chord sounding under the new one. A note
    that is surely the line's is taken at once. One in doubt waits until its chord is complete, as a
    late pipe is heard far less than a wrong one.
    """

    def __init__(self, furthest: int, alone: int) -> None:
        """It takes no note above `furthest`, and begins by itself on none above `alone`."""
        self._furthest, self._alone = furthest, alone
        self.note: int | None = None
        """What the line is sounding."""
        self.due_s = math.inf
        """When to `follow` again, though no key moves."""
        self._struck_s: dict[int, float] = {}
        """When each key that is under a finger went down."""
        self._last: int | None = None
        """Its latest note, which may have ended."""
        self._last_s = self._heard_s = -math.inf
        self._others: list[int] = []
        """The other voices of the latest chord, from the nearest."""

    def follow(self, fingered: Set[int], sounding: Set[int], time_s: float) -> None:
        """Call this whenever a key or the sustain pedal moves, and at `due_s`."""
        if self.note is not None:
            self._heard_s = time_s
        elif time_s - self._heard_s > MEMORY_S:
            self._last, self._others = None, []
        self._struck_s = {note: self._struck_s.get(note, time_s) for note in fingered}
        self.note, self.due_s = self.note if self.note in sounding else None, math.inf
        lowest, *others = sorted(fingered) or [self._furthest + 1]
        if lowest <= self._furthest and self._is_the_line(lowest, time_s):
            self.note, self._last, self._last_s = lowest, lowest, self._struck_s[lowest]
        if lowest == self.note and others:
            # A later note may be the line's own next, in a legato.
            latest_s = max(self._struck_s.values())
            wait_s = SPREAD_S if latest_s - self._struck_s[lowest] <= SPREAD_S else OVERLAP_S
            self._others = others if self._has_passed(latest_s, time_s, wait_s) else self._others

    def _has_passed(self, struck_s: float, time_s: float, wait_s: float = SPREAD_S) -> bool:
        """Tell whether the rest of a chord has had time to come; if not, ask to be called then."""
        if is_early := time_s < struck_s + wait_s - 1e-3:
            self.due_s = struck_s + wait_s
        return not is_early

    def _is_the_line(self, lowest: int, time_s: float) -> bool:
        """Judge the lowest note that is under a finger."""
        struck_s, last = self._struck_s[lowest], self._last
        chord = [at for at in self._struck_s.values() if abs(at - struck_s) <= SPREAD_S]
        if last is None:
            return self._begins_a_line(lowest, chord, time_s)
        # The notes of a chord from a file, or from one block of audio, all have the same time.
        if lowest == self.note or (lowest <= last and struck_s >= self._last_s):
            return True
        # An inner voice that was there already stays one when the line's own key comes up.
        if struck_s <= self._last_s + SPREAD_S or time_s - struck_s > OVERLAP_S:
            return False
        if not self._is_sure(lowest, last, chord, time_s):
            return False
        is_nearest = not self._others or lowest - last < self._others[0] - lowest
        is_new_chord = len(chord) > 1 and lowest - last <= OCTAVE and lowest not in self._others[:1]
        return is_nearest or is_new_chord or len(self._struck_s) > len(self._others)

    def _is_sure(self, lowest: int, last: int, chord: list[float], time_s: float) -> bool:
        """Tell whether no lower note is to be expected with this one."""
        is_whole = len(chord) >= max(len(self._others) + 1, USUAL_VOICES)
        return lowest - last <= STEP or is_whole or self._has_passed(min(chord), time_s)

    def _begins_a_line(self, lowest: int, chord: list[float], time_s: float) -> bool:
        if lowest <= self._alone or len(chord) > 1:
            return self._has_passed(min(chord), time_s)
        # Or else it must be held with another for longer than a legato would.
        latest_s = max(self._struck_s.values())
        return len(self._struck_s) > 1 and self._has_passed(latest_s, time_s, OVERLAP_S)
