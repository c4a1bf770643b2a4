"""Running with no standard streams, as from the shortcut: what is printed goes to a log."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from synth.errors import WindchestError
from synth.files.folders import user_folder
from synth.system import system

MAX_LOG_BYTES = 1 << 20
MAX_REASON_CHARACTERS = 800


def _open_log(path: Path) -> int:
    """Only its owner may read it, as the console's address has the token."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        afresh = os.O_TRUNC * (path.exists() and path.stat().st_size > MAX_LOG_BYTES)
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND | afresh, 0o600)
    return os.open(os.devnull, os.O_WRONLY)


def _reason(end: BaseException) -> str:
    """An exit is for the error that was being handled."""
    error = end.__context__ if isinstance(end, SystemExit) else end
    if isinstance(error, ImportError):
        return "A part of it is missing or damaged. Install it again."
    if isinstance(error, WindchestError | None):
        return str(error or "")[:MAX_REASON_CHARACTERS]
    return f"{type(error).__name__}: {error}"[:MAX_REASON_CHARACTERS]


@contextmanager
def with_streams() -> Iterator[None]:
    """Fill those that are missing, or the next file or socket would take one's number."""
    log = user_folder().absolute() / "log.txt"
    is_unseen = sys.stdout is None and sys.stderr is None
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            new = _open_log(log) if number and is_unseen else os.open(os.devnull, os.O_RDWR)
            if new != number:
                os.dup2(new, number)
                os.close(new)
            stream = os.fdopen(number, "w" if number else "r", 1, "utf-8", "replace", closefd=False)
            setattr(sys, name, stream)
    try:
        yield
    except (SystemExit, Exception) as end:
        if not is_unseen or (isinstance(end, SystemExit) and end.code not in (1, 2)):
            raise
        import traceback
        import webbrowser

        if not isinstance(end, SystemExit):
            traceback.print_exc()
        print(words := f"Windchest had to stop. {_reason(end)}", file=sys.stderr)
        if not system.show_alert(f"{words}\n\nMore is in {log}"):
            webbrowser.open(log.as_uri())
        sys.exit(1)
