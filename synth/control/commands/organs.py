"""The list of organs, opening one, and what it may take of the computer."""

import re
from typing import Annotated, Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from synth.control.commands.table import Caller, command
from synth.errors import WindchestError
from synth.instrument.choosing import choose_organ
from synth.memory.fields import Verbatim, verbatim
from synth.preset import values as check
from synth.preset.values import Where
from synth.resources import Resources


def pasted_path(value: object, where: Where = ("path",)) -> str:
    """Read a path as a file manager copies it. It need not be text."""
    path = verbatim(value, where)
    check.name(path.encode(errors="replace").decode(), where)
    path = re.sub(r"""^\s*(["'])(.+)\1\s*$""", r"\2", path)
    return url2pathname(urlsplit(path).path) if path.startswith("file://") else path


@command()
def open_organ(caller: Caller, *, name: Verbatim) -> None:
    caller.live.open(caller.live.memory.find_organ(name).path)


@command()
def add_organ(caller: Caller, *, path: Annotated[str, pasted_path]) -> None:
    caller.require_trust()
    listed = caller.live.memory.add_organ(choose_organ(path))
    caller.live.notify(f"{listed.name} is in the list of organs.")


@command()
def remove_organ(caller: Caller, *, name: Verbatim) -> None:
    caller.require_trust()
    text = f"Took {caller.live.memory.find_organ(name).name} off the list of organs"
    with caller.session.undoable(text, on_every_organ=True):
        caller.live.memory.remove_organ(name)


@command(more=vars(Resources()))
def resources(caller: Caller, **changes: Any) -> None:
    live, instrument = caller.live, caller.session.instrument
    if fixed := [name for name in changes if name in live.options.resources.chosen]:
        raise WindchestError(f"--{fixed[0]} has set that. Start without it to choose here.")
    chosen = Resources.checked(**{**vars(live.memory.content.resources), **changes})
    if live.options.resources.over(chosen) != instrument.resources:
        live.open(instrument.organ.identity, is_wanted=False)
    live.memory.content.resources = chosen


@command("quit", quick=True)
def stop_windchest(caller: Caller) -> None:
    caller.live.stopping.set()


@command()
def panel(caller: Caller, *, name: str | None) -> None:
    """Remember which of the set's panels was last chosen, or with None Windchest's console."""
    caller.session.memory.content.panel = name or None
