"""Compiling the audio path into one object file, which needs only the C library's mathematics.

    python -m synth.engine.compiler FILE KIND TRIPLE PROCESSOR FEATURES

It runs in a process of its own, so that Numba is never in one that plays.
"""

import gc
import sys
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target

from synth.engine import compiling
from synth.engine.callback import callback
from synth.engine.crew.jobs import help_out
from synth.engine.feeders import feed_alsa, feed_jack
from synth.engine.intrinsics import load_acquire, store_release
from synth.engine.machine_code import PREFIX
from synth.engine.mixing.limiter import limit_block
from synth.engine.object_file import Kind, target_machine
from synth.engine.processors import Target
from synth.engine.render import render
from synth.engine.streaming.reading import read_ahead

WORD = types.int64
COUNT = types.uint32
"""Also for C's unsigned long, of which Windows passes only so much."""


def publish(address: int, value: int) -> None:
    store_release(address, value)


def observe(address: int) -> int:
    return load_acquire(address)


ENTRY_POINTS = {
    render: types.void(WORD, WORD, WORD),
    callback: types.int32(WORD, WORD, COUNT, WORD, COUNT, WORD),
    publish: types.void(WORD, WORD),
    observe: WORD(WORD),
    feed_alsa: WORD(WORD),
    feed_jack: types.int32(COUNT, WORD),
    help_out: types.void(WORD),
    read_ahead: WORD(WORD),
    limit_block: types.void(WORD, WORD, WORD, WORD, WORD),
}


def _export(module: Any, function: Any, kind: Any) -> Any:
    """Add a C function that calls this one. Gives the library that defines it."""
    context, part = cpu_target.target_context, compiling.compiled(function)
    part.compile(kind)
    (result,) = part.overloads.values()
    is_void = kind.return_type is types.void
    gives = ir.VoidType() if is_void else context.get_value_type(kind.return_type)
    takes = [context.get_value_type(argument) for argument in kind.args]
    entry = ir.Function(module, ir.FunctionType(gives, takes), PREFIX + function.__name__)
    b = ir.IRBuilder(entry.append_basic_block())
    callee = context.declare_function(module, result.fndesc)
    _, value = context.call_conv.call_function(b, callee, kind.return_type, kind.args, entry.args)
    b.ret_void() if is_void else b.ret(value)
    return result.library


def _translated() -> Any:
    """The whole engine in LLVM's language."""
    entries = ir.Module()
    module = compiling.linked([_export(entries, *entry) for entry in ENTRY_POINTS.items()])
    entries.triple = module.triple
    module.link_in(llvm.parse_assembly(str(entries)))
    return module


def _link_parts_as(module: Any, linkage: str) -> None:
    for value in (*module.functions, *module.global_variables):
        if not (value.is_declaration or value.name.startswith(PREFIX)):
            value.linkage = linkage


def compile_engine(target: Target, kind: Kind) -> bytes:
    """Once in a process, as Numba keeps each part as it was first translated."""
    compiling.target = target
    module, machine = _translated(), target_machine(target, kind)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, tuning)
    # An internal part with one caller is always inlined, and the inner loops then lack registers.
    _link_parts_as(module, "linkonce_odr")
    builder.getModulePassManager().run(module, builder)
    _link_parts_as(module, "internal")
    return bytes(machine.emit_object(module))


if __name__ == "__main__":
    gc.disable()  # Numba makes millions of objects, and this process is short-lived.
    kind: Any = sys.argv[2]
    Path(sys.argv[1]).write_bytes(compile_engine(Target(*sys.argv[3:]), kind))
