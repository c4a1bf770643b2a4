"""Choosing the exact parts of each installer, and writing them with their hashes to `pins`."""

import asyncio
import json
import subprocess
import sys
import tempfile
import tomllib

import rattler

from installers.parts import CHANNEL, FORMAT, Part, pins_path, wheel_options
from installers.systems import LINUX, PROJECT, PYTHON, WINDOWS, System

UNNEEDED = {
    *("ca-certificates", "ld_impl_linux-64", "libpython", "libsqlite", "ncurses", "python_abi"),
    *("readline", "tk", "tzdata", "vc", "zstd"),
    *("_openmp_mutex", "libgomp", "vcomp14"),
    "ucrt",  # It is part of Windows 10.
}
"""Conda's Python asks for these, but nothing that Windchest runs does."""


def requirements(system: System) -> list[str]:
    """Give Windchest's own, without Numba: the engine comes compiled."""
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = [line for line in project["dependencies"] if not line.startswith("numba")]
    # Pip judges what is wanted only on Windows by the machine that it runs on.
    return wanted + ["colorama"] * (system is WINDOWS)


def _conda_parts(system: System) -> list[Part]:
    host = [
        rattler.GenericVirtualPackage(
            rattler.PackageName(name), rattler.Version(version), rattler.BuildString("0")
        )
        for name, version in system.conda_host.items()
    ]
    wanted = [f"python={PYTHON}", *["portaudio"] * (system is LINUX)]
    platforms = [rattler.Platform(name) for name in (system.conda_platform, "noarch")]
    found = asyncio.run(
        rattler.solve([CHANNEL], wanted, platforms=platforms, virtual_packages=host)
    )
    return [
        Part(name, str(own.version), f"{own.subdir}/{own.file_name}", (own.sha256 or b"").hex())
        for own in found
        if (name := own.name.normalized) not in UNNEEDED
    ]


def _wheels(system: System) -> list[Part]:
    with tempfile.TemporaryDirectory() as nowhere:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run", "--report", "-"]
        options = ["--ignore-installed", "--target", nowhere, *wheel_options(system)]
        report = json.loads(subprocess.check_output([*pip, *options, *requirements(system)]))
    return [
        Part(
            own["metadata"]["name"].lower().replace("_", "-"),
            own["metadata"]["version"],
            own["download_info"]["url"].rpartition("/")[2],
            own["download_info"]["archive_info"]["hashes"]["sha256"],
        )
        for own in report["install"]
    ]


def pin(system: System) -> None:
    """Take the newest parts that fit together."""
    lists = (
        f'"{kind}": [\n' + ",\n".join(json.dumps(part) for part in sorted(parts)) + "\n]"
        for kind, parts in (("conda", _conda_parts(system)), ("wheels", _wheels(system)))
    )
    text = "{\n" + ",\n".join([f'"format": {FORMAT}', *lists]) + "\n}\n"
    pins_path(system).write_text(text, "utf-8")
