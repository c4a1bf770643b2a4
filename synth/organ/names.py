"""Finding things by the names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_NOTE_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "G♯", "A", "B♭", "B")
_FRACTIONS = re.compile("([¼-¾⅐-⅞])")
_IGNORED = re.compile(r"[\s'′’‘`´ʼ\"_.\-–‐]")


def note_name(key: int) -> str:
    return f"{_NOTE_NAMES[key % 12]}{key // 12 - 1}"


def key_named(name: str) -> int | None:
    """Read a name such as C4, F#3 or B♭2, where C4 is middle C."""
    if not (parts := re.fullmatch(r"([a-g])([#♯]|[b♭])?(-1|\d)", name.strip().lower())):
        return None
    accidental = 0 if not parts[2] else 1 if parts[2] in "#♯" else -1
    return _NOTE_NAMES.index(parts[1].upper()) + accidental + 12 * (int(parts[3]) + 1)


def fold(name: str) -> str:
    """Reduce a name to what matters: not its case, accents, blanks, hyphens or apostrophes."""
    spaced = _FRACTIONS.sub(r" \1", name.replace("´", ""))
    letters = unicodedata.normalize("NFKD", spaced.casefold()).replace("⁄", "/")
    return _IGNORED.sub("", "".join(c for c in letters if not unicodedata.combining(c)))


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest of `known`, or listing them if none is near."""
    by_folded = {fold(candidate): candidate for candidate in known}
    wanted = fold(name)[:100]
    near = difflib.get_close_matches(wanted, by_folded, n=1, cutoff=0.6)
    near = near or [folded for folded in by_folded if wanted and wanted in folded]
    if near:
        return f'Did you mean "{by_folded[near[0]]}"?'
    names = list(by_folded.values())
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:24])}{', …' if len(names) > 24 else '.'}"
