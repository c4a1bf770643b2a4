"""A registration apart from any organ: the kinds of stop in each part, and what it is for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from synth.console.fitting.palette import UNISON, Palette, Register, likely_loudness_db, register_of
from synth.console.stoplist import NOT
from synth.organ.borrowing import Borrowed
from synth.organ.model import CouplerKind
from synth.organ.roles import Role, division_for, role
from synth.organ.stopnames import guess_feet, guess_timbre
from synth.organ.timbres import TRAITS, Ensemble

Part = Role | int
"""A division by its role, or by its index if it has none."""
LEAD_DB = 3.0
"""A solo is heard as one if it stands this far above its accompaniment."""
_ROLES: tuple[Role, ...] = ("pedal", "great", "swell", "choir")


class Link(NamedTuple):
    """A coupler."""

    name: str
    keys: Part
    pipes: Part
    shift: int = 0
    kind: CouplerKind = "normal"


class Loan(NamedTuple):
    """What a borrowed stop was made from, and how."""

    lent: Register
    octaves: int
    celeste: bool


@dataclass
class Scheme:
    stops: dict[Part, list[Register]] = field(default_factory=lambda: defaultdict(list))
    links: list[Link] = field(default_factory=list)
    loans: dict[Register, Loan] = field(default_factory=dict)
    """Those of the stops that were borrowed."""
    tremulants: dict[Part, str] = field(default_factory=dict)
    """The parts that are shaken, each with its tremulant's name."""
    others: list[str] = field(default_factory=list)
    """What only a namesake can stand for."""
    solo: Part | None = None
    ensemble: Ensemble | None = None

    @property
    def manuals(self) -> list[Part]:
        return [part for part, stops in self.stops.items() if stops and part != "pedal"]

    def can_lead(self, part: Part | None) -> bool:
        """Tell whether a part could be heard as a solo: it is not far softer than all the rest."""
        if part is None or not self.stops.get(part):
            return False
        others = [likely_loudness_db(self.stops[own]) for own in self.manuals if own != part]
        return likely_loudness_db(self.stops[part]) >= min(others, default=-99) - LEAD_DB


def part_of(palette: Palette, division: int) -> Part:
    return next((own for own in _ROLES if division_for(palette.organ, own) == division), division)


def scheme_on(palette: Palette, names: Iterable[str]) -> Scheme:
    """Read a list of stops on the organ that it was written for. It passes over unknown names."""
    scheme, stoplist, organ = Scheme(), palette.stoplist, palette.organ
    drawn: dict[int, None] = {}
    for name in names:
        for own, on in stoplist.read(name).items() if stoplist.knows(name) else ():
            if isinstance(own, Borrowed):
                lent = palette.register(own.knob)
                feet = lent.feet and lent.feet / Fraction(2) ** own.octaves
                wanted = lent._replace(feet=feet, name=name)
                wanted = wanted._replace(timbre="celeste") if own.celeste else wanted
                scheme.stops[part_of(palette, own.division)].append(wanted)
                scheme.loans[wanted] = Loan(lent, own.octaves, own.celeste)
            elif on and stoplist.knobs[own].kind != "switch":
                drawn[own] = None
            else:
                scheme.others.append(name)
    for division, registers in enumerate(palette.divisions):
        own_stops = [register for register in registers if drawn.keys() & set(register.knobs)]
        scheme.stops[part_of(palette, division)] += own_stops
    for index in drawn:
        knob, label = stoplist.knobs[index], stoplist.labels[index]
        if coupler := next((c for c in organ.couplers if c.control in knob.parts), None):
            keys, pipes = part_of(palette, coupler.source), part_of(palette, coupler.destination)
            scheme.links.append(Link(label, keys, pipes, coupler.shift, coupler.kind))
        elif knob.kind == "tremulant":
            for division, registers in enumerate(palette.divisions):
                if index in tremulants_of(palette, registers):
                    scheme.tremulants[part_of(palette, division)] = label
    blending = [r for own in palette.divisions for r in own if TRAITS[r.timbre].blends]
    has_all = all(drawn.keys() & set(register.knobs) for register in blending)
    if has_all and any(register.family in ("mixture", "reed") for register in blending):
        scheme.ensemble = "full"
    scheme.solo = _evident_solo(scheme)
    return scheme


def scheme_by_names(names: Iterable[str]) -> Scheme:
    """Read a list of stops from its words alone, as its organ is no longer there."""
    scheme = Scheme()
    for name in names:
        division, _, own = name.rpartition(":")
        register = register_of(guess_timbre(own), guess_feet(own), name)
        keys, pipes = (role(end) for end in own.partition(" to ")[::-2])
        if keys and pipes:
            scheme.links.append(Link(name, keys, pipes))
        elif register.timbre == "unknown" or name.lower().startswith(NOT):
            scheme.others.append(name)
        else:
            is_bass = register.timbre != "percussion" and (register.feet or 0) > UNISON
            scheme.stops[role(division or own) or ("pedal" if is_bass else "great")].append(
                register
            )
    scheme.solo = _evident_solo(scheme)
    return scheme


def tremulants_of(palette: Palette, registers: Iterable[Register]) -> list[int]:
    """Find the knobs of the tremulants that shake these stops."""
    organ, knobs = palette.organ, palette.stoplist.knobs
    own = [knobs[index] for register in registers for index in register.knobs]
    stops = [organ.stops[stop] for knob in own for stop in knob.stops]
    chests = {organ.pipes[p].windchest for s in stops for pipes in s.pipes.values() for p in pipes}
    controls = {organ.tremulants[n].control for c in chests for n in organ.windchests[c].tremulants}
    return [i for i, knob in enumerate(knobs) if not knob.hidden and controls & set(knob.parts)]


def _evident_solo(scheme: Scheme) -> Part | None:
    """Find an uncoupled reed or cornet that stands against flues on the other manuals."""
    if scheme.ensemble or any(link.keys not in ("pedal", link.pipes) for link in scheme.links):
        return None
    timbres = {part: {own.timbre for own in scheme.stops[part]} for part in scheme.manuals}
    coloured = [
        part
        for part, own in timbres.items()
        if own & {"cornet", "sesquialtera", "tierce"}
        or any(TRAITS[timbre].family == "reed" for timbre in own)
    ]
    if len(coloured) != 1 or any("mixture" in own for own in timbres.values()):
        return None
    others = [likely_loudness_db(scheme.stops[part]) for part in timbres if part != coloured[0]]
    stands_out = others and likely_loudness_db(scheme.stops[coloured[0]]) >= min(others) + LEAD_DB
    return coloured[0] if stands_out else None
