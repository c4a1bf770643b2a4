"""Choosing among the outputs of a Windows computer, on a stand-in for PortAudio."""

import threading
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from synth.control.stream import Stream
from synth.errors import WindchestError
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio import portaudio
from synth.hosts.drivers.audio.devices import find_device, output_devices
from synth.system import system
from synth.system.windows import Windows
from tests.jack import eventually

INTERFACES = ["MME", "Windows WASAPI", "ASIO"]
SPEAKERS, DAC = "Speakers (Realtek High Definition Audio)", "Line (USB DAC)"


class StandIn:
    """Its streams never call back, and so seem to have been unplugged."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    _ffi = SimpleNamespace(cast=lambda kind, value: value)

    def __init__(self):
        self._initialized, self.threads, self.opened = 0, set(), []
        self.listed_channels = self.true_channels = 2
        self.widths = []
        self.devices = [
            ("Microsoft Sound Mapper - Output", 0, 44100),
            (SPEAKERS[:31], 0, 44100),
            (DAC, 0, 44100),
            (DAC, 1, 96000),
            (SPEAKERS, 1, 48000),
            (DAC, 1, 44100),
            ("USB DAC ASIO", 2, 44100),
        ]

    def _initialize(self, step=1):
        self.threads.add(threading.current_thread())
        self._initialized += step

    def _terminate(self):
        self._initialize(-1)

    def query_hostapis(self):
        numbers = [0, [name for name, *_ in self.devices].index(SPEAKERS), len(self.devices) - 1]
        return [
            {"name": a, "default_output_device": b}
            for a, b in zip(INTERFACES, numbers, strict=True)
        ]

    def query_devices(self, number=None):
        common = {"max_output_channels": self.listed_channels, "default_low_output_latency": 0.003}
        keys = "name", "hostapi", "default_samplerate"
        listed = [dict(zip(keys, device, strict=True), **common) for device in self.devices]
        return listed if number is None else listed[number]

    def WasapiSettings(self, exclusive, auto_convert):
        return "exclusive" if exclusive else "shared"

    def _StreamBase(self, kind, *, device, samplerate, extra_settings, channels, **others):
        self.threads.add(threading.current_thread())
        if samplerate != self.devices[device][2]:
            raise self.PortAudioError("Error opening: Invalid sample rate", -9997)
        if channels > self.true_channels:
            raise self.PortAudioError("Error opening: Invalid number of channels", -9998)
        self.widths.append(channels)
        self.opened.append((*self.devices[device], extra_settings))
        return SimpleNamespace(latency=0.011, start=lambda: None, close=lambda: None)


@pytest.fixture
def library(monkeypatch):
    stand_in = StandIn()
    monkeypatch.setattr(portaudio, "_library", lambda: stand_in)
    monkeypatch.setattr(system, "interfaces", Windows.interfaces)
    return stand_in


@pytest.mark.parametrize(
    ("name", "selector", "rate"),
    [
        (None, f"{SPEAKERS}, WASAPI", 48000),
        ("realtek", f"{SPEAKERS}, WASAPI", 48000),
        ("exclusive", f"{SPEAKERS}, WASAPI exclusive", 48000),
        ("asio", "USB DAC ASIO, ASIO", 44100),
        ("usb dac exclusive", f"{DAC}, WASAPI exclusive", 96000),
        ("USB, MME", f"{DAC}, MME", 96000),
        ("0", "Microsoft Sound Mapper - Output, MME", 48000),
        ("realtek mme", f"{SPEAKERS[:31]}, MME", 48000),
    ],
)
def test_a_name_finds_the_best_interface_and_the_true_rate(library, name, selector, rate):
    assert (find_device(name).selector, find_device(name).rate) == (selector, rate)


def test_each_selector_names_its_device_alone(library):
    devices = output_devices()
    assert [find_device(device.selector) for device in devices] == devices
    assert [device.number for device in devices] == list(range(10))
    with pytest.raises(WindchestError, match="no audio output"):
        find_device("Realtek, ASIO")


def test_it_returns_to_the_same_device_and_interface_at_another_rate(library, monkeypatch):
    monkeypatch.setattr("synth.hosts.device.output.TICK_S", 0.005)
    monkeypatch.setattr("synth.hosts.device.output.RETRY_S", 0.01)
    name, told = "usb dac exclusive", []
    with closing(Output(Stream(None, 96000, 256), find_device(name), name, told.append)) as output:
        library.devices = [device for device in library.devices if device[:2] != (DAC, 1)]
        eventually(lambda: output.stream.taped > 48000 and not output.connected)
        library.devices = [(DAC, 1, 48000), *library.devices]
        eventually(lambda: any("Reconnected" in text for text in told))
    assert set(library.opened) == {(DAC, 1, 96000, "exclusive"), (DAC, 1, 48000, "exclusive")}
    assert len(library.threads) == 1
    assert library._initialized == 0


@pytest.mark.parametrize(("true_channels", "widths"), [(8, [2, 8]), (2, [2, 2])])
def test_beyond_stereo_all_channels_are_opened_or_else_two(
    library, monkeypatch, true_channels, widths
):
    monkeypatch.setattr("synth.hosts.device.output.TICK_S", 0.005)
    monkeypatch.setattr("synth.hosts.device.output.STALLED_TICKS", 10**6)
    library.listed_channels, library.true_channels = 8, true_channels
    with closing(Output(Stream(None, 44100, 256), find_device("asio"), "asio", print)) as output:
        with pytest.raises(WindchestError, match="no channel 9"):
            output.sound_tone(9)
        output.sound_tone(3)
        eventually(lambda: len(library.widths) == 2 and output.connected)
        output.stream.widen(6)
        time.sleep(0.1)
    assert library.widths == widths


def test_the_default_gives_way_to_another_only_until_it_is_back(library, monkeypatch):
    monkeypatch.setattr("synth.hosts.device.output.TICK_S", 0.005)
    monkeypatch.setattr("synth.hosts.device.output.RETRY_S", 0.01)
    monkeypatch.setattr(system, "audio_census", lambda: len(library.devices))
    usual, stream = library.devices, Stream(None, 96000, 256)
    with closing(Output(stream, find_device("USB, WASAPI"), None, lambda text: None)) as output:
        library.devices = [device for device in usual if device[:2] != (DAC, 1)]
        eventually(lambda: output.device.name == SPEAKERS)
        monkeypatch.setattr("synth.hosts.device.output.STALLED_TICKS", 10**6)
        count = len(library.opened)
        eventually(lambda: output.connected or len(library.opened) > count)
        library.devices = usual
        eventually(lambda: output.device.name == DAC)
