"""What a live organ asks of its host's devices."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from synth.control.session import Session
    from synth.organ.model import Organ

RATE, BLOCK = 48000, 256


class Devices:
    """No devices: whoever made the live organ runs its stream. A host's own extend this.

    The control thread calls every method.
    """

    is_heard = False
    """Another program takes the sound, so that none is lost for want of a sound card."""

    @property
    def midi_inputs(self) -> Sequence[str]:
        return ()

    def name_today(self, port: str) -> str:
        """Give the present name of a MIDI port that the first release stored."""
        return port

    def choose_format(self) -> tuple[int, int]:
        """Give the rate and the block for an organ that is about to be opened."""
        return RATE, BLOCK

    def channels_for(self, organ: "Organ") -> Mapping[int, str]:
        """Give the division of each MIDI channel, for want of a preset's choice."""
        return {}

    def attach(self, session: "Session") -> None:
        """Make an organ sound, and send it what is played."""

    def fade_out(self, session: "Session") -> None:
        """Return once an organ that is about to be closed has fallen silent."""

    def detach(self, session: "Session") -> None:
        """Let go of an organ that is closed."""

    def tend(self) -> None:
        """Do any chores."""

    def close(self) -> None:
        """Close what stays open from one organ to the next."""
