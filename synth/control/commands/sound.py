"""Settings, voicing, loudspeakers and presets."""

from pathlib import Path
from typing import Annotated, Any

from synth.console.console import Comparison
from synth.control import saving
from synth.control.commands.table import Caller, Name, command
from synth.instrument.adjusting import CHOICES
from synth.instrument.outputs import label
from synth.preset import values as check
from synth.preset.library import find_preset, preset_name
from synth.preset.model import PARAMETERS, Tone, Voicing
from synth.preset.outputs import output_key
from synth.preset.paths import with_absolute_paths
from synth.preset.schema import changes_in, plain, read_record

SaveGroup = Annotated[str, lambda value, where: check.choice(value, where, saving.SAVE_GROUPS)]


@command(more=PARAMETERS)
def settings(caller: Caller, /, **changes: Any) -> None:
    # A preset or the terminal may name files for these. A request may not, under any spelling.
    for field, names in () if caller.at_terminal else CHOICES.items():
        if changes.get(field) is not None:
            changes[field] = check.choice(changes[field], (field,), names)
    caller.session.settings.change(with_absolute_paths(changes_in(changes), Path()))


@command()
def mixer(caller: Caller, *, name: Name, level: Any) -> None:
    levels = dict.fromkeys(caller.session.console.mixer.find(name), level)
    caller.session.settings.adjust(changes_in({"perspectives": levels}))


@command(more=vars(Voicing()))
def voicing(caller: Caller, *, name: Name, **given: Any) -> None:
    whole = read_record(Voicing, given, (), "")
    whole.pop("keys", None)
    changes: dict[int | None, dict[str, float]] = {None: whole} if whole else {}
    # Read again, to learn which fields each key names: the others stay.
    for key, own in given.get("keys", {}).items():
        changes[int(key)] = read_record(Tone, own, (), "")
    caller.session.settings.voice(name, changes)


@command(quick=True)
def compare(caller: Caller, *, name: Name | None = None) -> None:
    with caller.session.playing() as console:
        knobs = () if name is None else tuple(console.stoplist.find(name))
        console.comparison = Comparison(caller.player, knobs) if knobs else None


@command()
def output(caller: Caller, *, name: Name, to: Any) -> None:
    part = label(caller.stoplist, output_key(name))
    change = {"outputs": {part: to}}
    caller.session.settings.adjust(change if to is None else changes_in(change))


@command()
def stereo(caller: Caller) -> None:
    session = caller.session
    with session.undoable(
        "Sent everything to two loudspeakers",
        on_every_organ=True,
        preset=str(session.presets.path),
        table="outputs",
        uncovered=plain(session.settings.layers.preset.get("outputs", {})),
    ):
        session.settings.change({"outputs": {}})
        caller.live.memory.content.outputs = {}


@command()
def load(caller: Caller, *, name: Name | None) -> None:
    presets = caller.session.presets
    if name is None:
        presets.put_away()
    elif caller.at_terminal:
        presets.load(presets.catalogue.lookup(name) or find_preset(name).absolute())
    else:
        presets.load(presets.catalogue.find(name))


@command()
def save(caller: Caller, *, name: Name | None, also: tuple[SaveGroup, ...] = ()) -> None:
    path = saving.save(
        caller.session, name if caller.at_terminal else check.name(name, ("name",)), also
    )
    caller.live.notify(f"Saved {path}" if caller.at_terminal else f"Saved “{preset_name(path)}”.")


@command()
def rename_preset(caller: Caller, *, name: Name, to: Name) -> None:
    saving.rename(caller.session, name, to)


@command()
def delete_preset(caller: Caller, *, name: Name) -> None:
    saving.delete(caller.session, name)
