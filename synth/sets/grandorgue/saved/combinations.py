"""The generals, divisionals and sequencer of a `.cmb` file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from synth.organ.model import Coupler, CouplerKind, Organ, Piston
from synth.sets.grandorgue.definition import Definition, Section
from synth.sets.grandorgue.saved.file import SavedFile

GENERALS_IN_A_BANK, DIVISIONALS_IN_A_BANK = 50, 10
_FIRST_UNBANKED_DIVISIONAL = 100
_BANKS_SINCE = 3, 9
_COUNTS = {
    "Stop": "NumberOfStops",
    "Coupler": "NumberOfCouplers",
    "Tremulant": "NumberOfTremulants",
    "Switch": "NumberOfSwitches",
    "DivisionalCoupler": "NumberOfDivisionalCouplers",
}
_PANEL: tuple[tuple[int, CouplerKind], ...] = (
    *((-12, "normal"), (0, "normal"), (12, "normal")),
    *((0, "bass"), (0, "melody")),
)
"""After a manual's own couplers come these, from GrandOrgue's panels, to each manual in turn."""


@dataclass
class Combination:
    sets: dict[int, bool] = field(default_factory=dict)
    """Controls. Those that it does not list stay as they are."""
    couplers: list[Coupler] = field(default_factory=list)
    """Those of GrandOrgue's panels that it draws. They have no control."""
    strays: int = 0
    """How many things it draws that the organ lacks, such as a coupler manual's couplers."""


class Place(NamedTuple):
    division: int | None
    """None for a general."""
    number: int


class Combinations(NamedTuple):
    banks: dict[int, dict[Place, Combination]]
    """From 0, which is bank A."""
    own: dict[str, Combination]
    """Those of the set's own pistons that differ from its definition, by name."""
    sequencer: dict[int, Combination]
    """By the number that GrandOrgue shows."""


class CombinationReader:
    def __init__(self, organ: Organ) -> None:
        self._organ = organ
        self.divisions = {
            int(name[6:]): part.division
            for name, part in organ.sections.items()
            if name[:-3] == "manual" and part.division is not None
        }

    def _entries(
        self, section: Section, owner: int | None
    ) -> Iterator[tuple[str, int | None, int]]:
        """Each one's kind, its manual if it is counted by manual, and its signed position."""
        for kind, count_key in _COUNTS.items():
            for key in section.keys(f"{kind}Number" if owner is None else kind, count_key, 9999):
                manual, manual_key = owner, key.replace("Number", "Manual")
                if owner is None and kind in ("Stop", "Coupler"):
                    manual = section.integer(manual_key, 0, 999)
                elif owner is None:
                    manual = section.optional(manual_key, 999)
                yield kind.lower(), manual, section.integer(key, -999, 999)

    def _panel_coupler(self, manual: int, position: int) -> Coupler | None:
        own = sum(name.startswith(f"manual{manual:03}/coupler") for name in self._organ.sections)
        destination, which = divmod(position - own - 1, len(_PANEL))
        if manual not in self.divisions or not 0 <= destination < len(self.divisions):
            return None
        source, (shift, kind) = self.divisions[manual], _PANEL[which]
        is_off = (source, 0, "normal") == (destination, shift, kind)
        return Coupler(-1, source, destination, shift, "unison off" if is_off else kind)

    def read(self, section: Section, owner: int | None = None) -> Combination | None:
        """A divisional has the number of its manual as `owner`. None if it was never set."""
        entries = list(self._entries(section, owner))
        return self.of(entries) if entries else None

    def of(self, entries: Iterable[tuple[str, int | None, int]]) -> Combination:
        """Make a combination of entries such as `_entries` gives."""
        found = Combination()
        for kind, manual, position in entries:
            within = "" if manual is None else f"manual{manual:03}/"
            part = self._organ.sections.get(f"{within}{kind}{abs(position):03}")
            if part and part.control is not None:
                if self._organ.controls[part.control].logic == "input":
                    found.sets[part.control] = position > 0
            elif position > 0:
                is_coupler = kind == "coupler" and manual is not None
                if coupler := is_coupler and self._panel_coupler(manual or 0, position):
                    found.couplers.append(coupler)
                else:
                    found.strays += 1
        return found


def _own_pistons(
    definition: Definition, organ: Organ, divisions: dict[int, int]
) -> Iterator[tuple[str, int | None, Piston]]:
    """Each one's section and manual."""
    for manual, division in ((None, None), *divisions.items()):
        pistons = (p for p in organ.pistons if p.division == division and p.toggles is None)
        lister = definition.find(f"Manual{manual or 0:03}")
        for position, piston in enumerate(pistons, 1):
            if manual is None:
                yield f"General{position:03}", None, piston
            elif lister:
                number = lister.integer(f"Divisional{position:03}", 0, 999)
                yield f"Divisional{number:03}", manual, piston


def read_combinations(file: SavedFile, definition: Definition, organ: Organ) -> Combinations:
    reader = CombinationReader(organ)
    banks: dict[int, dict[Place, Combination]] = defaultdict(dict)
    for (number,), section in file.numbered(r"SetterGeneral(\d{3,4})"):
        if number and (found := reader.read(section)):
            bank, place = divmod(number - 1, GENERALS_IN_A_BANK)
            banks[bank][Place(None, place + 1)] = found
    has_banks = file.version >= _BANKS_SINCE or bool(file.named(r"Setter\d{3}DivisionalBank"))
    for (manual, number), section in file.numbered(r"Setter(\d{3})Divisional(\d{3})"):
        if manual in reader.divisions and (found := reader.read(section, manual)):
            counted = number if has_banks else number % _FIRST_UNBANKED_DIVISIONAL
            bank, place = divmod(counted, DIVISIONALS_IN_A_BANK)
            banks[bank][Place(reader.divisions[manual], place + 1)] = found
    own = {}
    for name, owner, piston in _own_pistons(definition, organ, reader.divisions):
        saved = file.find(name)
        if saved and (found := reader.read(saved, owner)) and found != Combination({**piston.sets}):
            own[piston.name] = found
    steps = {n - 1: reader.read(step) for (n,), step in file.numbered(r"FrameGeneral(\d{3,4})")}
    sequencer = {number: step for number, step in steps.items() if step}
    return Combinations(dict(sorted(banks.items())), own, sequencer)
