"""`render` to a finished recording: loudness, the limiter's account, formats, stems and turns."""

import re

import av
import mido
import numpy as np
import pyloudnorm
import pytest
import soundfile
from scipy.signal import resample_poly

from synth import WindchestError
from tests.cli.test_commands import run
from tests.console.organs import LEVEL, PIPES, two_manuals
from tests.listening import amplitude_at, between, decibels, rms_db
from tests.midi.scores import notes, write_score
from tests.playing import write_midi


def loudness_of(path):
    """By other meters than the one under test: LUFS, and the true peak in dB."""
    audio, rate = soundfile.read(path)
    true_peak = np.abs(resample_poly(audio, 8, 1)).max()
    return pyloudnorm.Meter(rate).integrated_loudness(audio), decibels(true_peak)


def tags_of(path):
    with av.open(str(path)) as file:
        tags = file.metadata | file.streams.audio[0].metadata
    return tuple(
        {name.lower(): text for name, text in tags.items()}[n] for n in ("title", "artist")
    )


@pytest.fixture
def trio(tmp_path):
    """Two seconds on three channels."""
    return write_midi(tmp_path / "trio.mid", [(0, 2, 60, 1), (0.5, 1.5, 62, 2), (1, 1, 64, 3)])


@pytest.fixture
def small(tmp_path):
    organ = two_manuals(tmp_path, ChurchName="Kościół").write(tmp_path)
    return "--organ", organ, "--stops", "Flute,Oboe,Bass", "--channels", "1=1,2=2,3=Pedal"


@pytest.mark.parametrize(
    ("name", "lufs", "gain"), [("a.wav", -16, 0), ("a.mp3", -23, 20), ("a.ogg", -14, -30)]
)
@pytest.mark.slow
def test_the_loudness_is_reached_from_any_level(trio, small, tmp_path, name, lufs, gain):
    printed = run("render", trio, "-o", tmp_path / name, *small, "--loudness", lufs, "--gain", gain)
    measured, true_peak = loudness_of(tmp_path / name)
    assert measured == pytest.approx(lufs, abs=0.3)
    assert true_peak < -1
    assert "The limiter" not in printed
    assert float(re.search(r"(\S+) LUFS", printed)[1]) == pytest.approx(measured, abs=0.2)


@pytest.mark.parametrize("name", ["a.flac", "a.mp3"])
@pytest.mark.slow
def test_a_loud_chord_in_soft_music_is_limited_to_reach_it(tmp_path, name):
    chord = [(2, 0.15, key) for key in range(36, 90, 4)]
    piece = write_midi(tmp_path / "a.mid", [(0, 4, 60), (0, 4, 64), (0, 4, 67), *chord])
    printed = run("render", piece, "-o", tmp_path / name, "--preset", "plenum", "--loudness", -11)
    measured, true_peak = loudness_of(tmp_path / name)
    assert measured == pytest.approx(-11, abs=0.3)
    assert -1.7 < true_peak < -1
    assert "at 0:02. To spare it, lower --loudness" in printed


@pytest.mark.slow
def test_the_limiter_is_spared_by_as_much_as_it_says(tmp_path):
    piece = write_midi(tmp_path / "a.mid", [(1, 1, key) for key in (48, 55, 60, 64)])

    def printed(gain):
        return run("render", piece, "-o", tmp_path / "a.wav", "--preset", "tutti", "--gain", gain)

    cut_db = float(re.search(r"worked for \S+ s, by up to (\S+) dB, at 0:01", printed(18))[1])
    assert "The limiter" in printed(18 - cut_db + 0.2)
    assert "The limiter" not in printed(18 - cut_db)


@pytest.mark.parametrize("name", ["a.mp3", "a.OGG"])
def test_lossy_files_have_the_music_and_its_tags(small, tmp_path, name):
    title = [(0, mido.MetaMessage("track_name", name="Boże, coś Polskę"))]
    piece = write_score(tmp_path / "a.mid", title, notes([60, 62]))
    run("render", piece, "-o", tmp_path / name, *small, "--raw")
    audio = soundfile.read(tmp_path / name)[0]
    assert amplitude_at(between(audio, 0.6, 0.95), PIPES["Flute 62"]) == pytest.approx(LEVEL, 0.05)
    assert tags_of(tmp_path / name) == ("Boże, coś Polskę", "Kościół")


@pytest.mark.parametrize(("name", "has_notes"), [("control track", False), ("Great", True)])
def test_a_piece_with_no_title_goes_by_its_file(small, tmp_path, name, has_notes):
    first = [(0, mido.MetaMessage("track_name", name=name)), *notes([60] * has_notes)]
    piece = write_score(tmp_path / "Old 100th.mid", first, notes([62]))
    run("render", piece, "-o", tmp_path / "a.mp3", *small)
    assert tags_of(tmp_path / "a.mp3")[0] == "Old 100th"


@pytest.mark.parametrize("more", [(), ("--loudness", -12)])
@pytest.mark.slow
def test_stems_hold_a_division_each_and_sum_to_the_mix(trio, small, tmp_path, more):
    options = (*small, "--reverb", "chapel", *more)
    run("render", trio, "-o", tmp_path / "mix.wav", *options, "--stems", tmp_path / "new/stems")
    run("render", trio, "-o", tmp_path / "plain.wav", *options)
    mix, plain = (soundfile.read(tmp_path / name)[0] for name in ("mix.wav", "plain.wav"))
    stems = [soundfile.read(path)[0] for path in sorted((tmp_path / "new/stems").iterdir())]
    assert np.abs(sum(stems) - mix).max() < 1e-6
    assert np.abs(plain - mix).max() < 1e-5
    pipes = "Bass 64", "Flute 60", "Oboe 62"
    for own, stem in zip(pipes, stems, strict=False):
        heard = {pipe: amplitude_at(between(stem, 1.2, 1.9), PIPES[pipe]) for pipe in pipes}
        assert heard.pop(own) > 50 * max(heard.values())
        assert not between(stem, 2.3, 2.5).any()
    assert len(stems) == 4
    assert rms_db(between(stems[3], 2.3, 2.5)) > -80


def test_stems_sum_to_the_mix_with_noises_and_through_the_limiter(trio, tmp_path):
    printed = run("render", trio, "-o", tmp_path / "a.flac", "--stems", tmp_path, "--gain", 24)
    assert "Room.flac, " in printed and "The limiter worked" in printed
    stems = [soundfile.read(path)[0] for path in sorted(tmp_path.glob("? *.flac"))]
    assert stems[-1].any()
    assert np.abs(sum(stems) - soundfile.read(tmp_path / "a.flac")[0]).max() < 1e-6


def test_files_in_turn_each_sound_as_alone_whatever_the_one_before_changed(trio, small, tmp_path):
    change = mido.Message("sysex", data=b'\x7dWC\x01{"transpose":1,"gain_db":-6,"reverb":"chapel"}')
    first = write_score(tmp_path / "first.mid", [(0, change), *notes([60])])

    def rendered(*files):
        printed = run("render", *files, "-o", tmp_path / "a.wav", *small)
        return soundfile.read(tmp_path / "a.wav")[0], printed

    both, printed = rendered(first, trio)
    pause = np.zeros((2 * 48000, 2))
    assert np.array_equal(both, np.concatenate([rendered(first)[0], pause, rendered(trio)[0]]))
    assert re.match(r"first:\nChannel 1.*\ntrio:\nChannel 1", printed)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--organ", "another"], "given twice"),
        (["--loudness", "16"], "-40 to -10"),
        (["--loudness", "nan"], "-40 to -10"),
        (["--loudness", "-16", "--raw"], "--raw keeps"),
        (["--loudness", "-16", "--transpose", "12"], "silent"),
        (["--rate", "96000"], "48000"),
        (["--stems", "s", "--preset", "wide.toml"], "for stereo"),
        (["--preset", "wide.toml"], "4 channels"),
        (["--stems", ".", "-o", "4 Room.wav"], "a stem has this name"),
    ],
)
def test_what_cannot_be_done_is_refused_and_spares_the_old_file(
    trio, small, tmp_path, monkeypatch, options, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wide.toml").write_text("format = 1\n[outputs]\nPedal = [3, 4]")
    (tmp_path / "a.mp3").write_bytes(b"precious")
    with pytest.raises(WindchestError, match=words):
        run("render", trio, "-o", "a.mp3", *small, *options)
    assert (tmp_path / "a.mp3").read_bytes() == b"precious"
    assert not list(tmp_path.glob(".*"))
