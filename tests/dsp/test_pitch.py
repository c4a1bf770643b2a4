import zipfile

import numpy as np
import pytest

from dsp import measure_pitch
from synth.audio.reading import decode, read_sample
from tests.material import demo_package, shared

RATE = 44100
TIMBRES = {
    "sine": [1],
    "string": 1 / np.arange(1, 30),
    "stopped": [1, 0, 0.3, 0, 0.1],
    "weak fundamental": [0.03, 1, 0.5, 0.4, 0.2],
    "weak fundamental under even partials": [0.02, 1, 0, 0.5],
    "no fundamental": [0, 1, 0.7, 0.5],
    "reed": [0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 0.8, 0.6, 0.6, 0.5, 0.4],
}


def tone(hz, partials, seconds=1.0, snr_db=20):
    random = np.random.default_rng(0)
    angles = 2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE
    audio = sum(
        level * np.sin(number * angles + random.uniform(0, 7))
        for number, level in enumerate(partials, 1)
        if number * hz < RATE / 2
    )
    return audio + random.standard_normal(len(audio)) * audio.std() * 10 ** (-snr_db / 20)


def cents_off(audio, hz, rate=RATE):
    return abs(1200 * np.log2(measure_pitch(audio, rate) / hz))


@pytest.mark.parametrize("timbre", TIMBRES)
@pytest.mark.parametrize("hz", [16.35, 65.41, 441.3, 2093.0, 4700.0])
def test_steady_tone_in_noise_is_within_a_tenth_of_a_cent(hz, timbre):
    assert cents_off(tone(hz, TIMBRES[timbre]), hz) < 0.1


@pytest.mark.parametrize("timbre", ["sine", "string", "stopped"])
@pytest.mark.parametrize("hz", [16.35, 32.7, 98.0, 2054.0, 12000.0])
def test_a_tenth_of_a_second_is_enough(hz, timbre):
    assert cents_off(tone(hz, TIMBRES[timbre], seconds=0.1, snr_db=50), hz) < 0.1


@pytest.mark.parametrize("gains", [(1, -1), (0, 1), (1e-200, 1e-200)])
def test_channels_may_be_opposed_silent_or_faint(gains):
    assert cents_off(np.outer(tone(220, [1, 0.5]), gains), 220) < 0.1


def test_hum_and_an_offset_are_passed_over():
    hum = 0.03 * tone(50, [1, 0, 0.3])
    assert cents_off(tone(400.2, [1, 0.5, 0.2], snr_db=40) + hum + 3, 400.2) < 0.1


def test_tremulant_gives_its_middle_pitch():
    t = np.arange(2 * RATE) / RATE
    assert cents_off(np.sin(2 * np.pi * 880 * t + np.sin(2 * np.pi * 5.5 * t)), 880) < 0.1


@pytest.mark.parametrize("frames", [4410, 44100])
@pytest.mark.parametrize("slope", [0, 0.5, 1, 2])
def test_noise_of_any_colour_has_no_pitch(slope, frames):
    spectra = np.fft.rfft(np.random.default_rng(0).standard_normal((10, 2 * frames)))
    for noise in np.fft.irfft(spectra / np.arange(1, frames + 2) ** slope):
        assert measure_pitch(noise[:frames], RATE) is None


@pytest.mark.parametrize("audio", [np.zeros(9000), np.full(9000, 0.1), np.eye(1, 9000, 99)[0], [1]])
def test_silence_and_clicks_have_no_pitch(audio):
    assert measure_pitch(audio, RATE) is None


@pytest.mark.parametrize(
    ("audio", "rate", "message"),
    [([], RATE, "empty"), ([np.nan], RATE, "NaN"), ([[[1]]], RATE, "2-D"), ([1], 0, "rate")],
)
def test_bad_input_is_named(audio, rate, message):
    with pytest.raises(ValueError, match=message):
        measure_pitch(audio, rate)


def assert_pitches_match_headers(samples, count):
    errors = [
        cents_off(s.audio[slice(*s.loops[0])], 440 * 2 ** ((s.note - 69) / 12), s.rate)
        for s in samples
        if s.note is not None
    ]
    assert len(errors) == count
    assert np.median(errors) < 0.25
    assert max(errors) < 3


@pytest.mark.slow
def test_demo_pipes_match_their_headers():
    with zipfile.ZipFile(demo_package()) as package:
        names = [name for name in package.namelist() if name.endswith(".wav")]
        assert_pitches_match_headers((decode(package.read(name), name) for name in names), 84)


def test_gedackt_pipes_match_their_headers():
    assert_pitches_match_headers(map(read_sample, shared("burea-gedackt").glob("*.wav")), 12)
