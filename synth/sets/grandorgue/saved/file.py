"""The text of a `.cmb` file, and whether it is this organ's."""

import re
import zipfile
from pathlib import Path

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.sets.grandorgue.definition import MAX_DEFINITION_BYTES, Definition, Section, quoted
from synth.sets.grandorgue.package import open_package

_PART = r"(Stop|Coupler|Switch|Tremulant|Rank|Manual)\d{3}"
_NOTHING = re.compile(r"-?[0.,]*|[Nn]")
_VERSION = re.compile(r"([0-9]{1,4})\.([0-9]{1,4})")
_SPARSE_SINCE = 3, 16
"""From this version on, a part with no MIDI and no voicing has no section."""


class SavedFile(Definition):
    """It has a definition's syntax and limits."""

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(data, name)
        organ = self.find("Organ")
        if organ is None or organ.get("NumberOfManuals") or not self.has("Organ", "Church.*|ODF.*"):
            raise WindchestError(
                f"{name}: this is not a .cmb file of GrandOrgue's, nor its combinations in YAML. "
                "Make one with an entry for exporting in its File menu."
            )
        self.organ = organ
        stated = _VERSION.search(organ.get("GrandOrgueVersion"))
        self.version = (int(stated[1]), int(stated[2])) if stated else (0, 0)

    def over_limit(self, limit: str) -> WindchestError:
        return WindchestError(
            f"{self.name}: it has more than {limit}, the limit for a .cmb file. "
            "Check that it is the right file."
        )

    def named(self, pattern: str) -> list[tuple[re.Match[str], Section]]:
        matches = ((re.fullmatch(pattern, name, re.I), own) for name, own in self._sections.items())
        return [(match, section) for match, section in matches if match]

    def numbered(self, pattern: str) -> list[tuple[tuple[int, ...], Section]]:
        """The sections with such names, in the order of the numbers that the groups match."""
        found = ((tuple(map(int, match.groups())), own) for match, own in self.named(pattern))
        return sorted(found, key=lambda entry: entry[0])

    def has(self, sections: str, keys: str) -> bool:
        """Whether such a key is neither empty, 0 nor N, in a section whose name begins so."""
        wanted = re.compile(keys, re.I)
        return any(
            wanted.fullmatch(key) and not _NOTHING.fullmatch(value)
            for _, section in self.named(f"{sections}.*")
            for key, (value, _, _) in section._entries.items()
        )


def check_format(organ: Organ) -> None:
    if not (organ.files and {"manual000", "manual001"} & organ.sections.keys()):
        raise WindchestError(
            f"{organ.name} is not a GrandOrgue set, so no file of GrandOrgue's fits it. "
            "Import it into the .organ or .orgue file that you play in GrandOrgue."
        )


def definition_of(organ: Organ) -> Definition:
    """Read again, as the organ no longer tells a rank's voicing from its pipes'."""
    check_format(organ)
    path = organ.files[0]
    if not zipfile.is_zipfile(path):
        return Definition(read_small_file(path, "definition", MAX_DEFINITION_BYTES), str(path))
    inner = Path(organ.identity).relative_to(path)
    return open_package(path, inner.as_posix() if inner.parts else "")[0]


def same_name(one: str, other: str) -> bool:
    """Letters beyond ASCII may have passed through another code page."""
    plainly = [
        fold(name.encode("ascii", "ignore").decode().replace("?", "")) for name in (one, other)
    ]
    return fold(one) == fold(other) or plainly[0] == plainly[1]


def check_fit(file: SavedFile, definition: Definition, organ: Organ) -> list[str]:
    """Refuse another organ's file: it knows stops only by their numbers. Gives any doubts."""
    name, own = file.organ.get("ChurchName"), definition.find("Organ")
    was = re.split(r"[/\\]", file.organ.get("ODFPath"))[-1]
    cure = "Import it into the set that it was saved for" + (f", {quoted(was)}." if was else ".")
    if name and own and not same_name(name, own.get("ChurchName")):
        raise WindchestError(
            f"{file.name}: it is for the organ {quoted(name)}, not {quoted(organ.name)}. {cure}"
        )
    theirs = {section.name.lower(): section.name for _, section in file.named(_PART)}
    for key, part in theirs.items():
        if key not in organ.sections:
            raise WindchestError(
                f"{file.name}: it is for another edition of {quoted(organ.name)}, as this one has "
                f"no [{part}]. {cure}"
            )
    ours = {key for key in organ.sections if re.fullmatch(_PART, key, re.I)}
    if theirs and file.version < _SPARSE_SINCE and (more := len(ours - theirs.keys())):
        return [
            f"The file does not know {more} of this organ's parts. If it is for another edition, "
            "pistons may draw the wrong stops: try them."
        ]
    return []
