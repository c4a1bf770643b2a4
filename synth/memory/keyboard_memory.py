"""What the player has said of their keyboard, and the metronome's pace. It serves every organ."""

from dataclasses import dataclass
from typing import Annotated

from synth.errors import Notify
from synth.files.folders import user_folder
from synth.memory.store import Store
from synth.preset.values import number_in, whole_in

BEATS_A_MINUTE = 20, 300
Tempo = Annotated[float, number_in(*BEATS_A_MINUTE)]
Beats = Annotated[int, whole_in(1, 12)]


@dataclass
class KeyboardContent:
    one_keyboard: bool = False
    tempo: Tempo = 80.0
    beats: Beats = 4
    """In a bar."""


class KeyboardMemory(Store[KeyboardContent]):
    def __init__(self, notify: Notify, *, kept: bool = True) -> None:
        super().__init__(user_folder() / "keyboard.json" if kept else None, KeyboardContent, notify)
