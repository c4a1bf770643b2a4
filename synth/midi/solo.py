"""Giving a file's tune to a solo stop, and the rest to its accompaniment."""

from dataclasses import replace
from statistics import median
from typing import NamedTuple

from synth.midi.notes import Note
from synth.midi.parts import LEGATO_S, TOGETHER_S, Part

_WIDEST_FALL = 9
"""In semitones below the tune's middle. A lower top note is an inner part, heard in a rest."""


class Solo(NamedTuple):
    """Two divisions."""

    tune: int
    accompaniment: int


def top_line(notes: list[Note]) -> list[Note]:
    """Follow the highest voice. A note under one that is still held is not part of it."""
    in_order = sorted(notes, key=lambda note: note.start_s)
    line: list[Note] = []
    first = 0
    while first < len(in_order):
        last = first + 1
        while (
            last < len(in_order) and in_order[last].start_s < in_order[first].start_s + TOGETHER_S
        ):
            last += 1
        top = max(in_order[first:last], key=lambda note: (note.key, note.end_s))
        overlap_s = min(LEGATO_S, (top.end_s - top.start_s) / 2)
        if not line or top.key >= line[-1].key or line[-1].end_s <= top.start_s + overlap_s:
            line.append(top)
        first = last
    middle = median(note.key for note in line) if line else 0

    def is_inner(place: int) -> bool:
        note, before = line[place], line[max(place - 1, 0)]
        return note.key < middle - _WIDEST_FALL and (not place or before.key - note.key > 4)

    place = 0
    while place < len(line):
        if is_inner(place):
            del line[place]
        else:
            place += 1
    return line


def with_tune_apart(hands: list[Part], solo: Solo) -> list[Part]:
    """Share these parts between the two divisions, and give any part that is split off.

    The highest part is the tune if it is one line. Otherwise its top notes are.
    """
    for part in hands:
        part.division = solo.accompaniment
    if not (sounding := [part for part in hands if part.notes]):
        return []
    highest = max(sounding, key=lambda part: median(note.key for note in top_line(part.notes)))
    line = highest.notes if highest.holds_no_second_voice else top_line(highest.notes)
    if len(line) == len(highest.notes):
        highest.division, highest.remark = solo.tune, "as the solo"
        return []
    taken = set(map(id, line))
    highest.notes = [note for note in highest.notes if id(note) not in taken]
    remark = "its top line, as the solo"
    return [replace(highest, notes=line, division=solo.tune, remark=remark, lent_to_pedal=[])]
