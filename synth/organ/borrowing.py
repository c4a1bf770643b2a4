"""Stops that a player borrows: to another division, at another octave, or as a celeste."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.errors import WindchestError
from synth.organ.knobs import Knob
from synth.organ.logic import resolve
from synth.organ.model import Organ
from synth.organ.roles import find_division
from synth.organ.stopnames import guess_feet, length_of

MOST_OCTAVES = 3
_WORDS = re.compile(r"\s(on|at|as)\s", re.IGNORECASE)
_CLAUSES = re.compile(
    r"(?:\s+on\s+(?P<division>.+?))?(?:\s+at\s+(?P<feet>[\d¼-¾⅐-⅞].*?))?"
    r"(?P<celeste>\s+as\s+(?:a\s+)?c[eé]leste)?\s*",
    re.IGNORECASE,
)
_BEATS_HZ = 1.6
"""Of a celeste at middle C. They double in two octaves, as a tuner lays them."""
_MOST_CENTS = 15


class Borrowed(NamedTuple):
    """A stop's pipes, played from the keys of `division`."""

    knob: int
    stops: tuple[int, ...]
    """Those that the knob brings by itself: not the ranks recorded with a tremulant too."""
    division: int
    octaves: int = 0
    celeste: bool = False
    """It sounds copies of them that are tuned sharp, to beat with the stop itself."""


def _feet(knob: Knob) -> Fraction:
    """A mixture counts as an 8′, as it does on an octave coupler."""
    return length_of(knob.feet) or Fraction(8)


def _written(feet: Fraction) -> str:
    return " ".join(str(part) for part in divmod(feet, 1) if part) + "'"


def name_of(borrowed: Borrowed, organ: Organ, knob: Knob, label: str) -> str:
    """Write it as a list of stops has it: "Trumpet 8' on Pedal at 4'"."""
    if borrowed.division != knob.division:
        label += f" on {organ.divisions[borrowed.division].name}"
    if borrowed.octaves:
        label += f" at {_written(_feet(knob) / Fraction(2) ** borrowed.octaves)}"
    return label + " as celeste" * borrowed.celeste


def without_clauses(name: str) -> tuple[str, str]:
    """Part "Trumpet on Pedal" into "Trumpet" and " on Pedal"."""
    word = _WORDS.search(name)
    return (name[: word.start()], name[word.start() :]) if word else (name, "")


def read_borrowed(
    name: str, organ: Organ, knobs: Sequence[Knob], matches: Callable[[str], list[int]]
) -> list[Borrowed | int]:
    """Read such a name, or give nothing if it is none. A stop as it stands is given as its knob."""
    for word in _WORDS.finditer(name[:300]):
        stops = [index for index in matches(name[: word.start()]) if knobs[index].kind == "stop"]
        if stops and (clauses := _CLAUSES.fullmatch(name[:300], word.start())):
            return [_borrowed(organ, index, knobs[index], clauses) for index in stops]
    return []


def _brought_by(organ: Organ, knob: Knob) -> tuple[int, ...]:
    moved = {**knob.gates, **knob.draws}
    states = resolve(organ, [moved.get(n, own.default) for n, own in enumerate(organ.controls)])
    return tuple(stop for stop in knob.stops if states[organ.stops[stop].control])


def _borrowed(organ: Organ, index: int, knob: Knob, clauses: re.Match[str]) -> Borrowed | int:
    home, octaves = organ.stops[knob.stops[0]].division, 0
    division = find_division(organ, clauses["division"]) if clauses["division"] else home
    if clauses["feet"]:
        steps = range(-MOST_OCTAVES, MOST_OCTAVES + 1)
        pitches = {_feet(knob) / Fraction(2) ** step: step for step in steps}
        if (feet := length_of(guess_feet(clauses["feet"]))) not in pitches:
            near = " or ".join(_written(_feet(knob) * factor) for factor in (2, Fraction(1, 2)))
            raise WindchestError(
                f'"{knob.name}" cannot be borrowed at {clauses["feet"][:20]}. '
                f"Move it by up to {MOST_OCTAVES} octaves, as to {near}."
            )
        octaves = pitches[feet]
    stops = _brought_by(organ, knob)
    borrowed = Borrowed(index, stops, division, octaves, bool(clauses["celeste"]))
    keys = {key - 12 * octaves for stop in knob.stops for key in organ.stops[stop].pipes}
    if keys.isdisjoint(organ.divisions[division].keys):
        raise WindchestError(
            f'"{knob.name}" has no pipes for the keys of {organ.divisions[division].name} at that '
            "pitch. Borrow it at another."
        )
    return index if borrowed == Borrowed(index, stops, home) else borrowed


def with_celeste_pipes(organ: Organ) -> Organ:
    """Describe the organ to the engine: after its pipes, a copy of each that a celeste can sound.

    A copy is its pipe's twin, so it takes no memory for samples and no share of the wind supply.
    """
    count = len(organ.pipes)
    copies = (
        pipe if pipe.twin is not None else replace(pipe, twin=index)
        for index, pipe in enumerate(organ.pipes)
    )
    stops = tuple(
        replace(s, pipes={key: (*own, *(p + count for p in own)) for key, own in s.pipes.items()})
        for s in organ.stops
    )
    return replace(organ, pipes=(*organ.pipes, *copies), stops=stops)


def celeste_ratios(organ: Organ) -> NDArray[np.float64]:
    """Give the factor by which the copy of each pipe is sharp."""
    notes = np.array([pipe.key + 12 * log2((pipe.harmonic or 8) / 8) for pipe in organ.pipes])
    from_middle_c = 2 ** ((np.clip(notes, 0, 127) - 60) / 12)
    sharper = 1 + _BEATS_HZ / (261.6 * np.sqrt(from_middle_c))
    return np.asarray(np.minimum(sharper, 2 ** (_MOST_CENTS / 1200)))
