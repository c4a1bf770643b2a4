"""Measurements that treat a synthesised pipe and a recorded one alike."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from synth.organ.sample import Sample

Values = NDArray[np.float64]
SETTLED_S = 0.6
AIR_EDGES_HZ = 2500 * 2 ** ((np.arange(8) - 0.5) / 3)
"""Of the thirds of an octave from 2.5 to 10 kHz."""


def decibels(power: Values | float) -> Values:
    return np.asarray(10 * np.log10(power + 1e-20))


def power_spectrum(audio: NDArray[np.floating], rate: int) -> tuple[Values, Values]:
    """Each bin's frequency, and its share of the power of all the channels."""
    window = np.kaiser(len(audio), 13)[:, None]
    power = np.sum(np.abs(np.fft.rfft(audio * window, axis=0)) ** 2, axis=1)
    return np.arange(len(power), dtype=np.float64) * (rate / len(audio)), power / power.sum()


class Measured:
    """A looped sample whose pitch is within 4% of `note`, or of the one that it states."""

    def __init__(self, sample: Sample, note: float | None = None) -> None:
        self.sample = sample
        end = max(loop.end for loop in sample.loops)
        self.sustain = slice(min(round(SETTLED_S * sample.rate), end // 2), end)
        self.bins_hz, power = power_spectrum(sample.audio[self.sustain], sample.rate)
        near = np.abs(self.bins_hz / (440 * 2 ** (((note or sample.note or 69) - 69) / 12)) - 1)
        self.hz = float(np.average(self.bins_hz[near < 0.04], weights=power[near < 0.04] ** 2))
        self.ratio = self.bins_hz / self.hz
        self.power = power / power[self.ratio > 0.5].sum()

    def level_db(self) -> float:
        return float(decibels(float(np.mean(self.sample.audio[self.sustain] ** 2))))

    def partials_db(self, count: int) -> Values:
        near = (np.abs(self.ratio - number) < 0.1 for number in range(1, count + 1))
        return decibels(np.array([self.power[bins].sum() for bins in near]))

    def centroid(self) -> float:
        """In multiples of the fundamental."""
        heard = self.ratio > 0.5
        return float(np.average(self.ratio[heard], weights=self.power[heard]))

    def noise_db(self) -> float:
        """Between the first five partials, scaled to a band one fundamental wide."""
        between = (np.abs(self.ratio % 1 - 0.5) < 0.25) & (self.ratio > 1) & (self.ratio < 5)
        return float(decibels(self.power[between].sum() / 2))

    @cached_property
    def _air(self) -> Values:
        """The noise in each third of an octave. A median passes over the partials."""
        bins = np.ceil(AIR_EDGES_HZ / self.bins_hz[1]).astype(int)
        bands = np.split(np.pad(self.power, (0, bins[-1])), bins)[1:-1]
        return np.array([np.median(band) * len(band) for band in bands])

    def air_db(self) -> float:
        return float(decibels(self._air.sum()))

    def air_fall_db(self) -> float:
        """The steepest, from one third of an octave to the next."""
        return float(-np.diff(decibels(self._air)).min())

    def partial(self, number: float) -> NDArray[np.complex128]:
        """One partial's complex amplitude at each frame, in each channel."""
        audio, rate = self.sample.audio, self.sample.rate
        turns = np.arange(len(audio))[:, None] * (number * self.hz / rate)
        window = np.hanning(round(4 * rate / self.hz) + 1)[:-1]
        size = 1 << (len(audio) + len(window)).bit_length()
        spectra = np.fft.fft(audio * np.exp(-2j * np.pi * turns), size, axis=0)
        smooth = np.fft.ifft(spectra * np.fft.fft(window / window.sum(), size)[:, None], axis=0)
        return smooth[(len(window) - 1) // 2 :][: len(audio)]

    @cached_property
    def _fundamental(self) -> NDArray[np.complex128]:
        return self.partial(1)

    def envelope(self, number: float) -> Values:
        """One partial's amplitude, where 1 is its steady level."""
        level = np.linalg.norm(self._fundamental if number == 1 else self.partial(number), axis=1)
        return np.asarray(level / level[self.sustain].mean())

    def speech_ms(self, number: int = 1) -> float:
        """From the onset until a partial is within 3 dB of its level."""
        loudness = np.abs(self.sample.audio).max(axis=1)
        onset = np.argmax(loudness > 0.02 * loudness[self.sustain].max())
        return float(np.argmax(self.envelope(number) > 0.7) - onset) / self.sample.rate * 1000

    def wander_cents(self) -> float:
        """The deviation of the fundamental's pitch, read twenty times a second."""
        tone = self._fundamental[self.sustain]
        phase = np.unwrap(np.angle(tone[:, np.abs(tone).mean(axis=0).argmax()]))
        hz = np.diff(phase[:: self.sample.rate // 20]) * 20 / (2 * np.pi)
        return float(1200 * np.log2(1 + hz.std() / self.hz))
