"""MIDI devices that come and go, by names that last.

Inputs are polled, not called back: a Python callback would run inside JACK's own audio cycle,
and make every client wait for the GIL.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence

from synth.control.session import Message
from synth.errors import Notify, WindchestError
from synth.hosts.drivers.midi import clients
from synth.hosts.drivers.midi.framing import ACTIVE_SENSING, Framer
from synth.hosts.drivers.midi.names import Port
from synth.supervision import start_thread
from synth.system import system
from synth.system.interface import Urgency

NAME = clients.VIRTUAL_NAME
POLL_S = 0.0005
SCAN_S = 0.2
RETRY_S = 1.0
BATCH = 512
LONGEST_WAIT_S = 0.004
"""A message's own time stamp is believed to this far back."""
SENSING_TIMEOUT_S = 0.6


def input_names() -> list[str]:
    """Raises `WindchestError` if there is no MIDI system, as does `output_names`."""
    return [port.device for port in clients.ports()]


def output_names() -> list[str]:
    return [port.device for port in clients.ports(outputs=True)]


class MidiOutput:
    """An open output, by its whole name. Any thread may use it; faults raise `WindchestError`."""

    def __init__(self, device: str) -> None:
        self.device = device
        try:
            self._client = clients.open_port(device, output=True)
        except WindchestError as error:
            raise WindchestError(f'MIDI output "{device}" will not open ({error}).') from error

    def send(self, data: Sequence[int]) -> None:
        """One whole message. It may wait for the driver, so keep it off the threads that play."""
        try:
            self._client.send(data)
        except WindchestError as error:
            raise WindchestError(f'MIDI output "{self.device}" failed ({error}).') from error

    def is_connected(self) -> bool:
        """Most systems take messages for a device that has gone, so ask this now and then."""
        return self._client.is_connected()

    def close(self) -> None:
        self._client.close()


class _Input:
    def __init__(self, device: str, client: clients.Client) -> None:
        self.device, self.client = device, client
        self._framer = Framer()
        self._stamp_s = self._heard_s = 0.0
        self._sensing = False

    def drain(self) -> Iterator[Message]:
        for _ in range(BATCH):
            if not (received := self.client.receive()):
                return
            data, since_last_s = received
            now_s = time.perf_counter()
            stamp_s = self._stamp_s + since_last_s
            self._stamp_s = stamp_s if now_s - LONGEST_WAIT_S <= stamp_s <= now_s else now_s
            for message in self._framer.messages(data):
                self._heard_s = now_s
                if message[0] == ACTIVE_SENSING:
                    self._sensing = True
                else:
                    yield Message(message, self.device, self._stamp_s)

    def has_fallen_silent(self) -> bool:
        """True once, when a DIN cable has been pulled from its interface."""
        silent = self._sensing and time.perf_counter() - self._heard_s > SENSING_TIMEOUT_S
        self._sensing &= not silent
        return silent


class MidiPorts:
    """Opens a virtual port, and every input whose name contains one of `wanted`, or all.

    `receive` is called on a real-time thread. Another looks for devices, so no note waits for that.
    """

    def __init__(
        self,
        wanted: Sequence[str],
        receive: Callable[[list[Message]], None],
        unplug: Callable[[str], None],
        notify: Notify,
    ) -> None:
        self._wanted = [name.casefold() for name in wanted]
        self._receive, self._unplug, self._notify = receive, unplug, notify
        self._inputs: dict[str, _Input] = {}
        self._lock = threading.Lock()  # A device's keys are lifted only after its last message.
        self._retry_s: dict[str, float] = {}
        self._closing = threading.Event()
        self._scan()
        self._threads = [
            start_thread("MIDI input", self._poll),
            start_thread("the search for MIDI devices", self._keep_scanning),
        ]

    @property
    def devices(self) -> list[str]:
        return list(self._inputs)

    def _open(self, device: str) -> None:
        """What is refused is tried again, but reported only once."""
        if device in self._inputs or time.monotonic() < self._retry_s.get(device, 0):
            return
        try:
            client = clients.open_virtual_input() if device == NAME else clients.open_port(device)
        except WindchestError as error:
            if device not in self._retry_s:
                self._notify(
                    f"{error} Keyboards will be found when there is one."
                    if isinstance(error, clients.NoMidiError)
                    else f'MIDI input "{device}" will not open ({error}). '
                    f"{system.busy_midi_advice} It is tried again every second."
                )
            self._retry_s[device] = time.monotonic() + RETRY_S
            return
        self._retry_s.pop(device, None)
        self._inputs = {**self._inputs, device: _Input(device, client)}
        if device != NAME:
            self._notify(f"MIDI input: {device}")

    def _drop(self, device: str) -> None:
        with self._lock:
            inputs = dict(self._inputs)
            client, self._inputs = inputs.pop(device).client, inputs
            self._unplug(device)
        client.close()

    def _is_wanted(self, port: Port) -> bool:
        names = f"{port.device}\n{port.listed}".casefold()
        return not self._wanted or any(part in names for part in self._wanted)

    def _scan(self) -> None:
        self._open(NAME)
        try:
            present = clients.ports() if NAME in self._inputs else []
            clients.end_broken_sysex()
        except clients.NoMidiError:
            present = []
        except WindchestError:  # The list changed while it was being read.
            return
        for device, port in self._inputs.items():
            if not port.client.is_connected(present):
                if device != NAME:
                    self._notify(f"MIDI input {device} is gone; its keys are lifted.")
                self._drop(device)
        devices = [port.device for port in present if self._is_wanted(port)]
        self._retry_s = {k: v for k, v in self._retry_s.items() if k in (NAME, *devices)}
        for device in devices:
            self._open(device)

    def _keep_scanning(self) -> None:
        while not self._closing.wait(SCAN_S):
            self._scan()
        for device in self._inputs:
            self._drop(device)

    def _poll(self) -> None:
        system.hasten(threading.get_native_id(), Urgency.MIDI)
        while not self._closing.is_set():
            with self._lock:
                inputs = self._inputs.values()
                if messages := [message for port in inputs for message in port.drain()]:
                    self._receive(sorted(messages, key=lambda message: message.time_s))
                for port in () if messages else inputs:
                    if port.has_fallen_silent():
                        self._unplug(port.device)
            if len(messages) < BATCH:
                time.sleep(POLL_S if inputs else SCAN_S / 10)

    def close(self) -> None:
        self._closing.set()
        for thread in self._threads:
            thread.join(3)
