"""Whether this computer is fit to play on, and what to change if it is not."""

import platform
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from importlib import metadata
from typing import Literal, NamedTuple

import numpy as np
import psutil

from synth.bank.loading import Progress
from synth.bank.residence import available_bytes, lock_in_memory, size_text
from synth.bench.organs import generated_pipe, organ_of
from synth.console.stoplist import Stoplist
from synth.control.stream import Stream
from synth.engine.machine_code import processor_name
from synth.engine.records import Order
from synth.errors import WindchestError
from synth.files.folders import cache_folder, made_folder, user_folder
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio.devices import find_device
from synth.hosts.drivers.audio.playback import Device
from synth.hosts.drivers.midi import clients
from synth.instrument.instrument import Instrument
from synth.preset.model import Preset
from synth.system import system
from synth.system.interface import Urgency

LIBRARIES = ("windchest", "numba", "numpy", "av", "sounddevice", "soundfile", "supriya-midi")
BLOCK = 256
STOPS, KEYS = 20, range(40, 90)
"""A thousand voices: full organ in a long room."""
LOAD_S = 3.0
HEAVY_LOAD = 0.6
PROMPT_S = 0.03
"""Beyond this, most players feel a delay."""
LOCKED_BYTES = 1 << 27
"""More than systems allow by default, and less than any sample set."""


class Finding(NamedTuple):
    subject: str
    verdict: Literal["ok", "warning", "failed"]
    found: str
    advice: str = ""


def _judged(subject: str, well: bool, found: str, advice: str) -> Finding:
    return Finding(subject, "ok", found) if well else Finding(subject, "warning", found, advice)


def computer() -> dict[str, str]:
    installed = {
        own.name.lower().replace("_", "-"): own.version for own in metadata.distributions()
    }
    return {
        "system": platform.platform(),
        "processor": f"{platform.machine()}, {processor_name()}, {psutil.cpu_count()} threads",
        "memory": f"{size_text(psutil.virtual_memory().total)}, "
        f"{size_text(available_bytes())} of it free",
        "python": platform.python_version(),
        "libraries": ", ".join(
            f"{name} {installed[name]}" for name in LIBRARIES if name in installed
        ),
    }


def _folders() -> Finding:
    for folder, variable in (
        (user_folder(), "WINDCHEST_HOME"),
        (cache_folder(), "WINDCHEST_CACHE"),
    ):
        try:
            tempfile.TemporaryFile(dir=made_folder(folder)).close()
        except (OSError, WindchestError):
            advice = f"Set {variable} to a folder of your own."
            return Finding("folders", "failed", f"{folder} cannot be written.", advice)
    free = psutil.disk_usage(str(cache_folder())).free
    found = f"{size_text(free)} free for prepared samples."
    return _judged("folders", free > 2e9, found, "Free some space, or set WINDCHEST_CACHE.")


def _memory() -> Finding:
    locked = lock_in_memory(np.zeros(LOCKED_BYTES, np.uint8))
    found = "Samples can be locked in memory." if locked else "Samples may be paged out."
    return _judged("memory locking", locked, found, system.locking_advice)


def _priority(audio: bool | None) -> Finding:
    """With no device, a thread of our own stands for its one."""
    granted = [] if audio is None else [audio]

    def ask() -> None:
        granted.append(system.hasten(threading.get_native_id(), Urgency.MIDI))

    thread = threading.Thread(target=ask)
    thread.start()
    thread.join()
    found = f"Real-time priority is {'granted' if all(granted) else 'refused'}."
    return _judged("priority", all(granted), found, system.priority_advice)


def _midi() -> Iterator[Finding]:
    try:
        devices = [port.device for port in clients.ports()]
    except WindchestError as error:
        yield Finding("MIDI", "failed", *_in_two(error))
        return
    if not devices:
        yield Finding(
            "MIDI", "warning", "There is no input.", "Plug in a keyboard, and turn it on."
        )
    for device in devices:
        try:
            clients.open_port(device).close()
        except WindchestError as error:
            found = f"{device} will not open ({error})."
            yield Finding("MIDI", "failed", found, system.busy_midi_advice)
        else:
            yield Finding("MIDI", "ok", f"{device} opens.")


def _in_two(error: WindchestError) -> tuple[str, str]:
    """Our messages say what is wrong, and then what to do."""
    found, stop, advice = str(error).partition(". ")
    return found + stop.strip(), advice


def _silent_full_organ(rate: int, progress: Progress) -> Instrument:
    pipes = [generated_pipe(hz, 0.6, 16) for hz in (131, 330, 880)]
    organ = replace(organ_of(pipes, STOPS, KEYS, releases=False), name="an organ to test with")
    preset = Preset(stops=("all",), reverb="church")
    instrument = Instrument(Stoplist(organ), preset, rate=rate, progress=progress)
    instrument.engine.send(0, Order.FADE_OUT, a=1e-9)
    for key in KEYS:
        instrument.console.keyboards.press(instrument, key, [(0, key)], 100)
    instrument.follow(0)
    return instrument


def _load(output: Output) -> Finding:
    stream = output.stream
    assert stream.engine
    times = stream.timings()
    share = times.median_ms / times.period_ms
    found = (
        f"{stream.engine.sounding} voices took {share:.0%} of each block of {stream.block} "
        f"(at worst {times.worst_ms / times.period_ms:.0%}); underruns {stream.underruns}."
    )
    advice = (
        "Draw fewer stops at once, or choose a lower --rate."
        if share > HEAVY_LOAD
        else f"Close other programs, and turn power saving off; or use --block {2 * stream.block}."
    )
    return _judged("load", share <= HEAVY_LOAD and not stream.underruns, found, advice)


def _latency(stream: Stream, latency_s: float) -> Finding:
    whole_s = latency_s + stream.delay_frames / stream.rate
    found = (
        f"{1000 * whole_s:.0f} ms from key to sound, {1000 * latency_s:.0f} of it in the output."
    )
    advice = f"Try --block {max(stream.block // 2, 32)}. {system.latency_advice}"
    return _judged("latency", whole_s <= PROMPT_S, found, advice)


def _played(device: Device, name: str | None, block: int | None, progress: Progress) -> Output:
    """An output that has played a silent full organ, and is still open."""
    instrument = _silent_full_organ(device.rate, progress)
    stream = Stream(instrument.engine, device.rate, block or device.own_block() or BLOCK)
    output = Output(stream, device, name, lambda text: None)
    time.sleep(LOAD_S)
    return output


def findings(name: str | None, block: int | None, progress: Progress) -> list[Finding]:
    """It makes no sound."""
    realtime = None
    try:
        device = find_device(name)
        with closing(_played(device, name, block, progress)) as output:
            latency_s, realtime = output.latency_s, output.realtime
        if latency_s is None or not output.stream.calls:
            raise WindchestError(f'"{device.selector}" stopped playing. Choose another --device.')
        audio = [
            Finding("audio", "ok", f'"{device.selector}" plays at {device.rate} Hz.'),
            _latency(output.stream, latency_s),
            _load(output),
        ]
    except WindchestError as error:
        audio = [Finding("audio", "failed", *_in_two(error))]
    return [*audio, _priority(realtime), _memory(), *_midi(), _folders()]
