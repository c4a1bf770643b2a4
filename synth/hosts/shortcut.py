"""A shortcut to `windchest open`, on the desktop and among the applications."""

import itertools
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import platformdirs

import synth
from synth.errors import WindchestError
from synth.files.folders import user_folder
from synth.files.small_file import read_small_file
from synth.files.writing import replacing
from synth.system.shortcuts import shortcut_for
from synth.system.shortcuts.launch import MARK, NAME, Launch, Shortcut

MAX_SHORTCUT_BYTES = 1 << 20


def install_shortcut(options: Sequence[str] = ()) -> str:
    """`options` are those of `open`. Gives a sentence that says where it is."""
    folders = {name: os.environ.get(name) for name in ("WINDCHEST_HOME", "WINDCHEST_CACHE")}
    shortcut = shortcut_for(
        Launch(
            Path(sys.executable),  # Not resolved, which would leave its virtual environment.
            [*["-I"] * sys.flags.isolated, "-m", "synth", "open", *options],
            Path(synth.__file__).absolute().parents[1],
            {name: str(Path(folder).absolute()) for name, folder in folders.items() if folder},
            user_folder().absolute(),
        )
    )
    desktop = platformdirs.user_desktop_path()
    places = [_place_in(own, shortcut) for own in [*[desktop] * desktop.is_dir(), shortcut.menu]]
    _write(shortcut.icons, 0o644)
    for place in places:
        # Desktops run only what is executable.
        _write({place / inner: data for inner, data in shortcut.files.items()}, 0o755)
    return f"The shortcut is installed: {' and '.join(map(str, places))}"


def _write(files: Mapping[Path, bytes], mode: int) -> None:
    for path, data in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as scratch:
                scratch.write_bytes(data)
            path.chmod(mode)
        except OSError as error:
            raise WindchestError(
                f"{path}: cannot write it ({error.strerror}). Check that its folder is yours."
            ) from error


def _place_in(folder: Path, shortcut: Shortcut) -> Path:
    """The first name that is free, or that an earlier shortcut of Windchest's has."""
    names = itertools.chain([NAME], (f"{NAME}-{number}" for number in itertools.count(2)))
    places = (folder / f"{name}{shortcut.suffix}" for name in names)
    return next(own for own in places if not os.path.lexists(own) or _is_ours(own, shortcut))


def _is_ours(place: Path, shortcut: Shortcut) -> bool:
    try:
        data = read_small_file(place / next(iter(shortcut.files)), "shortcut", MAX_SHORTCUT_BYTES)
    except WindchestError:
        return False
    return not place.is_symlink() and any(MARK.encode(e) in data for e in ("ascii", "utf-16-le"))
