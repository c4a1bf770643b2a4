"""Clients of a JACK server, which may be PipeWire."""

import contextlib
import ctypes
import functools
import os
import threading
from collections.abc import Callable, Iterator
from ctypes import POINTER, c_char_p, c_int64, c_uint32, c_void_p
from typing import Any

from synth.errors import WindchestError
from synth.hosts.drivers.hush import hushed

NO_START_SERVER = 1
IS_INPUT, IS_OUTPUT = 1, 2
PLAYBACK_LATENCY = 1
AUDIO = b"32 bit float mono audio"
_clients: list["Client"] = []


@functools.cache
def system_library() -> Any:
    """Loaded for all to see, so that it takes the place of any copy that a wheel carries.

    Such a copy speaks only to servers of its own age, and never to PipeWire.
    """
    try:
        jack = ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    except OSError:
        return None
    for name in ("client_open", "port_by_name", "port_register"):
        getattr(jack, f"jack_{name}").restype = c_void_p
    jack.jack_port_get_all_connections.restype = jack.jack_get_ports.restype = POINTER(c_char_p)
    jack.jack_port_name.restype = c_char_p
    return jack


def flag_setter() -> Any:
    """A C function that makes the word at its argument other than 0.

    One in Python would wait for the GIL, which a thread that waits for JACK may hold.
    """
    return ctypes.CDLL(None).time


def forget_lost_server() -> None:
    """Opening any client after a server has ended frees the old ones under their owners' feet."""
    with hushed():
        if any(client.lost for client in _clients):
            for client in _clients[::-1]:
                client.close()


class Client:
    """Any thread may use it. `on_close` must close the clients that RtMidi has beside it."""

    def __init__(self, name: str, on_close: Callable[[], None] = lambda: None) -> None:
        self._jack = system_library()
        self._lock, self._on_close, self._ended = threading.RLock(), on_close, c_int64()
        with hushed():
            forget_lost_server()
            opened = self._jack and self._jack.jack_client_open(
                name.encode(), NO_START_SERVER, None
            )
            if not opened:
                raise WindchestError("no JACK server is running")
            self._client = c_void_p(opened)
            self.call("on_shutdown", flag_setter(), ctypes.byref(self._ended))
            _clients.append(self)

    @property
    def lost(self) -> bool:
        """Its server has ended, or it has been closed."""
        return bool(self._ended) or not self._client

    def call(self, function: str, *arguments: Any) -> Any:
        """None once it is lost."""
        with self._lock:
            if self.lost:
                return None
            return getattr(self._jack, f"jack_{function}")(self._client, *arguments)

    def activate(self) -> None:
        if self.call("activate") != 0:
            raise WindchestError("the JACK server refused it")

    def cycle(self) -> int | None:
        """A number that changes with each of the server's cycles."""
        frame: int | None = self.call("last_frame_time")
        return frame

    def connect(self, source: str, destination: str) -> None:
        with hushed():
            self.call("connect", _encoded(source), _encoded(destination))

    def _names(self, listed: Any) -> list[str]:
        names: list[str] = []
        if listed:
            while name := listed[len(names)]:
                names.append(name.decode(errors="surrogateescape"))
            self._jack.jack_free(listed)
        return names

    def audio_inputs(self) -> dict[str, list[str]]:
        """Give the ports that take audio, by the name of their client."""
        ports: dict[str, list[str]] = {}
        for port in self._names(self.call("get_ports", None, AUDIO, ctypes.c_ulong(IS_INPUT))):
            ports.setdefault(port.partition(":")[0], []).append(port)
        return ports

    def add_audio_output(self, name: str) -> tuple[int, str]:
        """Gives the port's address and whole name."""
        flags = ctypes.c_ulong(IS_OUTPUT), ctypes.c_ulong(0)
        if not (port := self.call("port_register", name.encode(), AUDIO, *flags)):
            raise WindchestError("the JACK server has no room for another port")
        return port, self._jack.jack_port_name(c_void_p(port)).decode()

    def playback_latency(self, port: str) -> int:
        """In frames."""
        bounds = (c_uint32 * 2)()
        with self._lock:
            if found := self.call("port_by_name", _encoded(port)):
                self._jack.jack_port_get_latency_range(c_void_p(found), PLAYBACK_LATENCY, bounds)
        return int(bounds[1])

    def partners(self, port: str) -> list[str] | None:
        """The ports that `port` is connected to."""
        with self._lock:
            if not (found := self.call("port_by_name", _encoded(port))):
                return None
            return self._names(self.call("port_get_all_connections", c_void_p(found)))

    def close(self) -> None:
        with hushed():
            self._on_close()
            with self._lock:
                client, self._client = self._client, c_void_p()
            if client:
                self._jack.jack_client_close(client)
                _clients.remove(self)


def _encoded(name: str) -> bytes:
    return name.encode(errors="surrogateescape")


def _version() -> bytes:
    """JACK1 does not tell."""
    if not (ask := getattr(system_library(), "jack_get_version_string", None)):
        return b""
    ask.restype = c_char_p
    return bytes(ask())


def period() -> int | None:
    """None with PipeWire, which shortens its period for a client that asks."""
    with contextlib.suppress(WindchestError), contextlib.closing(Client("Windchest")) as client:
        frames: int | None = client.call("get_buffer_size")
        return None if b"PipeWire" in _version() else frames
    return None


@contextlib.contextmanager
def asking_pipewire_for(frames: int, rate: int) -> Iterator[None]:
    """Open a client within this. The user's own wish comes first."""
    with hushed():
        theirs = "PIPEWIRE_LATENCY" in os.environ
        os.environ.setdefault("PIPEWIRE_LATENCY", f"{frames}/{rate}")
        try:
            yield
        finally:
            if not theirs:
                del os.environ["PIPEWIRE_LATENCY"]
