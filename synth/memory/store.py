"""A JSON file of Windchest's own, which survives a crash, damage, and a second running organ."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

from filelock import FileLock, Timeout

from synth.errors import Notify, WindchestError
from synth.files.folders import made_folder
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.files.writing import replacing, set_aside
from synth.preset.schema import plain, read_record

T = TypeVar("T")
Data = dict[str, Any]
FORMAT = 1
MAX_BYTES = 64 << 20
LOCK_S, BRIEF_LOCK_S, RETRY_S = 5.0, 0.25, 1.0
SPARES = 5


class NewerFormatError(WindchestError):
    pass


def read_data(path: Path) -> Data:
    try:
        data = json.loads(decode_text(read_small_file(path, "memory file", MAX_BYTES)))
    except WindchestError:
        raise
    except json.JSONDecodeError as error:
        if error.doc.strip():
            raise WindchestError(f"{path}, line {error.lineno}: it is damaged there.") from None
        data = None
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or type(number := data.pop("format", None)) is not int:
        raise WindchestError(f"{path}: it is empty or damaged.")
    if number > FORMAT:
        raise NewerFormatError(
            f"{path}: a newer Windchest wrote it, so it is left alone and nothing is saved in it. "
            "Upgrade Windchest."
        )
    return data


def merged(base: Any, mine: Any, theirs: Any) -> Any:
    """Both sets of changes to `base`. Where they clash, mine."""
    if theirs == base or mine == base:
        return mine if theirs == base else theirs
    if isinstance(mine, dict) and isinstance(theirs, dict):
        base = base if isinstance(base, dict) else {}
        both = {k: merged(base.get(k), mine.get(k), theirs.get(k)) for k in {**theirs, **mine}}
        return {key: value for key, value in both.items() if value is not None}
    if (
        isinstance(mine, list)
        and isinstance(theirs, list)
        and all(isinstance(item, dict) for item in mine + theirs)
    ):
        base = base or []
        kept = [item for item in mine if item in theirs or item not in base]
        return kept + [item for item in theirs if item not in base and item not in mine]
    return mine


def read_stored(path: Path, kind: type[T]) -> T:
    """Read and check one file, and change nothing on the disk."""
    data = read_data(path)
    try:
        return kind(**read_record(kind, data, (), ""))
    except WindchestError as error:
        raise WindchestError(f"{path}: it is damaged. {error}") from None


def spares_of(path: Path) -> list[Path]:
    """Name its earlier copies, the latest first."""
    return [path.with_suffix(f".spare{n if n > 1 else ''}") for n in range(1, SPARES + 1)]


class Store(Generic[T]):
    """Replace the fields of `content`, a dataclass, then save. With no path, nothing is kept."""

    def __init__(self, path: Path | None, kind: type[T], notify: Notify) -> None:
        self.path, self._kind, self._notify = path, kind, notify
        self.problem = ""
        """Why changes are not being saved."""
        self._stamp: tuple[int, ...] | None = None
        self._retry_s = 0.0
        self._on_disk: Data = plain(kind())
        self._last_alike: tuple[Data, Data] = {}, {}
        """The content's fields, and what was on the disk, when they were last found alike."""
        self.content = kind()
        self.is_new = not (path and any(map(os.path.lexists, [path, *spares_of(path)])))
        self.refresh()
        self.keep_spare()

    def take(self, data: Data) -> None:
        """Make plain data the content."""
        self.content = self._kind(**read_record(self._kind, data, (), ""))

    def keep_spare(self) -> None:
        """Copy what is saved, if it differs from the latest copy. The oldest then goes."""
        if not (self.path and self._stamp):
            return
        spares = spares_of(self.path)
        with suppress(WindchestError):
            if read_data(spares[0]) == self._on_disk:
                return
        with suppress(WindchestError, OSError), replacing(spares[0]) as scratch:
            scratch.write_text(_text(self._on_disk), "ascii")  # First, as the disk may be full.
            for older, newer in reversed(list(zip(spares[1:], spares, strict=False))):
                with suppress(FileNotFoundError):
                    newer.replace(older)

    def _look(self, path: Path) -> Data:
        """Give what the file holds now."""
        try:
            if (stamp := _stamp_of(path)) is None and not (self.is_new or self.problem):
                self._recover(path, f"{path}: it is missing.")
            elif stamp and stamp != self._stamp:
                self._on_disk, self._stamp = plain(read_stored(path, self._kind)), stamp
                self.is_new = False
        except NewerFormatError as error:
            self._give_up(str(error))
        except WindchestError as error:
            try:
                self._recover(
                    path, f"{error} It is set aside as {set_aside(path, 'damaged').name}."
                )
            except OSError:
                self._give_up(f"{error} It is left alone, and nothing is saved in it.")
        return self._on_disk

    def _give_up(self, reason: str) -> None:
        self.path, self.problem = None, reason
        self._notify(reason)

    def _recover(self, path: Path, fault: str) -> None:
        """Write it again: as it last was in this run, or else from the latest good copy."""
        cure = "What it held before takes its place." if self._stamp else ""
        for spare in spares_of(path) if not cure else ():
            with suppress(WindchestError):
                self._on_disk = plain(read_stored(spare, self._kind))
                cure = "Its copy from an earlier start takes its place."
                break
        with suppress(WindchestError):
            if cure:
                made_folder(path.parent)
                _write(path, self._on_disk)
        self._stamp = _stamp_of(path)
        self.is_new = self._stamp is None
        self._notify(f"{fault} {cure}".strip())

    def refresh(self) -> bool:
        """Take in what another program has saved. True if there was anything."""
        before = self._on_disk
        if not self.path or self._look(self.path) is before:
            return False
        self.take(merged(before, plain(self.content), self._on_disk))
        return True

    @property
    def is_saved(self) -> bool:
        if self.path and (both := (dict(vars(self.content)), self._on_disk)) != self._last_alike:
            if plain(self.content) != self._on_disk:
                return False
            self._last_alike = both  # To compare these is far quicker.
        return bool(self.path)

    def keep_saved(self) -> None:
        """Save any changes without holding up the caller. Call it often: a failure is retried."""
        if time.monotonic() >= self._retry_s:
            self.save(0 if self.problem else BRIEF_LOCK_S)

    def save(self, patience_s: float = LOCK_S) -> None:
        """Write any changes. A failure is reported once, and stands in `problem`."""
        if not (path := self.path):
            return
        try:
            if not self.is_saved:
                with FileLock(made_folder(path.parent) / ".lock", patience_s):
                    self.refresh()
                    if not self.path:
                        return
                    _write(path, data := plain(self.content))
                    self._on_disk, self._stamp, self.is_new = data, _stamp_of(path), False
            self.problem = ""
        except (OSError, WindchestError) as error:
            reason = "another program holds it" if isinstance(error, Timeout) else error
            fault = f"{path}: cannot write it ({reason})." if isinstance(error, OSError) else error
            told, self.problem = self.problem, f"Your latest changes are not saved. {fault}"
            self._retry_s = time.monotonic() + RETRY_S
            if self.problem != told:
                self._notify(self.problem)


def _stamp_of(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _text(data: Data) -> str:
    return json.dumps({"format": FORMAT, **data}, indent=1) + "\n"


def _write(path: Path, data: Data) -> None:
    with replacing(path) as scratch:
        scratch.write_text(_text(data), "ascii")
