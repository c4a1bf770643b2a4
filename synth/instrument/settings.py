"""Checking a preset against an organ, and making ready all that it needs.

This is the slow part of a change and the only one that can fail, so it touches nothing.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from synth.console.console import OPEN, Console
from synth.console.drawing import Choice
from synth.console.midi.roles import is_role
from synth.console.midi.routes import Route, route_for
from synth.console.stoplist import Drawable
from synth.console.voicing import by_knob, check_keys
from synth.engine.routing import Routing
from synth.errors import WindchestError
from synth.instrument.one_keyboard import DIVISIONS, division_in
from synth.instrument.room import RoomChoice, find_room
from synth.organ.names import fold, suggestion
from synth.organ.roles import find_division
from synth.organ.temperament_names import find_temperament
from synth.preset.model import Level, Preset, Voicing
from synth.preset.schema import PresetError

T = TypeVar("T")
Temperament = tuple[float, ...]
"""Cents from equal for C to B, or nothing while the pipes are as recorded."""


@dataclass(frozen=True)
class Change:
    """Some `fields` of `preset`, with their names turned into what the console and engine take.

    What is None stays as it is.
    """

    preset: Preset
    fields: frozenset[str]
    knobs: Choice | None = None
    swell: list[int] | None = None
    levels: Mapping[str, Level] | None = None
    temperament: Temperament | None = None
    voicing: Mapping[int, Voicing] | None = None
    pistons: Mapping[str, Choice] | None = None
    crescendo: Sequence[Choice] | None = None
    channels: Mapping[int, int] | None = None
    routes: Sequence[Route] | None = None
    room: RoomChoice | None = None
    routing: Routing | None = None


@contextmanager
def _at(*where: str | int) -> Iterator[None]:
    try:
        yield
    except PresetError:
        raise
    except WindchestError as error:
        raise PresetError(str(error), where) from None


def _choice(console: Console, names: Sequence[str], *where: str | int) -> dict[Drawable, bool]:
    choice: dict[Drawable, bool] = {}
    for place, name in enumerate(names):
        with _at(*where, place):
            choice |= console.stoplist.read(name)
    return choice


def drawn_knobs(console: Console, preset: Preset) -> Choice:
    couplers = _choice(console, preset.couplers, "couplers")
    if preset.stops is None:
        return {**console.registration.usual(), **couplers}
    return _choice(console, preset.stops, "stops") | couplers


def _positions(console: Console, preset: Preset) -> dict[int, int]:
    positions: dict[int, int] = {}
    for name, position in preset.swell.items():
        with _at("swell", name):
            positions |= dict.fromkeys(console.stoplist.find_box(name), position)
    return positions


def _swell(console: Console, preset: Preset) -> list[int]:
    positions = _positions(console, preset)
    return [positions.get(box, OPEN) for box in range(len(console.swell))]


def _levels(console: Console, preset: Preset) -> dict[str, Level]:
    """The mixer's. A fader that is named as a swell box sets them too."""
    levels: dict[str, Level] = {}
    for name, level in preset.perspectives.items():
        with _at("perspectives", name):
            levels |= dict.fromkeys(console.mixer.find(name), level)
    for box, position in _positions(console, preset).items():
        if box >= len(console.swell):
            levels |= console.mixer.faded(box, position / OPEN)
    return levels


def _temperament(console: Console, preset: Preset) -> Temperament:
    with _at("temperament"):
        return find_temperament(preset.temperament) or ()


def _voicing(console: Console, preset: Preset) -> dict[int, Voicing]:
    """By the index of each speaking stop."""
    stoplist = console.stoplist
    for name, voicing in preset.voicing.items():
        with _at("voicing", name):
            check_keys(stoplist, name, voicing.keys)
    voicings = by_knob(stoplist, preset.voicing).items()
    return {stop: voicing for knob, voicing in voicings for stop in stoplist.knobs[knob].stops}


def _pistons(console: Console, preset: Preset) -> dict[str, Choice]:
    return {
        name: _choice(console, stops, "pistons", name) for name, stops in preset.pistons.items()
    }


def _crescendo(console: Console, preset: Preset) -> list[Choice]:
    return [_choice(console, step, "crescendo", n) for n, step in enumerate(preset.crescendo)]


def mapped_channels(console: Console, preset: Preset) -> dict[int, int]:
    divisions = {}
    for channel, name in preset.channels.items():
        with _at("midi", "channels", str(channel)):
            divisions[channel] = find_division(console.organ, name)
    return divisions


def solo_division(console: Console, preset: Preset) -> int | None:
    with _at("solo"):
        return None if preset.solo is None else find_division(console.organ, preset.solo)


def _routes(console: Console, preset: Preset) -> list[Route]:
    routes = []
    for binding in preset.bindings:
        with _at("midi"):
            routes.append(route_for(console, binding))
            if binding.action == "piston" and binding.target and not is_role(binding.target):
                own = (*console.registration.own_pistons, *preset.pistons)
                divisional = console.registration.piston_for(binding.target).division is not None
                if not divisional and fold(binding.target) not in map(fold, own):
                    hint = suggestion(binding.target, own)
                    raise WindchestError(f'There is no piston "{binding.target[:80]}". {hint}')
    return routes


def room_for(console: Console, preset: Preset, rate: int) -> RoomChoice:
    with _at("reverb"):
        return find_room(preset.reverb or console.organ.room, preset.reverb_decay_s, rate).emptied()


def resolve(console: Console, preset: Preset, fields: Collection[str]) -> Change:
    """All but the room and the routing, which depend on the sample rate. Raises `PresetError`."""

    def part(make: Callable[[Console, Preset], T], *sources: str) -> T | None:
        return make(console, preset) if any(source in fields for source in sources) else None

    part(solo_division, "solo")  # Only a file's arrangement uses it, but a slip shows now.
    for name in set(DIVISIONS).intersection(fields):
        division_in(console, preset, name)
    return Change(
        preset,
        frozenset(fields),
        knobs=part(drawn_knobs, "stops", "couplers"),
        swell=part(_swell, "swell"),
        levels=part(_levels, "perspectives", "swell"),
        temperament=part(_temperament, "temperament"),
        voicing=part(_voicing, "voicing"),
        pistons=part(_pistons, "pistons"),
        crescendo=part(_crescendo, "crescendo"),
        channels=part(mapped_channels, "channels"),
        routes=part(_routes, "bindings"),
    )
