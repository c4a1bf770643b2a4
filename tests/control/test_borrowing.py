"""What is borrowed is given back, and there is no surprise in level."""

import numpy as np
import pytest

from synth.control.layers import Layers, in_force
from synth.control.session import Message
from tests.control.players import Player, write_preset
from tests.jack import eventually
from tests.listening import amplitude_at, decibels
from tests.playing import write_midi
from tests.sessions import hear, run_for

SPLIT = 'midi.split = {key = 62, below = "Pedal", above = "Swell"}'


def test_the_layers_say_what_is_in_force_and_from_where():
    memory = {"pitch": 442, "gain_db": -6, "reverb": "hall", "reverb_decay_s": 9, "wind": 2}
    preset = {"pitch": 415, "gain_db": 7, "reverb": "chapel"}
    layers = Layers(memory, preset, {"pitch": 430}, {"transpose": 1})
    values, sources = in_force(layers)
    names = "pitch", "gain_db", "reverb_decay_s", "wind", "transpose", "tail_limit_s"
    assert [(values[name], sources[name]) for name in names] == [
        (430, "options"),
        (1, "preset"),
        (None, "preset"),
        (2, "memory"),
        (1, "file"),
        (None, "defaults"),
    ]


@pytest.mark.parametrize(
    ("command", "fields"),
    [("piston", {"name": "8"}), ("cancel", {}), ("next", {}), ("load", {"name": "hymn"})],
)
@pytest.mark.slow
def test_a_presets_gain_ends_with_its_registration(command, fields):
    player = Player(resume=True)
    player.do("new_service", name="Sunday")
    player.do("insert_step")
    player.do("service", name="Sunday")
    player.do("load", name="strings")
    player.do("stop", name="Oboe 8'")
    assert (player.heard["gain_db"], player.state["covers"][0]["gain_db"]) == (7, 7)
    player.do(command, **fields)
    assert player.heard["gain_db"] == 0
    player.restart()
    assert player.heard["gain_db"] == 0


def test_it_ends_in_the_frame_of_a_midi_piston_however_busy_the_control_thread_is(player):
    write_preset("Soft", 'stops = ["Oboe"]\ngain_db = 12')
    player.only("Flute")
    player.set("1")
    session, levels = player.session, []

    def play_while_busy():
        time_s = len(levels)
        session.receive([Message(data, "console", time_s) for data in ((0xC0, 0), (0x90, 60, 100))])
        run_for(session, 0.2)
        audio = session.stream.tape(session.stream.taped - 4800, session.stream.taped)
        levels.append(decibels(amplitude_at(audio, 250)))
        session.receive([Message((0xFF,), "console", 0)])

    player.live.control.call(play_while_busy)
    player.do("load", name="Soft")
    player.live.control.call(play_while_busy)
    assert levels[1] == pytest.approx(levels[0], abs=0.1)


@pytest.mark.parametrize(
    ("drag", "own"), [([0], 0), ([6], 0), ([-20], -20), ([10], 3), ([-5, 7], 0)]
)
@pytest.mark.slow
def test_it_never_becomes_part_of_the_players_level(drag, own):
    player = Player()
    player.do("load", name="strings")
    for gain_db in drag:
        player.do("settings", gain_db=gain_db)
        assert player.heard["gain_db"] == gain_db
    player.do("load", name="hymn")
    assert player.heard["gain_db"] == own


def test_a_decay_is_heard_under_a_presets_room_and_ends_with_it():
    player = Player(resume=True)
    player.do("settings", reverb_decay_s=2)
    player.do("load", name="strings")
    player.do("settings", reverb_decay_s=9)
    player.restart()
    assert (player.heard["reverb"], player.heard["reverb_decay_s"]) == ("basilica", 9)
    player.do("load", name=None)
    assert (player.heard["reverb"], player.heard["reverb_decay_s"]) == ("church", 2)


def test_a_volume_pedal_moves_the_players_own_level():
    player = Player()
    player.do("learn", action="gain")
    hear(player.session, "b00700 b00720 b00750 b0077f")
    player.do("learn", action=None)
    player.do("load", name="strings")
    hear(player.session, "b00700 b0077f")
    assert player.heard["gain_db"] == 7
    player.do("cancel")
    assert player.heard["gain_db"] == 0


def test_a_preset_that_is_put_away_gives_back_all_that_it_covered_also_after_a_restart(player):
    write_preset("A", 'stops = ["Bass"]\npitch = 415\ngain_db = 3\nswell = {Box = 9}')
    write_preset("B", f'stops = ["Octave"]\nswell = {{Box = 20}}\nwind = 2\n{SPLIT}')
    player.only("Oboe")
    player.do("swell", position=80)
    heard = player.heard
    player.do("load", name="A")
    player.do("load", name="B")
    player.restart()
    assert player.state["covers"][0]["what"] == ["Stops", "Swell", "Wind", "Keyboard split"]
    player.do("load", name=None)
    assert (player.heard, player.state["covers"], player.state["preset"]) == (heard, [], None)


@pytest.fixture
def take(player):
    """A recording with other stops, swell, pitch and level than the player has afterwards."""
    player.only("Bass", "Octave")
    player.do("settings", pitch=415, gain_db=-20)
    player.do("swell", position=5)
    player.do("record", format="mid")
    (name,) = player.state["recording"]
    player.do("key", division="Great", note=60, velocity=100)
    run_for(player.session, 0.5)
    player.do("record", format=None)
    player.do("panic")
    player.do("settings", pitch=442, gain_db=-2)
    player.do("swell", position=100)
    player.only("Flute")
    return name


def play(player, name):
    player.do("open_piece", name=name)
    player.do("piece", playing=True)
    run_until(player, lambda: player.state["keys"][1])
    assert (player.heard["stops"], player.heard["gain_db"]) == ({"Bass", "Octave"}, -20)


def run_until(player, condition):
    eventually(lambda: run_for(player.session, 0.02) or condition(), every_s=0.001)


@pytest.mark.parametrize("ending", ["eject", "end", "restart", "reload"])
@pytest.mark.slow
def test_a_recording_gives_back_stops_swell_level_and_pitch(player, take, ending):
    write_preset("Soft", 'stops = ["Oboe"]\ngain_db = 5')
    player.do("load", name="Soft")
    heard = player.heard
    play(player, take)
    assert {"Stops", "Swell", "Gain"} <= set(player.state["covers"][-1]["what"])
    {
        "eject": lambda: player.do("open_piece", name=None),
        "end": lambda: run_until(player, lambda: not player.state["piece"]["playing"]),
        "restart": player.restart,
        "reload": player.reload,
    }[ending]()
    assert player.heard == heard
    assert [cover["by"] for cover in player.state["covers"]] == ["preset"]


def test_a_recordings_stops_that_are_saved_as_a_preset_go_with_it(player, take):
    player.only("Oboe", "Octave")
    play(player, take)
    player.do("panic")
    saved = player.heard["stops"]
    player.do("save", name="Theirs")
    player.restart()
    assert player.heard["stops"] == saved != {"Oboe", "Octave"}
    player.do("load", name=None)
    assert player.heard["stops"] == {"Oboe", "Octave"}


def test_ejecting_a_quiet_recording_makes_no_loud_tail(player, take):
    play(player, take)
    run_for(player.session, 0.2)
    stream, first = player.session.stream, player.session.stream.taped
    player.do("open_piece", name=None)
    run_for(player.session, 0.3)
    peaks = (
        np.abs(stream.tape(*span)).max() for span in ((first - 4800, first), (first, stream.taped))
    )
    before, after = peaks
    assert decibels(after / before) < 3


@pytest.mark.slow
def test_a_files_parts_follow_the_stops_even_under_a_held_note(player, tmp_path):
    player.only("Oboe")
    player.open_file(write_midi(tmp_path / "tune.mid", [(0, 600, 62)]))
    assert "Nothing is drawn on Great" in player.state["piece"]["remarks"][-1]
    player.do("piece", playing=True)
    run_until(player, lambda: player.state["keys"] == [[], [], [62]])
    player.only("Flute")
    run_until(player, lambda: player.state["keys"] == [[], [62], []])


def test_a_split_ends_with_its_preset_for_keyboards_and_for_files(player, tmp_path):
    write_preset("Split", f'stops = ["Flute", "Oboe", "Bass"]\n{SPLIT}')
    write_preset("Plain", 'stops = ["Flute"]')
    player.do("learn", action="keys", target="Great")
    hear(player.session, "903c40 803c00")
    player.do("learn", action=None)
    player.do("load", name="Split")
    player.open_file(write_midi(tmp_path / "tune.mid", [(0, 600, 63)]))
    hear(player.session, "903c40 903e40")
    assert player.state["keys"] == [[60], [], [62]]
    player.do("load", name="Plain")
    hear(player.session, "803c00 803e00 903c40")
    player.do("piece", playing=True)
    run_until(player, lambda: player.state["keys"] == [[], [60, 63], []])


def test_a_file_queues_nothing_ahead_of_live_notes_and_panic_pauses_it(player, tmp_path):
    notes = [(n / 200, 0.004, 62) for n in range(4000)]
    player.open_file(write_midi(tmp_path / "fast.mid", notes))
    session, leads = player.session, []
    follow = session.instrument.follow
    session.instrument.follow = lambda at: leads.append(at - session.frame_now()) or follow(at)
    player.do("piece", playing=True)
    run_until(player, lambda: len(leads) > 100)
    assert max(leads) < session.stream.block / 4
    player.do("panic")
    run_for(session, 0.1)
    assert (player.state["piece"]["playing"], player.state["keys"]) == (False, [[], [], []])


def test_a_presets_pistons_are_shown_and_give_way_to_a_level_and_undo_brings_them_back(player):
    write_preset("Mine", 'pistons = {1 = ["Bass"]}')
    for level, stop in ((2, "Octave"), (1, "Flute")):
        player.do("level", level=level)
        player.only(stop)
        player.set("1")
    player.do("label_level", level=2, locked=True)

    def piston_draws():
        player.do("piston", name="1")
        return player.state["stops"]

    player.do("load", name="Mine")
    assert (piston_draws(), player.state["covers"][0]["what"]) == (["Bass"], ["Pistons"])
    player.only("Oboe")
    player.set("1")
    assert piston_draws() == ["Oboe"]
    player.restart()
    player.do("undo")
    assert piston_draws() == ["Bass"]
    player.do("level", level=2)
    assert (piston_draws(), player.state["covers"]) == (["Octave"], [])
    player.do("load", name="Mine")
    assert piston_draws() == ["Octave"]
    assert "this memory level is locked" in player.said
    player.do("level", level=1)
    assert piston_draws() == ["Flute"]
