"""One `open` at a time: a second passes its wishes to the first, and makes no second organ.

The first holds a lock for as long as it runs, and notes its address beside that. The system frees
the lock of a program that is killed, so a note is believed only while the lock is held.
"""

import json
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from synth.errors import Notify, WindchestError
from synth.files.folders import cache_folder, user_folder
from synth.files.writing import replacing

PATIENCE_S, RETRY_S, QUIET_S = 30.0, 0.1, 2.0
ANSWER_S = 600.0
"""For a wish that must wait until an organ has loaded."""


class Reply(NamedTuple):
    """What the first `open` made of a second's wishes."""

    url: str
    local_url: str
    tablet_urls: list[str]
    said: list[str]
    refused: list[str]


class First:
    """The right to open the organ. With no folder, no disk would take a lock."""

    def __init__(self, folder: Path | None) -> None:
        self._note = folder and folder / ".open"

    def publish(self, url: str) -> None:
        """Note the address at which a second `open` finds this one."""
        if self._note:
            with suppress(WindchestError), replacing(self._note) as scratch:
                scratch.chmod(0o600)
                scratch.write_text(url, "ascii")

    def withdraw(self) -> None:
        if self._note:
            with suppress(OSError):
                self._note.unlink(missing_ok=True)


def _folders() -> list[Path]:
    """A home that cannot be written still must not have two organs."""
    home = user_folder().absolute()
    return [home, cache_folder() / f"open-{zlib.crc32(bytes(home)):08x}"]


def _claim(stack: ExitStack) -> First | str:
    """Become the first, or else give the first's address, which is "" while it is not known."""
    for folder in _folders():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # So that nobody reads an old note between the taking of the lock and its removal.
            with FileLock(folder / ".opening.lock", QUIET_S):
                try:
                    stack.enter_context(FileLock(folder / ".open.lock", 0))
                except Timeout:
                    return _noted_address(folder)
                first = First(folder)
                first.withdraw()
                stack.callback(first.withdraw)
                return first
        except Timeout:
            return ""
        except OSError:
            continue
    return First(None)


def _noted_address(folder: Path) -> str:
    try:
        return (folder / ".open").read_text("ascii").strip()
    except (OSError, ValueError):
        return ""


def _pass_on(url: str, wishes: Mapping[str, Any]) -> Reply | None:
    """Give the first's reply, or None if it is not there to answer."""
    try:
        parts = urlsplit(url)
        if not parts.hostname:
            return None
        connection = HTTPConnection(parts.hostname, parts.port, ANSWER_S if wishes else PATIENCE_S)
        with ExitStack() as stack:
            stack.callback(connection.close)
            connection.request("POST", f"/api/open_again?{parts.query}", json.dumps(wishes))
            response = connection.getresponse()
            answer = json.loads(response.read()) if response.status == 200 else None
    except (OSError, ValueError, HTTPException):
        return None
    if response.status == 404:
        older = "It is an older Windchest, which cannot take options while it runs. Quit it first."
        return Reply(url, url, [], [], [older] if wishes else [])
    return answer and Reply(*(answer[name] for name in Reply._fields))


def _pause() -> None:
    time.sleep(RETRY_S)


@contextmanager
def first_or_reply(wishes: Mapping[str, Any], tell: Notify) -> Iterator[First | Reply]:
    """Yield the right to open the organ, or the reply of the `open` that has it.

    One that is still starting is waited for, and one that is quitting is succeeded.
    """
    began_s, has_told = time.monotonic(), False
    with ExitStack() as stack:
        while isinstance(claim := _claim(stack), str):
            reply = _pass_on(claim, {})  # Answered at once, unless it hangs.
            if reply and (reply := _pass_on(claim, wishes) if wishes else reply):
                yield reply
                return
            waited_s = time.monotonic() - began_s
            if waited_s > PATIENCE_S:
                raise WindchestError(
                    "Windchest is open already, but does not answer. "
                    "Quit it, or restart the computer, and open it again."
                )
            if waited_s > QUIET_S and not has_told:
                tell("Another Windchest is starting or quitting. Waiting for it.")
                has_told = True
            _pause()
        yield claim
