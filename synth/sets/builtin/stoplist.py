"""The stops of the built-in organ, their balance, and what its pistons draw."""

from collections.abc import Mapping
from dataclasses import dataclass

from synth.organ.model import Division, Family
from synth.sets.builtin import timbres

PEDAL, GREAT, SWELL = range(3)
DIVISIONS = (
    Division("Pedal", keys=range(36, 68), compass=range(36, 68), is_pedal=True),
    Division("Great"),
    Division("Swell"),
)


@dataclass(frozen=True, eq=False)
class StopDesign:
    """A stop, as ordered from the pipe shop."""

    division: int
    title: str
    feet: str
    family: Family
    timbre: timbres.Timbre
    breaks: Mapping[int, tuple[int, ...]]
    """From each key upwards, the harmonic of each rank: 64 over its length in feet."""
    level_db: float
    """Of each pipe, against the Principal's pipe of the same pitch."""
    tilt_db: float = 0.0
    """Brightness, per octave of partials."""
    celeste: bool = False

    @property
    def name(self) -> str:
        """The name as it is typed: "Nazard 2 2/3'"."""
        feet = self.feet.replace("⅔", " 2/3").replace("⅗", " 3/5").replace("′", "'")
        return f"{self.title} {feet}"

    def harmonics(self, key: int) -> tuple[int, ...]:
        """The ranks that a key opens."""
        return self.breaks[max(first for first in self.breaks if first <= key)]


_HARMONICS = {"16′": 4, "8′": 8, "4′": 16, "2⅔′": 24, "2′": 32, "1⅗′": 40}

# The highest rank drops out at each C, so the mixture brightens the bass and fills the treble.
_MIXTURE_BREAKS = {
    36: (48, 64, 96, 128),
    48: (32, 48, 64, 96),
    60: (24, 32, 48, 64),
    72: (16, 24, 32, 48),
    84: (8, 16, 24, 32),
}


def _rank(
    division: int,
    title: str,
    feet: str,
    family: Family,
    timbre: timbres.Timbre,
    level_db: float,
    tilt_db: float = 0.0,
    celeste: bool = False,
) -> StopDesign:
    breaks = {0: (_HARMONICS[feet],)}
    return StopDesign(division, title, feet, family, timbre, breaks, level_db, tilt_db, celeste)


STOPS = (
    _rank(PEDAL, "Principal", "16′", "principal", timbres.PRINCIPAL, -1, -0.5),
    _rank(PEDAL, "Subbass", "16′", "flute", timbres.STOPPED_FLUTE, -2.5),
    _rank(PEDAL, "Octave Bass", "8′", "principal", timbres.PRINCIPAL, -1),
    _rank(PEDAL, "Bass Flute", "8′", "flute", timbres.OPEN_FLUTE, -6),
    _rank(PEDAL, "Choral Bass", "4′", "principal", timbres.PRINCIPAL, -3),
    _rank(PEDAL, "Trombone", "16′", "reed", timbres.TROMBONE, -2.5),
    _rank(GREAT, "Principal", "8′", "principal", timbres.PRINCIPAL, 0),
    _rank(GREAT, "Open Flute", "8′", "flute", timbres.OPEN_FLUTE, -2.5),
    _rank(GREAT, "Octave", "4′", "principal", timbres.PRINCIPAL, -2.5, 0.5),
    _rank(GREAT, "Twelfth", "2⅔′", "mutation", timbres.PRINCIPAL, -8, -1),
    _rank(GREAT, "Fifteenth", "2′", "principal", timbres.PRINCIPAL, -4.5, 1),
    StopDesign(GREAT, "Mixture", "IV", "mixture", timbres.PRINCIPAL, _MIXTURE_BREAKS, -5, 2),
    _rank(GREAT, "Trumpet", "8′", "reed", timbres.TRUMPET, 0.5),
    _rank(SWELL, "Gedackt", "8′", "flute", timbres.STOPPED_FLUTE, -4.5),
    _rank(SWELL, "Gamba", "8′", "string", timbres.STRING, -9),
    _rank(SWELL, "Voix Celeste", "8′", "string", timbres.STRING, -12, -1, celeste=True),
    _rank(SWELL, "Chimney Flute", "4′", "flute", timbres.CHIMNEY_FLUTE, -6),
    _rank(SWELL, "Nazard", "2⅔′", "mutation", timbres.OPEN_FLUTE, -8, -1),
    _rank(SWELL, "Piccolo", "2′", "flute", timbres.OPEN_FLUTE, -7),
    _rank(SWELL, "Tierce", "1⅗′", "mutation", timbres.OPEN_FLUTE, -8.5, -1),
    _rank(SWELL, "Oboe", "8′", "reed", timbres.OBOE, -5.5),
)

COUPLERS = (
    # Name, source, destination, shift.
    ("Great to Pedal", PEDAL, GREAT, 0),
    ("Swell to Pedal", PEDAL, SWELL, 0),
    ("Swell to Great", GREAT, SWELL, 0),
    ("Swell to Great 16'", GREAT, SWELL, -12),
)

REGISTRATION = (
    *("Subbass 16'", "Octave Bass 8'", "Choral Bass 4'"),
    *("Principal 8'", "Octave 4'", "Fifteenth 2'"),
    *("Gedackt 8'", "Chimney Flute 4'"),
)

_STRINGS = ("Subbass 16'", "Gamba 8'", "Voix Celeste 8'", "Swell to Great", "Swell to Pedal")
_FLUTES = ("Subbass 16'", "Bass Flute 8'", "Open Flute 8'", "Gedackt 8'", "Swell to Great")
_FLUTES_4 = (*_FLUTES, "Chimney Flute 4'", "Swell to Pedal")
_FOUNDATIONS = (*_FLUTES_4, "Octave Bass 8'", "Principal 8'", "Gamba 8'")
_CHORUS = (*_FOUNDATIONS, "Choral Bass 4'", "Octave 4'", "Fifteenth 2'", "Piccolo 2'")
_PLENUM = (*_CHORUS, "Principal 16'", "Twelfth 2 2/3'", "Mixture IV", "Great to Pedal")
_REEDS = (*_PLENUM, "Trombone 16'", "Trumpet 8'", "Oboe 8'")
_FULL = (*_REEDS, "Nazard 2 2/3'", "Tierce 1 3/5'", "Swell to Great 16'")
PISTONS = (_STRINGS, _FLUTES, _FLUTES_4, _FOUNDATIONS, _CHORUS, _PLENUM, _REEDS, _FULL)
