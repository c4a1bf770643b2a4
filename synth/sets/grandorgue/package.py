"""An `.orgue` package: its index, its definition and the packages that it depends on."""

import hashlib
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path, PurePosixPath

from synth.errors import WindchestError
from synth.organ.names import fold, suggestion
from synth.sets.disk import plain_path
from synth.sets.grandorgue.archive import Archive, PackedSource
from synth.sets.grandorgue.definition import MAX_DEFINITION_BYTES, Definition, Section, quoted

_HASHED_BYTES = 1 << 32


def open_package(
    path: Path, wanted: str = ""
) -> tuple[Definition, Callable[[str], PackedSource], str, tuple[Path, ...]]:
    """An organ's definition, how to find its samples, its identity and the packages it needs."""
    main = Archive(path.resolve())
    general = _index(main)
    archives = [main]
    organs: list[Section] = []
    if general:
        organs = list(general.counted("OrganCount", "Organ", 100))
        neighbours = _Neighbours(main.path)
        needs = general.counted("DependencyCount", "Dependency", 100)
        archives += [neighbours.find(need) for need in needs]

    def find(*paths: str) -> PackedSource:
        for relative in map(plain_path, paths):
            for archive in archives:
                if entry := archive.find(relative):
                    return PackedSource(archive.label(entry), archive, entry)
        return PackedSource(f"{main.path}/{plain_path(paths[0])}", main, None)

    names = [organ.text("Filename") for organ in organs]
    names = names or [name for name in main.entries if name.lower().endswith(".organ")]
    if not names:
        raise WindchestError(
            f"{path}: this package holds no organ. If it holds samples for another, name that one."
        )
    titles = [organ.get("ChurchName") for organ in organs] or [""] * len(names)
    number = _choose(path, names, titles, wanted) if wanted else 0
    name = plain_path(names[number])
    found = find(name)
    if found.entry is None:
        raise organs[number].error("Filename", f"the package has no {quoted(name)}. Correct it.")
    definition = _read(found.archive, found.entry)
    for archive in archives:
        archive.allow_for(definition.code_page)
    if len(names) > 1 and not wanted:
        others = ", ".join(f'"{path / plain_path(other)}"' for other in names[1:13])
        definition.warn(f"{path}: this is the first of its organs. For another, name {others}.")
    # Paths start at the package's root; a set that was merely zipped has them beside its file.
    home = name.rpartition("/")[0]
    return (
        definition,
        cache(lambda written: find(written, f"{home}/{written}")),
        str(main.path / name if number else main.path),
        tuple(archive.path for archive in archives),
    )


def _choose(path: Path, files: list[str], titles: list[str], wanted: str) -> int:
    """An organ goes by its file, with or without folders and ending, its title or its number."""
    paths = [PurePosixPath(plain_path(file)) for file in files]
    numbers = [str(number + 1) for number in range(len(files))]
    for names in (
        map(str, paths),
        (p.name for p in paths),
        (p.stem for p in paths),
        titles,
        numbers,
    ):
        if (folded := fold(wanted)) in (known := [fold(name) for name in names]):
            return known.index(folded)
    hint = suggestion(wanted, map(str, paths))
    raise WindchestError(f"{path}: this package has no organ {quoted(wanted)}. {hint}")


def _read(archive: Archive, entry: zipfile.ZipInfo) -> Definition:
    data = archive.read(entry, MAX_DEFINITION_BYTES + 1)
    return Definition(data, archive.label(entry), archive.names())


def _index(archive: Archive) -> Section | None:
    entry = archive.find("organindex.ini")
    return _read(archive, entry).find("General") if entry else None


class _Neighbours:
    """The other packages in a package's folder."""

    def __init__(self, main: Path) -> None:
        self._main = main
        self._open = cache(Archive)
        self._identify = cache(_package_id)

    def find(self, need: Section) -> Archive:
        wanted, title = need.text("PackageID").upper(), need.get("Title")
        paths = [
            path
            for path in sorted(self._main.parent.iterdir())
            if path.suffix.lower() == ".orgue" and path != self._main and path.is_file()
        ]
        # The ID is a hash of gigabytes, so it is computed only if name and title do not tell.
        found = [path for path in paths if wanted in path.name.upper()]
        found = found or [path for path in paths if title and self._title(path) == title]
        if len(found) != 1:
            found = [path for path in paths if self._identify(path) == wanted]
        if not found:
            raise need.error(
                "PackageID",
                f"the organ needs the package {quoted(title)} ({wanted[:40]}). "
                f"Put it in {self._main.parent}.",
            )
        return self._open(found[0])

    def _title(self, path: Path) -> str:
        try:
            general = _index(self._open(path))
            return general.get("Title") if general else ""
        except WindchestError:
            return ""


def _package_id(path: Path) -> str:
    digest = hashlib.sha1(usedforsecurity=False)
    left = path.stat().st_size % _HASHED_BYTES  # As GrandOrgue does from 4 GiB up.
    with path.open("rb") as file:
        while piece := file.read(min(left, 1 << 20)):
            digest.update(piece)
            left -= len(piece)
    return digest.hexdigest().upper()
