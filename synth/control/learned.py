"""Keeping what MIDI learn finds: by role with the console, or else with the organ."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING, NamedTuple

from synth.console.midi.displacing import surviving
from synth.console.midi.routes import Route, learned_route, serves_any_organ
from synth.console.midi.wording import row_id, source, title
from synth.errors import WindchestError
from synth.memory.console_memory import StandIn
from synth.organ.names import suggestion

if TYPE_CHECKING:
    from synth.control.session import Session


class Offer(NamedTuple):
    absent: str
    stranger: str
    """A device that is being played, and has no part."""


class Learned:
    """For the control thread. What the organ has no stop for is left unused, but stays stored."""

    def __init__(self, session: "Session") -> None:
        self._session, self._mapping = session, session.instrument.mapping
        self._routes = self._mapping.learned
        self._announced = ""
        self._missed: set[str] = set()
        self.offers: list[Offer] = []

    def recall(self) -> None:
        """Wire the console as the memories say."""
        session, routes = self._session, []
        own = session.memory.content.bindings
        for binding in (*surviving(session.live.memory.content.bindings, own), *own):
            try:
                routes.append(learned_route(session.instrument.console, binding))
            except WindchestError as error:
                session.notify(f"A learned MIDI control is not used: {error}")
        with session.lock:
            self._mapping.learned = self._routes = routes

    def take_note(self) -> None:
        """Store what has been learned or forgotten at the console. A lesson's guess can wait."""
        with self._session.lock:
            routes, is_guessing = self._mapping.learned, self._mapping.teaching.is_guessing
        is_closing = self._session.live.session is not self._session
        if routes is not self._routes and (is_closing or not is_guessing):
            before, self._routes = self._routes, routes
            self._store(
                [r for r in routes if r not in before], [r for r in before if r not in routes]
            )

    def _store(self, learned: Sequence[Route], forgotten: Sequence[Route]) -> None:
        console, organ = self._session.live.memory, self._session.memory
        new, gone = [route.binding for route in learned], [route.binding for route in forgotten]
        shared = [binding for binding in new if serves_any_organ(binding)]
        kept = surviving([b for b in console.content.bindings if b not in gone], shared)
        own = [binding for binding in organ.content.bindings if binding not in gone]
        # A lesson replaces its own first guesses, which are nothing to go back to.
        teaching = self._mapping.teaching
        guesses = teaching.guesses if new else ()
        same_rows = {*map(row_id, new)} & {*map(row_id, gone)}  # Only their lamps have changed.
        lost = [
            route
            for route in forgotten
            if route.binding not in guesses and row_id(route.binding) not in same_rows
        ]
        titles = {title(route) for route in lost}
        what = f"“{titles.pop()}”" if len(titles) == 1 else "several controls"
        text = f"{'Replaced' if new else 'Forgot'} what was learned for {what}"
        is_shared = all(map(serves_any_organ, new)) and len(own) == len(organ.content.bindings)
        with self._session.undoable(text, on_every_organ=is_shared) if lost else nullcontext():
            console.content.bindings = (*kept, *shared)
            organ.content.bindings = (*own, *(binding for binding in new if binding not in shared))
        if not (teaching.guidance or same_rows):  # A followed lesson reports by itself.
            self._announce(learned)

    def _announce(self, learned: Sequence[Route]) -> None:
        for route in learned:
            action = route.binding.action
            is_named = route.name and action in ("keys", "stop", "piston", "swell")
            subject = route.name if is_named else f"{action} {route.name}".strip()
            text = f"Learned {subject}: {source(route.binding)}."
            if text != self._announced:  # A lesson improves on itself many times.
                self._announced = text
                self._session.notify(text)

    def tend(self) -> None:
        """Offer the part of a device that is absent to one that is being played."""
        present, mapping = self._session.live.devices.midi_inputs, self._mapping
        listed = self._session.live.memory.content.stand_ins
        mapping.stand_ins = {s.device: s.plays_for for s in listed if s.plays_for not in present}
        known = {mapping.stand_ins.get(device, device) for device in present}
        bindings = [route.binding for route in self._routes if route.binding.device]
        served = {(b.action, b.target) for b in bindings if b.device in known}
        absent = dict.fromkeys(b.device for b in bindings if (b.action, b.target) not in served)
        with_parts = {binding.device for binding in bindings} | mapping.stand_ins.keys()
        strangers = [d for d in list(mapping.played) if d in present and d not in with_parts]
        offers = [Offer(device, strangers[-1]) for device in absent if device and strangers]
        for offer in offers:
            if offer not in self.offers:
                self._session.notify(
                    f"{offer.absent} is not plugged in, and {offer.stranger} is being played. "
                    "To give it the other's part, choose Hand over in the browser or type handover."
                )
        self.offers = offers
        missed = {device for device in absent if device and mapping.played}
        for device in () if offers else missed - self._missed:
            self._session.notify(f"{device} is not plugged in, so what it plays is silent.")
        self._missed = missed

    def hand_over(self, absent: str, device: str | None) -> None:
        """Give `absent`'s part to `device` for as long as it is away; with None, to nothing."""
        live, learned = self._session.live, {route.binding.device or "" for route in self._routes}
        for name, known in ((absent, learned), (device, live.devices.midi_inputs)):
            if name is not None and name not in known:
                hint = suggestion(name, known)
                raise WindchestError(f'There is no such device: "{name[:80]}". {hint}')
        listed = live.memory.content.stand_ins
        others = (own for own in listed if absent != own.plays_for and device != own.device)
        live.memory.content.stand_ins = (*others, *([StandIn(device, absent)] if device else []))
        self.tend()
