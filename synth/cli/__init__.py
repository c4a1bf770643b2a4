"""The command line: one small module a command. Each imports what it needs only when run."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from synth import __version__
from synth.cli.terminal import say, warn
from synth.cli.windowless import with_streams
from synth.errors import WindchestError
from synth.system import system

COMMANDS = (
    *("demo", "open", "play", "render", "service", "organs", "info", "devices", "presets"),
    *("import_", "doctor", "loop", "inspect", "denoise", "cache", "plugin", "bench"),
)
OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""A start makes many and drops few. At Python's own pace, searching them is a seventh of it."""


def _show_version(asked: bool) -> None:
    if asked:
        say(f"windchest {__version__}")
        raise typer.Exit


def _windchest(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """A virtual pipe organ. Start with `windchest open`, or hear `windchest demo`."""


class _OneOrganCommand(TyperCommand):
    """Refuses a second --organ, which would otherwise take the first one's place in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(list(args))[2]
        if sum("--organ" in option.opts for option in given) > 1:
            raise WindchestError("--organ is given twice, and one organ plays at a time. Give one.")
        return super().parse_args(ctx, args)


def application() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_windchest)
    for name in COMMANDS:
        app.command(name.rstrip("_"), cls=_OneOrganCommand)(
            getattr(import_module(f"{__name__}.{name}"), name)
        )
    return app


@with_streams()
def main() -> None:
    # Work is shared among the cores file by file; BLAS's own threads would only spin beside it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    system.prepare_printing()
    try:
        application()(prog_name="windchest")
    except WindchestError as error:
        warn(f"windchest: {error}")
        sys.exit(1)
    except OSError as error:
        warn(f"windchest: {error.filename or 'the system refused'}: {error.strerror or error}.")
        sys.exit(1)
