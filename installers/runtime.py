"""The folder that every installer holds: a Python of its own, with Windchest installed in it."""

import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from installers import ready_made
from installers.licences import add_licences
from installers.parts import install_wheels, pip_install, unpack_conda_packages
from installers.systems import LINUX, PROJECT, PYTHON, WORK, System

UNUSED = (
    *("include", "libs", "man", "Scripts", "ssl", "Tools", "*-conda*", "**/*compiler_compat"),
    *("share/man", "share/doc", "share/info", "share/aclocal", "lib/pkgconfig", "lib/cmake"),
    *("lib/engines-3", "lib/ossl-modules", "lib/libpython*", "lib/libportaudiocpp*"),
    *("lib/libquadmath*", "lib/libitm*", "lib/libatomic*"),
    *("**/*.a", "**/*.pdb", "**/*.lib", "**/__pycache__"),
    # Their libraries are left out.
    *("**/_tkinter*", "**/_sqlite3*", "**/_curses*", "**/readline.cpython*"),
    *("**/_test*.so", "DLLs/_test*", "DLLs/_ctypes_test*"),
    # With it, `platform` can wait seconds for a system service, or crash where that is broken.
    "DLLs/_wmi.pyd",
)
UNUSED_MODULES = (
    *("config-*", "ensurepip", "idlelib", "sqlite3", "test", "tkinter", "turtledemo", "venv"),
    *("site-packages/bin", "site-packages/share", "site-packages/*/**/tests"),
    "site-packages/*.dist-info/direct_url.json",  # It names the folder that it was built in.
)
SELDOM_IMPORTED = r"site-packages/(matplotlib|mpl_toolkits|fontTools|pygments/lexers)/"


def remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in list(folder.glob(pattern)):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _compile_bytecode(folder: Path) -> None:
    """Bytecode is the same on every system, so Linux's Python of that version makes it.

    It is not to be checked against its source, whose time an installer may change.
    """
    tool = WORK / "python"
    shutil.rmtree(tool, ignore_errors=True)
    unpack_conda_packages(LINUX, tool)
    options = ["-qq", "-j0", "--invalidation-mode=unchecked-hash", "-x", SELDOM_IMPORTED]
    python = [str(tool / f"bin/python{PYTHON}"), "-I", "-W", "ignore"]
    subprocess.run([*python, "-m", "compileall", *options, "-s", folder, folder], check=True)


def assemble(system: System, folder: Path) -> None:
    """Fill `folder` with `python`, `licences` and `manual`."""
    prefix = folder / "python"
    site = prefix / system.standard_library / "site-packages"
    print("Fetching Python and the libraries…", flush=True)
    unpack_conda_packages(system, prefix)
    shutil.rmtree(site)
    install_wheels(system, site)
    pip_install(site, PROJECT)
    add_licences(system, site, folder / "licences")
    shutil.copytree(PROJECT / "docs", folder / "manual")
    remove(prefix, UNUSED)
    remove(site.parent, UNUSED_MODULES)
    print("Compiling the engine and the plug-in…", flush=True)
    ready_made.add_engines(system, site)
    ready_made.add_plugin(system, site)
    print("Voicing the built-in organ…", flush=True)
    ready_made.add_built_in_organ(site)
    _compile_bytecode(site.parent)
