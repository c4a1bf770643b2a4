"""The action and the blower, as they are heard."""

import numpy as np
import pytest
import soundfile

from synth import Synth
from tests.listening import RATE, rms_db
from tests.playing import control, off, on, play, program, windchest, write_midi

NOISES = ("Key noise", "Stop noise", "Blower noise")


@pytest.fixture(scope="module")
def built_in():
    return Synth()


@pytest.fixture
def hearing(built_in):
    def only(*noises, stops=()):
        levels = {noise: 0 if noise in noises else "off" for noise in NOISES}
        built_in.set_state({"stops": list(stops), "reverb": "off", "perspectives": levels})
        built_in.reset()
        play(built_in, 0.3)  # The levels glide.
        return built_in

    return only


def loudest_db(audio):
    return max(rms_db(audio[at : at + RATE // 20]) for at in range(0, len(audio), RATE // 100))


@pytest.fixture
def principal_db(hearing):
    return rms_db(play(hearing(stops=["Principal 8'"]), 1, on())[RATE // 2 :])


def test_a_key_knocks_quietly_going_down_and_coming_up_and_not_twice_alike(hearing, principal_db):
    organ = hearing("Key noise")
    strokes = [play(organ, 0.5, message) for message in (on(), off()) * 4]
    for stroke in strokes:
        assert -34 < loudest_db(stroke) - principal_db < -26
        assert not stroke[round(0.4 * RATE) :].any()
    likeness = np.corrcoef([stroke[:, 0] for stroke in strokes[::2]])
    assert likeness.min() < 0.8


def test_a_stop_knocks_when_it_is_drawn_and_when_it_is_retired(hearing, principal_db):
    organ = hearing("Stop noise")
    for stops in (["Oboe 8'"], []):
        organ.set_state({"stops": stops})
        assert -25 < loudest_db(play(organ, 0.5)) - principal_db < -19


def test_a_piston_that_moves_most_stops_is_still_softer_than_one_pipe(hearing, principal_db):
    assert -18 < loudest_db(play(hearing("Stop noise"), 0.5, program(7))) - principal_db < -8


def test_the_blower_is_faint_and_steady_and_counts_as_no_voice(hearing, principal_db):
    organ = hearing("Blower noise")
    heard = play(organ, 16, on())[2 * RATE :]
    levels = np.array([rms_db(second) for second in np.split(heard, 14)]) - principal_db
    assert np.abs(levels + 38).max() < 1.5
    treble = np.diff(heard, 4, axis=0)
    assert np.abs(treble).max() < 6 * treble.std()  # So the seam has no click.
    assert organ.active_voices == 0


def test_the_organ_is_silent_until_it_is_played_and_some_time_after(hearing):
    organ = hearing(*NOISES, stops=["Principal 8'", "Subbass 16'"])
    organ.reset()
    assert not play(organ, 1).any()
    heard = play(organ, 7, on(), (0.5, off()))
    assert heard[5 * RATE : 6 * RATE].any() and not heard[round(6.3 * RATE) :].any()
    organ.reset()
    play(organ, 1)
    assert np.array_equal(play(organ, 7, on(), (0.5, off()), block=1000), heard)


def test_a_panic_stops_the_blower_and_moves_no_stop(hearing):
    organ = hearing(*NOISES, stops=["Principal 8'"])
    play(organ, 0.5, on())
    organ._instrument.console.panic()
    assert not play(organ, 0.5, control(1, 0))[RATE // 10 :].any()


@pytest.mark.parametrize("raw", [False, True])
def test_noises_that_are_off_or_raw_leave_digital_silence(hearing, raw):
    organ = Synth(raw=True) if raw else hearing()
    organ.set_state({"stops": []})
    assert not play(organ, 1, on(), (0.2, off()), (0.4, program(7))).any()


def test_the_noises_add_nothing_to_a_registration(built_in):
    built_in.set_state({"stops": ["Oboe 8'"], "couplers": [], "perspectives": {}})
    assert built_in.get_state()["stops"] == ["Oboe 8'"]


@pytest.mark.slow
def test_a_render_has_the_blower_in_its_rests_and_ends_in_silence(tmp_path):
    piece = write_midi(tmp_path / "piece.mid", [(0, 0.2, 60), (3, 0.2, 62)])
    windchest("render", piece, "-o", tmp_path / "out.wav", "--reverb", "off", "--bits", "32")
    heard = soundfile.read(tmp_path / "out.wav")[0]
    assert -78 < rms_db(heard[2 * RATE : 3 * RATE]) < -71
    assert len(heard) < 4.5 * RATE and not heard[-100:].any()
