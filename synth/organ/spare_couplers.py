"""The couplers that a set lacks, which a player may add."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from synth.organ.knobs import Knob
from synth.organ.model import Control, Coupler, Organ
from synth.organ.names import fold

MOST_DIVISIONS = 8


def _possible(organ: Organ) -> Iterator[tuple[str, Coupler]]:
    speaking = sorted({stop.division for stop in organ.stops if not stop.noise})[:MOST_DIVISIONS]
    played = [n for n, division in enumerate(organ.divisions) if division.keys][:MOST_DIVISIONS]
    for source, destination in product(played, speaking):
        keys, pipes = organ.divisions[source], organ.divisions[destination]
        plain, name = Coupler(0, source, destination), f"{pipes.name} to {keys.name}"
        if source == destination:
            yield f"{keys.name} Octave", replace(plain, shift=12)
            if not keys.is_pedal:
                yield f"{keys.name} Sub-octave", replace(plain, shift=-12)
        elif pipes.is_pedal:
            yield f"{name} Bass", replace(plain, kind="bass")
        else:
            yield name, plain
            yield f"{name} 4'", replace(plain, shift=12)
            if not keys.is_pedal:
                yield f"{name} 16'", replace(plain, shift=-12)
                yield f"{name} Melody", replace(plain, kind="melody")
    for division in (own for own in played if own in speaking):
        name = f"{organ.divisions[division].name} Unison Off"
        yield name, Coupler(0, division, division, kind="unison off")


def with_spare_couplers(organ: Organ, knobs: Sequence[Knob]) -> tuple[Organ, list[Knob]]:
    """The organ with all of them, and a hidden knob for each. None takes a name that it uses."""
    has = {(own.source, own.destination, own.shift, own.kind) for own in organ.couplers}
    taken = {fold(name) for k in knobs for name in (k.name, k.former_name, *k.aliases)}
    controls, couplers, spare = list(organ.controls), list(organ.couplers), []
    for name, new in _possible(organ):
        if (new.source, new.destination, new.shift, new.kind) not in has and fold(
            name
        ) not in taken:
            taken.add(fold(name))
            own = len(controls)
            controls.append(Control(name, new.source))
            couplers.append(replace(new, control=own))
            knob = Knob(name, new.source, "coupler", own, {own: True}, {own: False})
            spare.append(replace(knob, parts=(own,), hidden=True))
    return replace(organ, controls=tuple(controls), couplers=tuple(couplers)), spare
