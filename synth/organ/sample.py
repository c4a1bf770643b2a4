"""A recording, and the source from which it can be read."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class Loop(NamedTuple):
    """Frames `start` to `end`, both included."""

    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Sample:
    """Decoded audio with its markers as the file states them, possible or not."""

    audio: NDArray[np.float32]
    """Shape (frames, 1 or 2), finite, full scale 1. An n-bit integer k is k / 2**(n - 1)."""
    rate: int
    bits: int = 16
    """8, 16, 24 or 32. Up to 16 bits are kept as 16, anything else as 24."""
    loops: tuple[Loop, ...] = ()
    cue: int | None = None
    """The first frame of the release."""
    note: float | None = None
    """The recorded pitch as a fractional MIDI note (69 is 440 Hz), if the header gives one."""
    takes: tuple[range, ...] = ()
    """Frames after the release that can each stand in for as many frames at the start.

    A take joins the sample where those end, so that several attacks share one sustain.
    """


class Source(Protocol):
    """Where a sample comes from. Sources are hashable, and equal if they are the same file."""

    @property
    def name(self) -> str:
        """What messages call it. Unique within an organ."""

    @property
    def path(self) -> Path | None:
        """The file on disk that holds it, if any."""

    def fingerprint(self) -> str:
        """Quickly made, and different whenever `read` would differ. Never raises."""

    def stored_bytes(self) -> int:
        """About how much memory the decoded sample takes, without decoding. 0 if unreadable."""

    def read(self) -> Sample:
        """Decode it, on any thread. Raises `WindchestError` if it is missing or damaged."""
