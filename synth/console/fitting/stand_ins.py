"""Choosing, within one division, the stops that come nearest to those that are wanted."""

from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from synth.console.fitting.palette import UNISON, Palette, Register
from synth.organ.names import fold
from synth.organ.timbres import TRAITS, Timbre

FLUES: tuple[Timbre, ...] = (
    "stopped flute",
    "open flute",
    "quintadena",
    "string",
    "dulciana",
    "principal",
)
"""Any of these can carry a division, if what is wanted is not there."""
_SHORT_BY_KEYS = 12
_ALIKE = 0.6
"""Names that share fewer letters than this do so by chance, and the first stop listed is taken."""


class Pick(NamedTuple):
    wanted: Register | None
    """None for a stop that is added."""
    found: Register | None


def drawn(picks: Iterable[Pick]) -> list[Register]:
    return list(dict.fromkeys(pick.found for pick in picks if pick.found))


def _acceptable(palette: Palette, division: int, wanted: Register) -> list[Timbre]:
    timbres = [wanted.timbre, *TRAITS[wanted.timbre].stand_ins]
    if wanted.timbre == "principal" and palette.organ.divisions[division].is_pedal:
        timbres.insert(1, "string")  # A Violone is many a pedal's principal.
    is_foundation = wanted.feet == palette.foundation(division)
    # High in pitch, a flute and a principal differ little.
    if wanted.timbre in FLUES and (is_foundation or (wanted.feet or 0) <= UNISON / 4):
        timbres += FLUES
    return [*timbres, "unknown"] if wanted.timbre in FLUES and is_foundation else timbres


def nearest(
    palette: Palette, division: int, wanted: Register, taken: Sequence[Register] = ()
) -> Register | None:
    """Find a stop of the wanted pitch, and as near in tone as there is."""
    timbres, there = _acceptable(palette, division, wanted), palette.divisions[division]
    fitting = [own for own in there if own.timbre in timbres and own.feet == wanted.feet]
    if wanted.timbre == "percussion":  # Chimes are no harp.
        fitting = [own for own in fitting if fold(own.name) == fold(wanted.name)]
    longest = max(map(palette.reach, fitting), default=0)

    def distance(own: Register) -> tuple[float, ...]:
        is_short = palette.reach(own) <= longest - _SHORT_BY_KEYS
        likeness = SequenceMatcher(None, fold(own.name)[:40], fold(wanted.name)[:40]).ratio()
        likeness = likeness if likeness >= _ALIKE else 0
        return not palette.is_plain(own), is_short, timbres.index(own.timbre), -likeness

    # A second flute may join the first; a principal is not drawn to make up the number.
    is_carried = any(own.feet == wanted.feet and own.timbre in FLUES for own in taken)
    near = (wanted.timbre, *TRAITS[wanted.timbre].stand_ins)
    free = [own for own in fitting if own not in taken and (own.timbre in near or not is_carried)]
    return min(free, key=distance, default=None)


def lender(palette: Palette, division: int, wanted: Register) -> Register | None:
    """Find the nearest stop in the whole organ. Of two as near, `division`'s own comes first."""
    places = sorted(range(len(palette.divisions)), key=lambda place: place != division)
    found = [own for place in places if (own := nearest(palette, place, wanted))]
    return min(
        found,
        key=lambda own: (own.timbre != wanted.timbre, own.family != wanted.family),
        default=None,
    )


def upperwork(palette: Palette, division: int) -> list[Register]:
    """List the mixtures of a division, and the principals and quints above its 4′."""
    highest = palette.foundation(division) / 2
    return [
        own
        for own in filter(palette.is_plain, palette.divisions[division])
        if own.timbre == "mixture"
        or (own.timbre in ("principal", "quint") and own.feet and own.feet < highest)
    ]


def stand_ins(palette: Palette, division: int, wants: Sequence[Register]) -> list[Pick]:
    """Find a stop for each that is wanted. Those that are there in kind are served first."""
    there = {(own.timbre, own.feet) for own in palette.divisions[division]}
    found: dict[int, Register | None] = {}
    for n in sorted(range(len(wants)), key=lambda n: wants[n][:2] not in there):
        found[n] = nearest(palette, division, wants[n], list(filter(None, found.values())))
    picks = [Pick(wanted, found[n]) for n, wanted in enumerate(wants)]
    for n, (wanted, own) in enumerate(picks[:]):
        if wanted and not own:
            others = [r for r in _makeshifts(palette, division, wanted) if r not in drawn(picks)]
            if others:
                picks[n] = Pick(wanted, others[0])
                picks += [Pick(wanted, other) for other in others[1:]]
    return picks


def _makeshifts(palette: Palette, division: int, wanted: Register) -> list[Register]:
    """What serves although it has another pitch, or takes several knobs."""
    there = palette.divisions[division]
    if wanted.timbre == "mixture":  # An Italian ripieno is drawn rank by rank.
        ranks = [own for own in upperwork(palette, division) if (own.feet or 0) < UNISON / 4]
        return ranks or [own for own in there if own.timbre == "sesquialtera"][:1]
    if wanted.timbre in ("cornet", "sesquialtera"):
        parts = Register("nazard", UNISON / 3), Register("tierce", UNISON / 5)
        ranks = [own for part in parts if (own := nearest(palette, division, part))]
        return ranks if len(ranks) == len(parts) else []
    if wanted.family == "reed" and wanted.feet and wanted.feet > UNISON:
        higher = nearest(palette, division, wanted._replace(feet=wanted.feet / 2))
        return [higher] if higher else []
    return []


def chorus(palette: Palette, division: int) -> list[Register]:
    """Build a division's principal chorus, with flutes where it has no principal."""
    pitches = (palette.foundation(division) / 2**octave for octave in range(3))
    picks = stand_ins(palette, division, [Register("principal", feet) for feet in pitches])
    return list(dict.fromkeys([*drawn(picks), *upperwork(palette, division)]))


def everything(palette: Palette, division: int) -> list[Register]:
    """List all that blends: not the celestes, the Vox Humana or the percussion."""
    there = filter(palette.is_plain, palette.divisions[division])
    return [own for own in there if TRAITS[own.timbre].blends]
