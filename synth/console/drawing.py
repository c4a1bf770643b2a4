"""Which knobs are drawn, by hand and by the crescendo pedal."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from synth.console.choruses import completed, crescendo_steps
from synth.console.stoplist import NOT, Drawable, Stoplist
from synth.errors import WindchestError
from synth.organ.borrowing import Borrowed
from synth.organ.logic import resolve

Choice = Mapping[Drawable, bool]
"""Knobs and borrowed stops to draw or retire."""


class States(list[bool]):
    """Whether each control is on, and which stops are borrowed, as those have no control."""

    def __init__(self, controls: Iterable[bool] = (), borrowed: Iterable[Borrowed] = ()) -> None:
        super().__init__(controls)
        self.borrowed = tuple(borrowed)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, States) and super().__eq__(other) and self.borrowed == other.borrowed
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def copy(self) -> "States":
        return States(self, self.borrowed)


def _knobs_in(choice: Choice) -> list[tuple[int, bool]]:
    return [(own, on) for own, on in choice.items() if not isinstance(own, Borrowed)]


class Drawing:
    def __init__(self, stoplist: Stoplist) -> None:
        self.stoplist = stoplist
        self._organ = stoplist.organ
        self._defaults = [control.default for control in self._organ.controls]
        self._inputs = States(self._defaults)
        self._at_load = self._resolved(self._inputs)
        self.shown = self._at_load
        """Every control's state as the knobs show it."""
        self.engaged = self._at_load
        """The same with the crescendo's additions. It is replaced whenever it changes."""
        self.crescendo = 0
        self._steps: Sequence[Choice] = ()
        self._own_steps: Sequence[Choice] = [
            dict.fromkeys(step, True) for step in crescendo_steps(stoplist)
        ]

    def is_drawn(self, knob: Drawable) -> bool:
        if isinstance(knob, Borrowed):
            return knob in self.shown.borrowed
        return self.shown[self.stoplist.knobs[knob].control]

    def is_held(self, knob: int) -> bool:
        """Drawn, but kept from acting by a ventil or its like."""
        own = self.stoplist.knobs[knob]
        acts = not own.gates or any(self.engaged[part] for part in own.parts)
        return self.engaged[own.control] and not acts

    def names(self, *, with_crescendo: bool = False) -> tuple[str, ...]:
        """The list of stops that would bring this registration back."""
        states = self.engaged if with_crescendo else self.shown
        drawn = (knob for knob in self.stoplist.knobs if states[knob.control])
        shut = {gate for knob in drawn for gate, on in knob.gates.items() if states[gate] != on}
        names = []
        for index, knob in enumerate(self.stoplist.knobs):
            on, label = states[knob.control], self.stoplist.labels[index]
            unsaid = index in self.stoplist.standing and self._at_load[knob.control]
            unsaid |= index in self.stoplist.resting_drawn
            if on != unsaid or knob.control in shut:
                names.append(label if on else NOT + label)
        return (*names, *map(self.stoplist.label_of, states.borrowed))

    def names_in(self, choice: Choice) -> tuple[str, ...]:
        label_of = self.stoplist.label_of
        return tuple(label_of(own) if on else NOT + label_of(own) for own, on in choice.items())

    def known_of(self, names: Sequence[str]) -> Choice:
        """A stored list of stops, without those that the organ no longer has."""
        choice: dict[Drawable, bool] = {}
        for name in names:
            with suppress(WindchestError):
                choice |= self.stoplist.read(name)
        return choice

    def _pull(self, inputs: States, choice: Choice) -> None:
        borrowed = dict.fromkeys(inputs.borrowed, True)
        borrowed |= {own: on for own, on in choice.items() if isinstance(own, Borrowed)}
        inputs.borrowed = tuple(sorted(own for own, on in borrowed.items() if on))
        # A switch shared by two stops ends up drawn, unless it is itself named.
        for index, on in sorted(
            _knobs_in(choice), key=lambda own: (self._is_switch(own[0]), own[1])
        ):
            knob = self.stoplist.knobs[index]
            for control, state in (knob.draws if on else knob.retires).items():
                inputs[control] = state

    def _is_switch(self, knob: int) -> bool:
        return self.stoplist.knobs[knob].kind == "switch"

    def _resolved(self, inputs: States) -> States:
        return States(resolve(self._organ, inputs), inputs.borrowed)

    def _settle(self) -> None:
        self.shown = engaged = self._resolved(self._inputs)
        if self.crescendo:
            steps = self._steps or self._own_steps
            inputs = self._inputs.copy()
            for step in steps[: -(-self.crescendo * len(steps) // 127)]:
                self._pull(inputs, step)
            engaged = self._resolved(inputs)
        if engaged != self.engaged:
            self.engaged = engaged

    def draw(self, choice: Choice) -> None:
        self._pull(self._inputs, choice)
        self._settle()

    def toggle(self, knobs: Sequence[Drawable]) -> None:
        self.draw(dict.fromkeys(knobs, not all(map(self.is_drawn, knobs))))

    def draw_only(self, choice: Choice) -> None:
        """A whole registration. Gates that it does not name stand so that its stops speak."""
        self._inputs = States(self._defaults)
        for knob in (self.stoplist.knobs[index] for index, on in _knobs_in(choice) if on):
            for gate, state in knob.gates.items():
                self._inputs[gate] = state
        others = set(range(len(self.stoplist.knobs))) - self.stoplist.standing
        at_load = (knob for knob in others if self._at_load[self.stoplist.knobs[knob].control])
        self.draw({**self._at_rest({*at_load, *self.stoplist.resting_drawn}), **choice})

    def _at_rest(self, knobs: Iterable[Drawable]) -> dict[Drawable, bool]:
        """How these stand in a list of stops that does not name them."""
        return {knob: knob in self.stoplist.resting_drawn for knob in knobs}

    def standing(self) -> dict[Drawable, bool]:
        """The standing knobs that the player has moved."""
        knobs = self.stoplist.knobs
        moved = (
            i for i in self.stoplist.standing if self.is_drawn(i) != self._at_load[knobs[i].control]
        )
        return {knob: self.is_drawn(knob) for knob in moved}

    def usual(self) -> Choice:
        """What to draw when no stop is named: never silence."""
        if self._organ.registration:
            names = self._organ.registration
            return {knob: True for name in names for knob in self.stoplist.find(name)}
        knobs = self.stoplist.knobs
        at_load = [index for index, knob in enumerate(knobs) if self._at_load[knob.control]]
        return dict.fromkeys(completed(self.stoplist, at_load), True)

    def cancel(self) -> None:
        self._inputs.borrowed = ()
        for index, control in enumerate(self._organ.controls):
            if control.cancel_to is not None:
                self._inputs[index] = control.cancel_to
        self._settle()

    def set_crescendo(self, position: int) -> None:
        self.crescendo = position
        self._settle()

    def set_steps(self, steps: Sequence[Choice]) -> None:
        self._steps = steps
        self._settle()
