"""Making an organ playable, from the cache if it can be."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import IO
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from synth.bank import cache, ready_made, sharing
from synth.bank.bank_file import SYSTEM_PAGE, read_audio, read_label, read_rows
from synth.bank.building import Build
from synth.bank.building import Progress as Progress
from synth.bank.heads import choose_heads
from synth.bank.residence import allowance, size_text
from synth.engine.constants import NEVER
from synth.engine.streaming.store import READERS, OnDisk
from synth.engine.tables import PAGE_BYTES, Tables
from synth.errors import Alert, WindchestError
from synth.files.folders import cache_folder
from synth.organ.model import Attack, Organ, Release, Sound
from synth.organ.sample import Source
from synth.system import system

PREPARATION_VERSION = 1
"""Raise it with any change to what a bank holds, and not otherwise: every player then waits for
each set to be prepared again. `tests/bank/test_versions.py` tells when it is needed."""
_IN_MEMORY: WeakValueDictionary[tuple[str, int, int], NDArray[np.uint8]] = WeakValueDictionary()
"""The samples of the banks in use, by key and file, for another instrument of that set to share."""
_PARTS = ("source", "attacks", "releases")
_SETTINGS = {
    kind: attrgetter(*(field.name for field in fields(kind) if field.name not in _PARTS))
    for kind in (Sound, Attack, Release)
}


@dataclass(frozen=True, eq=False)
class Bank:
    tables: Tables
    pipe_sounds: NDArray[np.int64]
    """Each pipe's row in `tables.sounds`, or -1 if it cannot sound."""
    warnings: tuple[str, ...]
    on_disk: OnDisk | None = None
    """If it is streamed."""

    @property
    def notes(self) -> NDArray[np.float64]:
        """Each pipe's recorded pitch as a MIDI note, or NaN."""
        return np.where(self.pipe_sounds < 0, np.nan, self.tables.sounds["note"][self.pipe_sounds])


def _content_key(sounds: Sequence[Sound]) -> str:
    """Sources and settings are numbered as they first come: a large set repeats a few of these."""
    sources: dict[Source, int] = {}
    settings: dict[object, int] = {}
    numbers = []
    for sound in sounds:
        numbers.append(-1 - settings.setdefault(_SETTINGS[Sound](sound), len(settings)))
        recordings: tuple[Attack | Release, ...] = (*sound.attacks, *sound.releases)
        for recording in recordings:
            numbers.append(sources.setdefault(recording.source, len(sources)))
            numbers.append(
                settings.setdefault(_SETTINGS[type(recording)](recording), len(settings))
            )
    files = [f"{source.name}\0{source.fingerprint()}" for source in sources]
    facts = ascii((PREPARATION_VERSION, files, list(settings), numbers))
    return hashlib.sha256(facts.encode()).hexdigest()


def _slab(slots: int) -> NDArray[np.uint8]:
    """Untouched, so that it costs no time: no slot is played before a reader has filled it."""
    raw = np.empty(slots * PAGE_BYTES + SYSTEM_PAGE, np.uint8)
    return raw[-raw.ctypes.data % SYSTEM_PAGE :][: slots * PAGE_BYTES]


def _opened(
    file: IO[bytes],
    path: Path | None,
    key: str,
    pipe_sounds: NDArray[np.int64],
    cap: int | None,
    make_room: Callable[[], None] | None,
) -> Bank | None:
    """None if the file is damaged, or is not the bank with this key."""
    label = read_label(file)
    if not label or label["key"] != key or not (rows := read_rows(file, label)):
        return None
    pipe_sounds = np.where(rows["sounds"]["attacks"][pipe_sounds] == 0, -1, pipe_sounds)
    name, size = label["name"], label["size"]
    warnings = [*label["warnings"], *map(Alert, label["alerts"])]
    status, wanted = os.fstat(file.fileno()), min(size, cap or size)
    version = key, status.st_ino, status.st_mtime_ns
    audio = _IN_MEMORY.get(version) if wanted == size else None
    is_shared = sharing.is_wanted and wanted == size and sharing.is_in_memory(label)
    needs_room = audio is None and not is_shared
    if needs_room and make_room and allowance(size, cap) < wanted:
        make_room()
    allowed = allowance(size, cap) if needs_room else size
    if allowed >= size:
        take_audio = sharing.map_audio if sharing.is_wanted else read_audio
        if audio is None and (audio := take_audio(file, label, rows["pages"])) is None:
            return None
        _IN_MEMORY[version] = audio
        return Bank(Tables(audio, **rows), pipe_sounds, tuple(warnings))

    table_bytes = size - label["audio_bytes"]
    slots = max((allowed - table_bytes) // PAGE_BYTES, 1)
    tables = Tables(_slab(slots), **rows)
    heads = choose_heads(tables, slots)
    remarks = []
    if allowed != cap:
        remarks.append(
            f"its samples take {size_text(size)}, which is more than is free, so they are "
            f"streamed from the disk through {size_text(allowed)} of memory."
        )
    if allowed < (least := min(heads.least_bytes + table_bytes, size)):
        remarks.append(
            f"the beginnings of its samples do not fit in {size_text(allowed)}, so in live playing "
            f"notes may begin late and lose their releases. They need {size_text(least)}."
        )
    warnings += [Alert(f"{name}: {remark}") for remark in remarks]
    files = tuple(system.open_for_pages(file.fileno()) for _ in range(1 + READERS))
    on_disk = OnDisk(files, heads.pages, heads.first, heads.prompt, partial(cache.condemn, path))
    return Bank(tables, pipe_sounds, tuple(warnings), on_disk)


def load_bank(
    organ: Organ,
    pipes: Collection[int] | None = None,
    progress: Progress | None = None,
    cap: int | None = None,
    make_room: Callable[[], None] | None = None,
) -> Bank:
    """Prepare the sounds of `pipes`, by default all, to play in at most `cap` bytes.

    If too little memory is free, `make_room` is called before they are streamed.
    """
    chosen = range(len(organ.pipes)) if pipes is None else sorted(pipes)
    if not chosen:
        raise WindchestError(f"{organ.name}: there is no pipe to load.")
    rows: dict[Sound, int] = {}
    pipe_sounds = np.full(len(organ.pipes), -1)
    for pipe in chosen:
        pipe_sounds[pipe] = rows.setdefault(organ.pipes[pipe].sound, len(rows))
    sounds = list(rows)

    key = _content_key(sounds)
    identity = organ.identity if pipes is None else f"{organ.identity} (some stops)"
    path = cache.bank_path(identity) if organ.identity else None
    if path:
        with contextlib.suppress(OSError), path.open("rb") as file:
            if bank := _opened(file, path, key, pipe_sounds, cap, make_room):
                return bank
    report = progress or (lambda task, fraction: None)
    build = Build(organ.name, key, sounds, allowance(NEVER, cap), report)
    try:
        if unpack := ready_made.unpacker(key):
            with cache.stored(path, unpack) as file:
                if bank := _opened(file, path, key, pipe_sounds, cap, make_room):
                    return bank
        with cache.stored(path, build.write) as file:
            if bank := _opened(file, path, key, pipe_sounds, cap, make_room):
                return bank
            raise OSError("it reads back damaged")
    except OSError as error:
        raise WindchestError(
            f"{cache_folder()}: cannot store the prepared samples ({error.strerror or error}). "
            "Free some space, run `windchest cache clear`, or set WINDCHEST_CACHE elsewhere."
        ) from error
