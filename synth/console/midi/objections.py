"""Reasons to ask before a control is taken: it has a job already, or was hardly moved."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from synth.console.console import Console
from synth.console.midi import roles
from synth.console.midi.displacing import surviving
from synth.console.midi.routes import Route, Switchboard
from synth.console.midi.seating import Player
from synth.console.midi.signals import Signal
from synth.console.midi.wording import how_to_show, title
from synth.organ.names import note_name
from synth.preset.bindings import Binding

USUAL_KEYS = range(36, 97)
"""These are keys on most keyboards, and so on some organ, whatever the compass of this one."""
JAMB_CONTROLS = 3
"""A channel with this many notes that work controls, and none that was played, is no keyboard."""


class Objection(NamedTuple):
    text: str
    overrule: str
    """The label of the choice that takes the control all the same."""


class Keyboard(NamedTuple):
    """What the notes of one device and channel did before a lesson."""

    seats: Sequence[tuple[Binding, int]]
    is_assigned: bool
    """It was given its division. Otherwise it plays only because all unknown notes do."""
    was_played: bool


KeyboardOf = Callable[[Player, Switchboard], Keyboard]


def works_the_same(one: Route, other: Route) -> bool:
    """Tell whether two routes have one subject. A stop has many spellings."""
    if one.binding.action == other.binding.action == "stop":
        return one.targets == other.targets
    return (one.binding.action, one.binding.target) == (other.binding.action, other.binding.target)


class Objections:
    """Judges what a lesson for `wanted` finds, against what was known `before` it."""

    def __init__(
        self, console: Console, wanted: Route, before: Switchboard, keyboard_of: KeyboardOf
    ) -> None:
        self._console, self._wanted = console, wanted
        self._before, self._keyboard_of = before, keyboard_of

    def to(self, found: Sequence[Binding], first: Signal) -> Objection | None:
        """Give the reason against these bindings, whose first message was `first`, if any."""
        devices = [binding.device or "" for binding in found]
        if self._wanted.binding.action == "keys":
            worked = (own[0] for device in devices for own in self._before.worked_by(first, device))
            if control := next(worked, None):
                return self._in_use(control, "Use its keyboard all the same")
            objections = (self._to_keyboard((device, first.channel)) for device in devices)
            return next(filter(None, objections), None)
        kept = surviving([route.binding for route in self._before.routes], found)
        lost = [route for route in self._before.routes if route.binding not in kept]
        if other := next((own for own in lost if not works_the_same(own, self._wanted)), None):
            return self._in_use(other, "Use it for this instead")
        if first.kind != "note" or lost:
            return None
        return next(filter(None, (self._to_key(first, device) for device in devices)), None)

    def to_short_travel(self) -> Objection:
        """Give the reason against a shoe that never swept."""
        return Objection(
            "That hardly moved, or has only two positions. "
            f"For “{title(self._wanted)}”, {how_to_show(self._wanted.binding)}.",
            "Use it all the same",
        )

    def _still_listening(self) -> str:
        return f"Still listening for “{title(self._wanted)}”."

    def _in_use(self, route: Route, overrule: str) -> Objection:
        return Objection(f"That is “{title(route)}” already. {self._still_listening()}", overrule)

    def _to_keyboard(self, player: Player) -> Objection | None:
        keyboard, wanted = self._keyboard_of(player, self._before), self._wanted
        if not keyboard.is_assigned:
            return None
        for binding, division in keyboard.seats:
            # Two roles can come to one division here, and yet be two keyboards on a larger organ.
            by_role = roles.is_role(binding.target) and roles.is_role(wanted.binding.target)
            if binding.target == wanted.binding.target if by_role else [division] == wanted.targets:
                return None
        binding, division = keyboard.seats[0]
        name = self._console.organ.divisions[division].name
        role = "pedalboard" if binding.target == roles.PEDAL else binding.target
        which = f"is your {role}, and plays" if roles.is_role(binding.target) else "plays"
        return Objection(
            f"That keyboard {which} the {name}. Play the one for “{title(wanted)}”. "
            f"If you did, both send on MIDI channel {player[1]}: "
            "give one of them another channel, on the keyboard itself.",
            "Use it for this instead",
        )

    def _to_key(self, note: Signal, device: str) -> Objection | None:
        keyboard = self._keyboard_of((device, note.channel), self._before)
        if not (keyboard.is_assigned or keyboard.was_played) and self._is_jamb(note, device):
            return None
        for binding, number in keyboard.seats:
            division, key = self._console.organ.divisions[number], note.number + binding.shift
            is_key = key in division.keys or note.number in USUAL_KEYS
            if is_key and binding.lowest <= note.number <= binding.highest:
                return Objection(
                    f"That is the key {note_name(note.number)} of the {division.name}. "
                    f"If you use it, it will no longer sound. {self._still_listening()}",
                    "Use that key" if keyboard.is_assigned else "Use it all the same",
                )
        return None

    def _is_jamb(self, note: Signal, device: str) -> bool:
        alike = [
            route
            for route, contact in self._before.controls
            if (contact.kind, contact.channel) == ("note", note.channel) and route.hears(device)
        ]
        return len(alike) >= JAMB_CONTROLS
