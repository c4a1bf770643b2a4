"""The engine as an object file for this very processor: compiled once, kept, and loaded.

This is how a checkout plays. It has LLVM, through Numba, but may well have no linker.
"""

import atexit
import contextlib
import functools
import hashlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from synth.engine.processors import Target, this_processor
from synth.errors import WindchestError
from synth.files.cached import ENGINE_FILE, ENGINE_LOCK
from synth.files.folders import cache_folder
from synth.files.writing import replacing

Kind = Literal["jit", "library"]
"""To be loaded as it is, or to be linked into a shared library."""
COMPILER = "synth.engine.compiler"
CHECKSUM_BYTES = 32
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_loaders: list[Any] = []
"""Each owns the code that it has loaded."""


def target_machine(target: Target, kind: Kind) -> Any:
    """Give LLVM's description of the target."""
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    llvm.initialize_native_asmparser()
    how: dict[str, Any] = {"reloc": "pic", "codemodel": "small"}
    if kind == "jit":  # Its code and its data may land any distance apart.
        how = {"reloc": "default" if target.is_arm else "static", "jit": True}
    return llvm.Target.from_triple(target.triple).create_target_machine(
        target.processor, target.features, opt=3, **how
    )


def compile_object(target: Target, kind: Kind) -> bytes:
    """Compile in a process of its own, which takes Numba's memory with it and shares no GIL."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "engine.o")
        command = [sys.executable, "-P", "-m", COMPILER, str(result), kind, *target]
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        compiler = subprocess.Popen(
            command,
            env=os.environ | {"PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            creationflags=NO_WINDOW,
        )
        atexit.register(compiler.kill)
        said = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise WindchestError(f"The engine could not be compiled.\n{said[-2000:]}".strip())
        return result.read_bytes()


@functools.cache
def build_name(target: Target) -> str:
    """Give a name that changes with the target and the engine's source, wherever that lies."""
    import llvmlite

    digest = hashlib.sha256(repr((llvmlite.__version__, target)).encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def code_folder() -> Path:
    return cache_folder() / "code" / build_name(this_processor())


def stored_object() -> bytes | None:
    """Give the one in the cache, if it is whole. Damaged machine code would crash the process."""
    try:
        data = (code_folder() / ENGINE_FILE).read_bytes()
    except OSError:
        return None
    code, checksum = data[:-CHECKSUM_BYTES], data[-CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


def _compiled_here() -> bytes:
    """A Python that is embedded in another program, or emulated, cannot start a second one."""
    if Path(sys.executable or "").name.lower().startswith("python"):
        with contextlib.suppress(OSError):
            return compile_object(this_processor(), "jit")
    return bytes(import_module(COMPILER).compile_engine(this_processor(), "jit"))


def _compiled_and_stored() -> bytes:
    """Programs that start together wait for one of them. A cache that fails only costs time."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            code_folder().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(code_folder() / ENGINE_LOCK))
        if code := stored_object():
            return code
        code = _compiled_here()
        with (
            contextlib.suppress(OSError, WindchestError),
            replacing(code_folder() / ENGINE_FILE) as part,
        ):
            part.write_bytes(code + hashlib.sha256(code).digest())
        return code


def load_object() -> Callable[[str], int]:
    """Give a function from names to addresses."""
    import llvmlite.binding as llvm

    code = stored_object() or _compiled_and_stored()
    machine = target_machine(this_processor(), "jit")
    loader = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    loader.add_object_file(llvm.ObjectFileRef.from_data(code))
    loader.finalize_object()
    _loaders.append(loader)
    return loader.get_function_address
