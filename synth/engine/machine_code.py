"""Finding the compiled audio path, and calling it from Python.

An installed copy carries it as a shared library for each level of processor, and has no Numba.
A checkout compiles it for the processor that it is on.
"""

import ctypes
import functools
import threading
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from synth.engine.object_file import load_object, stored_object
from synth.engine.processors import this_processor, usable_levels
from synth.errors import WindchestError
from synth.system.interface import address_of

READY_MADE = Path(__file__).with_name("ready-made")
PREFIX = "windchest_"
"""Of the names of the entry points."""
_LOADING = threading.Lock()


class MachineCode(NamedTuple):
    render: Callable[[int, int, int], None]
    """Lets go of the GIL while it runs."""
    publish: Callable[[int, int], None]
    observe: Callable[[int], int]
    render_address: int
    callback_address: int
    feed_alsa: Callable[[int], int]
    """Lets go of the GIL while it runs."""
    feed_jack_address: int
    help_out: Callable[[int], None]
    """Lets go of the GIL while it runs."""
    read_ahead: Callable[[int], int]
    """Lets go of the GIL while it runs."""
    limit: Callable[[int, int, int, int, int], None]


def ready_made_library() -> Path | None:
    """Give the fastest one that this processor can run, or None in a checkout."""
    if not READY_MADE.is_dir():
        return None
    for level in usable_levels():
        for library in READY_MADE.glob(f"{level.name}.*"):
            return library
    raise WindchestError(
        "This copy of Windchest has no engine for this processor. Install it again."
    )


def needs_compiling() -> bool:
    return not (ready_made_library() or stored_object())


def processor_name() -> str:
    """Say what the engine in use was compiled for."""
    library = ready_made_library()
    return f"ready-made for {library.stem}" if library else this_processor().processor


def _checksum(library: Path) -> tuple[Path, str]:
    """Give where it is kept, and what it is now."""
    return library.with_name(f"sha256-of-{library.stem}"), sha256(library.read_bytes()).hexdigest()


def seal(library: Path) -> None:
    """Note a library's checksum beside it. Damaged machine code would crash the process."""
    Path.write_text(*_checksum(library))


def _load_library(path: Path) -> Callable[[str], int]:
    try:
        kept, checksum = _checksum(path)
        if kept.read_bytes() != checksum.encode():
            raise OSError("it is damaged")
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise WindchestError(
            f"The engine will not load ({error}). Install Windchest again."
        ) from error
    return lambda name: address_of(library[name])


def machine_code() -> MachineCode:
    with _LOADING:
        return _machine_code()


@functools.cache
def _machine_code() -> MachineCode:
    library = ready_made_library()
    look_up = _load_library(library) if library else load_object()

    def address(name: str) -> int:
        return look_up(PREFIX + name)

    word = ctypes.c_int64
    return MachineCode(
        ctypes.CFUNCTYPE(None, word, word, word)(address("render")),
        ctypes.PYFUNCTYPE(None, word, word)(address("publish")),
        ctypes.PYFUNCTYPE(word, word)(address("observe")),
        address("render"),
        address("callback"),
        ctypes.CFUNCTYPE(word, word)(address("feed_alsa")),
        address("feed_jack"),
        ctypes.CFUNCTYPE(None, word)(address("help_out")),
        ctypes.CFUNCTYPE(word, word)(address("read_ahead")),
        ctypes.CFUNCTYPE(None, word, word, word, word, word)(address("limit_block")),
    )
