"""Several attacks that share one sustain, and a pipe that is struck again while it rings."""

from dataclasses import replace

import numpy as np
import pytest

from synth.bench.organs import organ_of
from synth.console.stoplist import Stoplist
from synth.instrument.instrument import Instrument
from synth.organ.sample import Loop, Sample
from synth.preset.model import Preset
from tests.listening import RATE, amplitude_at, between, click_db, rms_db
from tests.playing import sine

SPEECH, CUE, END = 9600, 24_000, 33_600
MARKS_HZ = (700, 1100, 1500)
"""Each attack has its own, which lasts as long as it does."""


def marked_pipe(takes=(END, END + SPEECH)):
    time = np.arange(END)
    tone = sine(200, END, level=0.3) * np.interp(time, [0, SPEECH - 99, CUE, END], [0, 1, 1, 0])
    first, *others = (
        tone[:SPEECH] + sine(hz, SPEECH, level=0.05) * np.hanning(SPEECH) for hz in MARKS_HZ
    )
    audio = np.concatenate([first, tone[SPEECH:], *others, tone[SPEECH : SPEECH + 64]])
    loops = (Loop(SPEECH, SPEECH + 4799), Loop(SPEECH + 2400, SPEECH + 11_999))
    ranges = tuple(range(start, start + SPEECH) for start in takes)
    return Sample(audio.astype(np.float32)[:, None], RATE, 24, loops, CUE, takes=ranges)


def played(notes, seconds, block=None, sample=None, **pipe):
    organ = organ_of([sample or marked_pipe()], 1, range(60, 61), releases=True)
    pipes = (replace(organ.pipes[0], original_cents=0, attacks_in_turn=True, **pipe),)
    organ = replace(organ, pipes=pipes, gain_db=0)
    instrument = Instrument(Stoplist(organ), Preset(stops=("Stop 0",)), rate=RATE, raw=True)
    for down_s, up_s in notes:
        for time_s, velocity in ((down_s, 100), (up_s, 0)):
            instrument.mapping.receive((0x90, 60, velocity))
            instrument.follow(round(time_s * RATE))
    audio = np.empty((round(seconds * RATE), 2), np.float32)
    for first in range(0, len(audio), block or len(audio)):
        instrument.engine.render(audio[first : first + (block or len(audio))])
    return audio


def marks(audio):
    return [hz for hz in MARKS_HZ if amplitude_at(audio, hz) > 1e-5]


def test_takes_come_in_turn_and_each_is_heard_once_before_the_sustain():
    audio = played([(3 * n, 3 * n + 2.5) for n in range(4)], 12)
    heard = [marks(between(audio, 3 * n, 3 * n + 0.2)) for n in range(4)]
    assert sorted(heard[:3]) == [[hz] for hz in MARKS_HZ] and heard[3] == heard[0]
    for n in range(3):
        held = between(audio, 3 * n + 0.2, 3 * n + 2.5)
        assert not marks(held) and np.ptp([rms_db(part) for part in np.split(held, 23)]) < 0.01
        assert not between(audio, 3 * n + 2.72, 3 * n + 3).any()
    assert click_db(audio) < -80


def test_a_take_that_is_let_go_early_ends_as_the_first_attack_does():
    audio = played([(n, n + 0.08) for n in range(3)], 3)
    tails = [between(audio, n + 0.1, n + 0.2) for n in range(3)]
    assert np.ptp([rms_db(tail) for tail in tails]) < 0.01 and rms_db(tails[0]) > -35


def test_a_take_that_lies_outside_its_sample_is_left_out():
    audio = played([(n, n + 0.5) for n in range(3)], 3, sample=marked_pipe((END, 10 * END)))
    assert {hz for n in range(3) for hz in marks(between(audio, n, n + 0.2))} == {700, 1100}


@pytest.mark.parametrize(("rest_s", "sooner_s"), [(0.1, 0.05), (0.16, 0.02), (0.3, 0)])
def test_a_pipe_that_still_rings_speaks_sooner_by_as_much_as_is_left(rest_s, sooner_s):
    notes = [(0, 0.5), (0.5 + rest_s, 1.5)]
    audio, plain = played(notes, 1.2, head_start_ms=100), played(notes, 1.2)
    start_s = 0.61 + rest_s
    expected = between(plain, start_s + sooner_s, start_s + sooner_s + 0.1)
    assert between(audio, start_s, start_s + 0.1) == pytest.approx(expected, abs=1e-3)
    assert click_db(audio) < -80
    assert np.array_equal(audio, played(notes, 1.2, 77, head_start_ms=100))
