"""Sending a console's lamps through outputs that come and go, on a thread that no note needs."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from synth.console.midi.lamps import Outgoing
from synth.control.session import Session
from synth.errors import Notify, WindchestError
from synth.hosts.device.midi_ports import MidiOutput, output_names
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
        self._ports: dict[str, MidiOutput] = {}
        self._refused: set[str] = set()
        self._sending, self._closing = threading.Lock(), threading.Event()
        self._thread = start_thread("MIDI output", self._run)

    @property
    def devices(self) -> list[str]:
        return list(self._ports)

    def _is_wanted(self, name: str) -> bool:
        return name in self.chosen or any(
            part.casefold() in name.casefold() for part in self.wanted
        )

    def _scan(self, session: Session) -> None:
        for name, port in list(self._ports.items()):
            if not (self._is_wanted(name) and port.is_connected()):
                self._drop(name)
        present = []
        with suppress(WindchestError):
            present = output_names() if self.wanted or self.chosen else []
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
            with session.lock:
                session.instrument.mapping.controls.lamps.connect()

    def _drop(self, name: str) -> None:
        self._ports.pop(name).close()
        if self._is_wanted(name) and not self._closing.is_set():
            self._notify(f"MIDI output {name} is gone.")

    def _send(self, outgoing: Outgoing, consoles: Collection[str]) -> None:
        """To the device that the control was learned from, or else to those that are no other."""
        own = _instrument_of(outgoing.device or "")
        spare = [name for name in self._ports if not own or _instrument_of(name) not in consoles]
        names = [name for name in self._ports if _instrument_of(name) == own] or spare
        for name in names:
            try:
                for message in outgoing.messages:
                    self._ports[name].send(message)
            except WindchestError:
                self._drop(name)
        time.sleep(BYTE_S * sum(map(len, outgoing.messages)))

    def _send_due(self, session: Session, *, dark: bool = False) -> bool:
        with session.lock:
            due = (
                session.instrument.mapping.lamps_due(time.perf_counter(), dark=dark)
                if self._ports
                else []
            )
        learned = session.instrument.mapping.learned
        for outgoing in due:
            self._send(outgoing, {_instrument_of(route.binding.device or "") for route in learned})
        return bool(due)

    def _run(self) -> None:
        scanned_s, busy = 0.0, False
        while not self._closing.wait(0 if busy else POLL_S if self._ports else SCAN_S / 5):
            with self._sending:
                if (session := self._session()) and time.monotonic() - scanned_s > SCAN_S:
                    self._scan(session)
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
        for name in self.devices:
            self._drop(name)
