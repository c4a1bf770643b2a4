import io
import shutil
import struct
import subprocess
import zipfile

import numpy as np
import pytest
import soundfile
import typer
from typer.testing import CliRunner

from synth.audio.reading import read_sample
from synth.cli.denoise import denoise
from synth.errors import WindchestError
from tests.material import demo_package, shared

RATE = 22050
FRAMES = 2 * RATE + 1
NOISE = 0.02
TAIL = slice(-RATE // 2, None)


def chunk(kind, body):
    return struct.pack("<4sI", kind, len(body)) + body + bytes(len(body) % 2)


MARKERS = (
    chunk(b"smpl", struct.pack("<15I", 0, 0, 0, 69, 1 << 27, 0, 0, 1, 0, 0, 0, 5000, 14999, 0, 0))
    + chunk(b"note", b"odd")
    + chunk(b"cue ", struct.pack("<III4sIII", 1, 1, 0, b"data", 0, 0, 20000))
)


def recording(channels=2, sounding_s=1):
    t = np.arange(FRAMES)[:, None] / RATE
    tone = 0.5 * np.sin(2 * np.pi * 441 * t) * np.exp(-np.maximum(0, t - sounding_s) / 0.03)
    return tone + NOISE * np.random.default_rng(0).standard_normal((FRAMES, channels))


def write_wave(path, subtype="PCM_16", form="WAV", **options):
    buffer = io.BytesIO()
    soundfile.write(buffer, recording(**options), RATE, subtype, format=form)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(chunk(b"RIFF", buffer.getvalue()[8:] + MARKERS))
    return path


def run(*arguments):
    app = typer.Typer()
    app.command()(denoise)
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def markers(sample):
    return sample.audio.shape, sample.rate, sample.bits, sample.loops, sample.cue, sample.note


def assert_denoised(source, target):
    before, after = read_sample(source), read_sample(target)
    assert markers(after) == markers(before)
    assert after.audio[TAIL].std() < before.audio[TAIL].std() / 4
    assert np.abs(after.audio - before.audio).max() < 6 * NOISE
    start, end = after.loops[0]
    np.testing.assert_allclose(after.audio[start], after.audio[end + 1], atol=1e-5)


def link(path, target):
    try:
        path.symlink_to(target, target.is_dir())
    except OSError:
        pytest.skip("needs symbolic links")
    return path


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(("form", "channels"), [("WAV", 1), ("WAVEX", 2)])
def test_only_the_audio_of_a_wave_changes(tmp_path, subtype, form, channels):
    source = write_wave(tmp_path / "in.wav", subtype, form, channels=channels)
    original, target = source.read_bytes(), tmp_path / "out.wav"
    run(source, "-o", target)
    assert_denoised(source, target)
    written, header = target.read_bytes(), original.index(b"data") + 8
    assert (written[:header], len(written)) == (original[:header], len(original))
    assert written.endswith(MARKERS)
    assert source.read_bytes() == original


@pytest.mark.parametrize("name", ["out.flac", "out.wav"])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_flac_keeps_its_markers(tmp_path, subtype, name):
    source, target = tmp_path / "in.flac", tmp_path / name
    soundfile.write(source, recording(), RATE, subtype)
    data, foreign = source.read_bytes(), b"riffRIFF\0\0\0\0WAVE" + MARKERS
    source.write_bytes(data[:42] + b"\2" + len(foreign).to_bytes(3, "big") + foreign + data[42:])
    run(source, "-o", target)
    assert_denoised(source, target)
    assert soundfile.info(target).format == target.suffix[1:].upper()
    assert MARKERS in target.read_bytes()


@pytest.mark.skipif(not shutil.which("wavpack"), reason="needs the wavpack program")
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT"])
@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.slow
def test_wavpack_gives_what_its_wave_would(tmp_path, subtype, channels):
    wave, packed = write_wave(tmp_path / "in.wav", subtype, channels=channels), tmp_path / "in.wv"
    subprocess.run(["wavpack", "-q", wave, "-o", packed], check=True)
    run(wave, "-o", tmp_path / "expected.wav")
    run(packed, "-o", tmp_path / "plain.wav")
    run(packed, "-o", tmp_path / "packed.wv")
    subprocess.run(["wvunpack", "-q", tmp_path / "packed.wv"], check=True)
    assert_denoised(wave, tmp_path / "packed.wv")
    for name in ("plain.wav", "packed.wav"):
        assert (tmp_path / name).read_bytes() == (tmp_path / "expected.wav").read_bytes()


def assert_nearly_untouched(source, target):
    run(source, "-o", target)
    before, after = read_sample(source), read_sample(target)
    assert markers(after) == markers(before)
    assert (after.audio - before.audio).std() < 1e-3 * before.audio.std()


def test_clean_wavpack_pipe_named_wav_is_nearly_untouched(tmp_path):
    with zipfile.ZipFile(demo_package()) as package:
        (tmp_path / "in.wav").write_bytes(package.read("Montre8/030-F#.wav"))
    assert_nearly_untouched(tmp_path / "in.wav", tmp_path / "out.wav")


def test_clean_gedackt_pipe_is_nearly_untouched(tmp_path):
    assert_nearly_untouched(shared("burea-gedackt/056-G#.wav"), tmp_path / "out.wav")


@pytest.mark.parametrize("span", ["1.5:2", "1,5:2,0", "1.5:", "-0.5:", "−0,5:"])
def test_noise_may_be_pointed_out(tmp_path, span):
    source = write_wave(tmp_path / "in.wav")
    assert "at 1.50:2.00 s" in run(source, "-o", tmp_path / "out.wav", "--noise", span)
    assert_denoised(source, tmp_path / "out.wav")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *((["--noise", span], "START:END") for span in ("1", "a:b", "0:nan", "1:2:3")),
        *((["--noise", span], "within its 2.00 s") for span in ("1:9", "2:1", "1:1.01", "-9:")),
        (["--reduction", "-3"], "0 to 60"),
        (["-o", "out.flac"], "End the name in .wav"),
        (["-o", "nowhere/out.wav"], "cannot write"),
    ],
)
def test_bad_option_is_named_and_nothing_is_written(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    source = write_wave(tmp_path / "in.wav")
    with pytest.raises(WindchestError, match=message):
        run(source, "-o", "out.wav", *options)
    assert list(tmp_path.iterdir()) == [source]


def test_file_without_a_quiet_end_asks_for_the_noise(tmp_path):
    with pytest.raises(WindchestError, match=r"in\.wav.*--noise"):
        run(write_wave(tmp_path / "in.wav", sounding_s=9), "-o", tmp_path / "out.wav")


def test_missing_file_and_empty_folder_are_named(tmp_path):
    with pytest.raises(WindchestError, match="missing"):
        run(tmp_path / "in.wav", "-o", tmp_path / "out.wav")
    with pytest.raises(WindchestError, match="holds no"):
        run(tmp_path, "-o", tmp_path / "out")


def test_folder_gives_a_whole_set(tmp_path):
    source, output = tmp_path / "in", tmp_path / "out"
    write_wave(source / "Flöte" / "036-C.WAV")
    write_wave(source / "blower.wav", sounding_s=9)
    (source / "church.organ").write_text("[Organ]")
    (source / "._blower.wav").write_text("a resource fork")
    assert "Denoised 1 of 2" in run(source, "-o", output)
    assert_denoised(source / "Flöte" / "036-C.WAV", output / "Flöte" / "036-C.WAV")
    for name in ("blower.wav", "church.organ"):
        assert (output / name).read_bytes() == (source / name).read_bytes()


def test_damaged_file_does_not_stop_the_folder(tmp_path):
    good = write_wave(tmp_path / "in" / "b.wav")
    good.with_name("a.wav").write_text("no audio")
    with pytest.raises(WindchestError, match="1 of its files"):
        run(good.parent, "-o", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.wav"]


def test_links_are_followed_but_not_in_circles(tmp_path):
    source = write_wave(tmp_path / "in" / "a.wav").parent
    link(source / "again", source)
    link(source / "rank", write_wave(tmp_path / "elsewhere" / "b.wav").parent)
    assert "Denoised 2 of 2" in run(source, "-o", tmp_path / "out")


def test_input_is_never_overwritten(tmp_path):
    source = write_wave(tmp_path / "set" / "a.wav")
    folder, original = source.parent, source.read_bytes()
    write_wave(folder / "set" / "a.wav")
    (tmp_path / "hard.wav").hardlink_to(source)
    (tmp_path / "linked").mkdir()
    for given, output in [
        (source, source),
        (source, folder),
        (source, folder / "absent" / ".." / "a.wav"),
        (source, tmp_path / "hard.wav"),
        (source, link(tmp_path / "linked" / "a.wav", source)),
        (folder, folder),
        (folder, folder / "clean"),
        (folder, link(tmp_path / "alias", folder)),
        (folder, tmp_path / "linked"),
        (folder, tmp_path),
    ]:
        with pytest.raises(WindchestError, match="the input"):
            run(given, "-o", output)
    assert source.read_bytes() == original
    assert len(list(folder.rglob("*"))) == 3
