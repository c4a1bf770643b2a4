"""Choosing among the outputs of a Windows computer, on a stand-in for PortAudio."""

import threading
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest

from synth import Synth
from synth.control.stream import Stream
from synth.errors import WindchestError
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio import portaudio
from synth.hosts.drivers.audio.devices import find_device, output_devices
from synth.system import system
from synth.system.windows import Windows
from tests.jack import eventually
from tests.making import write_pipe

INTERFACES = ["MME", "Windows WASAPI", "ASIO"]
SPEAKERS, DAC = "Speakers (Realtek High Definition Audio)", "Line (USB DAC)"


class StandIn:
    """Its streams never call back, and so seem to have been unplugged."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    _ffi = SimpleNamespace(cast=lambda kind, value: value)

    def __init__(self):
        self._initialized, self.threads, self.opened = 0, set(), []
        self.listed_channels = self.true_channels = 2
        self.widths, self.default = [], SPEAKERS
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
        numbers = [
            0,
            [own[:2] for own in self.devices].index((self.default, 1)),
            len(self.devices) - 1,
        ]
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
        return SimpleNamespace(exclusive=exclusive, _streaminfo=SimpleNamespace(flags=64))

    def _StreamBase(self, kind, *, device, samplerate, extra_settings, channels, **others):
        self.threads.add(threading.current_thread())
        if samplerate != self.devices[device][2]:
            raise self.PortAudioError("Error opening: Invalid sample rate", -9997)
        if channels > self.true_channels:
            raise self.PortAudioError("Error opening: Invalid number of channels", -9998)
        self.widths.append(channels)
        self.settings = extra_settings
        mode = extra_settings and ("exclusive" if extra_settings.exclusive else "shared")
        self.opened.append((*self.devices[device], mode))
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


@pytest.mark.parametrize(("wanted", "afterwards"), [(None, DAC), ("realtek", SPEAKERS)])
def test_a_new_default_is_followed_unless_a_device_was_named(
    library, monkeypatch, wanted, afterwards
):
    monkeypatch.setattr("synth.hosts.device.output.TICK_S", 0.005)
    monkeypatch.setattr("synth.hosts.device.output.STALLED_TICKS", 10**6)
    monkeypatch.setattr(system, "default_output", lambda: library.default)
    told = []
    with closing(
        Output(Stream(None, 48000, 256), find_device(wanted), wanted, told.append)
    ) as output:
        library.default = DAC
        eventually(lambda: output.device.name == afterwards)
        time.sleep(0.3)
        assert (output.device.name, output.connected) == (afterwards, True)
        assert (f'Connected to "{DAC}".' in told) == (wanted is None)
        library.default = SPEAKERS
        eventually(lambda: output.device.name == SPEAKERS)
    assert len(library.opened) == (1 if wanted else 3)


def test_shared_wasapi_is_fed_from_pro_audio_and_the_computer_stays_awake(library, monkeypatch):
    awake = []

    @contextmanager
    def kept_awake():
        awake.append(True)
        yield
        awake.append(False)

    monkeypatch.setattr(system, "kept_awake", kept_awake)
    with closing(Output(Stream(None, 48000, 256), find_device(None), None, print)):
        eventually(lambda: awake == [True])
    assert awake == [True, False]
    assert vars(library.settings._streaminfo) == {"flags": 64 | 16, "threadPriority": 6}


def test_the_mixing_threads_join_the_workgroup_of_the_device(library, monkeypatch, tmp_path):
    members = []

    @contextmanager
    def joined(workgroup):
        members.append(workgroup)
        yield
        members.remove(workgroup)

    monkeypatch.setattr(system, "joined", joined)
    monkeypatch.setattr(system, "workgroup", {SPEAKERS: 7, DAC: 8}.get)
    write_pipe(tmp_path / "060.wav", 262)
    with Synth(tmp_path, threads=3) as organ:
        stream = Stream(organ._instrument.engine, 48000, 256)
        for name, workgroup in (("realtek", 7), ("usb dac", 8)):
            with closing(Output(stream, find_device(name), name, print)):
                eventually(lambda workgroup=workgroup: members == [workgroup] * 2)
