"""Fetching and unpacking the pinned parts. Each is checked against its hash first."""

import hashlib
import json
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path
from typing import NamedTuple

from installers.systems import PYTHON, WORK, System
from synth.errors import WindchestError

CHANNEL = "conda-forge"
FORMAT = 1
PATIENCE_S = 300


class Part(NamedTuple):
    name: str
    version: str
    file: str
    sha256: str


def pins_path(system: System) -> Path:
    return Path(__file__).with_name("pins") / f"{system.name}.json"


def pinned(system: System, kind: str) -> list[Part]:
    """`kind` is conda or wheels."""
    return [Part(*row) for row in json.loads(pins_path(system).read_text("utf-8"))[kind]]


def _download(part: Part) -> bytes:
    import rattler

    address = f"{rattler.Channel(CHANNEL).base_url}{part.file}"
    try:
        with urllib.request.urlopen(address, timeout=PATIENCE_S) as response:
            return bytes(response.read())
    except OSError as error:
        raise WindchestError(f"{part.file} cannot be fetched from {CHANNEL} ({error}).") from error


def conda_package(part: Part) -> Path:
    """Give the folder that it is unpacked in."""
    folder = WORK / "conda" / part.sha256[:16]
    if not folder.exists():
        data = _download(part)
        if hashlib.sha256(data).hexdigest() != part.sha256:
            raise WindchestError(f"{part.file} is not the file that was pinned: its hash differs.")
        from rattler.package_streaming import extract

        archive, unfinished = folder.with_name(Path(part.file).name), folder.with_suffix(".part")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        archive.write_bytes(data)
        extract(archive, unfinished)
        archive.unlink()
        unfinished.rename(folder)
    return folder


def unpack_conda_packages(system: System, prefix: Path) -> None:
    """They are not given their new path, as conda would: Python finds its own by itself."""
    for part in pinned(system, "conda"):
        shutil.copytree(conda_package(part), prefix, symlinks=True, dirs_exist_ok=True)
        shutil.rmtree(prefix / "info")


def wheel_options(system: System) -> list[str]:
    platforms = (f"--platform={name}" for name in system.wheel_platforms)
    return [f"--python-version={PYTHON}", "--only-binary=:all:", *platforms]


def pip_install(folder: Path, *arguments: str | Path) -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--no-warn-conflicts", "--target", folder, *arguments], check=True)


def install_wheels(system: System, site: Path) -> None:
    listing = WORK / f"{system.name}-wheels.txt"
    lines = (f"{p.name}=={p.version} --hash=sha256:{p.sha256}\n" for p in pinned(system, "wheels"))
    listing.write_text("".join(lines))
    pip_install(site, *wheel_options(system), "--require-hashes", "--requirement", listing)
