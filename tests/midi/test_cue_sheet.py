"""Cue files, as people write and save them."""

import pytest

from synth import WindchestError
from synth.midi.cue_sheet import CueFile, from_file, from_markers, read_cue_file
from synth.midi.reading import read_midi
from tests.midi.scores import marker, notes, signature, write_score

TEXT = "# Verse 1\n1      only Flûte\n\n3:2.5  +Oboe\n2      -Flûte\n"


@pytest.fixture
def score(tmp_path):
    return read_midi(write_score(tmp_path / "a.mid", notes([60] * 12)))


@pytest.fixture
def with_pickup(tmp_path):
    cues = marker(0, "organ: a"), marker(1, "organ:b", "text"), marker(5 + 2 / 3, "ORGAN: c")
    others = [signature(0, 1), signature(1, 4), marker(2, "Fine"), *cues]
    return read_midi(write_score(tmp_path / "a.mid", others, [*notes([60] * 9), *cues]))


def placed(sheet):
    return [(2 * cue.time_s, cue.text) for cue in sheet.cues]


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r").encode("cp1252"),
        TEXT.replace("  ", "\t").replace(".", ",").encode("utf-16"),
        TEXT.replace("-", "–").replace("only ", "organ: only\xa0").encode(),
    ],
)
def test_a_cue_file_means_the_same_however_it_is_saved(score, tmp_path, data):
    (tmp_path / "cues.txt").write_bytes(data)
    sheet = from_file(read_cue_file(tmp_path / "cues.txt"), score)
    assert placed(sheet) == [(0, "only Flûte"), (4, "-Flûte"), (9.5, "+Oboe")]


@pytest.mark.parametrize(
    ("lines", "beats"),
    [(["1 a", "2 b"], [0, 5]), (["0 a", "1 b"], [0, 1]), (["1:1 a", "0:4.5 b"], [0.5, 1])],
)
def test_bar_one_has_its_pick_up_unless_that_has_a_cue(with_pickup, lines, beats):
    assert [2 * cue.time_s for cue in from_file(CueFile("f", lines), with_pickup).cues] == beats


def test_a_pick_up_can_be_declared(score):
    sheet = from_file(CueFile("f", ["2 a", "Pickup 1"]), score)
    assert placed(sheet) == [(5, "a")]
    assert sheet.lines() == ["pickup 1", "2        a"]


def test_markers_written_as_a_cue_file_keep_their_places(with_pickup):
    sheet = from_markers(with_pickup)
    assert [line.split() for line in sheet.lines()] == [
        ["0:4", "a"],
        ["1:1", "b"],
        ["2:1.6666", "c"],
    ]
    assert placed(from_file(CueFile("f", sheet.lines()), with_pickup)) == placed(sheet)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("+Oboe", "is no cue"),
        ("2", "is no cue"),
        ("2.3 +Oboe", "is no cue"),
        ("2,3 +Oboe", "is no cue"),
        ("0 +Oboe", "no bar 0"),
        ("9 +Oboe", "has bars 1 to 3"),
        ("2:5 +Oboe", "no beat 5"),
        ("2:0 +Oboe", "no beat 0"),
    ],
)
def test_a_line_with_no_place_in_the_piece_is_refused(score, line, words):
    with pytest.raises(WindchestError, match=f"f, line 2: .*{words}"):
        from_file(CueFile("f", ["1 Flute", line]), score)


def test_lines_with_no_place_are_told_together_and_in_order(score):
    with pytest.raises(WindchestError) as raised:
        from_file(CueFile("f", ["2:9 +Oboe", "1 Flute", "99 +Oboe", *["Oboe"] * 10]), score)
    *told, last = str(raised.value).splitlines()
    assert [line.split(":")[0] for line in told] == [f"f, line {n}" for n in (1, *range(3, 12))]
    assert last == "…and 2 more."


def test_too_many_cues_are_refused(score):
    with pytest.raises(WindchestError, match="limit of 4,096"):
        from_file(CueFile("f", ["1 Flute"] * 5000), score)
