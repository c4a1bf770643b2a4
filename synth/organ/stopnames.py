"""What a stop's name says about its tone and its pitch."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from synth.organ import vocabulary
from synth.organ.model import Family
from synth.organ.timbres import TRAITS, Timbre

T = TypeVar("T")
_FRACTIONS = {
    "1/2": "½",
    "1/3": "⅓",
    "2/3": "⅔",
    "1/5": "⅕",
    "2/5": "⅖",
    "3/5": "⅗",
    "4/5": "⅘",
    "1/7": "⅐",
    "1/9": "⅑",
}
_ROMAN = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_FRACTION = re.compile(r"(?<!\d)(?:(\d{1,2}?)[ ._'’′-]*)?(\d/\d)(?!\d)")
_WHOLE_FEET = re.compile(r"(?<![\d/])(64|32|16|8|4|2|1)(?![\d/])")
_ROUNDED_QUINT = re.compile(r"(?<![\d/])(3|6|12)(?![\d/])")
"""Old builders engrave a 2⅔′ as 3′."""
_ROMAN_RANKS = re.compile(r"(?<=\s)[IVX]{1,4}(?:-[IVX]{1,4})?(?![\w/.])")
_SHORT_RANKS = re.compile(r"(?<!\d)(?:([1-9])-)?([2-9])r\b")
"""Only of a mixture: another stop's R may be for Récit or for rear."""
_COUNTED_RANKS = re.compile(
    r"(?<!\d)(?:([1-9])-)?([2-9]|10) ?(?:f|fach|rks?|ranks?|rgs?|st|sterk|ch|x|file|h)\b"
)
_OFF_UNISON: dict[Timbre, Timbre] = {
    "principal": "quint",
    "open flute": "nazard",
    "stopped flute": "nazard",
}
_ENGRAVED = re.compile(r"(\d*) ?(?:([¼-¾⅐-⅞])|(\d+)/([1-9]\d*))?′")


def _first(table: Iterable[tuple[T, str]], plain: str) -> T | None:
    return next((meaning for meaning, words in table if re.search(words, plain)), None)


@lru_cache(4096)
def guess_timbre(name: str) -> Timbre:
    """Tell the kind of tone from a stop's name."""
    plain = _plain(name)
    if interval := _first(vocabulary.INTERVALS, plain):
        # "Flauto in XII" is a flute, and "Decimaquinta" no quint.
        plain = re.sub("|".join(words for _, words in vocabulary.INTERVALS), " ", plain)
    timbre = _first(vocabulary.TIMBRES, plain) or ("principal" if interval else "unknown")
    fraction = _FRACTION.search(plain) or _FRACTION.search(interval or "")
    return at_pitch(timbre, fraction and length_of(_engraved(fraction[1] or "", fraction[2])))


def at_pitch(timbre: Timbre, feet: Fraction | None) -> Timbre:
    """Call a principal or a flute a mutation if it sounds neither the key's note nor an octave."""
    if not feet or timbre not in _OFF_UNISON or feet.denominator.bit_count() == 1:
        return timbre
    return _OFF_UNISON[timbre] if feet.denominator % 3 == 0 else "tierce"


def guess_family(name: str) -> Family:
    return TRAITS[guess_timbre(name)].family


def guess_feet(name: str, harmonic: float | None = None) -> str:
    """Give the pitch as a knob would show it: from the name, else from the pipes' harmonic."""
    plain = _plain(name)
    family = guess_family(name)
    is_mixture = family == "mixture"
    if is_mixture and (roman := _ROMAN_RANKS.search(name)):
        return roman[0]
    if counted := _COUNTED_RANKS.search(plain) or (is_mixture and _SHORT_RANKS.search(plain)):
        return "-".join(_ROMAN[int(count)] for count in counted.groups() if count)
    if fraction := _FRACTION.search(plain):
        return _engraved(fraction[1] or "", fraction[2])
    if whole := _WHOLE_FEET.findall(plain):
        return f"{whole[-1]}′"
    if is_mixture:
        return ""
    if family == "mutation" and (rounded := _ROUNDED_QUINT.search(plain)):
        return engraved(Fraction(8, 9) * int(rounded[1]))
    # Many definitions leave every pipe at the harmonic of 8′, so there the name knows better.
    usual = _first((*vocabulary.INTERVALS, *vocabulary.USUAL_FEET), plain)
    if usual and harmonic in (None, 8):
        return engraved(sum(map(Fraction, usual.split()), Fraction()))
    return "" if harmonic is None else engraved(Fraction(64 / harmonic).limit_denominator(16))


def engraved(feet: Fraction) -> str:
    """Write a length as a knob shows it: "2⅔′"."""
    whole, rest = divmod(feet, 1)
    return _engraved(str(whole or ""), str(rest or ""))


def length_of(feet: str) -> Fraction | None:
    """Read a length as a knob shows it. None for a count of ranks."""
    if not (match := _ENGRAVED.fullmatch(feet)):
        return None
    whole, sign, above, below = match.groups()
    part = unicodedata.numeric(sign) if sign else int(above or 0) / int(below or 1)
    return int(whole or 0) + Fraction(part).limit_denominator(16) or None


def names_a_noise(name: str) -> bool:
    return bool(re.search(vocabulary.NOISES, _plain(name)))


def _engraved(whole: str, fraction: str) -> str:
    return f"{whole}{_FRACTIONS.get(fraction, f' {fraction}')}".strip() + "′"


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", re.sub("([¼-¾⅐-⅞])", r" \1", name[:200]).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.replace("⁄", "/").replace("ø", "o").replace("ł", "l").replace("_", " ")
