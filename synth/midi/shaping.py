"""Reshaping a piece for singing: its tempo, an introduction, verses, and a broader last line."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from synth.errors import WindchestError
from synth.midi.bars import Bars
from synth.midi.cues import Cue, KeyCue, MessageCue
from synth.midi.reading import MAX_EVENTS, MAX_LENGTH_S

TEMPOS = 0.25, 4.0
MAX_VERSES = 99
MAX_BREATH_S = 30
MAX_BARS = 999

_EARLY_S = 0.03
"""A played note may come this much before the beat that it belongs to."""
_ALL_NOTES_OFF = 123


@dataclass(frozen=True)
class Shape:
    """How a piece is to be played. By default, as it is written."""

    tempo: float = 1.0
    """A factor: 0.9 is a tenth slower."""
    verses: int = 1
    breath_s: float = 1.0
    """The silence between verses and after the introduction, whatever the tempo."""
    introduction_bars: int = 0
    introduction_from: Literal["first", "last"] = "last"
    broaden_to: float = 1.0
    """The share of the tempo to which the last verse's last line gradually slows."""
    last_line_bars: int = 4

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("tempo", self.tempo, *TEMPOS),
            ("number of verses", self.verses, 1, MAX_VERSES),
            ("breath, in seconds,", self.breath_s, 0, MAX_BREATH_S),
            ("introduction, in bars,", self.introduction_bars, 0, MAX_BARS),
            ("last line's tempo", self.broaden_to, TEMPOS[0], 1),
            ("last line, in bars,", self.last_line_bars, 1, MAX_BARS),
        ):
            if not low <= value <= high:
                raise WindchestError(f"The {name} must be from {low:g} to {high:g}, not {value}.")


AS_WRITTEN = Shape()


class Passage(NamedTuple):
    """The introduction or a verse, from its first note's start to its last note's end."""

    verse: int
    """From 1; the introduction is 0."""
    start_s: float
    end_s: float
    written_start_s: float
    written_end_s: float
    played_time: Callable[[float], float]
    """From a time in the file to the time at which this passage plays it."""


class Shaped(NamedTuple):
    cues: Sequence[Cue]
    length_s: float
    passages: tuple[Passage, ...]


def reshape(cues: Sequence[Cue], length_s: float, bars: Bars, shape: Shape) -> Shaped:
    """Play `cues`, which are in order of time, in another shape.

    No key is down between two passages. Each begins with the cues that precede it in the file,
    so stops and boxes that the file sets at its start are set again for every verse.
    """
    strikes_s = [cue.time_s for cue in cues if strikes(cue)]
    if not strikes_s:
        scaled = [cue._replace(time_s=cue.time_s / shape.tempo) for cue in cues]
        return Shaped(scaled, length_s / shape.tempo, ())
    first_s, last_s = strikes_s[0], strikes_s[-1]
    end_s = max((c.time_s for c in cues if _lifts(c) and c.time_s > last_s), default=length_s)
    passages = tuple(_passages(shape, bars, first_s, last_s, end_s))
    if shape == AS_WRITTEN:
        return Shaped(cues, length_s, passages)
    played_s = passages[-1].played_time(length_s)
    if played_s > MAX_LENGTH_S or len(cues) * len(passages) > 2 * MAX_EVENTS:
        raise WindchestError(
            f"Played so, the piece is beyond the limit of {MAX_LENGTH_S // 3600} hours and "
            f"{MAX_EVENTS:,} notes. Ask for fewer verses, or a faster tempo."
        )
    played: list[Cue] = []
    for before, passage in zip((None, *passages), passages, strict=False):
        earliest_s = stop_change_time(before, passage)
        played += _cues_of(passage, cues, earliest_s, is_last=passage is passages[-1])
    return Shaped(played, played_s, passages)


def stop_change_time(before: Passage | None, passage: Passage) -> float:
    """Give a time late in the breath, as the last chord's pipes are still closing early in it."""
    return (before.end_s + 3 * passage.start_s) / 4 if before else 0.0


def _passages(
    shape: Shape, bars: Bars, first_s: float, last_s: float, end_s: float
) -> Iterator[Passage]:
    """`first_s` and `last_s` are when the first and last notes start."""
    first_bar, last_bar = bars.first_full_bar(first_s + _EARLY_S), bars.place_at(last_s).bar
    last_bar += bars.phrase_start(last_bar + 1, first_s) <= last_s + _EARLY_S

    def phrase(bar: int) -> float:
        if bar <= first_bar:
            return first_s
        return end_s if bar > last_bar else bars.phrase_start(bar, first_s)

    stretches = [(verse, first_s, end_s) for verse in range(1, shape.verses + 1)]
    if (count := shape.introduction_bars) and shape.introduction_from == "first":
        stretches.insert(0, (0, first_s, phrase(first_bar + count)))
    elif count:
        stretches.insert(0, (0, phrase(last_bar + 1 - count), end_s))
    start_s, line_s = first_s / shape.tempo, phrase(last_bar + 1 - shape.last_line_bars)
    for verse, from_s, to_s in stretches:
        slowing = 1 / shape.broaden_to - 1 if verse == shape.verses else 0
        clock = _clock(start_s - from_s / shape.tempo, shape.tempo, slowing, line_s, end_s)
        yield Passage(verse, clock(from_s), clock(to_s), from_s, to_s, clock)
        start_s = clock(to_s) + shape.breath_s


def _clock(
    offset_s: float, tempo: float, slowing: float, line_s: float, end_s: float
) -> Callable[[float], float]:
    """From `line_s` to `end_s` the beats lengthen evenly, until they are `slowing` longer."""

    def played_time(time_s: float) -> float:
        into_s = min(time_s, end_s) - line_s
        added_s = slowing * into_s**2 / (2 * (end_s - line_s)) if into_s > 0 else 0
        return offset_s + (time_s + added_s) / tempo

    return played_time


def _cues_of(passage: Passage, cues: Sequence[Cue], earliest_s: float, is_last: bool) -> list[Cue]:
    from_s, to_s = passage.written_start_s, passage.written_end_s
    # What an introduction cuts into or cuts short would otherwise be a blip.
    begins_s = from_s + _EARLY_S if passage.verse == 0 else -math.inf
    ends_s = to_s - _EARLY_S if passage.verse == 0 else math.inf
    played: list[Cue] = []
    down: dict[object, Cue] = {}
    has_begun = False
    for cue in cues:
        if cue.time_s >= to_s and not is_last:
            break
        if cue.time_s >= ends_s and strikes(cue):
            continue
        if not has_begun and cue.time_s >= begins_s:
            played += [held._replace(time_s=passage.start_s) for held in down.values()]
            has_begun = True
        if strikes(cue):
            down[_key(cue)] = cue
        elif _lifts(cue) and down.pop(_key(cue), None) is None:
            continue
        if has_begun or not (strikes(cue) or _lifts(cue)):
            time_s = passage.played_time(cue.time_s)
            time_s = time_s if has_begun else min(time_s, passage.start_s)
            played.append(cue._replace(time_s=max(time_s, earliest_s)))
    if not has_begun:
        played += [held._replace(time_s=passage.start_s) for held in down.values()]
    return played if is_last else played + _lifted(down, cues, passage.end_s)


def _lifted(down: dict[object, Cue], cues: Sequence[Cue], time_s: float) -> list[Cue]:
    """Lift the keys that are down, and silence the channels that go to a preset's bindings."""
    keys = [KeyCue(time_s, c.division, c.key, 0) for c in down.values() if isinstance(c, KeyCue)]
    channels = sorted({c.data[0] & 15 for c in cues if isinstance(c, MessageCue) and c.strikes})
    offs = [MessageCue(time_s, bytes([0xB0 | channel, _ALL_NOTES_OFF, 0])) for channel in channels]
    return [*keys, *offs]


def strikes(cue: Cue) -> bool:
    return isinstance(cue, KeyCue | MessageCue) and cue.strikes


def _lifts(cue: Cue) -> bool:
    is_bound_note = isinstance(cue, MessageCue) and cue.data[0] & 0xF0 in (0x80, 0x90)
    return (isinstance(cue, KeyCue) or is_bound_note) and not strikes(cue)


def _key(cue: Cue) -> object:
    if isinstance(cue, MessageCue):
        return "channel", cue.data[0] & 15, cue.data[1]
    return cue[1:3]
