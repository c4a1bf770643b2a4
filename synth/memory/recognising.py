"""Knowing an organ again after its files have moved, or its definition has been touched up."""

import hashlib
import re
from collections.abc import Iterator, Set
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from synth.errors import WindchestError
from synth.memory.console_memory import Listed
from synth.memory.fields import Verbatim
from synth.memory.store import read_stored, spares_of
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.preset.paths import BUILT_IN

MOST_STOPS = 200
STILL_IT, RELATED, THE_SAME = 0.15, 0.5, 0.9
"""How alike it must be: at the old path; elsewhere, with the old one gone; and to be a copy."""


@dataclass(frozen=True)
class Likeness:
    name: Verbatim = ""
    path: Verbatim = ""
    stops: tuple[str, ...] = ()
    samples: tuple[str, ...] = ()
    """Digests: of stops' names, and of the name and size of one sample of each."""

    def to(self, other: "Likeness") -> float:
        stops, samples = (
            _shared({*self.stops}, {*other.stops}),
            _shared({*self.samples}, {*other.samples}),
        )
        return 0.15 * (self.name == other.name) + 0.35 * stops + 0.5 * samples


def _shared(a: Set[str], b: Set[str]) -> float:
    return len(a & b) / len(a | b) if a | b else 0.0


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]


def likeness_of(organ: Organ) -> Likeness:
    if organ.identity == BUILT_IN:
        return Likeness(organ.name, BUILT_IN)
    stops, samples = set(), set()
    for stop in [stop for stop in organ.stops if not stop.noise][:MOST_STOPS]:
        stops.add(_digest(fold(organ.controls[stop.control].name)))
        for pipe in next(filter(None, stop.pipes.values()), ())[:1]:
            for attack in organ.pipes[pipe].sound.attacks[:1]:
                file = re.split(r"[/\\]", attack.source.name)[-1]
                samples.add(_digest(f"{fold(file)} {attack.source.stored_bytes()}"))
    return Likeness(organ.name, organ.identity, tuple(sorted(stops)), tuple(sorted(samples)))


def _known(folder: Path) -> Iterator[tuple[Path, Likeness]]:
    for home in folder.glob("*"):
        for path in (home / "organ.json", *spares_of(home / "organ.json")):
            with suppress(WindchestError):
                yield home, read_stored(path, Likeness)
                break


def _used(home: Path) -> int:
    """Of two homes that an organ has had, the one that was used last is its own."""
    with suppress(OSError):
        return max((path.stat().st_mtime_ns for path in home.glob("*.json")), default=0)
    return 0


def find_home(folder: Path, organ: Likeness) -> tuple[Path, Path | None]:
    """The organ's own folder within `folder`; and if that is new, a relative's to start from."""
    known = sorted(
        _known(folder), key=lambda entry: (organ.to(entry[1]), _used(entry[0])), reverse=True
    )
    alike = [(home, other) for home, other in known if organ.to(other) >= RELATED]
    gone = [(home, other) for home, other in alike if Listed("", other.path).is_missing]
    own = [
        home for home, other in known if other.path == organ.path and organ.to(other) >= STILL_IT
    ]
    if own := own + [home for home, other in gone if organ.to(other) >= THE_SAME]:
        return max(own, key=_used), None
    # A lesser likeness may be another edition, on a disk that is not plugged in. Both keep theirs.
    relatives = gone or [(home, other) for home, other in alike if organ.to(other) >= THE_SAME]
    readable = re.sub("[^a-z0-9]+", "-", fold(organ.name))[:40].strip("-") or "organ"
    homes = (folder / f"{readable}-{_digest(f'{organ.path} {n}')}" for n in range(len(known) + 1))
    taken = {home for home, _ in known}
    return next(home for home in homes if home not in taken), relatives[0][0] if relatives else None
