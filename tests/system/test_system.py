"""This system's own answers, and those of others on stand-ins."""

import ctypes
import mmap
import re
import runpy
import sys
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from synth.cli.screen import typed_text
from synth.system import core_audio, linux, macos, system, windows
from synth.system.interface import Urgency


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp850", "cp1252"])
@pytest.mark.parametrize("text", ["Flöte 4", "Voix céleste", "Flûte, Gedackt groß"])
def test_a_typed_name_is_read_in_whichever_code_page_it_came(text, encoding):
    assert typed_text(text.encode(encoding), ["cp850", "cp1252"]) == text


def test_the_callback_can_name_its_thread():
    if function := system.thread_id_function():
        assert ctypes.CFUNCTYPE(ctypes.c_uint32)(function)() == threading.get_native_id()
    else:
        assert system.hasten(-1, Urgency.AUDIO)


def mapping_at(address):
    """What Linux says of it, in kB."""
    for text in re.split(r"\n(?=[0-9a-f]+-)", Path("/proc/self/smaps").read_text()):
        first, end = (int(edge, 16) for edge in text.split()[0].split("-"))
        if first <= address < end:
            return {name: int(size) for name, size in re.findall(r"(\w+): +(\d+) kB", text)}


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's account of memory")
@pytest.mark.parametrize(("is_empty", "before_kb"), [(False, 6144), (True, 0)])
def test_memory_that_is_still_to_be_filled_is_locked_only_then(is_empty, before_kb):
    with mmap.mmap(-1, 6 << 20, mmap.MAP_PRIVATE) as memory:
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        assert system.lock_memory(address, len(memory), is_empty=is_empty)
        assert mapping_at(address)["Locked"] == before_kb
        memory.write(bytes(len(memory)))
        assert mapping_at(address)["Locked"] == 6144


@pytest.mark.skipif(sys.platform == "win32", reason="Windows locks all at once")
def test_no_lock_ends_within_a_huge_page(monkeypatch):
    pieces = []
    libc = SimpleNamespace(mlock=lambda first, size: pieces.append((first.value, size.value)))
    monkeypatch.setattr(ctypes, "CDLL", lambda name: libc)
    assert system.lock_memory(3 << 20, 4 << 20)
    assert pieces == [(3 << 20, 1 << 20), (4 << 20, 2 << 20), (6 << 20, 1 << 20)]


def test_windows_widens_the_working_set_before_it_locks(monkeypatch):
    least = [204_800]
    kernel = SimpleNamespace(
        GetProcessWorkingSetSize=lambda _, low, high: setattr(low._obj, "value", least[-1]) or 1,
        SetProcessWorkingSetSize=lambda _, low, high: least.append(low.value),
        VirtualLock=lambda _, size: size.value < least[-1] < 8 << 30,
    )
    monkeypatch.setattr(windows, "_library", lambda name: kernel)
    assert windows.Windows().lock_memory(0, 5 << 30)
    assert not windows.Windows().lock_memory(0, 9 << 30)
    assert 5 << 30 < least[-1] < 6 << 30


def test_windows_enables_escape_codes_only_on_a_console(monkeypatch):
    modes = []
    kernel = SimpleNamespace(SetConsoleMode=lambda _, mode: modes.append(mode) or 1)
    monkeypatch.setattr(windows, "_library", lambda name: kernel)
    for mode, obeys in ((None, False), (3, True)):
        monkeypatch.setattr(windows, "_console_mode", lambda which, mode=mode: (0, mode))
        assert windows.Windows().obeys_escape_codes() == obeys
    assert modes == [7]


def test_macos_knows_a_port_by_its_entity_or_else_by_itself(monkeypatch):
    def write(pointer, value):
        pointer.contents.value = value

    midi = SimpleNamespace(
        MIDIGetSource=lambda place: 10 + place.value,
        MIDIEndpointGetEntity=lambda port, entity: write(entity, {10: 70}.get(port.value, 0)),
        MIDIObjectGetIntegerProperty=lambda owner, key, number: write(number, 100 * owner.value),
    )
    monkeypatch.setattr(macos, "_core_midi", lambda: (midi, None))
    assert macos.MacOS().midi_sockets(["USB", "virtual"], outputs=False) == ["7000", "1100"]


def test_windows_keeps_helpers_below_the_thread_that_feeds_the_device(monkeypatch):
    library = Mock()
    library.AvSetMmThreadCharacteristicsW.return_value = 1
    monkeypatch.setattr(windows, "_library", lambda name: library)
    for urgency in Urgency:
        assert windows.Windows().hasten(threading.get_native_id(), urgency)
    classes = [call.args[0] for call in library.AvSetMmThreadCharacteristicsW.call_args_list]
    assert classes == ["Audio", "Audio", "Pro Audio"]
    assert [call.args[1] for call in library.AvSetMmThreadPriority.call_args_list] == [0, 1, 2]


@pytest.mark.parametrize("refusal", [0, 4])
def test_macos_claims_real_time_only_with_the_time_constraint_policy(monkeypatch, refusal):
    def apple_silicon(tick):
        tick[:] = 125, 3

    libc = Mock(mach_timebase_info=apple_silicon)
    libc.pthread_self.return_value, libc.thread_policy_set.return_value = 1, refusal
    monkeypatch.setattr(ctypes, "CDLL", lambda name: libc)
    assert macos.MacOS().hasten(threading.get_native_id(), Urgency.MIXING) == (not refusal)
    _, flavour, policy, count = libc.thread_policy_set.call_args.args
    assert (flavour, policy[:], count) == (2, [0, 60_000, 120_000, 1], 4)


@pytest.mark.parametrize(("workgroup", "refusal", "leaves"), [(5, 0, 1), (5, 22, 0), (0, 0, 0)])
def test_macos_leaves_only_a_workgroup_that_it_joined(monkeypatch, workgroup, refusal, leaves):
    libc = Mock()
    libc.os_workgroup_join.return_value = refusal
    monkeypatch.setattr(ctypes, "CDLL", lambda name: libc)
    with macos.MacOS().joined(workgroup):
        assert not libc.os_workgroup_leave.called
    assert libc.os_workgroup_leave.call_count == leaves


def test_macos_finds_the_workgroup_of_an_output_and_not_of_its_microphone(monkeypatch):
    properties = {(1, b"dev#"): [40, 41, 42], (1, b"dOut"): [40]}
    properties |= {(device, b"stm#"): [9] for device in (40, 42)}
    for device in (40, 41, 42):
        properties |= {(device, b"lnam"): [device], (device, b"oswg"): [device << 40]}

    def size_of(owner, question, _, __, size):
        selector = question[0].to_bytes(4)
        width = 8 if selector in (b"lnam", b"oswg") else 4
        size.contents.value = width * len(properties.get((owner, selector), ()))

    def read(owner, question, _, __, size, answer):
        answer[:] = properties.get((owner, question[0].to_bytes(4)), ())

    def spell(string, text, *_):
        text.value = b"Speakers" if string.value == 40 else "Kopfhörer".encode()

    library = Mock(
        AudioObjectGetPropertyDataSize=size_of,
        AudioObjectGetPropertyData=read,
        CFStringGetCString=spell,
    )
    monkeypatch.setattr(core_audio, "framework", lambda name: library)
    mac = macos.MacOS()
    assert [mac.workgroup(name) for name in ("Kopfhörer", "Gone")] == [42 << 40, 0]
    assert (mac.default_output(), mac.audio_census()) == (40, [40, 41, 42])


def test_linux_knows_a_card_by_its_path_and_a_program_by_its_number(tmp_path, monkeypatch):
    monkeypatch.setattr(linux, "CARDS", tmp_path)
    (tmp_path / "card2/device").mkdir(parents=True)
    sockets = linux.Linux().midi_sockets(["A:a 24:1", "B:b 129:0", "jack:out"], outputs=False)
    assert sockets == [f"{(tmp_path / 'card2/device').resolve()} 1", "129 0", ""]


def test_a_32_bit_python_is_refused_before_anything_is_installed(monkeypatch):
    main = runpy.run_path(str(Path(__file__).parents[2] / "run.py"))["main"]
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    monkeypatch.setitem(main.__globals__, "install", pytest.fail)
    with pytest.raises(SystemExit, match="64-bit"):
        main(["demo"])
