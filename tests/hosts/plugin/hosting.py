"""Driving the plug-in from the benchmark's host, and what it should sound like."""

import hashlib
import json
import os
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
from filelock import FileLock

from synth import Synth
from synth.files.folders import cache_folder
from synth.hosts.plugin import building, installing
from synth.hosts.plugin import parameters as p
from synth.hosts.plugin.panel import first_panel

RATE, PATIENCE_S = 48000, 120
NEW = b"Windchest 1\n\n"
CHANNELS = {"midi": {"channels": {"1": "Great", "2": "Swell", "3": "Pedal", "16": "Great"}}}
NUMBERS = {title: number for number, title in enumerate(first_panel()[1])}


def binary():
    """Compiled once for all workers and runs, unless one was cross-compiled for this system."""
    if given := os.environ.get("WINDCHEST_TEST_PLUGIN"):
        return Path(given)
    sources = (path.read_bytes() for path in (Path(building.__file__), *building.SHIM.iterdir()))
    path = cache_folder() / f"plugin-{hashlib.sha256(b''.join(sources)).hexdigest()[:16]}"
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{path}.lock"):
        if not path.exists():
            building.build_binary(*installing.this_computer(), path)
    return path


def installed(folder, ready_made=None):
    with patch.object(building, "READY_MADE", ready_made or binary()):
        return installing.install(folder)


def on(key=60, channel=1):
    return bytes([0x8F + channel, key, 100])


def off(key=60, channel=1):
    return bytes([0x7F + channel, key, 0])


def move(title, step):
    return NUMBERS[title], step / p.ROWS[NUMBERS[title]].last


def bounce(host, frames, moves=(), blocks=(512,)):
    """Give so many frames from after the host's part of the latency."""
    delay, parts, at = host.latency - 32, [], 0
    while at < frames + delay:
        size = min(blocks[len(parts) % len(blocks)], frames + delay - at)
        due = [(frame - at, own) for frame, own in moves if at <= frame < at + size]
        parts.append(host.process(size, due).copy())
        at += size
    return np.concatenate(parts)[delay:]


def from_synth(frames, moves=(), rate=RATE, organ=None, **state):
    """A move is a message, or a function of the Synth."""
    with Synth(organ, state if organ else CHANNELS | state, rate) as synth:
        parts, at = [], 0
        for frame, own in moves:
            parts.append(synth.process(frame - at))
            at = frame
            own(synth) if callable(own) else synth.send(own)
        return np.concatenate([*parts, synth.process(frames - at)])


def assert_same(heard, wanted):
    assert np.abs(wanted).max() > 1e-3
    np.testing.assert_array_equal(heard, wanted)


def content(state):
    return json.loads(state.partition(b"\n\n")[2])


def state_of(data):
    return NEW + json.dumps(data).encode()


def until(is_done):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (found := is_done()):
        assert time.monotonic() < deadline_s
        time.sleep(0.02)
    return found


def organs(parent=None):
    """The processes that this one's instances have started."""

    def is_organ(child):
        try:
            return "synth.hosts.plugin" in child.cmdline()
        except (psutil.Error, OSError):  # It is ending.
            return False

    return set(filter(is_organ, psutil.Process(parent).children(recursive=True)))
