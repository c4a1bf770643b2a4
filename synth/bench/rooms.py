"""What the rooms cost, and how evenly the convolution spreads its work."""

import time

import numpy as np

from synth.bench.organs import generated_pipe, organ_of
from synth.console.stoplist import Stoplist
from synth.engine.rooms.building import ACOUSTICS, algorithmic_room, measured_room
from synth.engine.rooms.records import LONG
from synth.instrument.instrument import Instrument
from synth.preset.model import Preset

RATE, BLOCK = 48000, 128
CYCLES = 200


def measure() -> dict[str, float]:
    """In percent of a block's period, for each place in the convolution's cycle of blocks."""
    organ = organ_of([generated_pipe(262, 1, 16)], 1, range(60, 61), releases=False)
    instrument = Instrument(Stoplist(organ), Preset(), rate=RATE)
    response = np.random.default_rng(0).normal(0, 1e-3, (15 * RATE, 2))
    rooms = {
        "cathedral": algorithmic_room(ACOUSTICS["cathedral"], RATE),
        "convolution_of_15_s": measured_room(response, RATE),
    }
    out, figures = np.zeros((BLOCK, 2), np.float32), {}
    for name, room in rooms.items():
        instrument.restart()
        instrument.engine.set_room(0, room, 1)
        instrument.mapping.receive((0x90, 60, 100))
        instrument.follow(0)
        spent_s = np.zeros((CYCLES, LONG // BLOCK))
        for place in np.ndindex(spent_s.shape):
            began_s = time.perf_counter()
            instrument.engine.render(out)
            spent_s[place] = time.perf_counter() - began_s
        loads = 100 * np.median(spent_s, axis=0) * RATE / BLOCK
        figures[f"{name}_mean_load_percent"] = float(loads.mean())
        figures[f"{name}_heaviest_block_percent"] = float(loads.max())
    return figures
