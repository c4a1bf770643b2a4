"""The presets that come with Windchest, and the user's own."""

import os
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from synth.errors import WindchestError
from synth.files.folders import made_folder, user_folder
from synth.files.text import decode_text
from synth.organ.names import fold, suggestion

_SUFFIX = ".toml"
_MAX_FILE_NAME_BYTES = 200
# What some system cannot have in a file's name, or would hide the file for.
_UNSAFE = re.compile(r'[<>:"/\\|?*%]|^[.~#]|[. ]$')
_NOT_TEXT = re.compile("[\udc80-\udcff]")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\..*)?")
_NO_NAME = re.compile(r"^[/\\]|^[A-Za-z]:\S|(^|[/\\])\.\.?($|[/\\])|[\0-\x1f\x7f\ud800-\udfff]|^$")


def naturally(name: str) -> list[tuple[int, int | str]]:
    """A key that sorts "Hymn 9" before "Hymn 10"."""
    parts = filter(None, map(fold, re.split(r"([0-9]{1,18})", name)))
    return [(0, int(part)) if re.fullmatch("[0-9]{1,18}", part) else (1, part) for part in parts]


def file_stem(name: str) -> str:
    """Write a name so that every system can have it as a file's."""
    if _WINDOWS_DEVICE.fullmatch(name):
        return f"%{ord(name[0]):02X}{file_stem(name[1:])}"
    return _UNSAFE.sub(lambda mark: f"%{ord(mark[0]):02X}", name)


def readable_stem(name: str) -> str:
    """As `file_stem`, for a file that only people read: what it cannot have is left out."""
    words = _UNSAFE.sub(" ", re.sub(r"[/\\]", "-", name)).split()
    return file_stem(" ".join(words).lstrip(".~# ").rstrip(". "))


def file_name(name: str) -> str:
    return file_stem(name) + _SUFFIX


def preset_name(path: Path) -> str:
    """Give the name that a preset's file stands for, as text even if the file's name is not."""
    stem = decode_text(os.fsencode(path.stem)) if _NOT_TEXT.search(path.stem) else path.stem
    return name if file_stem(name := unquote(stem)) == stem else stem


def preset_folder(organ: str = "") -> Path:
    """Name the folder of the user's presets, or the one within it for one organ alone."""
    return user_folder().absolute().joinpath("presets", *["organs", organ] * bool(organ))


def list_presets(organ: str = "") -> dict[str, Path]:
    """Give every preset by name, in order. An organ's own hide the user's, and those ours."""
    listed: dict[str, Path] = {}
    for folder in dict.fromkeys((_shipped_folder(), preset_folder(), preset_folder(organ))):
        own = {preset_name(path): path for path in reversed(presets_in(folder))}
        hiding = set(map(fold, own))
        listed = {name: path for name, path in listed.items() if fold(name) not in hiding} | own
    return dict(sorted(listed.items(), key=lambda item: naturally(item[0])))


def organs_own_presets() -> list[Path]:
    """List those that are kept for one organ alone, as another's had their name."""
    folders = sorted((preset_folder() / "organs").glob("*"))
    return [path for folder in folders for path in presets_in(folder)]


def find_preset(name_or_file: str) -> Path:
    """The file of a preset, given by its path or by its name in `list_presets`."""
    path = Path(os.path.expanduser(name_or_file))  # noqa: PTH111  (these never raise)
    is_file = os.path.isfile(path)  # noqa: PTH113
    has_folder = any(mark in name_or_file for mark in "/\\")
    if is_file and (has_folder or path.suffix):
        return path
    presets = list_presets()
    name = _stem(name_or_file)
    if has_folder and fold(name) not in map(fold, presets):
        raise WindchestError(f"{name_or_file}: there is no such preset file. Check its name.")
    for same in (str, fold):
        if matches := [file for known, file in presets.items() if same(known) == same(name)]:
            return matches[0]
    if is_file:
        return path
    raise WindchestError(f'There is no preset "{name_or_file[:80]}". {suggestion(name, presets)}')


def preset_path(name: str, folder: Path) -> Path:
    """Give the place in `folder` of a preset that is to have this name."""
    stem = file_stem(_stem(name.strip()))
    if _NO_NAME.search(_stem(name.strip())) or len(stem.encode()) > _MAX_FILE_NAME_BYTES:
        raise WindchestError(
            f"{name[:80]!r} cannot be a preset's name. Give one short line, and not a path."
        )
    return folder / f"{stem}{_SUFFIX}"


def user_preset_path(name: str, organ: str = "") -> Path:
    """Give the place where the user's preset of this name is, or would be, and make its folder."""
    path = preset_path(name, preset_folder(organ))
    folder, folded = made_folder(path.parent), preset_name(path).casefold()
    # Reuse a name that differs only in case, as Windows and macOS would.
    alike = [own for own in presets_in(folder) if preset_name(own).casefold() == folded]
    path = alike[0] if alike and path not in alike else path
    if Path(os.path.realpath(path)).parent != Path(os.path.realpath(folder)):
        raise WindchestError(f"{path}: this is a link out of its folder. Choose another name.")
    return path


def is_shipped(path: Path) -> bool:
    return path.resolve().parent == _shipped_folder()


@cache
def _shipped_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    return package / "presets" if (package / "presets").is_dir() else package.parent / "presets"


def presets_in(folder: Path) -> list[Path]:
    try:
        # Editors keep their lock files and half-written copies under names like these.
        visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~", "#")))
        return sorted(path for path in visible if path.suffix.lower() == _SUFFIX and path.is_file())
    except OSError:
        return []


def _stem(name: str) -> str:
    return name[: -len(_SUFFIX)] if name.lower().endswith(_SUFFIX) else name
