"""What an instrument's MIDI controllers are for: stops, a swell shoe, or settings that stay."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from math import prod, sqrt
from typing import NamedTuple

import numpy as np

from dsp.filters import Filter, response
from synth.organ.model import Enclosure
from synth.organ.stopnames import guess_feet
from synth.sets.sfz.crossfades import crossfade
from synth.sets.sfz.opcodes import Opcodes, Region
from synth.sets.sfz.parsing import Instrument

CLOSED_GAIN = 0.1
"""A real box never closes to silence."""
TREBLE_HZ = 3000.0

_SHOES = (1, 4, 11)
_SWELL_LABEL = re.compile(r"^\W*(swell( ?(box|pedal|shoe))?|expression)\W*\d*\W*$", re.IGNORECASE)
_RESTING = {7: 100, 10: 64, 11: 127}
_SUSTAIN_PEDAL = 64
_FILTER_TYPE = re.compile(r"([lh])pf_([1246])p(_sv)?")
_FADE_IN = "xfin_hicc"


def _from_middle(position: float) -> float:
    """From -1 to 1. Both 63.5 and 64 are meant as the middle."""
    return 0.0 if abs(127 * position - 63.5) <= 0.51 else 2 * position - 1


# SFZ's own, by number.
_CURVES: tuple[Callable[[float], float], ...] = (
    lambda x: x,
    _from_middle,
    lambda x: 1 - x,
    lambda x: -_from_middle(x),
    lambda x: x * x,
    sqrt,
    lambda x: sqrt(1 - x),
)


def _points(curve: Opcodes) -> tuple[list[int], list[float]]:
    points = {0: 0.0, 127: 1.0} | {int(n): value for n, value in curve.items() if n.isdigit()}
    return sorted(points), [points[n] for n in sorted(points)]


class Condition(NamedTuple):
    controller: int
    low: int
    high: int


class Controllers:
    def __init__(self, instrument: Instrument) -> None:
        self._control = instrument.control
        curves = enumerate(instrument.curves, len(_CURVES))
        self._curves = {own.get("curve_index", n): _points(own) for n, own in curves}
        self._drawbars = self._find_drawbars(instrument.regions)

    def _find_drawbars(self, regions: list[Region]) -> set[int]:
        """Level controls that rest at nothing, and those drawn at first that are named as stops."""
        uses = Counter(n for region in regions for n in region.by_controller("amplitude_cc"))
        levels = {number for number in uses if not self._is_shoe(number)}
        silent = {number for number in levels if not self.at_rest(number)}
        notes = [region for region in regions if not region.is_release]
        on_notes = Counter(n for region in notes for n in region.by_controller("amplitude_cc"))
        siblings = {n for n in silent if 0 < on_notes[n] < len(notes)}
        # A sibling governs other regions, as another stop does and a microphone's mixer may.
        beside = set(levels) if siblings else set()
        for own in (region.by_controller("amplitude_cc").keys() for region in notes):
            beside -= own if own & siblings else set()
        return silent | {
            number
            for number in levels
            if on_notes[number]
            and (guess_feet(self.label(number)) or (number in beside and self.label(number)))
        }

    def label(self, number: int) -> str:
        return str(self._control.get(f"label_cc{number}", ""))

    def at_rest(self, number: int) -> float:
        return float(self._control.get(f"set_cc{number}", _RESTING.get(number, 0)))

    def conditions(self, region: Region) -> tuple[Condition, ...] | None:
        """The controllers that must be raised for it to sound. None if it never does."""
        lows, highs = region.by_controller("locc"), region.by_controller("hicc")
        for number in self._drawbars.intersection(region.by_controller("amplitude_cc")):
            lows.setdefault(number, 1)
        for number in filter(partial(self._is_faded_away, region), region.by_controller(_FADE_IN)):
            lows.setdefault(number, 1)
        found = []
        for number in sorted(lows.keys() | highs.keys()):
            low, high = lows.get(number, 0), highs.get(number, 127)
            if number == _SUSTAIN_PEDAL or number > 127:
                if not low <= self.at_rest(number) <= high:
                    return None
            elif low > 0:
                found.append(Condition(number, low, high))
        return tuple(found)

    def _is_shoe(self, number: int) -> bool:
        return number in _SHOES or bool(_SWELL_LABEL.match(self.label(number)))

    def _is_faded_away(self, region: Region, number: int) -> bool:
        """Whether this controller must be raised before it fades the region in."""
        lowest, rest = region.get(f"xfin_locc{number}", 0), self.at_rest(number)
        is_below = rest <= lowest < region.get(f"{_FADE_IN}{number}", 0)
        return is_below and not self._is_shoe(number)

    def _position(self, region: Region, number: int, shoe: float) -> float:
        """From 0 to 1, while the region sounds."""
        if region.get(f"locc{number}", 0) > 0:
            return float(region.get(f"hicc{number}", 127) / 127)
        if self._is_shoe(number):
            return shoe
        if self._is_faded_away(region, number):
            return float(region.get(f"{_FADE_IN}{number}") / 127)
        is_drawbar = f"amplitude_cc{number}" in region.opcodes and not self.at_rest(number)
        return 1.0 if is_drawbar else self.at_rest(number) / 127

    def _curved(self, region: Region, opcode: str, position: float) -> float:
        curve = region.get(f"curve_{opcode}", 0)
        if curve in self._curves:
            return float(np.interp(127 * position, *self._curves[curve]))
        return _CURVES[curve if curve < len(_CURVES) else 0](min(position, 1))

    def _moves(self, region: Region, stem: str, shoe: float) -> Iterator[float]:
        for n, depth in region.by_controller(stem).items():
            yield depth * self._curved(region, f"{stem}{n}", self._position(region, n, shoe))

    def value(self, region: Region, name: str, default: float = 0) -> float:
        """An opcode's value, with what its controllers add where they rest."""
        depths = region.by_controller(f"{name}_cc").items()
        moves = (
            d * self._curved(region, f"{name}_cc{n}", self.at_rest(n) / 127) for n, d in depths
        )
        return float(region.get(name, default) + sum(moves))

    def gain(self, region: Region, shoe: float = 1.0) -> float:
        levels = (region.get(f"{level}volume", 0) for level in ("", "group_", "master_", "global_"))
        decibels = sum(levels) + sum(self._moves(region, "gain_cc", shoe))
        gain = 10 ** (min(max(decibels, -200), 60) / 20) * region.get("amplitude", 100) / 100
        gain *= prod(percent / 100 for percent in self._moves(region, "amplitude_cc", shoe))
        for number in region.by_controller(_FADE_IN) | region.by_controller("xfout_locc"):
            gain *= crossfade(region, f"cc{number}", 127 * self._position(region, number, shoe))
        return float(min(abs(gain), 1000))

    def filters(self, region: Region, key: float, shoe: float = 1.0) -> tuple[Filter, ...]:
        found = []
        for n in ("", "2"):
            kind = _FILTER_TYPE.fullmatch(region.get(f"fil{n}_type", "lpf_2p"))
            if kind and (hz := region.get(f"cutoff{n}")):
                keys = key - region.get(f"fil{n}_keycenter", 60)
                cents = keys * region.get(f"fil{n}_keytrack", 0)
                cents += sum(self._moves(region, f"cutoff{n}_cc", shoe))
                hz = min(max(hz * 2 ** (min(cents, 24_000) / 1200), 1), 1e6)
                found.append(Filter(hz, int(kind[2]), is_high_pass=kind[1] == "h"))
        return tuple(found)

    def box(self, region: Region) -> tuple[int, Enclosure] | None:
        """The shoe that the region follows, and what closing it does."""
        stems = ("amplitude_cc", "gain_cc", "cutoff_cc", "cutoff2_cc", _FADE_IN)
        shoes = [n for stem in stems for n in region.by_controller(stem) if self._is_shoe(n)]
        if not shoes:
            return None
        closed, opened = (
            abs(response(self.filters(region, 60, shoe), TREBLE_HZ)) + 1e-30 for shoe in (0, 1)
        )
        ratios = self.gain(region, 0) / (self.gain(region) + 1e-30), closed / opened
        gain, treble = (float(min(max(ratio, CLOSED_GAIN), 1)) for ratio in ratios)
        if min(gain, treble) > 0.999:
            return None
        label = self.label(shoes[0])
        return shoes[0], Enclosure(label if _SWELL_LABEL.match(label) else "Swell", gain, treble)
