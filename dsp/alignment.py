"""Finding the points of a sustained tone at which its release fits in phase.

Audio is shaped (frames, channels), and positions and periods are fractional frames.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsp import lstsq

Audio = NDArray[np.float32]
Values = NDArray[np.float64]

LOWEST_HZ = 15.0
PERIOD_STRETCH_S = 0.25
LONGEST_RUN = 256
SHORTEST_RUN_FRAMES = 128
"""Bounds a table's size where the tone is too noisy for any line to fit."""
PHASE_TOLERANCE = 0.08
"""Radians at the tone's mean frequency; costs 0.01 dB at mid-fade."""
LEVEL_TOLERANCE = 0.012
LIKENESS_TOLERANCE = 0.04


class Periodicity(NamedTuple):
    period: float
    strength: float
    """The tone's likeness to itself a period later: near 1 for a pipe, near 0 for noise."""


class SyncPoints(NamedTuple):
    positions: Values
    levels: Values
    """The sustain's RMS level there."""
    likeness: Values
    """The normalised correlation, ρ."""


class Runs(NamedTuple):
    """Stretches in which sync points are evenly spaced and the level is a straight line."""

    sync: Values
    period: Values
    length: Values
    level: Values
    level_slope: Values
    likeness: Values


def mean_frequency(audio: Audio) -> float:
    """The root-mean-square frequency, in radians a frame."""
    ratio = float(np.sum(np.diff(audio, axis=0) ** 2)) / max(float(np.sum(audio**2)), 1e-30)
    return max(2 * float(np.arcsin(min(ratio**0.5 / 2, 1))), 1e-4)


def _oversampling(audio: Audio) -> int:
    """Enough for a parabola to find the top of a correlation peak."""
    frequency = mean_frequency(audio)
    return 1 if frequency < 0.25 else 2 if frequency < 0.5 else 4


def _peaks(curve: NDArray[np.floating]) -> tuple[Values, Values]:
    middle = curve[1:-1]
    at = np.flatnonzero((middle > curve[:-2]) & (middle >= curve[2:]) & (middle > 0)) + 1
    before, top, after = (curve[at + side].astype(np.float64) for side in (-1, 0, 1))
    shift = 0.5 * (before - after) / (before - 2 * top + after)
    return at + shift, top - 0.25 * (before - after) * shift


def estimate_period(audio: Audio, rate: float) -> Periodicity:
    """The shortest lag at which a steady tone repeats as well as at any."""
    audio = audio[: int(PERIOD_STRETCH_S * rate)]
    audio = audio - audio.mean(axis=0)
    frames, finer = len(audio), _oversampling(audio)
    longest = min(int(rate / LOWEST_HZ), frames // 2)
    size = 1 << (frames + longest).bit_length()
    power = np.sum(np.abs(np.fft.rfft(audio.T, size)) ** 2, axis=0)
    products = np.fft.irfft(power, size * finer)[: longest * finer] * finer
    lags, heights = _peaks(products)
    lags /= finer
    energy = np.concatenate([[0], np.cumsum(np.sum(audio**2, axis=1), dtype=np.float64)])
    whole = np.round(lags).astype(int)
    heights /= np.sqrt(energy[frames - whole] * (energy[-1] - energy[whole])) + 1e-30
    # Ripples on the central lobe, as of a bass pipe with some hiss, are not periods.
    merits = np.where(lags * finer > np.argmax(products < 0), heights - 1.5 * lags / rate, -1)
    if not len(merits) or merits.max() <= 0:
        return Periodicity(rate / 100, 0.0)
    first = int(np.argmax(merits >= merits.max() - 0.01))
    return Periodicity(float(lags[first]), float(heights[first]))


def _boxes(frames: int, period: float) -> tuple[int, int]:
    """Two boxcars of whole periods. Their trapezoid weighs a steady tone alike at any phase."""
    periods = max(round(frames / period), 2)
    ramp = max(periods // 3, 1)
    return max(round(ramp * period), 1), max(round((periods - ramp) * period), 1)


def window_frames(frames: int, period: float) -> int:
    """The length near `frames` that `correlate` wants of a release's head."""
    return sum(_boxes(frames, period)) - 1


def _running_sum(values: NDArray[np.floating], frames: int) -> Values:
    total = np.zeros(len(values) + 1)
    np.cumsum(values, out=total[1:])
    return total[frames:] - total[:-frames]


def correlate(sustain: Audio, head: Audio, period: float) -> tuple[Values, Values, Values, int]:
    """Slide a release's `head` along `sustain`, and sum the channels.

    Gives the mean products at `finer` points a frame, the sustain's level at each frame, the
    head's level, and `finer`.
    """
    ramp, plateau = _boxes(len(head), period)
    length = ramp + plateau - 1
    steps = np.arange(length)
    weights = np.minimum(np.minimum(steps + 1, length - steps), ramp) / (ramp * plateau)
    head = np.pad(head, ((0, max(length - len(head), 0)), (0, 0)))[:length]
    finer = _oversampling(head)

    # Overlap-save, with a guard at each end of a block for the oversampling's sake.
    guard = 32
    size = max(1 << (4 * length).bit_length(), 4096)
    hop, count = size - length - 2 * guard, len(sustain) - length + 1
    planes = np.zeros((sustain.shape[1], -(-count // hop) * hop + size - hop), np.float32)
    planes[:, guard : guard + len(sustain)] = sustain.T
    spectra = np.fft.rfft(sliding_window_view(planes, size, axis=1)[:, ::hop])
    kernel = np.fft.rfft((head.T * weights * finer).astype(np.float32), size).conj()
    blocks = np.fft.irfft(np.sum(spectra * kernel[:, None], axis=0), size * finer)
    products = blocks[:, guard * finer : (guard + hop) * finer].ravel()[: count * finer]

    squares = np.sum(planes[:, guard : guard + len(sustain)] ** 2, axis=0)
    powers = _running_sum(_running_sum(squares, ramp), plateau) / (ramp * plateau)
    head_level = np.sqrt(np.sum(head**2, axis=1) @ weights)
    return products, np.sqrt(np.maximum(powers, 0)), head_level, finer


def _one_a_period(positions: Values, merits: Values, period: float) -> NDArray[np.intp]:
    """The peaks that no rival within three quarters of a period beats."""
    quarters = (positions * (4 / period)).astype(int)
    firsts = np.flatnonzero(np.diff(quarters, prepend=-1))
    best = np.repeat(np.maximum.reduceat(merits, firsts), np.diff(firsts, append=len(merits)))
    chosen = np.flatnonzero(merits == best)
    positions, merits = positions[chosen], merits[chosen]
    wins = np.ones(len(chosen), bool)
    for apart in (1, 2, 3):
        near = positions[apart:] - positions[:-apart] < 0.75 * period
        later_wins = merits[apart:] > merits[:-apart]
        wins[:-apart] &= ~(near & later_wins)
        wins[apart:] &= ~(near & ~later_wins)
    return chosen[wins]


def find_sync_points(sustain: Audio, head: Audio, period: float) -> SyncPoints:
    """Where `head` fits `sustain`, once in each period however the pitch wanders."""
    products, levels, head_level, finer = correlate(sustain, head, period)
    positions, heights = _peaks(products)
    positions /= finer
    if not len(positions):
        return SyncPoints(positions, positions, positions)
    likeness = heights / (levels[positions.astype(int)] * head_level + 1e-12)
    chosen = _one_a_period(positions, likeness, period)
    positions = positions[chosen]
    # The window that is centred on a point tells the level reached there.
    reached = levels[np.maximum(positions.astype(int) - len(head) // 2, 0)]
    return SyncPoints(positions, reached, np.minimum(likeness[chosen], 1))


def fit_runs(points: SyncPoints, period: float, frequency: float) -> Runs:
    """Cover the points with as few least-squares lines as keep their phase, level and likeness.

    `frequency` is the tone's `mean_frequency`: the brighter it is, the more a slip costs.
    """
    count = len(points.positions)
    typical_level = float(np.median(points.levels))
    shortest = 1 << max(int(np.ceil(np.log2(SHORTEST_RUN_FRAMES / period))), 0)
    open_points = np.ones(count, bool)
    found = []
    size = LONGEST_RUN
    while size >= max(shortest, 2):
        firsts = np.flatnonzero(open_points[: max(count - size + 1, 0) : size]) * size
        if len(firsts):
            members = firsts + np.arange(size)[:, None]
            design = np.stack([np.ones(size), np.arange(size)], axis=1)
            values = np.hstack([points.positions[members], points.levels[members]])
            lines = lstsq(design, values)
            slip, level_error = np.abs(design @ lines - values).max(axis=0).reshape(2, -1)
            (sync, level), (spacing, growth) = lines.reshape(2, 2, -1)
            likeness = points.likeness[members]
            fits = (slip * frequency < PHASE_TOLERANCE) & (np.abs(spacing / period - 1) < 0.04)
            fits &= level_error < LEVEL_TOLERANCE * typical_level
            fits &= np.ptp(likeness, axis=0) < LIKENESS_TOLERANCE
            rows = [sync, spacing, spacing * size, level, growth / spacing, likeness.mean(axis=0)]
            found.append(np.array(rows)[:, fits])
            open_points[members[:, fits]] = False
        size //= 2

    alone = np.flatnonzero(open_points[::shortest]) * shortest
    flat = np.zeros(len(alone))
    positions, levels, likeness = (column[alone] for column in points)
    found.append(np.array([positions, flat + period, flat, levels, flat, likeness]))
    table = np.hstack(found)
    return Runs(*table[:, np.argsort(table[0])])
