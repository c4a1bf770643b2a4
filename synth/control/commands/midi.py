"""Teaching Windchest a console, and its lamps."""

from synth.control.commands.table import Caller, Name, command
from synth.errors import WindchestError
from synth.preset.bindings import Action, Hex


@command(quick=True)
def learn(caller: Caller, *, action: Action | None, target: str = "") -> None:
    with (session := caller.session).playing():
        if action is None:
            session.instrument.mapping.teaching.end()
        else:
            session.instrument.mapping.learn(action, target)


@command()
def forget(caller: Caller, *, action: Action, target: str = "") -> None:
    mapping = caller.session.instrument.mapping
    with caller.session.playing():
        mapping.unlearn(mapping.learned_for(action, target).__contains__)


@command(terminal_only=True)
def unlearn(caller: Caller) -> None:
    with caller.session.playing():
        caller.session.instrument.mapping.unlearn(lambda route: True)


@command()
def lamp(
    caller: Caller,
    *,
    action: Action,
    target: str = "",
    on: Hex | None = None,
    off: Hex | None = None,
) -> None:
    mapping = caller.session.instrument.mapping
    with caller.session.playing():
        if not (routes := mapping.learned_for(action, target)):
            raise WindchestError("Nothing is learned for that. Learn its control first.")
        mapping.set_lamp(routes, on, off)


@command()
def hand_over(caller: Caller, *, absent: Name, to: Name | None) -> None:
    caller.session.learned.hand_over(absent, to)
