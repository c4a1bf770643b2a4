"""The ways in which users hear of trouble."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

Notify = Callable[[str], None]
"""Tells the player something. Any thread may call it."""


class Alert(str):
    """A warning about the whole organ, which is shown however many others there are."""

    __slots__ = ()


class WindchestError(ValueError):
    """Bad input or a missing resource. The message names the file, the place and the cure."""


class WrongTypeError(WindchestError, TypeError, AttributeError):
    """A program has passed the wrong kind of thing. It may be catching any of the three."""


@contextmanager
def named(path: Path, name: str) -> Iterator[None]:
    """Make the block's errors call a file by the name that the player knows it by."""
    try:
        yield
    except WindchestError as error:
        raise WindchestError(str(error).replace(str(path), name)) from None
