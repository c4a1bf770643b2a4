"""What belongs to one organ, wherever its files are: settings, pistons, lists and learned stops."""

import itertools
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated

from synth.errors import Notify, WindchestError
from synth.files.folders import user_folder
from synth.memory.fields import Bindings, Settings, Verbatim
from synth.memory.first_release import read_learned
from synth.memory.levels import LEVELS, Level, Levels
from synth.memory.recognising import Likeness, find_home, likeness_of
from synth.memory.services import Semitones, Service
from synth.memory.store import Data, Store
from synth.organ.model import Organ
from synth.organ.names import fold, suggestion
from synth.preset.bindings import DataByte
from synth.preset.library import naturally
from synth.preset.model import Names
from synth.preset.values import MAX_ITEMS, whole_in


@dataclass
class OrganContent:
    settings: Settings = field(default_factory=dict)
    """Those fields of a preset that the player has adjusted."""
    bindings: Bindings = ()
    added_couplers: Names = ()
    levels: Mapping[str, Level] = field(default_factory=dict)
    services: tuple[Service, ...] = ()
    cues: Mapping[str, tuple[Verbatim, ...]] = field(default_factory=dict)
    """The lines of a cue file, by the fingerprint of the MIDI file that they were kept for."""
    panel: Verbatim | None = None
    """The set's own panel that a new page shows, in place of Windchest's console."""


@dataclass
class Position:
    """Where the organ was left. It changes all the time, so it has a small file of its own."""

    stops: Names | None = None
    swell: tuple[DataByte, ...] = ()
    crescendo: DataByte = 0
    keyboards: tuple[DataByte, ...] = ()
    preset: Verbatim | None = None
    overlay: Settings = field(default_factory=dict)
    """Those of its settings that the player has not overruled."""
    covered: Settings = field(default_factory=dict)
    """The stops and boxes that return when it is put away."""
    level: Annotated[int, whole_in(*LEVELS)] = 1
    service: str | None = None
    step: Annotated[int, whole_in(0, MAX_ITEMS)] = 0
    step_transpose: Semitones = 0
    step_played: bool = False
    """Its MIDI file has been played to the end."""


class OrganMemory(Store[OrganContent]):
    """With no organ, nothing is read or kept."""

    def __init__(
        self, organ: Organ | None, notify: Notify, port_name: Callable[[str], str] = str
    ) -> None:
        """`port_name` gives today's name for a MIDI port that the first release knew."""
        home = _home_of(organ, notify) if organ else None
        self.name = home.name if home else ""
        """That of its folder, which stays the same when the organ's files move."""
        super().__init__(home and home / "memory.json", OrganContent, notify)
        self.position = Store(home and home / "position.json", Position, notify)
        self.levels = Levels(self)
        if organ and self.is_new and (old := read_learned(organ.identity, notify)):
            self.levels[1] = Level(pistons=old.pistons)
            self.content.bindings = tuple(
                replace(own, device=own.device and port_name(own.device)) for own in old.bindings
            )
            self.save()

    def take(self, data: Data) -> None:
        """Make plain data the content. Two versions of one list are both kept."""
        super().take(data)
        apart: dict[str, Service] = {}
        for service in self.content.services:
            names = (f"{service.name} ({n})" for n in itertools.count(2))
            name = next(n for n in itertools.chain([service.name], names) if fold(n) not in apart)
            apart[fold(name)] = replace(service, name=name)
        self.content.services = tuple(apart.values())

    @property
    def services(self) -> list[Service]:
        return sorted(self.content.services, key=lambda service: naturally(service.name))

    def service_called(self, name: str | None) -> Service | None:
        alike = (own for own in self.content.services if name and fold(own.name) == fold(name))
        return next(alike, None)

    def find_service(self, name: str) -> Service:
        if service := self.service_called(name):
            return service
        hint = suggestion(name, (service.name for service in self.services))
        raise WindchestError(f'There is no service list "{name[:80]}". {hint}')

    def replace_service(self, old: Service | None, new: Service | None) -> None:
        """None as the one adds a list, and as the other deletes it."""
        if new and self.service_called(new.name) not in (None, old):
            raise WindchestError(f'There is a list "{new.name[:80]}" already. Give another name.')
        if old is None and len(self.content.services) >= MAX_ITEMS:
            raise WindchestError(f"An organ has {MAX_ITEMS} lists at most. Delete some.")
        others = (own for own in self.content.services if own != old)
        self.content.services = (*others, *filter(None, [new]))


def _home_of(organ: Organ, notify: Notify) -> Path:
    likeness = likeness_of(organ)
    home, relative = find_home(user_folder() / "organs", likeness)
    label = Store(home / "organ.json", Likeness, notify)
    label.content = likeness
    label.save()
    if relative and not any(home.glob("memory.*")):
        for name in ("memory.json", "position.json"):
            with suppress(OSError):
                shutil.copyfile(relative / name, home / name)
    return home
