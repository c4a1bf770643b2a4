"""An organ's drawknobs and swell boxes, by the names that players use."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from synth.errors import WindchestError
from synth.files.code_pages import ungarbled
from synth.organ.borrowing import Borrowed, name_of, read_borrowed, without_clauses
from synth.organ.engraving import plainly_named
from synth.organ.halves import with_halves
from synth.organ.inverted import with_inverted_knobs
from synth.organ.knobs import Knob, drawknobs
from synth.organ.model import Organ
from synth.organ.names import fold, suggestion
from synth.organ.roles import find_division, role
from synth.organ.spare_couplers import with_spare_couplers

ALL = "all"
NOT = "not "
Drawable = int | Borrowed
"""A knob, or a borrowed stop, which has none."""


class Stoplist:
    """Knobs are known by their index in `knobs`."""

    def __init__(self, organ: Organ) -> None:
        organ, own = with_inverted_knobs(organ, drawknobs(organ))
        own = plainly_named(organ, with_halves(organ, own))
        self.organ, spare = with_spare_couplers(organ, own)
        self.knobs = (*own, *spare)
        self.spare = range(len(own), len(self.knobs))
        """Couplers that the set lacks. They answer to their names, and show once they are added."""
        self._named: dict[str, list[int]] = defaultdict(list)
        self._aliased: dict[str, list[int]] = defaultdict(list)
        for index, knob in enumerate(self.knobs):
            for name in filter(None, (knob.name, knob.former_name)):
                self._named[fold(name)].append(index)
            for alias in knob.aliases:
                self._aliased[fold(alias)].append(index)
        self.labels = [self._label(knob) for knob in self.knobs]
        """The shortest name that means each knob alone."""
        self._labelled = {fold(label): [index] for index, label in enumerate(self.labels)}
        self.speaking = [index for index, knob in enumerate(self.knobs) if knob.kind == "stop"]
        self.standing = {i for i, knob in enumerate(self.knobs) if self._is_standing(knob)}
        """Knobs such as a blower's, which a list of stops leaves alone unless it names them."""
        self.resting_drawn = {i for i, k in enumerate(self.knobs) if k.inverted} - self.standing
        """Knobs such as "Unison", which a list of stops draws unless it says `not`."""
        self.box_names = _numbered_apart([box.name or "Swell" for box in organ.enclosures])
        self.box_owners = _box_owners(organ)
        self.measured_db: dict[int, float | None] = {}
        """How loud some stops are. Each is measured when a solo is first balanced with it."""

    def _label(self, knob: Knob) -> str:
        alone = len(self._named[fold(knob.name)]) == 1 and fold(knob.name) != ALL
        if alone or knob.division is None:
            return knob.name
        return f"{self.organ.divisions[knob.division].name}:{knob.name}"

    def _is_standing(self, knob: Knob) -> bool:
        control = self.organ.controls[knob.parts[0] if knob.parts else knob.control]
        built_in = control.default and control.cancel_to is not False
        return knob.kind == "switch" or (knob.kind != "stop" and built_in)

    def matches(self, name: str) -> list[int]:
        """The knobs that `Stop` or `Division:Stop` means. A bare name may mean several."""
        return self._matches(name) or self._matches(ungarbled(name, self.organ.code_page))

    def _matches(self, name: str) -> list[int]:
        folded = fold(name)
        if folded == ALL:
            return self.speaking
        found = self._labelled.get(folded) or self._named.get(folded) or self._aliased.get(folded)
        division_name, colon, own = name.partition(":")
        if found or not colon:
            return found or []
        try:
            division = find_division(self.organ, division_name.strip())
        except WindchestError:
            return []
        for table in (self._named, self._aliased):
            there = [i for i in table.get(fold(own), ()) if self.knobs[i].division == division]
            if there:
                return there
        return []

    def find(self, name: str) -> list[int]:
        if found := self.matches(name):
            return found
        if any(isinstance(own, Borrowed) for own in self._borrowed(name)):
            raise WindchestError(
                f'"{name[:80]}" is a borrowed stop. It is voiced with the stop that lends it, '
                "and a MIDI control can draw it only through a piston."
            )
        lent, clauses = without_clauses(name)
        if clauses and self.matches(lent):
            raise WindchestError(
                f'"{clauses.strip()[:80]}" is no way to borrow "{lent[:80]}". '
                'Write "on" and a division, "at" and a pitch, or "as celeste", in that order.'
            )
        hint = suggestion(name, self.labels[: self.spare.start])
        if ":" in name:
            divisions = self.organ.divisions
            full = [
                f"{divisions[k.division].name}:{k.name}"
                for k in self.knobs[: self.spare.start]
                if k.division is not None
            ]
            hint = suggestion(name, full)
        raise WindchestError(f'{self.organ.name} has no stop "{name[:80]}". {hint}')

    def knobs_of(self, control: int) -> list[int]:
        """The knobs that are this control, or that work it."""
        knobs = enumerate(self.knobs)
        return [index for index, knob in knobs if control in (knob.control, *knob.parts)]

    def drawables(self, name: str) -> Sequence[Drawable]:
        """Find the knobs that a name means, or the stops that it borrows."""
        return self.matches(name) or self._borrowed(name) or self.find(name)

    def _borrowed(self, name: str) -> Sequence[Drawable]:
        return read_borrowed(name, self.organ, self.knobs, self.matches)

    def label_of(self, own: Drawable) -> str:
        if isinstance(own, Borrowed):
            return name_of(own, self.organ, self.knobs[own.knob], self.labels[own.knob])
        return self.labels[own]

    def read(self, name: str) -> dict[Drawable, bool]:
        """What one entry of a list of stops asks for: `not Blower` retires a standing knob."""
        if name.lower().startswith(NOT) and not self.matches(name):
            return dict.fromkeys(self.drawables(name[len(NOT) :]), False)
        return dict.fromkeys(self.drawables(name), True)

    def knows(self, name: str) -> bool:
        """Tell whether a list of stops may have this entry."""
        with suppress(WindchestError):
            return bool(self.read(name))
        return False

    def spelled_out(self, name: str) -> list[str]:
        """Complete a name that is typed in part, if only one stop fits: "Gamba" for "Gamba 8'".

        A divided stop gives both its halves. A name that nothing fits is left as it is.
        """
        division, _, part = name.rpartition(":")
        if not fold(part) or self.knows(name):
            return [name]
        shown = [
            index
            for index, knob in enumerate(self.knobs)
            if not knob.hidden
            and (not division or index in self.matches(f"{division}:{knob.name}"))
        ]
        for most_skipped in (0, None):  # A name's beginning comes before its later words.
            found = [n for n in shown if _has_at_a_word(self.knobs[n].name, part, most_skipped)]
            labels = [self.labels[index] for index in found]
            if len(found) == 1 or (len(found) == 2 and self.knobs[found[0]].other_half == found[1]):
                return labels
            if found:
                raise WindchestError(
                    f'"{name[:80]}" fits several stops. Choose from: {", ".join(labels[:24])}.'
                )
        lent, clauses = without_clauses(name)
        return [own + clauses for own in self.spelled_out(lent)] if clauses else [name]

    def split(self, text: str) -> tuple[str, ...]:
        """Cut a comma-separated list, except at commas that are part of a name."""
        names: list[str] = []
        for piece in filter(str.strip, text.split(",")):
            if names and self.matches(f"{names[-1]},{piece}"):
                names[-1] += f",{piece}"
            else:
                names.append(piece)
        return tuple(name.strip() for name in names)

    def find_box(self, name: str) -> list[int]:
        """A swell box by its own name or its division's, or a fader, numbered after the boxes."""
        names = [*self.box_names, *(fader.enclosure.name for fader in self.organ.faders)]
        spellings = fold(name), fold(ungarbled(name, self.organ.code_page))
        if named := [i for i, own in enumerate(names) if fold(own) in spellings]:
            return named
        with suppress(WindchestError):
            boxes = self.boxes_of(find_division(self.organ, name))
            if boxes or self.organ.faders:  # Stored files may take a fader for a division's box.
                return boxes
        hint = suggestion(name, self.box_names)
        raise WindchestError(f'{self.organ.name} has no swell box "{name[:80]}". {hint}')

    def boxes_of(self, division: int) -> list[int]:
        return [box for box, owner in enumerate(self.box_owners) if owner == division]

    def main_box(self) -> list[int]:
        """What a swell pedal moves if nothing says otherwise."""
        named = [box for box, name in enumerate(self.box_names) if role(name) == "swell"]
        return (named or list(range(len(self.box_names))))[:1]


def _has_at_a_word(name: str, part: str, most_skipped: int | None) -> bool:
    pieces = name.split()
    starts = range(len(pieces))[: None if most_skipped is None else most_skipped + 1]
    return any(fold("".join(pieces[start:])).startswith(fold(part)) for start in starts)


def _numbered_apart(names: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    apart = []
    for name in names:
        seen[fold(name)] += 1
        apart.append(name if seen[fold(name)] == 1 else f"{name} ({seen[fold(name)]})")
    return apart


def _box_owners(organ: Organ) -> list[int | None]:
    """Each box belongs to the division that plays most of its pipes at their own pitch."""
    claims: list[Counter[int]] = [Counter() for _ in organ.enclosures]
    for stop in organ.stops if organ.enclosures else ():
        for key, pipes in stop.pipes.items():
            for pipe in (organ.pipes[index] for index in pipes):
                for box in organ.windchests[pipe.windchest].enclosures:
                    claims[box][stop.division] += 4 if pipe.key == key else 1
    return [max(claim, key=lambda d: (claim[d], d)) if claim else None for claim in claims]
