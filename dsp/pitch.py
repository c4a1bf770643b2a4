"""A pipe's pitch: a first guess at its harmonic series, made exact by fitting the harmonics."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import audio_frames, sample_rate
from dsp.harmonic_series import Series, guess_series
from dsp.least_squares import lstsq

_LONGEST_S = 3.0
_FEWEST_FRAMES = 64
# A block is long enough to part the harmonics, and short enough to follow a wandering pipe.
_BLOCK_PERIODS = 4
_BLOCK_S = 0.02
# With its strongest partial this far above the noise, a block's phase never slips a turn.
_BLOCK_PROMINENCE = 100
_MOST_PASSES = 6
_SETTLED = 1e-5


def measure_pitch(audio: ArrayLike, rate: float) -> float | None:
    """The fundamental of a steady tone in Hz, or None for noise or silence.

    `audio` is (frames,) or (frames, channels), of which the middle 3 s count. Channels are never
    mixed, so they may be in antiphase.

    >>> t = np.arange(24000) / 48000
    >>> weak_fundamental = 0.05 * np.sin(2 * np.pi * 110 * t) + np.sin(2 * np.pi * 220 * t)
    >>> round(measure_pitch(weak_fundamental, 48000), 3)
    110.0
    """
    frames, rate = audio_frames(audio), sample_rate(rate)
    excess = max(0, len(frames) - round(_LONGEST_S * rate))
    channels = frames[excess // 2 :][: len(frames) - excess].T.copy()
    if channels.shape[1] < _FEWEST_FRAMES or not np.ptp(channels, axis=1).any():
        return None
    channels /= np.abs(channels).max()
    channels -= channels.mean(axis=1, keepdims=True)
    series = guess_series(channels, rate)
    return None if series is None else _refine(channels, rate, series)


def _refine(channels: np.ndarray, rate: float, series: Series) -> float | None:
    hz = series.hz
    # A bass pipe needs few of its frames. Averaging neighbours leaves its period as it is.
    step = max(1, int(rate / (12 * hz * max(series.harmonics))))
    if step > 1:
        count = channels.shape[1] // step
        channels = channels[:, : count * step].reshape(-1, count, step) @ np.ones(step)
        rate /= step
    cycles = channels.shape[1] / rate * hz
    wanted = max(_BLOCK_PERIODS, _BLOCK_S * hz, cycles * _BLOCK_PROMINENCE / series.prominence)
    periods = max(1, int(min(wanted, cycles * 0.6)))
    for _ in range(_MOST_PASSES):
        if periods * rate / hz > channels.shape[1] - 4:
            return None
        times, amplitudes = _fit_blocks(channels, rate / hz, periods, series.harmonics)
        error = _relative_drift(times, amplitudes, series.harmonics)
        hz *= 1 + error
        if not abs(hz / series.hz - 1) < 0.1:
            return None
        if abs(error) < _SETTLED:
            break
    return float(hz)


def _fit_blocks(
    channels: np.ndarray, period: float, periods: int, harmonics: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit the harmonics to overlapping blocks, all in one least-squares problem.

    Returns the blocks' starts in periods, and complex amplitudes (harmonics, channels, blocks),
    which stand still if `period` is right.
    """
    span = periods * period
    offsets = np.arange(math.ceil(span))
    # Over whole periods, either weighting is blind to the harmonics that are not fitted.
    if periods > 1:
        weights = np.sin(np.pi / span * offsets)
    else:
        weights = np.sqrt(np.minimum(1, span - offsets))
    room = channels.shape[1] - len(offsets)
    hop = max(1, int(min(span / 2, room / 15)))
    blocks = np.lib.stride_tricks.sliding_window_view(channels, len(offsets), axis=1)[:, ::hop]
    angles = np.outer(2 * np.pi / period * harmonics, offsets)
    model = np.vstack([np.cos(angles), -np.sin(angles)]) * weights
    fit = lstsq(model.T, (blocks * weights).reshape(-1, len(offsets)).T)
    real, imaginary = fit.reshape(2, len(harmonics), len(channels), -1)
    times = np.arange(blocks.shape[1]) * hop / period
    return times, (real + 1j * imaginary) * np.exp(-2j * np.pi * harmonics[:, None, None] * times)


def _relative_drift(times: np.ndarray, amplitudes: np.ndarray, harmonics: np.ndarray) -> float:
    """How far the pitch is off, as a fraction, from the slopes of the harmonics' phases."""
    power = (np.abs(amplitudes) ** 2).mean(axis=2)
    turns = np.unwrap(np.angle(amplitudes)) / (2 * np.pi * harmonics[:, None, None])
    tracks = turns[power >= 1e-4 * power.max()].T
    line = np.column_stack([times - times.mean(), np.ones(len(times))])
    fit = lstsq(line, tracks)
    # The straighter a track, the more it counts. One that slipped a turn must not count at all.
    trust = 1 / (((tracks - line @ fit) ** 2).mean(axis=0) + 1e-24)
    trust[trust < 0.05 * trust.max()] = 0
    return float(fit[0] @ trust / trust.sum())
