"""windchest organs"""

import json
from typing import Annotated

import typer

from synth.cli.info import Json
from synth.cli.terminal import say, warn
from synth.errors import WindchestError


def organs(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[add PATH | remove NAME]", show_default=False)
    ] = None,
    as_json: Json = False,
) -> None:
    """List the organs that `open` offers, add a set to them, or remove one from the list."""
    from synth.instrument.choosing import choose_organ
    from synth.memory.console_memory import ConsoleMemory

    memory, done = ConsoleMemory(warn), ""
    match words or []:
        case ["add", path]:
            done = f"{memory.add_organ(choose_organ(path)).name} is in the list."
        case ["remove", name]:
            done = f"{memory.remove_organ(name).name} is off the list. Its files and memory stay."
        case [] | ["list"]:
            pass
        case _:
            raise WindchestError(
                "Write `windchest organs`, `windchest organs add PATH` or "
                "`windchest organs remove NAME`. Put a name with blanks in quotes."
            )
    memory.save()
    if done and not memory.is_saved:
        raise WindchestError("The list of organs is not changed.")
    last, width = memory.content.last_organ, max(len(own.name) for own in memory.organs)
    if as_json:
        rows = [
            {**vars(own), "missing": own.is_missing, "last": own.path == last}
            for own in memory.organs
        ]
        say(json.dumps(rows, indent=2))
        return
    for own in () if done else memory.organs:
        mark, note = " *"[own.path == last], " (missing)" * own.is_missing
        say(f"{mark} {own.name:{width}}  {own.path}{note}")
    say(done or "\n* is the one that `windchest open` starts with.")
