"""A shell link to pythonw, which has no console. Windows itself composes it."""

import ctypes
import struct
import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ctypes import POINTER, byref, c_int, c_void_p, c_wchar_p
from pathlib import Path
from typing import Any

import platformdirs

from synth.system.shortcuts.launch import ICON, MARK, NAME, Launch, Shortcut

SHELL_LINK, I_SHELL_LINK_W, I_PERSIST_FILE = (
    uuid.UUID(f"{first:08x}-0000-0000-c000-000000000046").bytes_le
    for first in (0x21401, 0x214F9, 0x10B)
)
IN_PROCESS, MINIMISED = 1, 7
# Places in the interfaces' tables of methods.
QUERY_INTERFACE, RELEASE, SAVE = 0, 2, 6
SET_DESCRIPTION, SET_FOLDER, SET_ARGUMENTS, SET_SHOW, SET_ICON, SET_PATH = 7, 9, 11, 15, 17, 20


def _call(interface: c_void_p, method: int, *arguments: Any) -> None:
    """A failure raises OSError."""
    windows = vars(ctypes)
    methods = ctypes.cast(interface, POINTER(POINTER(c_void_p)))[0]
    kind = windows["WINFUNCTYPE"](windows["HRESULT"], c_void_p, *map(type, arguments))
    kind(methods[method])(interface, *arguments)


@contextmanager
def _new_link() -> Iterator[tuple[c_void_p, c_void_p]]:
    """As an IShellLinkW and as an IPersistFile."""
    checked, ole = (vars(ctypes)[kind]("ole32") for kind in ("OleDLL", "WinDLL"))
    link, file = c_void_p(), c_void_p()
    with ExitStack() as stack:
        if ole.CoInitialize(None) >= 0:  # Otherwise this thread has begun COM in another mode.
            stack.callback(ole.CoUninitialize)
        checked.CoCreateInstance(SHELL_LINK, None, IN_PROCESS, I_SHELL_LINK_W, byref(link))
        stack.callback(_call, link, RELEASE)
        _call(link, QUERY_INTERFACE, ctypes.c_char_p(I_PERSIST_FILE), ctypes.pointer(file))
        stack.callback(_call, file, RELEASE)
        yield link, file


def icon_file() -> bytes:
    picture = ICON.read_bytes()
    return struct.pack("<3H4B2H2I", 0, 1, 1, 0, 0, 0, 0, 1, 32, len(picture), 22) + picture


def shortcut(launch: Launch) -> Shortcut:
    icon = launch.icon_folder / "windchest.ico"
    windowless = launch.python.with_name("pythonw.exe")
    with tempfile.TemporaryDirectory() as folder, _new_link() as (link, file):
        if windowless.exists():
            _call(link, SET_PATH, c_wchar_p(str(windowless)))
        else:
            _call(link, SET_PATH, c_wchar_p(str(launch.python)))
            _call(link, SET_SHOW, c_int(MINIMISED))
        _call(link, SET_ARGUMENTS, c_wchar_p(subprocess.list2cmdline(launch.arguments)))
        _call(link, SET_FOLDER, c_wchar_p(str(launch.folder)))
        _call(link, SET_DESCRIPTION, c_wchar_p(MARK))
        _call(link, SET_ICON, c_wchar_p(str(icon)), c_int(0))
        saved = Path(folder) / f"{NAME}.lnk"
        _call(file, SAVE, c_wchar_p(str(saved)), c_int(True))
        data = saved.read_bytes()
    menu = platformdirs.user_data_path(roaming=True) / "Microsoft/Windows/Start Menu/Programs"
    return Shortcut(".lnk", {"": data}, menu, {icon: icon_file()})
