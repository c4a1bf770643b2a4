"""The callback, called as devices of other rates, widths and habits would call it."""

import numba
import numpy as np
import pytest

from synth.control.stream import Outlet, Stream
from synth.engine.callback import outlet_at, stream_at, watch_pace
from synth.engine.compiling import OPTIONS
from synth.engine.stream_records import TAPE_FRAMES
from tests.listening import amplitude_at, cents, peak_hz, residue_db
from tests.playing import on, one_pipe, play, sine


def sounding(folder, audio):
    organ = one_pipe(folder, audio, bits=24)
    play(organ, 0.01, on())
    return Stream(organ._instrument.engine, 48000, 256)


@pytest.mark.parametrize("rate", [22050, 44100, 96000])
def test_a_device_of_another_rate_gets_the_same_pitch_and_length(tmp_path, rate):
    stream = sounding(tmp_path, sine(5000, 48000))
    outlet, start = Outlet(stream, rate, 2), stream.taped
    heard = np.concatenate([outlet.take(rate // 50) for _ in range(25)])[2000:]
    assert stream.taped - start == pytest.approx(24000, abs=2)
    assert abs(cents(peak_hz(heard, rate=rate), 5000)) < 0.01
    assert amplitude_at(heard, 5000, rate) == pytest.approx(0.5, rel=0.002)
    assert residue_db(heard, 5000, rate) < -70


def test_at_its_own_rate_a_device_gets_the_tape_even_across_its_end(tmp_path):
    stream = sounding(tmp_path, sine(440, 48000))
    stream._record["taped"] = start = TAPE_FRAMES - 100
    heard = Outlet(stream, 48000, 2).take(999)
    assert heard[100:].any()
    assert np.array_equal(heard, stream.tape(start, start + 999))


def test_a_mono_device_gets_both_sides(tmp_path):
    stream = sounding(tmp_path, np.stack([sine(440, 48000), sine(700, 48000)], axis=1))
    heard = Outlet(stream, 48000, 1).take(12000)
    assert [amplitude_at(heard, hz) for hz in (440, 700)] == pytest.approx([0.25] * 2, rel=0.01)


def test_a_device_that_was_given_up_gets_silence_and_moves_nothing(tmp_path):
    stream = sounding(tmp_path, sine(440, 48000))
    outlet, start = Outlet(stream, 48000, 2), stream.taped
    outlet.give_up()
    assert not outlet.take(256).any()
    assert stream.taped == start


@numba.njit(**OPTIONS)
def call_at(stream, outlet, times_s):
    for time_s in times_s:
        watch_pace(stream_at(stream, 0), outlet_at(outlet, 0), time_s, 256)
        outlet_at(outlet, 0).delivered += 256


DUE_S = np.arange(6000) * 256 / 48000
JITTER_S = np.random.default_rng(0).uniform(0, 0.004, len(DUE_S))
STALLS = np.searchsorted([5, 12, 20], DUE_S)


@pytest.mark.parametrize(
    ("times_s", "underruns"),
    [
        (DUE_S * 1.0005 + JITTER_S, 0),
        (np.ceil(DUE_S / 0.01) * 0.01 + JITTER_S / 4, 0),
        (np.ceil(DUE_S / 0.0213) * 0.0213, 0),
        (DUE_S + JITTER_S + 0.008 * STALLS, 3),
        (DUE_S + JITTER_S + 0.5 * STALLS, 3),
        (np.maximum(DUE_S, np.array([0, 5.2, 12.2, 20.2])[STALLS]), 3),
    ],
    ids=["drift", "ticks", "bursts", "short gaps", "long gaps", "catching up"],
)
def test_underruns_are_counted_by_our_own_clock(times_s, underruns):
    stream = Stream(None, 48000, 256)
    outlet = Outlet(stream, 48000, 2)
    outlet.expect(0.022)
    call_at(stream.address, outlet.address, 1000 + times_s)
    assert stream.underruns == underruns
