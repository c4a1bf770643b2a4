"""Where a MIDI file's bars and beats fall, numbered as a printed score numbers them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple


class Signature(NamedTuple):
    """A time signature: from `tick` on, a bar has `beats` notes of the value `unit`."""

    tick: int
    beats: int
    unit: int


class Place(NamedTuple):
    """A bar and a beat, both from 1. A pick-up is the end of bar 0. 6/8 has six beats."""

    bar: int
    beat: float = 1.0

    def __str__(self) -> str:
        beat = math.floor(self.beat * 1e4 + 1e-6) / 1e4  # Rounded up, it might leave the bar.
        return str(self.bar) if beat == 1 else f"{self.bar}:{beat:g}"


class _Span(NamedTuple):
    """A run of bars of one length. Its first may begin before the file does."""

    tick: float
    bar: int
    beats: int
    beat_ticks: float

    @property
    def bar_ticks(self) -> float:
        return self.beats * self.beat_ticks


@dataclass(frozen=True)
class Bars:
    """By default, 4/4 at 120 beats a minute, as in a file that says nothing."""

    signatures: tuple[Signature, ...] = ()
    quarter_ticks: float = 480
    seconds: Callable[[float], float] = lambda tick: tick / 960
    """From ticks, through the file's changes of tempo."""
    pickup_beats: float | None = None
    """None leaves it to the time signatures to show one."""

    def with_pickup(self, beats: float) -> "Bars":
        """Count again, for a file whose time signatures do not show its pick-up."""
        return replace(self, pickup_beats=beats)

    @property
    def first(self) -> int:
        """0 if there is a pick-up, else 1."""
        return self._spans[0].bar

    def beats_in(self, bar: int) -> int:
        return self._span_of(bar).beats

    def time_of(self, place: Place) -> float:
        """Give the time of a place. One before the file's start is at 0."""
        return self.seconds(max(round(self._tick_of(place)), 0))

    def place_at(self, time_s: float) -> Place:
        tick = self._tick_at(time_s)
        span = self._spans[max(bisect_right(self._spans, tick, key=lambda s: s.tick) - 1, 0)]
        bars, ticks = divmod(tick - span.tick, span.bar_ticks)
        return Place(span.bar + int(bars), 1 + ticks / span.beat_ticks)

    def phrase_start(self, bar: int, first_note_s: float) -> float:
        """Give the time of a phrase that leads into `bar` with the upbeat that the piece has."""
        upbeat = self._tick_of(Place(self.first_full_bar(first_note_s)))
        upbeat = max(upbeat - self._tick_at(first_note_s), 0)
        return self.seconds(max(self._tick_of(Place(bar)) - upbeat, 0))

    def first_full_bar(self, first_note_s: float) -> int:
        """Give the bar after any upbeat, which a sequencer writes as a bar of mostly rests."""
        bar, beat = self.place_at(first_note_s)
        return bar + (bar == 0 or beat - 1 >= self.beats_in(bar) / 2)

    def _span_of(self, bar: int) -> _Span:
        return self._spans[max(bisect_right(self._spans, bar, key=lambda span: span.bar) - 1, 0)]

    def _tick_of(self, place: Place) -> float:
        span = self._span_of(place.bar)
        bars, beats = place.bar - span.bar, place.beat - 1
        return span.tick + bars * span.bar_ticks + beats * span.beat_ticks

    def _tick_at(self, time_s: float) -> float:
        beyond = 1
        while self.seconds(beyond) <= time_s:
            beyond *= 2
        return max(bisect_right(range(beyond), time_s, key=self.seconds) - 1, 0)

    @cached_property
    def _spans(self) -> list[_Span]:
        first, *later = _without_split_bars(self._changes())
        pickup = 0.0
        if later and later[0].tick <= first.bar_ticks < later[0].bar_ticks:
            # Notation programs give a pick-up a time signature of its own.
            first, *later = later
            pickup = first.tick
        elif later and later[0].tick % (self.quarter_ticks / 4) == 0:
            pickup = later[0].tick % first.bar_ticks
        if self.pickup_beats is not None:
            pickup = self.pickup_beats * first.beat_ticks % first.bar_ticks
        start, number = (pickup - first.bar_ticks, 0) if pickup else (0, 1)
        spans = [first._replace(tick=start, bar=number)]
        for span in later:
            last = spans[-1]
            bars = math.ceil((span.tick - last.tick) / last.bar_ticks)
            spans.append(span._replace(bar=last.bar + bars))
        return spans

    def _changes(self) -> Iterable[_Span]:
        """Give each change of time signature, once, however many tracks repeat it."""
        by_tick = {0: (4, 4)} | {tick: (beats, unit) for tick, beats, unit in self.signatures}
        last = None
        for tick, (beats, unit) in sorted(by_tick.items()):
            if (beats, unit) != last:
                yield _Span(tick, 0, beats, 4 * self.quarter_ticks / unit)
            last = beats, unit


def _without_split_bars(changes: Iterable[_Span]) -> list[_Span]:
    """Join the two halves of a bar that a repeat sign or a hymn's line end has parted."""
    spans: list[_Span] = []
    for span in changes:
        if len(spans) >= 3:
            whole, first, second = spans[-3:]
            is_split = span.tick - first.tick == whole.bar_ticks
            if is_split and first.bar_ticks + second.bar_ticks == whole.bar_ticks:
                del spans[-2:]
        spans.append(span)
    return spans
