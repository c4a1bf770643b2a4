"""GrandOrgue sample sets: `.organ` definitions and `.orgue` packages."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from synth.organ.model import Organ
from synth.organ.panels import Panelling
from synth.sets.disk import SetFolder
from synth.sets.grandorgue import panels
from synth.sets.grandorgue.definition import MAX_DEFINITION_BYTES, Definition
from synth.sets.grandorgue.description import describe
from synth.sets.grandorgue.package import open_package
from synth.sets.grandorgue.panels.files import beside, in_packages

__all__ = ["read_definition", "read_package"]


def _open(path: Path) -> tuple[Definition, SetFolder]:
    folder = SetFolder(path.resolve().parent)
    with path.open("rb") as file:
        return Definition(file.read(MAX_DEFINITION_BYTES + 1), str(path), folder.names()), folder


def read_definition(path: Path) -> Organ:
    """Describe a set on disk, without touching its samples."""
    real, (definition, folder) = path.resolve(), _open(path)
    organ = describe(definition, folder.source, str(real), (real,))
    reader = partial(_panels_on_disk, real)
    return replace(organ, panels=reader) if panels.has_panels(definition) else organ


def read_package(path: Path, organ: str = "") -> Organ:
    """Describe an organ in a package, by default its first, without reading its samples."""
    opened = open_package(path, organ)
    described, reader = describe(*opened), partial(_panels_in_package, path.resolve(), organ)
    return replace(described, panels=reader) if panels.has_panels(opened[0]) else described


def _panels_on_disk(path: Path, organ: Organ) -> Panelling:
    return panels.read(_open(path)[0], beside(path), organ)


def _panels_in_package(path: Path, wanted: str, organ: Organ) -> Panelling:
    definition, find, _, _ = open_package(path, wanted)
    return panels.read(definition, in_packages(find), organ)
