"""Which division each MIDI keyboard plays."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from synth.console.console import Console
from synth.console.midi.routes import Route, Switchboard
from synth.console.midi.signals import Signal
from synth.preset.bindings import Binding

TWIN_S = 0.006
Player = tuple[str, int]
"""A device and a channel."""
_WHOLE_KEYBOARD = Binding("keys")


def is_split(binding: Binding) -> bool:
    """Tell whether it takes only a part of a keyboard."""
    return binding.action == "keys" and (binding.lowest, binding.highest) != (0, 127)


class Twins:
    """Notices a keyboard that arrives by two routes: no two hands go down and up so exactly."""

    def __init__(self) -> None:
        self._recent: deque[tuple[Player, Signal, float]] = deque(maxlen=24)
        self._pairs: dict[Player, tuple[Player, set[bool]]] = {}
        self._unpaired_s: dict[Player, float] = {}

    def hear(self, player: Player, note: Signal, time_s: float) -> None:
        if time_s - self._unpaired_s.get(player, time_s) > TWIN_S:
            self._pairs.pop(player, None)
            del self._unpaired_s[player]
        for other, earlier, earlier_s in reversed(self._recent):
            if time_s - earlier_s > TWIN_S:
                break
            if earlier == note and other != player:
                for own, twin in ((player, other), (other, player)):
                    self._pairs.setdefault(own, (twin, set()))[1].add(note.pressed)
                    self._unpaired_s.pop(own, None)
                return
        self._unpaired_s.setdefault(player, time_s)
        self._recent.append((player, note, time_s))

    def twin_of(self, player: Player) -> Player | None:
        twin, edges = self._pairs.get(player, (None, set()))
        return twin if len(edges) == 2 else None

    def other_routes(self, device: str) -> list[str]:
        twins = (self.twin_of(player) for player in self._pairs if player[0] == device)
        return [twin[0] for twin in twins if twin]


class Seating:
    """Learned keyboards come before a preset's, and those before its channels.

    But a preset's split takes the keyboard that it names, or else that of the main manual.
    """

    def __init__(self, console: Console) -> None:
        self._console = console
        self.boards: Sequence[Switchboard] = ()
        self.channels: Mapping[int, int] = {}
        self.switched: Mapping[int, int] = {}
        """For the keyboard of each division here, the one that it plays instead."""
        self.twins = Twins()

    def mapped_divisions(self) -> set[int]:
        own = (route.targets[0] for board in self.boards for route in board.keyboards)
        return {*self.channels.values(), *own}

    def _own_routes(self, device: str, channel: int) -> list[Route]:
        learned, presets = (
            [r for r in board.keyboards if r.hears(device) and r.binding.channel in (None, channel)]
            for board in self.boards
        )
        is_main = any(route.targets == [self._console.main_manual] for route in learned)
        split = [route.binding for route in presets if is_split(route.binding)]
        if any(is_main or half.device or half.channel for half in split):
            return presets
        division = self.channels.get(channel)
        by_channel = [] if division is None else [Route(_WHOLE_KEYBOARD, [division])]
        return learned or presets or by_channel

    def has_keyboard(self, player: Player) -> bool:
        return bool(self._own_routes(*player))

    def _first_keyboard(self, device: str) -> list[Route]:
        """That of the main manual, if the device had it."""
        own = [route for route in self.boards[0].keyboards if route.binding.device == device]
        return sorted(own, key=lambda route: route.targets != [self._console.main_manual])[:1]

    def seats(
        self, player: Player, *, stands_in: bool = False
    ) -> tuple[list[tuple[Binding, int]], bool]:
        """Give the divisions that it plays, and whether it follows the stops, having none."""
        homes, roams = self._homes(player, stands_in)
        seats = [(binding, home if roams else self.played_by(home)) for binding, home in homes]
        is_main = roams or [home for _, home in homes] == [self._console.main_manual]
        if not (split := self._console.split) or not is_main or is_split(seats[0][0]):
            return seats, roams
        own, division = seats[0]
        left = replace(own, highest=split.key - 1, shift=own.shift + split.shift)
        return [(left, split.division), (replace(own, lowest=split.key), division)], False

    def _homes(self, player: Player, stands_in: bool) -> tuple[list[tuple[Binding, int]], bool]:
        main, twin = self._console.main_manual, self.twins.twin_of(player)
        routes = self._own_routes(*player) or (twin and self._own_routes(*twin))
        routes = routes or (stands_in and self._first_keyboard(player[0])) or []
        if routes:
            return [(r.binding, r.targets[0]) for r in routes], False
        if main in self.mapped_divisions():
            return [], False
        if main in self.switched:
            return [(_WHOLE_KEYBOARD, main)], False
        return [(_WHOLE_KEYBOARD, self._console.roaming_division())], True

    def played_by(self, home: int) -> int:
        return self.switched.get(home, home)

    def switch(self, home: int, division: int | None = None) -> None:
        """Make the keyboard of `home` play `division`, or by default the next manual."""
        if division is None:
            divisions = self._console.organ.divisions
            manuals = [n for n, own in enumerate(divisions) if own.keys and not own.is_pedal]
            now, turn = self.played_by(home), sorted({home, *manuals})
            division = next((n for n in turn if n > now), turn[0])
        self.switched = {
            own: to for own, to in {**self.switched, home: division}.items() if own != to
        }
