"""Tremulants: the gains and pitches that they give each frame of a span."""

import math

from synth.engine.access import (
    Record,
    approach,
    chance,
    chest_at,
    compiled,
    f32,
    inlined,
    tremulant_at,
)
from synth.engine.constants import TICK
from synth.engine.intrinsics import floats, ints

UNEVEN_PACE, UNEVEN_DEPTH = 0.025, 0.08
"""How far one beat may stray from the mean, as a share of it."""
LOST_TO_LOAD = 0.4
"""The more air the pipes draw, the less that which a tremulant lets out matters."""


@inlined
def _is_at_rest(tremulant: Record) -> bool:
    is_set = tremulant.factor == tremulant.factor_target
    is_set &= tremulant.depth_cents == tremulant.depth_cents_target
    return bool(is_set and not (tremulant.on or tremulant.strength))


@inlined
def _pressure(phase: float) -> float:
    """The first three partials of a sawtooth, softened. It peaks at ±1, and falls in a third."""
    cosine = math.sin(phase + math.pi / 2)  # `cos` would become `sincos`, which Windows lacks.
    return math.sin(phase) * (0.84 - 0.5 * cosine + 0.28 * cosine**2)


@inlined
def _begin_beat(engine: Record, tremulant: Record) -> None:
    """The swing passes through nothing here, so its depth can change without a step."""
    tremulant.beats += 1
    seed = 0 if engine.raw else engine.seed
    pace = chance(seed, 2 * tremulant.beats) / 2**30 - 1
    depth = chance(seed, 2 * tremulant.beats + 1) / 2**30 - 1
    load = engine.supply.demand_ml_s / (engine.supply.demand_ml_s + engine.supply.size_ml_s)
    tremulant.beat_pace = 1 + UNEVEN_PACE * pace
    tremulant.beat_depth = (1 + UNEVEN_DEPTH * depth) * (1 - LOST_TO_LOAD * load)


@compiled
def shake(engine: Record, tremulant: Record, first: int, last: int) -> None:
    gains = floats(tremulant.gains, 0)
    if _is_at_rest(tremulant):
        for n in range(first, last):
            gains[n] = 1
        for tick in range((first + TICK - 1) // TICK, (last + TICK - 1) // TICK):
            tremulant.cents[tick] = 0
        return
    slope = (1 / tremulant.start_s if tremulant.on else -1 / tremulant.stop_s) / engine.rate
    turn = 2 * math.pi * tremulant.rate_hz / engine.rate
    strength, phase, factor = tremulant.strength, tremulant.phase, tremulant.factor
    for n in range(first, last):
        # It gathers speed and depth together, as a beater does.
        strength = min(max(strength + slope, 0.0), 1.0)
        factor = approach(factor, tremulant.factor_target, engine.smoothing)
        swing = 0.0
        if strength > 0:
            phase += turn * strength * tremulant.beat_pace
            if phase > math.pi:
                phase -= 2 * math.pi
                if tremulant.lets_out_wind:
                    _begin_beat(engine, tremulant)
            wave = _pressure(phase) if tremulant.lets_out_wind else math.sin(phase)
            swing = strength * factor * tremulant.beat_depth * wave
        else:
            phase = 0.0
        gains[n] = max(1 + tremulant.depth * swing, 0.0)
        if n % TICK == 0:
            tremulant.depth_cents = approach(
                tremulant.depth_cents, tremulant.depth_cents_target, engine.supply.smoothing
            )
            tremulant.cents[n // TICK] = tremulant.depth_cents * swing
    tremulant.strength, tremulant.phase, tremulant.factor = strength, phase, factor


@compiled
def bend(engine: Record, chest: Record, first: int, last: int) -> None:
    if first == 0:
        chest.wavers = False
    for tick in range((first + TICK - 1) // TICK, (last + TICK - 1) // TICK):
        cents = 0.0
        for n in range(chest.tremulant_count):
            cents += tremulant_at(engine.tremulants, ints(chest.tremulants, n)[0]).cents[tick]
        cents = min(max(cents * chest.pitch_sway, -200.0), 200.0)
        chest.pitch[tick] = 2 ** (cents / 1200)
        chest.wavers |= cents != 0


@compiled
def sway(engine: Record, chest: Record, share: float, first: int, count: int) -> None:
    """Multiply `engine.envelope` by this share of the swing of each of the chest's tremulants."""
    factors, rest = floats(engine.envelope, first), f32(1) - share
    for index in range(chest.tremulant_count):
        tremulant = tremulant_at(engine.tremulants, ints(chest.tremulants, index)[0])
        gains = floats(tremulant.gains, first)
        for n in range(0 if tremulant.sampled else count):
            factors[n] *= max(rest + share * gains[n], f32(0))


@compiled
def note_sampled_tremulants(engine: Record) -> None:
    for index in range(engine.chest_count):
        chest = chest_at(engine.chests, index)
        chest.sampled_tremulant = False
        for n in range(chest.tremulant_count):
            tremulant = tremulant_at(engine.tremulants, ints(chest.tremulants, n)[0])
            chest.sampled_tremulant |= tremulant.sampled and tremulant.on
