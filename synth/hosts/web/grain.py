"""The grain of the wood on a painted console: a grey tile that the page lays over a colour."""

import io
from functools import cache

import numpy as np
from numpy.typing import NDArray

SIDE = 1024
RINGS = 23


def _noise(random: np.random.Generator, across: float, along: float) -> NDArray[np.floating]:
    """With about this many swings each way, and a deviation of 1. It repeats without a seam."""
    down, right = np.fft.fftfreq(SIDE, 1 / SIDE)[:, None], np.fft.rfftfreq(SIDE, 1 / SIDE)
    down = down[np.abs(down[:, 0]) <= 3 * along]  # The rest of the spectrum is as good as empty.
    weights = np.exp(-((right / across) ** 2) - (down / along) ** 2)
    spectrum = np.zeros((SIDE, len(right)), np.complex64)
    phases = np.exp(2j * np.pi * random.random(weights.shape))
    spectrum[down[:, 0].astype(int)] = weights * phases
    field = np.fft.irfft2(spectrum)
    return np.asarray((field - field.mean()) / field.std())


@cache
def _upright() -> NDArray[np.uint8]:
    random = np.random.default_rng(3)
    years = RINGS * np.arange(SIDE) / SIDE + 0.9 * _noise(random, 5, 1.1)
    season = (years + 0.05 * _noise(random, 90, 5)) % 1
    late_wood = season**2 * np.minimum((1 - season) * 7, 1)  # It darkens slowly, and ends sharply.
    pores = np.maximum(_noise(random, 420, 30) - 1.2, 0) * (0.4 + late_wood)
    shade = 4 * _noise(random, 7, 1) + 4.5 * _noise(random, 260, 3) - 24 * late_wood - 20 * pores
    return np.asarray(np.clip(128 + 1.3 * (shade - shade.mean()), 0, 255), np.uint8)


@cache
def grain(*, upright: bool) -> bytes:
    """As a JPEG file."""
    from PIL import Image

    pixels = _upright() if upright else _upright().T
    Image.fromarray(pixels).save(content := io.BytesIO(), "JPEG", quality=88)
    return content.getvalue()
