"""The presets that a page or a piston can reach on one organ."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from synth.console.stoplist import Stoplist
from synth.errors import WindchestError
from synth.instrument.choosing import choose_organ, is_built_ins, is_for
from synth.instrument.suiting import count_lacking
from synth.organ.names import fold, suggestion
from synth.preset import library
from synth.preset.file import read_preset
from synth.preset.model import Preset

READING_S = 0.2
"""The most that one listing spends on reading new files. The rest wait for the next."""
Stamps = dict[str, tuple[int, int]]


def _stamps_in(folders: Iterable[Path]) -> Stamps:
    stamps = {}
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as entries:
            for entry in entries:
                with suppress(OSError):
                    stamps[entry.path] = (status := entry.stat()).st_mtime_ns, status.st_size
    return stamps


class Entry(NamedTuple):
    path: Path
    is_own: bool
    stamp: tuple[int, int] | None


class Catalogue:
    """Any thread may call any method. Only files that have changed are read again."""

    def __init__(self, stoplist: Stoplist, organ: str) -> None:
        self._stoplist, self._organ = stoplist, organ
        self._listing: tuple[Stamps | None, dict[str, Entry]] = None, {}
        self._fits: dict[Entry, bool] = {}

    def _entries(self) -> dict[str, Entry]:
        stamps = _stamps_in({library.preset_folder(), library.preset_folder(self._organ)})
        if stamps != self._listing[0]:
            entries = {
                name: Entry(path, str(path) in stamps, stamps.get(str(path)))
                for name, path in library.list_presets(self._organ).items()
                # A request must not reach a file elsewhere by way of a link.
                if not path.is_symlink() or path.resolve().parent == path.parent.resolve()
            }
            self._listing = stamps, entries
        return self._listing[1]

    def lookup(self, name: str) -> Path | None:
        entries = self._entries()
        alike = (entry for known, entry in entries.items() if fold(known) == fold(name))
        return entry.path if (entry := entries.get(name) or next(alike, None)) else None

    def find(self, name: str) -> Path:
        if path := self.lookup(name):
            return path
        hint = suggestion(name, self._listing[1])
        raise WindchestError(f'There is no preset "{name[:80]}". {hint}')

    @cached_property
    def _built_in(self) -> Stoplist:
        return Stoplist(choose_organ(None))

    def _is_playable(self, preset: Preset) -> bool:
        """Tell whether the organ has its stops, or it can be fitted from another organ."""
        if not count_lacking(preset, self._stoplist):
            return True
        if is_for(preset, self._stoplist.organ.identity):
            return False
        return bool(preset.organ) or is_built_ins(preset, self._stoplist, self._built_in)

    def offered(self) -> dict[str, Entry]:
        """List those that are not known to name a stop that cannot be found."""
        entries, deadline_s = self._entries(), time.monotonic() + READING_S
        for entry in entries.values():
            if entry.is_own and entry not in self._fits and time.monotonic() < deadline_s:
                try:
                    self._fits[entry] = self._is_playable(read_preset(entry.path))
                except WindchestError:
                    self._fits[entry] = True  # Choosing it says what is wrong.
        return {name: entry for name, entry in entries.items() if self._fits.get(entry, True)}
