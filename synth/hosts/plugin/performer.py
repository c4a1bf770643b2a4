"""Playing a host's notes and automation on a live organ, and telling it what else has moved."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from typing import Any

from synth.control.session import Session
from synth.errors import WindchestError
from synth.hosts.plugin import parameters as p
from synth.hosts.plugin.link import (
    MIDI_CHANNELS,
    MIDI_EVENT,
    NEVER,
    SUSTAIN_KEY,
    Counter,
    Event,
    Link,
)
from synth.hosts.plugin.panel import Panel, Slots
from synth.hosts.plugin.stream import HostStream
from synth.instrument.resting import Resting
from synth.supervision import guarded

NOTE_ON, CONTROL, PROGRAM, SYSTEM_RESET, SUSTAIN = 0x90, 0xB0, 0xC0, 0xFF, 64


def _message(packed: int) -> bytes:
    status = packed & 0xFF
    size = 1 if status == SYSTEM_RESET else 2 if status & 0xF0 == PROGRAM else 3
    return packed.to_bytes(3, "little")[:size]


def _is_note(event: Event) -> bool:
    return event[1] == MIDI_EVENT and event[2] & 0xF0 <= NOTE_ON


class Performer:
    """`play_until` is for the threads that serve the host; the rest is for the control thread."""

    def __init__(self, link: Link, session: Session, slots: Slots, steps: Sequence[int]) -> None:
        """`steps` are those that the host had for this state. With none, it is told all."""
        self._link, self.session = link, session
        self.panel = Panel(session.console, slots)
        self.steps = [*steps, *map(link.step, range(len(steps), p.COUNT))][: p.COUNT]
        """Each parameter, as the host last set it or was told it."""
        self._turn = threading.Lock()
        self._settings: dict[int, int] = {}
        """Steps that wait for the control thread."""
        self._told_console: object = None
        self._told_settings: object = None
        self._resting, self._last_press, self._lost = Resting(), session.console.last_press, 0

    def begin(self) -> HostStream:
        """Start from silence, with what the host has moved meanwhile as the state at frame 0."""
        link, session, instrument = self._link, self.session, self.session.instrument
        session.open_piece(None)
        session.recordings.stop()
        self._lost, stale = link[Counter.EVENTS_LOST], link[Counter.EVENTS_STALE]
        events = link.take_events()
        del events[: max(len(events) - (link[Counter.EVENTS_READ] - stale), 0)]
        with session.playing():
            for event in events:
                if event[1] == MIDI_EVENT and not _is_note(event):
                    instrument.mapping.receive(_message(event[2]))
        self._take_steps(self._change_settings)
        with session.lock:
            instrument.engine.crew.stop()
            instrument.restart()
            stream = session.stream = HostStream(link, instrument)
            self._resting = Resting()
            self._take_keys(0)
        for number in self.panel.unused_knobs():  # The last organ may have left it on.
            if self.steps[number]:
                self.steps[number] = 0
                link.tell(number, 0, False)
        self.tell(by_hand=False)
        return stream

    def _take_steps(self, change_settings: Callable[[], None]) -> None:
        """Catch up with parameters that were moved while no event could say so. Pistons first."""
        steps = {n: step for n in range(p.COUNT) if (step := self._link.step(n)) != self.steps[n]}
        with self.session.playing():
            for number in sorted(steps, key=lambda number: number not in p.TRIGGERS):
                if self._is_news(number, steps[number]):
                    self._move(number, steps[number])
        change_settings()

    def _take_keys(self, frame: int) -> None:
        """Hold the keys and sustain pedals that the host holds, and no others of its."""
        mapping = self.session.instrument.mapping
        players = [("", channel + 1) for channel in range(MIDI_CHANNELS)]
        self.session.console.keyboards.forget(players.__contains__)
        for channel in range(MIDI_CHANNELS):
            for key in range(SUSTAIN_KEY + 1):
                if value := self._link.held(channel, key):
                    start = (CONTROL, SUSTAIN) if key == SUSTAIN_KEY else (NOTE_ON, key)
                    mapping.receive((start[0] | channel, start[1], value))
        self.session.follow(frame)

    def play_until(self, stream: HostStream, end: int) -> None:
        """Play every event that has come, and what else falls due before the host's frame `end`."""
        link, session, instrument = self._link, self.session, self.session.instrument
        with self._turn, guarded("the plug-in's events"):
            try:
                events = link.take_events()
                # A stop that is drawn in a note's own frame is meant for that note.
                for event in sorted(events, key=lambda event: (event[0], _is_note(event))):
                    stream.pinned = max(event[0] - stream.first, 0)
                    self._play(stream.pinned, *event[1:])
                if self._lost != (lost := link[Counter.EVENTS_LOST]):
                    self._lost = lost
                    self._take_steps(self._queue_settings)
                    with session.lock:
                        self._take_keys(session.frame_now())
                with session.lock:
                    if self._last_press != (press := session.console.last_press) and not events:
                        self._resting.put_off(instrument, stream.taped)  # A key at the console.
                    self._last_press = press
                    self._resting.follow_until(instrument, end - stream.first)
                    due = min(self._resting.due_frame(instrument), instrument.due_frame or NEVER)
                    link[Counter.DUE] = stream.first + int(due)
            finally:
                stream.pinned = 0
                link[Counter.EVENTS_PLAYED] = link[Counter.EVENTS_READ]
                link[Counter.PLAYED] = end

    def _play(self, frame: int, number: int, value: int) -> None:
        session, instrument = self.session, self.session.instrument
        with session.lock:
            self.tell(by_hand=True)  # So that what follows is known to be the host's own doing.
            has_requests = False
            if number == MIDI_EVENT or self._is_news(number, value):
                self._resting.stir(instrument, frame)
                if number == MIDI_EVENT:
                    instrument.mapping.receive(_message(value), "", frame / instrument.rate)
                else:
                    self._move(number, value)
                has_requests = bool(instrument.mapping.controls.requests)
                session.follow(frame)
            else:
                self._resting.follow_until(instrument, frame)
            self.tell(by_hand=False)
        if has_requests or number in self._settings:
            self._queue_settings()

    def _is_news(self, number: int, step: int) -> bool:
        """Note a parameter's step, and tell whether the console must move for it.

        Hosts repeat what they have sent, and that must do nothing.
        """
        before, self.steps[number] = self.steps[number], step
        if number in p.TRIGGERS or step == before:
            return step > before
        if number in p.SETTINGS or number == p.SEPARATE_OUTPUTS:
            self._settings[number] = step
            return False
        self._told_console = None  # A knob may not follow, and the host must then hear of that.
        return self.panel.would_move(number, step)

    def _move(self, number: int, step: int) -> None:
        try:
            self.panel.move(number, step)
        except WindchestError as error:
            self.session.instrument.mapping.controls.refusals.append(str(error))

    def _queue_settings(self) -> None:
        """A bounce waits for the control thread, so the change has its frame. Live, notes go on."""
        link = self._link
        done = self.session.live.control.submit(self._change_settings)
        while link[Counter.IS_BOUNCE] and not (done.done() or link[Counter.MUST_RETURN]):
            wait([done], 0.05)

    def _change_settings(self) -> None:
        session, changes = self.session, dict[str, Any]()
        with session.lock:
            asked = dict(self._settings)
        for number, step in asked.items():
            changes |= self.panel.setting_at(number, step)
        with guarded("the plug-in's settings"):
            try:
                if changes and session.live.session is session:
                    session.take_note()
                    session.settings.change(changes)
            except WindchestError as error:
                session.notify(str(error))
        with session.lock:
            self._settings = dict(self._settings.items() - asked.items())
            self._told_settings = None
            self.tell(by_hand=False)

    def tell(self, *, by_hand: bool) -> None:
        """Tell the host what stands elsewhere than it thinks. It records moves made `by_hand`."""
        session, console = self.session, self.session.console
        with session.lock:
            self.panel.refresh()
            moved = console.registration.shown, console.registration.crescendo, [*console.swell]
            settings = session.instrument.settings
            steps = self.panel.console_steps() if moved != self._told_console else {}
            if settings is not self._told_settings:
                steps |= self.panel.setting_steps(settings)
            self._told_console, self._told_settings = moved, settings
            for number, step in steps.items():
                if step != self.steps[number] and number not in self._settings:
                    self.steps[number] = step
                    self._link.tell(number, step, by_hand)
