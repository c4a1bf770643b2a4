"""What each item of a panel is and does, in Windchest's terms."""

import re
from typing import NamedTuple

from synth.organ.model import Organ, Section
from synth.organ.panels import Action, Kind, Readout
from synth.sets.grandorgue.panels.contents import BY_MANUAL, Item


class Meaning(NamedTuple):
    kind: Kind
    name: str
    action: Action | None = None
    control: int | None = None
    inverted: bool = False
    is_piston: bool = False
    """It looks like one unless its section says otherwise."""
    readout: Readout | None = None
    sign: str = ""
    """What is written on it, if not its name."""


def _setter(name: str, action: Action, sign: str = "", *, is_piston: bool = False) -> Meaning:
    return Meaning("setter", name, action, is_piston=is_piston, sign=sign)


def _idle(name: str, reason: str, *, is_piston: bool = False) -> Meaning:
    return _setter(name, Action("explain", reason), is_piston=is_piston)


def _readout(name: str, readout: Readout) -> Meaning:
    return Meaning("label", name, readout=readout)


_SAVED = "Windchest saves as you go."
_ONE_WAY = "A piston always stores the whole organ, or its own division."
_ONE_CRESCENDO = "Windchest has one crescendo, which adds to the stops that are drawn."
_AMOUNTS = {f"{'MP'[by > 0]}{abs(by)}": by for by in (-100, -10, -1, 1, 10, 100)}
_SETTER = {
    "Set": _setter("Set", Action("set")),
    "GC": _setter("G.C.", Action("cancel")),
    **{name: _idle(name, _ONE_WAY) for name in ("Regular", "Scope", "Scoped", "Full")},
    "GeneralPrev": _setter("Previous level", Action("level", amount=-1), "Prev"),
    "GeneralNext": _setter("Next level", Action("level", amount=1), "Next"),
    "GeneralLabel": _readout("Memory level", "level"),
    "Prev": _setter("Previous", Action("previous")),
    "Next": _setter("Next", Action("next")),
    "Current": _setter("Current", Action("recall")),
    "Home": _setter("First step", Action("first"), "000"),
    **{f"L{n}": _setter(f"Digit {n}", Action("digit", amount=n), f"__{n}") for n in range(10)},
    **{
        key: _setter(f"Step {by:+}", Action("point", amount=by), f"{by:+}")
        for key, by in _AMOUNTS.items()
    },
    "Insert": _setter("Insert", Action("insert")),
    "Delete": _setter("Delete", Action("delete")),
    "SetterN": _setter("Step by number", Action("number"), "N"),
    "SequencerLabel": _readout("Step", "step"),
    "Swell": Meaning("shoe", "Crescendo", Action("crescendo")),
    "CrescendoLabel": _readout("Crescendo stage", "crescendo"),
    **{f"Crescendo{own}": _idle(own, _ONE_CRESCENDO) for own in ("A", "B", "C", "D", "Override")},
    "CrescendoPrev": _setter("Less crescendo", Action("crescendo_by", amount=-4), "<"),
    "CrescendoNext": _setter("More crescendo", Action("crescendo_by", amount=4), ">"),
    "CrescendoCurrent": _setter("Current", Action("crescendo_by")),
    "TransposeDown": _setter("Transpose down", Action("transpose", amount=-1), "-"),
    "TransposeUp": _setter("Transpose up", Action("transpose", amount=1), "+"),
    "TransposeLabel": _readout("Transposer", "transpose"),
    **{
        f"Pitch{k}": _setter(f"Pitch {by:+}", Action("pitch", amount=by), f"{by:+}")
        for k, by in _AMOUNTS.items()
    },
    "PitchLabel": _readout("Pitch", "pitch"),
    "TemperamentPrev": _setter("Previous temperament", Action("temperament", amount=-1), "<"),
    "TemperamentNext": _setter("Next temperament", Action("temperament", amount=1), ">"),
    "TemperamentLabel": _readout("Temperament", "temperament"),
    "PanicButton": _setter("Panic", Action("panic"), is_piston=True),
    "ExitGO": _idle("Exit", "To quit, go to Settings, and then Organs.", is_piston=True),
    "Save": _idle("Save", _SAVED),
    "PrevFile": _setter("Prev file", Action("list", amount=-1)),
    "NextFile": _setter("Next file", Action("list", amount=1)),
    "LoadFile": _setter("Load file", Action("list")),
    "SaveFile": _idle("Save file", _SAVED),
    "RefreshFiles": _idle("Refresh files", "The service lists are always up to date."),
    "CurrFileName": _readout("Service list", "list"),
}
_BY_FOLDED_TYPE = {name.lower(): meaning for name, meaning in _SETTER.items()}
_BANKS = {
    "prevbank": _setter("Previous level", Action("level", amount=-1), "-", is_piston=True),
    "nextbank": _setter("Next level", Action("level", amount=1), "+", is_piston=True),
    "bank": _SETTER["GeneralLabel"],
}
_GENERAL = re.compile(r"general(0[1-9]|[1-9][0-9])")
_DIVISIONAL = re.compile(r"setter([0-9]{3})divisional([0-9]{3}|prevbank|nextbank|bank)")
_DRAWSTOPS: dict[str, Kind] = {
    "Stop": "stop",
    "Coupler": "coupler",
    "DivisionalCoupler": "coupler",
    "Tremulant": "tremulant",
    "Switch": "switch",
}


def meaning_of(organ: Organ, item: Item) -> Meaning | None:
    """None for an unknown type. An object that the organ does not use does nothing."""
    name = item.own.text("Name")
    part = organ.sections.get(item.own.name.lower(), Section())
    if item.type in _DRAWSTOPS:
        is_free = part.control is not None and organ.controls[part.control].logic == "input"
        action = Action("control", part.control or 0) if is_free else None
        inverted = item.own.flag("DisplayInInvertedState")
        return Meaning(_DRAWSTOPS[item.type], name, action, part.control, inverted)
    if item.type == "Manual":
        return Meaning(
            "keyboard", name, None if part.division is None else Action("key", part.division)
        )
    if item.type == "Enclosure":
        return Meaning("shoe", name, _shoe(organ, part.enclosure))
    if item.type in ("General", "Divisional", "ReversiblePiston"):
        action = next((Action("piston", own) for own in _pistons(organ, item)), None)
        return Meaning("piston", name, action, None, item.own.flag("DisplayInInvertedState"), True)
    if item.type.lower() == "label":
        return Meaning("label", name)
    return _setter_element(organ, item.type.lower())


def _shoe(organ: Organ, name: str | None) -> Action | None:
    for fader in organ.faders:
        if fader.enclosure.name == name:
            gains = fader.enclosure.closed_gain, 1.0
            return Action("fader", name, gains=gains) if fader.levels else None
    return Action("swell", name) if name else None


def _division(organ: Organ, manual: int) -> int | None:
    return organ.sections.get(f"manual{manual:03}", Section()).division


def _pistons(organ: Organ, item: Item) -> list[str]:
    """The organ's piston for this item first, if it has one."""
    if item.type == "ReversiblePiston":
        own, kind = item.own, item.own.text("ObjectType").capitalize()
        manual = f"manual{own.whole('ManualNumber', 0, 999, 0):03}/" if kind in BY_MANUAL else ""
        key = f"{manual}{kind.lower()}{own.whole('ObjectNumber', 1, 999, 0):03}"
        control = organ.sections.get(key, Section()).control
        return [own.name for own in organ.pistons if control is not None and own.toggles == control]
    division = _division(organ, item.manual) if item.type == "Divisional" else None
    alike = [own.name for own in organ.pistons if own.toggles is None and own.division == division]
    return alike[item.number - 1 :]


def _setter_element(organ: Organ, folded: str) -> Meaning | None:
    if general := _GENERAL.fullmatch(folded):
        number = str(int(general[1]))
        generals = [own.name for own in organ.pistons if own.toggles is own.division is None]
        named = (name for name in generals[int(number) - 1 :][:1] if not name.isdecimal())
        return Meaning("piston", number, Action("piston", next(named, number)), is_piston=True)
    if not (divisional := _DIVISIONAL.fullmatch(folded)):
        return _BY_FOLDED_TYPE.get(folded)
    if divisional[2] in _BANKS:
        return _BANKS[divisional[2]]
    if (division := _division(organ, int(divisional[1]))) is None:
        return None
    number = str(int(divisional[2]) + 1)
    action = Action("piston", f"{organ.divisions[division].name} {number}")
    return Meaning("piston", number, action, is_piston=True)
