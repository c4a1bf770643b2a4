"""Mapping a bank in place of copying it, so that processes that play one set share its memory."""

import mmap
import weakref
from contextlib import suppress
from typing import IO

import numpy as np
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from synth.bank import cache
from synth.bank.bank_file import READ_BYTES, Label
from synth.bank.paging import checksum
from synth.engine.tables import Rows

is_wanted = False
"""A process dies if its mapped file is cut short, so this is only for one that is restarted."""


def _sign(label: Label) -> FileLock:
    """The first process to map a bank holds this."""
    path = cache.bank_path(f"{label['key']} is mapped").with_suffix(".lock")
    return FileLock(path, 0, thread_local=False)


def is_in_memory(label: Label) -> bool:
    """Tell whether a bank is mapped already, so that to map it takes no more memory."""
    try:
        with _sign(label):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def map_audio(file: IO[bytes], label: Label, pages: Rows) -> NDArray[np.uint8] | None:
    """Map the samples, and bring every page in. None if they are damaged."""
    size = label["audio_bytes"]
    audio = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8, size)
    total = sum(checksum(audio[at : at + READ_BYTES]) for at in range(0, size, READ_BYTES))
    if (total - int(pages["sum"].sum())) % 2**64:
        return None
    with suppress(OSError):
        (sign := _sign(label)).acquire()
        weakref.finalize(audio, sign.release)
    return audio
