"""Whether tablets may reach the console, and on which port."""

from dataclasses import dataclass
from typing import Annotated

from synth.errors import Notify
from synth.files.folders import user_folder
from synth.memory.store import Store
from synth.preset.values import whole_in


@dataclass
class TabletContent:
    on: bool = False
    port: Annotated[int, whole_in(1, 65535)] | None = None
    """The first that was used, so that a bookmark lasts."""


class TabletMemory(Store[TabletContent]):
    def __init__(self, notify: Notify) -> None:
        super().__init__(user_folder() / "tablet.json", TabletContent, notify)
