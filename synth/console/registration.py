"""The pistons and the stepper that draw an organ's knobs."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from synth.console.drawing import Choice, Drawing, States
from synth.console.stoplist import Drawable, Stoplist
from synth.errors import WindchestError
from synth.organ.model import Piston
from synth.organ.names import fold, suggestion
from synth.organ.roles import find_division

LEAST_GENERALS = 8
GENERAL = Piston("")


class Snapshot(NamedTuple):
    """A registration, to be put back as it was."""

    inputs: States
    crescendo: int
    source: str | int | None
    recall: object
    names: tuple[str, ...]
    transposition: int


class Registration(Drawing):
    def __init__(self, stoplist: Stoplist) -> None:
        super().__init__(stoplist)
        self.own_pistons = {piston.name: piston for piston in self._organ.pistons}
        given = sum(map(_is_general, self._organ.pistons))
        names = (str(n) for n in itertools.count(given + 1) if str(n) not in self.own_pistons)
        spare = {
            name: Piston(name) for name in itertools.islice(names, max(LEAST_GENERALS - given, 0))
        }
        self.own_pistons = self.own_pistons | spare if given else spare | self.own_pistons
        self.pistons, self._given = dict(self.own_pistons), set(self.own_pistons)
        self.stored: dict[str, Choice] = {}
        """What the player or a preset has put on pistons, in place of the organ's own."""
        self.newly_set: dict[str, Choice] = {}
        """Pistons stored with the setter, until a host takes note of them."""
        self.setting = False
        """The next piston pressed stores the registration."""
        self.locked = ""
        """While no piston may be set, the reason."""
        self.last_piston: str | None = None
        """Where the stepper stands among the generals."""
        self.service: Sequence[Choice] | None = None
        """The steps that the stepper walks, in place of the generals."""
        self.place = 0
        """How many of them are behind it."""
        self.arrivals = 0
        """How often it has gone to a step."""
        self.stepper_refusal = ""
        """Why it cannot go to one now."""
        self.transpositions: Sequence[int] = ()
        self.transposition = 0
        """Each step's, and the one in force. That lasts until another step or Cancel."""
        self.source: str | int | None = None
        """The general, or the step from 1, that the registration came from."""
        self.recall = object()
        """Replaced whenever a piston, a step, Cancel or a list of stops is recalled."""

    def _begin_anew(self, source: str | int | None) -> None:
        self.source, self.recall, self.setting = source, object(), False

    def cancel(self) -> None:
        self.last_piston, self.transposition = None, 0
        self._begin_anew(None)
        super().cancel()

    def cancel_division(self, division: int) -> None:
        """Retire what its divisionals would move."""
        self.recall = object()
        self._recall(Piston("", division=division), {})
        self._settle()

    def draw_only(self, choice: Choice) -> None:
        self.source, self.recall = None, object()
        super().draw_only(choice)

    def snapshot(self) -> Snapshot:
        own = self.crescendo, self.source, self.recall, self.names(), self.transposition
        return Snapshot(self._inputs.copy(), *own)

    def restore(self, snapshot: Snapshot) -> None:
        self._inputs, self.source, self.recall = snapshot.inputs.copy(), *snapshot[2:4]
        self.transposition = snapshot.transposition
        self.set_crescendo(snapshot.crescendo)

    def piston_for(self, name: str) -> Piston:
        """The organ's piston of this name, or a new one: `Swell 2` is a divisional."""
        for piston in self.own_pistons.values():
            if fold(piston.name) == fold(name):
                return piston
        if numbered := re.fullmatch(r"(.*\S)\s+\d+", name):
            try:
                return Piston(name, division=find_division(self._organ, numbered[1]))
            except WindchestError:
                pass
        return Piston(name)

    def set_pistons(self, stored: Mapping[str, Choice]) -> None:
        pistons = [self.piston_for(name) for name in stored]
        new = {p.name: choice for p, choice in zip(pistons, stored.values(), strict=True)}
        if isinstance(lit := self.source, str) and self.stored.get(lit) != new.get(lit):
            self.source = None
        self.stored = new
        self._add(self.own_pistons, pistons)

    def _add(self, present: Mapping[str, Piston], new: Sequence[Piston]) -> None:
        """The player's own generals stand in the order of their numbers, not of their making."""
        pistons = {**present, **{piston.name: piston for piston in new}}
        made = [name for name in pistons if name.isdecimal() and name not in self._given]
        places = dict(zip(made, sorted(made, key=lambda name: (len(name), name)), strict=True))
        self.pistons = {own: pistons[own] for own in (places.get(name, name) for name in pistons)}

    def find_piston(self, name: str, *, make: bool = False) -> str:
        """Divisionals are made as needed, and so is the next general while one is being set."""
        for own in self.pistons:
            if fold(own) == fold(name):
                return own
        is_next = self.setting and name == str(len(self.generals) + 1)
        if (new := self.piston_for(name)).division is not None or is_next or make:
            if not self.locked:
                self.own_pistons[name] = new
                self._add(self.pistons, [new])
            return name
        hint = suggestion(name, self.pistons)
        raise WindchestError(f'{self._organ.name} has no piston "{name[:80]}". {hint}')

    @property
    def generals(self) -> list[str]:
        return [name for name, piston in self.pistons.items() if _is_general(piston)]

    def _scope(self, piston: Piston) -> list[Drawable]:
        """The knobs and the borrowed stops that a piston set by the player moves."""
        scope: list[Drawable] = [
            own for own in self._inputs.borrowed if piston.division in (None, own.division)
        ]
        for index, knob in enumerate(self.stoplist.knobs):
            controls = [self._organ.controls[control] for control in knob.retires]
            if piston.division is None:
                moves = all(control.in_generals for control in controls)
            else:
                moves = knob.division == piston.division and all(c.in_divisionals for c in controls)
            if moves and index not in self.stoplist.standing:
                scope.append(index)
        return scope

    def taken_by(self, piston: Piston = GENERAL) -> Choice:
        """What setting it now would store."""
        at_rest = self._at_rest(self._scope(piston))
        return {knob: not on for knob, on in at_rest.items() if self.is_drawn(knob) != on}

    def _recall(self, piston: Piston, stored: Choice) -> None:
        self._pull(self._inputs, self._at_rest(self._scope(piston)) | dict(stored))

    def _has_drawn(self, choice: Choice) -> bool:
        return all(self.is_drawn(knob) for knob, on in choice.items() if on)

    def is_lit(self, name: str) -> bool:
        """Tell whether a reversible is on, or a general was pressed and its stops are drawn."""
        piston = self.pistons.get(name, GENERAL)
        if piston.toggles is not None:
            return bool(self.shown[piston.toggles])
        if name != self.source:
            return False
        if name in self.stored:
            return self._has_drawn(self.stored[name])
        return all(self.shown[control] for control, on in piston.sets.items() if on)

    @property
    def step_drawn(self) -> int:
        """The step that the stepper has drawn, or 0 if its stops have since given way to others."""
        steps, place = self.service or (), self.place
        is_there = self.source == place and 0 < place <= len(steps)
        return place if is_there and self._has_drawn(steps[place - 1]) else 0

    def press(self, name: str) -> None:
        piston = self.pistons.get(name) or self.piston_for(name)
        if self.setting and piston.toggles is None:
            self.setting = False
            if self.locked:
                raise WindchestError(self.locked)
            self.stored[name] = self.newly_set[name] = self.taken_by(piston)
            return
        for fired in (piston, *self._coupled_to(piston)):
            if fired.toggles is not None or fired.name in self.stored or fired.sets:
                self.recall = object()
            if fired.toggles is not None:
                self._inputs[fired.toggles] = not self._inputs[fired.toggles]
            elif fired.name in self.stored:
                self._recall(fired, self.stored[fired.name])
            elif fired.sets:
                own = range(self.stoplist.spare.start)
                added = (knob for knob in self._scope(fired) if knob not in own)
                self._pull(self._inputs, dict.fromkeys(added, False))
                for control, on in fired.sets.items():
                    self._inputs[control] = on
        if _is_general(piston):
            self.last_piston = self.source = name
        self._settle()

    def _coupled_to(self, piston: Piston) -> list[Piston]:
        """The divisionals of the same number on the divisions that divisional couplers reach."""
        if piston.division is None:
            return []
        reached = [piston.division]
        for division in reached:
            for coupler in self._organ.divisional_couplers:
                if self.engaged[coupler.control] and division in coupler.divisions:
                    first = 0 if coupler.both_ways else coupler.divisions.index(division)
                    reached += [
                        other for other in coupler.divisions[first:] if other not in reached
                    ]
        return [
            other
            for other in self.pistons.values()
            if other.division in reached[1:] and _number(other) == _number(piston)
        ]

    def step(self, by: int) -> None:
        """The stepper: the next or previous step of the service, or else general."""
        if self.service is not None:
            self.setting = False
            # Going back from other stops, the step that was left comes first.
            step = self.place + by + (by < 0 and self.source != self.place)
            if 1 <= step <= len(self.service):
                self.go_to(step)
            return
        generals = self.generals
        place = generals.index(self.last_piston) + by if self.last_piston in generals else 0
        if 0 <= place < len(generals):
            self.press(generals[place])

    def go_to(self, step: int) -> None:
        assert self.service
        if self.stepper_refusal:
            raise WindchestError(self.stepper_refusal)
        self.place, self.last_piston, self.arrivals = step, None, self.arrivals + 1
        self.transposition = self.transpositions[step - 1] if self.transpositions else 0
        self._begin_anew(step)
        self._recall(GENERAL, self.service[step - 1])
        self._settle()


def _is_general(piston: Piston) -> bool:
    return piston.division is None and piston.toggles is None


def _number(divisional: Piston) -> str:
    """Of "Swell 2", or of "Swell 2 (2)" where a general has that name."""
    return re.sub(r" \(\d+\)$", "", divisional.name).split()[-1].lstrip("0")
