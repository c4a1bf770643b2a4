"""macOS."""

import contextlib
import ctypes
import functools
import subprocess
import threading
from collections.abc import Sequence
from typing import Any

from synth.system.interface import Semaphore, Urgency, address_of
from synth.system.posix import Posix

CORE_MIDI = "/System/Library/Frameworks/CoreMIDI.framework/CoreMIDI"
CORE_AUDIO = "/System/Library/Frameworks/CoreAudio.framework/CoreAudio"
SCUTIL = "/usr/sbin/scutil"
SYSTEM_OBJECT = 1
USER_INTERACTIVE = 0x21


@functools.cache
def _core_midi() -> tuple[Any, ctypes.c_void_p]:
    """The framework, and its name for an object's lasting number."""
    library = ctypes.CDLL(CORE_MIDI)
    return library, ctypes.c_void_p.in_dll(library, "kMIDIPropertyUniqueID")


class MacOS(Posix):
    interfaces = ("Core Audio", "JACK")
    latency_advice = "Bluetooth and AirPlay are always slow: use a cable."
    priority_advice = "Turn Low Power Mode off in System Settings."
    locking_advice = "Close other programs, or load fewer stops with --load."
    no_midi_advice = "Open Audio MIDI Setup, show MIDI Studio, and press Rescan MIDI."

    def thread_id_function(self) -> int:
        return 0

    def hasten(self, thread_id: int, urgency: Urgency, *, heirs: bool = False) -> bool:
        """Core Audio's own thread is real-time already. Any other can ask only for itself."""
        if thread_id != threading.get_native_id():
            return urgency == Urgency.AUDIO
        return bool(ctypes.CDLL(None).pthread_set_qos_class_self_np(USER_INTERACTIVE, 0) == 0)

    def semaphore(self) -> Semaphore:
        """It has no unnamed POSIX ones."""
        libc = ctypes.CDLL(None)
        libc.dispatch_semaphore_create.restype = ctypes.c_void_p
        handle = libc.dispatch_semaphore_create(ctypes.c_long(0))
        calls = map(address_of, (libc.dispatch_semaphore_signal, libc.dispatch_semaphore_wait))
        return Semaphore(handle, *calls).freed_by(libc.dispatch_release, ctypes.c_void_p(handle))

    def audio_census(self) -> object:
        """The size of the system's list of devices."""
        question = (ctypes.c_uint32 * 3)(int.from_bytes(b"dev#"), int.from_bytes(b"glob"), 0)
        size = ctypes.c_uint32()
        with contextlib.suppress(OSError):
            ask = ctypes.CDLL(CORE_AUDIO).AudioObjectGetPropertyDataSize
            ask(SYSTEM_OBJECT, question, 0, None, ctypes.pointer(size))
        return size.value

    def network_name(self) -> str:
        """Give its Bonjour name. Its host name is often another, which the router gave it."""
        with contextlib.suppress(OSError, ValueError, subprocess.SubprocessError):
            answer = subprocess.check_output(
                [SCUTIL, "--get", "LocalHostName"], stderr=subprocess.DEVNULL, timeout=2
            )
            if name := answer.decode("ascii").strip():
                return f"{name}.local"
        return super().network_name()

    def midi_interfaces(self) -> list[str]:
        return ["MACOSX_CORE"]

    def midi_sockets(self, ports: Sequence[str], *, outputs: bool) -> list[str]:
        """The number of the entity, which a device's input and output share, or else the port's."""
        try:
            midi, unique_id = _core_midi()
        except (OSError, ValueError):
            return [""] * len(ports)
        endpoint_at = midi.MIDIGetDestination if outputs else midi.MIDIGetSource
        sockets = []
        for place in range(len(ports)):
            endpoint = ctypes.c_uint32(endpoint_at(ctypes.c_ulong(place)))
            entity, number = ctypes.c_uint32(), ctypes.c_uint32()
            midi.MIDIEndpointGetEntity(endpoint, ctypes.pointer(entity))
            owner = entity if entity.value else endpoint
            failed = midi.MIDIObjectGetIntegerProperty(owner, unique_id, ctypes.pointer(number))
            sockets.append("" if failed else str(number.value))
        return sockets
