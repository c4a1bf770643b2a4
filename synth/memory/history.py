"""What the player has replaced or deleted, kept so that it can be undone in any later run."""

import os
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from synth.errors import Notify, WindchestError
from synth.files.folders import made_folder, user_folder
from synth.files.writing import free_name
from synth.memory.fields import Verbatim
from synth.memory.store import Data, Store, merged
from synth.preset import values as check
from synth.preset.schema import plain

MOST_CHANGES = 200
Stores = Mapping[str, Store[Any]]
Table = Annotated[Data, lambda value, where: check.entries(value, where, "{}") and value]


@dataclass(frozen=True)
class MovedFile:
    """Paths are from the user's folder, so that it can move."""

    was: Verbatim
    now: Verbatim


@dataclass(frozen=True)
class Change:
    number: Annotated[int, check.whole_in(1, 2**53)]
    text: Verbatim
    organ: Verbatim = ""
    """The name of that organ's memory, or nothing if it concerns every organ."""
    before: Table = field(default_factory=dict)
    after: Table = field(default_factory=dict)
    """For each store, only what the change touched."""
    files: tuple[MovedFile, ...] = ()
    context: Table = field(default_factory=dict)
    """What else its maker needs in order to put things back."""

    @property
    def is_undo(self) -> bool:
        return bool(self.context.get("is_undo"))

    @property
    def is_setting(self) -> bool:
        """Whether it set a piston or copied a level."""
        return bool(self.context.get("is_setting")) and not self.is_undo


@dataclass
class Changes:
    changes: tuple[Change, ...] = ()


def _differences(old: Any, new: Any) -> tuple[Any, Any]:
    """Give both without what they share."""
    if isinstance(old or {}, dict) and isinstance(new or {}, dict) and (old or new):
        old, new = old or {}, new or {}
        keys = [key for key in {**old, **new} if old.get(key) != new.get(key)]
        # An entry that is new has its other fields at their defaults, which are not the change.
        keys = [k for k in keys if not all(own.get(k) in (None, "", False) for own in (old, new))]
        pairs = {key: _differences(old.get(key), new.get(key)) for key in keys}
        before, after = ({k: v[n] for k, v in pairs.items() if v[n] is not None} for n in (0, 1))
        return before, after
    if isinstance(old, list) and isinstance(new, list) and all(type(i) is dict for i in old + new):
        return [item for item in old if item not in new], [item for item in new if item not in old]
    return old, new


def _deleted_folder(path: Path) -> Path:
    kind = "presets" if path.suffix.lower() == ".toml" else "recordings"
    return user_folder() / kind / "deleted"


class History(Store[Changes]):
    def __init__(self, notify: Notify, *, kept: bool = True) -> None:
        super().__init__(user_folder() / "undo.json" if kept else None, Changes, notify)
        self._moved: list[MovedFile] = []

    def on(self, organ: str) -> list[Change]:
        """List what can be undone while this organ is open, the latest first."""
        own = (change for change in self.content.changes if change.organ in ("", organ))
        return sorted(own, key=lambda change: -change.number)

    @contextmanager
    def noting(self, text: str, organ: str, stores: Stores, **context: Any) -> Iterator[None]:
        """Note what the block does to these stores, and the files that it discards or moves.

        `uncovered` in the context has the entries that it takes from the preset in use.
        """
        fields, self._moved = {name: dict(vars(own.content)) for name, own in stores.items()}, []
        yield
        old, new = {}, {}
        for name, store in stores.items():
            touched = {k: v for k, v in vars(store.content).items() if v is not fields[name][k]}
            old[name], new[name] = plain({k: fields[name][k] for k in touched}), plain(touched)
        before, after = _differences(old, new)
        if before != after or self._moved or context.get("uncovered"):
            changes = sorted(self.content.changes, key=lambda change: change.number)
            # From the clock, so that two running organs do not take the same number.
            number = max(time.time_ns() // 10**6, changes[-1].number + 1 if changes else 0)
            change = Change(number, text, organ, before, after, tuple(self._moved), context)
            self.content.changes = (*changes[1 - MOST_CHANGES :], change)

    def move(self, path: Path, to: Path, *, copy: bool = False) -> Path:
        """Move or copy a file within `noting`, so that undoing brings it back."""
        shutil.copyfile(path, to) if copy else path.rename(to)
        self._note_move(path, to)
        return to

    def note_new(self, path: Path) -> None:
        """Note a file that was made within `noting`, so that undoing discards it."""
        self._note_move(free_name(_deleted_folder(path) / path.name, "undone"), path)

    def _note_move(self, path: Path, to: Path) -> None:
        home = user_folder().absolute()
        was, now = (own.absolute() for own in (path, to))
        names = (own.relative_to(home) if own.is_relative_to(home) else own for own in (was, now))
        self._moved.append(MovedFile(*(name.as_posix() for name in names)))

    def discard(self, path: Path, *, copy: bool = False) -> Path:
        """Put a file, or a copy of one that is to be rewritten, among the deleted of its kind."""
        kept = made_folder(_deleted_folder(path)) / path.name
        kept = free_name(kept, "deleted") if os.path.lexists(kept) else kept
        self.move(path, kept, copy=copy)
        with suppress(OSError):
            os.utime(kept)  # Its time among the deleted begins now.
        return kept

    def undo(self, change: Change, stores: Stores) -> None:
        """Take one change back, and leave alone what was done since. That can be undone too."""
        files = [(user_folder() / own.now, user_folder() / own.was) for own in change.files]
        if gone := [now for now, _ in files if not os.path.lexists(now)]:
            raise WindchestError(f"That cannot be undone, as {gone[0].name} is no longer there.")
        was_undo = change.is_undo
        text = change.text.removeprefix("Undid: ") if was_undo else f"Undid: {change.text}"
        with self.noting(text, change.organ, stores, **change.context | {"is_undo": not was_undo}):
            for now, was in reversed(files):
                if os.path.lexists(was) and not was.samefile(now):
                    self.discard(was)
                self.move(now, made_folder(was.parent) / was.name)
            for name, store in stores.items():
                if (before := change.before.get(name, {})) != (after := change.after.get(name, {})):
                    store.take(merged(after, before, plain(store.content)))
        self.content.changes = tuple(own for own in self.content.changes if own != change)
