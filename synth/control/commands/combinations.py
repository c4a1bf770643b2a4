"""Memory levels, service lists, and undoing."""

from dataclasses import replace
from typing import Annotated

from synth.control.commands.table import Caller, Name, command
from synth.errors import WindchestError
from synth.memory.levels import LEVELS
from synth.memory.services import Semitones, Service
from synth.preset import values as check
from synth.preset.schema import changes_in

Level = Annotated[int, check.whole_in(*LEVELS)]
StepNumber = Annotated[int, check.whole_in(1, check.MAX_ITEMS)]


@command()
def level(caller: Caller, *, level: Level) -> None:
    caller.session.combinations.choose_level(level)


@command()
def label_level(
    caller: Caller, *, level: Level, name: str | None = None, locked: bool | None = None
) -> None:
    caller.session.combinations.label_level(level, name and name.strip(), locked)


@command()
def copy_level(caller: Caller, *, level: Level, to: Level) -> None:
    caller.session.combinations.copy_level(level, to)


@command()
def undo(caller: Caller, *, number: Annotated[int, check.whole_in(1, 2**53)] | None = None) -> None:
    """Take back the change with this number, or else the last Set or copy."""
    session = caller.session
    changes = session.live.history.on(session.memory.name)
    change = next((c for c in changes if c.number == number or (not number and c.is_setting)), None)
    if change is None:
        raise WindchestError("That is undone already." if number else "No piston has been set.")
    for own in change.before.get("organ", {}).get("levels", {}):
        if refusal := own.isdecimal() and session.memory.levels.refusal(int(own)):
            raise WindchestError(refusal)
    session.live.history.undo(change, session.stores)
    if change.files:
        session.presets.follow_its_name()
    uncovered, table = change.context.get("uncovered"), change.context.get("table", "pistons")
    if uncovered and change.context.get("preset") == str(session.presets.path):
        if change.is_undo:
            session.settings.uncover(table, uncovered)
        else:
            session.settings.cover(changes_in({table: uncovered}))
    context = {} if change.is_undo else change.context
    in_use = session.combinations.service
    if context.get("service") and context["service"] == (
        in_use.name if in_use else context["service"]
    ):
        session.combinations.resume(context["service"], context["place"])
    if any("bindings" in own for own in change.before.values()):
        session.learned.recall()


@command()
def service(caller: Caller, *, name: Name | None) -> None:
    session = caller.session
    session.combinations.use(None if name is None else session.memory.find_service(name))


@command()
def new_service(caller: Caller, *, name: Name, copy_of: Name | None = None) -> None:
    steps = () if copy_of is None else caller.session.memory.find_service(copy_of).steps
    caller.session.combinations.replace_service(None, Service(name, steps))


@command()
def rename_service(caller: Caller, *, name: Name, to: Name) -> None:
    old = caller.session.memory.find_service(name)
    caller.session.combinations.replace_service(old, replace(old, name=to))


@command()
def delete_service(caller: Caller, *, name: Name) -> None:
    old = caller.session.memory.find_service(name)
    with caller.session.combinations.undoable(f"Deleted the list “{old.name}”", old):
        caller.session.combinations.replace_service(old, None)


def list_with(caller: Caller, step: int) -> Service:
    service = caller.session.combinations.service_in_use()
    service.step(step)
    return service


@command()
def go_to(caller: Caller, *, step: StepNumber) -> None:
    list_with(caller, step)
    with caller.session.playing() as console:
        console.registration.go_to(step)


@command()
def insert_step(
    caller: Caller, *, label: str = "", step: StepNumber | None = None, transpose: Semitones = 0
) -> None:
    combinations = caller.session.combinations
    old = combinations.service_in_use()
    number = check.whole(step or len(old.steps) + 1, ("step",), 1, len(old.steps) + 1)
    new = old.inserted(number, replace(combinations.step_now(label), transpose=transpose))
    combinations.replace_service(old, new, number, is_drawn=True)
    combinations.transpose(transpose)


@command()
def change_step(
    caller: Caller,
    *,
    step: StepNumber,
    label: str | None = None,
    store: bool = False,
    transpose: Semitones | None = None,
) -> None:
    combinations, old = caller.session.combinations, list_with(caller, step)
    text = old.step(step).label if label is None else label
    new = replace(old.step(step), label=text)
    new = replace(new, stops=combinations.step_now(text).stops) if store else new
    new = new if transpose is None else replace(new, transpose=transpose)
    is_current = step == caller.session.console.registration.place
    is_drawn = (store and is_current) or None
    what = "Stored other stops in" if store else "Changed"
    with combinations.undoable(f"{what} step {step} of “{old.name}”", old):
        combinations.replace_service(old, old.changed(step, new), is_drawn=is_drawn)
    if is_current and transpose is not None:
        combinations.transpose(transpose)


@command()
def move_step(caller: Caller, *, step: StepNumber, to: StepNumber) -> None:
    old, now = list_with(caller, step), caller.session.console.registration.place
    check.whole(to, ("to",), 1, len(old.steps))
    place = to if now == step else now - (step < now <= to) + (to <= now < step)
    caller.session.combinations.replace_service(old, old.moved(step, to), place)


@command()
def delete_step(caller: Caller, *, step: StepNumber) -> None:
    combinations, old = caller.session.combinations, list_with(caller, step)
    now = caller.session.console.registration.place
    with combinations.undoable(f"Deleted step {step} of “{old.name}”", old):
        is_drawn = False if step == now else None
        combinations.replace_service(old, old.without(step), now - (step <= now), is_drawn=is_drawn)
    if step == now:
        combinations.transpose(0)
