"""A room's first reflections, from the images of the organ in its walls and ceiling."""

from itertools import product

import numpy as np

from synth.engine.memory import aligned, fill
from synth.engine.rooms.records import REFLECTION
from synth.engine.tables import Rows

SOUND_M_S = 343.0
REFLECTIONS_A_SIDE = 9
KEPT_BY_A_WALL = 0.8
# As shares of the room's length, width and height. Were the listener on the axis, the two
# walls' reflections would arrive together and colour the sound.
ORGAN_SIDES = ((0.06, 0.4, 0.42), (0.06, 0.6, 0.42))
LISTENER = (0.38, 0.455, 0.12)


def early_reflections(
    size_m: tuple[float, float, float], decay_s: float, energy: float, rate: int
) -> Rows:
    """The earliest for each side of the organ, which together have `energy` of that side's.

    The case covers the wall behind the organ, and pews the floor, so neither reflects alone.
    """
    bounces = np.array([b for b in product((0, 1), range(-2, 3), (-2, 0, 1)) if any(b)])
    rows = aligned(2 * REFLECTIONS_A_SIDE, REFLECTION)
    for side, source in enumerate(np.array(ORGAN_SIDES)):
        images = bounces + np.where(bounces % 2, 1 - source, source)
        paths = (images - LISTENER) * size_m
        lengths_m = np.linalg.norm(paths, axis=1)
        late_s = (lengths_m - np.linalg.norm((source - LISTENER) * size_m)) / SOUND_M_S
        gains = KEPT_BY_A_WALL ** np.abs(bounces).sum(axis=1) / lengths_m
        gains *= 10 ** (-3 * late_s / decay_s)
        first = np.argsort(late_s, kind="stable")[:REFLECTIONS_A_SIDE]
        gains = gains[first] * np.sqrt(energy / np.sum(gains[first] ** 2))
        # As a crossed pair of microphones hears them: what comes from the side is widest.
        angles = np.pi / 4 + np.pi / 2 * (paths[:, 1] / lengths_m)[first]
        own = rows[side::2]
        fill(own, back=2 * np.maximum(np.round(late_s[first] * rate), 1) - side)
        fill(own, left=gains * np.cos(angles), right=gains * np.sin(angles))
    return rows
