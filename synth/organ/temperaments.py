"""Historical temperaments, each derived from how its maker narrows the fifths."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType

_PURE_FIFTH_CENTS = 1200 * math.log2(3 / 2)
_PYTHAGOREAN_COMMA = 12 * _PURE_FIFTH_CENTS - 7 * 1200
_SYNTONIC_COMMA = 1200 * math.log2(81 / 80)

# The twelfth fifth, G♯ to E♭, takes whatever closes the circle: it is the wolf, if there is one.
_CHAIN = ("Eb", "Bb", "F", "C", "G", "D", "A", "E", "B", "F#", "C#")
_E_FLAT, _A = 3, 9


def about_a(cents_from_equal: Sequence[float]) -> tuple[float, ...]:
    """Shift twelve offsets, C first, so that A keeps its pitch."""
    return tuple(round(cents - cents_from_equal[_A], 9) + 0.0 for cents in cents_from_equal)


def _from_fifths(narrowed_cents: Mapping[str, float]) -> tuple[float, ...]:
    """Tune up the chain by fifths, pure but for those above the notes named."""
    offsets = [0.0] * 12
    note = _E_FLAT
    for name in _CHAIN:
        above = (note + 7) % 12
        offsets[above] = offsets[note] + _PURE_FIFTH_CENTS - narrowed_cents.get(name, 0) - 700
        note = above
    return about_a(offsets)


TEMPERAMENTS: Mapping[str, tuple[float, ...]] = MappingProxyType(
    {
        "equal": _from_fifths(dict.fromkeys(_CHAIN, _PYTHAGOREAN_COMMA / 12)),
        "meantone": _from_fifths(dict.fromkeys(_CHAIN, _SYNTONIC_COMMA / 4)),
        "werckmeister3": _from_fifths(dict.fromkeys(("C", "G", "D", "B"), _PYTHAGOREAN_COMMA / 4)),
        "kirnberger3": _from_fifths(
            dict.fromkeys(("C", "G", "D", "A"), _SYNTONIC_COMMA / 4)
            | {"F#": _PYTHAGOREAN_COMMA - _SYNTONIC_COMMA}
        ),
        "vallotti": _from_fifths(
            dict.fromkeys(("F", "C", "G", "D", "A", "E"), _PYTHAGOREAN_COMMA / 6)
        ),
        # Young's second temperament: Vallotti's, a fifth higher.
        "young": _from_fifths(
            dict.fromkeys(("C", "G", "D", "A", "E", "B"), _PYTHAGOREAN_COMMA / 6)
        ),
        "pythagorean": _from_fifths({}),
    }
)
"""Cents from equal temperament for C, C♯ … B, with A at 0."""
