"""What Windchest asks of an operating system."""

import ctypes
import socket
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

SECTOR = 4096
"""An uncached read starts, ends and lands on a multiple of this."""


class Urgency(IntEnum):
    """Real-time priorities, below those that sound servers take for themselves."""

    MIXING = 45
    MIDI = 50
    AUDIO = 60


class Clock(NamedTuple):
    """The C function behind `time.perf_counter`, for compiled code to call."""

    clock: int
    clock_first: int
    clock_second: int
    """Its arguments."""
    first_word_s: float
    second_word_s: float
    """What the two words that it writes are worth."""


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@dataclass(frozen=True, eq=False)
class Semaphore:
    """For compiled code, which calls `wake(handle, 1, 0)` and `sleep(handle, -1, 0)`.

    Waking never waits. A sleep may end without cause.
    """

    handle: int
    wake: int
    sleep: int

    def post(self) -> None:
        ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 3)(self.wake)(self.handle, 1, 0)

    def freed_by(self, free: Callable[..., object], *arguments: object) -> "Semaphore":
        weakref.finalize(self, free, *arguments).atexit = False  # A thread may still sleep on it.
        return self


@dataclass(frozen=True, eq=False)
class OpenFile:
    """For compiled code, which reads at any offset, as with `pread` or else Windows' `ReadFile`."""

    handle: int
    read: int
    overlapped: bool

    def closed_by(self, close: Callable[..., object], handle: object) -> "OpenFile":
        weakref.finalize(self, close, handle).atexit = False  # A thread may still read it.
        return self


class System(ABC):
    interfaces: tuple[str, ...]
    """Audio interfaces, the best first."""
    latency_advice: str
    priority_advice: str
    locking_advice: str
    portaudio_advice = "Reinstall it: `pip install --force-reinstall sounddevice`."
    no_midi_advice = "Restart the computer, and run `windchest doctor`."
    busy_midi_advice = "Close other programs that use it."
    numbers_midi_ports = False
    """Whether RtMidi ends each name with the port's place in the list."""
    switch_interval_s = 0.0002
    """How long MIDI may wait for a busy thread to give up the GIL. Python's own is a block."""

    @abstractmethod
    def clock(self, words: int) -> Clock:
        """A clock that writes to the two words at this address."""

    @abstractmethod
    def thread_id_function(self) -> int:
        """The address of the C function behind `threading.get_native_id`, or 0."""

    @abstractmethod
    def hasten(self, thread_id: int, urgency: Urgency, *, heirs: bool = False) -> bool:
        """Ask for real-time priority, with `heirs` also for the threads that this one starts."""

    def workgroup(self, device_name: str) -> int:
        """Give the group of threads that share this output's deadline, or 0 if there is none."""
        return 0

    def joined(self, workgroup: int) -> AbstractContextManager[object]:
        """Keep this thread in that group. It must have been hastened first."""
        return nullcontext()

    def kept_awake(self) -> AbstractContextManager[object]:
        """Keep the computer from sleeping for idleness: MIDI does not count as use."""
        return nullcontext()

    @abstractmethod
    def semaphore(self) -> Semaphore: ...

    @abstractmethod
    def open_for_pages(self, descriptor: int) -> OpenFile:
        """The same file once more, for reading here and there. Raises `OSError`."""

    def open_uncached(self, file: OpenFile) -> OpenFile | None:
        """The same file, past the file cache: faster for what is read once. None if it cannot."""
        return None

    @abstractmethod
    def lock_memory(self, address: int, size: int, *, is_empty: bool = False) -> bool:
        """Forbid the system to drop these pages. False if it will not promise that.

        What `is_empty` is locked only as it is filled, where the system can: bringing it all in
        would hold up those who fill it.
        """

    @abstractmethod
    def prepare_audio(self) -> None:
        """Called before PortAudio is loaded."""

    @abstractmethod
    def audio_census(self) -> object:
        """Quick to ask, and changes when a sound card comes or goes."""

    def default_output(self) -> object:
        """Quick to ask, and changes with the system's choice. None if sound follows by itself."""
        return None

    @abstractmethod
    def midi_interfaces(self) -> list[str]:
        """The members of `RtMidiAPI` to try, in order."""

    @abstractmethod
    def midi_sockets(self, ports: Sequence[str], *, outputs: bool) -> list[str]:
        """For each of RtMidi's ports, where its device is plugged in, or "" if that is unknown."""

    @abstractmethod
    def prepare_printing(self) -> None:
        """Make standard output and error take any text."""

    @abstractmethod
    def obeys_escape_codes(self) -> bool:
        """Whether standard input and output are a terminal that can be redrawn."""

    @abstractmethod
    def typed_encodings(self) -> list[str]:
        """What a line of standard input may be in, if it is not UTF-8."""

    def show_alert(self, text: str) -> bool:
        """Show a message in a window, until it is dismissed. False if there is no way to."""
        return False

    def network_name(self) -> str:
        """Give the name that this computer announces on its own network, with `.local`."""
        return f"{socket.gethostname().partition('.')[0]}.local"

    def in_background(self) -> bool:
        """After `&` or `bg`, the terminal is the shell's."""
        return False
