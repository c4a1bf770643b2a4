"""Compiling the audio path for this processor, once, and calling it from Python."""

import ctypes
import functools
import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from synth.engine.callback import callback
from synth.engine.compiling import OPTIONS
from synth.engine.crew.jobs import help_out
from synth.engine.feeders import feed_alsa, feed_jack
from synth.engine.intrinsics import load_acquire, store_release
from synth.engine.mixing.limiter import limit_block
from synth.engine.render import render
from synth.engine.streaming.reading import read_ahead
from synth.files.cached import remove_build
from synth.files.folders import cache_folder

CONFIG: Any = numba.config
_LOADING = threading.RLock()
WORD = types.int64
C_ULONG = types.uint32 if ctypes.sizeof(ctypes.c_ulong) == 4 else types.int64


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
    functions: tuple[Any, ...]
    """They own the code behind the addresses."""


def _publish(address: int, value: int) -> None:
    store_release(address, value)


def _observe(address: int) -> int:
    return load_acquire(address)


@functools.cache
def code_folder() -> Path:
    """Numba sees changes only to the file of the function it caches, so the name covers all."""
    target = CONFIG.CPU_NAME, CONFIG.CPU_FEATURES
    digest = hashlib.sha256(repr((numba.__version__, sys.version, __file__, target)).encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return cache_folder() / "code" / digest.hexdigest()[:16]


def is_cached() -> bool:
    return any(code_folder().glob("*/render.render*.nbc"))


def _rebuilt(context: Any, saved: tuple[Any, ...]) -> Any:
    """Numba would read all the bitcode too, for other code to inline. The entry's name will do."""
    (name, kind, (machine, _)), described, *rest = saved
    stub = llvm.parse_assembly(f'define void @"{described.llvm_cfunc_wrapper_name}"() {{ret void}}')
    library = name, kind, (machine, stub.as_bitcode())
    return CompileResult._rebuild(context, library, described, *rest)


def _entry_point(entry: Callable[..., Any], kind: Any, cache: bool) -> Any:
    """As `numba.cfunc`, which would set up its whole compiler even to load from the cache."""
    function: Any = CFunc(entry, (kind.args, kind.return_type), locals={}, options=OPTIONS)
    if cache:
        function.enable_caching()
        function._cache.load_overload = function._cache._load_overload
        function._cache._impl.rebuild = _rebuilt
        rtsys.initialize(cpu_target.target_context)  # The entry stub names its functions.
    function.compile()
    return function


def _compile(cache: bool) -> list[Any]:
    entries = (
        (render, types.void(WORD, WORD, WORD)),
        (callback, types.int32(WORD, WORD, C_ULONG, WORD, C_ULONG, WORD)),
        (_publish, types.void(WORD, WORD)),
        (_observe, WORD(WORD)),
        (feed_alsa, WORD(WORD)),
        (feed_jack, types.int32(types.uint32, WORD)),
        (help_out, types.void(WORD)),
        (read_ahead, WORD(WORD)),
        (limit_block, types.void(WORD, WORD, WORD, WORD, WORD)),
    )
    usual_folder = CONFIG.CACHE_DIR
    CONFIG.CACHE_DIR = str(code_folder())
    try:
        return [_entry_point(entry, kind, cache) for entry, kind in entries]
    finally:
        CONFIG.CACHE_DIR = usual_folder


def _seal() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(code_folder().glob("*/*.nb[ic]")):
        digest.update(path.read_bytes())
    return digest.digest()


def _load() -> list[Any]:
    """Damaged machine code would crash the process, so it is checked before Numba sees it."""
    seal = code_folder() / "seal"
    try:
        if seal.exists() and seal.read_bytes() != _seal():
            remove_build(code_folder())
        code_folder().mkdir(parents=True, exist_ok=True)
        functions = _compile(cache=True)
        if not all(function.cache_hits for function in functions) or not seal.exists():
            seal.write_bytes(_seal())
    except OSError:  # A read-only or full cache only costs time.
        return _compile(cache=False)
    return functions


def machine_code() -> MachineCode:
    with _LOADING:  # Compiling changes a global setting of Numba's for a while.
        return _machine_code()


@functools.cache
def _machine_code() -> MachineCode:
    functions = _load()
    render_at, callback_at, publish_at, observe_at, alsa_at, jack_at, help_at, read_at, limit_at = (
        function.address for function in functions
    )
    word = ctypes.c_int64
    return MachineCode(
        ctypes.CFUNCTYPE(None, word, word, word)(render_at),
        ctypes.PYFUNCTYPE(None, word, word)(publish_at),
        ctypes.PYFUNCTYPE(word, word)(observe_at),
        render_at,
        callback_at,
        ctypes.CFUNCTYPE(word, word)(alsa_at),
        jack_at,
        ctypes.CFUNCTYPE(None, word)(help_at),
        ctypes.CFUNCTYPE(word, word)(read_at),
        ctypes.CFUNCTYPE(None, word, word, word, word, word)(limit_at),
        tuple(functions),
    )
