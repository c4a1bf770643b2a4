"""windchest plugin"""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.terminal import say, warn
from synth.errors import WindchestError


def plugin(
    action: Annotated[str, typer.Argument(metavar="install|remove", show_default=False)],
    to: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="In place of your own folder of VST3 plug-ins."),
    ] = None,
) -> None:
    """Install Windchest as a VST3 instrument for DAWs and notation programs, or remove it."""
    from synth.hosts.plugin import installing

    if action == "install":
        say(f"Installed {installing.install(to, warn)}. Have your host scan for plug-ins.")
    elif action == "remove":
        say(f"Removed {installing.remove(to)}.")
    else:
        raise WindchestError("Write `windchest plugin install` or `windchest plugin remove`.")
