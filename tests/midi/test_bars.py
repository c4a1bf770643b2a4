"""Bars are numbered as in the printed score. A crotchet lasts 0.5 s unless a test says not."""

import pytest

from synth.midi.bars import Place
from synth.midi.reading import read_midi
from tests.midi.scores import notes, signature, tempo, write_score


@pytest.fixture
def bars_of(tmp_path):
    return lambda *events: read_midi(write_score(tmp_path / "a.mid", events, notes([60]))).bars


@pytest.mark.parametrize(
    ("events", "first", "starts"),
    [
        ([], 1, {1: 0, 2: 4, 10: 36}),
        ([signature(0, 3), signature(6, 6, 8), signature(12, 2, 2)], 1, {3: 6, 5: 12, 6: 16}),
        ([signature(0, 1), signature(1, 4)], 0, {0: 0, 1: 1, 2: 5}),
        ([signature(0, 1, 8), signature(0.5, 3)], 0, {1: 0.5, 2: 3.5}),
        ([signature(0, 4), signature(9, 3)], 0, {1: 1, 3: 9, 4: 12}),
        ([signature(0, 4), signature(4, 3)], 1, {2: 4, 3: 7}),
        ([signature(0, 4), signature(2, 4)], 1, {2: 4}),
        (
            [signature(0, 1), signature(1, 4), signature(5, 3), signature(8, 1), signature(9, 4)],
            0,
            {2: 5, 3: 9, 4: 13},
        ),
    ],
    ids=["none", "changes", "pick-up", "quaver", "hidden", "no pick-up", "repeated", "split bar"],
)
def test_bars_follow_the_time_signatures(bars_of, events, first, starts):
    bars = bars_of(*events)
    assert bars.first == first
    assert {bar: bars.time_of(Place(bar)) * 2 for bar in starts} == starts
    assert all(bars.place_at(beat / 2) == Place(bar) for bar, beat in starts.items() if bar)


def test_beats_follow_the_tempo_and_the_signatures_unit(bars_of):
    bars = bars_of(signature(0, 6, 8), tempo(3, 60))
    assert bars.time_of(Place(2, 4)) == 3
    assert bars.place_at(3.25) == Place(2, 4.5)
    assert (str(Place(2, 4.5)), str(Place(2))) == ("2:4.5", "2")


def test_a_pick_up_that_the_file_does_not_show_can_be_given(bars_of):
    bars = bars_of(signature(0, 3)).with_pickup(1)
    assert (bars.place_at(0), bars.time_of(Place(2))) == (Place(0, 3), 2)


def test_the_bars_of_a_type_2_file_run_on_through_its_pieces(tmp_path):
    first, second = [tempo(0, 60), *notes([60] * 4)], [signature(0, 3), *notes([62] * 6)]
    bars = read_midi(write_score(tmp_path / "a.mid", first, second, type=2)).bars
    assert [bars.time_of(Place(bar)) for bar in (2, 3)] == [4, 5.5]
