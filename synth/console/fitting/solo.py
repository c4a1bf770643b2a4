"""Finding a solo on whichever manual has it, and keeping its accompaniment below it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from synth.console.fitting.palette import UNISON, Palette, Register
from synth.console.fitting.scheme import LEAD_DB
from synth.console.fitting.stand_ins import FLUES, Pick, drawn, nearest, stand_ins
from synth.organ.roles import main_manual
from synth.organ.timbres import TRAITS, Timbre

Voice = tuple[Register, ...]
"""The stops that give a solo its colour."""
_NAZARD, _TIERCE = Register("nazard", UNISON / 3), Register("tierce", UNISON / 5)
_CORNETS: list[Voice] = [
    (Register("cornet", None),),
    (_NAZARD, _TIERCE),
    (Register("sesquialtera", None),),
    (_NAZARD,),
]
_SOFT_REEDS: tuple[Timbre, ...] = ("oboe", "clarinet", "regal", "vox humana")


def colour_of(wants: Sequence[Register]) -> Voice:
    """Pick out the stops that make a registration what it is."""
    for families in (("reed",), ("mixture", "mutation"), ("string",)):
        if found := tuple(own for own in wants if own.family in families):
            return found
    return tuple(wants)


def _voices(colour: Voice) -> Iterator[Voice]:
    """A colour, and then what could be played in its place, the best first."""
    yield colour
    if len(colour) > 1 and colour[0].family in ("reed", "string"):
        yield from ((own,) for own in sorted(colour, key=lambda own: own.feet != UNISON))
    first = colour[0]
    if first.family == "reed":
        # A trumpet would shout an oboe's melody, and a regal cannot carry a trumpet's.
        is_soft = TRAITS[first.timbre].loudness_db <= 0
        for timbre in (first.timbre, *TRAITS[first.timbre].stand_ins, *_SOFT_REEDS * is_soft):
            yield (Register(timbre),)
    if first.family in ("reed", "mixture", "mutation"):
        yield from _CORNETS
        yield from ((Register(timbre),) for timbre in (*_SOFT_REEDS, "trumpet", "tuba"))


def _is_there(palette: Palette, manual: int, wanted: Register) -> bool:
    found = nearest(palette, manual, wanted)
    is_same = found and found.timbre == wanted.timbre
    return bool(is_same or (found and wanted.family == "mutation"))


def manual_with(palette: Palette, wants: Sequence[Register], usual: int) -> tuple[int, Voice]:
    """Find the manual that comes nearest to a registration's colour, and the stops to ask of it."""

    def distance(manual: int) -> tuple[int, bool]:
        picks = stand_ins(palette, manual, wants)
        costs = (2 if not found else wanted[0] != found[0] for wanted, found in picks if wanted)
        # Only a clearly better manual is worth the move.
        return sum(costs) + (manual != usual), manual != usual

    colour = colour_of(wants)
    for voice in _voices(colour):
        if having := [m for m in palette.manuals if all(_is_there(palette, m, r) for r in voice)]:
            return min(having, key=distance), voice
    return usual, colour


def solo_picks(
    palette: Palette, manual: int, wants: Sequence[Register], voice: Voice
) -> list[Pick]:
    """Draw `voice` for the colour that is wanted, over the stops that carry it."""
    colour = colour_of(wants)
    if voice == colour:
        return stand_ins(palette, manual, wants)
    picks = stand_ins(palette, manual, [own for own in wants if own not in colour])
    found = drawn(stand_ins(palette, manual, voice))
    picks += [Pick(wanted, own) for wanted, own in product(colour, found)]
    if voice[0].family != "reed" and not any(own.feet == UNISON for own in drawn(picks)):
        picks.append(Pick(None, nearest(palette, manual, Register("stopped flute"))))
    return picks


def softened(palette: Palette, manual: int, picks: list[Pick], solo: list[Register]) -> list[Pick]:
    """Take an accompaniment down until the solo stands above it, or only its softest 8′ is left."""
    kept = sorted(drawn(picks), key=lambda own: (own.feet != UNISON, -(own.feet or 0)))
    while len(kept) > 1 and palette.lead_db(solo, kept) < LEAD_DB:
        kept.pop()
    if kept and palette.lead_db(solo, kept) < LEAD_DB:
        flues = [r for r in palette.divisions[manual] if r.timbre in FLUES and r.feet == UNISON]
        whole = [own for own in flues if palette.reach(own) >= palette.reach(kept[0])]
        for own in sorted(whole, key=lambda own: FLUES.index(own.timbre)):
            if palette.lead_db(solo, kept) < min(LEAD_DB, palette.lead_db(solo, [own])):
                picks = [Pick(p.wanted, own) if p.found == kept[0] else p for p in picks]
                kept = [own]
    return [pick for pick in picks if pick.found is None or pick.found in kept]


def accompanying(
    palette: Palette, solo: Sequence[Register], others: Mapping[int, Sequence[Register]]
) -> int | None:
    """Choose the main manual if the solo stands above it, or else the softest that sounds."""
    main = main_manual(palette.organ)
    manuals = sorted((own for own in others if others[own]), key=lambda own: own != main)
    if len(manuals) < 2:
        return next(iter(manuals), None)
    return max(manuals, key=lambda own: min(palette.lead_db(solo, others[own]), LEAD_DB))


def strengthened(
    palette: Palette, manual: int, picks: list[Pick], accompaniment: list[Register]
) -> list[Pick]:
    """Add flues to a solo until it stands above its accompaniment."""
    timbres: tuple[Timbre, ...] = ("open flute", "principal")
    for timbre, feet in product(timbres, (UNISON, UNISON / 2)):
        if palette.lead_db(drawn(picks), accompaniment) >= LEAD_DB:
            break
        if more := nearest(palette, manual, Register(timbre, feet), drawn(picks)):
            picks = [*picks, Pick(None, more)]
    return picks
