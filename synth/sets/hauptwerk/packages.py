"""The numbered folders that hold a set's samples."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from synth.errors import WindchestError
from synth.organ.sample import Sample, Source
from synth.sets.disk import SetFolder, plain_path
from synth.sets.hauptwerk import records
from synth.sets.hauptwerk.database import Database

PACKAGES = "OrganInstallationPackages"
WITH_HAUPTWERK = (1, 10)
"""These come with the program, not with the set."""

_ENCRYPTED_START = b"\xff\xff\xff\xff"
_LABEL = re.compile(r"PackageID0*([0-9]{1,9})\.", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class _Absent:
    """Every sample of a package that is not there."""

    name: str
    message: str
    path = None

    def fingerprint(self) -> str:
        return "absent"

    def stored_bytes(self) -> int:
        return 0

    def read(self) -> Sample:
        raise WindchestError(self.message)


def subfolder(folder: Path, name: str) -> Path | None:
    """Whatever the case of its name."""
    if (folder / name).is_dir():
        return folder / name
    try:
        return next((p for p in folder.iterdir() if p.name.lower() == name.lower()), None)
    except OSError:
        return None


def _numbered(home: Path) -> dict[int, Path]:
    """A folder that has been given a name still holds a file with its number."""
    folders = sorted(p for p in home.iterdir() if p.is_dir()) if home.is_dir() else []
    folders = [folder for folder in folders if folder.resolve().is_relative_to(home.resolve())]
    found = {int(p.name): p for p in folders if re.fullmatch("[0-9]{1,9}", p.name)}
    for folder in set(folders) - set(found.values()):
        for label in filter(None, (_LABEL.match(file.name) for file in folder.glob("[Pp]*"))):
            found.setdefault(int(label[1]), folder)
    return found


class Packages:
    def __init__(self, database: Database, definition: Path) -> None:
        homes = (subfolder(parent, PACKAGES) for parent in definition.parents)
        self._home = next(filter(None, homes), definition.parent.parent / PACKAGES)
        self._database = database
        self._folders = {n: SetFolder(p, confined=True) for n, p in _numbered(self._home).items()}
        self._absent: dict[int, Source] = {}

    def folder(self, package: int) -> SetFolder | None:
        return self._folders.get(package)

    def source(self, sample: records.Sample) -> Source | None:
        """None for what a set borrows from Hauptwerk itself, if that is not installed here."""
        if folder := self._folders.get(sample.package):
            return folder.source(sample.file)
        if sample.package in WITH_HAUPTWERK:
            self._database.warn("some sounds come with Hauptwerk itself, and are left out.")
            return None
        if sample.package not in self._absent:
            self._absent[sample.package] = self._missing(sample.package)
        return self._absent[sample.package]

    def _missing(self, number: int) -> Source:
        listed = self._database.by_id(records.RequiredInstallationPackage).get(number)
        title = f' "{listed.name}"' if listed and listed.name else ""
        maker = f" from {listed.supplier}" if listed and listed.supplier else ""
        place = self._home / f"{number:06}"
        problem = (
            f"the package {number:06}{title} is missing. Download it{maker} and unpack it, "
            f"so that its samples lie in {place}."
        )
        if place.is_symlink():
            problem += " That is a link out of the set's folder, which is not followed."
        self._database.warn(problem)
        return _Absent(str(place), f"{self._database.name}: {problem}")

    def is_encrypted(self, sample: records.Sample) -> bool:
        """Told by its ending or its first bytes. Nothing more of such a file is ever read."""
        relative = plain_path(sample.file)
        if relative.lower().endswith(".hbw"):
            return True
        if not (folder := self._folders.get(sample.package)) or not PurePosixPath(relative).stem:
            return False
        try:
            if not (path := folder.file(relative).path).is_file():
                return folder.file(f"{relative.rpartition('.')[0]}.hbw").path.is_file()
            with path.open("rb") as file:
                return file.read(4) == _ENCRYPTED_START
        except (WindchestError, OSError, ValueError):
            return False
