"""Laying an organ's pipes, sliders and windchests out as the engine's records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synth.engine import records
from synth.engine.constants import MOST_LANES, NEVER, SPAN
from synth.engine.memory import Arena, aligned, fill
from synth.engine.tables import Rows
from synth.engine.wind.pipework import build_supply, put_on_wind
from synth.organ.model import EFFECT_KINDS, NO_KEY, Enclosure, Organ, Windchest

OPEN_CHEST = 0


@dataclass(frozen=True, slots=True)
class _Outside(Windchest):
    """Takes releases that have left a box. Each keeps its level, but has the shutters' colour."""

    shutters: tuple[int, ...] = ()


class Wiring:
    """Which slider and chest each pipe reaches.

    Windchests that behave alike share one chest. A slider is one stop's share of one chest;
    each kind of effect counts as a stop after the last.
    """

    def __init__(self, organ: Organ) -> None:
        self.organ = organ
        numbers = {Windchest(tails_escape=False): OPEN_CHEST}
        chest_of = [numbers.setdefault(_essence(c), len(numbers)) for c in organ.windchests]
        tail_chests = [numbers.setdefault(_outside(c), len(numbers)) for c in list(numbers)]
        tail_chests += range(len(tail_chests), len(numbers))
        self.chests = list(numbers)
        self._pipe_chests = np.array([chest_of[pipe.windchest] for pipe in organ.pipes], np.int64)

        self.sliders: list[tuple[int, int, int]] = []
        """For each: its stop, its chest, and the slider that takes its releases."""
        ranks = [[p for pipes in stop.pipes.values() for p in pipes] for stop in organ.stops]
        ranks += [[e.pipe for e in organ.effects if e.noise == kind] for kind in EFFECT_KINDS]
        self._slider_of = np.zeros((len(ranks), len(self.chests)), np.int64)
        for stop, pipes in enumerate(ranks):
            own = set(self._pipe_chests[pipes].tolist())
            used = sorted(own | {tail_chests[chest] for chest in own})
            sliders = self._slider_of[stop]
            sliders[used] = range(len(self.sliders), len(self.sliders) + len(used))
            self.sliders += [(stop, chest, int(sliders[tail_chests[chest]])) for chest in used]

        self._key_of = np.zeros((len(ranks), NO_KEY + 1), np.int64)
        own_keys = [
            (n, key) for n, s in enumerate(organ.stops) for key in s.pipes if 0 <= key < NO_KEY
        ]
        self._key_of[tuple(np.array(own_keys, int).reshape(-1, 2).T)] = range(1, len(own_keys) + 1)

    def keys_for(self, stops: ArrayLike, keys: ArrayLike) -> NDArray[np.int64]:
        """The engine numbers the keys of all stops in one row."""
        return self._key_of[np.asarray(stops), np.asarray(keys)]

    def sliders_for(self, stops: NDArray[Any], pipes: NDArray[Any]) -> NDArray[np.int64]:
        return self._slider_of[stops, self._pipe_chests[pipes]]

    def lay_out(self, engine: np.void, arena: Arena, sounds: NDArray[np.int64]) -> None:
        """Fill in `engine`, whose rate is set. `sounds` gives each pipe's row in the bank."""
        parts = {
            "pipe": _pipes(self.organ, sounds, engine["rate"], engine["raw"]),
            "key": _keys(int(self._key_of.max()) + 1),
            "chest": self._chests(arena),
            "enclosure": _enclosures(self.organ, arena),
            "tremulant": _tremulants(self.organ, arena),
        }
        build_supply(engine["supply"], parts["pipe"], engine["rate"])
        for name, rows in parts.items():
            engine[f"{name}s"], engine[f"{name}_count"] = arena.keep(rows), len(rows)
        fill(engine, sliders=self._sliders(arena), lane_sliders=len(self.sliders))

    def _chests(self, arena: Arena) -> Rows:
        rows = aligned(len(self.chests), records.CHEST)
        for row, chest in zip(rows, self.chests, strict=True):
            boxes, tremulants = chest.enclosures, chest.tremulants
            shutters = chest.shutters if isinstance(chest, _Outside) else boxes
            darkens = any(self.organ.enclosures[box].closed_treble != 1 for box in shutters)
            fill(row, shutters=arena.copy(shutters, np.int32), shutter_count=len(shutters))
            fill(row, darkens=darkens or chest.sway.treble != 0, treble_sway=chest.sway.treble)
            fill(row, level_sway=chest.sway.level, pitch_sway=chest.sway.pitch)
            gains = (*boxes, *(len(self.organ.enclosures) + n for n in chest.perspectives))
            fill(row, enclosures=arena.copy(gains, np.int32), enclosure_count=len(gains))
            fill(row, box_count=len(boxes))
            fill(row, tremulants=arena.copy(tremulants, np.int32), tremulant_count=len(tremulants))
        return rows

    def _sliders(self, arena: Arena) -> int:
        """With room for the copies that a routing makes. It gives them all their buses."""
        table = aligned(MOST_LANES * len(self.sliders), records.SLIDER)
        rows = table[: len(self.sliders)]
        for row, (_, chest, tail_slider) in zip(rows, self.sliders, strict=True):
            fill(row, own_bus=arena.zeros(4 * SPAN), ratio=1)
            fill(row, chest=chest, tail_slider=tail_slider)
        fill(rows["tone"], gain=1, gain_target=1, treble=1, treble_target=1)
        return arena.keep(table)


def _essence(chest: Windchest) -> Windchest:
    escapes = chest.tails_escape and bool(chest.enclosures or chest.tremulants)
    return replace(chest, name="", tails_escape=escapes)


def _outside(chest: Windchest) -> Windchest:
    """The chest that takes this one's releases."""
    if not chest.tails_escape:
        return chest
    if chest.enclosures:
        return _Outside(
            tails_escape=False, perspectives=chest.perspectives, shutters=chest.enclosures
        )
    return Windchest(tails_escape=False, perspectives=chest.perspectives)


def _pipes(organ: Organ, sounds: NDArray[np.int64], rate: float, raw: bool) -> Rows:
    rows = aligned(len(organ.pipes), records.PIPE)
    facts = [(pipe.gain, pipe.pan, pipe.delay_ms, *pipe.velocity_gains) for pipe in organ.pipes]
    gains, pans, delays_ms, softest, loudest = np.array(facts).reshape(-1, 5).T
    pans = pans * (not raw)
    fill(rows, gain_left=gains * np.sqrt(1 - pans), gain_right=gains * np.sqrt(1 + pans))
    fill(rows, softest=softest, loudest=loudest, delay=np.round(delays_ms * rate / 1000))
    fill(rows, sound=sounds, voice=-1, ratio=1, stopped=-NEVER)
    twins = np.array([-1 if pipe.twin is None else pipe.twin for pipe in organ.pipes])
    fill(rows, twinned=twins >= 0, luck=np.where(twins >= 0, twins, np.arange(len(twins))))
    fill(rows, turn=np.array([pipe.key % 2**30 for pipe in organ.pipes], int)[rows["luck"]])
    fill(rows, at_key_up=[pipe.at_key_up for pipe in organ.pipes])
    fill(rows, attacks_in_turn=[pipe.attacks_in_turn for pipe in organ.pipes])
    fill(rows, head_start_s=[pipe.head_start_ms / 1000 for pipe in organ.pipes])
    put_on_wind(rows, organ)
    return rows


def _keys(count: int) -> Rows:
    rows = aligned(count, records.KEY)
    fill(rows, gain=1, treble=1, gain_from=1, treble_from=1, ratio=1, changed=-1)
    return rows


def _enclosures(organ: Organ, arena: Arena) -> Rows:
    # To the engine, a perspective's level is the position of a box that closes to silence.
    boxes = (*organ.enclosures, *(Enclosure(name, 0) for name in organ.perspectives))
    rows = aligned(len(boxes), records.ENCLOSURE)
    for row, box in zip(rows, boxes, strict=True):
        fill(row, closed_gain=box.closed_gain, closed_treble=box.closed_treble)
        fill(row, closed_treble_target=box.closed_treble, linkage=1)
        fill(row, position=1, target=1, gains=arena.zeros(SPAN), trebles=arena.zeros(SPAN))
    return rows


def _tremulants(organ: Organ, arena: Arena) -> Rows:
    rows = aligned(len(organ.tremulants), records.TREMULANT)
    for row, tremulant in zip(rows, organ.tremulants, strict=True):
        fill(row, sampled=tremulant.sampled, rate_hz=tremulant.rate_hz, gains=arena.zeros(SPAN))
        fill(row, depth=tremulant.depth, depth_cents=tremulant.depth_cents)
        fill(row, depth_cents_target=tremulant.depth_cents)
        fill(row, lets_out_wind=tremulant.lets_out_wind, beat_pace=1, beat_depth=1)
        fill(row, start_s=tremulant.start_s, stop_s=tremulant.stop_s, factor=1, factor_target=1)
    return rows
