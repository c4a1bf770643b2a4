"""The MIDI files that the player has uploaded. They serve every organ."""

import itertools
import re
from pathlib import Path

from synth.errors import WindchestError
from synth.files.folders import made_folder, user_folder
from synth.files.writing import replacing
from synth.organ.names import fold, suggestion
from synth.preset.library import file_stem, naturally, preset_name

MOST_FILES, MOST_BYTES = 2000, 200_000_000
LONGEST_NAME_BYTES = 120
_ENDING = re.compile(r"\.(midi?|kar|rmi)$", re.IGNORECASE)


def listed() -> dict[str, Path]:
    """Give them by name, in order. A link could lead anywhere, so it is not one."""
    paths = (path for path in (user_folder() / "music").glob("[!.]*") if _ENDING.search(path.name))
    own = {preset_name(path): path for path in paths if path.is_file() and not path.is_symlink()}
    return dict(sorted(own.items(), key=lambda item: naturally(item[0])))


def find(name: str, advice: str = "") -> Path:
    """Give the file of this name. If there is none, the error has `advice`, or other names."""
    files = listed()
    alike = (path for own, path in files.items() if fold(own) == fold(name))
    if path := files.get(name) or next(alike, None):
        return path
    advice = advice or suggestion(name, files)
    raise WindchestError(f'The library has no MIDI file "{name[:80]}". {advice}')


def keep(name: str, content: bytes) -> str:
    """Store a file, and give the name that it has there. None is replaced, as lists may play it."""
    files = listed()
    words = _ENDING.sub("", re.split(r"[/\\]", name)[-1])
    stem = " ".join("".join(c if c.isprintable() else " " for c in words).split()) or "Untitled"
    while len(file_stem(stem).encode()) > LONGEST_NAME_BYTES:
        stem = stem[:-1].rstrip()
    taken = {fold(own): own for own in files}
    for free in itertools.chain([stem], (f"{stem} ({n})" for n in itertools.count(2))):
        if (own := taken.get(fold(free))) is None:
            break
        if files[own].stat().st_size == len(content) and files[own].read_bytes() == content:
            return own
    size = len(content) + sum(path.stat().st_size for path in files.values())
    if len(files) >= MOST_FILES or size > MOST_BYTES:
        raise WindchestError(
            f"The library is full: it holds {MOST_FILES:,} files or {MOST_BYTES // 10**6} MB. "
            "Delete some under Settings, Music."
        )
    with replacing(made_folder(user_folder() / "music") / f"{file_stem(free)}.mid") as scratch:
        scratch.write_bytes(content)
    return free
