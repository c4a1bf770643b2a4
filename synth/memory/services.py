"""Service lists: the registrations of a service or a recital, in the order that they are needed."""

from dataclasses import dataclass, replace
from typing import Annotated

from synth.errors import WindchestError
from synth.preset.model import Names
from synth.preset.values import MAX_ITEMS, whole_in

Semitones = Annotated[int, whole_in(-12, 12)]


@dataclass(frozen=True)
class Step:
    label: str = ""
    stops: Names = ()
    transpose: Semitones = 0
    """Added to the transposer's."""


@dataclass(frozen=True)
class Service:
    """Steps are numbered from 1."""

    name: str = ""
    steps: tuple[Step, ...] = ()

    def step(self, number: int) -> Step:
        if not 1 <= number <= len(self.steps):
            raise WindchestError(f'"{self.name}" has no step {number}. It has {len(self.steps)}.')
        return self.steps[number - 1]

    def inserted(self, number: int, step: Step) -> "Service":
        if len(self.steps) >= MAX_ITEMS:
            raise WindchestError(f"A list holds {MAX_ITEMS} steps at most. Begin another.")
        return replace(self, steps=(*self.steps[: number - 1], step, *self.steps[number - 1 :]))

    def without(self, number: int) -> "Service":
        self.step(number)
        return replace(self, steps=self.steps[: number - 1] + self.steps[number:])

    def changed(self, number: int, step: Step) -> "Service":
        return self.without(number).inserted(number, step)

    def moved(self, number: int, to: int) -> "Service":
        self.step(to)
        return self.without(number).inserted(to, self.step(number))
