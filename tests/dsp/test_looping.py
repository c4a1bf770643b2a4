import numpy as np
import pytest

from dsp.looping import crossfaded, find_loops
from dsp.sustain import Note, find_note
from dsp.takes import note_spans, pieces_of
from tests.listening import cents, click_db, rms_db
from tests.workshop.recording import RATE, bell, hiss, hz_of, note, take

STEP = 2.0**-15


def loops_of(audio, rate=RATE):
    return find_loops(audio, rate, find_note(audio, rate), STEP)


def across(audio, loop, frames):
    return np.vstack([audio[: loop.end + 1][-frames:], audio[loop.start :][:frames]])


@pytest.mark.parametrize("hz", [16.35, 65.4, 440, 4186])
def test_onset_release_and_pitch(hz):
    found = find_note(note(hz, 2.5, lead_s=0.7), RATE)
    assert found.onset / RATE == pytest.approx(0.7, abs=0.01)
    assert -max(0.06, 2 / hz) < found.release / RATE - 3.2 < 0.015
    assert abs(cents(found.hz, hz)) < 0.5


def test_a_release_is_found_even_where_the_room_makes_it_louder_at_first():
    direct = note(330, tail_s=1.2)
    audio = direct - 0.6 * np.pad(direct, ((round(66 * RATE / 330), 0), (0, 0)))[: len(direct)]
    assert rms_db(audio[round(2.17 * RATE) :][:400]) > rms_db(audio[RATE : 2 * RATE]) - 9
    assert find_note(audio, RATE).release / RATE == pytest.approx(1.99, abs=0.03)


def test_a_release_is_seldom_found_late_among_ranks_that_beat():
    late_s = []
    for seed in range(0, 30, 3):
        ranks = [note(hz, 3, seed=seed + n, noise=3e-3) for n, hz in enumerate((392, 394.3, 389))]
        late_s.append(find_note(ranks[0] + 0.25 * (ranks[1] + ranks[2]), RATE).release / RATE - 3)
    assert abs(np.median(late_s)) < 0.03 and min(late_s) > -0.3


def test_a_recording_that_is_cut_off_has_no_release():
    assert find_note(note(220, tail_s=0), RATE).release is None


@pytest.mark.parametrize(
    ("audio", "lack"),
    [
        (bell(40), "decays"),
        (bell(6), "decays"),
        (bell(1), "decays"),
        (hiss(), "noise"),
        (np.zeros((RATE, 1), np.float32), "silence"),
        (np.full((RATE, 1), 0.25, np.float32), "silence"),
        (note(440, 0.15), "too short"),
    ],
    ids=range(7),
)
def test_what_has_no_sustain_says_why(audio, lack):
    assert find_note(audio, RATE) == lack


def test_a_reed_that_sinks_and_then_holds_is_no_bell():
    audio = note(440, 3)
    audio *= np.interp(np.arange(len(audio)) / RATE, [0.5, 1.2], [1, 0.45])[:, None]
    assert isinstance(find_note(audio, RATE), Note)


def test_a_steady_pipe_gets_three_long_overlapping_loops_and_is_left_untouched():
    audio = note(196, 3, noise=1e-3)
    loops = loops_of(audio)
    assert len(loops) == 3 and crossfaded(audio, loops) is audio
    assert max(loop.start for loop in loops) < min(loop.end for loop in loops) < 3 * RATE
    for loop in loops:
        assert loop.end + 1 - loop.start >= RATE
        assert rms_db(audio[loop.start :][:500] - audio[loop.end + 1 :][:500]) < rms_db(audio) - 30


def test_a_loop_matches_on_the_fainter_channel_too():
    audio = np.hstack([note(200, 3)[:, :1], 0.2 * note(201.3, 3)[:, :1]])
    for loop in loops_of(audio):
        head, tail = (audio[at:][:500, 1] for at in (loop.start, loop.end + 1))
        assert rms_db(head - tail) < rms_db(head) - 15


def test_a_seam_that_cannot_be_clean_is_crossfaded_without_a_click_or_a_dip():
    ranks = (note(hz, 3, wander=2e-3, noise=0, seed=n) for n, hz in enumerate((131, 197.3, 263)))
    audio = sum(ranks) / 2
    loops = loops_of(audio)
    faded = crossfaded(audio, loops)
    assert click_db(faded[RATE // 5 : 2 * RATE + RATE * 9 // 10], rate=RATE) < -90
    for loop in loops:
        assert loop.fade
        assert click_db(across(faded, loop, 2000), rate=RATE) < -90
        assert click_db(across(audio, loop, 2000), rate=RATE) > -75
        played = across(faded, loop, RATE // 10)
        assert rms_db(played[: RATE // 10]) == pytest.approx(rms_db(played[RATE // 10 :]), abs=0.5)


def test_no_loop_repeats_a_click_in_the_recording():
    audio = note(196, 4)
    audio[2 * RATE] += 0.05
    assert not any(loop.start <= 2 * RATE <= loop.end for loop in loops_of(audio))


@pytest.mark.parametrize("rate", [1000, 8000, 44100])
@pytest.mark.slow
def test_any_sustain_gets_loops_that_lie_within_it(rate):
    random = np.random.default_rng(rate)
    for seed in range(10):
        hz = np.exp(random.uniform(np.log(16), np.log(rate / 5)))
        held_s = max(random.uniform(0.4, 1.4), 4500 / rate)
        audio = note(hz, held_s, rate=rate, tail_s=0.3 * (seed % 2), wander=1e-3, seed=seed)
        if isinstance(found := find_note(audio, rate), Note):
            loops = find_loops(audio, rate, found, STEP)
            assert loops and all(0 < loop.start < loop.end < found.end for loop in loops)
            assert np.isfinite(crossfaded(audio, loops)).all()


def test_a_note_that_begins_in_the_echo_of_the_last_is_still_cut_at_its_onset():
    audio = np.zeros((7 * RATE, 2), np.float32)
    for n, key in enumerate((60, 61, 62)):
        own = note(hz_of(key), 1.5, tail_s=1, seed=n)
        audio[round((0.5 + 1.9 * n) * RATE) :][: len(own)] += own
    starts = [span.start / RATE for span in note_spans(audio, RATE)]
    assert starts == pytest.approx([0.49, 2.39, 4.29], abs=0.015)


def test_the_blower_before_the_first_note_is_not_a_note():
    audio = take([48, 50], lead_s=1)
    audio += 0.004 * np.sin(2 * np.pi * 100 * np.arange(len(audio)) / RATE)[:, None]
    assert len(note_spans(audio, RATE)) == 2


def test_a_rank_that_speaks_late_makes_no_second_note_but_a_second_try_does():
    late = np.pad(note(110, 2), ((round(1.2 * RATE), 0), (0, 0)))
    audio = 0.4 * note(220, 3.2) + late
    assert len(note_spans(audio, RATE)) == 2 and len(pieces_of(audio, RATE)) == 1
    assert len(pieces_of(take([60, 60]), RATE)) == 2
