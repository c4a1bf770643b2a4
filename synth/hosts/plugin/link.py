"""The organ's end of the link to its host. shim/link.h says what each counter means."""

import ctypes
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_int, c_int64, c_size_t, c_void_p
from enum import IntEnum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.errors import WindchestError

VERSION = 1
RING_EVENTS, MOST_STATE_BYTES = 16384, 16 << 20
MIDI_CHANNELS, SUSTAIN_KEY, MIDI_EVENT = 16, 128, -1
NEVER = 2**62
_EVENT = np.dtype([("frame", "i8"), ("parameter", "i4"), ("value", "i4")])
Event = tuple[int, int, int]
Function = Callable[..., Any]


class Counter(IntEnum):
    WANTED = 0
    RATE = auto()
    BLOCK = auto()
    IS_BOUNCE = auto()
    REQUESTED = auto()
    EVENTS_WRITTEN = auto()
    EVENTS_STALE = auto()
    EVENTS_LOST = auto()
    LATE_BLOCKS = auto()
    SAVES_ASKED = auto()
    MUST_QUIT = auto()
    READY = auto()
    IS_SILENT = auto()
    FIRST = auto()
    RENDERED = auto()
    WIDTH = auto()
    EVENTS_READ = auto()
    SAVES_DONE = auto()
    EDITS = auto()
    TO_PLAY = auto()
    PLAYED = auto()
    EVENTS_PLAYED = auto()
    DUE = auto()
    WANTED_WIDTH = auto()
    MUST_RETURN = auto()


class Link:
    """Any thread may use it, but only one at a time may take events, or post, or render."""

    def __init__(self, binary: str, *handles: str) -> None:
        """The arguments are those that the shim adds to the organ's command."""
        # Only the calls that wait or work let go of the GIL, as getting it back can take long.
        quick, slow = ctypes.PyDLL(binary), ctypes.CDLL(binary)
        if quick.windchest_version() != VERSION:
            raise WindchestError("The plug-in is another release's. Install it again.")

        def function(
            library: ctypes.CDLL, name: str, result: type | None, *kinds: type
        ) -> Function:
            found = getattr(library, f"windchest_{name}")
            found.restype, found.argtypes = result, kinds
            return found

        self._get = function(quick, "get", c_int64, c_int)
        self._set = function(quick, "set", None, c_int, c_int64)
        self._take_state = function(quick, "take_state", c_int64, c_void_p)
        self._post_state = function(quick, "post_state", c_bool, c_char_p, c_size_t)
        self._post_status = function(quick, "post_status", None, c_char_p)
        self._take_events = function(quick, "take_events", c_int, c_void_p)
        self._deliver = function(quick, "deliver", None, c_void_p, c_int, c_int)
        self.host_is_gone = function(quick, "host_is_gone", c_bool)
        self.has_state = function(quick, "has_state", c_bool)
        self.step = function(quick, "step", c_int, c_int)
        self.tell = function(quick, "tell", None, c_int, c_int, c_bool)
        self.held = function(quick, "held", c_int, c_int, c_int)
        self.await_events = function(slow, "await_events", None)
        self.render = function(slow, "render", c_int64, c_void_p, c_void_p, c_int)
        self._events = np.zeros(RING_EVENTS, _EVENT)
        self._events_address = self._events.ctypes.data
        self._status = ""
        if not function(quick, "join", c_bool, *[c_char_p] * 3)(*map(str.encode, handles)):
            raise WindchestError("The plug-in's host cannot be reached.")

    def __getitem__(self, counter: Counter) -> int:
        return self._get(counter)

    def __setitem__(self, counter: Counter, value: int) -> None:
        self._set(counter, value)

    def take_state(self) -> bytes | None:
        """Give the state that the host has set, once."""
        room = np.empty(MOST_STATE_BYTES, np.uint8)
        size = self._take_state(room.ctypes.data)
        return None if size < 0 else room[:size].tobytes()

    def post_state(self, state: bytes) -> bool:
        """Offer the host a state to save. False if it is too large."""
        return self._post_state(state, len(state))

    def post_status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self._post_status(text.encode(errors="replace"))

    def take_events(self) -> list[Event]:
        """Give each one's frame, its parameter or `MIDI_EVENT`, and its step or bytes."""
        count = self._take_events(self._events_address)
        return self._events[:count].tolist() if count else []

    def deliver(self, audio: NDArray[np.float32]) -> None:
        self._deliver(audio.ctypes.data, *audio.shape)
