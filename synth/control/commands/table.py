"""What a command is, and how it is checked and run."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeVar

from synth.console.stoplist import Stoplist
from synth.control.session import Session
from synth.errors import WindchestError
from synth.organ.names import suggestion
from synth.preset import values as check
from synth.preset.schema import read_value

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan

F = TypeVar("F", bound=Callable[..., None])
Name = Annotated[str, lambda value, where: check.name(value, where).strip()]


class NotTrustedError(WindchestError):
    pass


class Caller(NamedTuple):
    """Who gives a command."""

    live: "LiveOrgan"
    player: Hashable = None
    """Holds the keys that it presses."""
    trusted: bool = False
    """It is on this computer, and has shown the token if it is a browser."""
    at_terminal: bool = False
    """It may name any file."""

    @property
    def session(self) -> Session:
        return self.live.playing

    @property
    def stoplist(self) -> Stoplist:
        return self.session.console.stoplist

    def require_trust(self) -> None:
        if not self.trusted:
            raise NotTrustedError(
                "That can be done only at the organ's own computer, in the browser window that "
                "Windchest opened there."
            )


class Command(NamedTuple):
    function: Callable[..., None]
    is_quick: bool
    """It only moves the console, so it runs at once on the caller's thread."""
    terminal_only: bool
    fields: Mapping[str, Any]
    """Each field's annotation, which checks its value. With None the function does that."""
    needed: list[str]


COMMANDS: dict[str, Command] = {}


def command(
    name: str = "", *, quick: bool = False, terminal_only: bool = False, more: Iterable[str] = ()
) -> Callable[[F], F]:
    """Add a function to the table. Its fields are its keyword arguments, and `more`."""

    def add(function: F) -> F:
        named = [
            p for p in inspect.signature(function).parameters.values() if p.kind == p.KEYWORD_ONLY
        ]
        fields = {p.name: p.annotation for p in named} | dict.fromkeys(more)
        needed = [p.name for p in named if p.default is p.empty]
        COMMANDS[name or function.__name__] = Command(
            function, quick, terminal_only, fields, needed
        )
        return function

    return add


def find_command(caller: Caller, name: object) -> Command:
    known = [
        own for own, found in COMMANDS.items() if caller.at_terminal or not found.terminal_only
    ]
    if (text := check.text(name, ("do",))) not in known:
        raise WindchestError(f'There is no command "{text[:80]}". {suggestion(text, known)}')
    return COMMANDS[text]


def checked(caller: Caller, name: str, fields: Mapping[str, Any]) -> Callable[[], None]:
    """Check a command's fields, and give what carries it out."""
    found, values = find_command(caller, name), dict(fields)
    for field, value in fields.items():
        if field not in found.fields:
            hint = suggestion(field, found.fields)
            raise WindchestError(f'{name} has no field "{field[:80]}". {hint}')
        if found.fields[field] is not None:
            values[field] = read_value(found.fields[field], value, (field,))
    for field in found.needed:
        if field not in fields:
            raise WindchestError(f'{name} needs the field "{field}".')
    return partial(found.function, caller, **values)


def run(caller: Caller, name: str, fields: Mapping[str, Any]) -> Future[None]:
    """Check a command, and run or queue it. Any thread may call this.

    Bad input raises `WindchestError`, here or from the future, and changes nothing.
    """
    job, live = checked(caller, name, fields), caller.live
    if not COMMANDS[name].is_quick or (live.is_between_organs and name != "quit"):
        return live.submit(job)
    job()
    done: Future[None] = Future()
    done.set_result(None)
    return done
