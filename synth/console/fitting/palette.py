"""An organ's stops as an organist sizes them up: by tone, pitch and strength."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import log10
from typing import NamedTuple

from synth.console.choruses import reach
from synth.console.stoplist import Stoplist
from synth.organ.knobs import Knob
from synth.organ.listening import loudness_db, tone_of
from synth.organ.model import Family
from synth.organ.stopnames import at_pitch, guess_timbre, length_of
from synth.organ.timbres import TRAITS, Timbre

UNISON = Fraction(8)
_MELODY_KEYS = (62, 67, 72)
_SHAKEN = re.compile(r"\btrem", re.IGNORECASE)
_USUAL: dict[Family, Timbre] = {traits.family: own for own, traits in reversed(TRAITS.items())}


class Register(NamedTuple):
    """A stop that is there, or one that is wanted."""

    timbre: Timbre
    feet: Fraction | None = UNISON
    """None for one of several ranks."""
    name: str = ""
    knobs: tuple[int, ...] = ()
    """Two for a divided stop, the bass first."""

    @property
    def family(self) -> Family:
        return TRAITS[self.timbre].family


def register_of(timbre: Timbre, feet: str, name: str) -> Register:
    """Describe a stop by its tone and what its knob says of its pitch."""
    length = None if TRAITS[timbre].family == "mixture" else length_of(feet)
    if not length and TRAITS[timbre].family != "mixture":
        usual = {"quint": Fraction(8, 3), "nazard": Fraction(8, 3), "tierce": Fraction(8, 5)}
        length = usual.get(timbre, UNISON)
    return Register(at_pitch(timbre, length), length, name)


def likely_loudness_db(registers: Iterable[Register]) -> float:
    """Judge the strength of some stops by their kinds alone."""
    return _together(TRAITS[register.timbre].loudness_db for register in registers)


def _together(levels_db: Iterable[float]) -> float:
    return 10 * log10(sum(10 ** (level / 10) for level in levels_db) + 1e-12)


class Palette:
    """It reads a few samples where a name does not tell the tone, and to compare strengths."""

    def __init__(self, stoplist: Stoplist) -> None:
        self.stoplist, self.organ = stoplist, stoplist.organ
        self.divisions: list[list[Register]] = [[] for _ in self.organ.divisions]
        for index in stoplist.speaking:
            knob = stoplist.knobs[index]
            is_second_half = knob.other_half is not None and knob.half == "treble"
            if knob.division is not None and not knob.hidden and not is_second_half:
                self.divisions[knob.division] += self._registers(index)
        playable = (n for n, division in enumerate(self.organ.divisions) if division.keys)
        self.manuals = [
            n for n in playable if self.divisions[n] and not self.organ.divisions[n].is_pedal
        ]

    def _registers(self, index: int) -> list[Register]:
        """Halves are one stop, unless they are as unlike as a bassoon and a cornet."""
        own, other = self.register(index), self.stoplist.knobs[index].other_half
        if other is None:
            return [own]
        treble = self.register(other)
        if treble.family != own.family:
            return [own, treble]
        return [treble._replace(knobs=(index, other))]

    def register(self, index: int) -> Register:
        knob = self.stoplist.knobs[index]
        own = register_of(self._timbre(knob), knob.feet, self.stoplist.labels[index])
        return own._replace(knobs=(index,))

    def _timbre(self, knob: Knob) -> Timbre:
        for timbre in map(guess_timbre, (knob.name, *knob.aliases)):
            if timbre != "unknown" and knob.family in (TRAITS[timbre].family, "other"):
                return timbre
        stop = self.organ.stops[knob.stops[0]]
        if knob.family == "other":
            pipes = (self.organ.pipes[pipe] for own in stop.pipes.values() for pipe in own)
            return "percussion" if all(pipe.sound.percussive for pipe in pipes) else "unknown"
        tone = tone_of(self.organ, stop)
        is_borne_out = tone and TRAITS[tone.timbre].family == knob.family
        return tone.timbre if tone and is_borne_out else _USUAL[knob.family]

    def foundation(self, division: int) -> Fraction:
        """The pitch on which a division's registrations stand."""
        return 2 * UNISON if self.organ.divisions[division].is_pedal else UNISON

    def is_plain(self, register: Register) -> bool:
        """Tell a stop from the copy of it that some sets record with the tremulant."""
        return not _SHAKEN.search(register.name)

    def reach(self, register: Register) -> int:
        return reach(self.stoplist, register.knobs[0])

    def lead_db(self, solo: Sequence[Register], accompaniment: Sequence[Register]) -> float:
        """How far some stops stand above others: as measured, if all of their pipes are there."""
        sides = [[self._level_db(register) for register in side] for side in (solo, accompaniment)]
        if any(level is None for side in sides for level in side):
            return likely_loudness_db(solo) - likely_loudness_db(accompaniment)
        above, below = (_together(level or 0 for level in side) for side in sides)
        return above - below

    def _level_db(self, register: Register) -> float | None:
        known, knob = self.stoplist.measured_db, register.knobs[-1]
        if knob not in known:
            stops = (self.organ.stops[n] for n in self.stoplist.knobs[knob].stops)
            stop = max(stops, key=lambda own: sum(key in own.pipes for key in _MELODY_KEYS))
            known[knob] = loudness_db(self.organ, stop, _MELODY_KEYS)
        return known[knob]
