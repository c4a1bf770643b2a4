"""Gathering the licences of all that an installer holds."""

import json
import re
import shutil
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from installers.parts import conda_package, pinned
from installers.systems import WINDOWS, System
from synth.errors import WindchestError

LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
LIBRARY = re.compile(r"\.(dll|dylib|so(\.\d+)*)$")
COMMON_TEXTS = [
    Path("/usr/share/common-licenses", name)
    for name in ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3")
]
"""Debian's. Some wheels carry libraries under these licences, without their texts."""
NSIS_LICENCE = Path("/usr/share/doc/nsis/copyright")
Entry = tuple[str, str, str, list[Path]]
"""A part's name, its version, the name of its licence, and the files that hold that."""


def _conda_entries(system: System) -> Iterator[Entry]:
    for part in pinned(system, "conda"):
        about = conda_package(part) / "info"
        licence = json.loads((about / "index.json").read_text("utf-8"))["license"]
        texts = [path for path in sorted(about.glob("licenses/**/*")) if path.is_file()]
        yield part.name, part.version, licence, texts


def _wheel_entry(wheel: metadata.Distribution) -> Entry:
    about = wheel.metadata
    classifiers = (own for own in about.get_all("Classifier", []) if own.startswith("License"))
    classed = ", ".join(own.rpartition(" :: ")[2] for own in classifiers)
    stated = (about.get_all("License-Expression") or about.get_all("License") or [""])[0]
    files = [own for own in wheel.files or () if own.suffix not in (".py", ".pyc", ".pyi")]
    texts = [Path(own.locate()) for own in files if LICENCE_FILE.search(own.name)]
    licence = stated if 0 < len(stated) < 80 else classed or "see its folder"
    return wheel.name, wheel.version, licence, [path for path in texts if path.is_file()]


def _tool_entries(system: System) -> Iterator[Entry]:
    """The tools that leave some code of their own in what they make."""
    name, version, _, texts = _wheel_entry(metadata.distribution("ziglang"))
    start_up = [own for own in texts if own.parent.name in ("ziglang", "mingw", "glibc")]
    yield name, version, "MIT, with the C libraries' own for their start-up code", start_up
    if system is WINDOWS:
        yield _wheel_entry(metadata.distribution("distlib"))
        yield "nsis", "3", "Zlib", [NSIS_LICENCE]


def add_licences(system: System, site: Path, folder: Path) -> None:
    wheels = map(_wheel_entry, metadata.distributions(path=[str(site)]))
    entries = sorted([*_conda_entries(system), *wheels, *_tool_entries(system)])
    for name, _, licence, texts in [*entries, ("common", "", "", COMMON_TEXTS)]:
        if not texts and "GPL" not in licence:
            raise WindchestError(f"{name} comes with no text of its licence ({licence}).")
        (folder / name).mkdir(parents=True)
        for number, text in enumerate(texts, 1):
            shutil.copyfile(text, folder / name / f"{number}-{text.name}".removeprefix("1-"))
    listing = [f"{name} {version}: {licence}" for name, version, licence, _ in entries]
    carried = [
        str(path.relative_to(site))
        for path in sorted(site.rglob("*"))
        if LIBRARY.search(path.name)
        and not re.search(r"cpython|abi3|^synth/", str(path.relative_to(site)))
    ]
    introduction = Path(__file__).with_name("licences.txt").read_text("utf-8")
    summary = introduction.format(parts="\n".join(listing), carried="\n".join(carried))
    (folder / "README.txt").write_text(summary, "utf-8")
