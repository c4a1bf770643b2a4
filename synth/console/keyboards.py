"""Which keys are down, and who holds each."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

Key = tuple[int, int]
"""A division and a MIDI note."""
Player = Hashable
"""One source of notes with one sustain pedal: a MIDI channel, a web page, a file."""


class Keyboards:
    """A note lifts the keys that it pressed, so changing a mapping can never strand one."""

    def __init__(self, moved: Callable[[Key, int, int], None]) -> None:
        self.held: dict[Key, int] = {}
        """Each key's velocity."""
        self._moved = moved
        self._holders: dict[Key, dict[tuple[Player, Hashable], int]] = {}
        self._notes: dict[Player, dict[Hashable, tuple[Key, ...]]] = {}
        self._roaming: set[tuple[Player, Hashable]] = set()
        self._sustained: dict[Player, set[Hashable]] = {}
        self._unfingered: set[tuple[Player, Hashable]] = set()

    def _update(self, key: Key) -> None:
        before, now = self.held.get(key, 0), max(self._holders[key].values(), default=0)
        if now:
            self.held[key] = now
        else:
            del self.held[key], self._holders[key]
        if now != before:
            self._moved(key, before, now)

    def press(
        self,
        player: Player,
        note: Hashable,
        keys: Iterable[Key],
        velocity: int,
        *,
        roams: bool = False,
    ) -> None:
        """A note that `roams` belongs to no division in particular: see `reseat`."""
        if roams:
            self._roaming.add((player, note))
        notes = self._notes.setdefault(player, {})
        notes[note] = tuple({*notes.get(note, ()), *keys})
        if player in self._sustained:
            self._sustained[player].discard(note)
        self.finger(player, note, True)
        for key in notes[note]:
            self._holders.setdefault(key, {})[player, note] = velocity
            self._update(key)

    def lift(self, player: Player, note: Hashable) -> None:
        if player in self._sustained:
            self._sustained[player].add(note)
            self.finger(player, note, False)
            return
        self._unfingered.discard((player, note))
        self._roaming.discard((player, note))
        for key in self._notes.get(player, {}).pop(note, ()):
            del self._holders[key][player, note]
            self._update(key)

    def finger(self, player: Player, note: Hashable, is_down: bool) -> None:
        """Say whether a finger is on a note that is held. If not, a sustain pedal holds it."""
        if is_down:
            self._unfingered.discard((player, note))
        elif note in self._notes.get(player, ()):
            self._unfingered.add((player, note))

    def reseat(self, division: int) -> None:
        """Move the roaming notes to this division."""
        for player, note in self._roaming:
            self.move(player, note, division)

    def move(self, player: Player, note: Hashable, division: int) -> None:
        """Move a note that is held to this division."""
        old = self._notes[player][note]
        new = self._notes[player][note] = tuple({(division, key) for _, key in old})
        velocity = max(self._holders[key].pop((player, note)) for key in old)
        for key in new:
            self._holders.setdefault(key, {})[player, note] = velocity
        for key in {*old, *new}:
            self._update(key)

    def sustain(self, player: Player, down: bool) -> None:
        if down:
            self._sustained.setdefault(player, set())
        else:
            for note in self._sustained.pop(player, ()):
                self.lift(player, note)

    def holdings(self) -> Iterator[tuple[Player, Key, int, bool]]:
        """Give each key with who holds it, its velocity, and whether a finger does, not a pedal."""
        for key, holders in self._holders.items():
            for (player, note), velocity in holders.items():
                yield player, key, velocity, (player, note) not in self._unfingered

    def notes_of(self, player: Player) -> list[Any]:
        return list(self._notes.get(player, ()))

    def forget(self, chosen: Callable[[Any], bool]) -> None:
        """Lift the keys and the sustain pedal of every player that `chosen` accepts."""
        for player in filter(chosen, {*self._notes, *self._sustained}):
            self._sustained.pop(player, None)
            for note in self.notes_of(player):
                self.lift(player, note)
            self._notes.pop(player, None)
