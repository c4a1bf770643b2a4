"""Keys, stops, pistons and pedals."""

from typing import Annotated

from synth.control.commands.table import Caller, Name, command
from synth.organ.roles import find_division
from synth.preset import values as check
from synth.preset.bindings import DataByte

Division = Annotated[
    str | int,
    lambda value, at: (
        check.name(value, at) if isinstance(value, str) else check.whole(value, at, 0, 127)
    ),
]
"""By its name or its index."""


def division_of(caller: Caller, division: str | int, field: str = "division") -> int:
    organ = caller.stoplist.organ
    if isinstance(division, str):
        return find_division(organ, division.strip())
    return check.whole(division, (field,), 0, len(organ.divisions) - 1)


def leave(caller: Caller) -> None:
    """Lift the keys of a player who has gone, and end that player's comparison."""
    if session := caller.live.session:
        with session.playing() as console:
            console.keyboards.forget(lambda player: player == caller.player)
            if console.comparison and console.comparison.player == caller.player:
                console.comparison = None


@command(quick=True)
def key(caller: Caller, *, division: Division, note: DataByte, velocity: DataByte) -> None:
    key = division_of(caller, division), note
    with caller.session.playing() as console:
        controls = caller.session.instrument.mapping.controls
        if velocity and controls.split_asked_s is not None:
            controls.split_at(note)
        elif velocity:
            console.keyboards.press(caller.player, key, [key], velocity)
        else:
            console.keyboards.lift(caller.player, key)


@command(quick=True)
def stop(caller: Caller, *, name: Name, drawn: bool | None = None) -> None:
    with caller.session.playing() as console:
        knobs = console.stoplist.drawables(name)
        if drawn is None:
            console.registration.toggle(knobs)
        else:
            console.registration.draw(dict.fromkeys(knobs, drawn))


@command(quick=True)
def only(caller: Caller, *, names: tuple[Name, ...]) -> None:
    with caller.session.playing() as console:
        knobs = [knob for name in names for knob in console.stoplist.drawables(name)]
        console.registration.draw_only(console.registration.standing() | dict.fromkeys(knobs, True))


@command(quick=True)
def piston(caller: Caller, *, name: Name, store: bool | None = None) -> None:
    with caller.session.playing() as console:
        registration = console.registration
        own = registration.find_piston(name, make=bool(store) and name.isdecimal())
        registration.setting = registration.setting if store is None else store
        registration.press(own)


@command("set", quick=True)
def setter(caller: Caller, *, on: bool = True) -> None:
    with caller.session.playing() as console:
        console.registration.setting = on


@command(quick=True)
def cancel(caller: Caller, *, division: Division | None = None) -> None:
    with caller.session.playing() as console:
        if division is None:
            console.registration.cancel()
        else:
            console.registration.cancel_division(division_of(caller, division))


@command("next", quick=True)
def step_on(caller: Caller) -> None:
    with caller.session.playing() as console:
        console.registration.step(1)


@command("previous", quick=True)
def step_back(caller: Caller) -> None:
    with caller.session.playing() as console:
        console.registration.step(-1)


@command(quick=True)
def swell(caller: Caller, *, position: DataByte, name: Name | None = None) -> None:
    with caller.session.playing() as console:
        stoplist = console.stoplist
        console.move_swell(stoplist.find_box(name) if name else stoplist.main_box(), position)


@command(quick=True)
def crescendo(caller: Caller, *, position: DataByte) -> None:
    with caller.session.playing() as console:
        console.registration.set_crescendo(position)


@command(quick=True)
def panic(caller: Caller) -> None:
    with caller.session.playing() as console:
        console.panic()


@command(quick=True)
def keyboard(caller: Caller, *, division: Division, plays: Division | None = None) -> None:
    home = division_of(caller, division)
    other = None if plays is None else division_of(caller, plays, "plays")
    with (session := caller.session).playing():
        session.instrument.mapping.seating.switch(home, other)


@command()
def coupler(caller: Caller, *, name: Name, added: bool = True) -> None:
    caller.session.combinations.add_coupler(name, added)
