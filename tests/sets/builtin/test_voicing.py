"""What tells a pipe from an oscillator."""

from functools import cache

import numpy as np
import pytest

from synth.bench.pipe_features import Measured, decibels
from synth.organ.sample import Loop, Sample
from tests.listening import RATE, cents, peak_hz
from tests.playing import on, play, raw_organ
from tests.sets.builtin.measuring import ORGAN, STOPS, measured, pipe_of, source_of

FLUES = [name for name, stop in STOPS.items() if stop.family != "reed"]


def level_db(stop, key):
    return measured(stop, key).level_db() + decibels(pipe_of(stop, key).gain ** 2)


@cache
def built_in():
    return raw_organ(None)


def held(stop, key, seconds, **state):
    organ = built_in()
    organ.set_state({"stops": [stop], "temperament": "original"} | state)
    organ.reset()
    return play(organ, seconds, on(key))


def heard(stop, key):
    """The spectrum of a key, as rendered."""
    audio, note = held(stop, key, 3), source_of(pipe_of(stop, key)).ideal_note
    pipe = Measured(Sample(audio, RATE, loops=(Loop(0, len(audio)),), note=note))
    return pipe.hz, pipe.ratio, pipe.power


def test_the_principal_is_at_minus_24_dbfs():
    assert level_db("Principal 8'", 60) == pytest.approx(-24, abs=0.2)


def test_neighbours_differ_in_colour_and_a_little_in_loudness():
    keys = range(60, 66)
    fifths_db = [measured("Principal 8'", key).partials_db(5)[4] for key in keys]
    assert np.ptp(fifths_db) > 2
    assert 1 < np.ptp([level_db("Principal 8'", key) for key in keys]) < 5


def test_a_principal_sounds_its_octave_first_and_too_strongly():
    pipe = measured("Principal 8'", 60)
    assert pipe.speech_ms(2) < 0.6 * pipe.speech_ms(1)
    assert pipe.envelope(2)[: pipe.sample.loops[0].start].max() > 1.2


def test_big_pipes_speak_slower_than_small_ones_and_strings_slower_than_reeds():
    def speech(stop, key):
        return measured(stop, key).speech_ms()

    assert speech("Principal 8'", 36) > 2 * speech("Principal 8'", 84)
    assert speech("Gamba 8'", 60) > 2 * speech("Trumpet 8'", 60)


def test_the_principal_speaks_slowly_in_the_bass_and_unevenly():
    speech_ms = np.array([measured("Principal 8'", key).speech_ms() for key in range(36, 44)])
    assert 150 < np.median(speech_ms) < 300
    assert np.abs(np.diff(np.log2(speech_ms))).mean() > 0.2


@pytest.mark.parametrize("stop", FLUES)
def test_the_air_of_a_flue_has_no_edge(stop):
    assert measured(stop, 37).air_fall_db() < 12


@pytest.mark.parametrize(("stop", "key"), [("Trombone 16'", 36), ("Oboe 8'", 40), ("Oboe 8'", 60)])
def test_a_reeds_spectrum_has_no_edge_where_its_partials_end(stop, key):
    pipe = measured(stop, key)
    partials = np.rint(pipe.ratio).astype(int)
    powers, numbers = np.bincount(partials, pipe.power), np.arange(2000 // pipe.hz, 8000 // pipe.hz)
    levels_db = [decibels(powers[int(n) : round(n * 1.12) + 1].mean()) for n in numbers]
    assert (levels_db - np.interp(1.26 * numbers, numbers, levels_db)).max() < 20


def test_a_gedackt_chiffs_between_its_partials():
    pipe = measured("Gedackt 8'", 60)
    between = pipe.envelope(5.5)
    assert between[: pipe.sample.rate // 15].max() > 10


def test_a_stopped_pipe_lacks_its_even_partials():
    levels = measured("Gedackt 8'", 55).partials_db(4)
    assert levels[2] > max(levels[1], levels[3]) + 12


@pytest.mark.parametrize("stop", ["Principal 8'", "Gamba 8'", "Trumpet 8'", "Oboe 8'"])
def test_the_treble_has_fewer_partials_than_the_bass(stop):
    assert measured(stop, 40).centroid() > 1.3 * measured(stop, 90).centroid()


@pytest.mark.parametrize(("stop", "key"), [("Trumpet 8'", 60), ("Trombone 16'", 60)])
def test_a_reed_has_faint_partials_far_into_the_treble(stop, key):
    hz, ratio, power = heard(stop, key)
    assert -65 < decibels(power[ratio * hz > 9500].sum()) < -45


def test_a_trombone_is_strongest_well_above_its_fundamental():
    _, ratio, power = heard("Trombone 16'", 43)
    assert power[(ratio > 4.5) & (ratio < 9.5)].sum() > power[ratio < 3.5].sum()


def test_a_big_reed_rasps_in_the_colour_of_its_tone():
    def between_partials_db(key, first):
        _, ratio, power = heard("Trumpet 8'", key)
        return decibels(power[(np.abs(ratio % 1 - 0.5) < 0.25) & (ratio // 4 == first // 4)].sum())

    assert between_partials_db(40, 4) > between_partials_db(40, 24) + 15
    assert between_partials_db(40, 4) > between_partials_db(76, 4) + 10


def test_a_gedackt_breathes_sharp_of_its_odd_partials():
    _, ratio, power = heard("Gedackt 8'", 55)
    near = (np.abs(ratio - 5.5) < 0.4) & (ratio > 5.1)
    assert np.average(ratio[near], weights=power[near]) == pytest.approx(5.47, abs=0.06)


def test_upper_partials_die_first_while_the_pitch_sags():
    pipe = measured("Principal 8'", 48)
    first, fourth = (pipe.envelope(number)[pipe.sample.cue :] for number in (1, 4))
    half_gone = np.argmax(first < 0.5)
    assert fourth[half_gone] < 0.7 * first[half_gone]
    phase = np.unwrap(np.angle(pipe.partial(1)[pipe.sample.cue :, 0]))
    shift_hz = (
        (phase[2 * half_gone] - phase[half_gone]) / half_gone * pipe.sample.rate / (2 * np.pi)
    )
    assert -30 < 1200 * np.log2(1 + shift_hz / 130.8) < -10


def test_the_mixture_breaks_back_at_each_c():
    ranks = {
        key: [ORGAN.pipes[index].harmonic for index in pipes]
        for key, pipes in STOPS["Mixture IV"].pipes.items()
    }
    assert [key for key in range(37, 97) if ranks[key] != ranks[key - 1]] == [48, 60, 72, 84]
    assert all(len(set(harmonics)) == 4 for harmonics in ranks.values())
    assert max(key + 12 * np.log2(max(ranks[key]) / 8) for key in ranks) <= 120


def test_the_celeste_beats_gently_in_every_temperament():
    for key in range(36, 97):
        pipe = pipe_of("Voix Celeste 8'", key)
        assert pipe.original_cents == pipe.correction_cents
        assert 0.5 < 440 * 2 ** ((key - 69) / 12) * (2 ** (pipe.original_cents / 1200) - 1) < 6


def test_upperwork_keeps_its_own_mistuning_in_another_temperament():
    def errors_cents(temperament):
        """Of four Cs, against their mean."""
        pitches = []
        for key in (36, 48, 60, 72):
            audio = held("Fifteenth 2'", key, 3, temperament=temperament)
            pitches.append(cents(peak_hz(audio[RATE // 2 :]), 2 ** (key / 12)))
        return pitches - np.mean(pitches)

    own = errors_cents("original")
    assert np.ptp(own) > 0.7
    assert errors_cents("meantone") == pytest.approx(own, abs=0.1)
