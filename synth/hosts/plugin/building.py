"""Compiling the shim, for this computer or another."""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Literal

from synth import __version__
from synth.errors import WindchestError

System = Literal["windows", "linux", "macos"]
Machine = Literal["x86_64", "arm64"]

SHIM = Path(__file__).with_name("shim")
READY_MADE = Path(__file__).with_name("ready-made.bin")
"""Where an installer puts the binary. If it is there, nothing is compiled."""
FLAGS = (
    *("-std=gnu11", "-O2", "-shared", "-fPIC", "-fvisibility=hidden"),
    f'-DWINDCHEST_VERSION="{__version__}"',
)
_SYSTEMS = {"windows": "windows-gnu", "linux": "linux-gnu.2.17", "macos": "macos.11.0"}
"""As Zig names them, with the oldest release that the binary is to load on."""


def sources() -> list[str]:
    return [str(path) for path in sorted(SHIM.glob("*.c"))]


def build_binary(system: System, machine: Machine, to: Path) -> None:
    """Cross-compile the shim to the file `to`. Zig's first build for Windows takes minutes."""
    if not importlib.util.find_spec("ziglang"):
        raise WindchestError(
            "Building the plug-in needs a C compiler. Install it with "
            f'`"{sys.executable}" -m pip install ziglang`, and try again.'
        )
    target = f"{'aarch64' if machine == 'arm64' else machine}-{_SYSTEMS[system]}"
    with tempfile.TemporaryDirectory() as folder:  # The linker leaves other files beside it.
        built = Path(folder, "Windchest.vst3")
        compiler = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-s", *FLAGS]
        done = subprocess.run([*compiler, *sources(), "-o", built], capture_output=True)
        if done.returncode:
            said = done.stderr.decode(errors="replace")[-2000:]
            raise WindchestError(f"The plug-in does not compile for {target}.\n{said}")
        to.parent.mkdir(parents=True, exist_ok=True)
        to.write_bytes(built.read_bytes())
