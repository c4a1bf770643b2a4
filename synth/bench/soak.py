"""Dense random playing into a real `windchest play`, with preset reloads and a busy web page."""

import json
import random
import re
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
from websockets.sync.client import connect

from synth.bench.organs import KEYS
from synth.bench.processes import Playing, own_cache
from synth.bench.wet_set import write_wet_set
from synth.control.stream import Stream
from synth.errors import WindchestError
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio.devices import find_device
from synth.hosts.drivers.hush import hushed
from synth.hosts.drivers.midi.clients import VIRTUAL_NAME, rtmidi_library

BLOCK = 256
TARGET_VOICES = 1500
ROUND_S = 10.0
"""Each round ends with a check that the organ holds exactly the keys that were sent."""
PRESET = """format = 1
temperament = "{temperament}"
reverb = "{reverb}"
voicing."{stop}" = {{level_db = {level_db}, brightness_db = 2}}
"""


class _Trial(NamedTuple):
    preset: str
    revoiced: str
    pulled: str
    keys: list[tuple[int, int]]
    most_keys: int
    longest_pause_s: float

    def save_preset(self, path: Path) -> None:
        changing = PRESET.format(
            temperament=random.choice(("equal", "meantone", "young")),
            reverb=random.choice(("church", "cathedral")),
            stop=self.revoiced,
            level_db=random.randrange(-9, 0),
        )
        path.write_text(changing + self.preset)


BUILT_IN = _Trial(
    """stops = ["all", "Tremulant"]
couplers = ["Great to Pedal"]
midi.channels = {1 = "Pedal", 2 = "Great", 3 = "Swell"}""",
    "Trumpet 8'",
    "Oboe 8",
    [(0, key) for key in range(36, 68)] + [(n, key) for n in (1, 2) for key in range(36, 97)],
    most_keys=145,
    longest_pause_s=0.0015,
)
STREAMED = _Trial(
    'stops = ["all"]', "Stop 2", "Stop 3", [(0, key) for key in KEYS], 40, longest_pause_s=0.03
)
"""The built-in organ is little more than the heads of its samples, so a wet set is generated."""
STREAMED_STOPS = 16


class _Organ(Playing):
    def __init__(self, folder: Path, trial: _Trial, memory: str | None) -> None:
        self.preset = folder / "soak.toml"
        trial.save_preset(self.preset)
        options, cache = ["--preset", self.preset, "--block", BLOCK, "--web", 0], None
        if memory:
            options += ["--organ", write_wet_set(folder, STREAMED_STOPS), "--memory", memory]
            cache = own_cache(folder)
        super().__init__(folder, "Playing ", *options, cache=cache)
        self.address = re.findall(r"Console: http://([^/\s]+)", self.printed)[0]

    def state(self) -> Any:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.address}/api/state", timeout=10) as reply:
            return json.load(reply)


@contextmanager
def _busy_page(address: str, stop: str, voices: list[int]) -> Iterator[None]:
    """Pulls a stop and moves the swell ten times a second, and notes the voices that it is told."""
    stopping = threading.Event()

    def run() -> None:
        with connect(f"ws://{address}/api/socket", proxy=None) as socket:
            sent_s = 0.0
            for text in socket:
                if meters := json.loads(text).get("state", {}).get("meters"):
                    voices.append(meters["voices"])
                if stopping.is_set():
                    return
                if time.monotonic() - sent_s > 0.1:
                    sent_s = time.monotonic()
                    socket.send(json.dumps({"do": "stop", "name": stop}))
                    socket.send(json.dumps({"do": "swell", "position": random.randrange(128)}))

    page = threading.Thread(target=run, daemon=True)
    page.start()
    try:
        yield
    finally:
        stopping.set()
        page.join(5)


def _keyboard() -> Any:
    rtmidi = rtmidi_library()
    for system in rtmidi.get_compiled_apis():
        try:
            with hushed():
                out = rtmidi.MidiOut(system, "soak")
            return out.open_port([VIRTUAL_NAME in port for port in out.get_ports()].index(True))
        except (rtmidi.RtMidiError, RuntimeError, ValueError):
            continue
    raise WindchestError("The organ's virtual MIDI port cannot be reached. Start a JACK server.")


def _play_round(
    keyboard: Any, trial: _Trial, held: list[tuple[int, int]], voices: list[int]
) -> int:
    """Holds more keys or fewer, to stay near the target."""
    sent, end_s = 0, time.monotonic() + ROUND_S
    while time.monotonic() < end_s:
        lean = 0.1 if voices and voices[-1] > TARGET_VOICES else -0.1
        if len(held) > trial.most_keys or (held and random.random() < 0.5 + lean):
            channel, key = held.pop(random.randrange(len(held)))
            keyboard.send_message([0x80 | channel, key, 0])
        else:
            held.append(random.choice([key for key in trial.keys if key not in held]))
            keyboard.send_message([0x90 | held[-1][0], held[-1][1], 100])
        sent += 1
        time.sleep(random.uniform(0, trial.longest_pause_s))
    return sent


def _empty_underruns(seconds: float) -> int:
    device = find_device(None)
    stream = Stream(None, device.rate, BLOCK)
    with closing(Output(stream, device, None, lambda text: None)):
        time.sleep(seconds)
    return stream.underruns


def _stolen_s() -> float:
    """For how long a virtual machine's cores have had work but were not run. Only Linux says."""
    return getattr(psutil.cpu_times(), "steal", 0.0)


def measure(minutes: float, memory: str | None = None) -> dict[str, float]:
    """The empty callback runs afterwards, for a quarter of the time."""
    find_device(None)
    trial = STREAMED if memory else BUILT_IN
    held: list[tuple[int, int]] = []
    voices: list[int] = []
    memory_mb, messages, wrong_keys = [], 0, 0
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        with closing(_Organ(folder, trial, memory)) as organ:
            keyboard, stolen_s = stack.enter_context(_keyboard()), -_stolen_s()
            with _busy_page(organ.address, trial.pulled, voices):
                for _ in range(max(round(60 * minutes / ROUND_S), 1)):
                    trial.save_preset(organ.preset)
                    messages += _play_round(keyboard, trial, held, voices)
                    time.sleep(0.2)
                    shown = {
                        (n, key) for n, keys in enumerate(organ.state()["keys"]) for key in keys
                    }
                    wrong_keys += len(shown ^ set(held))
                    memory_mb.append(organ.process.memory_info().rss / 1e6)
            stolen_s += _stolen_s()
            for channel, key in held:
                keyboard.send_message([0x80 | channel, key, 0])
            time.sleep(4)
            meters = organ.state()["meters"]
        printed = organ.printed
    times = re.findall(r"([\d.]+) \((?:median|99.9%|worst)\)", printed)
    return {
        "soak_minutes": minutes,
        "soak_midi_messages": messages,
        "soak_preset_reloads": printed.count("Reloaded"),
        "soak_median_voices": float(np.median(voices)),
        "soak_wrong_keys": wrong_keys,
        "soak_voices_left": meters["voices"],
        "soak_late_reads": meters["late_reads"],
        "soak_memory_after_a_tenth_mb": memory_mb[len(memory_mb) // 10],
        "soak_memory_at_the_end_mb": memory_mb[-1],
        "soak_callback_median_ms": float(times[0]),
        "soak_callback_999th_permille_ms": float(times[1]),
        "soak_callback_worst_ms": float(times[2]),
        "soak_underruns_a_minute": meters["underruns"] / minutes,
        "soak_seconds_a_minute_withheld_by_the_host": stolen_s / minutes,
        "empty_callback_underruns_a_minute": _empty_underruns(15 * minutes) / (minutes / 4),
    }
