"""Tempo, verses, introductions and a broader last line."""

from itertools import pairwise

import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import WindchestError
from synth.midi.bars import Bars
from synth.midi.cues import KeyCue, MessageCue, StateCue
from synth.midi.shaping import Shape, reshape
from tests.cli.test_commands import run
from tests.console.organs import LEVEL, PIPES, two_manuals
from tests.listening import amplitude_at, between
from tests.playing import write_midi


def cues_of(notes):
    """Each note is a start and a length in seconds, and a key."""
    moves = [
        KeyCue(start + length * (not velocity), 0, key, velocity)
        for start, length, key in notes
        for velocity in (64, 0)
    ]
    return sorted(moves, key=lambda cue: (cue.time_s, cue.velocity))


def scale(count, start_s=0.0):
    """Crotchets, whose keys count them from 0."""
    return cues_of([(start_s + key / 2, 0.5, key) for key in range(count)])


def struck(shaped, passage=None):
    strikes = [cue for cue in shaped.cues if isinstance(cue, KeyCue) and cue.velocity]
    return [c for c in strikes if not passage or passage.start_s <= c.time_s < passage.end_s]


def test_as_written_nothing_changes():
    cues = scale(8, 1.0)
    shaped = reshape(cues, 7, Bars(), Shape())
    assert (shaped.cues, shaped.length_s) == (cues, 7)
    assert [passage[:3] for passage in shaped.passages] == [(1, 1, 5)]


def test_verses_are_a_breath_apart_whatever_silence_the_file_has():
    shaped = reshape(scale(4, 2.0), 10, Bars(), Shape(tempo=0.5, verses=3, breath_s=1.5))
    assert [p[:3] for p in shaped.passages] == [(1, 4, 8), (2, 9.5, 13.5), (3, 15, 19)]
    assert [cue.time_s for cue in struck(shaped, shaped.passages[1])] == [9.5, 10.5, 11.5, 12.5]
    assert shaped.length_s == 31


@pytest.mark.parametrize(
    ("bars", "start_s"),
    [(Bars(), 0), (Bars().with_pickup(1), 0), (Bars(), 1.5), (Bars(), 3.5)],
    ids=["no upbeat", "pick-up", "upbeat after rests", "after an empty bar"],
)
@pytest.mark.parametrize(("side", "keys"), [("first", range(8)), ("last", range(24, 32))])
def test_an_introduction_is_whole_phrases_with_their_upbeats(bars, start_s, side, keys):
    shape = Shape(introduction_bars=2, introduction_from=side)
    shaped = reshape(scale(32, start_s), 20, bars, shape)
    introduction, verse = shaped.passages
    assert [cue.key for cue in struck(shaped, introduction)] == list(keys)
    assert (introduction.verse, verse.start_s - introduction.end_s) == (0, 1)
    assert len(struck(shaped, verse)) == 32


def test_an_introduction_has_the_notes_and_stops_that_it_cuts_into():
    stops = [StateCue(0, {"stops": ["Flute"]}), StateCue(1, {"stops": ["Oboe"]})]
    cues = sorted([*stops, *cues_of([(0, 4, 36), (0, 2.01, 60), (1.99, 2.01, 62)])], key=time_of)
    shaped = reshape(cues, 4, Bars(), Shape(introduction_bars=1))
    assert [cue.key for cue in struck(shaped, shaped.passages[0])] == [36, 62]
    changes = [(c.time_s, *c.changes["stops"]) for c in shaped.cues if isinstance(c, StateCue)]
    assert changes == [(0, "Flute"), (0, "Oboe"), (3, "Flute"), (4, "Oboe")]


def time_of(cue):
    return cue.time_s


def test_only_the_last_verses_last_line_broadens_and_gradually():
    shape = Shape(verses=2, broaden_to=0.8, last_line_bars=2)
    shaped = reshape(scale(16), 8, Bars(), shape)
    first, last = (
        [b.time_s - a.time_s for a, b in pairwise(struck(shaped, p))] for p in shaped.passages
    )
    assert first + last[:8] == [0.5] * 23
    assert all(a < b < 0.5 / 0.8 for a, b in pairwise(last[7:]))
    assert shaped.length_s == shaped.passages[-1].end_s == pytest.approx(17.5)


def test_notes_that_go_to_bindings_end_with_each_verse():
    cues = [MessageCue(0, b"\x92\x3c\x40"), MessageCue(1, b"\x82\x3c\x00")]
    shaped = reshape(cues, 1, Bars(), Shape(verses=2))
    assert [(c.time_s, c.data[0]) for c in shaped.cues] == [
        *((0, 0x92), (1, 0xB2), (2, 0x92), (3, 0x82))
    ]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.floats(0, 12), st.floats(0.001, 5)), min_size=1, max_size=12),
    st.builds(
        Shape,
        tempo=st.floats(0.25, 4),
        verses=st.integers(1, 3),
        breath_s=st.floats(0, 2),
        introduction_bars=st.integers(0, 9),
        introduction_from=st.sampled_from(["first", "last"]),
        broaden_to=st.floats(0.5, 1),
    ),
)
def test_cues_stay_in_order_and_no_key_sticks(notes, shape):
    cues = cues_of([(*note, key) for key, note in enumerate(notes)])
    shaped = reshape(cues, cues[-1].time_s, Bars(), shape)
    assert all(a.time_s <= b.time_s for a, b in pairwise(shaped.cues))
    assert shaped.cues[-1].time_s <= shaped.length_s
    for key in range(len(notes)):
        moves = [cue.velocity for cue in shaped.cues if cue.key == key]
        assert moves in ([64, 0] * shape.verses, [64, 0] * (shape.verses + 1))


@pytest.mark.parametrize("wrong", [{"tempo": 0}, {"tempo": float("nan")}, {"verses": 0}])
def test_an_impossible_shape_is_refused(wrong):
    with pytest.raises(WindchestError, match="must be from"):
        Shape(**wrong)


def test_a_shape_that_would_last_all_day_is_refused():
    with pytest.raises(WindchestError, match="fewer verses"):
        reshape(cues_of([(0, 3600, 60)]), 3600, Bars(), Shape(verses=7))


def test_render_plays_verses_at_the_tempo(tmp_path):
    piece = write_midi(tmp_path / "a.mid", [(0, 0.25, 60), (0.25, 0.25, 62)])
    organ = ("--organ", two_manuals(tmp_path).write(tmp_path), "--raw", "--stops", "Flute")
    run("render", piece, "-o", tmp_path / "a.wav", *organ, "--tempo", "0,5", "--verses", 2)
    audio = soundfile.read(tmp_path / "a.wav")[0]
    heard = [
        [k for k in (60, 62) if amplitude_at(part, PIPES[f"Flute {k}"]) > LEVEL / 2]
        for part in (between(audio, half / 2 + 0.2, half / 2 + 0.45) for half in range(6))
    ]
    assert heard == [[60], [62], [], [], [60], [62]]
