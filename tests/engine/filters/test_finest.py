import ctypes

import numpy as np
import pytest

from synth import Synth, WindchestError
from synth.bench.quality import residue_db, worst_octave_alias_db
from synth.engine.constants import FINE_PHASE_BITS, FINE_ROW_WORDS
from synth.engine.filters.kernels import kernels_for
from tests.listening import RATE, rms_db
from tests.making import write_wav
from tests.playing import off, on, play


@pytest.mark.parametrize("cents", [0, -13, 117])
@pytest.mark.parametrize(("hz", "limit_db"), [(1000, -120), (8000, -107), (16000, -95)])
def test_residue_with_loop_seams(hz, limit_db, cents):
    assert residue_db(hz, cents, "finest") < limit_db


def test_no_part_of_a_tap_outgrows_its_word_and_no_signal_overflows_a_lane():
    for kernel in kernels_for(RATE, "finest"):
        words = kernel["chunks"] // 2 * FINE_ROW_WORDS << FINE_PHASE_BITS
        table = np.frombuffer(ctypes.string_at(int(kernel["table"]), 2 * int(words)), np.int16)
        rows = table.reshape(-1, 1 << FINE_PHASE_BITS, FINE_ROW_WORDS).astype(int)
        coarse, fine, slopes = np.split(rows, [16, 48], axis=2)
        # A part that had wrapped round would change the gain of its phase.
        gains = 256 * coarse.sum(axis=(0, 2)) + fine.sum(axis=(0, 2))
        assert np.abs(gains / 2**22 - 1).max() < 1e-6
        assert np.abs(slopes.sum(axis=(0, 2))).max() < 100
        largest = np.abs(fine) + np.abs(slopes)
        assert largest.max() < 2**15
        pairs, quarters = largest.reshape(-1, 2, 8, 2).sum((1, 3)), largest.reshape(-1, 8, 4).sum(1)
        assert max(pairs.max(), quarters.max()) + 2**8 < 2**16  # The lanes of x86, and of ARM.


def test_a_faint_24_bit_tone_keeps_its_low_bytes(tmp_path):
    time = np.arange(30000) / 44100
    write_wav(tmp_path / "060.wav", 1e-3 * np.sin(2000 * np.pi * time), rate=44100, bits=24)
    heard = play(Synth(tmp_path, raw=True, quality="finest"), 0.5, on())[RATE // 10 :, 0]
    angles = 2000 * np.pi * np.arange(len(heard)) / RATE
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=1)
    assert rms_db(heard) == pytest.approx(-63, abs=0.1)
    assert rms_db(heard - waves @ np.linalg.lstsq(waves, heard)[0]) < -132


def test_a_pipe_an_octave_up_leaves_no_aliases():
    assert worst_octave_alias_db("finest") < -90


@pytest.mark.parametrize(
    ("hz", "semitones"), [(21800, 2), (20000, 3.3), (19000, 6), (9000, 19), (5000, 31), (1500, 55)]
)
def test_whatever_is_lifted_past_half_the_rate_is_removed(hz, semitones):
    assert residue_db(hz, 100 * semitones, "finest") < -90


@pytest.mark.parametrize(("channels", "bits"), [(1, 16), (2, 24)])
def test_at_its_own_rate_a_sample_comes_out_as_it_is(tmp_path, channels, bits):
    top = 2 ** (bits - 1)
    audio = np.random.default_rng(0).integers(-top, top, (3000, channels)) / top
    write_wav(tmp_path / "060.wav", audio, bits=bits)
    heard = play(Synth(tmp_path, raw=True, quality="finest"), 0.05, on())
    assert np.abs(heard - audio[: RATE // 20]).max() < 2**-24


def test_it_is_the_same_music_at_the_same_time_and_blocks_leave_no_trace():
    def take(quality, block=None):
        organ = Synth(quality=quality)
        organ.set_state({"stops": ["all", "Tremulant"], "pitch": 466})
        return play(organ, 0.5, on(48), (0.1, on(67)), (0.3, off(48)), block=block)

    finest = take("finest")
    assert np.array_equal(finest, take("finest", 61))
    assert -120 < rms_db(finest - take("standard")) - rms_db(finest) < -45


def test_an_unknown_quality_is_refused():
    with pytest.raises(WindchestError, match="finest"):
        Synth(quality="best")
