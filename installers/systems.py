"""The systems that there is an installer for, as each of the tools names them."""

from pathlib import Path
from typing import Literal, NamedTuple

PROJECT = Path(__file__).resolve().parents[1]
WORK = PROJECT / "build"
"""Downloads and compiled parts, which are kept from one run to the next."""
PYTHON = "3.13"


class System(NamedTuple):
    name: Literal["windows", "linux", "macos"]
    machine: Literal["x86_64", "arm64"]
    conda_platform: str
    conda_host: dict[str, str]
    """The oldest release that it is to run on, as conda's virtual packages."""
    wheel_platforms: tuple[str, ...]
    llvm_triple: str
    zig_target: str
    library_suffix: str
    standard_library: str = f"lib/python{PYTHON}"


WINDOWS = System(
    "windows",
    "x86_64",
    "win-64",
    {"__win": "10"},
    ("win_amd64",),
    "x86_64-w64-windows-gnu",
    "x86_64-windows-gnu",
    ".dll",
    "Lib",
)
LINUX = System(
    "linux",
    "x86_64",
    "linux-64",
    {"__unix": "0", "__linux": "4.18", "__glibc": "2.28"},
    ("manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(17, 29))),
    "x86_64-unknown-linux-gnu",
    "x86_64-linux-gnu.2.28",
    ".so",
)
MACOS = System(
    "macos",
    "arm64",
    "osx-arm64",
    {"__unix": "0", "__osx": "12.0"},
    ("macosx_12_0_arm64",),
    "arm64-apple-macosx12.0.0",
    "aarch64-macos.12.0",
    ".dylib",
)
SYSTEMS = {system.name: system for system in (WINDOWS, LINUX, MACOS)}
