"""How long the command takes to make its first sound, cold and warm."""

import tempfile
from pathlib import Path

from synth.bench.processes import cost_of, one_note
from synth.bench.quality import DEMO_PACKAGES


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        cache, render = Path(name) / "cache", one_note(Path(name))
        organs: dict[str, tuple[object, ...]] = {"built_in": ()}
        for package in sorted(DEMO_PACKAGES.glob("demo-*.orgue"))[:1]:
            organs["grandorgue_demo"] = "--organ", package
        figures: dict[str, float] = {}
        for organ, options in organs.items():  # Only the first has to compile the engine.
            cold, *warm = (cost_of(*render, *options, cache=cache).seconds for _ in range(4))
            figures |= {f"{organ}_first_start_s": cold, f"{organ}_later_start_s": sorted(warm)[1]}
    return figures
