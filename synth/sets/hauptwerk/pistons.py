"""Reversible pistons, and the combinations that a set ships with stops on them. Most are empty."""

from collections import Counter
from collections.abc import Iterator, Sequence

from synth.organ.model import Division, Piston
from synth.sets.hauptwerk import records
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.linkages import TOGGLES, action
from synth.sets.hauptwerk.switches import Network

_GENERAL, _DIVISIONAL = 2, 3


def read_pistons(
    database: Database, network: Network, divisions: Sequence[Division], owners: dict[int, int]
) -> Iterator[Piston]:
    """`owners` gives the division of each control that is a drawstop."""
    terms = network.terms

    def control(switch: int) -> int | None:
        knob = terms.lead(network.term(switch))
        return None if knob is None else terms.made(knob)

    elements = database.grouped(records.CombinationElement, "combination")
    counts: Counter[int | None] = Counter()
    for combination in sorted(database.all(records.Combination), key=lambda own: own.kind):
        hundred, number = divmod(combination.kind, 100)
        if combination.kind not in (_GENERAL, _DIVISIONAL) and not (0 < hundred < 9 and number):
            continue
        stored = (
            (control(e.switch), e.engaged != e.inverts) for e in elements.pop(combination.id, ())
        )
        sets = {index: on for index, on in stored if index is not None}
        if any(sets.values()):
            own = Counter(owners[index] for index in sets if index in owners)
            is_general = combination.kind == _GENERAL or hundred == 1 or not own
            division = None if is_general else own.most_common(1)[0][0]
            counts[division] = number = max(number if hundred else 0, counts[division] + 1)
            name = str(number) if division is None else f"{divisions[division].name} {number}"
            yield Piston(name, sets, division=division)
    toggled = (link for link in network.links if action(link) == TOGGLES)
    for index in dict.fromkeys(control(link.destination) for link in toggled):
        if index is not None:
            yield Piston(terms.controls[index].name or f"Reversible {index}", toggles=index)
