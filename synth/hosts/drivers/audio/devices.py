"""Which audio outputs there are, which is best, and which one a name means."""

import functools
import json
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from synth.errors import WindchestError
from synth.hosts.drivers import jack
from synth.hosts.drivers.audio import portaudio, sound_server
from synth.hosts.drivers.audio.playback import Device, NoAudioError, Playback, Source
from synth.organ.names import suggestion
from synth.system import system

MIXED_BY_WINDOWS = ("MME", "DirectSound")
"""These claim 44,100 Hz, whatever the mixer that they feed runs at."""


def _rank(device: Device) -> tuple[int, bool]:
    order = (*system.interfaces, device.interface)
    return order.index(device.interface), not device.is_default


def _with_jack(devices: list[Device]) -> list[Device]:
    """The PortAudio in the archive for Linux was built without JACK."""
    if any(device.interface == "JACK" for device in devices):
        return devices
    with suppress(WindchestError), closing(jack.Client("Windchest")) as client:
        first, rate = (
            1 + max((own.number for own in devices), default=-1),
            client.call("get_sample_rate"),
        )
        return devices + [
            Device(number, name, "JACK Audio Connection Kit", rate, number == first, len(ports))
            for number, (name, ports) in enumerate(client.audio_inputs().items(), first)
        ]
    return devices


def _with_true_rates(devices: Sequence[Device]) -> list[Device]:
    mixers = sorted((device for device in devices if device.interface == "WASAPI"), key=_rank)
    server_rate = functools.cache(sound_server.rate)

    def true_rate(device: Device) -> int:
        if device.interface in MIXED_BY_WINDOWS and mixers:
            # MME cuts names short. Those that match none stand for the default.
            return next((m for m in mixers if m.name.startswith(device.name)), mixers[0]).rate
        if device.interface == "ALSA" and device.name in sound_server.ROUTES:
            return server_rate() or device.rate
        return device.rate

    return [device._replace(rate=true_rate(device)) for device in devices]


def _with_true_channels(devices: Sequence[Device]) -> list[Device]:
    server_channels = functools.cache(sound_server.channels)
    return [
        device._replace(channels=server_channels() or device.channels)
        if device.takes_any_channels and device.name in sound_server.ROUTES
        else device
        for device in devices
    ]


def _with_selectors(devices: Sequence[Device]) -> list[Device]:
    seen, named = Counter[str](), []
    for device in devices:
        name = re.sub(r" \((plug)?hw:\d+,\d+\)$", "", device.name)  # Cards change their numbers.
        seen[key := f"{name}, {device.interface}".casefold()] += 1
        twin = f" #{seen[key]}" * (seen[key] > 1)
        named.append(device._replace(selector=f"{name}{twin}, {device.interface}"))
    return named


def output_devices() -> list[Device]:
    """A device that takes one program at a time may be missing while it plays."""
    devices = _with_selectors(
        _with_true_channels(_with_true_rates(_with_jack(portaudio.devices())))
    )
    best = min(devices, key=_rank, default=None)
    return [device._replace(is_default=device is best) for device in devices]


def fresh_output_devices() -> list[Device]:
    """With those plugged in since playing began, which only another process can see."""
    if portaudio.has_missed_devices():
        command = [sys.executable, "-P", "-m", "synth", "devices", "--json"]
        try:
            listing = subprocess.check_output(command, stdin=subprocess.DEVNULL, timeout=30)
            return [Device(**device) for device in json.loads(listing)["audio"]]
        except (OSError, ValueError, subprocess.SubprocessError):
            pass
    return output_devices()


def choose_device(devices: Sequence[Device], name: str | None) -> Device:
    """By its selector or number, or by words of its name and interface; with none, the default."""
    if not devices:
        raise NoAudioError(
            "There is no audio output device. Plug one in or start your sound server (PipeWire, "
            "JACK), and check with `windchest devices`. `windchest render` needs none."
        )
    default = max(devices, key=lambda device: device.is_default)
    if name is None:
        return default
    wanted = name.strip().casefold()
    part, _, interface = wanted.rpartition(", ")
    if interface not in (known.casefold() for known in system.interfaces) or not part:
        part, interface = wanted, ""
    among = [device for device in devices if interface in ("", device.interface.casefold())]
    tests: tuple[Callable[[Device], bool], ...] = (
        lambda d: wanted in (d.selector.casefold(), str(d.number)),
        lambda d: part == d.name.casefold(),
        lambda d: part in f"{d.name} {d.system}".casefold(),
        lambda d: all(word in f"{d.name} {d.system}".casefold() for word in part.split()),
    )
    for test in tests:
        if found := list(filter(test, among)):
            return min(found, key=lambda device: (_rank(device)[0], device.name != default.name))
    hint = suggestion(name, [device.name for device in devices])
    raise WindchestError(f'There is no audio output "{name[:80]}". {hint}'.strip())


def find_device(name: str | None) -> Device:
    return choose_device(output_devices(), name)


def start_playback(device: Device, source: Source, least_buffer_s: float) -> Playback:
    # These load the engine, which a mere listing need not wait for.
    from synth.hosts.drivers.audio.alsa import AlsaPlayback
    from synth.hosts.drivers.audio.jack_playback import JackPlayback

    if device.interface == "ALSA":
        return AlsaPlayback(device, source, least_buffer_s)
    if device.interface == "JACK" and jack.system_library():
        return JackPlayback(device, source, least_buffer_s)
    return portaudio.PortAudioPlayback(device, source, least_buffer_s)
