"""Underruns on the default audio device while a mixing thread is stopped again and again."""

import ctypes
import random
import signal
import threading
import time
from contextlib import closing

from synth.bench.polyphony import Chord
from synth.control.stream import Stream
from synth.errors import WindchestError
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio.devices import find_device

BLOCK, VOICES = 256, 3000
TURN_S = 5.0
LONGEST_HOLD_S, LONGEST_FREEDOM_S = 0.05, 0.01


def _harass(helpers: list[threading.Thread]) -> None:
    """One signal puts a thread to sleep at whatever instruction it is, and another wakes it."""
    end_s = time.monotonic() + TURN_S
    while time.monotonic() < end_s:
        for number, longest_s in (
            (signal.SIGUSR1, LONGEST_HOLD_S),
            (signal.SIGUSR2, LONGEST_FREEDOM_S),
        ):
            for helper in helpers:
                signal.pthread_kill(helper.ident or 0, number)
            time.sleep(random.uniform(0.001, longest_s))


def _turn(chord: Chord, is_held_up: bool) -> tuple[int, float]:
    """The underruns, and the callback's median time."""
    engine = chord.instrument.engine
    stream = Stream(engine, chord.instrument.rate, BLOCK)
    with closing(Output(stream, find_device(None), None, lambda text: None)):
        time.sleep(0.5)  # Until then a helper may hold the interpreter's lock.
        before = stream.underruns
        _harass(engine.crew.helpers if is_held_up else [])
        underruns = stream.underruns - before
    if engine.sounding != VOICES:
        raise RuntimeError(f"{engine.sounding} voices sound, not {VOICES}")
    return underruns, stream.timings().median_ms


def measure(minutes: float) -> dict[str, float]:
    """The cases take turns, so that a busy machine favours none."""
    if not hasattr(signal, "pthread_kill"):
        raise WindchestError("This benchmark stops a thread with signals, which Windows has not.")
    find_device(None)
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGUSR1, libc.pause)
    libc.signal(signal.SIGUSR2, libc.getpid)
    one, two = Chord(VOICES, 24), Chord(VOICES, 24, threads=2)
    cases = {"one_thread": (one, False), "two_threads": (two, False), "one_held_up": (two, True)}
    count = max(round(60 * minutes / TURN_S / len(cases)), 1)
    rounds = [[_turn(*case) for case in cases.values()] for _ in range(count)]
    figures = {}
    for name, turns in zip(cases, zip(*rounds, strict=True), strict=True):
        underruns, medians_ms = zip(*turns, strict=True)
        figures[f"underruns_a_minute_{name}"] = 60 * sum(underruns) / (count * TURN_S)
        figures[f"callback_median_ms_{name}"] = sorted(medians_ms)[count // 2]
    return figures
