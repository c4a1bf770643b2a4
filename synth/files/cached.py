"""Telling what Windchest made in its cache, which may be a folder that holds other things too."""

import re
from contextlib import suppress
from pathlib import Path

_BANK = re.compile(r"[0-9a-f]{20}\.(bank|unfinished|journal|lock)|\d+\.[0-9a-f]{8}\.part")
_BUILD = re.compile(r"[0-9a-f]{16}")
ENGINE_FILE, ENGINE_LOCK = "engine.o", "engine.lock"
# What earlier releases left in a build.
_NUMBA_FOLDER = re.compile(r"\w+_[0-9a-f]{40}")
_NUMBA_FILE = re.compile(r".+\.nb[ic](\.tmp\.\w+)?")


def _named(folder: Path, pattern: re.Pattern[str]) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return []
    return [path for path in paths if pattern.fullmatch(path.name) and not path.is_symlink()]


def bank_files(banks: Path) -> list[Path]:
    """Banks, whole or unfinished, and what is kept beside them."""
    return [path for path in _named(banks, _BANK) if path.is_file()]


def builds(code: Path) -> list[Path]:
    """The folders of compiled code: one for each version of the engine."""
    return [path for path in _named(code, _BUILD) if build_files(path)]


def build_files(build: Path) -> list[Path]:
    folders = _named(build, _NUMBA_FOLDER)
    files = [path for folder in folders for path in _named(folder, _NUMBA_FILE)]
    names = ENGINE_FILE, ENGINE_LOCK, *["seal"] * bool(folders)
    return [path for path in [*files, *(build / name for name in names)] if path.is_file()]


def remove_build(build: Path) -> None:
    for path in build_files(build):
        path.unlink(missing_ok=True)
    for folder in [*_named(build, _NUMBA_FOLDER), build]:
        with suppress(OSError):  # It holds something else.
            folder.rmdir()
