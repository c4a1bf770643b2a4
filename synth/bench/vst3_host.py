"""A small host for the plug-in, which unlike a library's can play live and take every output."""

import ctypes
import struct
from collections.abc import Iterable
from ctypes import c_double, c_int32, c_uint64, c_void_p
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth.bench.vst3_objects import Ours, Theirs, changes, event_list, stream, uid
from synth.hosts.plugin.installing import binary_in

REAL_TIME, PREFETCH, OFFLINE = range(3)
BUSES, MOST_FRAMES = 8, 1 << 15
_COMPONENT, _PROCESSOR = "E831FF31F2D54301928EBBEE25697802", "42043F99B7DA453CA569E79D9AAEC33D"
_CONTROLLER, _MIDI = "DCD7BBE37742448DA874AACC979C759E", "DF0FF9F749B74669B63AB7327ADBF5E5"
_RUN_LOOP = "18C3536697764F1A9C5B83857A871389"
_PROGRAM = 130
Move = tuple[int, bytes | tuple[int, float]]
"""At an offset: a MIDI message, or a parameter and its value."""


def _text(name: bytes) -> str:
    return name.decode("utf-16-le").partition("\0")[0]


class Host:
    """One instance. Its caller is both the main thread and the audio thread."""

    def __init__(self, bundle: Path) -> None:
        entry = ctypes.CDLL(str(binary_in(bundle))).GetPluginFactory
        entry.restype = c_void_p
        factory, about, made = Theirs(entry()), ctypes.create_string_buffer(116), c_void_p()
        factory.call(5, 0, about)
        if factory.call(6, about.raw[:16], uid(_COMPONENT), ctypes.byref(made)) or not made.value:
            raise OSError(f"{bundle} makes no instance")
        self._component = Theirs(made.value)
        self._processor, self._controller, self._midi = map(
            self._component.query, (_PROCESSOR, _CONTROLLER, _MIDI)
        )
        self.recorded: list[tuple[int, float]] = []
        """What the plug-in has given the host to record as automation."""
        self.reported: list[tuple[int, int, float]] = []
        """The changes that came out of its blocks."""
        self._timers: list[Theirs] = []
        touched: set[int] = set()  # As in a DAW, only an edit within a gesture is recorded.

        def edit(number: int, value: float) -> None:
            if number in touched:
                self.recorded.append((number, value))

        begin, end = (touched.add, c_int32), (touched.discard, c_int32)
        self._handler = Ours(begin, (edit, c_int32, c_double), end, (lambda _: None, c_int32))
        start = lambda timer, _: self._timers.append(Theirs(timer)), c_void_p, c_uint64
        loop = Ours(None, None, start, (lambda _: self._timers.clear(), c_void_p))
        self._context = Ours(others={_RUN_LOOP: loop})
        self._component.call(3, self._context)
        self._controller.call(16, self._handler)
        self.idle()

        self._notes: list[tuple[int, int, int, int]] = []
        self._points: list[tuple[int, int, float]] = []
        self._lists = changes(self._points), changes(self.reported), event_list(self._notes)
        self._audio = np.zeros((2 * BUSES, MOST_FRAMES), np.float32)
        self._rows = (c_void_p * (2 * BUSES))(*(row.ctypes.data for row in self._audio))
        rows = ctypes.addressof(self._rows)
        buses = b"".join(struct.pack("iQP", 2, 0, rows + 16 * n) for n in range(BUSES))
        self._buses = ctypes.create_string_buffer(buses)
        self._process = self._processor.function(9, ctypes.c_char_p)
        self.mode, self._bus_count = OFFLINE, 1

    def activate(self, rate: int, block: int, mode: int = OFFLINE, buses: int = 1) -> None:
        self._component.call(11, 0)
        self.mode, self._bus_count = mode, buses
        for bus in range(BUSES):
            self._component.call(10, 0, 1, bus, int(bus < buses))
        self._processor.call(7, struct.pack("iiid", mode, 0, block, rate))
        self._component.call(11, 1)

    def set_processing(self, on: bool) -> None:
        self._processor.call(8, int(on))

    def close(self) -> None:
        self._component.call(11, 0)
        self._component.call(4)
        for interface in (self._midi, self._controller, self._processor, self._component):
            interface.call(2)

    @property
    def latency(self) -> int:
        return self._processor.call(6)

    @property
    def state(self) -> bytes:
        self._component.call(13, stream(data := bytearray()))
        return bytes(data)

    @state.setter
    def state(self, data: bytes) -> None:
        self._component.call(12, stream(bytearray(data)))

    def title(self, parameter: int) -> str:
        self._controller.call(9, parameter, about := ctypes.create_string_buffer(792))
        return _text(about.raw[4:260])

    def value(self, parameter: int) -> float:
        return self._controller.call(14, parameter, gives=c_double)

    def set_value(self, parameter: int, value: float) -> None:
        """As a host's own panel does, before it passes the same to `process`."""
        self._controller.call(15, parameter, float(value))

    def text(self, parameter: int, value: float | None = None) -> str:
        value = self.value(parameter) if value is None else float(value)
        self._controller.call(10, parameter, value, name := ctypes.create_string_buffer(256))
        return _text(name.raw)

    def value_of(self, parameter: int, text: str) -> float | None:
        name, value = f"{text}\0".encode("utf-16-le"), c_double()
        return (
            None if self._controller.call(11, parameter, name, ctypes.byref(value)) else value.value
        )

    def idle(self) -> None:
        """Give the plug-in's timer a turn, where it has asked the host for one."""
        for timer in self._timers:
            timer.call(3, gives=None)

    def _take(self, offset: int, move: bytes | tuple[int, float]) -> None:
        if isinstance(move, tuple):
            self._points.append((move[0], offset, move[1]))
        elif (kind := move[0] & 0xF0) <= 0x90:
            self._notes.append((offset, move[0] & 15, move[1], move[2] * (kind == 0x90)))
        else:
            number, found = _PROGRAM if kind == 0xC0 else move[1], c_int32()
            self._midi.call(3, 0, move[0] & 15, number, ctypes.byref(found))
            self._points.append((found.value, offset, move[-1] / 127))

    def process(self, frames: int, moves: Iterable[Move] = ()) -> NDArray[np.float32]:
        """Give the next block, shaped (frames, channels). It lasts until the next call."""
        assert frames <= MOST_FRAMES
        self._notes.clear()
        self._points.clear()
        for move in moves:
            self._take(*move)
        changes_in, changes_out, events = (own.address for own in self._lists)
        lists = changes_in * bool(self._points), changes_out, events * bool(self._notes), 0, 0
        outputs = 0, self._bus_count, 0, ctypes.addressof(self._buses)
        block = struct.pack("5i7P", self.mode, 0, frames, *outputs, *lists)
        self._process(self._processor.address, block)
        return self._audio[: 2 * self._bus_count, :frames].T
