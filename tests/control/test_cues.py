"""Cues act the same in a render, live and after a seek, and can be made at the console."""

import numpy as np
import pytest
import soundfile

from synth import WindchestError
from synth.cli.sound import Setup, Sound
from synth.midi.cues import StateCue
from tests.cli.test_commands import run
from tests.console.organs import LEVEL, PIPES, two_manuals
from tests.control.players import Player, write_preset
from tests.jack import eventually
from tests.listening import amplitude_at, between
from tests.midi.scores import marker, notes, signature, write_score
from tests.sessions import run_for, settle

PRESET = 'stops = ["Flute"]\ngain_db = -6\n[pistons]\n2 = ["Oboe", "II/I"]'
CUES = {2: "+Octave", 3: "Flute", 4: "piston 2", 5: "swell 0", 6: "gain 6", 7: "only Oboe"}
FLUTE, OCTAVE, OBOE = "Flute 60", "Octave 60", "Oboe 60"
HEARD = [
    *({FLUTE: 0.5}, {FLUTE: 0.5, OCTAVE: 0.5}, {OCTAVE: 0.5}),
    *({OBOE: 0.5}, {OBOE: 0.1}, {OBOE: 0.2}, {OBOE: 0.2}),
]
"""In each bar, as a share of the pipe's level. The last is the Great's part, moved to the Swell."""


def held_note(path, *events):
    """Seven bars of half a second."""
    return write_score(path, [signature(0, 1), *events], notes([60], length=7))


def pipes_in(audio):
    levels = {name: round(amplitude_at(audio, hz) / LEVEL, 1) for name, hz in PIPES.items()}
    return {name: level for name, level in levels.items() if level}


@pytest.fixture
def organ(tmp_path):
    write_preset("Mine", PRESET)
    return two_manuals(tmp_path).write(tmp_path)


@pytest.fixture
def cued(tmp_path):
    return held_note(tmp_path / "a.mid", *(marker(n - 1, f"organ: {c}") for n, c in CUES.items()))


@pytest.fixture
def render(organ, tmp_path):
    def render(piece, *options, cues=None):
        if cues is not None:
            (tmp_path / "cues.txt").write_text(cues)
            options += "--cues", tmp_path / "cues.txt"
        sound = "--organ", organ, "--preset", "Mine", "--raw"
        render.printed = run("render", piece, "-o", tmp_path / "a.wav", *sound, *options)
        return soundfile.read(tmp_path / "a.wav")[0]

    return render


def bars_of(audio, start_s=0.0):
    return [
        pipes_in(between(audio, start_s + n / 2 + 0.3, start_s + n / 2 + 0.48)) for n in range(7)
    ]


@pytest.fixture
def player(organ):
    return Player(organ, preset="Mine", raw=True)


def play_until(player, position_s):
    """Run the stream in step with the file player's thread, and give the last 0.18 s."""
    session, own = player.session, player.session.piece.player
    while own.playing and own.position_s < position_s:
        run_for(session, 0.02)
        due = [cue for cue in own.programme.cues if cue.time_s < own.position_s]
        eventually(lambda due=due: not own.playing or own._next >= len(due), 5, 0.001)
        settle(session)
    return session.stream.tape(session.stream.taped - 8640, session.stream.taped)


def test_markers_and_a_cue_file_change_the_sound_alike(render, cued, tmp_path):
    by_markers = render(cued)
    assert bars_of(by_markers) == HEARD
    sheet = "".join(f"{bar} {text}\n" for bar, text in CUES.items())
    assert np.array_equal(render(held_note(tmp_path / "plain.mid"), cues=sheet), by_markers)


def test_a_cue_file_replaces_the_markers_and_options_only_set_the_start(render, cued):
    audio = render(cued, "--stops", "Octave", "--load", "Octave", cues="3 +Flute")
    assert bars_of(audio)[1:4] == [{OCTAVE: 0.5}, *[{FLUTE: 0.5, OCTAVE: 0.5}] * 2]


def test_every_verse_starts_from_the_first_registration(render, cued):
    assert bars_of(render(cued, "--verses", 2), 4.5) == HEARD


def test_no_stop_moves_between_verses_that_the_first_cue_would_move_back(organ, tmp_path):
    piece = held_note(tmp_path / "b.mid", marker(0, "organ: only Oboe"))
    programme = Setup(Sound(organ=str(organ), preset="Mine", verses=2)).programme(piece)
    states = [cue.changes["stops"] for cue in programme.cues if isinstance(cue, StateCue)]
    assert states == [["Oboe"]] * 4


def test_live_they_act_the_same_and_all_is_given_back(player, cued):
    before = player.heard
    player.open_file(cued)
    player.do("piece", playing=True)
    assert [pipes_in(play_until(player, bar / 2 - 0.04)) for bar in range(1, 8)] == HEARD
    assert player.state["cues"]["unkept"] == 0
    player.do("open_piece", name=None)
    assert player.heard == before


def test_after_a_seek_they_have_acted_the_same(player, cued):
    player.open_file(cued)
    for bar in (7, 3, 6, 1, 5, 2, 4):
        player.do("piece", playing=True, position_s=bar / 2 - 0.45)
        assert pipes_in(play_until(player, bar / 2 - 0.04)) == HEARD[bar - 1], bar


def test_they_start_from_what_the_player_has_drawn_and_set_since_opening(player, cued):
    player.open_file(cued)
    player.only("Octave")
    player.set("2")
    player.only("Oboe")
    for position_s, stops in (
        (0.6, {"Oboe", "Octave"}),
        (0, {"Oboe"}),
        (1.6, {"Octave"}),
        (0.1, {"Oboe"}),
    ):
        player.do("piece", position_s=position_s)
        assert player.heard["stops"] == stops


def test_a_stop_drawn_by_hand_outlasts_a_cue_that_moves_another(player, cued):
    player.open_file(cued)
    player.do("piece", playing=True)
    play_until(player, 0.2)
    player.do("stop", name="Bass")
    play_until(player, 0.7)
    assert player.heard["stops"] == {"Flute", "Octave", "Bass"}


def test_a_stop_that_is_drawn_on_a_barline_misses_the_chord_before(render, tmp_path):
    piece = write_score(tmp_path / "b.mid", notes([60, 60, 60, 60, 62]))
    assert amplitude_at(between(render(piece, cues="2 +Octave"), 2, 2.05), PIPES[OCTAVE]) < 2e-4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("+Trumpit", "no stop"),
        ("piston 3", "holds nothing"),
        ("piston Tutti", "no piston"),
        ("swell 200", "0 to 127"),
        ("transpose x", "not a number"),
        ("reverb Flute 60.wav", "chapel"),
        ("temperament ./just.scl", "temperament is"),
        ("", "Give it a command"),
        *(
            (text, "can only")
            for text in ("quit", "save x", "record x.wav", "preset Mine", "set 1")
        ),
    ],
)
def test_a_wrong_cue_is_reported_with_its_bar_and_nothing_is_done(render, tmp_path, text, words):
    piece = held_note(tmp_path / "b.mid", marker(4, f"organ: {text}"))
    with pytest.raises(WindchestError, match=f"in bar 5, .*{words}"):
        render(piece)
    assert not (tmp_path / "a.wav").exists()


def test_all_the_wrong_cues_of_a_file_are_reported_at_once(render, cued):
    with pytest.raises(WindchestError, match=r"(?s)line 1, bar 2, .*line 3, bar 4:1\.5, "):
        render(cued, cues="2 +Tuba\n3 Oboe\n4:1.5 quit")


def test_a_credit_to_an_organ_is_no_fault(render, tmp_path):
    texts = marker(0, "Organ: Silbermann, 1735", "text"), marker(1, "Organ: +Octave")
    assert bars_of(render(held_note(tmp_path / "b.mid", *texts)))[:2] == HEARD[:2]
    assert "taken for a remark" in render.printed


def test_in_the_page_a_wrong_cue_is_shown_and_left_out(player, tmp_path):
    cues = marker(1, "organ: save x"), marker(2, "organ: +Octave")
    player.open_file(held_note(tmp_path / "b.mid", *cues))
    assert 'bar 2, "save x": A cue can only' in player.state["piece"]["remarks"][-1]
    player.do("piece", position_s=2)
    assert player.heard["stops"] == {"Flute", "Octave"}


def test_changes_by_hand_are_kept_through_a_restart_and_render_the_same(player, render, tmp_path):
    piece = held_note(tmp_path / "b.mid")
    player.open_file(piece)
    player.do("piece", position_s=0.51)
    player.do("stop", name="Octave")
    player.do("piece", position_s=0.99)
    player.do("stop", name="Flute")
    assert player.state["cues"] == {"lines": [], "are_kept": False, "unkept": 2}
    player.do("keep_cues")
    lines = ["1        only Flute", "2        only Flute, Octave", "3        only Octave"]
    assert player.state["cues"] == {"lines": lines, "are_kept": True, "unkept": 0}
    assert bars_of(render(piece, cues="\n".join(lines)))[:3] == HEARD[:3]

    player.restart()
    player.open_file(piece.rename(tmp_path / "renamed.mid"))
    player.do("piece", position_s=0.1)
    assert player.heard["stops"] == {"Flute"}
    player.do("delete_cues")
    assert player.state["cues"]["lines"] == []
    player.undo()
    assert player.state["cues"]["lines"] == lines


def test_keeping_adds_to_a_files_own_cues_and_discarding_changes_none(player, cued):
    player.open_file(cued)
    for keep, position_s in ((False, 0.1), (True, 0.75)):
        player.do("piece", position_s=position_s)
        player.do("stop", name="Bass")
        player.do("keep_cues", keep=keep)
    assert [" ".join(line.split()) for line in player.state["cues"]["lines"]][:4] == [
        *("1 only Flute", "2 +Octave", "2:1.5 only Bass, Flute, Octave", "3 Flute")
    ]
    assert player.session.piece.player.position_s == 0.75
    with pytest.raises(WindchestError, match="No stop has been changed"):
        player.do("keep_cues")
