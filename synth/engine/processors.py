"""The processors that the engine can be compiled for."""

import os
import platform
from typing import NamedTuple


class Target(NamedTuple):
    """In LLVM's words."""

    triple: str
    processor: str
    features: str = ""

    @property
    def is_arm(self) -> bool:
        return self.triple.startswith(("aarch64", "arm64"))

    @property
    def has_avx2(self) -> bool:
        return "+avx2" in self.features.split(",") or self.processor in ("x86-64-v3", "x86-64-v4")


class Level(NamedTuple):
    """A kind of processor for which an installer carries the engine."""

    name: str
    processor: str
    features: str
    needs: str
    """NumPy's name for the instructions that it takes."""


LEVELS = {
    "x86_64": (
        Level("avx512", "x86-64-v4", "+avx512bw,+avx512vl,+avx512vbmi,+avx512vnni", "AVX512_ICL"),
        Level("avx2", "x86-64-v3", "", "X86_V3"),
        Level("sse4", "x86-64-v2", "", "X86_V2"),
    ),
    "arm64": (Level("neon", "apple-m1", "", "ASIMD"),),
}
"""The fastest first."""


def usable_levels() -> list[Level]:
    """NumPy has already asked the processor, and whether the system keeps its registers.

    Its public list has only what it uses itself, which on Windows is never AVX-512. An installer
    pins its version, and nothing else calls this.
    """
    from numpy._core._multiarray_umath import __cpu_features__ as has

    levels = LEVELS["arm64" if platform.machine().lower() in ("arm64", "aarch64") else "x86_64"]
    return [level for level in levels if has.get(level.needs)]


def this_processor() -> Target:
    """Numba's two variables can name another, for an emulator or a comparison."""
    import llvmlite.binding as llvm

    named = os.environ.get("NUMBA_CPU_NAME")
    try:
        features = "" if named else llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # Not every system tells.
        features = ""
    features = os.environ.get("NUMBA_CPU_FEATURES", features)
    return Target(llvm.get_process_triple(), named or llvm.get_host_cpu_name(), features)
