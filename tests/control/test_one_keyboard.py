"""One keyboard, live and headless: settings, split, wheel, metronome and the last hour."""

import mido
import numpy as np
import pytest
import soundfile

from synth import Synth
from synth.control.performance import Performance
from synth.control.performing import move_console
from synth.control.programme import read_programme
from synth.control.recordings import recordings
from synth.control.stream import Outlet
from synth.errors import WindchestError
from synth.midi.cues import KeyCue
from tests.console.one_keyboard.hymn_playing import played
from tests.console.one_keyboard.test_lines import HYMN
from tests.control.players import Player, write_preset
from tests.jack import eventually
from tests.listening import amplitude_at, between, decibels
from tests.playing import play, write_midi
from tests.sessions import hear, run_for, said, start


def held(session):
    names = [division.name for division in session.console.organ.divisions]
    return {(names[division], key) for division, key in session.console.keyboards.held}


def sounding(console, key):
    return len(console.pipes_of((console.main_manual, key))) > 0


def test_the_pedal_comes_though_no_key_moves_after_the_chord():
    session, type_ = start("hymn")
    type_("auto_pedal on", "melody swell")
    hear(session, "903040 904840")
    eventually(lambda: run_for(session, 0.02) or ("Pedal", 48) in held(session))
    eventually(lambda: run_for(session, 0.02) or ("Swell", 72) in held(session))
    type_("auto_pedal off", "melody off")
    assert held(session) == {("Great", 48), ("Great", 72)}


def test_they_last_through_pistons_steps_presets_and_a_restart():
    player, own = Player(resume=True), {"auto_pedal": True, "melody": "Swell", "fold_keys": True}
    player.do("settings", **own)
    player.do("new_service", name="Sunday")
    player.do("insert_step")
    for command, fields in [
        ("piston", {"name": "3"}),
        ("go_to", {"step": 1}),
        ("cancel", {}),
        ("load", {"name": "plenum"}),
    ]:
        player.do(command, **fields)
        assert own.items() <= player.heard.items()
    write_preset("Plain", "auto_pedal = false\nmelody = 'off'")
    player.do("load", name="Plain")
    assert (player.heard["auto_pedal"], player.heard["melody"]) == (False, None)
    player.do("load", name=None)
    player.restart()
    assert own.items() <= player.heard.items()


@pytest.mark.slow
def test_one_keyboard_is_chosen_once_for_every_organ(player):
    player.do("one_keyboard")
    player.do("settings", fold_keys=False)
    player.do("open_organ", name="Minster")
    assert (player.heard["auto_pedal"], player.heard["fold_keys"]) == (True, True)
    player.do("open_organ", name="Chapel")
    player.restart()
    assert (
        player.state["one_keyboard"],
        player.heard["auto_pedal"],
        player.heard["fold_keys"],
    ) == (True, True, False)


@pytest.mark.parametrize("semitones", [0, -5, 7])
def test_all_88_keys_sound_however_transposed(semitones):
    session, type_ = start("hymn")
    type_(f"transpose {semitones}")
    assert not all(sounding(session.console, key) for key in range(21, 109))
    type_("fold_keys on")
    assert all(sounding(session.console, key) for key in range(21, 109))


@pytest.mark.slow
def test_a_steps_transposition_ends_with_it_and_is_stored():
    player = Player(resume=True)
    player.do("settings", transpose=1)
    player.do("new_service", name="Sunday")
    player.do("insert_step", transpose=-2)
    player.do("insert_step")
    assert player.session.console.transposition == 1
    player.do("previous")
    player.do("piston", name="3")
    player.restart()
    assert (player.session.console.transposition, player.heard["transpose"]) == (-1, 1)
    assert player.state["step_transposes"] == [-2, 0]
    for command, fields in [("next", {}), ("cancel", {}), ("service", {"name": None})]:
        player.do("go_to", step=1)
        assert player.session.console.transposition == -1
        player.do(command, **fields)
        assert player.session.console.transposition == 1


def test_the_split_is_set_by_playing_it_or_by_name():
    session, type_ = start("hymn")
    type_("split")
    session.instrument.mapping.controls.await_split(1e9 + 10**6)  # By the clock of `hear`.
    hear(session, "903740")
    assert (session.preset.split_key, held(session)) == (55, set())
    hear(session, "803700 903640 903740")
    assert held(session) == {("Pedal", 54), ("Great", 55)}
    type_("split F#3", "split_division Swell", "split_octaves 1")
    hear(session, "803600 803700 903540 903640")
    assert held(session) == {("Swell", 65), ("Great", 54)}
    type_("split off", "split H9")
    hear(session, "803500 803600 903040")
    assert held(session) == {("Great", 48)}
    assert 'a key such as "C4"' in said(session)


@pytest.mark.parametrize(
    ("action", "name", "value"),
    [
        ("auto_pedal", "auto_pedal", True),
        ("fold_keys", "fold_keys", True),
        ("melody", "melody", "Swell"),
    ],
)
def test_a_learned_button_switches_it(action, name, value):
    session, type_ = start("hymn")
    type_(f"learn {action}")
    hear(session, "b0507f b05000")
    session.instrument.mapping.teaching.end()
    hear(session, "b0507f b05000")
    assert getattr(session.preset, name) == value
    hear(session, "b0507f b05000")
    assert not getattr(session.preset, name)


def test_the_wheel_and_the_slider_wait_for_one_keyboard_and_yield_to_a_binding():
    player = Player(resume=True)

    def moved(text):
        hear(player.session, text)
        return player.session.console.swell[0], player.heard["gain_db"]

    assert moved("b00120 b00740") == (127, 0)
    player.do("one_keyboard")
    assert moved("b00120 b00740") == (32, -11.9)
    write_preset("Wheel", '[[midi.bind]]\naction = "crescendo"\nmessage = "control"\nnumber = 1')
    player.do("load", name="Wheel")
    assert moved("b00160")[0] == 32
    assert player.state["crescendo"] > 0


def test_a_slider_that_was_left_down_is_told_of_after_a_restart(player):
    player.do("one_keyboard")
    hear(player.session, "b00700")
    player.restart()
    assert [own["kind"] for own in player.state["problems"]] == ["level"]
    hear(player.session, "b00760")
    assert player.state["problems"] == []


def test_headless_the_pedal_speaks_the_same_at_any_block_size():
    events = [
        (t - 0.9, mido.Message.from_bytes(data))
        for t, data in played(HYMN[:], 0, beat_s=0.3, pedal_s=0.1).events
    ]

    def rendered(block, **state):
        (organ := Synth(preset="hymn", seed=0)).set_state(state)
        return play(organ, 1.5, *events, block=block)

    whole = rendered(None, auto_pedal=True)
    assert np.array_equal(whole, rendered(333, auto_pedal=True))
    sixteen_foot = [amplitude_at(between(own, 0.25, 0.4), 65.4) for own in (whole, rendered(None))]
    assert decibels(sixteen_foot[0] / sixteen_foot[1]) > 15


def pedal_keys(session, path):
    programme, found = read_programme(path, session.console.stoplist, session.preset), []
    for cue in programme.cues:
        while (due_s := session.console.accompanist.due_s) < cue.time_s:
            session.console.wanted(due_s)
            found += [key for division, key in held(session) if division == "Pedal"]
        move_console(session.instrument, programme, cue)
        session.console.wanted(cue.time_s)
        found += [key for division, key in held(session) if division == "Pedal"]
    return [key for key, before in zip(found, [None, *found], strict=False) if key != before]


@pytest.mark.slow
def test_a_pianists_file_is_followed_by_its_fingers_and_a_pedal_part_is_left_alone(tmp_path):
    session, type_ = start("hymn")
    type_("auto_pedal on")
    track, before = mido.MidiTrack(), 0
    for time_s, data in played(HYMN, 0).events:
        track.append(mido.Message.from_bytes(data, time=round(960 * time_s) - before))
        before = round(960 * time_s)
    mido.MidiFile(tracks=[track]).save(tmp_path / "piano.mid")
    assert pedal_keys(session, tmp_path / "piano.mid") == [48, 50, 43, 48]

    session, type_ = start("hymn", channels="2=Pedal")
    staves = [(0, 1, 48), (0, 1, 64), (1, 1, 50), (1, 1, 65), (1.5, 0.5, 38, 2)]
    assert pedal_keys(session, write_midi(tmp_path / "organ.mid", staves)) == [38]


def test_the_metronome_keeps_time_marks_bars_and_stays_out_of_recordings(tmp_path):
    session, type_ = start("hymn")
    type_(f"record {tmp_path / 'take.wav'}", "metronome 240 3")
    device = Outlet(session.stream, 48000, 2)
    audio = np.concatenate([device.take(480) for _ in range(170)])[:, 0]
    type_("record off", "metronome off")
    loud = np.flatnonzero(abs(audio) > 0.01)
    starts = loud[np.diff(loud, prepend=-9999) > 2000]
    assert np.allclose(np.diff(starts), 12000, atol=2) and len(starts) == 7
    peaks = np.array([abs(audio[own : own + 2000]).max() for own in starts])
    assert list(peaks > 0.08) == [True, False, False] * 2 + [True]
    take = soundfile.read(tmp_path / "take.wav")[0]
    assert len(take) > 48000 and abs(take).max() < 1e-4
    assert abs(device.take(9600)).max() < 1e-4


def test_taps_set_the_tempo_through_a_bounce_and_a_pause():
    player = Player(resume=True)
    for time_s in (0, 1, 10, 10.5, 10.51, 11.02, 11.5):
        player.session.metronome.tap(time_s, 0)
    player.restart()
    assert player.state["metronome"] == {"on": False, "tempo": 120, "beats": 4}


def test_the_last_hour_is_kept_with_its_stops_through_a_change_of_organ(player):
    with pytest.raises(WindchestError, match="Nothing has been played"):
        player.do("keep_last_hour")
    player.only("Flute")
    for text in ("903c40", "803c00"):
        hear(player.session, text)
        run_for(player.session, 0.2)
    player.only("Octave")
    player.do("open_organ", name="Minster")
    player.do("open_organ", name="Chapel")
    player.do("keep_last_hour")
    (path,) = recordings().values()
    notes = [(m.type, m.note) for m in mido.MidiFile(path) if m.type.startswith("note")]
    assert [note for _, note in notes] == [60, 60]
    player.open_file(path)
    player.do("piece", position_s=0.01)
    assert player.heard["stops"] == {"Flute"}


def test_keys_beyond_the_compass_sound_again_from_a_recording():
    session, type_ = start("hymn")
    type_("fold_keys on")
    for text in ("901540 906c40", "801500 806c00"):
        hear(session, text)
        run_for(session, 0.2)
    type_("keep", "fold_keys off")
    (path,) = recordings().values()
    programme = read_programme(path, session.console.stoplist, session.preset)
    assert not [remark for remark in programme.remarks if "no pipe" in remark]
    player = Player()
    player.open_file(path)
    player.do("piece", position_s=0.01)
    assert sounding(player.session.console, 21) and sounding(player.session.console, 108)
    player.do("open_piece", name=None)
    assert not player.heard["fold_keys"]


def test_a_solo_preset_says_where_the_tune_is_and_what_one_keyboard_needs():
    player = Player()

    def told(preset):
        player.live.notify.latest.clear()
        player.do("load", name=preset)
        return player.said

    oboe = "Play the solo on Swell, and accompany on Great."
    assert (told("oboe"), told("hymn")) == (oboe, "")
    player.do("one_keyboard")
    assert told("oboe") == f"{oboe} From one keyboard, set Melody to Swell under Settings, Console."
    player.do("settings", melody="Swell")
    assert told("oboe") == oboe
    assert "set Main manual to Swell and Melody to Great under" in told("trumpet")
    player.do("keyboard", division="Great", plays="Swell")
    player.do("settings", melody="Great")
    assert told("trumpet") == "Play the solo on Great, and accompany on Swell."


def test_only_an_hour_is_held_and_long_pauses_are_shortened():
    session, performance = start("hymn")[0], Performance(3600)
    for second in [*range(5000), 20_000, 20_001]:
        performance.note(session.instrument, second, [((1, 60), 0 if second % 2 else 80)])
    times = [cue.time_s for cue in performance.cues(from_first_key=True) if isinstance(cue, KeyCue)]
    assert 3590 < times[-1] <= 3600 and max(np.diff(times)) == 10
