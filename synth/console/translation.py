"""Carrying a registration from one organ to another, as a visiting organist does."""

from collections.abc import Iterable

from synth.console.stoplist import Stoplist, is_celeste
from synth.organ.knobs import Knob
from synth.organ.roles import division_for, role

_STAND_INS = {
    "principal": ("principal", "other", "flute", "string"),
    "flute": ("flute", "other", "principal"),
    "string": ("string", "other", "flute"),
    "mutation": ("mutation",),
}


def _counterpart(division: int | None, source: Stoplist, target: Stoplist) -> int | None:
    part = None if division is None else role(source.organ.divisions[division].name)
    return division_for(target.organ, part) if part else None


def _route(knob: Knob, stoplist: Stoplist) -> tuple[int, int, int] | None:
    couplers = (c for c in stoplist.organ.couplers if c.control == knob.control)
    return next(((c.source, c.destination, c.shift) for c in couplers if c.kind == "normal"), None)


def _candidates(knob: Knob, source: Stoplist, target: Stoplist) -> list[int]:
    """The knobs that could stand for `knob`, the best first."""
    alike = [index for index, other in enumerate(target.knobs) if other.kind == knob.kind]
    if route := _route(knob, source):
        wanted = (*(_counterpart(end, source, target) for end in route[:2]), route[2])
        return [index for index in alike if _route(target.knobs[index], target) == wanted]
    division = _counterpart(knob.division, source, target)
    families = _STAND_INS.get(knob.family, (knob.family,))
    found = []
    for index in alike:
        other = target.knobs[index]
        suits = other.family in families and (other.feet == knob.feet or knob.family == "mixture")
        if suits and other.division == division and is_celeste(other) == is_celeste(knob):
            found.append(index)
    return sorted(found, key=lambda index: families.index(target.knobs[index].family))


def translated(names: Iterable[str], source: Stoplist, target: Stoplist) -> tuple[str, ...]:
    """The nearest stops of `target`, by division, family and pitch. Some may have none."""
    chosen: list[int] = []
    for name in names:
        for index in source.find(name):
            candidates = _candidates(source.knobs[index], source, target)
            chosen += [candidate for candidate in candidates if candidate not in chosen][:1]
    if not any(target.knobs[index].kind == "stop" for index in chosen):
        chosen += target.usual()
    return tuple(target.labels[index] for index in chosen)
