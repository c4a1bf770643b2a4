import numpy as np
import pytest
import soundfile

from synth.audio.impulse_response import read_impulse_response
from synth.errors import WindchestError

RATE = 16000


def ambisonic(order):
    """A source 30° to the left, and then a tail from every direction."""
    random = np.random.default_rng(1)
    toward = random.normal(size=(RATE, 3))
    toward[100] = np.cos(np.pi / 6), np.sin(np.pi / 6), 0
    x, y, z = (toward / np.linalg.norm(toward, axis=1, keepdims=True)).T
    sound = random.normal(0, 0.03, RATE) * 10 ** (-2 * np.arange(RATE) / RATE)
    sound[:300], sound[100] = 0, 0.9
    w = np.ones(RATE)
    channels = {"fuma": (w / np.sqrt(2), x, y, z), "ambix": (w, y, z, x)}[order]
    return np.stack(channels, axis=1) * sound[:, None]


def read(path, audio):
    soundfile.write(path, audio, RATE, "FLOAT" if path.suffix == ".wav" else None)
    return read_impulse_response(path, RATE)


def test_both_ambisonic_orders_are_told_from_their_sound_and_give_one_wide_stereo(tmp_path):
    fuma, ambix = (read(tmp_path / "room.wav", ambisonic(order)) for order in ("fuma", "ambix"))
    assert fuma.shape == (RATE, 2) and np.allclose(fuma, ambix, atol=1e-5)
    assert fuma[100, 0] > 2 * fuma[100, 1] > 0
    assert 0 < np.corrcoef(fuma[300:].T)[0, 1] < 0.4


def test_a_name_overrules_the_sound(tmp_path):
    assert read(tmp_path / "Hall True-Stereo.wav", ambisonic("fuma")).shape == (RATE, 4)
    assert read(tmp_path / "hall_b_format.wav", np.full((99, 4), 0.1)).shape == (99, 2)


@pytest.mark.parametrize("name", ["room.flac", "room.ogg"])
@pytest.mark.parametrize("channels", [2, 4])
def test_other_formats_keep_their_channels_in_order(tmp_path, name, channels):
    audio = 0.3 * np.sin(np.arange(RATE)[:, None] * [0.1, 0.2, 0.3, 0.4][:channels])
    assert np.allclose(read(tmp_path / name, audio), read(tmp_path / "a.wav", audio), atol=2e-3)


@pytest.mark.parametrize(
    ("audio", "cause"),
    [
        (np.ones((9, 3)), "3 channels"),
        (np.full((9, 4), np.nan), "not a number"),
        (np.zeros((9, 4)), "silent"),
        (np.zeros((0, 4)), "silent"),
        (np.broadcast_to(0.1, (16 * RATE, 4)), "15 s"),
    ],
)
def test_a_response_that_cannot_be_used_says_why(tmp_path, audio, cause):
    with pytest.raises(WindchestError, match=cause):
        read(tmp_path / "room.wav", audio)
