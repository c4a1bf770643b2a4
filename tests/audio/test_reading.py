import io
import itertools
import random
import shutil
import struct
import subprocess
import zipfile

import numpy as np
import pytest
import soundfile

from synth.audio.reading import FileSource, decode, read_sample
from synth.errors import WindchestError
from tests.making import chunk, riff, wav_chunks, write_wav
from tests.material import demo_package

MARKERS = {"loops": ((10, 99), (200, 5000)), "cue": 700, "note": 60.25}


def noise(bits=16, channels=2, frames=1001):
    full = 2 ** (min(bits, 24) - 1) if isinstance(bits, int) else 2**23
    values = np.random.default_rng(1).integers(-full, full, (frames, channels))
    values[:2] = [[-full], [full - 1]]
    return values / full


def assert_is(sample, audio, rate=48000):
    assert sample.audio.dtype == np.float32 and sample.audio.flags.c_contiguous
    np.testing.assert_array_equal(sample.audio, audio)
    assert (sample.rate, sample.loops, sample.cue, sample.note) == (rate, *MARKERS.values())


def wavpack(tmp_path, wav):
    if not shutil.which("wavpack"):
        pytest.skip("needs the wavpack encoder")
    (tmp_path / "in.wav").write_bytes(wav)
    subprocess.run(["wavpack", "-qy", "--blocksize=256", "in.wav"], cwd=tmp_path, check=True)
    return (tmp_path / "in.wv").read_bytes()


def flac(bits=16, channels=2):
    file = io.BytesIO()
    audio = (noise(bits, channels) * 2**31).astype(np.int32)
    soundfile.write(file, audio, 48000, "PCM_S8" if bits == 8 else f"PCM_{bits}", format="FLAC")
    chunks = wav_chunks(noise(), **MARKERS) | {"data": b"data\xa4\x0f\0\0"}
    pieces = [b"riff" + piece for piece in (b"RIFF\0\0\0\0WAVE", *chunks.values())]
    blocks = b"".join(b"\2" + len(piece).to_bytes(3, "big") + piece for piece in pieces)
    return file.getvalue()[:42] + blocks + file.getvalue()[42:]


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("bits", [8, 16, 24, 32, "float", "double"])
def test_wav_is_read_exactly(tmp_path, bits, channels):
    audio = noise(bits, channels)
    assert_is(read_sample(write_wav(tmp_path / "a", audio, 22050, bits, **MARKERS)), audio, 22050)


@pytest.mark.parametrize("rate", [44100, 12345])
@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("bits", [8, 16, 24, 32, "float"])
def test_wavpack_is_read_exactly_with_markers_in_its_trailer(tmp_path, bits, channels, rate):
    audio = noise(bits, channels)
    packed = wavpack(tmp_path, riff(*wav_chunks(audio, rate, bits, **MARKERS).values()))
    assert_is(decode(packed + b"APETAGEX", "a"), audio, rate)


@pytest.mark.parametrize("bits", [8, 16, 24])
def test_flac_is_read_exactly_with_its_kept_markers(bits):
    assert_is(decode(flac(bits), "a"), noise(bits))


def test_flac_of_unstated_length_behind_a_tag_is_read():
    data = flac(24)
    assert_is(decode(b"ID3\4\0\0\0\0\0\2.." + data[:22] + bytes(4) + data[26:], "a"), noise(24))


def test_demo_pipe_has_the_markers_of_its_wrapper():
    with zipfile.ZipFile(demo_package()) as package:
        sample = decode(package.read("Montre8/030-F#.wav"), "a")
    assert sample.audio.shape == (270480, 2)
    assert (sample.rate, sample.loops, sample.cue) == (44100, ((76880, 135400),), 185969)


def test_chunks_come_in_any_order_padded_or_not():
    audio = noise(8, 1)
    chunks = wav_chunks(audio, bits=8, **MARKERS)
    for order in itertools.permutations([*chunks.values(), chunk(b"junk", b"odd")]):
        assert_is(decode(riff(*order), "a"), audio)
    assert_is(decode(riff(*(chunks | {"data": chunks["data"][:-1]}).values()), "a"), audio)


@pytest.mark.parametrize("form", ["WAVEX", "RF64"])
def test_extensible_and_64_bit_headers_are_read(form):
    file = io.BytesIO()
    soundfile.write(file, noise(24), 48000, "FLOAT", format=form)
    np.testing.assert_array_equal(decode(file.getvalue(), "a").audio, noise(24))


@pytest.mark.parametrize("size", [0, 0x7FFFFFFF, 0xFFFFFFFF, 4004 + 44])
def test_streaming_and_miscounted_sizes_mean_to_the_end(size):
    data = riff(*wav_chunks(noise()).values())
    sample = decode(data[:40] + struct.pack("<I", size) + data[44:], "a")
    np.testing.assert_array_equal(sample.audio, noise())


def test_unity_note_zero_is_no_pitch():
    assert decode(riff(*wav_chunks(noise(), note=0.5).values()), "a").note is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"FORM" + bytes(99), "not WAV, FLAC, WavPack or Ogg"),
        (b"OggS" + bytes(99), "damaged"),
        (riff(*wav_chunks(noise()).values())[:2000], "cut short"),
        (riff(*wav_chunks(noise(16, 3)).values()), "3 channels"),
        (riff(*wav_chunks([], bits=24).values()), "no audio"),
        (riff(*wav_chunks([0], rate=0).values()), "0 Hz"),
        (riff(*wav_chunks([0, np.nan], bits="float").values()), "frame 1 is infinite or not a"),
        (riff(*wav_chunks([1e300], bits="double").values()), "frame 0 is infinite"),
        (flac()[:-900], "damaged"),
        (flac()[:22] + b"\xff" * 4 + flac()[26:], "longer than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_by_name(data, cause):
    with pytest.raises(WindchestError, match=f"^pipe.wav: .*{cause}"):
        decode(data, "pipe.wav")


def test_damaged_or_surround_wavpack_is_refused(tmp_path):
    packed = wavpack(tmp_path, riff(*wav_chunks(noise()).values()))
    flipped = packed[:700] + bytes([packed[700] ^ 1]) + packed[701:]
    for data in (flipped, packed[:-50], packed[: packed.rindex(b"wvpk")]):
        with pytest.raises(WindchestError, match="damaged"):
            decode(data, "a")
    with pytest.raises(WindchestError, match="more than two channels"):
        decode(wavpack(tmp_path, riff(*wav_chunks(noise(16, 4)).values())), "a")


def test_source_notices_changes_and_absence(tmp_path):
    source = FileSource(tmp_path / "a.wav")
    absent = source.fingerprint()
    assert source.stored_bytes() == 0
    with pytest.raises(WindchestError, match="missing"):
        source.read()
    write_wav(source.path, noise(), bits=32)
    assert source.fingerprint() != absent
    assert source.stored_bytes() == pytest.approx(1001 * 2 * 3, rel=0.01)
    source.path.write_bytes(flac())
    assert source.stored_bytes() == 1001 * 2 * 2


@pytest.mark.parametrize("kind", ["wav", "wavpack", "flac", "flac stream"])
def test_mangled_files_are_refused_or_give_finite_audio(tmp_path, kind):
    data = riff(*wav_chunks(noise(frames=300), bits="float", **MARKERS).values())
    data = wavpack(tmp_path, data) if kind == "wavpack" else data if kind == "wav" else flac()
    if kind == "flac stream":
        data = data[:22] + bytes(4) + data[26:]
    rng = random.Random(kind)
    for _ in range(500):
        mangled = bytearray(data[: rng.choice([len(data)] * 3 + [rng.randrange(1, len(data))])])
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(rng.choice([60, 300, len(data)])) * rng.choice([1, 1, -1])
            mangled[at % len(mangled)] = rng.choice([0, 255, rng.randrange(256)])
        try:
            sample = decode(bytes(mangled), "a")
        except WindchestError:
            continue
        assert sample.audio.shape[1] in (1, 2) and np.isfinite(sample.audio).all()
