"""MIDI devices as Windows and macOS present them, on stand-ins."""

from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.hosts.device import midi_ports
from synth.hosts.device.midi_ports import MidiOutput, MidiPorts, input_names, output_names
from synth.hosts.drivers.midi import clients, sequencer
from synth.hosts.drivers.midi.framing import Framer
from synth.hosts.drivers.midi.names import Namer, current_name
from synth.system import system
from tests.hosts.drivers.stand_in_midi import Computer
from tests.jack import eventually


@pytest.fixture(params=["windows", "macos"])
def computer(request, monkeypatch):
    computer = Computer(request.param)
    interface = {"windows": "WINDOWS_MM", "macos": "MACOSX_CORE"}[request.param]
    clients.let_go()
    monkeypatch.setattr(clients, "rtmidi_library", lambda: computer)
    monkeypatch.setattr(clients, "_namers", (Namer(), Namer()))
    monkeypatch.setattr(system, "midi_interfaces", lambda: [interface])
    monkeypatch.setattr(system, "midi_sockets", computer.sockets)
    monkeypatch.setattr(system, "numbers_midi_ports", request.param == "windows")
    monkeypatch.setattr(midi_ports, "SCAN_S", 0.01)
    monkeypatch.setattr(midi_ports, "RETRY_S", 0.02)
    yield computer
    clients.let_go()


class Listener(MidiPorts):
    def __init__(self):
        self.heard, self.unplugged, self.told = [], [], []
        super().__init__((), self.heard.extend, self.unplugged.append, self.told.append)

    def name_of(self, keyboard):
        self.heard.clear()
        eventually(lambda: keyboard.listeners)
        keyboard.play("903c64")
        return eventually(lambda: self.heard)[0].device


def test_a_keyboard_keeps_its_name_and_its_port_when_another_is_unplugged(computer):
    pedals, manual = computer.plug("Pedals", "1"), computer.plug("Keystation 61", "2")
    with closing(Listener()) as ports:
        assert ports.name_of(manual) == "Keystation 61"
        computer.unplug(pedals)
        eventually(lambda: ports.unplugged)
        assert ports.name_of(manual) == "Keystation 61"
        assert (ports.unplugged, len(manual.listeners)) == (["Pedals"], 1)


def test_like_manuals_are_told_apart_by_their_sockets(computer):
    upper, lower = computer.plug("Manual", "usb 10"), computer.plug("Manual", "usb 9")
    with closing(Listener()) as ports:
        assert (ports.name_of(lower), ports.name_of(upper)) == ("Manual", "Manual #2")
        computer.unplug(lower)
        eventually(lambda: ports.unplugged)
        assert (ports.unplugged, ports.name_of(upper)) == (["Manual"], "Manual #2")
        assert ports.name_of(computer.plug("Manual", "another socket", place=0)) == "Manual"


def test_like_manuals_with_no_known_sockets_all_play_and_leave_no_key_down(computer):
    first, second = computer.plug("Manual", ""), computer.plug("Manual", "")
    with closing(Listener()) as ports:
        assert (ports.name_of(first), ports.name_of(second)) == ("Manual", "Manual #2")
        computer.unplug(first)
        eventually(lambda: len(second.listeners) == 2)
        assert sorted(ports.unplugged) == ["Manual", "Manual #2"]


def test_a_late_keyboard_is_found_though_another_thread_listed_first(computer):
    assert input_names() == []
    with closing(Listener()) as ports:
        assert ports.name_of(computer.plug("Late", "1")) == "Late"


def test_a_busy_port_is_reported_once_and_opened_when_it_is_free(computer, monkeypatch):
    keyboard, tries, open_port = computer.plug("Console", "1"), [], clients.open_port
    keyboard.busy = True
    monkeypatch.setattr(clients, "open_port", lambda name: tries.append(name) or open_port(name))
    with closing(Listener()) as ports:
        eventually(lambda: len(tries) > 2)
        keyboard.busy = False
        assert ports.name_of(keyboard) == "Console"
    assert sum(system.busy_midi_advice in text for text in ports.told) == 1


def test_an_output_is_opened_by_its_lasting_name_and_knows_when_it_is_gone(computer):
    other, console = computer.plug("Console", "1"), computer.plug("Console", "2")
    assert output_names() == ["Console", "Console #2"]
    with closing(MidiOutput("Console #2")) as output:
        output.send(b"\x90\x01\x7f")
        computer.unplug(other)
        assert (console.received, output.is_connected()) == (["90017f"], True)
        computer.unplug(console)
        assert not output.is_connected()
    with pytest.raises(ValueError, match="not plugged in"):
        MidiOutput("Console #2")


def test_a_name_stored_by_the_first_release_loses_only_windows_index():
    assert current_name("Keystation 61 0", numbered=True) == "Keystation 61"
    assert current_name("Keystation 61", numbered=False) == "Keystation 61"


def framed(*pieces):
    framer = Framer()
    return [bytes(m).hex() for piece in pieces for m in framer.messages(bytes.fromhex(piece))]


@pytest.mark.parametrize(
    ("pieces", "whole"),
    [
        (["f04110", "12", "34f7"], ["f041101234f7"]),
        (["f041f8fe10f7"], ["fe", "f04110f7"]),
        (["f04110803c00c005f4f7"], ["803c00", "c005"]),
        (["f041", "903c64", "10f7"], ["903c64"]),
        (["f041f042f7", "f7", "0102"], ["f042f7"]),
        ([f"f0{'01' * 1022}f7"], [f"f0{'01' * 1022}f7"]),
        ([f"f0{'01' * 1023}", "f7", "803c00"], ["803c00"]),
    ],
    ids=["pieces", "real time", "no end", "cut short", "two starts", "longest", "too long"],
)
def test_sysex_arrives_whole_or_not_at_all(pieces, whole):
    assert framed(*pieces) == whole


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.binary(min_size=1, max_size=40))
def test_no_rubbish_costs_the_note_off_behind_it(rubbish):
    assert framed(rubbish.hex() + "803c00")[-1] == "803c00"


def test_the_sequencer_tells_who_is_connected(tmp_path, monkeypatch):
    monkeypatch.setattr(sequencer, "CLIENTS", tmp_path / "clients")
    assert sequencer.partners("Manual:MIDI 1 20:0") is None
    sequencer.CLIENTS.write_text(
        'Client  20 : "Manual" [Kernel]\n  Port   0 : "MIDI 1" (RWeX)\n'
        '    Connecting To: 129:0[r:1], 130:0\n  Port   1 : "MIDI 2" (RWeX)\n'
        'Client 129 : "Windchest input" [User]\nClient 130 : "Other" [User]\n'
    )
    assert sequencer.partners("Manual:MIDI 1 20:0") == ["Windchest input", "Other"]
    assert sequencer.partners("Manual:MIDI 2 20:1") == []
