"""A console's parts by their role, so that what is learned once serves every organ."""

import re

from synth.console.console import Console
from synth.organ.model import Organ
from synth.organ.roles import division_for, find_division, main_manual, pedal_division

PEDAL = "pedal"
MANUALS = tuple(f"{place} manual" for place in ("main", "second", "third", "fourth", "fifth"))
KEYBOARDS = (PEDAL, *MANUALS)
GENERAL = "general"
_PISTON = re.compile(rf"({'|'.join((GENERAL, *KEYBOARDS))}) ([1-9]\d?)")


def divisions_by_role(organ: Organ) -> dict[str, int]:
    pedal = pedal_division(organ)
    first = main_manual(organ), division_for(organ, "swell"), division_for(organ, "choir")
    ordered = dict.fromkeys([*first, *range(len(organ.divisions))])
    manuals = [n for n in ordered if n is not None and n != pedal and organ.divisions[n].keys]
    return dict(zip(MANUALS, manuals, strict=False)) | ({} if pedal is None else {PEDAL: pedal})


def find_keyboard(organ: Organ, name: str) -> int:
    """By a role or a division's name. A keyboard with no division of its own plays the main one."""
    if name in KEYBOARDS:
        return divisions_by_role(organ).get(name, main_manual(organ))
    return find_division(organ, name)


def role_of(organ: Organ, division: int | None) -> str | None:
    return next((role for role, own in divisions_by_role(organ).items() if own == division), None)


def piston_by_role(console: Console, name: str) -> str | None:
    """This organ's name for "general 3" or "second manual 1". Other names stay as they are."""
    if not (parts := _PISTON.fullmatch(name)):
        return name
    if parts[1] == GENERAL:
        generals = console.registration.generals
        in_place = next(iter(generals[int(parts[2]) - 1 :]), parts[2])
        return parts[2] if parts[2] in generals or in_place.isdecimal() else in_place
    division = divisions_by_role(console.organ).get(parts[1])
    return None if division is None else f"{console.organ.divisions[division].name} {parts[2]}"


def role_of_piston(console: Console, name: str) -> str | None:
    registration = console.registration
    if name in registration.generals:
        role = f"{GENERAL} {name if name.isdecimal() else registration.generals.index(name) + 1}"
    else:
        division = registration.piston_for(name).division
        role = f"{role_of(console.organ, division)} {name.split()[-1]}"
    return role if is_role(role) and piston_by_role(console, role) == name else None


def is_role(name: str) -> bool:
    return name in KEYBOARDS or bool(_PISTON.fullmatch(name))
