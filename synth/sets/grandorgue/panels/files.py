"""Where a definition's pictures are looked for: within its folder, or its packages."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipInfo

from synth.sets.disk import SetFolder
from synth.sets.grandorgue.archive import PackedSource
from synth.sets.grandorgue.panels.settings import FindPicture
from synth.sets.pictures import PictureOnDisk, missing


class _Packed(NamedTuple):
    source: PackedSource

    @property
    def name(self) -> str:
        return self.source.name

    def _entry(self) -> ZipInfo:
        if self.source.entry is None:
            raise missing(self.name)
        return self.source.entry

    def size(self) -> int:
        return self._entry().file_size

    def read(self, most_bytes: int) -> bytes:
        return self.source.archive.read(self._entry(), most_bytes)


def in_packages(find: Callable[[str], PackedSource]) -> FindPicture:
    return lambda written: _Packed(find(written))


def beside(definition: Path) -> FindPicture:
    home = definition.parent
    # A set that was converted from Hauptwerk has its definition one folder down.
    within = f"{home.name}/" if home.name.lower() == "organdefinitions" else ""
    folder = SetFolder(home.parent if within else home, confined=True)
    return lambda written: PictureOnDisk.within(folder, within + written)
