"""The built-in organ's tremulant and box."""

import numpy as np
import pytest
from scipy import signal

from synth.bench.wind import follow_partial
from tests.listening import RATE, between, decibels, mono, rms_db
from tests.playing import control, on, play, raw_organ

HZ = 440


def held(stop, seconds, *events, block=None, more=("Tremulant",)):
    organ = raw_organ(None, stops=[stop, *more], midi={"channels": {"1": "Swell"}})
    return play(organ, seconds, *events, on(69), block=block)


def course(audio, partial):
    cents, amplitudes = follow_partial(mono(audio), partial * HZ, RATE)
    return between(cents, 1, 3.9), between(decibels(amplitudes), 1, 3.9)


def test_the_wind_falls_faster_than_it_recovers_and_no_two_beats_are_alike():
    _, level = course(held("Oboe 8'", 4), 3)
    assert np.mean(np.diff(level[::240]) < 0) == pytest.approx(0.36, abs=0.06)
    troughs, _ = signal.find_peaks(-level, distance=RATE // 8, prominence=2)
    assert RATE / np.diff(troughs).mean() == pytest.approx(5.4, abs=0.1)
    assert 0.005 < np.diff(troughs).std() / np.diff(troughs).mean() < 0.05


def test_a_flute_bends_and_a_reed_does_not_and_the_colour_of_both_moves():
    swings_cents = []
    for stop in ("Gedackt 8'", "Oboe 8'"):
        audio = held(stop, 4)
        (cents, low), (_, high) = course(audio, 1), course(audio, 3)
        swings_cents.append(cents.std())
        assert np.polyfit(low, high, 1)[0] > 1.2
    assert swings_cents[0] > 2.5 * swings_cents[1]


def test_the_tremulant_beats_alike_at_any_block_size():
    second_key = (0.61, on(40))
    whole = held("Gamba 8'", 1.5, second_key)
    assert np.array_equal(whole, held("Gamba 8'", 1.5, second_key, block=77))


def test_the_closed_box_takes_16_db_and_far_more_of_the_treble():
    wide, shut = (held("Oboe 8'", 1, control(11, value), more=()) for value in (127, 0))
    for band, least_db in (((50, 600), 16), ((3000, 8000), 22)):
        sections = signal.butter(4, band, "bandpass", fs=RATE, output="sos")
        levels = [rms_db(signal.sosfilt(sections, mono(audio))) for audio in (wide, shut)]
        assert least_db < levels[0] - levels[1] < least_db + 5
