"""Asking macOS's Core Audio about its devices."""

import contextlib
import ctypes
import functools
from ctypes import c_long, c_uint32, c_void_p, pointer
from typing import Any

FRAMEWORK = "/System/Library/Frameworks/{0}.framework/{0}"
SYSTEM_OBJECT = 1
UTF_8 = 0x08000100


@functools.cache
def framework(name: str) -> Any:
    return ctypes.CDLL(FRAMEWORK.format(name))


def values(owner: int, selector: bytes, kind: Any, scope: bytes = b"glob") -> list[Any]:
    """Give a property as a list of that C type. It is empty if there is no such property."""
    question = (c_uint32 * 3)(int.from_bytes(selector), int.from_bytes(scope), 0)
    with contextlib.suppress(OSError):
        audio, size = framework("CoreAudio"), c_uint32()
        if not audio.AudioObjectGetPropertyDataSize(owner, question, 0, None, pointer(size)):
            answer = (kind * (size.value // ctypes.sizeof(kind)))()
            if not audio.AudioObjectGetPropertyData(
                owner, question, 0, None, pointer(size), answer
            ):
                return answer[: size.value // ctypes.sizeof(kind)]
    return []


def devices() -> list[int]:
    return values(SYSTEM_OBJECT, b"dev#", c_uint32)


def default_output() -> int | None:
    return next(iter(values(SYSTEM_OBJECT, b"dOut", c_uint32)), None)


def _name(device: int) -> str:
    text = ctypes.create_string_buffer(1024)
    for string in map(c_void_p, filter(None, values(device, b"lnam", c_void_p))):
        strings = framework("CoreFoundation")
        strings.CFStringGetCString(string, text, c_long(len(text)), UTF_8)
        strings.CFRelease(string)
    return text.value.decode(errors="replace")


def workgroup(output_name: str) -> int:
    """Give the workgroup of that output's own thread, or 0. A microphone may have its name too."""
    for device in devices():
        if _name(device) == output_name and values(device, b"stm#", c_uint32, b"outp"):
            return next(filter(None, values(device, b"oswg", c_void_p)), 0)
    return 0
