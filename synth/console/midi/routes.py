"""Bindings, with their targets found on one organ."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from synth.console.console import Console
from synth.console.midi import roles
from synth.console.midi.contacts import Contact, contacts_for
from synth.console.midi.signals import Signal
from synth.errors import WindchestError
from synth.organ.names import fold, suggestion
from synth.organ.temperament_names import canonical_temperament, is_scala_path
from synth.preset.bindings import Binding
from synth.preset.model import PARAMETERS

STEPS = {"up": 1, "next": 1, "down": -1, "previous": -1}
"""Targets that move a setting on from where it is."""
DIALS = {name: row for name, row in PARAMETERS.items() if row.type in ("number", "whole")}
"""The settings that a dial or a pedal can move."""
_NUMBERS = {"level": range(1, 1000)} | {
    action: range(int(DIALS[name].low), int(DIALS[name].high) + 1)
    for action, name in (("transpose", "transpose"), ("gain", "gain_db"))
}


class Route(NamedTuple):
    binding: Binding
    targets: list[int]
    """The divisions, knobs or swell boxes that it names."""
    name: str = ""
    """Its target, in this organ's words."""
    whole_name: bool = False
    """Its device must match exactly, so that two keyboards of one make are told apart."""

    def hears(self, device: str) -> bool:
        own = self.binding.device
        if own is None or self.whole_name:
            return own in (None, device)
        return own.casefold() in device.casefold()


def route_for(console: Console, binding: Binding) -> Route:
    """Raises `WindchestError` if the organ lacks the binding's target."""
    organ, stoplist, name = console.organ, console.stoplist, binding.target
    if binding.action in ("keys", "keyboard"):
        # "Great:Swell" switches the Great's keyboard to the Swell, and "Great" to the next manual.
        names = [name] if binding.action == "keys" else (name or roles.MANUALS[0]).split(":", 1)
        divisions = [roles.find_keyboard(organ, part.strip()) for part in names]
        return Route(binding, divisions, ":".join(organ.divisions[n].name for n in divisions))
    if binding.action == "stop":
        return Route(binding, stoplist.find(name), name)
    if binding.action == "swell" and name in roles.KEYBOARDS:
        boxes = stoplist.boxes_of(roles.find_keyboard(organ, name))
        return Route(binding, boxes, stoplist.box_names[boxes[0]] if boxes else name)
    if binding.action == "swell":
        return Route(binding, stoplist.find_box(name) if name else stoplist.main_box(), name)
    if binding.action == "piston":
        return Route(binding, [], roles.piston_by_role(console, name) or name)
    if binding.action == "melody" and name:
        return Route(binding, [roles.find_keyboard(organ, name)], name)
    _check_setting(binding)
    return Route(binding, [], name)


def _check_setting(binding: Binding) -> None:
    action, name = binding.action, binding.target
    if action == "setting" and name not in DIALS:
        raise WindchestError(f'No dial can move "{name[:40]}". {suggestion(name, DIALS)}')
    if fold(name) in STEPS or binding.is_shoe:
        return
    if allowed := _NUMBERS.get(action):
        if not re.fullmatch(r"[+-]?[0-9]{1,3}", name) or int(name) not in allowed:
            raise WindchestError(
                f'{action} cannot be "{name[:40]}". '
                f'Give "up", "down", or a number from {allowed[0]} to {allowed[-1]}.'
            )
    elif action == "temperament" and is_scala_path(canonical_temperament(name)):
        raise WindchestError('A piston cannot choose a Scala file. Give a name, or "next".')
    elif action == "preset" and not name.strip():
        raise WindchestError('Give a preset\'s name, or "next" or "previous".')


def learned_route(console: Console, binding: Binding) -> Route:
    return route_for(console, binding)._replace(whole_name=True)


def by_role(console: Console, binding: Binding) -> Binding:
    """With its target named so as to suit any organ, if it can be."""
    organ, route, role = console.organ, route_for(console, binding), None
    if roles.is_role(binding.target):
        return binding
    if binding.action in ("keys", "keyboard"):
        names = [roles.role_of(organ, division) for division in route.targets]
        role = ":".join(filter(None, names)) if all(names) else None
    elif binding.action == "swell":
        by_boxes = roles.divisions_by_role(organ).items()
        owners = (name for name, own in by_boxes if console.stoplist.boxes_of(own) == route.targets)
        role = next(owners, None) if route.targets else None
    elif binding.action == "piston":
        name = console.registration.find_piston(binding.target)
        role = roles.role_of_piston(console, name) or name
    return replace(binding, target=role or binding.target)


def serves_any_organ(binding: Binding) -> bool:
    if binding.action in ("keys", "keyboard", "swell", "piston"):
        return not binding.target or all(map(roles.is_role, binding.target.split(":")))
    return binding.action != "stop"


class Switchboard:
    """Routes, sorted for finding those that a signal is for."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self.routes = routes
        self.keyboards = [route for route in routes if route.binding.action == "keys"]
        others = [route for route in routes if route.binding.action != "keys"]
        self.controls = list(zip(others, contacts_for([r.binding for r in others]), strict=True))
        self._by_kind: dict[str, list[tuple[Route, Contact]]] = defaultdict(list)
        for route, contact in self.controls:
            self._by_kind[contact.kind].append((route, contact))

    def worked_by(self, signal: Signal, device: str) -> list[tuple[Route, Contact, bool]]:
        """Each with whether the signal means on."""
        return [
            (route, contact, on)
            for route, contact in self._by_kind.get(signal.kind, ())
            if contact.channel in (None, signal.channel)
            and route.hears(device)
            and (on := contact.read(signal)) is not None
        ]
