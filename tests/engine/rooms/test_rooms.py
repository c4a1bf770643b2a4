import numpy as np
import pytest
import soundfile
from scipy import signal

from synth import Synth, WindchestError
from synth.engine.rooms.building import ACOUSTICS
from synth.instrument.room import MEASURED_ROOM_WET_DB
from tests.listening import RATE, between, click_db, rms_db
from tests.making import write_pipe, write_wav
from tests.material import shared
from tests.playing import on, play


def dry_and_wet(folder, audio, seconds, block=None, **state):
    write_wav(folder / "organ/060.wav", audio, bits=24)
    takes = []
    for settings in ({"reverb": "off"}, state):
        organ = Synth(folder / "organ")
        organ.set_state(settings)
        takes.append(play(organ, seconds, on(), block=block).astype(np.float64))
    return takes[0], takes[1] - takes[0]


def burst(frames=2400):
    return np.random.default_rng(0).normal(0, 0.05, (frames, 2))


def decay_s(audio, band):
    sections = signal.butter(4, band, "bandpass", fs=RATE, output="sos")
    energy = np.sum(signal.sosfilt(sections, audio, axis=0) ** 2, axis=1)
    left_db = 10 * np.log10(np.cumsum(energy[::-1])[::-1] / energy.sum() + 1e-30)
    return 2 * (np.argmax(left_db < -35) - np.argmax(left_db < -5)) / RATE


@pytest.mark.parametrize("name", ACOUSTICS)
def test_a_named_room_has_its_decay_and_balance_and_is_darker_wide_and_smooth(tmp_path, name):
    acoustic = ACOUSTICS[name]
    dry, wet = dry_and_wet(tmp_path, burst(), 1.3 * acoustic.decay_s, reverb=name)
    assert decay_s(wet, (150, 500)) == pytest.approx(acoustic.decay_s, rel=0.12)
    assert decay_s(wet, (3500, 4500)) < 0.8 * acoustic.decay_s
    sections = signal.butter(4, (100, 900), "bandpass", fs=RATE, output="sos")
    levels = [rms_db(signal.sosfilt(sections, audio, axis=0)) for audio in (wet, dry)]
    assert levels[0] - levels[1] == pytest.approx(acoustic.wet_db, abs=1.5)
    late = between(wet, 0.3, 0.8) * 10 ** (3 * np.arange(24000)[:, None] / RATE / acoustic.decay_s)
    assert abs(likeness(late, (1400, 11_000))) < 0.15
    echoes = signal.correlate(late[:, 0], late[:, 0])[len(late) - 1 :]
    assert np.abs(echoes[200:]).max() < 0.25 * echoes[0]


def likeness(audio, band):
    sections = signal.butter(4, band, "bandpass", fs=RATE, output="sos")
    return np.corrcoef(signal.sosfilt(sections, audio, axis=0).T)[0, 1]


def response(folder, name):
    """To a click on both sides, from the moment when that is heard."""
    dry, wet = dry_and_wet(folder, 0.5 * (np.arange(999) == 200), 1.2, reverb=name)
    return wet[np.argmax(dry[:, 0]) :]


@pytest.mark.parametrize("name", ACOUSTICS)
def test_the_late_sound_is_alike_on_both_sides_only_in_the_bass(tmp_path, name):
    late = between(response(tmp_path, name), 0.12, 1)
    assert likeness(late, (45, 180)) > 0.7
    assert abs(likeness(late, (1400, 11_000))) < 0.3


def test_the_walls_of_a_wider_room_answer_later_and_before_its_reverberation(tmp_path):
    first_s = []
    for width_m, name in sorted((room.size_m[1], name) for name, room in ACOUSTICS.items()):
        first_s.append(np.argmax(np.abs(response(tmp_path, name)).max(axis=1) > 1e-3) / RATE)
        assert 0.25 < first_s[-1] * 343 / width_m < 0.5
    assert first_s == sorted(first_s)


def test_decay_and_wet_level_can_be_set(tmp_path):
    state = {"reverb": "chapel", "reverb_decay_s": 3.0}
    _, wet = dry_and_wet(tmp_path, burst(), 4, **state)
    _, softer = dry_and_wet(tmp_path, burst(), 4, **state, reverb_wet_db=-6)
    assert decay_s(wet, (150, 500)) == pytest.approx(3, rel=0.1)
    assert rms_db(wet) - rms_db(softer) == pytest.approx(6, abs=0.01)


def test_a_room_dies_to_true_silence(tmp_path):
    _, wet = dry_and_wet(tmp_path, burst(), 3, reverb="chapel", reverb_decay_s=0.3)
    assert not between(wet, 2.5, 3).any()


def assert_convolved(dry, wet, response):
    response = response / np.sqrt(np.sum(response**2) / 2) * 10 ** (MEASURED_ROOM_WET_DB / 20)
    direct = signal.fftconvolve(dry, response, axes=0)[: len(dry)]
    assert rms_db(wet - direct) - rms_db(direct) < -100


@pytest.mark.parametrize("taps", [1, 63, 64, 65, 8191, 8192, 8193, 12289, 15 * RATE])
@pytest.mark.slow
def test_convolution_equals_the_direct_sum_with_no_latency(tmp_path, taps):
    response = np.random.default_rng(taps).normal(0, 0.1, (taps, 2)).astype(np.float32)
    path = write_wav(tmp_path / "room.wav", response, bits="float")
    dry, wet = dry_and_wet(tmp_path, burst(9000), taps / RATE + 0.3, 1000, reverb=str(path))
    assert_convolved(dry, wet, response)


def test_true_stereo_takes_each_side_to_both(tmp_path):
    response = np.random.default_rng(4).normal(0, 0.1, (13000, 4)).astype(np.float32)
    soundfile.write(tmp_path / "room.wav", response, RATE, "FLOAT")
    sides = np.random.default_rng(5).normal(0, 0.05, (3000, 2))
    dry, wet = dry_and_wet(tmp_path, sides, 0.5, 1000, reverb=str(tmp_path / "room.wav"))
    pairs = [signal.fftconvolve(dry[:, [n]], response[:, 2 * n : 2 * n + 2]) for n in (0, 1)]
    gain = 10 ** (MEASURED_ROOM_WET_DB / 20) / np.sqrt(np.sum(response**2) / 2)
    assert rms_db(wet - gain * sum(pairs)[: len(wet)]) < rms_db(wet) - 80


def test_a_real_church_equals_the_direct_sum(tmp_path):
    path = shared("rooms/st-andrews-church.wav")
    response, rate = soundfile.read(path, always_2d=True)
    write_wav(tmp_path / "organ/060.wav", burst(), rate, bits=24)
    takes = []
    for reverb in ("off", str(path)):
        organ = Synth(tmp_path / "organ", sample_rate=rate)
        organ.set_state({"reverb": reverb})
        takes.append(play(organ, len(response) / rate + 0.1, on(), block=77).astype(np.float64))
    assert_convolved(takes[0], takes[1] - takes[0], np.broadcast_to(response, (len(response), 2)))


def test_a_mono_response_at_another_rate_keeps_its_timing(tmp_path):
    path = write_wav(tmp_path / "echo.wav", 0.5 * (np.arange(30000) == 22050), 44100)
    dry, wet = dry_and_wet(tmp_path, burst(), 1, reverb=str(path))
    for side in (0, 1):
        assert np.argmax(signal.correlate(wet[:, side], dry[:, side])) - (RATE - 1) == RATE // 2


@pytest.mark.parametrize(
    ("audio", "cause"), [(np.ones(16 * 8000) / 9, "15 s"), (np.zeros(99), "silent")]
)
def test_a_response_that_is_too_long_or_silent_is_refused(tmp_path, audio, cause):
    write_pipe(tmp_path / "organ/060.wav", 200)
    with pytest.raises(WindchestError, match=f"room.wav.*{cause}"):
        Synth(tmp_path / "organ").set_state(
            {"reverb": str(write_wav(tmp_path / "room.wav", audio, 8000))}
        )


def test_changing_rooms_quickly_under_a_held_note_makes_no_click(tmp_path):
    write_pipe(tmp_path / "060.wav", 200)
    organ = Synth(tmp_path)
    takes = [play(organ, 0.3, on())]
    for number, room in enumerate([*ACOUSTICS, "off"] * 3):
        organ.set_state({"reverb": room, "reverb_wet_db": -number})
        takes.append(play(organ, 0.23))
    assert click_db(np.concatenate(takes)[9600:]) < -80


def test_reset_needs_the_response_file_no_more(tmp_path):
    write_pipe(tmp_path / "organ/060.wav", 200)
    organ = Synth(tmp_path / "organ")
    organ.set_state({"reverb": str(write_wav(tmp_path / "room.wav", burst()))})
    first = play(organ, 0.2, on())
    (tmp_path / "room.wav").unlink()
    organ.reset()
    assert rms_db(play(organ, 0.2, on())) == pytest.approx(rms_db(first), abs=1)
