"""A service with no organist."""

import mido
import numpy as np
import pytest
import soundfile

from synth.errors import WindchestError
from synth.memory import music_library
from synth.midi.cues import KeyCue
from tests.console.organs import PIPES
from tests.jack import eventually
from tests.listening import amplitude_at, between
from tests.playing import windchest, write_midi
from tests.sessions import hear, run_for, settle

VERSE_S, BREATH_S = 2.0, 0.4


@pytest.fixture
def sunday(player, tmp_path):
    """Two hymns of one bar, with a prayer between them."""
    player.do("new_service", name="Sunday")
    for label, keys in (("First", (60, 61)), ("Prayer", ()), ("Last", (62, 63))):
        player.only("Flute")
        player.do("insert_step", label=label)
        if keys:
            file = write_midi(tmp_path / "tune.mid", [(n, 1, key) for n, key in enumerate(keys)])
            name = music_library.keep(f"{label}.mid", file.read_bytes())
            player.do("step_music", step=player.state["place"], file=name, breath_s=BREATH_S)
    player.do("service", name="Sunday")
    return player


def listen(player, seconds):
    """Run the organ, and give each change of what is held, with the stops and transposition."""
    session, heard = player.session, []
    for _ in range(round(seconds / 0.05)):
        run_for(session, 0.05)
        if piece := session.piece:
            with session.lock:
                while not piece.player._perform_if_due():
                    pass
        settle(session)
        for _, key in session.console.keyboards.held:
            now = key + session.console.transposition, *session.console.registration.names()
            heard += [now] * (heard[-1:] != [now])
    return heard


def test_each_press_plays_the_next_music_and_a_second_press_changes_nothing(sunday):
    assert sunday.state["organist"] == {"now": None, "next": {"step": 1, "title": "First"}}
    sunday.do("play_next")
    for command in ("play_next", "next"):
        with pytest.raises(WindchestError, match=r"First is (still )?playing"):
            sunday.do(command)
    assert listen(sunday, 2.5) == [(60, "Flute"), (61, "Flute")]
    sunday.restart()
    sunday.do("play_next")
    assert listen(sunday, 2.5) == [(62, "Flute"), (63, "Flute")]
    with pytest.raises(WindchestError, match="no more music"):
        sunday.do("play_next")
    sunday.do("go_to", step=3)
    assert sunday.state["organist"]["next"]["step"] == 3


def test_verses_have_their_stops_and_the_transposition_which_then_are_given_back(sunday):
    sunday.do("change_step", step=1, transpose=2)
    sunday.do("step_music", step=1, verses=3, introduction_bars=1, tempo=2)
    for verse, stop in ((0, "Chapel Horn"), (2, "Octave")):
        sunday.only(stop)
        sunday.do("verse_stops", step=1, verse=verse)
    sunday.do("play_next")
    assert listen(sunday, 6) == [
        (key, stop) for stop in ("Chapel Horn", "Flute", "Octave", "Octave") for key in (62, 63)
    ]
    assert (sunday.heard["stops"], sunday.heard["transpose"]) == ({"Flute"}, 0)
    assert (sunday.state["step"], sunday.state["covers"]) == (1, [])


@pytest.mark.parametrize(("pressed_s", "notes"), [(0.5, 2), (2.3, 2), (2.7, 4), (4.3, 4)])
@pytest.mark.slow
def test_it_ends_after_this_verse_or_in_a_breath_at_once(sunday, pressed_s, notes):
    sunday.do("step_music", step=1, verses=4, broaden=True)
    sunday.do("play_next")
    heard = listen(sunday, pressed_s)
    sunday.do("last_verse")
    later = listen(sunday, 3.5)
    assert len(heard + later) - (heard[-1:] == later[:1]) == notes
    assert not sunday.session.console.keyboards.held
    assert sunday.state["organist"] == {"now": None, "next": {"step": 3, "title": "Last"}}


def test_the_last_line_broadens_and_ending_early_can_be_taken_back(sunday):
    sunday.do("step_music", step=1, verses=2, broaden=True)
    sunday.do("play_next")
    player = sunday.session.piece.player
    planned = player.programme.cues
    lifts = [cue.time_s for cue in planned if isinstance(cue, KeyCue) and not cue.velocity]
    assert lifts[1] == VERSE_S and 1.1 * VERSE_S < lifts[3] - VERSE_S - BREATH_S < 1.2 * VERSE_S
    sunday.do("last_verse")
    assert sunday.state["organist"]["now"]["verses"] == 1
    sunday.do("last_verse", on=False)
    assert player.programme.cues == planned


def test_pistons_start_nudge_and_end_it_and_stop_leaves_it_to_play_again(sunday):
    sunday.do("step_music", step=1, verses=3, tempo=0.5)
    for number, action in enumerate(("play_next", "faster", "last_verse")):
        sunday.do("learn", action=action)
        hear(sunday.session, f"c00{number}")
        sunday.do("learn", action=None)
    hear(sunday.session, "c000 c001 c001 c002")
    now = {"title": "First", "verse": 1, "verses": 1, "ends_early": True, "tempo": 0.52}
    assert sunday.state["organist"]["now"] == now
    sunday.do("open_piece", name=None)
    assert sunday.state["organist"]["next"]["step"] == 1


def test_a_step_that_is_chosen_after_panic_stays(sunday):
    sunday.only("Octave")
    sunday.do("change_step", step=2, store=True)
    sunday.do("play_next")
    listen(sunday, 0.5)
    sunday.do("panic")
    sunday.do("next")
    sunday.do("open_piece", name=None)
    assert (sunday.heard["stops"], sunday.state["step"]) == ({"Octave"}, 2)


def test_a_missing_file_does_not_hold_up_the_service_and_undo_brings_it_back(sunday):
    sunday.do("delete_music", name="first")
    with pytest.raises(WindchestError, match=r'"First". Add it to its step again. The next press'):
        sunday.do("play_next")
    assert sunday.state["organist"]["next"]["step"] == 3
    sunday.undo()
    sunday.do("step_music", step=3, file=None)
    sunday.undo()
    assert [own and own["file"] for own in sunday.state["step_music"]] == ["First", None, "Last"]
    assert sunday.state["library"] == ["First", "Last"]


@pytest.mark.parametrize("later_s", [0.2, 5])
def test_a_change_by_hand_is_not_kept_as_cues_over_the_stops_of_verses(sunday, later_s):
    sunday.do("step_music", step=1, verses=2)
    sunday.only("Octave")
    sunday.do("verse_stops", step=1, verse=2)
    sunday.do("play_next")
    listen(sunday, 0.5)
    sunday.only("Chapel Horn")
    listen(sunday, later_s)
    with pytest.raises(WindchestError, match="press Store beside it"):
        sunday.do("keep_cues")
    assert not sunday.session.memory.content.cues


def test_the_library_replaces_nothing_takes_any_name_and_has_a_limit(monkeypatch, own_home):
    names = [("Hymn.MID", b"a"), ("hymn.mid", b"b"), ("Hymn.midi", b"a"), ("../../con.mid", b"c")]
    names += [("23: <b>?\0.mid", b"d"), (".mid", b"e"), ("é" * 300, b"f")]
    kept = [music_library.keep(*own) for own in names]
    assert kept == ["Hymn", "hymn (2)", "Hymn", "con", "23: <b>?", "Untitled", "é" * 60]
    assert [music_library.find(name).read_bytes() for name in kept] == [own for _, own in names]
    assert {path.parent.name for path in own_home.rglob("*.mid")} == {"music"}
    monkeypatch.setattr(music_library, "MOST_FILES", 6)
    with pytest.raises(WindchestError, match="library is full"):
        music_library.keep("One more", b"g")


@pytest.mark.slow
def test_a_list_is_rendered_by_the_command_and_from_the_page_as_it_is_played(sunday, own_home):
    sunday.do("settings", transpose=1, reverb="off")
    sunday.do("step_music", step=1, verses=2)
    sunday.only("Octave")
    sunday.do("verse_stops", step=1, verse=2)
    windchest("service", "sunday", "-o", own_home / "out", "--format", "flac")
    sunday.do("render_service", format="flac")
    eventually(lambda: "is rendered" in sunday.said, 120)
    names = ["Sunday 01 First.flac", "Sunday 03 Last.flac"]
    assert sorted(path.name for path in (own_home / "out").iterdir()) == names
    audio = soundfile.read(own_home / "out" / names[0])[0]
    assert np.array_equal(audio, soundfile.read(own_home / "recordings" / names[0])[0])
    for start_s, pipe in ((0.2, "Flute 61"), (1.2, "Flute 62"), (2.6, "Octave 61")):
        levels = {
            name: amplitude_at(between(audio, start_s, start_s + 0.5), hz)
            for name, hz in PIPES.items()
        }
        assert max(levels, key=levels.get) == pipe


@pytest.mark.slow
def test_a_missing_file_or_a_wrong_cue_does_not_keep_the_rest_from_being_rendered(
    sunday, own_home, tmp_path
):
    cued = mido.MidiFile(write_midi(tmp_path / "tune.mid", [(0, 1, 60)]))
    cued.tracks[0].insert(0, mido.MetaMessage("marker", text="organ: +Serpent"))
    cued.save(tmp_path / "cued.mid")
    name = music_library.keep("Cued", (tmp_path / "cued.mid").read_bytes())
    sunday.do("step_music", step=2, file=name)
    sunday.do("change_step", step=3, label="Hymn 23: 3/4 or 100%?")
    music_library.find("First").unlink()
    sunday.do("go_to", step=3)
    sunday.do("cancel")
    sunday.do("insert_step", label="Stopless")
    sunday.do("step_music", step=4, file="Last")
    sunday.do("render_service", format="flac")
    eventually(lambda: "rendered" in sunday.said, 120)
    for words in (
        "3 of 4",
        "Step 4 has no stops",
        "Step 1 is left out",
        "Step 2 is played without a wrong cue",
        "Serpent",
    ):
        assert words in sunday.said
    files = sorted((own_home / "recordings").glob("*0[123]*.flac"))
    assert [path.stem for path in files] == ["Sunday 02 Prayer", "Sunday 03 Hymn 23 3-4 or 100"]
    assert all(soundfile.read(path)[0].max() > 0.001 for path in files)
