"""The thread that plays a piece's cues at the console, beside whoever else is there."""

import threading
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Hashable
from typing import TYPE_CHECKING, Any

from synth.control.hand_changes import HandChanges
from synth.control.performing import PLAYER, move_console
from synth.control.programme import Programme
from synth.instrument.adjusting import adjustment
from synth.instrument.settings import resolve
from synth.midi.cues import Cue, KeyCue, MessageCue, StateCue, SwellCue
from synth.preset.model import Preset
from synth.supervision import guarded, start_thread
from synth.system import system
from synth.system.interface import Urgency

if TYPE_CHECKING:
    from synth.control.session import Session

LEAD_IN_S = 0.1
IDLE_S, BRIEF_S = 0.1, 0.02
"""Windows rounds a wait for an event up to its slow tick, so a brief one is slept instead."""
AT_THE_CONSOLE = frozenset({"stops", "swell"})
_BOUND_PLAYERS = {("", channel) for channel in range(1, 17)}
"""They hold the notes that a preset's bindings take."""


class FilePlayer:
    """Any thread that holds the session's lock may call any method but `close`.

    It moves keys, stops and boxes itself, and hands changes of settings to `on_settings`.
    """

    def __init__(
        self,
        session: "Session",
        programme: Programme,
        on_settings: Callable[[dict[str, Any]], None],
    ) -> None:
        self._session, self.programme, self._on_settings = session, programme, on_settings
        self.playing, self.tempo = False, 1.0
        self.muted: frozenset[int] = frozenset()
        self._origin, self._origin_s, self._next = 0, 0.0, 0
        self._panics, self._seats = session.console.panics, self._seats_now()
        self.by_hand = HandChanges(session.console.registration)
        self._moved, self._is_closed = threading.Event(), False
        self._thread = start_thread("the file player", self._run)

    @property
    def position_s(self) -> float:
        stream = self._session.stream
        since_s = max(stream.taped - self._origin, 0) / stream.rate * self.tempo * self.playing
        return self._origin_s + since_s

    @property
    def finished(self) -> bool:
        return self._next == len(self.programme.cues) and self.position_s >= self.programme.length_s

    def heed_panic(self) -> None:
        """Pause if Panic has been pressed."""
        if self._panics != self._session.console.panics:
            self._panics = self._session.console.panics
            self.move(playing=False)

    def move(
        self,
        *,
        playing: bool | None = None,
        position_s: float | None = None,
        tempo: float | None = None,
        muted: Collection[int] | None = None,
    ) -> None:
        """Play, pause, seek, or change the tempo or the parts. What is None stays as it is."""
        stream, goes_on = self._session.stream, self.playing and position_s is None
        place_s = self.position_s if position_s is None else position_s
        self._origin_s = min(place_s, self.programme.length_s)
        self._origin = stream.taped + (0 if goes_on else int(LEAD_IN_S * stream.rate))
        self.playing = self.playing if playing is None else playing
        self.tempo = tempo or self.tempo
        self.muted = self.muted if muted is None else frozenset(muted)
        if position_s is not None:
            self._next = bisect_left(self.programme.cues, position_s, key=lambda cue: cue.time_s)
            self._catch_up_stops()
        if not goes_on or not self.playing or muted is not None:
            self._catch_up_keys()
        self._moved.set()

    def go_on_with(self, programme: Programme) -> bool:
        """Take a programme that ends otherwise, if it has the cues that were played so far."""
        if is_alike := programme.cues[: self._next] == self.programme.cues[: self._next]:
            self.programme = programme
            self._moved.set()
        return is_alike

    def _catch_up_stops(self) -> None:
        latest: dict[Hashable, Cue] = {}
        state: dict[str, Any] = {}
        cues = self.programme.cues
        # What is set at this very place shows at once, also while paused.
        end = bisect_right(cues, self._origin_s, key=lambda cue: cue.time_s)
        for number, cue in enumerate(cues[:end]):
            if isinstance(cue, StateCue):
                state |= {k: v for k, v in cue.changes.items() if k in AT_THE_CONSOLE}
                if "swell" in cue.changes:  # It sets every box.
                    latest = {k: v for k, v in latest.items() if not isinstance(v, SwellCue)}
            elif isinstance(cue, SwellCue):
                latest[cue.division,] = cue
            elif isinstance(cue, MessageCue) and not cue.strikes and number < self._next:
                latest[number] = cue
        for cue in (StateCue(0, state), *latest.values()):
            self._perform(cue)

    def _catch_up_keys(self) -> None:
        cues = self.programme.cues[: self._next]
        latest = {(cue.division, cue.key): cue for cue in cues if isinstance(cue, KeyCue)}
        keyboards = self._session.console.keyboards
        keyboards.forget(lambda player: player == PLAYER or player in _BOUND_PLAYERS)
        for cue in latest.values():
            if cue.velocity and self.playing:
                self._perform(cue)

    def _seats_now(self) -> dict[int, int]:
        return {own: self._session.console.speaking_division(own) for own in self.programme.roaming}

    def _perform(self, cue: Cue) -> None:
        console, instrument = self._session.console, self._session.instrument
        if isinstance(cue, StateCue):
            moves = {k: v for k, v in cue.changes.items() if k in AT_THE_CONSOLE}
            if cue.knobs is not None:  # What the player has drawn meanwhile stays.
                console.registration.draw(cue.knobs)
                del moves["stops"]
            instrument.set_console(resolve(console, Preset(**moves), moves))
            if cue.changes.keys() - AT_THE_CONSOLE:
                self._on_settings(cue.changes)
        elif not (isinstance(cue, KeyCue) and cue.division in self.muted):
            move_console(instrument, self.programme, cue)
        # What its own messages ask for is not the player's wish, nor is their panic.
        while requests := instrument.mapping.controls.requests:
            self._on_settings(adjustment(instrument.settings, requests.popleft()))
        self._panics = console.panics
        self.by_hand.overlook()

    def _run(self) -> None:
        system.hasten(threading.get_native_id(), Urgency.MIDI)
        while not self._is_closed:
            self._moved.clear()
            with self._session.lock:
                wait_s = self._perform_if_due()
            if wait_s > BRIEF_S:
                self._moved.wait(min(wait_s - BRIEF_S, IDLE_S))
            elif wait_s:
                time.sleep(wait_s)

    def _perform_if_due(self) -> float:
        """Perform the next cue and give 0, or give the seconds until it is due."""
        session, rate = self._session, self._session.stream.rate
        if not self.playing or self._next == len(self.programme.cues):
            return IDLE_S + BRIEF_S
        if self._seats != (seats := self._seats_now()):  # Held notes follow the stops.
            self._seats = seats
            with session.playing():
                self._catch_up_keys()
        cue = self.programme.cues[self._next]
        frame = self._origin + round((cue.time_s - self._origin_s) / self.tempo * rate)
        # The engine takes commands in order, so one queued any sooner would hold up live notes.
        if (early := frame - session.frame_now()) > 0:
            return max(early / rate, 0.0002)
        self._next += 1
        with guarded("the file player"):
            self._perform(cue)
            session.follow(frame)
        return 0

    def close(self) -> None:
        """End the thread. The caller does not hold the lock."""
        self._is_closed = True
        self._moved.set()
        self._thread.join()
