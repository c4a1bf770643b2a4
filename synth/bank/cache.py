"""The folder of prepared banks. Any of them can be deleted at any time."""

import contextlib
import hashlib
import io
import os
import secrets
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from synth.files.cached import bank_files, build_files, builds, remove_build
from synth.files.folders import cache_folder


class Entry(NamedTuple):
    name: str
    size: int


def _banks() -> Path:
    return cache_folder() / "banks"


def bank_path(identity: str) -> Path:
    """One file for each organ, so that a changed organ replaces its old bank."""
    digest = hashlib.sha256(identity.encode(errors="surrogatepass")).hexdigest()
    return _banks() / f"{digest[:20]}.bank"


def _sweep() -> None:
    """Remove what killed processes left half written."""
    import psutil

    for path in bank_files(_banks()):
        if path.suffix == ".part" and not psutil.pid_exists(int(path.name.split(".")[0])):
            _remove(path)


def _passing(name: str, flags: int) -> int:
    """Windows deletes such a file once it is closed and unmapped."""
    return os.open(name, flags | getattr(os, "O_TEMPORARY", 0))


def _private_part() -> Path:
    return _banks() / f"{os.getpid()}.{secrets.token_hex(4)}.part"


def _creating(name: str, flags: int) -> int:
    return os.open(name, flags | os.O_CREAT, 0o666)


def _remove(*paths: Path) -> None:
    for path in paths:
        with contextlib.suppress(OSError):  # Windows keeps a bank that is being played.
            path.unlink()


def _published(file: IO[bytes], part: Path, path: Path) -> IO[bytes]:
    """Windows renames no open file, and replaces none that another organ is playing from."""
    with contextlib.suppress(OSError):
        part.replace(path)
        return file
    file.close()
    with contextlib.suppress(OSError):
        return part.replace(path).open("rb")
    return open(part.replace(_private_part()), "rb", opener=_passing)


@contextlib.contextmanager
def _resumable(path: Path) -> Iterator[tuple[Path, IO[bytes]]]:
    """An organ's unfinished bank and its journal. Raises `OSError` if another process has them."""
    from filelock import FileLock

    part, notes = path.with_suffix(".unfinished"), path.with_suffix(".journal")
    with FileLock(path.with_suffix(".lock"), 0):
        is_worth_keeping = False
        try:
            with open(notes, "r+b", opener=_creating) as journal:
                try:
                    yield part, journal
                except BaseException as reason:  # A full disk should not be left full.
                    is_worth_keeping = journal.tell() > 0 and not isinstance(reason, OSError)
                    raise
        finally:
            if not is_worth_keeping:
                _remove(part, notes)


@contextlib.contextmanager
def stored(path: Path | None, write: Callable[[IO[bytes], IO[bytes]], None]) -> Iterator[IO[bytes]]:
    """The file that `write` fills, now at `path`. With no path, or no cache, it is temporary.

    `write` also gets a journal. If it was interrupted before, both are as it left them.
    """
    with contextlib.ExitStack() as stack:
        part = _private_part()
        journal: IO[bytes] = io.BytesIO()
        stack.callback(_remove, part)
        try:
            part.parent.mkdir(parents=True, exist_ok=True)
            _sweep()
            if path:
                with contextlib.suppress(OSError):
                    part, journal = stack.enter_context(_resumable(path))
            mode, opener = ("r+b", _creating) if path else ("w+b", _passing)
            file: IO[bytes] = stack.enter_context(open(part, mode, opener=opener))
        except OSError:
            file, path = stack.enter_context(tempfile.TemporaryFile()), None
        write(file, journal)
        yield stack.enter_context(_published(file, part, path)) if path else file


def condemn(path: Path | None) -> None:
    """Have a bank built anew at the next start. Windows removes none that is being played."""
    if path:
        with contextlib.suppress(OSError), path.open("ab") as file:
            file.write(bytes(64))


def entries() -> list[Entry]:
    from synth.bank.bank_file import read_label

    found = []
    for path in bank_files(_banks()):
        if path.suffix in (".journal", ".lock"):
            continue
        with contextlib.suppress(OSError), path.open("rb") as file:
            label = read_label(file)
            name = label["name"] if label else "Unfinished or damaged"
            found.append(Entry(name, path.stat().st_size))
    code = [path for build in builds(cache_folder() / "code") for path in build_files(build)]
    if code:
        found.append(Entry("Compiled engine", sum(path.stat().st_size for path in code)))
    return found


def clear() -> None:
    _remove(*bank_files(_banks()))
    for build in builds(cache_folder() / "code"):
        with contextlib.suppress(OSError):
            remove_build(build)
