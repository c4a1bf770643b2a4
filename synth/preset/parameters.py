"""What a row of the parameter table holds. The rows are the settings among `Preset`'s fields."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Final, Literal, NamedTuple

from synth.organ.names import key_named
from synth.preset import values as check
from synth.preset.values import Where

OFF: Final = "off"
Need = Literal["pedal", "manuals", "split", "box", "synthetic tremulant", "room", "built-in room"]


class Group(NamedTuple):
    label: str
    saved_with: str | None
    """What a player asks for, to have these settings saved in a preset."""


GROUPS = {
    "level": Group("Level", None),
    "tuning": Group("Tuning", "tuning"),
    "room": Group("Room", "room"),
    "wind": Group("Wind, swell and tremulant", "voicing"),
    "keyboard": Group("One keyboard", "keyboard"),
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
    type: Literal["number", "whole", "choice", "switch", "key", "division"] = "number"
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
        if self.type == "switch":
            return check.flag(value, where)
        if self.type in ("key", "division") and (value is False or str(value).lower() in ("", OFF)):
            return None
        if self.type == "division":
            return check.name(value, where)
        if self.type == "key" and isinstance(value, str):
            if (key := key_named(value)) is None:
                raise check.wrong(value, where, 'Give a key such as "C4" or 60, or "off".')
            value = key
        if self.type in ("whole", "key"):
            return check.whole(value, where, int(self.low), int(self.high))
        return check.number(value, where, self.low, self.high)

    @property
    def travel(self) -> tuple[float, float]:
        return self.slider or (self.low, self.high)

    def nearest(self, value: float) -> float:
        """Give the allowed value that is nearest to a number."""
        within = min(max(value, self.low), self.high)
        return round(within) if self.type == "whole" else float(round(within, 6))
