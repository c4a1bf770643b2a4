"""What would give the built-in organ away when it is played."""

import pytest

from synth import Synth
from synth.bench import realism


@pytest.mark.parametrize(("stop", "key"), realism.TRIED)
@pytest.mark.slow
def test_no_note_begins_as_the_last_did(stop, key):
    assert realism.attack_likeness(stop, key) < 0.8


def test_a_pipe_that_still_sounds_speaks_sooner():
    rested, sounding = (realism.speech_ms("Principal 8'", 48, rest_s) for rest_s in (1, 0.05))
    assert sounding < 0.75 * rested


def test_the_breath_of_a_held_note_does_not_repeat():
    assert realism.breath_likeness("Principal 8'", 48) < 0.6


def test_full_organ_is_as_bright_as_a_recorded_one_and_stays_below_the_limiter():
    octaves_db, peak_db = realism.full_organ(Synth(preset="tutti"), "Great")
    assert octaves_db == pytest.approx([-17, -34], abs=5)
    assert peak_db < -2


def test_the_subbass_keeps_its_place_in_the_church():
    assert realism.sideways_db("Subbass 16'", range(36, 48)) < 6
