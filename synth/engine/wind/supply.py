"""The pressure in the chest, as pipes open and close.

The regulator makes good any steady demand, so only changes move the pressure. Each sets the
supply's resonances ringing. They are linear and their load is bounded, so no playing upsets them.
"""

import math

from synth.engine.access import Record, approach, compiled, pipe_at
from synth.engine.constants import WIND_TICK
from synth.engine.intrinsics import floats
from synth.engine.wind.pipework import RESONANCES

MOST_DEPARTURE = 0.3
"""From the steady pressure, as a share of it."""
STILL = 1e-4
"""A swing below this moves no pipe by a hundredth of a cent."""


@compiled
def move_pallet(engine: Record, pipe: Record, step: int) -> None:
    """Open a pipe with 1 and close it with -1. Twins are one pipe, and draw once."""
    first = pipe_at(engine.pipes, pipe.luck)
    was_open = first.twins_open > 0
    first.twins_open += step
    if was_open != (first.twins_open > 0):
        engine.supply.demand_ml_s += step * first.draw_ml_s


@compiled
def _next_pressure(supply: Record) -> float:
    # The more air is already moving, the less a further pipe disturbs it.
    load = supply.demand_ml_s / (supply.demand_ml_s + supply.size_ml_s)
    change, supply.load = load - supply.load, load
    supply.strength = approach(supply.strength, supply.strength_target, supply.smoothing)
    departure = 0.0
    for n in range(len(RESONANCES)):
        swing = (supply.swings[n] + change) * supply.turns[n]
        if supply.strength == 0 or swing.real**2 + swing.imag**2 < STILL**2:
            swing = 0j
        supply.swings[n] = swing
        departure -= supply.strength * supply.weights[n] * swing.imag
    return departure / math.sqrt(1 + (departure / MOST_DEPARTURE) ** 2)


@compiled
def breathe(engine: Record, first: int, last: int) -> None:
    """Give the pressure for the ticks that begin in these frames of the span, and their level."""
    supply = engine.supply
    if first == 0:
        engine.breathes = False
    for tick in range((first + WIND_TICK - 1) // WIND_TICK, (last + WIND_TICK - 1) // WIND_TICK):
        pressure = engine.pressure[tick] = _next_pressure(supply)
        # A pipe's amplitude goes with its flow of air, and that with the root of the pressure.
        before, supply.level = supply.level, math.sqrt(1 + pressure)
        breath, slope = floats(engine.breath, tick * WIND_TICK), (supply.level - before) / WIND_TICK
        for n in range(WIND_TICK):
            breath[n] = before + slope * n
        engine.breathes |= pressure != 0 or before != 1
