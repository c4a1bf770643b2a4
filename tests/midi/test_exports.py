"""Scores as notation programs export them, and what is said of messages that are ignored."""

from pathlib import Path

import pytest
import soundfile

from synth.cli.sound import Setup, Sound
from synth.midi.cues import StateCue
from tests.cli.test_commands import run
from tests.cli.test_finishing import loudness_of, tags_of
from tests.listening import amplitude_at, between
from tests.midi.scores import notes, write_score
from tests.playing import control, program

SCORES = Path(__file__).parents[1] / "fixtures/scores"
CUES = "1 only Open Flute, Subbass\n2 +Trumpet\n3 -Trumpet\n"


@pytest.mark.parametrize(
    ("name", "cues"),
    [("lilypond", None), ("lilypond", f"pickup 1\n{CUES}"), ("musescore", CUES)],
)
def test_hands_in_octaves_both_play_and_cues_find_their_bars(tmp_path, name, cues):
    (tmp_path / "cues").write_text(cues or "")
    setup = Setup(Sound(cues=cues and [tmp_path / "cues"]))
    [programme] = setup.programmes([SCORES / f"{name}.mid"])
    assert [line.split(" → ")[-1] for line in programme.remarks] == ["Great", "Great", "Pedal"]
    states = [cue for cue in programme.cues if isinstance(cue, StateCue)][1:]
    trumpet = [(cue.time_s, "Trumpet 8'" in cue.changes["stops"]) for cue in states]
    assert trumpet == [(0, False), (2.5, True), (4.5, False)]


@pytest.mark.slow
def test_a_score_with_cues_becomes_a_tagged_mp3_at_its_loudness_in_one_command(tmp_path):
    path = tmp_path / "out.mp3"
    run("render", SCORES / "lilypond.mid", "-o", path, "--loudness", -16, "--reverb", "off")
    lufs, true_peak_db = loudness_of(path)
    assert abs(lufs + 16) < 0.3 and true_peak_db < -1
    assert tags_of(path) == ("Octaves", "Windchest built-in organ")
    audio = soundfile.read(path)[0]
    # The hands play D in bars 1, 2 and 3. Only the Trumpet has much of its seventh harmonic.
    before, during, after = (
        amplitude_at(between(audio, at_s + 0.15, at_s + 0.45), 7 * 293.66) for at_s in (1, 4, 5)
    )
    assert during > 10 * max(before, after)


def said(tmp_path, *events, **options):
    piece = write_score(tmp_path / "a.mid", [*notes([60] * 12), *events])
    return " ".join(Setup(Sound(**options)).programme(piece).remarks[1:])


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([(0, program(19)), (4.5, program(16))], "Program changes are ignored, from bar 2"),
        ([(0, program(73))], "organ: piston 2"),
        ([(0, control(7, 90)), (8, control(7, 50))], "(CC 7) are ignored, from bar 3 on. Send"),
        ([(4, control(11, 30))], "Great has no swell box, so its expression (CC 11) moves only"),
        (
            [(4, control(11, 30)), *notes([72], channel=2)],
            "(CC 11) is ignored. To play that part in the box, name its track Swell.",
        ),
    ],
)
def test_what_is_ignored_is_said_with_its_cure(tmp_path, events, words):
    assert words in said(tmp_path, *events, channels="2=Swell")


def test_nothing_is_said_where_nothing_is_lost(tmp_path):
    usual = [(beat, own) for beat in (0, 4) for own in (program(19), control(7, 90))]
    assert not said(tmp_path, *usual, (2, control(11, 127)), (2, program(5, channel=4)))
    assert not said(tmp_path, (4, control(11, 30)), channels="1=Swell")
