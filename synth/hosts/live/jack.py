"""The two things about a JACK server that neither PortAudio nor RtMidi will tell."""

import ctypes
import functools
from ctypes import POINTER, c_char_p, c_int, c_void_p

from synth.hosts.live.hush import hushed

NO_START_SERVER = 1


@functools.cache
def system_library() -> ctypes.CDLL | None:
    """Loaded for all to see, so that it takes the place of any copy that a wheel carries.

    Such a copy speaks only to servers of its own age, and never to PipeWire.
    """
    try:
        jack = ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    except OSError:
        return None
    jack.jack_client_open.restype = jack.jack_port_by_name.restype = c_void_p
    jack.jack_port_get_all_connections.restype = POINTER(c_char_p)
    return jack


class Onlooker:
    """A client with no ports. Without a server it knows nothing."""

    def __init__(self) -> None:
        self._jack, self._client = system_library(), c_void_p()
        if self._jack:
            with hushed():
                address = self._jack.jack_client_open(
                    b"organ onlooker", c_int(NO_START_SERVER), None
                )
            self._client = c_void_p(address)

    def period(self) -> int | None:
        return (
            self._jack.jack_get_buffer_size(self._client) if self._jack and self._client else None
        )

    def listeners(self, port: str) -> list[str] | None:
        """The ports that `port` is connected to."""
        if not (self._jack and self._client):
            return None
        found = c_void_p(self._jack.jack_port_by_name(self._client, port.encode()))
        if not found:
            return None
        names: list[str] = []
        if listed := self._jack.jack_port_get_all_connections(self._client, found):
            while name := listed[len(names)]:
                names.append(name.decode(errors="replace"))
            self._jack.jack_free(listed)
        return names

    def close(self) -> None:
        if self._jack and self._client:
            with hushed():
                self._jack.jack_client_close(self._client)
            self._client = c_void_p()
