"""A console's own text displays, and what each shows. They serve every organ."""

from dataclasses import dataclass
from typing import Annotated, Literal

from synth.errors import Notify, WindchestError
from synth.files.folders import user_folder
from synth.memory.fields import Verbatim
from synth.memory.store import Store
from synth.preset.bindings import DataByte
from synth.preset.values import whole_in

Subject = Literal["organ", "level", "step", "level and step", "next step", "transposer", "nothing"]


@dataclass(frozen=True)
class Display:
    device: Verbatim
    kind: Literal["display", "status"] = "display"
    """Two lines of 16 characters, or one."""
    number: Annotated[int, whole_in(0, 16383)] = 1
    upper: Subject = "organ"
    lower: Subject | None = "level and step"
    colour: DataByte = 0

    def __post_init__(self) -> None:
        if self.kind == "status" and self.number > 127:
            raise WindchestError("A status text has a number from 0 to 127. Give one of those.")

    @property
    def address(self) -> tuple[str, str, int]:
        return self.device, self.kind, self.number


@dataclass
class DisplayContent:
    displays: tuple[Display, ...] = ()


class DisplayMemory(Store[DisplayContent]):
    def __init__(self, notify: Notify, *, kept: bool = True) -> None:
        super().__init__(user_folder() / "displays.json" if kept else None, DisplayContent, notify)
