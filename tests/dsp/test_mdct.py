import numpy as np
import pytest
import scipy.fft
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

import dsp

TOLERANCE = 1e-10
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=100)
WINDOWS = st.sampled_from(["sine", "kbd", "rectangular"])
EVEN = st.integers(1, 20).map(lambda half: 2 * half)


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def sine_window(n):
    return np.sin(np.pi * (np.arange(2 * n) + 0.5) / (2 * n))


def assert_close(actual, expected):
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("n", [2, 4, 6, 10, 34, 128])
def test_dct4_is_the_cosine_sum(n):
    x, centres = noise(n), np.arange(n) + 0.5
    assert_close(dsp.dct4(x), np.cos(np.pi / n * np.outer(centres, centres)) @ x)


@pytest.mark.parametrize("x", [noise(3, 70, 1000), noise(64, 6).T, noise(2, 70000)])
def test_dct4_agrees_with_scipy_on_batches(x):
    assert_close(dsp.dct4(x), scipy.fft.dct(x, 4) / 2)


@pytest.mark.parametrize("n", [2, 6, 16])
@pytest.mark.parametrize("name", ["sine", "kbd", "rectangular"])
def test_mdct_is_the_cosine_sum(n, name):
    window = {
        "sine": sine_window(n),
        "kbd": scipy.signal.windows.kaiser_bessel_derived(2 * n, 4 * np.pi),
        "rectangular": 1,
    }[name]
    x = noise(3 * n)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, n), 2 * n)[::n]
    cosines = np.cos(np.pi / n * np.outer(np.arange(2 * n) + 0.5 + n / 2, np.arange(n) + 0.5))
    assert_close(dsp.mdct(x, n, name), frames * window @ cosines)


@SEEDED
@given(EVEN, st.integers(1, 200), WINDOWS)
def test_imdct_starts_with_the_input(n, length, window):
    x = noise(2, length)
    assert_close(dsp.imdct(dsp.mdct(x, n, window), window)[:, :length], x)


def test_callers_window_reconstructs_even_in_single_precision():
    window, x = np.sin(np.pi / 2 * sine_window(32) ** 2).astype(np.float32), noise(320)
    assert_close(dsp.imdct(dsp.mdct(x, 32, window), window), x)


def stream(processor, audio, cuts):
    chunks = np.split(audio, sorted(cuts))
    outputs = [processor.process(chunk) for chunk in chunks]
    assert [out.shape for out in outputs] == [chunk.shape for chunk in chunks]
    return np.concatenate([*outputs, processor.flush()])


@SEEDED
@given(EVEN, WINDOWS, st.sampled_from([(), (1,), (2,), (5,)]), st.lists(st.integers(0, 150)))
def test_processor_returns_its_input_however_it_is_cut(n, window, channels, cuts):
    processor, audio = dsp.MdctProcessor(n, window=window), noise(150, *channels)
    expected = np.concatenate([np.zeros((processor.latency, *channels)), audio])
    assert_close(stream(processor, audio, cuts), expected)


def test_processor_changes_the_frames_of_mdct_and_is_new_after_a_flush():
    gains = np.linspace(0, 1, 16)
    processor = dsp.MdctProcessor(16, lambda coefficients: coefficients * gains)
    for audio in (noise(100, 2), noise(37)):
        expected = dsp.imdct(dsp.mdct(audio.T, 16) * gains).T[: len(audio)]
        assert_close(stream(processor, audio, [5, 30])[processor.latency :], expected)


def test_refused_chunk_leaves_the_stream_whole():
    processor, audio = dsp.MdctProcessor(8), noise(60, 2)
    first = processor.process(audio[:30])
    for chunk, message in ((noise(4, 3), r"\(frames, 2\)"), (np.full((4, 2), np.nan), "NaN")):
        with pytest.raises(ValueError, match=message):
            processor.process(chunk)
    assert_close(np.concatenate([first, stream(processor, audio[30:], [])])[15:], audio)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (dsp.dct4, ([1, 2, 3],), "even"),
        (dsp.dct4, ([],), "empty"),
        (dsp.dct4, (1.0,), "1-D"),
        (dsp.dct4, ([1j, 1],), "real"),
        (dsp.mdct, ([np.nan], 4), "NaN"),
        (dsp.mdct, ([1], 0), "above 0"),
        (dsp.mdct, ([1], 4.5), "whole"),
        (dsp.mdct, ([1], 4, "hann"), '"kbd"'),
        (dsp.mdct, ([1], 4, np.ones(4)), "8 points"),
        (dsp.mdct, ([1], 4, np.hanning(8)), "cannot reconstruct"),
        (dsp.mdct, ([1], 4, np.zeros(8)), "cannot reconstruct"),
        (dsp.mdct, ([1], 4, np.roll(sine_window(4), 1)), "symmetric"),
        (dsp.imdct, (np.ones(4),), "shape"),
        (dsp.MdctProcessor(2, lambda frame: None).process, (np.ones(4),), "must return"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
