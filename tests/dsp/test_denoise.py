import numpy as np
import pytest

from dsp.denoise import reduce_noise
from dsp.noise_profile import quiet_end

RATE = 44100
NOISE = 0.003
NUMBERS = np.arange(1, 13)
T = np.arange(4 * RATE) / RATE


def seconds(start, end):
    return slice(round(start * RATE), round(end * RATE))


SUSTAIN, TAIL = seconds(0.9, 2.2), seconds(3, 4)


def pipe(hz, attack_s=0.01):
    envelope = np.clip((T - 0.5) / attack_s, 0, 1) * np.exp(-np.maximum(0, T - 2.5) / 0.04)
    return envelope * (np.sin(2 * np.pi * hz * np.outer(T, NUMBERS) + NUMBERS) @ (0.3 / NUMBERS**2))


def hiss(level=NOISE, seed=0):
    return level * np.random.default_rng(seed).standard_normal(len(T))


def cleaned(noisy, **options):
    return reduce_noise(noisy, RATE, noisy[quiet_end(noisy, RATE)], **options)


def db(audio, reference=NOISE):
    return 10 * np.log10(np.mean(np.abs(audio) ** 2) / reference**2)


def levels_db(audio, hz, span):
    window = np.hanning(len(T[span]))
    sums = np.exp(2j * np.pi * np.outer(hz, T[span])) @ (audio[span] * window)
    return 20 * np.log10(np.abs(sums))


@pytest.mark.parametrize("hz", [32.7, 65.4, 220, 1046.5])
def test_noise_falls_and_partials_stay(hz):
    tone = pipe(hz)
    noisy = tone + hiss()
    clean = cleaned(noisy)
    assert db(clean[TAIL]) < -16
    assert db((clean - tone)[SUSTAIN]) < -10
    before, after = (levels_db(each, hz * NUMBERS, SUSTAIN) for each in (noisy, clean))
    assert np.abs(after - before).max() < 0.05


@pytest.mark.parametrize("hz", [65.4, 220, 1046.5])
@pytest.mark.parametrize("attack_s", [1e-4, 0.02])
def test_attack_is_no_further_from_the_truth_than_the_noise_was(hz, attack_s):
    tone = pipe(hz, attack_s)
    error = cleaned(tone + hiss()) - tone
    assert db(error[seconds(0.4, 0.49)]) < -6
    assert db(error[seconds(0.49, 0.51)]) < 0


def test_partials_do_not_warble():
    noisy = pipe(220) + hiss()
    clean = cleaned(noisy)
    for start in np.arange(0.8, 2.2, 0.05):
        span = seconds(start, start + 0.15)
        change = levels_db(clean, 220 * NUMBERS, span) - levels_db(noisy, 220 * NUMBERS, span)
        assert np.abs(change).max() < 0.5


def test_what_is_left_of_the_noise_has_no_chirps():
    noisy = pipe(440) + hiss()
    before, after = (
        np.abs(np.fft.rfft(each[TAIL][: 40 * 1024].reshape(40, -1) * np.hanning(1024))) ** 2
        for each in (noisy, cleaned(noisy))
    )
    assert after.max() / after.mean() < 1.5 * before.max() / before.mean()


@pytest.mark.parametrize("reduction_db", [0, 6, 24])
def test_reduction_sets_the_depth(reduction_db):
    clean = cleaned(pipe(440) + hiss(), reduction_db=reduction_db)
    assert db(clean[TAIL]) == pytest.approx(-reduction_db, abs=1)


def test_hum_goes_too():
    noisy = pipe(440) + hiss() + 0.003 * np.sin(2 * np.pi * np.outer(T, [50, 150])).sum(axis=1)
    change = levels_db(cleaned(noisy), [50, 150], SUSTAIN) - levels_db(noisy, [50, 150], SUSTAIN)
    assert change.max() < -12


def test_echo_at_the_end_is_not_taken_for_hum():
    noisy = pipe(440) + hiss() + 0.004 * np.sin(2 * np.pi * 440 * T)
    assert levels_db(cleaned(noisy), [440], TAIL) - levels_db(noisy, [440], TAIL) > -0.2


def test_each_channel_has_its_own_noise():
    tone = pipe(220)
    clean = cleaned(np.column_stack([tone + hiss(), hiss(10 * NOISE, 1) - tone, 0 * T]))
    assert db(clean[TAIL, 0]) < -16
    assert db(clean[TAIL, 1], 10 * NOISE) < -16
    assert not clean[:, 2].any()


def seam_db(audio, start, end):
    """The peak of the treble across a seam, against the loop's own peak."""
    looped = np.tile(audio[start : end + 1], 2)
    treble = np.abs(np.diff(looped, 4))
    seam = end + 1 - start
    return 20 * np.log10(treble[seam - 200 : seam + 200].max() / treble[300 : seam - 300].max())


@pytest.mark.parametrize(
    "loops",
    [
        [(44100, 88199)],
        [(44100, 88199), (50100, 88199), (44100, 70099)],
        [(44100, 88199), (44207, 88106)],
    ],
    ids=["one", "shared ends", "close ends"],
)
def test_loops_close_without_a_step(loops):
    clean = cleaned(pipe(441) + hiss(), loops=loops, reduction_db=40)
    for start, end in loops:
        gap = clean[start - 8 : start + 8] - clean[end - 7 : end + 9]
        assert np.abs(gap).max() < 0.01 * NOISE
        assert seam_db(clean, start, end) < 1


def test_loop_may_be_the_whole_recording():
    loop = (pipe(441) + hiss())[44100:88200]
    clean = reduce_noise(loop, RATE, hiss(seed=1), loops=[(0, 44099)], reduction_db=40)
    assert seam_db(clean, 0, 44099) < 1


def test_loop_that_never_matched_does_not_dent_the_tone():
    tone = pipe(441)
    clean = cleaned(tone + hiss(), loops=[(44100, 88149)])
    assert np.abs(clean - tone)[SUSTAIN].max() < 4 * NOISE


def test_quiet_end_passes_over_digital_silence_which_stays():
    padded = np.pad(pipe(220) + hiss(), RATE)
    found = quiet_end(padded, RATE)
    assert 3.6 * RATE < found.start < 4 * RATE
    assert found.stop == 5 * RATE
    assert not cleaned(padded)[5 * RATE :].any()


@pytest.mark.parametrize("audio", [pipe(220)[: 2 * RATE] + 1e-4, hiss(), 0 * T, [1.0]])
def test_sound_that_lasts_to_the_end_has_no_quiet_end(audio):
    assert quiet_end(audio, RATE) is None


def test_without_noise_nothing_changes():
    tone = pipe(220)
    clean = reduce_noise(tone, RATE, np.zeros(RATE), loops=[(44100, 88000)])
    np.testing.assert_allclose(clean, tone, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("audio", "noise", "options", "message"),
    [
        ([np.nan], hiss(), {}, "NaN"),
        ([], hiss(), {}, "empty"),
        ([[1, 2]], hiss(), {}, "channels"),
        ([1], [1, 2], {}, "at least"),
        ([1], hiss(), {"reduction_db": np.nan}, "reduction_db"),
        ([1], hiss(), {"loops": [(0, 1)]}, "loop"),
    ],
)
def test_bad_input_is_named(audio, noise, options, message):
    with pytest.raises(ValueError, match=message):
        reduce_noise(audio, RATE, noise, **options)
