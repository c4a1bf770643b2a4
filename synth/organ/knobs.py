"""What a player can operate, whatever switches and logic lie behind it."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from synth.organ.logic import inputs_behind, musical_controls
from synth.organ.model import Family, Organ
from synth.organ.names import fold
from synth.organ.wiring import Setting, Wiring, compatible

KnobKind = Literal["stop", "coupler", "tremulant", "switch"]
Half = Literal["bass", "treble"]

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
    """The knob shows as drawn when this is on: its own switch, if it has one."""
    draws: Mapping[int, bool]
    retires: Mapping[int, bool]
    """The input controls to set to draw it, and to retire it."""
    stops: tuple[int, ...] = ()
    """The speaking stops that it brings."""
    feet: str = ""
    family: Family = "other"
    aliases: tuple[str, ...] = ()
    """Other names for it, such as its switch's. They need not be unique."""
    parts: tuple[int, ...] = ()
    """The controls of the stops, couplers or tremulants that it works."""
    gates: Mapping[int, bool] = field(default_factory=dict)
    """How ventils and their like must stand for it to act. Drawing it leaves them alone."""
    hidden: bool = False
    """It works only noises, or nothing. It answers to its name, but has no place on the jambs."""
    half: Half | None = None
    other_half: int | None = None
    """The knob that completes a divided stop."""
    former_name: str = ""
    """The definition's name for it, if that is not shown. It still means this knob alone."""
    inverted: bool = False
    """What it works is on while it is retired."""


class _Part(NamedTuple):
    kind: KnobKind
    division: int | None
    control: int
    stop: int | None = None


class _Wired(NamedTuple):
    part: _Part
    own: int
    """The input that is its drawstop."""
    draws: Setting
    retires: Setting


def drawknobs(organ: Organ) -> tuple[Knob, ...]:
    """Stops in the organ's order, then couplers, tremulants and the remaining switches."""
    labels = {
        part: (part.kind, part.division, fold(_stem(organ.controls[part.control].name)))
        for part in _parts(organ)
    }
    wiring = Wiring(organ, {part.control: label for part, label in labels.items()})
    variants: dict[Hashable, list[_Wired]] = defaultdict(list)
    for part, label in labels.items():
        own = wiring.own_input(part.control)
        if own is not None:  # Otherwise its logic never lets it on.
            draws = wiring.to_draw(part.control, own)
            retires = wiring.to_retire(part.control, own, draws)
            variants[label, own, draws[own]].append(_Wired(part, own, draws, retires))
    groups = _joined(list(variants.values()))
    sharing = Counter(group[0].own for group in groups)
    knobs = [_knob(organ, group, wiring, sharing[group[0].own] == 1) for group in groups]
    workers: dict[int, list[int]] = defaultdict(list)
    for position, group in enumerate(groups):
        workers[group[0].own].append(position)
    for index, control in enumerate(organ.controls):
        name, worked = _tidy(control.name), workers[index]
        if control.logic != "input" or any(fold(knobs[i].name) == fold(name) for i in worked):
            continue
        if len(worked) == 1 and (knob := knobs[worked[0]]).draws[index]:
            knobs[worked[0]] = replace(knob, aliases=tuple(filter(None, (*knob.aliases, name))))
        elif not any(index in knobs[i].parts for i in worked):
            on, off = {index: True}, {index: False}
            knobs.append(Knob(name, control.division, "switch", index, on, off))
    musical = inputs_behind(organ, musical_controls(organ))
    shown = [replace(knob, hidden=musical.isdisjoint(knob.draws)) for knob in knobs]
    return tuple(_named_apart(shown))


def _joined(groups: list[list[_Wired]]) -> list[list[_Wired]]:
    """Join what cannot be drawn apart, or differs only in following a tremulant."""
    tremulants = {group[0].own for group in groups if group[0].part.kind == "tremulant"}
    joined: dict[Hashable, list[_Wired]] = defaultdict(list)
    for group in groups:
        part, own, draws, retires = group[0]
        needs = {item for item in draws.items() if item[0] == own or item[0] not in tremulants}
        joined[part.kind, part.division, own, frozenset(needs), frozenset(retires.items())] += group
    return list(joined.values())


def _parts(organ: Organ) -> Iterator[_Part]:
    for index, stop in enumerate(organ.stops):
        if not stop.noise:
            yield _Part("stop", stop.division, stop.control, index)
    for coupler in organ.couplers:
        division = organ.controls[coupler.control].division
        yield _Part("coupler", coupler.source if division is None else division, coupler.control)
    for tremulant in organ.tremulants:
        yield _Part("tremulant", organ.controls[tremulant.control].division, tremulant.control)


def _knob(organ: Organ, group: list[_Wired], wiring: Wiring, has_own_switch: bool) -> Knob:
    lead, own, draws, retires = min(group, key=lambda wired: sum(wired.draws.values()))
    control = lead.control
    # Alternatives, such as plain and tremulant ranks, leave the choice to the other switch.
    for other in (wired.draws for wired in group):
        if draws[own] and not compatible(draws, other):
            draws = {source: on for source, on in draws.items() if other.get(source, on) == on}
            control = own
    gates = {
        source: on
        for source, on in draws.items()
        if source != own and (has_own_switch or wiring.serves_more(source, own))
    }
    draws = {source: on for source, on in draws.items() if source not in gates}
    retires = {source: on for source, on in retires.items() if source not in gates}
    if (draws, retires) == ({own: True}, {own: False}):
        control = own
    names = [organ.controls[wired.part.control].name for wired in group]
    name = _tidy(_shared_name(names, organ.controls[own].name))
    names += [alias for wired in group for alias in organ.controls[wired.part.control].aliases]
    others = {fold(other): _tidy(other) for other in names}
    aliases = tuple(other for folded, other in others.items() if folded not in ("", fold(name)))
    parts = tuple(dict.fromkeys([lead.control, *(wired.part.control for wired in group)]))
    knob = Knob(name, lead.division, lead.kind, control, draws, retires)
    knob = replace(knob, aliases=aliases, parts=parts, gates=gates)
    if lead.stop is None:
        return knob
    stops = tuple(sorted(wired.part.stop for wired in group if wired.part.stop is not None))
    stop = organ.stops[lead.stop]
    return replace(knob, stops=stops, feet=stop.feet, family=stop.family)


def _stem(name: str) -> str:
    """A name without the words that mark a half or a variant of a stop."""
    return _PART.sub(" ", name)


def _shared_name(names: list[str], switch_name: str) -> str:
    """The parts' own name if they are halves or variants of one stop, else their switch's."""
    if len(set(map(fold, names))) == 1:
        return names[0] if fold(names[0]) else switch_name
    stems = list(map(_stem, names))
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
