"""Laying out which loudspeakers each slider reaches, as the engine's records."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.engine import records
from synth.engine.constants import MOST_CHANNELS, MOST_LANES, SPAN, UNUSED
from synth.engine.memory import Arena, aligned, fill
from synth.engine.wiring import Wiring

Place = tuple[int, int]
"""The channels, from 0, of a sound's left and right. For one loudspeaker they are the same."""
FIRST_TWO: tuple[Place, ...] = ((0, 1),)


class Rule(NamedTuple):
    """These stops, as heard from this perspective, take turns at `places`. None is any."""

    stops: Collection[int] | None
    perspective: int | None
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Outputs:
    channels: int = 2
    rules: tuple[Rule, ...] = ()
    """The last that fits counts."""
    room: tuple[Place, ...] = FIRST_TWO
    subwoofers: tuple[int, ...] = ()
    subwoofer_hz: float = 80.0
    subwoofer_db: float = 0.0
    subwoofer_takes_bass: bool = False

    def places_of(self, stop: int, perspectives: Collection[int]) -> tuple[Place, ...]:
        for stops, perspective, places in reversed(self.rules):
            if (stops is None or stop in stops) and perspective in (None, *perspectives):
                return places
        return FIRST_TWO

    @property
    def places(self) -> list[Place]:
        """Those of the room and of the rules."""
        return [*self.room, *(place for rule in self.rules for place in rule.places)]

    def sides(self) -> list[tuple[float, float]]:
        """Each channel's share in the left and the right of a fold-down.

        A subwoofer gives back only the bass that it took from the other channels.
        """
        lefts, rights = (set(side) for side in zip(*self.places, strict=True))
        sides = [(float(n in lefts), float(n in rights)) for n in range(self.channels)]
        if self.subwoofer_takes_bass and self.subwoofers:
            share = 10 ** (-self.subwoofer_db / 20)
            sides[max(self.subwoofers)] = share, share
        return sides


class Routing:
    """For one engine. A feed is one chest's share of one place, and a plug leads a slider to it.

    A spread slider has a copy for each further place: its lanes.
    """

    def __init__(self, wiring: Wiring, outputs: Outputs, rate: int) -> None:
        assert outputs.channels <= MOST_CHANNELS  # Compiled code checks no bounds.
        assert all(len(rule.places) <= MOST_LANES for rule in outputs.rules)
        self.channels, self.sides = outputs.channels, outputs.sides()
        self._arena, rows = Arena(), aligned(1, records.ROUTING)
        self.address, record = self._arena.keep(rows), rows[0]
        fill(record, plain=outputs == Outputs(), channels=self.channels)
        fill(record, sides=UNUSED)
        for channel in {*outputs.subwoofers, *(side for own in outputs.places for side in own)}:
            record["sides"][2 * channel : 2 * channel + 2] = self.sides[channel]
        fill(record, **self._feeds(wiring, outputs))
        room_gain = 1 / math.sqrt(len(outputs.room))
        fill(record, room=self._places(outputs.room, room_gain), room_count=len(outputs.room))
        fill(record, speakers=self._arena.zeros(self.channels * SPAN))
        fill(record, subwoofers=self._arena.copy(outputs.subwoofers, np.int32))
        fill(
            record, subwoofer_count=len(outputs.subwoofers), takes_bass=outputs.subwoofer_takes_bass
        )
        fill(record, subwoofer_gain=10 ** (outputs.subwoofer_db / 20))
        fill(record, crossover_states=self._arena.zeros(4 * (1 + self.channels), np.float64))
        fill(record, crossover=math.tan(math.pi * outputs.subwoofer_hz / rate))

    def _feeds(self, wiring: Wiring, outputs: Outputs) -> dict[str, int]:
        spreads = [
            [(chest, at) for at in outputs.places_of(stop, wiring.chests[chest].perspectives)]
            for stop, chest, _ in wiring.sliders
        ]
        used = sorted({feed for spread in spreads for feed in spread})
        buses = {feed: self._arena.zeros(2 * SPAN) for feed in used}
        feeds = aligned(len(used), records.FEED)
        fill(feeds, bus=list(buses.values()), chest=[chest for chest, _ in used])
        fill(feeds, place=[self._places([place], 1) for _, place in used])
        plugs = aligned(len(spreads) * max(map(len, spreads), default=1), records.PLUG)
        for slider, spread in enumerate(spreads):
            for lane, feed in enumerate(spread):
                own_bus = self._arena.zeros(4 * SPAN) if lane else 0
                plugs[lane * len(spreads) + slider] = buses[feed], own_bus, len(spread)
        tables = {"feeds": self._arena.keep(feeds), "plugs": self._arena.keep(plugs)}
        return tables | {"feed_count": len(feeds), "plug_count": len(plugs)}

    def _places(self, places: Sequence[Place], gain: float) -> int:
        rows = aligned(len(places), records.PLACE)
        rows[:] = [(left, right, gain / 2 if left == right else gain) for left, right in places]
        return self._arena.keep(rows)
