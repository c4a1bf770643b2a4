"""What a player can operate, whatever switches and logic lie behind it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from synth.organ.model import Family, Organ
from synth.organ.names import fold
from synth.organ.wiring import Wiring, compatible

KnobKind = Literal["stop", "coupler", "tremulant", "switch"]

_BROKEN_WORD = re.compile(r"(?<=[^\W\d_])- +(?=[a-zà-ÿ])")
_PART = re.compile(
    r"\b(trem\w*|bass?|basse|treble|dis[ck]ant|desc?ant|dessus|front|rear|direct|diffuse|surround"
    r"|close|distant|dry|wet|left|right|normal)\b|[()\[\],]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Knob:
    """A drawstop. No two share a division and a folded name."""

    name: str
    division: int | None
    kind: KnobKind
    control: int
    """The knob shows as drawn when this control, which may be computed, is on."""
    draws: Mapping[int, bool]
    retires: Mapping[int, bool]
    """The input controls to set to draw it, and to retire it."""
    stops: tuple[int, ...] = ()
    """The speaking stops that it brings."""
    feet: str = ""
    family: Family = "other"
    aliases: tuple[str, ...] = ()
    """Other names for it, such as its switch's. They need not be unique."""


class _Part(NamedTuple):
    kind: KnobKind
    division: int | None
    control: int
    stop: int | None = None


def drawknobs(organ: Organ) -> tuple[Knob, ...]:
    """Stops in the organ's order, then couplers, tremulants and the remaining switches."""
    parts = list(_parts(organ))
    wiring = Wiring(organ, (part.control for part in parts))
    groups: dict[tuple[KnobKind, int | None, int], list[_Part]] = defaultdict(list)
    for part in parts:
        own = wiring.own_input(part.control)
        if own is not None:  # Otherwise it is wired permanently on or off.
            groups[part.kind, part.division, own].append(part)
    knobs = [_knob(organ, wiring, group, own) for (_, _, own), group in groups.items()]
    claimed = {own for _, _, own in groups}
    knobs += [
        Knob(_tidy(control.name), control.division, "switch", index, {index: True}, {index: False})
        for index, control in enumerate(organ.controls)
        if control.logic == "input" and index not in claimed
    ]
    return tuple(_named_apart(knobs))


def _parts(organ: Organ) -> Iterator[_Part]:
    for index, stop in enumerate(organ.stops):
        if not stop.noise:
            yield _Part("stop", stop.division, stop.control, index)
    for coupler in organ.couplers:
        division = organ.controls[coupler.control].division
        yield _Part("coupler", coupler.source if division is None else division, coupler.control)
    for tremulant in organ.tremulants:
        yield _Part("tremulant", organ.controls[tremulant.control].division, tremulant.control)


def _knob(organ: Organ, wiring: Wiring, parts: list[_Part], own: int) -> Knob:
    """One knob for all the parts that a single input works."""
    controls = organ.controls
    ways = {part.control: wiring.to_draw(part.control, own) for part in parts}
    lead = min(parts, key=lambda part: sum(ways[part.control].values()))
    draws = ways[lead.control]
    retires = wiring.to_retire(lead.control, own)
    # Alternatives, such as plain and tremulant ranks, leave the choice to the other switch.
    for way in ways.values():
        if not compatible(draws, way) and way[own] == draws[own]:
            draws = {source: on for source, on in draws.items() if way.get(source, on) == on}
            retires = {own: not draws[own]}
    control = lead.control if draws == ways[lead.control] or not draws[own] else own
    names = [controls[part.control].name for part in (lead, *parts)]
    name = _tidy(_shared_name(names, controls[own].name))
    others = {fold(other): _tidy(other) for other in (*names, controls[own].name)}
    aliases = tuple(other for folded, other in others.items() if folded not in ("", fold(name)))
    knob = Knob(name, lead.division, lead.kind, control, draws, retires, aliases=aliases)
    if lead.stop is None:
        return knob
    stops = tuple(part.stop for part in parts if part.stop is not None)
    stop = organ.stops[lead.stop]
    return replace(knob, stops=stops, feet=stop.feet, family=stop.family)


def _shared_name(names: list[str], switch_name: str) -> str:
    """The parts' own name if they are halves or variants of one stop, else their switch's."""
    if len(set(map(fold, names))) == 1:
        return names[0] if fold(names[0]) else switch_name
    stems = [_PART.sub(" ", name) for name in names]
    if len(set(map(fold, stems))) == 1 and any(map(str.isalpha, stems[0])):
        return stems[0]
    return switch_name if fold(switch_name) else names[0]


def _tidy(name: str) -> str:
    """Mend words that were broken to fit on a knob, as in "Contre- basse"."""
    return " ".join(_BROKEN_WORD.sub("", name).split())


def _named_apart(knobs: list[Knob]) -> Iterator[Knob]:
    written = {(knob.division, fold(knob.name)) for knob in knobs}
    taken: set[tuple[int | None, str]] = set()
    numbers: dict[tuple[int | None, str], int] = {}
    for knob in knobs:
        stem = name = knob.name if fold(knob.name) else knob.kind.capitalize()
        key = first = (knob.division, fold(name))
        while key in taken or (name != knob.name and key in written):
            numbers[first] = numbers.get(first, 1) + 1
            name = f"{stem} ({numbers[first]})"
            key = (knob.division, fold(name))
        taken.add(key)
        yield replace(knob, name=name)
