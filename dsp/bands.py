"""Smooth curves through a power spectrum, from bands that widen with frequency."""

from itertools import pairwise

import numpy as np


def band_edges(bins: int, *, narrowest: int, share: float) -> np.ndarray:
    """Cut `bins` into bands as wide as `share` of their frequency, and at least `narrowest`."""
    edges = [0]
    while (edge := edges[-1] + max(narrowest, int(share * edges[-1]))) <= bins - narrowest:
        edges.append(edge)
    return np.array([*edges, bins])


def band_medians(power: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The floor of a spectrum, which its peaks do not lift."""
    middles = [
        np.partition(power[low:high], (high - low) // 2)[(high - low) // 2]
        for low, high in pairwise(edges)
    ]
    return _curve(np.array(middles), edges)


def band_means(power: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return _curve(np.add.reduceat(power, edges[:-1]) / np.diff(edges), edges)


def _curve(levels: np.ndarray, edges: np.ndarray) -> np.ndarray:
    centres = (edges[:-1] + edges[1:] - 1) / 2
    return np.exp(np.interp(np.arange(edges[-1]), centres, np.log(levels + 1e-300)))
