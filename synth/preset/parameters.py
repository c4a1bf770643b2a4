"""What a row of the parameter table holds. The rows are the settings among `Preset`'s fields."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from synth.preset import values as check
from synth.preset.values import Where

Need = Literal["box", "synthetic tremulant", "room", "built-in room"]


class Group(NamedTuple):
    label: str
    saved_with: str | None
    """What a player asks for, to have these settings saved in a preset."""


GROUPS = {
    "level": Group("Level", None),
    "tuning": Group("Tuning", "tuning"),
    "room": Group("Room", "room"),
    "wind": Group("Wind, swell and tremulant", "voicing"),
}


@dataclass(frozen=True)
class Parameter:
    """One setting that shapes the whole sound. Calling it checks a value."""

    label: str
    group: str
    low: float = 0
    high: float = 0
    unit: str = ""
    _: KW_ONLY
    step: float = 1
    type: Literal["number", "whole", "choice"] = "number"
    read_choice: Callable[[object, Where], str] | None = None
    """A choice may also be a file, so each has its own check."""
    slider: tuple[float, float] | None = None
    """The part of its range that a slider or a dial covers, if not all."""
    when_on: float | None = None
    """If None as its value means off, the value that it is switched on with."""
    needs: Need | None = None
    """What the organ must have for it to do anything."""
    note: str = ""

    def __call__(self, value: object, where: Where) -> Any:
        if self.read_choice:
            return self.read_choice(value, where)
        if self.type == "whole":
            return check.whole(value, where, int(self.low), int(self.high))
        return check.number(value, where, self.low, self.high)

    @property
    def travel(self) -> tuple[float, float]:
        return self.slider or (self.low, self.high)

    def nearest(self, value: float) -> float:
        """Give the allowed value that is nearest to a number."""
        within = min(max(value, self.low), self.high)
        return round(within) if self.type == "whole" else float(round(within, 6))
