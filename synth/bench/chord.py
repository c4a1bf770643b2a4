"""A ten-key chord on a hundred coupled stops: the worst moment in ordinary playing."""

import time

import numpy as np

from synth.bench.organs import organ_of, three_pipes
from synth.console.stoplist import Stoplist
from synth.instrument import Instrument
from synth.organ.preset import Preset

RATE, BLOCK = 48000, 128
KEYS = range(55, 65)
ROUNDS = 31
BLOCKS = 250
"""Long enough for the pipes to speak, and then for most of their tails."""


def measure() -> dict[str, float]:
    """Each figure is the median over the rounds, of the round's total or its worst block."""
    organ = organ_of(three_pipes(24), 100, KEYS, manuals=4, releases=True)
    preset = Preset(stops=("all", "Coupler 1", "Coupler 2", "Coupler 3"), reverb="church")
    instrument = Instrument(Stoplist(organ), preset, rate=RATE)
    engine, out = instrument.engine, np.zeros((BLOCK, 2), np.float32)
    results: dict[str, list[float]] = {}
    for _ in range(ROUNDS):
        for name, velocity in (("down", 100), ("up", 0)):
            began_s = time.perf_counter()
            for key in KEYS:
                instrument.mapping.receive((0x90, key, velocity))
                instrument.follow(engine.frame + key - KEYS[0])
            queued_s, worst_s = time.perf_counter() - began_s, 0.0
            for _ in range(BLOCKS):
                began_s = time.perf_counter()
                engine.render(out)
                worst_s = max(worst_s, time.perf_counter() - began_s)
            if velocity and engine.sounding != 1000:
                raise RuntimeError(f"{engine.sounding} voices sound, not 1000")
            results.setdefault(f"chord_{name}_queued_ms", []).append(1000 * queued_s)
            share = 100 * worst_s * RATE / BLOCK
            results.setdefault(f"chord_{name}_worst_block_percent", []).append(share)
    return {name: float(np.median(values)) for name, values in results.items()}
