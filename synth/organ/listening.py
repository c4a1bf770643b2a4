"""What a stop's pipes measure: their pitch, their kind of tone and their loudness.

A few pipes of a stop are read from their files, so this is for the stops that need it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import log2, log10
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.errors import WindchestError
from synth.organ.model import Organ, Pipe, Stop
from synth.organ.stopnames import at_pitch, engraved, guess_timbre
from synth.organ.timbres import TRAITS, Timbre

_STEADY_S = 0.6
_HARMONICS = np.arange(1, 41)
_FOOTAGES = (2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 64, 96, 128)
"""The pitches at which stops are built, each as 64 over its length."""
_NEAR_FOOTAGE = 1.5
"""In semitones: it allows for an organ at 415 or 466 Hz."""
# Every pipe is plainer the higher it is, so richness is taken against a principal of its pitch.
_PRINCIPAL_OCTAVES = np.log2([130, 262, 523, 1046, 2093, 4186])
_PRINCIPAL_OVERTONES = (1.6, 1.3, 1.05, 0.7, 0.4, 0.25)
_BY_RICHNESS: tuple[tuple[float, Timbre], ...] = (
    (2.9, "trumpet"),
    (2.0, "oboe"),
    (1.25, "string"),
    (0.7, "principal"),
)
_STOPPED_EVEN_SHARE = 10 ** (-22 / 10)
"""A stopped pipe has hardly any even harmonics."""


class Tone(NamedTuple):
    timbre: Timbre
    feet: Fraction | None
    """None for a mixture."""


class _Recording(NamedTuple):
    """The steady part of a pipe."""

    channels: NDArray[np.float64]
    rate: int

    def spectrum(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Give frequencies, and the power at each. They add up to the mean square."""
        window = np.hanning(self.channels.shape[1])
        power = (np.abs(np.fft.rfft(self.channels * window)) ** 2).mean(axis=0)
        hz = np.linspace(0, self.rate / len(window) * (len(power) - 1), len(power))
        return hz, power * 2 / (len(window) * (window**2).sum())


class _Heard(NamedTuple):
    footage: int
    richness: float
    even_share: float
    is_chorus: bool


def _recording(pipe: Pipe) -> _Recording | None:
    attack = pipe.sound.attacks[0]
    try:
        sample = attack.source.read()
    except WindchestError:  # Loading the organ says what is missing.
        return None
    frames, length = len(sample.audio), round(_STEADY_S * sample.rate)
    loops = attack.loops or sample.loops
    start = max(0, min(loops[0].start if loops else frames // 4, frames - length))
    channels = sample.audio[start : start + length].T.astype(np.float64)
    if channels.shape[1] < length // 8 or not np.ptp(channels):
        return None
    return _Recording(channels - channels.mean(axis=1, keepdims=True), sample.rate)


def _ranks(organ: Organ, stop: Stop, key: int) -> list[Pipe]:
    """The pipes that a key opens, as heard from one place."""
    pipes = [organ.pipes[index] for index in stop.pipes[key]]
    places = [organ.windchests[pipe.windchest].perspectives for pipe in pipes]
    return [pipe for pipe, place in zip(pipes, places, strict=True) if place == min(places)]


def _nearest_keys(stop: Stop, wanted: Iterable[int]) -> list[int]:
    keys = [key for key, pipes in stop.pipes.items() if pipes]
    return sorted({min(keys, key=lambda key: abs(key - one)) for one in wanted if keys})


def _hear(pipe: Pipe, key: int) -> _Heard | None:
    from dsp.harmonic_series import guess_series

    if not (recording := _recording(pipe)) or not (series := guess_series(*recording)):
        return None
    note = 69 + 12 * log2(series.hz / 440) if pipe.original_note is None else pipe.original_note
    interval = note + pipe.original_cents / 100 - key
    error, footage = min((abs(12 * log2(own / 8) - interval), own) for own in _FOOTAGES)
    if error > _NEAR_FOOTAGE:
        return None
    hz, power = recording.spectrum()
    numbers = np.rint(hz / series.hz).astype(int)
    is_near = np.abs(hz / series.hz - numbers) < 0.15
    shares = np.bincount(numbers[is_near], power[is_near], _HARMONICS[-1] + 1)[_HARMONICS]
    shares = shares / shares.sum()
    overtones = float(np.average(_HARMONICS, weights=np.sqrt(shares))) - 1
    usual = float(np.interp(log2(series.hz), _PRINCIPAL_OCTAVES, _PRINCIPAL_OVERTONES))
    # Ranks in octaves and fifths, recorded as one, imply a fundamental that none of them sounds.
    is_chorus = shares[0] < 0.003 and shares[[4, 6]].sum() < 0.01
    return _Heard(footage, overtones / usual, float(shares[[1, 3]].sum()), bool(is_chorus))


def tone_of(organ: Organ, stop: Stop) -> Tone | None:
    """Measure a stop. None if its pipes are missing, or agree on no pitch."""
    # Timbres differ most in the tenor, where the overtones are still well within hearing.
    lowest = max(min(stop.pipes, default=0), 43)
    keys = _nearest_keys(stop, range(lowest + 2, lowest + 23, 5))
    ranks = {key: _ranks(organ, stop, key) for key in keys}
    if not keys or any(pipes[0].sound.percussive for pipes in ranks.values()):
        return None
    heard = [own for key in keys if (own := _hear(ranks[key][0], key))]
    if 2 * len(heard) <= len(keys):
        return None
    footages = [own.footage for own in heard]
    footage = sorted(footages)[len(heard) // 2]
    middle = keys[len(keys) // 2]
    others = (_hear(pipe, middle) for pipe in ranks[middle][:4] if len(ranks[middle]) > 1)
    breaks_back = footages == sorted(footages, reverse=True) and footages[0] > footages[-1] >= 16
    is_compound = len({own.footage for own in others if own}) > 1
    if is_compound or breaks_back or median(own.is_chorus for own in heard):
        return Tone("mixture", None)
    if 2 * footages.count(footage) <= len(keys):
        return None
    richness = median(own.richness for own in heard)
    is_stopped = median(own.even_share for own in heard) < _STOPPED_EVEN_SHARE
    timbre: Timbre = "stopped flute" if is_stopped else "open flute"
    if not is_stopped or richness > _BY_RICHNESS[1][0]:  # A Quintadena is rich, and no principal.
        timbre = next((own for least, own in _BY_RICHNESS if richness > least), timbre)
    feet = Fraction(64, footage)
    return Tone(at_pitch(timbre, feet), feet)


def _audibility(hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The A-weighting, as a factor on power."""
    squared = hz**2
    poles = (squared + 20.6**2) ** 2 * (squared + 107.7**2) * (squared + 737.9**2)
    return np.asarray(1.585 * (12194**2 * squared**2 / (squared + 12194**2)) ** 2 / poles)


def loudness_db(organ: Organ, stop: Stop, keys: Sequence[int]) -> float | None:
    """Measure how loud a stop is to the ear, near these keys. None if its pipes are missing."""
    powers = []
    for key in _nearest_keys(stop, keys):
        powers.append(0.0)
        for pipe in _ranks(organ, stop, key):
            if not (recording := _recording(pipe)):
                return None
            hz, power = recording.spectrum()
            heard = power @ _audibility(hz * 2 ** (pipe.original_cents / 1200))
            powers[-1] += float(heard) * pipe.gain**2
    return 10 * log10(sum(powers) / len(powers)) if any(powers) else None


def with_stops_classed(organ: Organ) -> Organ:
    """Let measurement give the family and pitch that a stop's name does not."""

    def classed(stop: Stop) -> Stop:
        is_known = stop.family == "mixture" or (stop.family != "other" and stop.feet)
        if (
            is_known
            or stop.noise
            or guess_timbre(organ.controls[stop.control].name) == "percussion"
        ):
            return stop
        if not (tone := tone_of(organ, stop)):
            return stop
        family = TRAITS[tone.timbre].family if stop.family == "other" else stop.family
        feet = engraved(tone.feet) if tone.feet else ""
        return replace(stop, family=family, feet=stop.feet or feet)

    return replace(organ, stops=tuple(map(classed, organ.stops)))
