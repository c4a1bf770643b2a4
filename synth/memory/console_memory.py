"""What belongs to this computer: its devices, its keyboards and pistons, and its organs."""

import os
from dataclasses import dataclass, field
from typing import Annotated

from synth.errors import Notify, WindchestError
from synth.files.folders import user_folder
from synth.memory.fields import Bindings, StoredResources, Verbatim
from synth.memory.store import Store
from synth.organ.model import Organ
from synth.organ.names import fold, suggestion
from synth.preset.library import naturally
from synth.preset.outputs import OutputTable
from synth.preset.paths import BUILT_IN
from synth.preset.values import whole_in
from synth.resources import Resources

BUILT_IN_NAME = "Windchest built-in organ"
BLOCKS = 16, 8192


@dataclass(frozen=True)
class Listed:
    name: Verbatim
    path: Verbatim

    @property
    def is_missing(self) -> bool:
        return self.path != BUILT_IN and not any(map(os.path.exists, _with_package(self.path)))


def _with_package(path: str) -> list[str]:
    """An organ within a package has the package's path and more."""
    parents = (path[:end] for end, mark in enumerate(path) if mark in "/\\")
    return [path, *filter(os.path.isfile, parents)]


@dataclass(frozen=True)
class StandIn:
    device: Verbatim
    plays_for: Verbatim


@dataclass
class ConsoleContent:
    audio_device: Verbatim | None = None
    block: Annotated[int, whole_in(*BLOCKS)] | None = None
    resources: StoredResources = field(default_factory=Resources)
    outputs: OutputTable = field(default_factory=dict)
    """The loudspeakers. Each organ takes the entries for parts that it has."""
    midi_outputs: tuple[Verbatim, ...] = ()
    bindings: Bindings = ()
    """Their targets are roles."""
    stand_ins: tuple[StandIn, ...] = ()
    organs: tuple[Listed, ...] = ()
    last_organ: Verbatim = BUILT_IN


class ConsoleMemory(Store[ConsoleContent]):
    def __init__(self, notify: Notify, *, kept: bool = True) -> None:
        super().__init__(user_folder() / "console.json" if kept else None, ConsoleContent, notify)

    @property
    def organs(self) -> list[Listed]:
        own = sorted(self.content.organs, key=lambda listed: naturally(listed.name))
        return [Listed(BUILT_IN_NAME, BUILT_IN), *own]

    def find_organ(self, name: str) -> Listed:
        for same in (str, fold):
            for listed in self.organs:
                if same(name) in (same(listed.name), listed.path):
                    return listed
        hint = suggestion(name, (listed.name for listed in self.organs))
        raise WindchestError(f'There is no organ "{name[:80]}" in the list. {hint}')

    def add_organ(self, organ: Organ) -> Listed:
        """One that has moved takes the place of its old entry."""
        if known := next((own for own in self.organs if own.path == organ.identity), None):
            return known
        gone = [own for own in self.content.organs if own.name == organ.name and own.is_missing]
        self.content.organs = tuple(own for own in self.content.organs if own not in gone[:1])
        taken = {fold(own.name) for own in self.organs}
        names = [organ.name, *(f"{organ.name} ({n})" for n in range(2, len(taken) + 2))]
        listed = Listed(next(name for name in names if fold(name) not in taken), organ.identity)
        self.content.organs += (listed,)
        if gone and self.content.last_organ == gone[0].path:
            self.content.last_organ = listed.path
        return listed

    def remove_organ(self, name: str) -> Listed:
        """From the list only: its files and its memory stay."""
        listed = self.find_organ(name)
        if listed.path == BUILT_IN:
            raise WindchestError("The built-in organ is always in the list.")
        self.content.organs = tuple(own for own in self.content.organs if own != listed)
        if self.content.last_organ == listed.path:
            self.content.last_organ = BUILT_IN
        return listed
