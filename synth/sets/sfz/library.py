"""The folder of an SFZ library: what may be read from it, how much, and what was odd there."""

import os
import posixpath
import re
from collections import Counter
from pathlib import Path

from synth.errors import Alert, WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.sets.disk import SetFolder, SetSource, plain_path

LIMITS = {
    "characters": 16_000_000,
    "files and includes": 20_000,
    "regions": 100_000,
    "words": 1_000_000,
    "inherited opcodes": 3_000_000,
    "links from keys to regions": 500_000,
    "pipes": 100_000,
    "stops": 2_000,
}
"""For a whole organ. What is included or inherited counts each time."""
MAX_ENTRIES = 100_000
SEARCH_DEPTH = 2
MAX_WARNINGS = 50

# Players join a path to the file's folder, so some libraries begin theirs with one backslash.
_ABSOLUTE = re.compile(r"\s*(/|\\[/\\]|[A-Za-z]:)")
# Libraries often keep `Programs` beside `Samples`. Any other neighbour is not theirs.
_BESIDE = re.compile(
    r"\.\./([^/]*samples?[^/]*|libs?|audio|wavs?|flacs?|sounds?|data|mappings?|includes?)/(.+)",
    re.IGNORECASE,
)


def sfz_files_in(folder: Path) -> list[Path]:
    """Its own `.sfz` files; or failing that, the nearest in its subfolders."""
    level, count = [folder], 0
    for _ in range(SEARCH_DEPTH + 1):
        entries: list[os.DirEntry[str]] = []
        for place in level:
            entries += _visible(place)
            if count + len(entries) > MAX_ENTRIES:
                return []
        count += len(entries)
        files = [Path(entry) for entry in entries if entry.name.lower().endswith(".sfz")]
        if files := [file for file in files if os.path.isfile(file)]:  # noqa: PTH113 (never raises)
            return sorted(files, key=lambda file: (str(file).casefold(), file))
        level = [Path(entry) for entry in entries if entry.is_dir(follow_symlinks=False)]
    return []


def _visible(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as listing:
            return [entry for entry in listing if not entry.name.startswith((".", "__MACOSX"))]
    except OSError:
        return []


class Library:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.files: dict[Path, str] = {}
        """The text of each that was read."""
        self.included: set[Path] = set()
        self.fragments: set[Path] = set()
        """Those of them that take their sound or their name from the file that includes them."""
        self.ignored: dict[str, None] = {}
        """Opcodes and headers, in the order met."""
        self._warnings: dict[str, None] = {}
        self._folders = {"": SetFolder(root, confined=True)}
        self._sources: dict[tuple[Path, str], SetSource] = {}
        self._spent: Counter[str] = Counter()

    def spend(self, what: str, count: int = 1) -> None:
        self._spent[what] += count
        if self._spent[what] > LIMITS[what]:
            self.check_limits()

    def check_limits(self) -> None:
        for what, limit in LIMITS.items():
            if self._spent[what] > limit:
                raise WindchestError(
                    f"{self.root}: this SFZ set has more than {limit:,} {what}, which is the "
                    "limit. Name one file, or a folder with fewer."
                )

    def warn(self, text: str) -> None:
        if len(self._warnings) <= MAX_WARNINGS:
            self._warnings[text] = None

    def warnings(self) -> tuple[str, ...]:
        lines, names = list(self._warnings), list(self.ignored)
        if len(lines) > MAX_WARNINGS:
            lines[MAX_WARNINGS:] = ["…and there are more faults in its SFZ files."]
        if names:
            listed = ", ".join(name[:40] for name in names[:MAX_WARNINGS])
            more = ", …" if len(names) > MAX_WARNINGS else "."
            lines.append(Alert(f"{self.root}: these parts of SFZ are ignored: {listed}{more}"))
        return tuple(lines)

    def text(self, path: Path) -> str:
        self.spend("files and includes")
        if path not in self.files:
            self.files[path] = decode_text(read_small_file(path, "SFZ file", LIMITS["characters"]))
        self.spend("characters", len(self.files[path]))
        return self.files[path]

    def own(self, path: Path) -> Path:
        """`path`, unless it is a link out of the folder."""
        return self._folders[""].file(path.relative_to(self.root).as_posix()).path

    def file(self, main: Path, written: str) -> Path:
        source = self.source(main, written)
        return source.folder.file(source.relative).path

    def source(self, main: Path, written: str) -> SetSource:
        """What the file `main` means by a path. Raises `WindchestError` if it leaves the set."""
        if (main.parent, written) not in self._sources:
            self._sources[main.parent, written] = self._source(main.parent, written)
        return self._sources[main.parent, written]

    def _source(self, folder: Path, written: str) -> SetSource:
        own = self.root.name
        path = plain_path(written).lstrip("/")
        joined = posixpath.join(own, *folder.relative_to(self.root).parts, path)
        first, _, relative = posixpath.normpath(joined).partition("/")
        if not _ABSOLUTE.match(written) and "\0" not in written:
            if first == own:
                return self._folders[""].source(relative)
            if beside := _BESIDE.fullmatch(f"../{first}/{relative}"):
                if beside[1] not in self._folders:
                    found = SetFolder(self.root.parent, confined=True).file(beside[1]).path
                    self._folders[beside[1]] = SetFolder(found, confined=True)
                return self._folders[beside[1]].source(beside[2])
        raise WindchestError(
            f"the path {written[:200]!r} leaves the set's folder, {self.root}. "
            "Name the folder that holds the whole library, or move the file into this one."
        )
