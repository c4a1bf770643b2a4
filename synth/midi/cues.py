"""What a performance does to an organ, and when."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class KeyCue(NamedTuple):
    """A key goes down or comes up. For each key of a division the two strictly alternate."""

    time_s: float
    division: int
    key: int
    velocity: int
    """0 lifts the key."""

    @property
    def strikes(self) -> bool:
        return self.velocity > 0


class FingerCue(NamedTuple):
    """A finger leaves a key that the sustain pedal keeps down, or strikes it again."""

    time_s: float
    division: int
    key: int
    is_down: bool


class SwellCue(NamedTuple):
    """A division's swell pedal moves."""

    time_s: float
    division: int
    position: int
    """From 0 (closed) to 127."""


class StateCue(NamedTuple):
    """The registration, tuning or room changes."""

    time_s: float
    changes: dict[str, Any]
    """Some of a preset's keys, as plain data."""
    knobs: Mapping[Any, bool] | None = None
    """If its stops differ from the last cue's only by these, the others may be left alone."""


class MessageCue(NamedTuple):
    """A message for the preset's bindings."""

    time_s: float
    data: bytes

    @property
    def strikes(self) -> bool:
        return self.data[0] & 0xF0 == 0x90 and self.data[2] > 0


class SectionCue(NamedTuple):
    """A drawstop or an enclosure moves, which goes by its name in `Organ.sections`."""

    time_s: float
    section: str
    value: int


class CouplerCue(NamedTuple):
    """A coupler moves that the set may lack."""

    time_s: float
    route: tuple[int | None, int | None, int, str]
    """Its source, destination, shift and kind."""
    value: int


Cue = KeyCue | FingerCue | SwellCue | StateCue | MessageCue
