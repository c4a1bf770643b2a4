"""Finding a temperament by the name or file that a player gives."""

import os
from pathlib import Path

from synth.errors import WindchestError
from synth.organ.names import fold, suggestion
from synth.organ.scala import read_scala
from synth.organ.temperaments import TEMPERAMENTS

ORIGINAL = "original"

_OTHER_NAMES = {
    ORIGINAL: ("as recorded",),
    "equal": ("12-TET", "12-EDO", "ET", "equal tempered"),
    "meantone": ("quarter-comma meantone", "1/4-comma meantone", "quarter-comma"),
    "werckmeister3": ("Werckmeister", "Werckmeister III", "Werkmeister III", "Werkmeister 3"),
    "kirnberger3": ("Kirnberger", "Kirnberger III"),
    "young": ("Young II", "Young 2"),
    "pythagorean": ("Pythagoras",),
}
_BY_FOLDED = {
    fold(spelling): name
    for name in (ORIGINAL, *TEMPERAMENTS)
    for spelling in (name, *_OTHER_NAMES.get(name, ()))
}


def is_scala_path(name_or_file: str) -> bool:
    """Whether this is written as a file, as opposed to a temperament's name."""
    if _named(name_or_file):
        return False
    return name_or_file.lower().endswith(".scl") or any(mark in name_or_file for mark in "/\\")


def canonical_temperament(name: str) -> str:
    """Its one spelling: "original", a key of `TEMPERAMENTS`, or a Scala file's path as given."""
    if known := _named(name):
        return known
    if is_scala_path(name):
        return name
    raise WindchestError(
        f'There is no temperament "{name[:80]}". {suggestion(name, [ORIGINAL, *TEMPERAMENTS])} '
        "A Scala file's name ends in .scl."
    )


def find_temperament(name_or_file: str) -> tuple[float, ...] | None:
    """Cents from equal temperament, as `read_scala` gives them, or None for "original"."""
    name = canonical_temperament(name_or_file)
    if name == ORIGINAL:
        return None
    # Unlike Path.expanduser, this leaves an unknown user's name alone.
    return TEMPERAMENTS.get(name) or read_scala(Path(os.path.expanduser(name)))  # noqa: PTH111


def _named(name: str) -> str | None:
    return _BY_FOLDED.get(fold(name).removesuffix("temperament").removesuffix("tuning"))
