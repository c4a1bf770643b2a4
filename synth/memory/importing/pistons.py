"""Banks become memory levels, and the sequencer or a piece's combinations a service list."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase

from synth.console.registration import GENERAL, Registration
from synth.console.stoplist import Stoplist
from synth.memory.importing.report import Report, counted, some
from synth.memory.levels import LEVELS, Level
from synth.memory.organ_memory import OrganMemory
from synth.memory.services import Service, Step
from synth.organ.logic import resolve
from synth.organ.model import Coupler, Piston
from synth.organ.names import fold
from synth.preset.model import Names
from synth.preset.values import MAX_ITEMS
from synth.sets.grandorgue.saved.combinations import Combination, Combinations, Place
from synth.sets.grandorgue.saved.piece import Piece

PARTIAL = "Left alone there, but retired here:"
NO_COUPLER = "A coupler of GrandOrgue's panels that Windchest cannot add, in"
NOISES = "Switches that work only noises, which are in the mixer here, in"
STRAY = "Coupler manuals, or stops that this organ lacks, in"


def _route(coupler: Coupler) -> tuple[object, ...]:
    return coupler.source, coupler.destination, coupler.shift, coupler.kind


class _Translator:
    """From controls to the names of knobs."""

    def __init__(self, stoplist: Stoplist) -> None:
        self._stoplist, self._organ = stoplist, stoplist.organ
        self.registration = Registration(stoplist)
        self._at_load = list(map(self.registration.is_drawn, range(len(stoplist.knobs))))
        self.registration.draw(dict.fromkeys(range(len(stoplist.knobs)), True))
        self._couplers = {
            _route(coupler): knobs[0]
            for coupler in reversed(self._organ.couplers)
            if (knobs := stoplist.knobs_of(coupler.control))
        }
        self.remarks: dict[str, list[str]] = defaultdict(list)

    def name_of(self, place: Place) -> str:
        if place.division is not None:
            return f"{self._organ.divisions[place.division].name} {place.number}"
        at_place = self.registration.generals[place.number - 1 : place.number]
        return next((name for name in at_place if not name.isdecimal()), str(place.number))

    def stops_of(self, combination: Combination, piston: Piston, where: str) -> Names:
        sets, stoplist = combination.sets, self._stoplist
        controls = enumerate(self._organ.controls)
        states = resolve(self._organ, [sets.get(index, own.default) for index, own in controls])
        # By the piston, unless it names them.
        retired = {own for own in self.registration.taken_by(piston) if isinstance(own, int)}
        listed = {
            index: states[knob.control]
            for index, knob in enumerate(stoplist.knobs)
            if knob.draws.keys() & sets.keys()
        }
        noises = {knob for knob in stoplist.standing & listed.keys() if stoplist.knobs[knob].hidden}
        moves_noises = any(listed[knob] != self._at_load[knob] for knob in noises)
        listed = {knob: on for knob, on in listed.items() if knob not in noises}
        choice = {knob: on for knob, on in listed.items() if on or knob not in retired}
        couplers = [self._couplers.get(_route(coupler)) for coupler in combination.couplers]
        choice |= {knob: True for knob in couplers if knob is not None}
        unlisted = [k for k in sorted(retired - listed.keys()) if not stoplist.knobs[k].hidden]
        for remark, holds in (
            (f"{PARTIAL} {some([stoplist.labels[knob] for knob in unlisted], 4)}, in", unlisted),
            (NO_COUPLER, None in couplers),
            (NOISES, moves_noises),
            (STRAY, combination.strays),
        ):
            if holds:
                self.remarks[remark].append(where)
        return self.registration.names_in(dict(choice.items()))

    def tell(self, report: Report) -> None:
        for remark, places in self.remarks.items():
            lines = report.altered if remark.startswith(PARTIAL) else report.left
            lines.append(f"{remark} {some(places)}")

    def pistons_of(self, named: Mapping[str, Combination], where: str) -> dict[str, Names]:
        return {
            name: self.stops_of(own, self.registration.piston_for(name), f"{name} of {where}")
            for name, own in named.items()
        }


def _unused(name: str, taken: Iterable[str]) -> str:
    folded = set(map(fold, taken))
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(own for own in names if fold(own) not in folded)


def _unnumbered(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def _bring_levels(
    levels: Mapping[str, dict[str, Names]], memory: OrganMemory, report: Report
) -> None:
    known = memory.levels.used
    free = iter([number for number in range(LEVELS[0], LEVELS[1] + 1) if number not in known])
    for source, pistons in levels.items():
        what = f"{counted(len(pistons), 'piston')} ({some(list(pistons), 60)})"
        alike = (n for n, level in known.items() if pistons.items() <= level.pistons.items())
        if number := next(alike, None):
            del known[number]
            report.there.append(f"Memory level {number}, for {source}: {what}")
        elif number := next(free, None):
            taken = (level.name for level in memory.levels.used.values())
            memory.levels[number] = Level(_unused(f"GrandOrgue {source}", taken), pistons=pistons)
            report.brought.append(f'Memory level {number}, "{memory.levels[number].name}": {what}')
        else:
            report.left.append(f"{what} of {source}: no memory level is free")


def _bring_list(
    service: Service, known: Sequence[Service], memory: OrganMemory, report: Report
) -> None:
    """It is there already if one of the `known` lists has the same stops."""
    for first in range(0, len(service.steps), MAX_ITEMS):
        steps = service.steps[first : first + MAX_ITEMS]
        what, stops = counted(len(steps), "step"), [step.stops for step in steps]
        if alike := [own for own in known if [step.stops for step in own.steps] == stops]:
            report.there.append(f'Service list "{alike[0].name}": {what}')
        elif len(memory.services) >= MAX_ITEMS:
            report.left.append(f'"{service.name}": the organ has no room for another list')
        else:
            name = _unused(service.name, (own.name for own in memory.services))
            memory.replace_service(None, Service(name, steps))
            report.brought.append(f'Service list "{name}": {what}')


def bring_piece(piece: Piece, stoplist: Stoplist, memory: OrganMemory, report: Report) -> None:
    translator = _Translator(stoplist)
    for name, combinations in piece.lists.items():
        steps = tuple(
            Step(label, translator.stops_of(own, GENERAL, f"step {number} of {name}"))
            for number, (label, own) in enumerate(combinations, 1)
        )
        # Two pieces may well share a registration, and each wants its list.
        namesakes = [own for own in memory.services if name in (own.name, _unnumbered(own.name))]
        _bring_list(Service(name, steps), namesakes, memory, report)
    translator.tell(report)


def bring_combinations(
    combinations: Combinations, stoplist: Stoplist, memory: OrganMemory, report: Report
) -> None:
    translator = _Translator(stoplist)
    sources = {"own pistons": combinations.own} if combinations.own else {}
    for bank, pistons in combinations.banks.items():
        name = f"bank {ascii_uppercase[bank : bank + 1] or bank + 1}"
        sources[name] = {translator.name_of(place): own for place, own in pistons.items()}
    levels = {name: translator.pistons_of(pistons, name) for name, pistons in sources.items()}
    _bring_levels(levels, memory, report)
    steps = tuple(
        Step(f"{number:03}", translator.stops_of(own, GENERAL, f"step {number:03}"))
        for number, own in combinations.sequencer.items()
    )
    _bring_list(Service("GrandOrgue sequencer", steps), memory.services, memory, report)
    translator.tell(report)
