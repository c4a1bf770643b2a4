"""Impulse responses of four channels: true stereo, or first-order ambisonics in either order."""

import re
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Layout = Literal["true stereo", "fuma", "ambix"]

DIRECT_S, EARLY_S = 0.005, 0.08
ALIKE_DB = 3.0
"""In a diffuse tail, AmbiX has each other channel 4.8 dB below its first."""
# Two supercardioids, 120° apart, hear a diffuse tail as wide and leave no hole in the middle.
_PRESSURE, _ANGLE = 0.37, np.radians(60)
_NAMED: dict[Layout, str] = {
    "true stereo": r"true[ _-]?stereo",
    "ambix": r"ambi[ _-]?x|sn3d|wyzx",
    "fuma": r"(?<![a-z])fuma(?![a-z])|wxyz|\.amb$",
}
_AMBISONIC = r"ambison|(?<![a-z])b[ _-]?format"


def layout_of(audio: NDArray[np.floating], rate: int, name: str) -> Layout:
    """Tell the layout from the file's name if that gives it, or else from the channels' levels."""
    for layout, pattern in _NAMED.items():
        if re.search(pattern, name, re.IGNORECASE):
            return layout
    energy = audio.astype(np.float64) ** 2
    total = energy.sum(axis=1)
    onset = int(np.argmax(total > total.max() / 10))
    direct = energy[onset : onset + round(DIRECT_S * rate)].sum(axis=0) + 1e-30
    tail = energy[onset + round(EARLY_S * rate) :].sum(axis=0) + 1e-30
    # Left to left mirrors right to right. The fourth of FuMa, height, lacks the direct sound.
    direct_db, tail_db = (abs(10 * np.log10(part[3] / part[0])) for part in (direct, tail))
    is_mirrored = tail_db < ALIKE_DB and direct_db < 2 * ALIKE_DB
    if is_mirrored and not re.search(_AMBISONIC, name, re.IGNORECASE):
        return "true stereo"
    # The source stands in front, which is the second channel of FuMa and the fourth of AmbiX.
    return "fuma" if direct[1] > direct[3] else "ambix"


def as_heard(audio: NDArray[np.floating], layout: Layout) -> NDArray[np.floating]:
    """Decode ambisonics to stereo. True stereo stays as it is."""
    if layout == "true stereo":
        return audio
    if layout == "fuma":
        pressure, front, left = np.sqrt(2) * audio[:, 0], audio[:, 1], audio[:, 2]
    else:
        pressure, front, left = audio[:, 0], audio[:, 3], audio[:, 1]
    middle = _PRESSURE * pressure + (1 - _PRESSURE) * np.cos(_ANGLE) * front
    side = (1 - _PRESSURE) * np.sin(_ANGLE) * left
    return np.stack([middle + side, middle - side], axis=1)
