"""Memory levels: each is one player's, or one occasion's, set of pistons."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from synth.errors import WindchestError
from synth.preset.model import Names

if TYPE_CHECKING:
    from synth.memory.organ_memory import OrganMemory

LEVELS = 1, 999


@dataclass(frozen=True)
class Level:
    name: str = ""
    locked: bool = False
    pistons: Mapping[str, Names] = field(default_factory=dict)


class Levels:
    def __init__(self, memory: "OrganMemory") -> None:
        self._memory = memory

    @property
    def used(self) -> dict[int, Level]:
        levels = self._memory.content.levels.items()
        used = ((int(key), own) for key, own in levels if key.isdecimal() and own != Level())
        return dict(sorted(used))

    def __getitem__(self, number: int) -> Level:
        return self._memory.content.levels.get(str(number), Level())

    def __setitem__(self, number: int, level: Level) -> None:
        levels = {**self._memory.content.levels, str(number): level}
        self._memory.content.levels = {key: own for key, own in levels.items() if own != Level()}

    def refusal(self, number: int) -> str:
        """Say why a level cannot be changed; nothing if it can."""
        reason = f"Memory level {number} is locked. Unlock it, or choose another."
        return reason if self[number].locked else ""

    def change(self, number: int, **fields: Any) -> None:
        """Replace some fields of a level that is not locked."""
        if refusal := self.refusal(number):
            raise WindchestError(refusal)
        self[number] = replace(self[number], **fields)
