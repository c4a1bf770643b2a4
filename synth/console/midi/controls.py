"""What a bound knob, piston or shoe does at the console."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

from synth.console.console import Console
from synth.console.midi import roles
from synth.console.midi.contacts import Bit, Contact, Numbered
from synth.console.midi.lamps import Lamps
from synth.console.midi.routes import Route
from synth.console.midi.seating import Seating
from synth.console.midi.signals import Signal
from synth.console.midi.steadying import BOUNCE_S, Shoe, Switch
from synth.errors import WindchestError
from synth.preset.bindings import Action, Binding

IGNORED = "ignored"
SPLIT_WAIT_S = 15.0


class Request(NamedTuple):
    """What a console cannot do by itself, and asks of the instrument or its host."""

    action: Action
    target: str
    position: int = 0


class Controls:
    def __init__(self, console: Console, seating: Seating) -> None:
        self._console, self._seating = console, seating
        self.lamps = Lamps(self._state_of)
        self.requests: deque[Request] = deque(maxlen=256)
        self.refusals: deque[str] = deque(maxlen=8)
        self.lit: dict[tuple[Action, str], bool] = {}
        """The lamps of those requests, as the host sets them."""
        self.shoes: dict[int, str] = {}
        """The device that last moved each swell box."""
        self.split_asked_s: float | None = None
        """While the next key is to be the split point, since when."""
        self._switches: dict[Hashable, Switch] = defaultdict(Switch)
        self._travels: dict[Binding, Shoe] = {}
        self._bouncing: dict[Hashable, tuple[Route, bool, float]] = {}

    def work(
        self, route: Route, contact: Contact, signal: Signal, on: bool, device: str, time_s: float
    ) -> str:
        """Says what was done, or nothing if the signal brought no news for this route."""
        binding, title = route.binding, f"{route.binding.action} {route.name}".strip()
        if binding.is_shoe:
            position = self._travels.setdefault(binding, Shoe(binding)).position(signal.value)
            self._slide(route, position, device)
            return f"{title}: {position}"
        if isinstance(contact, Bit):
            before, self.lamps.bits[binding] = self.lamps.bits.get(binding), on
            if before == on:
                return ""
        # Whatever the device, so that a second route counts as a bounce.
        key = binding.action, binding.target, contact.source, 0 if binding.on else signal.number
        switch = self._switches[key]
        if (
            isinstance(contact, Numbered)
            and signal.kind not in ("note", "program")
            and not switch.moves(signal)
        ):
            return IGNORED
        since_s, switch.heard_s = time_s - switch.heard_s, time_s
        # With no device it is a program that plays, and two messages at one instant are meant.
        bounced = 0 <= since_s < BOUNCE_S and bool(device or since_s)
        if binding.action == "stop" and contact.has_off and not binding.toggle:
            self.lamps.moved(binding, contact, signal, on)
            self._bouncing[key] = route, on, time_s
            self.settle(but=key if bounced and device else None)
            return f"{title}: {'on' if on else 'off'}"
        if bounced or not on:
            return IGNORED if on else f"{title}: let go"
        self.settle()
        self.lamps.moved(binding, contact, signal, on)
        try:
            self._push(route, signal, time_s)
        except WindchestError as error:
            self.refusals.append(str(error))
        return title

    def settle(self, *, but: Hashable = None, before_s: float | None = None) -> bool:
        """Put stops where their knobs came to rest. True if there were any."""
        still = [
            key
            for key, (_, _, time_s) in self._bouncing.items()
            if key != but and (before_s is None or time_s < before_s)
        ]
        for route, on, _ in map(self._bouncing.pop, still):
            self._console.registration.draw(dict.fromkeys(route.targets, on))
        return bool(still)

    def await_split(self, time_s: float | None) -> None:
        """Take the next key for the split point; with None, wait no longer."""
        self.split_asked_s = time_s

    def awaits_split(self, time_s: float) -> bool:
        if self.split_asked_s is not None and time_s - self.split_asked_s > SPLIT_WAIT_S:
            self.split_asked_s = None
        return self.split_asked_s is not None

    def split_at(self, note: int) -> None:
        self.split_asked_s = None
        self.requests.append(Request("split", "", max(note, 1)))

    def boxes_of(self, route: Route) -> list[int]:
        """The shoe of a division with no box moves the main one, unless another shoe does."""
        if route.targets:
            return route.targets
        routes = (other for board in self._seating.boards for other in board.routes)
        taken = {box for r in routes if r.binding.action == "swell" for box in r.targets}
        return [box for box in self._console.stoplist.main_box() if box not in taken]

    def move_swell(self, boxes: list[int], position: int, device: str) -> None:
        self._console.move_swell(boxes, position)
        self.shoes |= dict.fromkeys(boxes, device)

    def _slide(self, route: Route, position: int, device: str) -> None:
        if route.binding.action == "swell":
            self.move_swell(self.boxes_of(route), position, device)
        elif route.binding.action == "crescendo":
            self._console.registration.set_crescendo(position)
        else:
            self.requests.append(Request(route.binding.action, route.name, position))

    def _push(self, route: Route, signal: Signal, time_s: float) -> None:
        action, registration = route.binding.action, self._console.registration
        if action == "stop":
            registration.toggle(route.targets)
        elif action == "cancel":
            registration.cancel()
        elif action == "set":
            registration.setting = not registration.setting
        elif action in ("next", "previous"):
            registration.step(1 if action == "next" else -1)
        elif action == "panic":
            self._console.panic()
        elif action == "keyboard":
            self._seating.switch(*route.targets)
        elif action == "split" and not self._console.split:
            self.await_split(time_s if self.split_asked_s is None else None)
        elif action != "piston":
            self.requests.append(Request(action, route.name))
        elif not route.binding.target:
            for name in registration.generals[signal.number : signal.number + 1]:
                registration.press(name)
        elif own := roles.piston_by_role(self._console, route.binding.target):
            registration.press(registration.find_piston(own, make=own != route.binding.target))

    def _state_of(self, route: Route) -> bool | None:
        action, registration = route.binding.action, self._console.registration
        if action == "stop":
            return all(map(registration.is_drawn, route.targets))
        if action == "piston" and route.name:
            return registration.is_lit(route.name)
        if action == "set":
            return registration.setting
        if action == "keyboard":
            home, *chosen = route.targets
            now = self._seating.played_by(home)
            return [now] == chosen if chosen else now != home
        console = self._console
        switches = {
            "auto_pedal": console.accompanist.plays(1),
            "melody": console.accompanist.plays(-1),
            "fold_keys": console.fold_keys,
            "split": bool(console.split) or self.split_asked_s is not None,
        }
        return switches[action] if action in switches else self.lit.get((action, route.name))
