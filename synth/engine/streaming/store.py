"""The pages of a bank that are in memory, and the threads that fill them."""

import math
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.engine.constants import NEVER
from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.streaming.records import (
    CLOSED,
    DAMAGED,
    PLACE,
    QUEUED,
    READER,
    READY,
    STORE,
)
from synth.engine.tables import PAGE_BYTES, Tables
from synth.errors import WindchestError
from synth.system import system
from synth.system.interface import SECTOR, OpenFile

READERS = 8
"""A solid-state disk is at its fastest with several reads under way."""
FILLERS = 6
"""The last of them also fetch the heads, and go past the system's file cache if they can.

That reads a cold disk twice as fast, and takes no new memory just when a chord is waiting. The
first reader works alone while it keeps up, so that cache still fills, and serves what it has.
"""
GRACE_S = 1.5
"""For the heads that a start should have, but can do without."""
REST_S = 0.05
PARTING_S = 1.0
RECENT_LOOKS = 250
"""About five seconds."""

Trouble = Literal["slow", "failing", "damaged", "cramped"]
TROUBLES: dict[Trouble, str] = {
    "slow": "The disk is too slow for so many pipes, so some fade early. "
    "Draw fewer stops, raise the memory limit, or set WINDCHEST_CACHE to a faster disk.",
    "failing": "The disk fails to read the prepared samples. Check that it is connected and well.",
    "damaged": "The prepared samples are damaged on the disk. "
    "Open the organ again, and they will be prepared anew.",
    "cramped": "There is too little memory to read ahead from the disk for so many pipes, "
    "so some fade early. Raise the memory limit, in Settings or with --memory.",
}


class OnDisk(NamedTuple):
    """A bank whose `Tables.audio` is only room for some of its pages."""

    files: tuple[OpenFile, ...]
    """One for the mixing threads, then one for each reader."""
    heads: NDArray[np.int64]
    """The pages that stay in memory, in the order of reading them."""
    first_heads: int
    """So many must be there before the first note."""
    prompt_heads: int
    """So many should be, for a short note. The others are asked for in time while a key is held."""
    condemn: Callable[[], None]
    """Called if it proves to be damaged."""


class _Readers:
    """Each thread keeps this, and so all that it writes to, alive until it has ended."""

    def __init__(self, store: NDArray[np.void], arena: Arena, disk: OnDisk) -> None:
        self._store, self._address, self._arena = store[0], arena.keep(store), arena
        self._disk, self._closing, self.found_damage = disk, threading.Event(), False
        self._code = machine_code()
        self.records = aligned(len(disk.files) - 1, READER)
        self._semaphores = [system.semaphore() for _ in self.records]
        fill(self.records, store=self._address, file=[file.handle for file in disk.files[1:]])
        fillers = self.records[::-1][:FILLERS]
        fill(fillers, fills_heads=True)
        self._uncached = system.open_uncached(disk.files[0])
        if self._uncached:
            for filler in fillers:
                room = arena.zeros(PAGE_BYTES + 2 * SECTOR, np.uint8)
                fill(filler, file=self._uncached.handle, sectors=room + -room % SECTOR)
        fill(self.records, semaphore=[semaphore.handle for semaphore in self._semaphores])
        fill(self._store, readers=arena.keep(self.records), reader_count=len(self.records))
        fill(self._store, wake=self._semaphores[0].wake, sleep=self._semaphores[0].sleep)
        self._threads = [
            threading.Thread(target=self._run, args=(number,), name="reader", daemon=True)
            for number in range(len(self.records))
        ]
        for thread in self._threads:
            thread.start()

    def _run(self, number: int) -> None:
        while fault := self._code.read_ahead(self.records[number:].ctypes.data):
            self.note(fault)
            self._closing.wait(REST_S)

    def note(self, fault: int) -> None:
        self._store["failed_at"] = self._store["looks"]
        if fault == DAMAGED and not self.found_damage:
            self._disk.condemn()
            self.found_damage = True

    def stop(self) -> None:
        self._code.publish(self._address + CLOSED, 1)
        self._closing.set()
        for semaphore in self._semaphores:
            semaphore.post()
        deadline_s = time.monotonic() + PARTING_S  # A disk may hang.
        for thread in self._threads:
            if thread is not threading.current_thread():  # Any thread may collect the store.
                thread.join(max(deadline_s - time.monotonic(), 0))


class PageStore:
    """It serves one engine at a time, and starts reading the heads at once."""

    def __init__(self, tables: Tables, disk: OnDisk) -> None:
        arena, records = Arena(), aligned(1, STORE)
        self.address, self._record, self._disk = arena.keep(records), records[0], disk
        record, heads, count = self._record, disk.heads, len(tables.pages)
        self.bank_bytes, self.memory_bytes = int(tables.pages["size"].sum()), len(tables.audio)
        self._places = places = aligned(count, PLACE)
        places["state"][heads], places["slot"][heads] = QUEUED, -1
        slots, file = len(tables.audio) // PAGE_BYTES, disk.files[0]
        fill(record, pages=arena.keep(tables.pages), places=arena.keep(places))
        fill(record, slab=arena.keep(tables.audio), tenants=arena.copy([-1] * slots, np.int32))
        fill(record, slots=slots, head_slots=len(heads), hand=slots)
        fill(record, heads_placed=arena.zeros(1, np.int64))
        fill(record, read=file.read, overlapped=file.overlapped, file=file.handle)
        fill(record, missing=arena.zeros(count, np.int32), awaited=-1)
        fill(record, late_at=-NEVER, full_at=-NEVER, cramped_at=-NEVER, failed_at=-NEVER)
        fill(record["requests"], pages=arena.zeros(count, np.int32))
        fill(record["heads"], pages=arena.copy(heads[::-1], np.int32), left=len(heads))
        self._readers = _Readers(records, arena, disk)
        self.close = weakref.finalize(self, self._readers.stop)
        """Ends its threads."""

    def wait_to_start(self) -> None:
        self.wait_for_heads(self._disk.first_heads)
        self.wait_for_heads(self._disk.prompt_heads, GRACE_S)

    def wait_for_heads(self, count: int | None = None, patience_s: float = math.inf) -> None:
        """For the first so many, or for all. A failed read ends the wait."""
        deadline_s = time.monotonic() + patience_s
        while (self._places["state"][self._disk.heads[:count]] != READY).any():
            if self._record["failed_at"] >= 0 or time.monotonic() > deadline_s:
                return
            time.sleep(0.005)

    def read_through(self, function: int) -> None:
        """Put a C function like `pread` in the system's place, to stand in for another disk."""
        fill(self._record, read=function, overlapped=False)

    @contextmanager
    def waited_for(self) -> Iterator[None]:
        """Meanwhile the engine waits for the disk, and loses nothing."""
        self._record["patient"] = True
        try:
            yield
        finally:
            self._record["patient"] = False
        if fault := int(self._record["fault"]):
            self._record["fault"] = 0
            self._readers.note(fault)
            raise WindchestError(TROUBLES["damaged" if fault == DAMAGED else "failing"])

    @property
    def late(self) -> int:
        """How many voices have ended early, or begun late, for want of a page."""
        return int(self._record["late"])

    @property
    def pages_read(self) -> int:
        return int(self._readers.records["pages_read"].sum())

    @property
    def trouble(self) -> Trouble | None:
        """Why voices have lately gone without their pages, or soon will."""
        recent = self._record["looks"] - RECENT_LOOKS
        if self._readers.found_damage:
            return "damaged"
        if self._record["failed_at"] > recent:
            return "failing"
        if self._record["cramped_at"] > recent:
            return "cramped"
        return "slow" if self._record["late_at"] > recent else None
