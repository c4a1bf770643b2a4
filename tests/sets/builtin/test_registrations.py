"""The presets, the pistons and the demo all fit the organ."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from synth.bench.pipe_features import decibels
from synth.organ.names import fold
from synth.preset.file import read_preset
from synth.sets.builtin import demo
from synth.sets.builtin.stoplist import PISTONS
from tests.sets.builtin.measuring import ORGAN, STOPS, source_of

PRESETS = {path.stem: path for path in sorted(Path(__file__).parents[3].glob("presets/*.toml"))}
NAMES = [control.name for control in ORGAN.controls if control.logic == "input"]
DIVISIONS = {division.name: index for index, division in enumerate(ORGAN.divisions)}


def speaking(drawn, division, key):
    assert set(drawn) <= set(NAMES)
    pressed = [(DIVISIONS[division], key)]
    pressed += [
        (coupler.destination, key + coupler.shift)
        for coupler in ORGAN.couplers
        if NAMES[coupler.control] in drawn and coupler.source == DIVISIONS[division]
    ]
    stops = [stop for name, stop in STOPS.items() if name in drawn]
    return {
        pipe
        for where, note in pressed
        for stop in stops
        if stop.division == where
        for pipe in stop.pipes.get(note, ())
    }


def drawn_by(name):
    preset = read_preset(PRESETS[name])
    return preset.stops + preset.couplers


def test_names_stay_distinct_however_they_are_typed():
    assert len({fold(name) for name in NAMES}) == len(NAMES)
    assert all(name.isascii() for name in NAMES)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_leaves_no_keyboard_silent(name):
    assert all(speaking(drawn_by(name), division, 60) for division in DIVISIONS)


def test_the_default_registration_and_the_pistons_leave_no_keyboard_silent():
    for drawn in (ORGAN.registration, *PISTONS):
        assert all(speaking(drawn, division, 60) for division in DIVISIONS)


def test_each_piston_is_louder_than_the_last():
    def power(piston):
        drawn = [NAMES[control] for control, on in piston.sets.items() if on]
        pipes = [ORGAN.pipes[index] for index in speaking(drawn, "Great", 60)]
        return sum(pipe.gain**2 * 10 ** (source_of(pipe).rms_dbfs / 10) for pipe in pipes)

    assert [piston.name for piston in ORGAN.pistons] == list("12345678")
    assert all(power(soft) < power(loud) for soft, loud in pairwise(ORGAN.pistons))


@pytest.mark.slow
def test_ten_notes_on_the_plenum_peak_near_minus_6_dbfs():
    chord = [("Pedal", 36), ("Pedal", 48)]
    chord += [("Great", key) for key in (48, 55, 60, 64, 67, 72, 76, 79)]
    drawn = drawn_by("plenum")
    mix = np.zeros((48_000, 2))
    for index in set().union(*(speaking(drawn, *note) for note in chord)):
        pipe = ORGAN.pipes[index]
        sample = source_of(pipe).read()
        second = signal.resample(sample.audio[: sample.rate], len(mix))
        mix += second * pipe.gain * np.sqrt([1 - pipe.pan, 1 + pipe.pan])
    assert decibels(np.max(mix**2)) + ORGAN.gain_db == pytest.approx(-6, abs=2)


def test_every_note_of_the_demo_sounds_and_stops_change_only_in_silence():
    drawn, now_s, silent_from_s, lifted_s = (), 0.0, 0.0, {}
    for event in demo.score():
        assert event[0] >= now_s
        now_s = event[0]
        if isinstance(event, demo.Registration):
            assert now_s >= silent_from_s
            drawn = event.stops
        else:
            assert speaking(drawn, event.division, event.key)
            assert event.length_s > 0.05
            assert now_s > lifted_s.get((event.division, event.key), 0)
            lifted_s[event.division, event.key] = now_s + event.length_s
            silent_from_s = max(lifted_s.values())
    assert 45 <= silent_from_s <= 75


def test_the_demo_changes_registration_and_ends_in_g_major():
    events = demo.score()
    assert len({event.stops for event in events if isinstance(event, demo.Registration)}) >= 4
    assert sorted(note.key for note in events[-4:]) == [43, 59, 62, 67]
