"""The parts of a MIDI file, and what their names and notes reveal."""

import re
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean, median

from synth.midi.notes import Note
from synth.midi.reading import Track
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.organ.roles import Role, numbered_manual, role, words

LOW_C = 36
"""The lowest key of an ordinary manual or pedalboard."""
MIN_EVIDENCE_NOTES = 8
"""Fewer notes than this show no pattern."""

_TOP_PEDAL_KEY = 67
TOGETHER_S = 0.04
LEGATO_S = 0.12
_CHURCH_ORGAN_PROGRAM = 19
_HANDS = frozenset(
    "rh lh right left hand hands upper lower rechts links rechte linke droite gauche destra "  # noqa: SIM905
    "sinistra md mg manual manuals manuale manuaal manuel man".split()
)
_ORGANS = frozenset({"organ", "orgel", "orgue", "organo"})
_DRUMS = re.compile(r"drum(s|kit|set)?|per[ck]uss?ion[ie]?s?|schlagzeug|batteri[ae]|hihat|snare")


@dataclass(eq=False)
class Part:
    """The notes of one channel in one track, in order of their starts."""

    track: int
    channel: int
    label: Track
    notes: list[Note]
    division: int | None = None
    """None until it is chosen, and for good if the part is left out."""
    is_settled: bool = False
    """The user or a recording named the division."""
    shift: int = 0
    remark: str = ""
    lent_to_pedal: list[tuple[Note, int]] = field(default_factory=list)
    """Notes that the pedal plays too, or instead, each with its key there."""

    @cached_property
    def keys(self) -> list[int]:
        return sorted(note.key for note in self.notes)

    @cached_property
    def mean_key(self) -> float:
        return fmean(self.keys)

    @cached_property
    def name_words(self) -> list[str]:
        return words(self.label.name) + words(self.label.instrument)

    @cached_property
    def role(self) -> Role | None:
        if any(role(word) == "pedal" for word in self.name_words):
            return "pedal" if self.share_within(range(_TOP_PEDAL_KEY + 1)) >= 0.8 else None
        # As an instrument, "choir" is General MIDI's singers.
        by_instrument = role(self.label.instrument)
        return role(self.label.name) or (by_instrument if by_instrument != "choir" else None)

    @cached_property
    def is_single_line(self) -> bool:
        chords = sum(
            second.start_s - first.start_s < TOGETHER_S or second.end_s <= first.end_s
            for first, second in pairwise(self.notes)
        )
        return chords <= 0.2 * len(self.notes)

    @property
    def holds_no_second_voice(self) -> bool:
        held = sum(a.end_s - b.start_s > LEGATO_S for a, b in pairwise(self.notes))
        return self.is_single_line and held <= 0.1 * len(self.notes)

    @property
    def is_for_hands(self) -> bool:
        return fold(self.label.name).rstrip(":") in _HANDS or not _HANDS.isdisjoint(self.name_words)

    @property
    def suits_feet(self) -> bool:
        is_low = self.keys[-1] <= _TOP_PEDAL_KEY and self.mean_key < 55
        return is_low and self.is_single_line and not self.is_for_hands

    @property
    def is_named_drums(self) -> bool:
        return any(map(_DRUMS.fullmatch, self.name_words))

    @property
    def is_plainly_organ(self) -> bool:
        if self.is_named_drums or "hat" in self.name_words:  # As in "Pedal hi-hat".
            return False
        if self.role or not _ORGANS.union({"manual"}).isdisjoint(self.name_words):
            return True
        held_s = median(note.end_s - note.start_s for note in self.notes)
        return self.notes[0].program == _CHURCH_ORGAN_PROGRAM and held_s > 0.15

    def shares_instrument(self, other: "Part") -> bool:
        """Whether the two are staves of one instrument, as a notation program exports them."""
        names = zip(self.label, other.label, strict=True)
        return self.channel == other.channel or any(own and own == its for own, its in names)

    def crosses(self, other: "Part") -> bool:
        """Whether each of two single lines sounds, more than once, above the other."""
        starts_s = [note.start_s for note in other.notes]
        above = below = 0
        for note in self.notes:
            against = other.notes[bisect_left(starts_s, note.start_s + TOGETHER_S) - 1]
            if against.start_s - TOGETHER_S <= note.start_s < against.end_s:
                above += note.key > against.key
                below += note.key < against.key
        return min(above, below) >= 2

    def share_within(self, keys: range, shift: int = 0) -> float:
        first, last = (bisect_left(self.keys, key - shift) for key in (keys.start, keys.stop))
        return (last - first) / len(self.keys)

    def beyond_doubling(self, other: "Part", interval: int) -> list[Note] | None:
        """If this is `other` moved by `interval`, the few notes of its own; else None."""
        own = []
        for note in self.notes:
            starts = other._starts_s.get(note.key - interval, ())
            at = bisect_left(starts, note.start_s - TOGETHER_S)
            if at == len(starts) or starts[at] > note.start_s + TOGETHER_S:
                own.append(note)
                if len(own) > 0.1 * len(self.notes):
                    return None
        return own

    @cached_property
    def _starts_s(self) -> dict[int, list[float]]:
        starts = defaultdict(list)
        for note in self.notes:
            starts[note.key].append(note.start_s)
        return starts


def division_named(organ: Organ, name: str) -> int | None:
    """The division whose own name or number a track bears, alone or among other words."""
    own = [fold(division.name) for division in organ.divisions]
    if name and fold(name) in own:
        return own.index(fold(name))
    if any(letter.isalpha() for letter in name):
        numbered = numbered_manual(organ, name.rstrip(":"))
        if numbered is not None:
            return numbered
    spaced = f" {' '.join(words(name))} "
    found = [
        (at, -len(own[index]), index)
        for index, division in enumerate(organ.divisions)
        if len(own[index]) > 2 and (at := spaced.find(f" {' '.join(words(division.name))} ")) >= 0
    ]
    return min(found)[-1] if found else None


def hymn_bass(notes: list[Note], pedal_keys: range) -> list[Note]:
    """The lowest voice, if this is slow harmony in three or more parts throughout."""
    bass: list[Note] = []
    sounding: list[Note] = []
    chords = full_chords = 0
    in_order = sorted(notes, key=lambda note: note.start_s)
    for start_s, struck in groupby(in_order, key=lambda note: note.start_s):
        sounding = [note for note in sounding if note.end_s > start_s + TOGETHER_S] + list(struck)
        if len(sounding) > 8:
            return []
        chords += 1
        full_chords += len(sounding) >= 3
        lowest = min(sounding, key=lambda note: note.key)
        if lowest.start_s == start_s:
            bass.append(lowest)
    is_clear = (
        len(bass) >= 2 * MIN_EVIDENCE_NOTES
        and full_chords >= 0.95 * chords
        and len({note.key for note in bass}) >= 5
        and all(note.key in pedal_keys and note.key <= 62 for note in bass)
        and median(note.end_s - note.start_s for note in bass) >= 0.3
    )
    return bass if is_clear else []
