"""macOS."""

import contextlib
import ctypes
import functools
import os
import subprocess
import threading
from collections.abc import Iterator, Sequence
from typing import Any

from synth.system import core_audio
from synth.system.interface import Semaphore, Urgency, address_of
from synth.system.posix import Posix

SCUTIL, CAFFEINATE, OSASCRIPT = "/usr/sbin/scutil", "/usr/bin/caffeinate", "/usr/bin/osascript"
USER_INTERACTIVE = 0x21
TIME_CONSTRAINT_POLICY = 2
WORK_NS, DEADLINE_NS = 2_500_000, 5_000_000
"""What a thread may need of a block of 256 frames, and by when."""
JOIN_TOKEN_BYTES = 40


@functools.cache
def _core_midi() -> tuple[Any, ctypes.c_void_p]:
    """The framework, and its name for an object's lasting number."""
    library = core_audio.framework("CoreMIDI")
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
        libc, tick = ctypes.CDLL(None), (ctypes.c_uint32 * 2)()
        libc.mach_timebase_info(tick)
        work, deadline = (ns * tick[1] // tick[0] for ns in (WORK_NS, DEADLINE_NS))
        policy = (ctypes.c_uint32 * 4)(0, work, deadline, True)  # No period; it may be preempted.
        libc.pthread_self.restype = ctypes.c_void_p
        thread = libc.pthread_mach_thread_np(ctypes.c_void_p(libc.pthread_self()))
        if libc.thread_policy_set(thread, TIME_CONSTRAINT_POLICY, policy, len(policy)) == 0:
            return True
        libc.pthread_set_qos_class_self_np(USER_INTERACTIVE, 0)  # The next best, but no promise.
        return False

    def workgroup(self, device_name: str) -> int:
        """Without it, Apple silicon may run the mixing threads on its slow cores."""
        return core_audio.workgroup(device_name)

    @contextlib.contextmanager
    def joined(self, workgroup: int) -> Iterator[None]:
        """A thread that ended without leaving would abort the process."""
        libc = ctypes.CDLL(None)
        membership = ctypes.c_void_p(workgroup), (ctypes.c_uint64 * (JOIN_TOKEN_BYTES // 8))()
        has_joined = workgroup and libc.os_workgroup_join(*membership) == 0
        try:
            yield
        finally:
            if has_joined:
                libc.os_workgroup_leave(*membership)

    @contextlib.contextmanager
    def kept_awake(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                command = [CAFFEINATE, "-i", "-w", str(os.getpid())]  # It ends if we crash, too.
                stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)
            yield

    def semaphore(self) -> Semaphore:
        """It has no unnamed POSIX ones."""
        libc = ctypes.CDLL(None)
        libc.dispatch_semaphore_create.restype = ctypes.c_void_p
        handle = libc.dispatch_semaphore_create(ctypes.c_long(0))
        calls = map(address_of, (libc.dispatch_semaphore_signal, libc.dispatch_semaphore_wait))
        return Semaphore(handle, *calls).freed_by(libc.dispatch_release, ctypes.c_void_p(handle))

    def audio_census(self) -> object:
        return core_audio.devices()

    def default_output(self) -> object:
        return core_audio.default_output()

    def show_alert(self, text: str) -> bool:
        script = "on run argv", 'display alert "Windchest" message (item 1 of argv)', "end run"
        with contextlib.suppress(OSError):  # As an argument, the text is never taken for script.
            return not subprocess.call([OSASCRIPT, *(f"-e{line}" for line in script), "--", text])
        return False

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
