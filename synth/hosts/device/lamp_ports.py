"""Sending a console's lamps and texts through outputs that come and go, on its own thread."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from synth.console.midi.lamps import Outgoing
from synth.control.displays import Displays
from synth.control.session import Session
from synth.errors import Notify, WindchestError
from synth.hosts.device.midi_ports import MidiOutput, output_names
from synth.memory.display_memory import Display
from synth.supervision import start_thread

POLL_S, SCAN_S = 0.02, 0.5
BYTE_S = 0.00032
"""A DIN cable's pace. Any faster would fill the driver's buffer, and make it hold the GIL."""


def _instrument_of(port: str) -> str:
    """A device's input and output have the same name up to here."""
    return port.partition(":")[0].casefold()


class LampPorts:
    def __init__(self, session: Callable[[], Session | None], notify: Notify) -> None:
        self._session, self._notify = session, notify
        self.wanted: Sequence[str] = ()
        """Parts of names, for this run."""
        self.chosen: Sequence[str] = ()
        """Whole names, which the console remembers."""
        self.displays: Sequence[Display] = ()
        """Their outputs are opened too, but get lamps only if they are wanted or chosen."""
        self._texts = Displays()
        self._ports: dict[str, MidiOutput] = {}
        self._refused: set[str] = set()
        self._lit: set[str] = set()
        self._sending, self._closing = threading.Lock(), threading.Event()
        self._thread = start_thread("MIDI output", self._run)

    @property
    def devices(self) -> list[str]:
        """The open outputs that get lamps."""
        return list(filter(self._gets_lamps, list(self._ports)))

    def _is_wanted(self, name: str) -> bool:
        return self._gets_lamps(name) or any(own.device == name for own in self.displays)

    def _gets_lamps(self, name: str) -> bool:
        return name in self.chosen or any(
            part.casefold() in name.casefold() for part in self.wanted
        )

    def _scan(self) -> None:
        for name, port in list(self._ports.items()):
            if not (self._is_wanted(name) and port.is_connected()):
                self._drop(name)
        present = []
        with suppress(WindchestError):
            present = output_names() if self.wanted or self.chosen or self.displays else []
        self._refused &= set(present)
        for name in [name for name in present if self._is_wanted(name) and name not in self._ports]:
            try:
                self._ports[name] = MidiOutput(name)
            except WindchestError as error:
                if name not in self._refused:
                    self._notify(f"{error} It is tried again every second.")
                self._refused.add(name)
                continue
            self._notify(f"MIDI output: {name}")

    def _drop(self, name: str) -> None:
        self._ports.pop(name).close()
        self._texts.forget(name)
        self._lit.discard(name)
        if self._is_wanted(name) and not self._closing.is_set():
            self._notify(f"MIDI output {name} is gone.")

    def _send(self, outgoing: Outgoing, consoles: Collection[str]) -> None:
        """To the device that the control was learned from, or else to those that are no other."""
        own = _instrument_of(outgoing.device or "")
        spare = [name for name in self.devices if not own or _instrument_of(name) not in consoles]
        names = [name for name in self.devices if _instrument_of(name) == own] or spare
        self._send_to(names, outgoing.messages)

    def _send_to(self, names: Sequence[str], messages: Sequence[bytes]) -> None:
        for name in self._ports.keys() & names:
            try:
                for message in messages:
                    self._ports[name].send(message)
            except WindchestError:
                self._drop(name)
        time.sleep(BYTE_S * sum(map(len, messages)))

    def _send_due(self, session: Session, *, dark: bool = False) -> bool:
        mapping, before, self._lit = session.instrument.mapping, self._lit, set(self.devices)
        with session.lock:
            if self._lit - before:
                mapping.controls.lamps.connect()
            due = mapping.lamps_due(time.perf_counter(), dark=dark) if self._lit else []
        learned = mapping.learned
        for outgoing in due:
            self._send(outgoing, {_instrument_of(route.binding.device or "") for route in learned})
        self._send_texts(session, dark=dark)
        return bool(due)

    def _send_texts(self, session: Session, *, dark: bool) -> None:
        reached = [own for own in self.displays if own.device in self._ports]
        for device, message in self._texts.due(reached, session, dark=dark):
            self._send_to([device], [message])

    def _run(self) -> None:
        scanned_s, busy = 0.0, False
        while not self._closing.wait(0 if busy else POLL_S if self._ports else SCAN_S / 5):
            with self._sending:
                if (session := self._session()) and time.monotonic() - scanned_s > SCAN_S:
                    self._send_texts(session, dark=False)  # Before an unwanted output closes.
                    self._scan()
                    scanned_s = time.monotonic()
                busy = bool(session and self._send_due(session))
                del session  # Its samples may be wanted for another organ.

    def put_out(self, session: Session) -> None:
        """For an organ that has stopped. Some tabs can only be toggled, and must start from off."""
        if self._sending.acquire(timeout=2):
            try:
                while self._send_due(session, dark=True):
                    pass
                time.sleep(POLL_S * bool(self._ports))  # JACK sends in its next cycle.
            finally:
                self._sending.release()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2)
        for name in list(self._ports):
            self._drop(name)
