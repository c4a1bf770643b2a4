"""How much air each pipe draws, how far its pitch gives way, and the supply that they need.

docs/reference/wind.md has the sources.
"""

import cmath
import math
import re
from unicodedata import numeric

import numpy as np
from numpy.typing import NDArray

from synth.engine.constants import WIND_TICK
from synth.engine.memory import fill
from synth.engine.tables import Rows
from synth.organ.model import Organ, Pipe, Stop

Values = NDArray[np.float64]

RESONANCES = ((3.0, 0.3, 0.2), (9.0, 0.35, 0.13))
"""Hertz, damping ratio and weight: of the reservoir on its springs, and of the air in the trunk."""
SMALLEST_SUPPLY_ML_S = 20_000
STRENGTH_SMOOTHING_S = 0.05
LOWEST_C_HZ, LOWEST_C_ML_S = 32.7, 6500
"""A 16′ C on 750 Pa."""
MEASURED_HZ, MEASURED_GIVE = 730, 0.035
"""0.6 cent for 1% of pressure, as measured on a recorder."""
REED_GIVE = 0.1
"""Of a flue's: the tongue sets a reed's pitch."""

_FEET = re.compile(r"(\d*)([¼-¾⅐-⅞]?)′")


def draw_ml_s(hz: Values) -> Values:
    """A flue's area halves in each octave."""
    return LOWEST_C_ML_S * LOWEST_C_HZ / hz


def flue_give(hz: Values) -> Values:
    """The relative change of pitch for a relative change of pressure.

    A faster jet comes early, and the pipe moves off its resonance to make up the phase. The
    stubby pipes of the treble lose most, so their resonance is broad and they move furthest.
    """
    return MEASURED_GIVE * (hz / MEASURED_HZ) ** (3 / 8)


def _engraved_harmonic(stop: Stop) -> float:
    whole, fraction = match.groups() if (match := _FEET.fullmatch(stop.feet)) else ("", "")
    feet = float(whole or 0) + (numeric(fraction) if fraction else 0)
    return 64 / (feet or (2 if stop.family == "mixture" else 8))


def _note(pipe: Pipe, key: int, engraved: float) -> float:
    """Many sets leave every pipe at the harmonic of 8′, so there the knob knows better."""
    if pipe.harmonic and pipe.harmonic != 8:
        return pipe.key + 12 * math.log2(pipe.harmonic / 8)
    return key + 12 * math.log2(engraved / 8)


def put_on_wind(pipes: Rows, organ: Organ) -> None:
    """Fill in the pipes' records. Noises, effects and percussion take no wind."""
    notes, reeds = np.full(len(pipes), np.nan), np.zeros(len(pipes), bool)
    for stop in reversed([stop for stop in organ.stops if not stop.noise]):
        engraved = _engraved_harmonic(stop)
        for key, own in stop.pipes.items():
            for index in own:
                if not organ.pipes[index].sound.percussive:
                    notes[index] = _note(organ.pipes[index], key, engraved)
                    reeds[index] |= stop.family == "reed"
    winded = ~np.isnan(notes)
    hz = 440 * 2 ** ((np.clip(np.nan_to_num(notes), 12, 127) - 69) / 12)
    give = flue_give(hz) * np.where(reeds, REED_GIVE, 1)
    fill(pipes, winded=winded, give=give * winded, draw_ml_s=np.round(draw_ml_s(hz)) * winded)


def build_supply(supply: np.void, pipes: Rows, rate: float) -> None:
    """A builder sizes the wind to the organ, though not for all of its pipes at once."""
    distinct = pipes["luck"] == np.arange(len(pipes))
    total_ml_s = pipes["draw_ml_s"][distinct].sum(dtype=np.float64)
    fill(supply, size_ml_s=max(math.sqrt(1000 * total_ml_s), SMALLEST_SUPPLY_ML_S))
    tick_s = WIND_TICK / rate
    fill(supply, smoothing=1 - math.exp(-tick_s / STRENGTH_SMOOTHING_S), level=1)
    for n, (hz, damping, weight) in enumerate(RESONANCES):
        pole = 2 * math.pi * hz * complex(-damping, math.sqrt(1 - damping**2))
        supply["turns"][n], supply["weights"][n] = cmath.exp(pole * tick_s), weight
