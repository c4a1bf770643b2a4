"""From a MIDI message's arrival to its first frame, on the default audio device."""

import random
import time

import numpy as np

from synth.bench.organs import organ_of
from synth.console.stoplist import Stoplist
from synth.control.live_organ import LiveOrgan
from synth.control.options import Options, Start
from synth.control.session import Message, Session
from synth.hosts.device.hardware import Hardware
from synth.hosts.drivers.audio.devices import find_device
from synth.organ.sample import Sample
from synth.preset.model import Preset

BLOCK = 256
NOTES = 300


def _delay_frames(session: Session) -> float:
    """The time is taken from a callback seen to happen, not from the organ's own clock."""
    stream = session.stream
    before = stream.taped
    while (delivered := stream.taped) == before:
        pass
    callback_s = time.perf_counter()
    time.sleep(random.uniform(0, 0.9) * BLOCK / stream.rate)
    arrival_s = time.perf_counter()
    session.receive([Message((0x90, 60, 100), "bench", arrival_s)])
    time.sleep(12 * BLOCK / stream.rate)
    session.receive([Message((0x80, 60, 0), "bench", time.perf_counter())])
    onset = np.argmax(stream.tape(delivered, stream.taped)[:, 0] != 0)
    return float(BLOCK + onset - (arrival_s - callback_s) * stream.rate)


def measure() -> dict[str, float]:
    device = find_device(None)
    tick = Sample(np.full((64, 1), 0.1, np.float32), device.rate)
    organ = organ_of([tick], 1, range(60, 61), releases=False)
    with LiveOrgan(lambda text: None, Options(block=BLOCK, remembers=False)) as live:
        Hardware(live).require_device(or_default=False)
        live.open(organ.identity, Start(Stoplist(organ), Preset()), is_wanted=False).result()
        time.sleep(1)
        delays = np.array([_delay_frames(live.playing) for _ in range(NOTES)]) / BLOCK
    names = ("5th_percentile", "median", "95th_percentile", "worst")
    values = np.percentile(delays, [5, 50, 95, 100]).tolist()
    return {f"midi_delay_{name}_blocks": value for name, value in zip(names, values, strict=True)}
