"""The drawstops and boxes of another program's recording, as the registrations that they make."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from synth.console.registration import Registration
from synth.console.stoplist import Stoplist
from synth.midi.cues import CouplerCue, SectionCue, StateCue


def _knobs(stoplist: Stoplist, control: int) -> list[int]:
    knobs = stoplist.knobs_of(control)
    if stoplist.organ.controls[control].logic == "input":
        return knobs
    # A computed stop is off while its ventil is, wherever its own knob stands.
    return [k for k in knobs if len(stoplist.knobs[k].parts) == 1 and not stoplist.knobs[k].gates]


def registrations(
    moves: Sequence[SectionCue | CouplerCue], stoplist: Stoplist
) -> Iterator[StateCue]:
    organ, registration = stoplist.organ, Registration(stoplist)
    registration.draw_only({})
    couplers: dict[object, list[int]] = {
        (c.source, c.destination, c.shift, c.kind): stoplist.knobs_of(c.control)[:1]
        for c in organ.couplers
    }
    added: set[int] = set()
    swell: dict[str, int] = {}
    if any(isinstance(m, SectionCue) and not organ.sections[m.section].enclosure for m in moves):
        yield StateCue(0.0, {"stops": []})
    for time_s, together in groupby(moves, key=lambda move: move.time_s):
        changes: dict[str, Any] = {}
        for move in together:
            if isinstance(move, CouplerCue):
                knobs = set(couplers.get(move.route, ()))
                added = added | knobs if move.value else added - knobs
            elif (section := organ.sections[move.section]).control is not None:
                registration.draw(dict.fromkeys(_knobs(stoplist, section.control), move.value > 0))
            else:
                changes["swell"] = swell = swell | {str(section.enclosure): move.value}
                continue
            changes["stops"] = None
        if "stops" in changes:
            changes["stops"] = [*registration.names(), *(stoplist.labels[k] for k in sorted(added))]
        yield StateCue(time_s, changes)
