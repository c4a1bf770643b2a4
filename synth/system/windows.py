"""Windows."""

import ctypes
import functools
import io
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import byref, c_int64, c_size_t, c_uint32, c_void_p
from typing import Any

from synth.system.interface import Clock, OpenFile, Semaphore, System, Urgency, address_of

STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR = -10, -11, -12
PROCESSED_OUTPUT, ESCAPE_CODES = 1, 4
SET_AND_QUERY_THREAD = 0x60
TIME_CRITICAL = 15
ABOVE_NORMAL_CLASS = 0x8000
POWER_THROTTLING, SPEED_AND_TIMERS = 4, 0b101
TASK_PRIORITIES = {Urgency.MIXING: 0, Urgency.MIDI: 1, Urgency.AUDIO: 2}
UNTIL_FURTHER_NOTICE, SYSTEM_REQUIRED = 0x80000000, 1
QUERY_DEVICE_INTERFACE, QUERY_ENDPOINT, QUERY_DEFAULT = 0x80C, 0x811, 0x2015
WARNING_IN_FRONT = 0x10030
WAVE_MAPPER = c_void_p(0xFFFFFFFF)
GENERIC_READ, SHARE_ALL, RANDOM_ACCESS = 0x80000000, 0b111, 0x10000000
THIS_PROCESS = c_void_p(-1)
SPARE_BYTES = 1 << 26
"""Locked pages must leave room in the working set for the program's own."""


@functools.cache
def _library(name: str) -> Any:
    return vars(ctypes)["WinDLL"](name)


def _console_mode(which: int) -> tuple[c_void_p, int | None]:
    """A standard handle, and None if it is no console. `isatty` takes NUL for one."""
    kernel, mode = _library("kernel32"), c_uint32()
    kernel.GetStdHandle.restype = c_void_p
    handle = c_void_p(kernel.GetStdHandle(which))
    return handle, mode.value if kernel.GetConsoleMode(handle, byref(mode)) else None


class Windows(System):
    interfaces = ("WASAPI", "WASAPI exclusive", "ASIO", "WDM-KS", "DirectSound", "MME")
    latency_advice = "Or use --device ASIO, or --device exclusive. Bluetooth is always slow."
    priority_advice = "Set the power mode to Best performance in Settings."
    locking_advice = "Close other programs, or load fewer stops with --load."
    busy_midi_advice = "Windows lets one program at a time use a MIDI port: close the other."
    numbers_midi_ports = True
    switch_interval_s = 0.001  # It waits in whole milliseconds: with none, threads would spin.

    def clock(self, words: int) -> Clock:
        kernel, ticks = _library("kernel32"), c_int64()
        kernel.QueryPerformanceFrequency(byref(ticks))
        return Clock(address_of(kernel.QueryPerformanceCounter), words, 0, 1 / ticks.value, 0)

    def thread_id_function(self) -> int:
        return address_of(_library("kernel32").GetCurrentThreadId)

    def hasten(self, thread_id: int, urgency: Urgency, *, heirs: bool = False) -> bool:
        kernel = _library("kernel32")
        kernel.SetPriorityClass(THIS_PROCESS, ABOVE_NORMAL_CLASS)  # For who holds the GIL.
        # Behind a browser, the organ would be moved to the slow cores and given coarse timers.
        if unthrottle := getattr(kernel, "SetProcessInformation", None):
            state = (c_uint32 * 3)(1, SPEED_AND_TIMERS, 0)
            unthrottle(THIS_PROCESS, POWER_THROTTLING, state, ctypes.sizeof(state))
        _library("winmm").timeBeginPeriod(1)
        if thread_id == threading.get_native_id():
            # No thread may outrank the one that feeds the device, which is in Pro Audio.
            scheduler, name = _library("avrt"), "Pro Audio" if urgency == Urgency.AUDIO else "Audio"
            scheduler.AvSetMmThreadCharacteristicsW.restype = c_void_p
            if task := scheduler.AvSetMmThreadCharacteristicsW(name, byref(c_uint32())):
                scheduler.AvSetMmThreadPriority(c_void_p(task), TASK_PRIORITIES[urgency])
                return True
        kernel.OpenThread.restype = c_void_p
        thread = c_void_p(kernel.OpenThread(SET_AND_QUERY_THREAD, False, thread_id))
        if not thread:
            return False
        try:
            return bool(
                kernel.GetThreadPriority(thread) >= TIME_CRITICAL
                or kernel.SetThreadPriority(thread, TIME_CRITICAL)
            )
        finally:
            kernel.CloseHandle(thread)

    @contextmanager
    def kept_awake(self) -> Iterator[None]:
        """The request is this thread's."""
        request = _library("kernel32").SetThreadExecutionState
        request(c_uint32(UNTIL_FURTHER_NOTICE | SYSTEM_REQUIRED))
        try:
            yield
        finally:
            request(c_uint32(UNTIL_FURTHER_NOTICE))

    def semaphore(self) -> Semaphore:
        kernel = _library("kernel32")
        kernel.CreateSemaphoreW.restype = c_void_p
        handle = kernel.CreateSemaphoreW(None, 0, 1 << 30, None)
        calls = map(address_of, (kernel.ReleaseSemaphore, kernel.WaitForSingleObject))
        return Semaphore(handle, *calls).freed_by(kernel.CloseHandle, c_void_p(handle))

    def open_for_pages(self, descriptor: int) -> OpenFile:
        """Reads through one handle wait for each other, and a duplicate is the same handle."""
        import msvcrt

        kernel, original = _library("kernel32"), vars(msvcrt)["get_osfhandle"](descriptor)
        kernel.ReOpenFile.restype = c_int64
        own = kernel.ReOpenFile(
            c_void_p(original), c_uint32(GENERIC_READ), SHARE_ALL, RANDOM_ACCESS
        )
        if own == -1:
            raise vars(ctypes)["WinError"]()
        file = OpenFile(own, address_of(kernel.ReadFile), True)
        return file.closed_by(kernel.CloseHandle, c_void_p(own))

    def lock_memory(self, address: int, size: int, *, is_empty: bool = False) -> bool:
        """A process may lock no more than its least working set, which starts at 200 kB."""
        kernel, least, most = _library("kernel32"), c_size_t(), c_size_t()
        if not kernel.GetProcessWorkingSetSize(THIS_PROCESS, byref(least), byref(most)):
            return False
        # An organ that is being replaced may still hold its own pages.
        for wanted in (max(least.value, size + SPARE_BYTES), least.value + size):
            bounds = c_size_t(wanted), c_size_t(max(most.value, wanted + SPARE_BYTES))
            kernel.SetProcessWorkingSetSize(THIS_PROCESS, *bounds)
            if kernel.VirtualLock(c_void_p(address), c_size_t(size)):
                return True
        kernel.SetProcessWorkingSetSize(THIS_PROCESS, least, most)
        return False

    def prepare_audio(self) -> None:
        """Looking for ASIO devices starts every driver, so a faulty one needs a way out."""
        if not os.environ.get("WINDCHEST_NO_ASIO"):
            os.environ.setdefault("SD_ENABLE_ASIO", "1")

    def audio_census(self) -> object:
        return _library("winmm").waveOutGetNumDevs()

    def default_output(self) -> object:
        """Its number is not enough, as Windows renumbers the outputs to put the default first."""
        ask, number = _library("winmm").waveOutMessage, c_uint32()
        if ask(WAVE_MAPPER, QUERY_DEFAULT, byref(number), byref(c_uint32())):
            return None
        endpoint = ctypes.create_unicode_buffer(256)
        ask(c_void_p(number.value), QUERY_ENDPOINT, endpoint, c_size_t(ctypes.sizeof(endpoint)))
        return endpoint.value or number.value

    def midi_interfaces(self) -> list[str]:
        return ["WINDOWS_MM"]

    def midi_sockets(self, ports: Sequence[str], *, outputs: bool) -> list[str]:
        winmm = _library("winmm")
        ask = winmm.midiOutMessage if outputs else winmm.midiInMessage
        sockets = []
        for place in range(len(ports)):
            path = ctypes.create_unicode_buffer(512)
            room = c_size_t(ctypes.sizeof(path) - ctypes.sizeof(ctypes.c_wchar))
            failed = ask(c_void_p(place), QUERY_DEVICE_INTERFACE, path, room)
            sockets.append("" if failed else path.value)
        return sockets

    def prepare_printing(self) -> None:
        """A pipe or a file would get the ANSI code page, which lacks most characters."""
        if _console_mode(STANDARD_ERROR)[1] is not None:
            # Descriptor 2 is led to NUL while drivers start, and a console's writer would raise.
            sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, encoding="utf-8")
        chosen = os.environ.get("PYTHONIOENCODING")
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")

    def obeys_escape_codes(self) -> bool:
        handle, mode = _console_mode(STANDARD_OUTPUT)
        if mode is None or _console_mode(STANDARD_INPUT)[1] is None:
            return False
        mode |= PROCESSED_OUTPUT | ESCAPE_CODES
        return bool(_library("kernel32").SetConsoleMode(handle, mode))

    def show_alert(self, text: str) -> bool:
        return bool(_library("user32").MessageBoxW(None, text, "Windchest", WARNING_IN_FRONT))

    def typed_encodings(self) -> list[str]:
        """`echo` writes to a pipe in the console's code page, and most programs in the other."""
        kernel = _library("kernel32")
        return [f"cp{kernel.GetConsoleCP() or kernel.GetOEMCP()}", f"cp{kernel.GetACP()}"]
