"""An open organ's memory levels and service lists."""

from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from synth.errors import WindchestError
from synth.memory.services import Service, Step

if TYPE_CHECKING:
    from synth.control.session import Session


class Combinations:
    """For the control thread."""

    def __init__(self, session: "Session") -> None:
        self._session, self._memory = session, session.memory
        self._registration = session.console.registration
        self.level = 1
        self.service: Service | None = None
        self.has_chosen = False
        """A list, or none, has been chosen in this run."""

    def take_note(self) -> None:
        """Store the pistons that were set, and follow what an undo or another organ has changed."""
        registration, stoplist = self._registration, self._registration.stoplist
        if registration.newly_set:
            self._store_pistons()
        registration.locked = self._memory.levels.refusal(self.level)
        for knob in filter(registration.is_drawn, stoplist.spare):  # A preset or a piston may.
            if stoplist.labels[knob] not in self._memory.content.added_couplers:
                self.add_coupler(stoplist.labels[knob], True)
        stored = self.service and self._memory.service_called(self.service.name)
        if stored != self.service:
            self.resume(stored.name if stored else None, registration.place)

    def _store_pistons(self) -> None:
        session, registration, levels = self._session, self._registration, self._memory.levels
        with session.lock:
            newly_set, registration.newly_set = registration.newly_set, {}
        covering = session.settings.layers.preset.get("pistons", {})
        try:
            for name, choice in newly_set.items():
                pistons = {**levels[self.level].pistons, name: registration.names_in(choice)}
                with session.undoable(
                    f"Set piston {name} on level {self.level}",
                    is_setting=True,
                    preset=str(session.presets.path),
                    uncovered={name: list(covering[name])} if name in covering else {},
                ):
                    levels.change(self.level, pistons=pistons)
        finally:
            session.settings.uncover("pistons", newly_set)

    def add_coupler(self, name: str, added: bool) -> None:
        """Show or remove one of the couplers that the set lacks."""
        stoplist, content = self._registration.stoplist, self._memory.content
        spare = [knob for knob in stoplist.find(name) if knob in stoplist.spare]
        if not spare:
            raise WindchestError(f'"{name[:80]}" is the organ\'s own, and stays.')
        others = (own for own in content.added_couplers if own != stoplist.labels[spare[0]])
        content.added_couplers = (*others, *[stoplist.labels[spare[0]]] * added)
        if not added:
            with self._session.playing():
                self._registration.draw({spare[0]: False})

    def choose_level(self, number: int) -> None:
        """Change to a level's pistons, also where a preset's were covering them."""
        with self._session.playing():
            self.level, self._registration.last_piston = number, None
            self._registration.locked = self._memory.levels.refusal(number)
        self._session.settings.uncover("pistons")

    def label_level(self, number: int, name: str | None, locked: bool | None) -> None:
        levels = self._memory.levels
        if locked is False:
            levels[number] = replace(levels[number], locked=False)
        if name not in (None, levels[number].name):
            levels.change(number, name=name)
        if locked:
            levels[number] = replace(levels[number], locked=True)
            if number == self.level:
                self.choose_level(number)

    def copy_level(self, source: int, target: int) -> None:
        with self._session.undoable(f"Copied level {source} to level {target}", is_setting=True):
            self._memory.levels.change(target, pistons=self._memory.levels[source].pistons)

    def use(self, service: Service | None, place: int = 0, *, is_drawn: bool = False) -> None:
        """Give the stepper a list, or the generals. `is_drawn` tells of the step at `place`."""
        registration = self._registration
        steps = [registration.known_of(own.stops) for own in service.steps] if service else None
        with self._session.playing():
            self.service, self.has_chosen = service, True
            registration.service, registration.place = steps, min(place, len(steps or ()))
            registration.transpositions = (
                [own.transpose for own in service.steps] if service else ()
            )
            registration.transposition *= bool(service and place)
            if is_drawn or isinstance(registration.source, int):
                registration.source = place if is_drawn else None

    def transpose(self, semitones: int) -> None:
        """Set the transposition of the step that the stepper is at."""
        with self._session.playing():
            self._registration.transposition = semitones

    def resume(self, name: str | None, place: int) -> None:
        """Go back to a place in a stored list. Its step counts as drawn if its stops are."""
        service, registration = self._memory.service_called(name), self._registration
        steps = service.steps[place - 1 : place] if service and place else ()
        is_drawn = any(registration.known_of(own.stops) == registration.taken_by() for own in steps)
        self.use(service, place, is_drawn=is_drawn)

    def replace_service(
        self,
        old: Service | None,
        new: Service | None,
        place: int | None = None,
        *,
        is_drawn: bool | None = None,
    ) -> None:
        """Add, change or delete a list. A new one is chosen. What is None stays as it is."""
        self._memory.replace_service(old, new)
        now = self._registration.place if old else 0
        was_drawn = old is not None and self._registration.source == now
        if old in (None, self.service):
            is_drawn = was_drawn if is_drawn is None else is_drawn
            self.use(new, now if place is None else place, is_drawn=is_drawn)

    def undoable(self, text: str, service: Service) -> AbstractContextManager[None]:
        """Let the player undo a change to a list, and go back to the same place in it."""
        where: dict[str, Any] = {"service": service.name, "place": self._registration.place}
        return self._session.undoable(text, **where if service == self.service else {})

    def service_in_use(self) -> Service:
        if self.service is None:
            raise WindchestError("No service list is in use. Choose one, or begin a new one.")
        return self.service

    def step_now(self, label: str) -> Step:
        """Make a step of the stops that are drawn."""
        with self._session.lock:
            return Step(label, self._registration.names_in(self._registration.taken_by()))
