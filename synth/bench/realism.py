"""What gives a synthesised organ away when it is played, measured on the engine's output."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.bench.pipe_features import Values, decibels, power_spectrum
from synth.bench.ranks import demo_package
from synth.instrument.facade import Synth

Audio = NDArray[np.floating]
RATE = 48000
CHORDS = (
    ((36, 48), (48, 55, 60, 64, 67, 72, 76, 79)),
    ((38, 50), (50, 57, 62, 66, 69, 74, 78, 81)),
    ((43,), (55, 59, 62, 67)),
    ((36,), (48, 55, 64, 72)),
)
"""The keys of the pedal, and of the Great."""
TRIED = (("Principal 8'", 48), ("Principal 8'", 66), ("Gedackt 8'", 60), ("Trumpet 8'", 60))


def _organ(path: Path | None = None, *, raw: bool = False, **state: Any) -> Synth:
    organ = Synth(path, sample_rate=RATE, raw=raw)
    organ.set_state(state)
    return organ


def _held(organ: Synth, keys: Iterable[tuple[str, int]], seconds: float, rest_s: float) -> Audio:
    for division, key in (keys := list(keys)):
        organ.press(division, key)
    audio = organ.process(round(seconds * RATE))
    for division, key in keys:
        organ.lift(division, key)
    organ.process(round(rest_s * RATE))
    return audio


def _alone(stop: str, key: int, *, raw: bool = True) -> tuple[Synth, list[tuple[str, int]]]:
    organ = _organ(raw=raw, stops=[stop])
    return organ, [(division.name, key) for division in organ.divisions]


def _band(audio: Audio, low_hz: float, high_hz: float) -> NDArray[np.complex128]:
    """The spectrum of the left side within a band, with room to correlate it."""
    ends = np.minimum(np.linspace(0, 20, len(audio)), 1)
    spectrum = np.fft.rfft(audio[:, 0] * ends * ends[::-1], 2 * len(audio))
    hz = np.fft.rfftfreq(2 * len(audio), 1 / RATE)
    return np.asarray(spectrum * ((hz > low_hz) & (hz < high_hz)))


def attack_likeness(stop: str, key: int) -> float:
    """The highest correlation, at any lag, of the first 0.1 s of notes in a row, 2 to 6 kHz."""
    organ, keys = _alone(stop, key)
    notes = [_band(_held(organ, keys, 0.1, 1), 2000, 6000) for _ in range(4)]
    notes = [note / np.linalg.norm(note) for note in notes]
    products = (np.fft.ifft(a * b.conj(), 8 * len(a), norm="forward") for a, b in pairwise(notes))
    return max(float(product.real.max()) for product in products)


def speech_ms(stop: str, key: int, rest_s: float) -> float:
    """Until the fundamental is for good within 3 dB of its level, after so long a rest."""
    organ, keys = _alone(stop, key)
    _held(organ, keys, 1, rest_s)
    audio, period = _held(organ, keys, 1, 0)[:, 0], RATE / 440 * 2 ** ((69 - key) / 12)
    turned = audio * np.exp(-2j * np.pi * np.arange(RATE) / period)
    level = np.abs(np.convolve(turned, np.hanning(round(2 * period)), "same"))[: RATE * 3 // 4]
    return float(np.flatnonzero(level < 0.7 * level[RATE // 2 :].mean())[-1] * 1000 / RATE)


def breath_likeness(stop: str, key: int) -> float:
    """The highest correlation of the noise between the partials with itself, up to 10 s later."""
    organ, keys = _alone(stop, key)
    audio, hz = _held(organ, keys, 17, 0)[RATE:], 440 * 2 ** ((key - 69) / 12)
    spectrum = _band(audio, hz, 6000)
    between = np.abs(np.fft.rfftfreq(2 * len(audio), hz / RATE) % 1 - 0.5) < 0.25
    products = np.abs(np.fft.ifft(np.abs(spectrum * between) ** 2, 2 * len(audio)))
    lags = np.arange(RATE // 5, 10 * RATE)
    return float(np.max(products[lags] / (1 - lags / len(audio))) / products[0])


def full_organ(organ: Synth, great: str) -> tuple[Values, float]:
    """The octaves of 4 and 8 kHz against the whole sound, and the highest peak, in decibels."""
    shares, peak = [], 0.0
    for pedal, manual in CHORDS:
        organ.reset()
        keys = [*(("Pedal", key) for key in pedal), *((great, key) for key in manual)]
        audio = _held(organ, keys, 4, 0)
        hz, power = power_spectrum(audio[RATE:], RATE)
        shares.append([power[(hz > c / 2**0.5) & (hz < c * 2**0.5)].sum() for c in (4000, 8000)])
        peak = max(peak, float(np.abs(audio).max()))
    return decibels(np.mean(shares, axis=0)), float(decibels(peak**2))


def sideways_db(stop: str, keys: Sequence[int]) -> float:
    """How far apart the notes lie that lean furthest to the left and to the right."""
    organ, leanings = _organ(stops=[stop]), []
    for key in keys:
        organ.reset()
        sides = np.mean(_held(organ, [("Pedal", key)], 2.5, 0)[RATE:] ** 2, axis=0)
        leanings.append(decibels(sides[0] / sides[1]))
    return float(np.ptp(leanings))


def measure() -> dict[str, float]:
    recorded = _organ(demo_package())
    stops = [stop.name for stop in recorded.stops]
    recorded.set_state({"stops": stops, "couplers": ["I/P", "II/P", "II/I"]})
    theirs, _ = full_organ(recorded, "First Manual")
    ours, peak_db = full_organ(Synth(preset="tutti", sample_rate=RATE), "Great")
    return {
        "two_attacks_correlation": max(attack_likeness(*pipe) for pipe in TRIED),
        "speech_after_a_long_rest_ms": speech_ms(*TRIED[0], rest_s=1),
        "speech_after_a_short_rest_ms": speech_ms(*TRIED[0], rest_s=0.05),
        "breath_correlation": max(breath_likeness(*pipe) for pipe in TRIED),
        "full_organ_at_4_khz_db": ours[0],
        "recorded_full_organ_at_4_khz_db": theirs[0],
        "full_organ_at_8_khz_db": ours[1],
        "recorded_full_organ_at_8_khz_db": theirs[1],
        "tutti_peak_dbfs": peak_db,
        "subbass_notes_from_leftmost_to_rightmost_db": sideways_db("Subbass 16'", range(36, 61)),
    }
