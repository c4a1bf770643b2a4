"""How Numba is to compile the parts of the audio path, which only other parts call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
from numba import njit, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from synth.engine.processors import this_processor

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime, code that would allocate does not compile.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **OPTIONS}

target = this_processor()
"""What the inner loops are written for. `compiler.py` sets it before it compiles any."""
_KEPT_APART: set[Any] = set()


class _PartLibrary(JITCodeLibrary):
    """Numba would link, optimise and assemble each part with all that it calls.

    Here a part stays as it was translated, and the rest is done once, for the whole.
    """

    def _optimize_functions(self, module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return linked([self])


def linked(libraries: list[Any]) -> Any:
    """One LLVM module of these parts and all that they call."""
    whole, seen, waiting = llvm.parse_assembly(""), set(), list(libraries)
    while waiting:
        library = waiting.pop()
        if library in seen:
            continue
        seen.add(library)
        if isinstance(library, _PartLibrary):
            waiting += library._linking_libraries
        module = library._final_module.clone()
        for function in module.functions:
            if not function.is_declaration and function.linkage != llvm.Linkage.internal:
                function.linkage = "weak_odr"  # Numba's own helpers may come more than once.
        whole.link_in(module)
    return whole


class _PartCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _PartLibrary(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        if function in _KEPT_APART:
            own = result.library._final_module.get_function(result.fndesc.mangled_name)
            own.add_function_attribute("noinline")
        # Numba knows a function by a built-in that would call it. Any unique one will do.
        name = list[int]().append
        state.targetctx.insert_user_function(name, result.fndesc, [result.library])
        return result._replace(entry_point=name)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) else kind


def _compile_once(function: Any, **options: Any) -> Any:
    """Numba would compile a function again for each width of integer, and each constant."""
    dispatcher: Any = njit(pipeline_class=_PartCompiler, **_INTERNAL, **options)(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: resolve(
        tuple(map(_widened, kinds)), {name: _widened(kind) for name, kind in named.items()}
    )
    return dispatcher


def compiled(function: Function) -> Function:
    """Mark a function of the audio path. Only other compiled code can call it."""
    # Unless it is given, Numba takes `forceinline` over from the caller.
    return cast(Function, _compile_once(function, forceinline=False))


def inlined(function: Function) -> Function:
    """As `compiled`, for the few functions where a call would cost as much as the work."""
    return cast(Function, _compile_once(function, forceinline=True))


def never_inlined(function: Function) -> Function:
    """As `compiled`, for a function that would take the registers of its caller's loop."""
    _KEPT_APART.add(function)
    return compiled(function)
