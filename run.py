"""Run Windchest from a checkout, in an environment that this sets up in .venv.

python run.py demo     or any other windchest command
python run.py package  the installers, with windows, linux or macos
python run.py test     the tests; further arguments go to pytest, and `-m slow` runs the rest
"""

from __future__ import annotations  # So that an old Python gets as far as being told.

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _pip(*arguments: str, **options: Any) -> bool:
    """Only wheels will do, as a source would need a compiler. Gives whether it succeeded."""
    # Compiling every library's bytecode now would take longer than all the rest.
    install = ["install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    return not subprocess.call(
        [str(PYTHON), "-m", "pip", *install, *arguments], cwd=ROOT, **options
    )


def python_with_wheels() -> str | None:
    """Give the nearest Python for which every library is ready on this computer."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    libraries, this = project["dependencies"], sys.version_info[1]
    for minor in (*range(this, OLDEST_PYTHON[1] - 1, -1), *range(this + 1, this + 4)):
        trial = ["--dry-run", "--target", str(ENVIRONMENT / "trial"), f"--python-version=3.{minor}"]
        if _pip(*trial, *libraries, stderr=subprocess.DEVNULL):
            return f"3.{minor}"
    return None


def install(extra: str) -> None:
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}, once.", flush=True)
    is_new = not ENVIRONMENT.exists()
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python cannot make environments. On Debian: sudo apt install python3-venv")
    if not _pip("--editable", f".{extra}"):  # Pip finds every library before it installs any.
        print("Looking for a Python that would do…", flush=True)
        version = python_with_wheels()
        if is_new:  # The next Python must not find this one in it.
            shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        if version not in (None, f"3.{sys.version_info[1]}"):
            sys.exit(
                f"Nothing was installed. On this computer, Windchest's libraries are ready for "
                f"Python {version}. Install that, and run this again with it: "
                f"{'py -' if os.name == 'nt' else 'python'}{version} run.py"
            )
        sys.exit("The installation failed; pip says why above.")
    stamp.write_text(wanted)


def require_cpp_runtime() -> None:
    """Numba needs it, and neither Windows nor Python brings it."""
    try:
        ctypes.CDLL("msvcp140.dll")
    except OSError:
        sys.exit(
            "To run from its source, Windchest needs the Microsoft Visual C++ Redistributable. "
            "Install it from https://learn.microsoft.com/cpp/windows/latest-supported-vc-redist, "
            "and run this again."
        )


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Windchest needs Python 3.11 or later.")
    if sys.maxsize < 2**32:
        sys.exit("Windchest needs a 64-bit Python, and this one is 32-bit. Install the other kind.")
    if os.name == "nt":
        require_cpp_runtime()
    # The libraries are installed without bytecode; unless it is saved, every start compiles it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        # More workers than a small machine has cores, as many tests wait for an audio clock.
        options = ["-n", "3", "--dist", "worksteal", "-m", "not slow"]
        command = [str(PYTHON), "-m", "pytest", *options, *arguments[1:]]
    elif arguments[:1] == ["package"]:
        install("[package]")
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "installers", *arguments[1:]]
    else:
        install("")
        command = [str(PYTHON), "-m", "synth", *arguments]
    if os.name == "nt":  # It has no real exec.
        signal.signal(signal.SIGINT, lambda *_: None)  # Or Ctrl-C would kill the organ mid-fade.
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


if __name__ == "__main__":
    main(sys.argv[1:])
