import pytest

from synth import Synth, WindchestError
from tests.console.organs import heard, two_manuals
from tests.listening import amplitude_at, between, click_db, rms_db
from tests.playing import control, off, on, play, program, raw_organ


@pytest.fixture
def organ(tmp_path):
    return raw_organ(two_manuals(tmp_path).write(tmp_path), stops=["Great:Flute"])


def test_a_keyboard_on_any_channel_sounds_at_once():
    organ = Synth()
    for channel in range(1, 17):
        organ.reset()
        assert rms_db(play(organ, 0.3, on(84, channel=channel))) > -45


def test_an_unmapped_keyboard_finds_the_division_where_something_is_drawn(organ):
    organ.set_state({"stops": ["Oboe"]})
    assert heard(organ, on(60)) == {"Oboe 60"}


def test_a_stop_drawn_under_a_held_key_speaks_at_once_and_retires_at_once(organ):
    assert heard(organ, on(60)) == {"Flute 60"}
    organ.set_state({"stops": ["Flute", "Octave"]})
    assert heard(organ) == {"Flute 60", "Octave 60"}
    organ.set_state({"stops": ["Octave"]})
    assert heard(organ) == {"Octave 60"}


def test_pipe_shared_by_two_keys_sounds_once_until_both_lift(organ):
    organ.set_state({"stops": ["Oboe", "II/I"], "midi": {"channels": {"1": "Great", "2": "Swell"}}})
    alone = play(organ, 1, on(60))
    organ.reset()
    shared = play(organ, 1, on(60), (0.2, on(60, channel=2)), (0.4, off(60)))
    assert (alone == shared).all()
    assert heard(organ, off(60, channel=2)) == set()


def test_two_keyboards_on_one_division_each_hold_the_key(organ):
    assert heard(organ, on(60), on(60, channel=5), off(60)) == {"Flute 60"}


def test_a_repeated_note_on_needs_only_one_note_off(organ):
    assert heard(organ, on(60), on(60), on(60, velocity=0)) == set()


def test_the_sustain_pedal_holds_keys_until_it_lifts(organ):
    assert heard(organ, on(60), control(64, 127), off(60), on(61)) == {"Flute 60", "Flute 61"}
    assert heard(organ, control(64, 0)) == {"Flute 61"}


@pytest.mark.parametrize("number", [120, 123, 124, 127])
def test_all_notes_off_lifts_its_own_channel_even_with_the_pedal_down(organ, number):
    events = on(60), on(61, channel=2), control(64, 127), control(number, 0)
    assert heard(organ, *events) == {"Flute 61"}


def test_remapping_or_transposing_under_a_held_key_strands_nothing(organ):
    heard(organ, on(60))
    organ.set_state({"transpose": 2, "midi": {"channels": {"1": "Swell"}}})
    assert heard(organ) == {"Flute 62"}
    assert heard(organ, off(60)) == set()


def test_a_split_keyboard_plays_two_divisions(organ):
    split = {"key": 62, "below": "Swell", "above": "Great"}
    organ.set_state({"stops": ["Flute", "Oboe"], "midi": {"split": split}})
    assert heard(organ, on(61), on(62)) == {"Oboe 61", "Flute 62"}


def test_once_the_great_has_a_channel_other_channels_are_silent(organ):
    organ.set_state({"midi": {"channels": {"2": "Great"}}})
    assert heard(organ, on(60), on(61, channel=2)) == {"Flute 61"}


def test_the_built_in_swell_box_darkens_as_well_as_softens_and_moves_smoothly():
    organ = raw_organ(None, stops=["Oboe 8'"])
    takes = []
    for position in (127, 0):
        organ.reset()
        takes.append(between(play(organ, 1, on(57), (0.2, control(11, position))), 0.5, 1))
    bass, treble = (amplitude_at(takes[1], hz) / amplitude_at(takes[0], hz) for hz in (220, 3080))
    assert 0.13 < bass < 0.16
    assert treble < 0.5 * bass


def test_a_swell_pedal_kicked_shut_makes_no_click(organ):
    organ.set_state({"stops": ["Oboe"]})
    moves = [(0.3 + 0.1 * n, control(11, 127 * (n % 2))) for n in range(6)]
    assert click_db(play(organ, 1, on(60), *moves)[9600:], 9000) < -80


def test_program_changes_call_generals_from_soft_to_full():
    organ = Synth()
    counts = []
    for number in (0, 7, 100):
        organ.send(program(number))
        counts.append(len(organ.get_state()["stops"]))
    assert counts[0] < counts[1] == counts[2]


def bind(action, number, **more):
    return {"action": action, "message": "control", "number": number, **more}


def test_setter_stepper_and_general_cancel(organ):
    buttons = [
        bind(action, 20 + n) for n, action in enumerate(("set", "next", "previous", "cancel"))
    ]
    organ.set_state({"pistons": {"1": ["Octave"]}, "midi": {"bind": buttons}})
    assert heard(organ, on(60), control(20, 127), control(20, 0), program(1)) == {"Flute 60"}
    assert organ.get_state()["pistons"] == {"1": ["Octave"], "2": ["Flute"]}
    assert heard(organ, control(23, 127)) == set()
    assert heard(organ, control(21, 127)) == {"Octave 60"}
    assert heard(organ, control(21, 127)) == {"Flute 60"}
    assert heard(organ, control(22, 127)) == {"Octave 60"}


def test_a_divisional_moves_only_its_own_division(organ):
    piston = bind("piston", 20, target="Swell 1")
    organ.set_state({"pistons": {"Swell 1": ["Oboe"]}, "midi": {"bind": [piston]}})
    organ.send(control(20, 127))
    assert organ.get_state()["stops"] == ["Flute", "Oboe"]


def test_the_crescendo_pedal_adds_steps_and_leaves_the_knobs_alone(organ):
    steps = [["Octave"], ["Oboe", "II/I"]]
    organ.set_state({"crescendo": steps, "midi": {"bind": [bind("crescendo", 4)]}})
    assert heard(organ, on(60), control(4, 40)) == {"Flute 60", "Octave 60"}
    assert heard(organ, control(4, 127)) == {"Flute 60", "Octave 60", "Oboe 60"}
    assert organ.get_state()["stops"] == ["Flute"]
    assert heard(organ, control(4, 0)) == {"Flute 60"}


def test_a_note_bound_to_a_stop_draws_it_and_plays_no_key(organ):
    knob = {"action": "stop", "target": "Octave", "number": 61}
    organ.set_state({"midi": {"bind": [knob, knob | {"number": 62, "toggle": True}]}})
    assert heard(organ, on(60), on(61)) == {"Flute 60", "Octave 60"}
    assert heard(organ, off(61)) == {"Flute 60"}
    assert heard(organ, on(62), off(62)) == {"Flute 60", "Octave 60"}


@pytest.mark.parametrize("name", ["principal 8’", "GREAT:Principal 8′", " great : principal8"])
def test_names_match_whatever_their_case_or_apostrophe(name):
    assert raw_organ(None, stops=[name]).get_state()["stops"] == ["Principal 8'"]


def test_a_misspelt_stop_gets_a_suggestion_and_changes_nothing(organ):
    before = organ.get_state()
    with pytest.raises(WindchestError, match='Did you mean "Oboe"'):
        organ.set_state({"pitch": 415, "stops": ["Obeo"]})
    assert organ.get_state() == before


def test_a_key_held_on_an_unmapped_keyboard_follows_the_stops_to_another_division(organ):
    assert heard(organ, on(60)) == {"Flute 60"}
    organ.set_state({"stops": ["Oboe"]})
    assert heard(organ) == {"Oboe 60"}
    assert heard(organ, off(60)) == set()


def test_a_pedal_bound_to_the_stepper_steps_once_a_press(organ):
    pistons = {"1": ["Octave"], "2": ["Flute"], "3": ["Oboe"]}
    organ.set_state({"pistons": pistons, "midi": {"bind": [bind("next", 4)]}})
    play(organ, 0.1, *(control(4, value) for value in (30, 70, 90, 127, 90, 0, 127)))
    assert organ.get_state()["stops"] == ["Flute"]


def test_a_shared_pipe_takes_the_voicing_of_the_loudest_stop(tmp_path):
    odf = two_manuals(tmp_path)
    odf.stop("Echo", ["REF:001:001:002", "DUMMY"])
    voicing = {"Echo": {"level_db": -20}}
    for stops, level in ((["Flute", "Echo"], 0.05), (["Echo"], 0.005)):
        organ = raw_organ(odf.write(tmp_path), stops=stops, voicing=voicing)
        assert amplitude_at(play(organ, 0.4, on())[9600:], 250) == pytest.approx(level, rel=0.01)
