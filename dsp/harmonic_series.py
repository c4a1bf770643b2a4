"""Which harmonic series a sound holds: the octave of a pitch, before its cents."""

from typing import NamedTuple

import numpy as np

from dsp.bands import band_edges, band_medians

_LOWEST_HZ = 14.0
_HIGHEST_SHARE_OF_RATE = 0.47
# Noise alone passes this multiple of its median power in one bin of 2**30.
_PROMINENCE = 30.0
_WEAKEST_PARTIAL = 1e-6
_MOST_PEAKS = 60
_MOST_FITTED = 8
_HIGHEST_LEADING_HARMONIC = 32
# A peak weighs the fourth root of its power. Each step down to a lower fundamental must explain
# this much more: a partial 46 dB below the strongest is just enough for the octave below.
_COST_OF_A_STEP = 0.07
# With fewer periods than this, the spectrum's peaks run together.
_RESOLVED_PERIODS = 12


class Series(NamedTuple):
    hz: float
    harmonics: np.ndarray
    """The numbers of the strongest harmonics; the fundamental is 1."""
    prominence: float
    """The strongest one's power over that of the noise around it."""


def guess_series(channels: np.ndarray, rate: float) -> Series | None:
    """The series in `channels` (channels, frames), which have no offset."""
    series = _from_peaks(channels, rate)
    if channels.shape[1] / rate * _LOWEST_HZ < _RESOLVED_PERIODS:
        return _from_repetition(channels, rate, series) or series
    return series


def _from_peaks(channels: np.ndarray, rate: float) -> Series | None:
    hz, power, prominence = _peaks(channels, rate)
    if not len(hz):
        return None
    weights = (power / power[0]) ** 0.25
    # The strongest peak may be the blower's, so the next two are tried as well.
    divisors = np.arange(1, _HIGHEST_LEADING_HARMONIC + 1)
    candidates = (hz[:3, None] / divisors).reshape(-1, 1)
    numbers = np.maximum(1, np.rint(hz / candidates))
    slack = np.minimum(0.0015 * hz + 0.25 * rate / channels.shape[1], 0.1 * candidates)
    matches = np.abs(hz - numbers * candidates) < slack
    by_chance = 2 * slack / candidates
    scores = (matches - by_chance) @ weights - _COST_OF_A_STEP * np.resize(divisors, len(matches))
    scores[candidates[:, 0] < _LOWEST_HZ] = -np.inf
    best = scores.argmax()
    members = np.flatnonzero(matches[best])[:_MOST_FITTED]
    harmonics = np.unique(numbers[best, members])
    return Series(float(candidates[best, 0]), harmonics, float(prominence[members[0]]))


def _peaks(channels: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The frequency, power and prominence of the peaks that stand clear, strongest first."""
    frames = channels.shape[1]
    size = _fast_length(frames)
    spectra = np.fft.rfft(channels * np.hanning(frames), size)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=0) + 1e-30
    floor = band_medians(power, band_edges(len(power), narrowest=24, share=0.2))
    inner = power[1:-1]
    bins = 1 + np.flatnonzero(
        (inner > power[:-2]) & (inner >= power[2:]) & (inner > _PROMINENCE * floor[1:-1])
    )
    bins = bins[np.argsort(-power[bins])][: 10 * _MOST_PEAKS]
    below, at, above = np.log([power[bins - 1], power[bins], power[bins + 1]])
    hz = (bins + 0.5 * (above - below) / (2 * at - below - above + 1e-30)) * rate / size
    # Beside a stronger peak, a peak is its sideband: unsteady wind, or the window's own ripple.
    reach = np.maximum(0.025 * hz, 3.5 * rate / frames)
    overshadowed = np.tril(np.abs(hz[:, None] - hz) < reach[:, None], -1).any(axis=1)
    kept = ~overshadowed & (hz >= _LOWEST_HZ) & (hz < _HIGHEST_SHARE_OF_RATE * rate)
    kept &= power[bins] > _WEAKEST_PARTIAL * power.max()
    bins, hz = bins[kept][:_MOST_PEAKS], hz[kept][:_MOST_PEAKS]
    return hz, power[bins], power[bins] / floor[bins]


def _from_repetition(channels: np.ndarray, rate: float, rival: Series | None) -> Series | None:
    """A period too long for the spectrum to show, if it fits clearly better than `rival`'s."""
    frames = channels.shape[1]
    longest = int(min(0.66 * frames, rate / _LOWEST_HZ))
    mismatch = _mismatch_by_lag(channels, longest + 2)
    inner = mismatch[1:-1]
    # A dip counts only once the sound has been unlike itself: rumble is alike at every short lag.
    has_left = np.maximum.accumulate(inner) > 0.8
    dips = 1 + np.flatnonzero(has_left & (inner < mismatch[:-2]) & (inner <= mismatch[2:]))
    if not len(dips):
        return None
    below, at, above = mismatch[dips - 1], mismatch[dips], mismatch[dips + 1]
    shifts = 0.5 * (below - above) / (below + above - 2 * at)
    depths = np.maximum(0, at - 0.25 * (below - above) * shifts)
    first = np.argmax(depths <= 1.3 * depths.min() + 2e-4)
    period = dips[first] + shifts[first]
    if frames / period > _RESOLVED_PERIODS or depths[first] > min(0.15, 0.012 * frames / period):
        return None
    if rival and rate / rival.hz < longest:
        rival_depth = mismatch[round(rate / rival.hz)]
        if frames / rate * rival.hz > 2 * _RESOLVED_PERIODS and rival_depth < 0.2:
            return None
    whole = channels[:, : round(period)]
    power = (np.abs(np.fft.rfft(whole)) ** 2).sum(axis=0)[1 : int(0.4 * period)]
    if not len(power):
        return None
    harmonics = 1.0 + np.sort(np.argsort(-power[:_HIGHEST_LEADING_HARMONIC])[:_MOST_FITTED])
    return Series(rate / period, harmonics, np.inf)


def _mismatch_by_lag(channels: np.ndarray, lags: int) -> np.ndarray:
    """How unlike its own delayed copy the sound is: 0 if the same, 1 if unrelated."""
    frames = channels.shape[1]
    size = _fast_length(frames + lags)
    products = np.fft.irfft((np.abs(np.fft.rfft(channels, size)) ** 2).sum(axis=0), size)[:lags]
    energy = np.concatenate([[0], np.cumsum((channels**2).sum(axis=0))])
    shared = energy[frames - np.arange(lags)] + energy[-1] - energy[:lags]
    return 1 - 2 * products / (shared + 1e-9 * energy[-1])


def _fast_length(least: int) -> int:
    """The next length for which the FFT is quick."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
