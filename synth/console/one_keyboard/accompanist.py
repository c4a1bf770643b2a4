"""The automatic pedal and melody, which play the bass and the tune of what the hands hold."""

import math
from collections.abc import Callable, Set

from synth.console.keyboards import Keyboards, Player
from synth.console.one_keyboard.line import Line
from synth.organ.model import Organ
from synth.organ.roles import pedal_division

HIGHEST_BASS, HIGHEST_BASS_ALONE = 67, 47
LOWEST_TUNE, LOWEST_TUNE_ALONE = 53, 55
"""As MIDI notes. Played by itself, a note from the C below middle C upwards is no bass."""


def folded(note: int, keys: range) -> int:
    """Move a note by whole octaves until it is among these keys, if it can be."""
    above, below = max(note - keys.stop + 12, 0) // 12, max(keys.start - note + 11, 0) // 12
    return note + 12 * (below - above)


class _Part:
    """One line, and the player that holds its key."""

    def __init__(self, sign: int, division: int) -> None:
        self.sign, self.division = sign, division
        bounds = (
            (HIGHEST_BASS, HIGHEST_BASS_ALONE) if sign > 0 else (-LOWEST_TUNE, -LOWEST_TUNE_ALONE)
        )
        self.line = Line(*bounds)


class Accompanist:
    def __init__(
        self, organ: Organ, keyboards: Keyboards, transposition: Callable[[], int]
    ) -> None:
        self._organ, self._keyboards, self._transposition = organ, keyboards, transposition
        self._parts: dict[int, _Part] = {}
        self.allowed: dict[Player, Set[int]] = {}
        """For a player with parts of its own, such as a file, the divisions that it may play."""

    @property
    def due_s(self) -> float:
        """When to `follow` again, though no key moves."""
        return min((part.line.due_s for part in self._parts.values()), default=math.inf)

    def plays(self, sign: int) -> bool:
        """Tell whether it plays the bass, for 1, or the tune, for -1."""
        return sign in self._parts

    def engage(self, *, pedal: bool, melody: int | None) -> None:
        wanted = {1: pedal_division(self._organ) if pedal else None, -1: melody}
        old = self._parts
        self._parts = {
            sign: old[sign] if sign in old and old[sign].division == to else _Part(sign, to)
            for sign, to in wanted.items()
            if to is not None
        }
        self._keyboards.forget(
            lambda own: isinstance(own, _Part) and own not in self._parts.values()
        )

    def follow(self, time_s: float) -> None:
        """Press and lift its own keys. Call it after every move of a key, and at `due_s`."""
        for part in self._parts.values():
            fingered, sounding = self._heard_by(part)
            part.line.follow(fingered, sounding.keys(), time_s)
            wanted = self._key_for(part)
            for note in self._keyboards.notes_of(part):
                if note != wanted:
                    self._keyboards.lift(part, note)
            if wanted is not None and part.line.note and not self._keyboards.notes_of(part):
                key = part.division, wanted
                self._keyboards.press(part, wanted, [key], sounding[part.line.note])

    def _heard_by(self, part: _Part) -> tuple[set[int], dict[int, int]]:
        """Give the other manuals' fingered notes, and the velocities of all that sound."""
        fingered, sounding, divisions = set(), {}, self._organ.divisions
        for player, (division, note), velocity, is_fingered in self._keyboards.holdings():
            is_allowed = player not in self.allowed or part.division in self.allowed[player]
            if isinstance(player, _Part) or not is_allowed:
                continue
            if division == part.division and divisions[division].is_pedal:
                return set(), {}  # Real feet, or the left hand of a split, have the bass.
            if division != part.division and not divisions[division].is_pedal:
                sounding[part.sign * note] = velocity
                fingered |= {part.sign * note} if is_fingered else set()
        return fingered, sounding

    def _key_for(self, part: _Part) -> int | None:
        if part.line.note is None:
            return None
        shift, keys = self._transposition(), self._organ.divisions[part.division].keys
        key = folded(part.sign * part.line.note + shift, keys) - shift
        return key if 0 <= key < 128 else None
