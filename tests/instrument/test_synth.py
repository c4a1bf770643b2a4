import doctest
import json

import mido
import numpy as np
import pytest

import synth
from synth import Synth, WindchestError
from synth.instrument import facade
from synth.preset.library import list_presets
from tests.listening import rms_db
from tests.playing import control, off, on, play, program


def test_the_public_surface_is_listed():
    assert synth.__all__ == ["Synth", "WindchestError", "__version__", "render"]
    assert {name for name in dir(Synth) if name[0] != "_"} == {
        *("send", "process", "reset", "get_state", "set_state", "active_voices"),
        *("divisions", "stops", "draw", "retire", "press", "lift", "close", "fitting"),
        *("sample_rate", "latency_frames", "warnings", "channels"),
    }
    assert doctest.testmod(facade) == (0, 4)


def test_process_gives_float32_stereo_or_fills_the_callers_array():
    organ = Synth()
    expected = play(organ, 0.1, on())
    assert (expected.dtype, expected.shape) == (np.float32, (4800, 2))
    for out in (np.ones((4800, 2), np.float32), np.ones((2, 4800), np.float32).T):
        organ.reset()
        organ.send(on())
        assert organ.process(4800, out) is out
        assert np.array_equal(out, expected)
    assert organ.process(0).shape == (0, 2)


@pytest.mark.parametrize(
    "out", [np.zeros((9, 2), np.float32), np.zeros((10, 2)), np.zeros(20, "f4")]
)
@pytest.mark.slow
def test_an_unfit_buffer_is_refused(out):
    with pytest.raises(ValueError, match="float32"):
        Synth().process(10, out)


def test_messages_may_be_sent_in_any_order_and_unknown_ones_are_ignored():
    organ = Synth()
    events = [(0.01, on(60)), (0.02, on(64)), (0.08, off(60))]
    expected = play(organ, 0.1, *events)
    organ.reset()
    odd = (
        mido.Message("clock"),
        mido.Message("pitchwheel"),
        mido.Message("sysex"),
        mido.MetaMessage("text"),
    )
    assert np.array_equal(play(organ, 0.1, *reversed(events), *odd), expected)


def test_reset_silences_pipes_room_and_waiting_messages():
    organ = Synth()
    play(organ, 0.3, on(), (0.35, on(70)))
    organ.reset()
    assert organ.active_voices == 0
    assert not play(organ, 0.2).any()


@pytest.mark.slow
def test_state_is_json_and_brings_the_same_sound_back():
    first, second = Synth(preset="baroque"), Synth()
    first.set_state({"voicing": {"Octave 4'": {"level_db": -3}}, "pistons": {"2": ["Oboe 8'"]}})
    play(first, 0.1, program(6), control(11, 40))
    first.reset()
    second.set_state(json.loads(json.dumps(first.get_state())))
    second.reset()
    assert second.get_state() == first.get_state()
    assert np.array_equal(play(first, 0.3, on()), play(second, 0.3, on()))


def test_the_seed_decides_the_random_choices():
    takes = [play(Synth(seed=seed), 0.2, on()) for seed in (1, 1, 2)]
    assert np.array_equal(takes[0], takes[1])
    assert not np.array_equal(takes[0], takes[2])


@pytest.mark.parametrize("name", list(list_presets()))
@pytest.mark.slow
def test_every_shipped_preset_sounds_on_every_keyboard(name):
    organ = Synth(preset=name)
    for division in ("Pedal", "Great", "Swell"):
        organ.set_state({"midi": {"channels": {"1": division}}})
        organ.reset()
        assert rms_db(play(organ, 0.4, on(55))) > -50


def test_a_preset_naming_an_unknown_stop_says_where(tmp_path):
    (tmp_path / "mine.toml").write_text('format = 1\n\nstops = ["Trumpit 8"]\n')
    with pytest.raises(WindchestError, match=r"mine.toml.*3.*Did you mean \"Trumpet 8'\""):
        Synth(preset=tmp_path / "mine.toml")


@pytest.mark.parametrize("options", [{"sample_rate": 0}, {"sample_rate": 44100.5}, {"voices": 0}])
def test_impossible_sizes_are_refused(options):
    with pytest.raises(WindchestError, match="cannot be"):
        Synth(**options)
