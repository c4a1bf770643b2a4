"""Deciding which division plays each part of a MIDI file, as an organist reading it would."""

from dataclasses import replace

from synth.midi.parts import LOW_C, MIN_EVIDENCE_NOTES, Part, division_named, hymn_bass
from synth.midi.solo import Solo, with_tune_apart
from synth.organ.model import Organ
from synth.organ.roles import division_for, main_manual, pedal_division

_MAX_COMPARED_PARTS = 64
_DOUBLINGS = {
    12: "an octave higher",
    -12: "an octave lower",
    24: "two octaves higher",
    -24: "two octaves lower",
    0: "in unison",
}


def choose_divisions(
    parts: list[Part],
    organ: Organ,
    second_manual: int | None = None,
    solo: Solo | None = None,
    *,
    auto_pedal: bool = False,
) -> list[Part]:
    """Set each part's division and shift, or leave it out with a remark. Give any new part.

    `second_manual` is registered against the main one, and ready for a trio's other line.
    A `solo` takes the tune, unless the file or the user has given its division another part.
    """
    pedal, main = pedal_division(organ), main_manual(organ)
    _follow_names(parts, organ)
    parts = _without_doublings(parts)
    feet = [p for p in parts if p.division == pedal and pedal is not None]
    feet += [p for p in parts if p.role == "pedal" and pedal is None and not p.is_settled]
    feet = feet or _unnamed_pedal(parts)
    for part in feet:
        if not part.is_settled:
            part.division = main if pedal is None else pedal
        _lift_low_pedal(part, organ)
    hands = [part for part in parts if part.division is None]
    if solo and any(part.division == solo.tune for part in parts if part not in feet):
        main, solo = solo.accompaniment, None
    elif not solo and second_manual is not None and all(p in feet or p in hands for p in parts):
        _part_hands(hands, second_manual)
    for part in hands:
        if part.division is None:
            part.division = main
    if pedal not in (None, main) and not feet and not any(part.is_settled for part in parts):
        _lend_bass(parts, organ, auto_pedal)
    if not solo:
        return []
    # With no pedal, the feet's part is part of the accompaniment.
    return with_tune_apart(hands + [p for p in feet if pedal is None and not p.is_settled], solo)


def _follow_names(parts: list[Part], organ: Organ) -> None:
    for part in parts:
        if part.is_settled:
            continue
        named = division_named(organ, part.label.name)
        if part.role == "pedal" and (named is None or not organ.divisions[named].is_pedal):
            part.division = pedal_division(organ)
        elif named is not None and (named != pedal_division(organ) or _fits(part, organ, named)):
            part.division = named
        elif part.role:
            part.division = division_for(organ, part.role)
    # A Positive part keeps its contrast on an organ whose second manual is a Swell.
    second = division_for(organ, "swell")
    is_free = all(part.division != second for part in parts)
    for part in parts:
        if part.division is None and part.role == "choir" and is_free:
            part.division = second


def _part_hands(hands: list[Part], second_manual: int) -> None:
    """On one manual, lines that cross would lose their shape and each other's notes."""
    if len(hands) == 2 and all(hand.holds_no_second_voice for hand in hands):
        lower, upper = sorted(hands, key=lambda hand: hand.mean_key)
        if upper.crosses(lower) or lower.crosses(upper):
            upper.division, upper.remark = second_manual, "as the two hands cross"


def _fits(part: Part, organ: Organ, division: int) -> bool:
    """A whole piece may be called "Pedal Study"."""
    return part.share_within(range(organ.divisions[division].keys.stop)) >= 0.8


def _without_doublings(parts: list[Part]) -> list[Part]:
    """Files imitate 16′ and 4′ stops with copies of a part. Here the stops do that."""
    if len(parts) > _MAX_COMPARED_PARTS:
        return parts

    def precedence(part: Part) -> tuple[bool, bool, int, float]:
        within = part.share_within(range(LOW_C, 97))
        return not part.is_settled, part.division is None, -len(part.notes), -within

    kept: list[Part] = []
    for part in sorted(parts, key=precedence):
        if not any(_absorbs(original, part, len(parts)) for original in kept):
            kept.append(part)
    return [part for part in parts if part in kept]


def _absorbs(original: Part, copy: Part, part_count: int) -> bool:
    if copy.is_settled or len(copy.notes) < MIN_EVIDENCE_NOTES:
        return False
    if copy.division not in (None, original.division):
        return False
    # The bass of a fuller part, repeated on its own, is meant for the feet.
    is_bass = copy.suits_feet and len(original.notes) > 1.5 * len(copy.notes)
    # Beyond three staves, a second low line stands for a pedal stop.
    are_feet = original.role == copy.role == "pedal"
    are_feet |= part_count > 3 and original.suits_feet and copy.suits_feet
    for interval, how in _DOUBLINGS.items():
        if interval <= 0 and is_bass and not original.suits_feet:
            continue
        # Two hands in octaves are music, and voices in unison merge by themselves.
        if interval == 0 and not original.suits_feet:
            continue
        if interval and copy.shares_instrument(original) and not are_feet:
            continue
        if copy.is_for_hands and original.is_for_hands and copy.label.name != original.label.name:
            continue
        own = copy.beyond_doubling(original, interval)
        if own is not None:
            moved = [replace(note, key=note.key - interval) for note in own]
            original.notes = sorted(original.notes + moved, key=lambda note: note.start_s)
            copy.division, copy.remark = None, f"it doubles channel {original.channel} {how}"
            return True
    return False


def _unnamed_pedal(parts: list[Part]) -> list[Part]:
    if len(parts) < 2:
        return []
    lowest, *others = sorted(parts, key=lambda part: part.mean_key)
    if lowest.division is not None or not lowest.suits_feet:
        return []
    # Of two parts, the lower is a left hand unless it lies very low or the upper fills both hands.
    fills_hands = not others[0].is_single_line and others[0].keys[0] < 57
    lies_low = lowest.keys[-1] <= 55 or lowest.keys[0] < LOW_C
    return [lowest] if len(others) > 1 or fills_hands or lies_low else []


def _lift_low_pedal(part: Part, organ: Organ) -> None:
    """Undo the writing of a pedal part at the pitch that a 16′ stop sounds."""
    if part.division is None:
        return
    division = organ.divisions[part.division]
    floor = max(division.keys.start, LOW_C) if division.is_pedal else division.keys.start
    keys = range(floor, division.keys.stop)
    too_low = [key for key in part.keys if floor - 12 <= key < floor]
    if part.is_settled and len(set(too_low)) < 3:
        return
    is_habit = len(too_low) >= 0.02 * len(part.keys) or part.keys[-1] <= 50
    if too_low and is_habit and part.share_within(keys, 12) > part.share_within(keys):
        part.shift, part.remark = 12, "an octave up"


def _lend_bass(parts: list[Part], organ: Organ, auto_pedal: bool) -> None:
    """With no pedal part, the pedal takes what the manual cannot reach, or a hymn's bass."""
    pedal = organ.divisions[pedal_division(organ) or 0]
    for part in parts:
        floor = organ.divisions[part.division or 0].keys.start
        low = [note for note in part.notes if note.key < floor and note.key + 12 in pedal.keys]
        if low and len(part.notes) >= MIN_EVIDENCE_NOTES:
            part.notes = [n for n in part.notes if n.key >= floor or n.key + 12 not in pedal.keys]
            part.lent_to_pedal = [(note, note.key + 12) for note in low]
            part.remark = f"its notes below the manual on {pedal.name}, an octave up"
    if auto_pedal or any(part.lent_to_pedal or part.role for part in parts):
        return
    bass = {id(note) for note in hymn_bass([n for p in parts for n in p.notes], pedal.keys)}
    for part in parts:
        part.lent_to_pedal = [(note, note.key) for note in part.notes if id(note) in bass]
        if part.lent_to_pedal:
            part.remark = f"its bass line also on {pedal.name}"
