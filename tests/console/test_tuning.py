import numpy as np
import pytest

from synth.organ.temperaments import TEMPERAMENTS
from tests.listening import RATE, amplitude_at, between, cents, click_db, peak_hz
from tests.making import write_pipe, write_wav
from tests.playing import on, play, raw_organ, sine


def note_of(hz):
    return 69 + 12 * np.log2(hz / 440)


def pitch(organ, key):
    organ.reset()
    return peak_hz(between(play(organ, 0.7, on(key)), 0.1, 0.7))


@pytest.mark.parametrize("name", TEMPERAMENTS)
@pytest.mark.parametrize("a_hz", [380, 440, 480])
@pytest.mark.slow
def test_every_temperament_is_within_a_tenth_of_a_cent(tmp_path, name, a_hz):
    write_pipe(tmp_path / "066.wav", 372, rate=44100, note=note_of(372))
    organ = raw_organ(tmp_path, temperament=name, pitch=a_hz)
    for key in range(60, 72):
        wanted = 100 * (key - 69) + TEMPERAMENTS[name][key % 12]
        assert cents(pitch(organ, key), a_hz) == pytest.approx(wanted, abs=0.1)


def test_meantone_thirds_are_pure(tmp_path):
    write_pipe(tmp_path / "060.wav", 262, note=note_of(262))
    organ = raw_organ(tmp_path, temperament="meantone")
    assert pitch(organ, 64) / pitch(organ, 60) == pytest.approx(5 / 4, rel=1e-5)


def test_a_scala_file_tunes_the_organ(tmp_path):
    write_pipe(tmp_path / "organ/060.wav", 262, note=note_of(262))
    degrees = [
        "16/15",
        "9/8",
        "6/5",
        "5/4",
        "4/3",
        "45/32",
        "3/2",
        "8/5",
        "5/3",
        "9/5",
        "15/8",
        "2",
    ]
    (tmp_path / "just.scl").write_text("\n".join(["Just", "12", *degrees]))
    organ = raw_organ(tmp_path / "organ", temperament=str(tmp_path / "just.scl"))
    assert [pitch(organ, key) for key in (60, 67, 69)] == pytest.approx([264, 396, 440], rel=2e-5)


def test_a_scala_file_may_stretch_the_octave(tmp_path):
    write_pipe(tmp_path / "organ/060.wav", 262, note=note_of(262))
    degrees = [f"{100.25 * step:.2f}" for step in range(1, 13)]
    (tmp_path / "wide.scl").write_text("\n".join(["Stretched", "12", *degrees]))
    organ = raw_organ(tmp_path / "organ", temperament=str(tmp_path / "wide.scl"))
    for key in (45, 59, 69, 72, 93):
        assert cents(pitch(organ, key), 440) == pytest.approx(100.25 * (key - 69), abs=0.1)


@pytest.mark.parametrize(("hz", "equal_hz"), [(446, 440), (886, 880), (217, 220)])
def test_with_no_pitch_in_its_header_a_sample_is_measured_and_keeps_its_footage(
    tmp_path, hz, equal_hz
):
    write_pipe(tmp_path / "069.wav", hz)
    organ = raw_organ(tmp_path)
    assert abs(cents(pitch(organ, 69), hz)) < 0.1
    organ.set_state({"temperament": "equal"})
    assert abs(cents(pitch(organ, 69), equal_hz)) < 0.1
    assert abs(cents(pitch(organ, 57), equal_hz / 2)) < 0.1


def test_the_built_in_organ_is_in_tune_and_its_celeste_stays_sharp():
    organ = raw_organ(None, stops=["Open Flute 8'"], temperament="equal", pitch=415)
    assert abs(cents(peak_hz(between(play(organ, 4, on(69)), 1, 4)), 415)) < 0.1
    organ.set_state({"stops": ["Voix Celeste 8'"]})
    organ.reset()
    assert 3 < cents(peak_hz(between(play(organ, 3, on(69)), 1, 3), near=415), 415) < 20


def test_retuning_and_voicing_a_held_note_make_no_click(tmp_path):
    audio = sine(200, RATE, level=0.3) + sine(8000, RATE, level=1e-5)
    write_wav(tmp_path / "Stop/060.wav", audio, bits=24, loops=[(0, RATE - 1)])
    organ = raw_organ(tmp_path)
    takes = [play(organ, 0.3, on())]
    for state in (
        {"pitch": 466},
        {"pitch": 440, "voicing": {"Stop": {"level_db": -6, "brightness_db": 9}}},
        {"voicing": {"Stop": {"cents": 50}}},
        {"voicing": {}, "gain_db": -12},
    ):
        organ.set_state(state)
        takes.append(play(organ, 0.5013))
    assert click_db(np.concatenate(takes)) < -66
    assert cents(peak_hz(takes[1]), 200) == pytest.approx(cents(466, 440), abs=0.1)
    voiced = takes[2][9600:]
    assert amplitude_at(voiced, 200) == pytest.approx(0.15, rel=0.13)
    assert amplitude_at(voiced, 8000) == pytest.approx(1.41e-5, rel=0.08)
    assert cents(peak_hz(takes[3][9600:]), 200) == pytest.approx(50, abs=0.1)
    assert amplitude_at(takes[4][9600:], 200) == pytest.approx(0.3 / 3.981, rel=1e-3)


def test_the_built_in_tremulant_shakes_level_and_pitch_at_the_chosen_rate():
    from scipy.signal import butter, hilbert, sosfiltfilt

    organ = raw_organ(None, stops=["Gedackt 8'", "Tremulant"], tremulant_rate_hz=4)
    audio = between(play(organ, 4, on(81)), 1, 4)[:, 0]
    tone = hilbert(sosfiltfilt(butter(2, (700, 1060), "bandpass", fs=RATE, output="sos"), audio))
    level, hz = (
        np.abs(tone)[4800:-4800],
        np.diff(np.unwrap(np.angle(tone)))[4800:-4800] * RATE / 2 / np.pi,
    )
    assert peak_hz(level - level.mean()) == pytest.approx(4, abs=0.02)
    assert 3 < cents(880 + amplitude_at(hz - 880, 4), 880) < 20
