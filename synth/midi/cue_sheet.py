"""Typed commands at places in the music, from a MIDI file's markers or from a cue file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decimal, decode_text
from synth.midi.bars import Bars, Place
from synth.midi.reading import CUE_MARK, MAX_CUES, Score

MAX_BYTES = 1 << 20

_SLACK_S = 0.01
"""A file ends on its last barline, or a tick after it."""
_NUMBER = r"[0-9]{1,4}(?:[.,][0-9]{1,9})?"
_GAP = r"(?:\s|;|,(?![0-9]))[\s;,]*"
_LINE = re.compile(rf"([0-9]{{1,6}})(?: ?: ?({_NUMBER}))?{_GAP}(?:{CUE_MARK})?(.+)", re.IGNORECASE)
_PICKUP = re.compile(rf"pick-?up[\s;,]+({_NUMBER})", re.IGNORECASE)
_TYPESET = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\t": " "})


class CueFile(NamedTuple):
    name: str
    lines: Sequence[str]


class TypedCue(NamedTuple):
    time_s: float
    text: str
    where: str
    """Its bar, and any file and line, as a message begins."""
    may_be_prose: bool = False
    """A text such as "Organ: Silbermann, 1735" need not be meant for Windchest."""


class CueSheet(NamedTuple):
    cues: Sequence[TypedCue] = ()
    """In order of time."""
    bars: Bars = Bars()

    def line(self, time_s: float, text: str) -> str:
        """Write a cue as a cue file has it."""
        place = self.bars.place_at(time_s)
        is_after_pickup = place == Place(1) and time_s > 0
        return f"{'1:1' if is_after_pickup else place!s:<8} {text}"

    def lines(self, more: Sequence[tuple[float, str]] = ()) -> list[str]:
        """Write it as a cue file, with `more` times and commands among its own."""
        beats = self.bars.pickup_beats
        cues = sorted([*(cue[:2] for cue in self.cues), *more], key=lambda cue: cue[0])
        pickup = [] if beats is None else [f"pickup {beats:g}"]
        return pickup + [self.line(*cue) for cue in cues]


def read_cue_file(path: Path) -> CueFile:
    return CueFile(
        str(path), decode_text(read_small_file(path, "cue file", MAX_BYTES)).splitlines()
    )


def listed(faults: Sequence[object], most: int = 10) -> str:
    """Write what is wrong with cues, one to a line."""
    more = [f"…and {len(faults) - most} more."] if len(faults) > most else []
    return "\n".join([*map(str, faults[:most]), *more])


def _tidied(text: str) -> str:
    return " ".join(text.translate(_TYPESET).split())


def from_markers(score: Score) -> CueSheet:
    cues = [
        TypedCue(
            time_s,
            _tidied(text[len(CUE_MARK) :]),
            f"The cue in bar {score.bars.place_at(time_s)}",
            may_be_prose=not text.startswith(CUE_MARK),
        )
        # Some programs repeat a marker in every track.
        for time_s, text in dict.fromkeys(score.markers)
    ]
    return CueSheet(cues, score.bars)


def from_file(file: CueFile, score: Score) -> CueSheet:
    """Place a file's cues in the score. What they say is not yet checked."""
    bars, placed, wrong = score.bars, [], {}
    for number, line in enumerate(map(_tidied, file.lines), 1):
        if pickup := _PICKUP.fullmatch(line):
            bars = bars.with_pickup(decimal(pickup[1]))
        elif found := _LINE.fullmatch(line):
            placed.append((int(found[1]), found[2], found[3].strip(), number))
        elif line and not line.startswith("#"):
            wrong[number] = (
                f'"{line[:60]}" is no cue. Write a bar and a command, as in 17 +Trumpet, '
                "or a bar, a beat and a command, as in 24:3 piston 6."
            )
        if len(placed) > MAX_CUES:
            raise WindchestError(f"{file.name}: it is beyond the limit of {MAX_CUES:,} cues.")
    last_bar, cues = bars.place_at(score.length_s - _SLACK_S).bar, []
    has_pickup_cue = any(bar == 0 for bar, *_ in placed)
    for bar, beat, text, number in placed:
        place = Place(bar, decimal(beat or "1"))
        if bar < bars.first or bars.time_of(Place(bar)) > score.length_s:
            wrong[number] = f"there is no bar {bar}. The piece has bars {bars.first} to {last_bar}."
        elif not 1 <= place.beat < bars.beats_in(bar) + 1:
            wrong[number] = f"bar {bar} has no beat {beat}. It has {bars.beats_in(bar)}, from 1."
        else:
            # Whoever registers bar 1 means its upbeat too.
            is_opening = bar == 1 and not (beat or has_pickup_cue)
            where = f"{file.name}, line {number}, bar {place}"
            cues.append(TypedCue(0 if is_opening else bars.time_of(place), text, where))
    if wrong:
        raise WindchestError(listed([f"{file.name}, line {n}: {wrong[n]}" for n in sorted(wrong)]))
    return CueSheet(sorted(cues, key=lambda cue: cue.time_s), bars)
