"""Service lists: the registrations of a service or a recital, in the order that they are needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from synth.errors import WindchestError
from synth.midi.shaping import MAX_BARS, MAX_BREATH_S, MAX_VERSES, TEMPOS
from synth.preset.model import Names
from synth.preset.values import MAX_ITEMS, number_in, whole_in

Semitones = Annotated[int, whole_in(-12, 12)]


@dataclass(frozen=True)
class Music:
    """A MIDI file of the library, and how it is played."""

    file: str
    tempo: Annotated[float, number_in(*TEMPOS)] = 1.0
    introduction_bars: Annotated[int, whole_in(0, MAX_BARS)] = 0
    introduction_from: Literal["first", "last"] = "last"
    verses: Annotated[int, whole_in(1, MAX_VERSES)] = 1
    breath_s: Annotated[float, number_in(0, MAX_BREATH_S)] = 1.0
    broaden: bool = False
    """The last verse's last line."""
    verse_stops: Mapping[str, Names] = field(default_factory=dict)
    """By the verse's number. The introduction's is 0."""


@dataclass(frozen=True)
class Step:
    label: str = ""
    stops: Names = ()
    transpose: Semitones = 0
    """Added to the transposer's."""
    music: Music | None = None

    @property
    def title(self) -> str:
        return self.label or (self.music.file if self.music else "")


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
