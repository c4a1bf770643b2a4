"""VST3's objects through ctypes: calling a plug-in's, and making those of a host."""

import ctypes
import struct
import sys
from collections.abc import Callable, Sequence
from ctypes import CFUNCTYPE, c_double, c_int32, c_void_p
from typing import Any

OK, NO = 0, 1
Method = tuple[Any, ...]
"""A Python function, and the types of its arguments."""


def uid(text: str) -> bytes:
    """Spell an interface's id as this system has it."""
    plain = bytes.fromhex(text)
    as_guid = struct.pack("<IHH8s", *struct.unpack(">IHH8s", plain))
    return as_guid if sys.platform == "win32" else plain


def put(address: int, layout: str, *values: object) -> int:
    ctypes.memmove(address, data := struct.pack(layout, *values), len(data))
    return OK


class Theirs:
    """One of a plug-in's interfaces. Its functions go by their place in shim/vst3.h."""

    def __init__(self, address: int) -> None:
        self.address = address
        self._table = ctypes.cast(address, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]

    def function(self, place: int, *kinds: Any, gives: Any = c_int32) -> Callable[..., Any]:
        """It takes `address` first."""
        return CFUNCTYPE(gives, c_void_p, *kinds)(self._table[place])

    def call(self, place: int, *arguments: Any, gives: Any = c_int32) -> Any:
        """An int is 32 bits wide, a float is a double, and all else is a pointer."""
        kinds = ({int: c_int32, float: c_double}.get(type(own), c_void_p) for own in arguments)
        return self.function(place, *kinds, gives=gives)(self.address, *arguments)

    def query(self, interface: str) -> "Theirs":
        self.call(0, uid(interface), ctypes.byref(found := c_void_p()))
        assert found.value
        return Theirs(found.value)


class Ours:
    """An object of the host's with these methods, which also answers for some `others`."""

    def __init__(self, *methods: Method | None, others: dict[str, "Ours"] | None = None) -> None:
        known = {uid(name): own for name, own in (others or {}).items()}

        def query(interface: int, found: int) -> int:
            own = known.get(ctypes.string_at(interface, 16))
            return put(found, "P", own.address) if own else NO

        def bound(function: Callable[..., Any], *kinds: Any) -> Any:
            kind = CFUNCTYPE(ctypes.c_int64, c_void_p, *kinds)
            return kind(lambda _, *arguments: function(*arguments) or OK)

        unknown = (query, c_void_p, c_void_p), (lambda: 1,), (lambda: 1,)
        self._functions = [bound(*own) if own else c_void_p() for own in (*unknown, *methods)]
        addresses = [ctypes.cast(own, c_void_p) for own in self._functions]
        self._table = (c_void_p * len(addresses))(*addresses)
        self._object = c_void_p(ctypes.addressof(self._table))
        self.address = ctypes.addressof(self._object)
        self._as_parameter_ = c_void_p(self.address)


def stream(data: bytearray) -> Ours:
    """Reading takes from the start of `data`, and writing adds to its end."""

    def read(to: int, size: int, done: int) -> int:
        piece = bytes(data[:size])
        del data[:size]
        ctypes.memmove(to, piece, len(piece))
        return put(done, "i", len(piece))

    def write(source: int, size: int, done: int) -> int:
        data.extend(ctypes.string_at(source, size))
        return put(done, "i", size)

    return Ours(*((own, c_void_p, c_int32, c_void_p) for own in (read, write)))


def event_list(notes: Sequence[tuple[int, int, int, int]]) -> Ours:
    """Each of `notes` is an offset, a channel, a key and a velocity. They may be replaced."""

    def event(index: int, to: int) -> int:
        offset, channel, key, velocity = notes[index]
        facts = 0, offset, 0.0, 0, int(not velocity), channel, key, 0.0, velocity / 127
        return put(to, "=iidHH4xhhff", *facts)

    return Ours((lambda: len(notes),), (event, c_int32, c_void_p))


def changes(points: list[tuple[int, int, float]]) -> Ours:
    """Each of `points` is a parameter, an offset and a value. The plug-in may add to them."""
    chosen = 0

    def choose(index: int) -> int:
        nonlocal chosen
        chosen = index
        return queue.address

    def begin(parameter: int, index: int) -> int:
        points.append((ctypes.c_uint32.from_address(parameter).value, 0, 0.0))
        return choose(len(points) - 1)

    def point(index: int, offset: int, value: int) -> int:
        return put(offset, "i", points[chosen][1]) or put(value, "d", points[chosen][2])

    def add(offset: int, value: float, index: int) -> None:
        points[chosen] = points[chosen][0], offset, value

    queue = Ours(
        (lambda: points[chosen][0],),
        (lambda: 1,),
        (point, c_int32, c_void_p, c_void_p),
        (add, c_int32, c_double, c_void_p),
    )
    return Ours((lambda: len(points),), (choose, c_int32), (begin, c_void_p, c_void_p))
