"""A bank on disk: pages of samples, then tables, then a JSON label, its length and its checksum."""

import json
import struct
import threading
import zlib
from collections.abc import Sequence
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.bank.paging import checksum, paged, planes_of
from synth.bank.preparing import ROW_TYPES, Placement, Prepared
from synth.engine.tables import PAGE, Rows
from synth.organ.sample import Sample, Source

TABLE_TYPES = {**ROW_TYPES, "pages": PAGE}
FOOTER = struct.Struct("<QI")
MAX_LABEL_BYTES = 1 << 28
HUGE_PAGE, SYSTEM_PAGE = 1 << 21, 1 << 14
READ_BYTES = 1 << 19
"""So little at a time that it is still in the processor's cache when it is checked."""
Label = dict[str, Any]


class Stored(NamedTuple):
    """A sample in the bank."""

    source: Source
    placement: Placement
    pages: Rows


class BankWriter:
    """Any thread may `store`. It goes on after `stored`, which the file holds already."""

    def __init__(self, file: IO[bytes], stored: Sequence[Stored] = ()) -> None:
        self._file = file
        self._lock = threading.Lock()
        self._stored = list(stored)
        self._placements = {own.source: own.placement for own in stored}
        self._page_count = sum(len(own.pages) for own in stored)
        self._size = sum(int(own.pages["size"].sum()) for own in stored)
        file.truncate(self._size)
        written = file.seek(self._size - self._size % HUGE_PAGE)
        self._unwritten = bytearray(file.read())
        file.seek(written)

    def _append(self, data: NDArray[np.uint8]) -> int:
        self._unwritten += data.data
        if whole := len(self._unwritten) // HUGE_PAGE * HUGE_PAGE:
            self._file.write(memoryview(self._unwritten)[:whole])
            self._unwritten = self._unwritten[whole:]
        self._size += len(data)
        return self._size - len(data)

    def store(self, source: Source, sample: Sample) -> Placement:
        if source not in self._placements:
            planes, scale = planes_of(sample)
            data, pages = paged(planes)
            with self._lock:
                if source not in self._placements:
                    offset = self._append(data)
                    pages["offset"] += offset
                    placement = Placement(offset, self._page_count, len(planes) > 1, scale)
                    self._placements[source] = placement
                    self._stored.append(Stored(source, placement, pages))
                    self._page_count += len(pages)
        return self._placements[source]

    def flushed(self) -> list[Stored]:
        """Put all that has been stored into the file, and say what that is."""
        with self._lock:
            written = self._file.tell()
            self._file.write(self._unwritten)
            self._file.flush()
            self._file.seek(written)
            return list(self._stored)

    def finish(self, sounds: Sequence[Prepared], label: Label) -> None:
        counts = dict.fromkeys(ROW_TYPES, 0)
        for sound in sounds:
            sound.sounds["first_clip"] += counts["clips"]
            sound.clips["first_loop"] += counts["loops"]
            sound.clips["first_join"] += counts["joins"]
            sound.joins["first_run"] += counts["runs"]
            for name in counts:
                counts[name] += len(getattr(sound, name))
        parts = {name: [getattr(sound, name) for sound in sounds] for name in ROW_TYPES}
        parts["pages"] = [own.pages for own in self._stored]
        label = {**label, "audio_bytes": self._size}
        for name, rows in parts.items():
            data = np.concatenate([own.view(np.uint8) for own in rows])
            label[name] = self._append(data), sum(map(len, rows)), zlib.crc32(data.data)
        text = json.dumps({**label, "size": self._size}).encode()
        self._file.write(self._unwritten + text + FOOTER.pack(len(text), zlib.crc32(text)))
        self._file.flush()


def read_label(file: IO[bytes]) -> Label | None:
    """None if the file is not a whole bank."""
    size = file.seek(0, 2) - FOOTER.size
    if size < 0:
        return None
    file.seek(size)
    length, stated = FOOTER.unpack(file.read(FOOTER.size))
    if not 0 < length <= min(size, MAX_LABEL_BYTES):
        return None
    file.seek(size - length)
    text = file.read(length)
    if zlib.crc32(text) != stated:
        return None
    label: Label = json.loads(text)
    return label if label["size"] == size - length else None


def read_rows(file: IO[bytes], label: Label) -> dict[str, Rows] | None:
    """Every table. None if one is damaged."""
    tables = {}
    for name, dtype in TABLE_TYPES.items():
        offset, count, stated = label[name]
        file.seek(offset)
        data = np.fromfile(file, np.uint8, count * dtype.itemsize)
        if zlib.crc32(data.data) != stated:
            return None
        tables[name] = data.view(dtype)
    return tables


def read_audio(file: IO[bytes], label: Label, pages: Rows) -> NDArray[np.uint8] | None:
    """Copy the samples into memory. None if they are damaged.

    Mapping the file would be quicker, but the process would die if anything cut the file short.
    """
    size = label["audio_bytes"]
    room = np.empty(size + SYSTEM_PAGE, np.uint8)  # NumPy asks for huge pages.
    audio, total = room[-room.ctypes.data % SYSTEM_PAGE :][:size], 0
    file.seek(0)
    for first in range(0, size, READ_BYTES):
        part = audio[first : first + READ_BYTES]
        if file.readinto(part.data) != len(part):  # type: ignore[attr-defined]
            return None
        total += checksum(part)
    return audio if (total - int(pages["sum"].sum())) % 2**64 == 0 else None
