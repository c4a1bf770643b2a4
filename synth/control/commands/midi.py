"""Teaching Windchest a console, and its lamps."""

from synth.console.midi.guidance import Answer, Pupil
from synth.console.midi.routes import Route
from synth.console.midi.wording import row_id
from synth.control.commands.table import Caller, Name, command
from synth.errors import WindchestError
from synth.preset.bindings import Action, Hex


def leave_lesson(caller: Caller) -> None:
    """End the lesson that a player who has gone was following."""
    if session := caller.live.session:
        with session.lock:
            session.instrument.mapping.teaching.leave(caller.player)


def _rows(caller: Caller, action: Action, target: str, row: str | None) -> list[Route]:
    """Find all that is learned for a subject, or one row of it. The caller holds the lock."""
    routes = caller.session.instrument.mapping.learned_for(action, target)
    chosen = [route for route in routes if row in (None, row_id(route.binding))]
    if row is not None and not chosen:
        raise WindchestError("That control is forgotten already, or has been shown again.")
    return chosen


@command()
def learn(
    caller: Caller,
    *,
    action: Action | None,
    target: str = "",
    ask: bool = False,
    tag: Name | None = None,
) -> None:
    mapping, devices = caller.session.instrument.mapping, caller.live.devices.midi_inputs
    with caller.session.playing():
        if action is not None:
            mapping.learn(action, target, Pupil(caller.player, tag or "", devices) if ask else None)
        elif tag is None or ((report := mapping.teaching.report) and report.tag == tag):
            mapping.teaching.end()


@command("answer")
def answer_lesson(caller: Caller, *, answer: Answer) -> None:
    with caller.session.playing():
        caller.session.instrument.mapping.teaching.answer(answer)


@command()
def forget(caller: Caller, *, action: Action, target: str = "", row: str | None = None) -> None:
    with caller.session.playing():
        caller.session.instrument.mapping.unlearn(_rows(caller, action, target, row).__contains__)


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
    row: str | None = None,
    on: Hex | None = None,
    off: Hex | None = None,
) -> None:
    mapping = caller.session.instrument.mapping
    with caller.session.playing():
        if not (routes := _rows(caller, action, target, row)):
            raise WindchestError("Nothing is learned for that. Learn its control first.")
        mapping.set_lamp(routes, on, off)


@command()
def hand_over(caller: Caller, *, absent: Name, to: Name | None) -> None:
    caller.session.learned.hand_over(absent, to)
