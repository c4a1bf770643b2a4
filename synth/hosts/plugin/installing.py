"""The bundle Windchest.vst3, and the folder in which hosts look for it."""

import os
import plistlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import suppress
from pathlib import Path
from platform import machine as processor_name

from synth import __version__
from synth.errors import Notify, WindchestError
from synth.files.writing import replacing
from synth.hosts.plugin import building
from synth.hosts.plugin.building import Machine, System

BUNDLE = "Windchest.vst3"
COMMAND, TABLE = "Contents/Resources/command.txt", "Contents/Resources/parameters.txt"
FORMAT_LINE = "format 1\n"
NOTICE = "VST3-NOTICE.txt"
_ABOUT_FOR_MACOS = {
    "CFBundleExecutable": "Windchest",
    "CFBundleIdentifier": "org.windchest.vst3",
    "CFBundleName": "Windchest",
    "CFBundlePackageType": "BNDL",
    "CFBundleShortVersionString": __version__,
    "CFBundleVersion": __version__,
}


def this_computer() -> tuple[System, Machine]:
    """Give what this Python was built for, as the organ's process loads the binary too."""
    systems: dict[str, System] = {"win32": "windows", "darwin": "macos"}
    system = systems.get(sys.platform, "linux")
    name = sysconfig.get_platform() if system == "windows" else processor_name()
    return system, "arm64" if name.endswith(("arm64", "aarch64")) else "x86_64"


def usual_folder() -> Path:
    """Give the user's own folder of VST3 plug-ins, which needs no administrator."""
    local = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local")
    return {
        "windows": local / "Programs/Common/VST3",
        "macos": Path.home() / "Library/Audio/Plug-Ins/VST3",
        "linux": Path.home() / ".vst3",
    }[this_computer()[0]]


def binary_in(bundle: Path) -> Path:
    system, machine = this_computer()
    within = {
        "windows": f"{machine}-win/{BUNDLE}",
        "macos": "MacOS/Windchest",
        "linux": f"{machine.replace('arm64', 'aarch64')}-linux/Windchest.so",
    }
    return bundle / "Contents" / within[system]


def organ_command() -> list[str]:
    """Give what starts the organ. No folder that a host happens to be in is searched for code."""
    python = Path(sys.executable)
    if sys.platform == "win32" and python.with_name("pythonw.exe").exists():
        python = python.with_name("pythonw.exe")
    return [str(python), "-I" if sys.flags.isolated else "-P", "-m", __package__]


def _binary(tell: Notify) -> bytes:
    if building.READY_MADE.is_file():
        return building.READY_MADE.read_bytes()
    tell("Compiling the plug-in. The first time, that can take a few minutes.")
    with tempfile.TemporaryDirectory() as folder:
        building.build_binary(*this_computer(), built := Path(folder, "binary"))
        return built.read_bytes()


def _bundle_in(folder: Path | None) -> Path:
    """`folder` may also be the bundle itself, which is the path that `install` shows."""
    given = Path(os.path.expanduser(folder or usual_folder())).absolute()  # noqa: PTH111
    bundle = given if given.name.casefold() == BUNDLE.casefold() else given / BUNDLE
    is_ours = any((bundle / own).exists() for own in (COMMAND, TABLE))
    if bundle.exists() and not is_ours and (bundle.is_file() or any(bundle.iterdir())):
        raise WindchestError(f"{bundle} was not made by Windchest, so it is left alone.")
    return bundle


def install(folder: Path | None = None, tell: Notify = lambda text: None) -> Path:
    """Make the bundle, or bring it up to date, and give its path."""
    from synth.hosts.plugin.panel import first_table

    bundle = _bundle_in(folder)
    command = "".join(f"{argument}\n" for argument in organ_command())
    files = {
        bundle / COMMAND: (FORMAT_LINE + command).encode(errors="surrogateescape"),
        bundle / TABLE: (FORMAT_LINE + first_table()).encode(),
        bundle / "Contents/Resources" / NOTICE: (building.SHIM / NOTICE).read_bytes(),
        binary_in(bundle): _binary(tell),
    }
    if sys.platform == "darwin":
        files[bundle / "Contents/Info.plist"] = plistlib.dumps(_ABOUT_FOR_MACOS)
        files[bundle / "Contents/PkgInfo"] = b"BNDL????"
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.is_file() or path.read_bytes() != content:
            _write(path, content)
    if sys.platform == "darwin":
        with suppress(OSError):  # The binary has the linker's signature. Some hosts want more.
            subprocess.run(["codesign", "--force", "--sign", "-", bundle], capture_output=True)
    return bundle


def _write(path: Path, content: bytes) -> None:
    """A host that has the old binary loaded goes on with that, or on Windows forbids the change."""
    try:
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    except WindchestError as error:
        raise WindchestError(f"{error} If a host has the plug-in loaded, close it.") from error


def remove(folder: Path | None = None) -> Path:
    """Delete the bundle, and give the path that it had."""
    bundle = _bundle_in(folder)
    if not bundle.exists():
        raise WindchestError(f"There is no {bundle}. If it is elsewhere, add --to FOLDER.")
    try:
        binary_in(bundle).unlink(missing_ok=True)  # First, so that a refusal leaves it whole.
    except PermissionError as error:
        raise WindchestError(
            f"{bundle} cannot be removed ({error.strerror}). If a host has it loaded, close that."
        ) from error
    shutil.rmtree(bundle)
    return bundle
