"""The kinds of tone that organists tell apart when they choose a stop."""

from typing import Literal, NamedTuple

from synth.organ.model import Family

Timbre = Literal[
    "principal",
    "open flute",
    "stopped flute",
    "quintadena",
    "string",
    "dulciana",
    "celeste",
    "quint",
    "nazard",
    "tierce",
    "mixture",
    "sesquialtera",
    "cornet",
    "oboe",
    "clarinet",
    "regal",
    "vox humana",
    "trumpet",
    "tuba",
    "percussion",
    "unknown",
]
Ensemble = Literal["chorus", "full"]
"""Principals up to their mixtures, or everything that blends."""


class Traits(NamedTuple):
    family: Family
    loudness_db: float
    """A rule of thumb, against a principal, for pipes that cannot be measured."""
    stand_ins: tuple[Timbre, ...] = ()
    """What is drawn for it where an organ has none, the best first."""
    blends: bool = True
    """It belongs in full organ."""


TRAITS: dict[Timbre, Traits] = {
    "principal": Traits("principal", 0, ("open flute", "stopped flute", "string")),
    "open flute": Traits("flute", -4, ("stopped flute",)),
    "stopped flute": Traits("flute", -6, ("open flute",)),
    "quintadena": Traits("flute", -5, ("stopped flute", "open flute")),
    "string": Traits("string", -5, ("dulciana", "quintadena")),
    "dulciana": Traits("string", -10, ("string",)),
    "celeste": Traits("string", -8, blends=False),
    "quint": Traits("mutation", -4, ("nazard",)),
    "nazard": Traits("mutation", -5, ("quint",)),
    "tierce": Traits("mutation", -5),
    "mixture": Traits("mixture", 4),
    "sesquialtera": Traits("mixture", 2, ("cornet",)),
    "cornet": Traits("mixture", 5, ("sesquialtera",)),
    "oboe": Traits("reed", 0, ("clarinet",)),
    "clarinet": Traits("reed", 0, ("oboe", "regal")),
    "regal": Traits("reed", -3, ("vox humana", "clarinet", "oboe")),
    "vox humana": Traits("reed", -5, ("regal", "clarinet", "oboe"), blends=False),
    "trumpet": Traits("reed", 6, ("tuba", "clarinet", "oboe")),
    "tuba": Traits("reed", 12, ("trumpet",)),
    "percussion": Traits("other", 0, blends=False),
    "unknown": Traits("other", 0),
}
