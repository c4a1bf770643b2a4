"""One open organ, played from several places at once: MIDI, a terminal, pages, a file."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from synth.console.console import Console
from synth.console.drawing import Choice
from synth.console.registration import Registration, Snapshot
from synth.control import position
from synth.control.combinations import Combinations
from synth.control.learned import Learned
from synth.control.metronome import Metronome
from synth.control.options import Start
from synth.control.organist import Organist
from synth.control.piece import Piece
from synth.control.presets import Presets
from synth.control.programme import Programme
from synth.control.recordings import Recordings
from synth.control.settings import Settings
from synth.control.stream import Stream
from synth.control.timer import Timer
from synth.errors import WindchestError
from synth.instrument.instrument import Instrument
from synth.memory.history import Stores
from synth.memory.organ_memory import OrganMemory
from synth.preset.model import Names, Preset
from synth.supervision import guarded

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan

FLOOD = 128
"""With more messages than this waiting, the pipes follow only every few."""


class Message(NamedTuple):
    data: Sequence[int]
    """A SysEx is whole, from F0 to F7."""
    device: str
    time_s: float


class Session:
    """The console is for any thread that holds `lock`. Its parts are for the control thread.

    Other threads may read the parts' attributes, which are replaced whole and never edited.
    """

    def __init__(
        self, live: "LiveOrgan", instrument: Instrument, stream: Stream, memory: OrganMemory
    ) -> None:
        self.live, self.instrument, self.stream, self.memory = live, instrument, stream, memory
        self.console, self.notify = instrument.console, live.notify
        self.lock = threading.RLock()
        """The only lock of a live organ. MIDI waits for it, so be brief, and wait for nothing."""
        self.piece: Piece | None = None
        self.recordings = Recordings(self)
        self.settings = Settings(self)
        self.presets = Presets(self)
        self.combinations = Combinations(self)
        self.learned = Learned(self)
        self.metronome = Metronome(self)
        self.organist = Organist(self)
        self._timer = Timer(self)

    # Any thread.

    def frame_now(self) -> int:
        return self.stream.frame_for(time.perf_counter())

    def follow(self, frame: int) -> None:
        """Make the sound follow the console. The caller holds the lock."""
        if self.piece:
            self.piece.heed_player()
        self.settings.end_balance_with_its_stops(frame)
        self.instrument.follow(frame)
        self.recordings.note(frame)
        if self.instrument.due_frame is not None:
            self._timer.wake()

    @contextmanager
    def playing(self) -> Iterator[Console]:
        """Hold the lock. Keys, stops and pedals that are moved meanwhile sound at the end."""
        with self.lock:
            try:
                self.instrument.mapping.controls.settle()
                yield self.console
            finally:
                self.follow(self.frame_now())

    def receive(self, messages: Sequence[Message]) -> None:
        """Play MIDI messages. A fault at one does not lose the others, which may lift keys."""
        every = 16 if len(messages) > FLOOD else 1
        for first in range(0, len(messages), every):
            with self.lock, guarded("MIDI input"):
                for message in messages[first : first + every]:
                    with guarded("MIDI input"):
                        self.instrument.mapping.receive(*message)
                self.follow(self.stream.frame_for(message.time_s))

    @property
    def preset(self) -> Preset:
        """All that is heard, as a preset that would bring it back."""
        with self.lock:
            return self.instrument.preset

    # The control thread.

    def own_registration(self) -> Registration | Snapshot:
        """Give the player's registration, which a file's may be covering."""
        return (self.piece and self.piece.covered_stops) or self.console.registration

    def own_stops(self) -> Names:
        covered = self.piece and self.piece.covered_stops
        return covered.names if covered else self.console.registration.names()

    def draw_own(self, stops: Choice | None = None) -> None:
        """Draw a registration, or keep the one that is heard, as the player's. Hold the lock."""
        if stops is not None:
            self.console.registration.draw_only(stops)
            self.console.mixer.switch_on_noises()
        if self.piece and self.piece.covered_stops:
            own = self.piece.covered_stops.transposition
            self.piece.covered_stops = self.console.registration.snapshot()._replace(
                transposition=own
            )

    def begin(self, start: Start | None) -> None:
        """Bring back what was learned, set and adjusted; and with no `start`, what was drawn."""
        self.learned.recall()
        self.combinations.level = self.memory.position.content.level
        position.start_with(self, start) if start else position.resume(self)

    @property
    def stores(self) -> Stores:
        return {"organ": self.memory, "console": self.live.memory, "displays": self.live.displays}

    def undoable(
        self, text: str, *, on_every_organ: bool = False, **context: Any
    ) -> AbstractContextManager[None]:
        """Let the player undo what the block does to the memories or to files."""
        organ = "" if on_every_organ else self.memory.name
        return self.live.history.noting(text, organ, self.stores, **context)

    def open_piece(self, programme: Programme | None, name: str = "") -> None:
        """Close the MIDI file that is open, and put another in its place."""
        if self.piece:
            self.organist.tend()  # It may have only just come to its end.
            self.piece.close()
        self.piece = programme and Piece(self, programme, name)
        self.organist.tend()

    def take_note(self) -> None:
        """Catch up with what the player has done at the console."""
        self.settings.take_note()
        self.learned.take_note()
        self.combinations.take_note()

    def tend(self) -> None:
        """Do what waits for the clock, or for a file to change."""
        mapping = self.instrument.mapping
        with self.lock:
            if mapping.tick(time.perf_counter()):
                self.follow(self.frame_now())
            self.instrument.engine.ring.flush()
            self.recordings.drop_failed()
            mapping.controls.lit["record", ""] = bool(self.recordings.running)
        while mapping.controls.refusals:
            self.notify(mapping.controls.refusals.popleft())
        parts = self.learned, self.presets, self.organist, self.piece, self.metronome
        for chore in (self.take_note, *(part.tend for part in parts if part)):
            with guarded("the control thread"):
                try:
                    chore()
                except (WindchestError, OSError) as error:
                    self.notify(str(error))

    def close(self) -> None:
        """Give back what a file has borrowed, finish the recordings, and note where it was left."""
        for step in (lambda: self.open_piece(None), self.recordings.stop, self.take_note):
            with guarded("closing the organ"):
                step()
        position.note(self)
        with self.playing() as console:
            console.keyboards.forget(lambda player: True)  # For the last hour's sake.
        self._timer.close()
