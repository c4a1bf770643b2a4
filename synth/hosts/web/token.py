"""The secret in the console's address, which lets a browser in."""

import os
import re
import secrets
from collections.abc import Callable
from contextlib import suppress

from synth.errors import Notify, WindchestError
from synth.files.folders import made_folder, user_folder
from synth.files.writing import replacing, set_aside

_WELL_FORMED = re.compile(r"[\w-]{16,200}", re.A)
RANDOM_BYTES = 16


class Token:
    """The same at every start, so that a tablet's bookmark lasts and its page reconnects."""

    def __init__(self, notify: Notify) -> None:
        self._path = user_folder() / "web-token"
        self.text = self._kept() or self._first(notify)
        self.on_renewal: list[Callable[[], None]] = []

    def _kept(self) -> str | None:
        with suppress(OSError):
            if _WELL_FORMED.fullmatch(kept := self._path.read_text("utf-8-sig", "replace").strip()):
                return kept
        return None

    def _first(self, notify: Notify) -> str:
        path, text = self._path, secrets.token_urlsafe(RANDOM_BYTES)
        with suppress(OSError, WindchestError):  # On a read-only disk, it lasts for this run.
            if os.path.lexists(path):
                kept_as = set_aside(path, "damaged").name
                notify(f"{path} is damaged, and is now {kept_as}. Bookmarks need the new address.")
            self._write(text)
        return text

    def _write(self, text: str) -> None:
        made_folder(self._path.parent)
        with replacing(self._path) as scratch:
            scratch.chmod(0o600)
            scratch.write_text(text + "\n", "ascii")

    def renew(self) -> None:
        """Take a new one. Refused if it cannot be kept, as the old would return at a restart."""
        text = secrets.token_urlsafe(RANDOM_BYTES)
        try:
            self._write(text)
        except WindchestError as error:
            raise WindchestError(f"The old address still works. {error}") from error
        self.text = text
        for tell in self.on_renewal:
            tell()

    def matches(self, given: str) -> bool:
        return secrets.compare_digest(given.strip().encode(errors="replace"), self.text.encode())
