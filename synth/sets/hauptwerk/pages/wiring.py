"""What the switches, keyboards and sliders on a page do, in Windchest's terms."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from synth.organ.model import Organ
from synth.organ.names import fold
from synth.organ.panels import Action, Kind
from synth.sets.hauptwerk import records as organ_records
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.levels import FULL
from synth.sets.hauptwerk.names import knob_name
from synth.sets.hauptwerk.pages import records
from synth.sets.hauptwerk.switches import TOGGLES, action
from synth.sets.perspectives import level_name, place_in

_SETTER, _PISTON_CODES = 12, range(100, 900)
_GENERAL, _DIVISIONAL, _CANCELS = 2, 3, (6, 7)
_MOST_FOLLOWED = 200
_CRESCENDO = re.compile(r"cresc|walze|rollschw", re.IGNORECASE)
_NOISES = {
    "Blower noise": re.compile(r"blow|motor|ambien", re.IGNORECASE),
    "Key noise": re.compile(r"track|key|action", re.IGNORECASE),
    "Stop noise": re.compile(r"stop|regist", re.IGNORECASE),
}


class Parts(NamedTuple):
    """What reading the organ has found out, by the definition's IDs."""

    controls: Mapping[int, int]
    """The control that each displayed switch stands for."""
    divisions: Mapping[int, int]
    """The division that each keyboard plays."""


class Meaning(NamedTuple):
    kind: Kind
    name: str
    action: Action | None = None
    control: int | None = None


class _Links:
    """Which objects move which."""

    def __init__(self, pairs: Iterable[tuple[int, int]]) -> None:
        self._onward: dict[int, list[int]] = defaultdict(list)
        self._back: dict[int, list[int]] = defaultdict(list)
        for source, destination in pairs:
            self._onward[source].append(destination)
            self._back[destination].append(source)

    def _reached(self, start: int, links: Mapping[int, list[int]]) -> Iterator[int]:
        found = [start]
        for own in found:
            yield own
            found += [n for n in links.get(own, ())[:_MOST_FOLLOWED] if n not in found]
            del found[_MOST_FOLLOWED:]

    def moved_by(self, start: int) -> Iterator[int]:
        """Itself and what it moves, the nearest first."""
        return self._reached(start, self._onward)

    def joined_to(self, start: int) -> Iterator[int]:
        """The same, and then what moves it: a page may only show a part."""
        yield from self.moved_by(start)
        yield from self._reached(start, self._back)


class Wiring:
    def __init__(self, database: Database, organ: Organ, parts: Parts) -> None:
        self._organ, self._parts = organ, parts
        self._switches = database.by_id(records.Switch)
        links = [own for own in database.all(organ_records.SwitchLinkage) if not own.condition]
        self._switch_links = _Links(own[:2] for own in links if action(own) != TOGGLES)
        self._toggled = {own.source: own.destination for own in links if action(own) == TOGGLES}
        self._keys = {key.switch: key for key in database.all(organ_records.KeyboardKey)}
        actions = database.all(organ_records.KeyAction)
        self._keyboard_links = _Links(own[:2] for own in actions if not own.condition)
        sliding = database.all(organ_records.ContinuousControlLinkage)
        self._slider_links = _Links(own[:2] for own in sliding)
        boxes = {own.name for own in organ.enclosures}
        named = ((own.shutters, knob_name(own.name)) for own in database.all(records.Enclosure))
        self._boxes = {shutters: name for shutters, name in named if name in boxes}
        self._by_code = {k.code: parts.divisions.get(k.id) for k in database.all(records.Keyboard)}
        self._combinations = self._numbered(database)
        self._kinds: dict[int, Kind] = {}
        for kind, listed in self._worked_parts():
            for part in listed:
                while inputs := organ.controls[part].inputs:
                    part = inputs[0]  # Its own knob comes first, and then any ventil.
                self._kinds.setdefault(part, kind)

    def _worked_parts(self) -> Iterator[tuple[Kind, list[int]]]:
        organ = self._organ
        yield "stop", [own.control for own in organ.stops if not own.noise]
        yield "coupler", [own.control for own in organ.couplers]
        yield "tremulant", [own.control for own in organ.tremulants]

    def _numbered(self, database: Database) -> dict[int, Meaning]:
        """The pistons that combinations name. Those with no code are numbered in their order."""
        found, counts = {}, dict.fromkeys([None, *range(len(self._organ.divisions))], 0)
        elements = database.grouped(organ_records.CombinationElement, "combination")
        for own in database.all(records.Combination):
            worked = (self._parts.controls.get(e.switch) for e in elements.get(own.id, ()))
            owners = {self._organ.controls[n].division for n in worked if n is not None} - {None}
            division = owners.pop() if len(owners) == 1 and own.kind != _GENERAL else None
            if own.kind in _PISTON_CODES and (coded := self._coded(own.kind)):
                found[own.switch] = coded
            elif own.kind in _CANCELS:
                found[own.switch] = self._piston(division, 0)
            elif own.kind in (_GENERAL, _DIVISIONAL):
                counts[division] += 1
                found[own.switch] = self._piston(division, counts[division])
        return found

    def _piston(self, division: int | None, number: int) -> Meaning:
        """Number 0 cancels."""
        prefix = "" if division is None else f"{self._organ.divisions[division].name} "
        if number:
            return Meaning("piston", f"{prefix}{number}", Action("piston", f"{prefix}{number}"))
        target = "" if division is None else division
        return Meaning("setter", f"{prefix or 'General '}cancel", Action("cancel", target))

    def _coded(self, code: int) -> Meaning | None:
        hundred, number = divmod(code, 100)
        if code == _SETTER:
            return Meaning("setter", "Set", Action("set"))
        if hundred == 1:
            return self._piston(None, number)
        division = self._by_code.get(hundred - 1) if code in _PISTON_CODES else None
        return None if division is None else self._piston(division, number)

    def division_of(self, keyboard: int) -> int | None:
        seats = map(self._parts.divisions.get, self._keyboard_links.joined_to(keyboard))
        return next((seat for seat in seats if seat is not None), None)

    def _reversible(self, switch: int) -> Meaning | None:
        controls = map(self._parts.controls.get, self._switch_links.moved_by(self._toggled[switch]))
        control = next((own for own in controls if own is not None), -1)
        pistons = (own.name for own in self._organ.pistons if own.toggles == control)
        return next((Meaning("piston", name, Action("piston", name)) for name in pistons), None)

    def switch(self, switch: records.Switch) -> Meaning:
        if (index := self._parts.controls.get(switch.id)) is not None:
            control = self._organ.controls[index]
            is_free = switch.clickable and control.logic == "input"
            name, kind = control.name or knob_name(switch.name), self._kinds.get(index, "switch")
            return Meaning(kind, name, Action("control", index) if is_free else None, index)
        for own in self._switch_links.joined_to(switch.id):
            if (key := self._keys.get(own)) and (seat := self.division_of(key.owner)) is not None:
                return Meaning("key", "", Action("key", seat, key.note))
        for own in self._switch_links.moved_by(switch.id):
            meaning = self._combinations.get(own) or (
                own in self._toggled and self._reversible(own)
            )
            if meaning := meaning or self._coded(self._switches.get(own, switch).code):
                return meaning
        return Meaning("switch", knob_name(switch.name), _unused(switch.clickable))

    def slider(self, control: records.ContinuousControl) -> Meaning:
        for own in self._slider_links.joined_to(control.id):
            if box := self._boxes.get(own):
                return Meaning("shoe", box, Action("swell", box))
        name = knob_name(control.name)
        if _CRESCENDO.search(name):
            return Meaning("shoe", name, Action("crescendo"))
        if control.clickable and (level := self._level(name)):
            # The mixer's 0 dB is where the set leaves its slider, and it goes up to 12 dB.
            gains = 0.0, FULL / min(max(control.default, FULL / 4), FULL)
            return Meaning("shoe", name, Action("fader", level, gains=gains))
        return Meaning("image", name, _unused(control.clickable))

    def _level(self, slider: str) -> str:
        names = fold(place_in(slider)), fold(level_name(slider))
        levels = [own for own in self._organ.perspectives if fold(own) in names]
        levels += (noise for noise, words in _NOISES.items() if words.search(slider))
        return levels[0] if levels else ""


def _unused(is_clickable: bool) -> Action | None:
    return Action("explain", "Windchest does not use this control.") if is_clickable else None
