"""A sample's file with new audio in it, and everything else as it was."""

import io
import struct
from pathlib import PurePath
from typing import cast

import numpy as np

from synth.audio import ogg
from synth.audio.flac import flac_shape, stored_wrapper
from synth.audio.reading import after_id3_tag
from synth.audio.riff import WaveFormat, find_chunks, is_wave, wave_file, wave_format
from synth.audio.wavpack import blocks_of, sub_blocks_of
from synth.errors import WindchestError
from synth.organ.sample import Sample

_STREAM_INFO, _SEEK_TABLE, _LAST_BLOCK = 0, 3, 0x80
_FLAC_SUBTYPES = {8: "PCM_S8", 16: "PCM_16", 24: "PCM_24"}
_WAVPACK_FLOAT = 0x80
_WAVPACK_HEADER, _WAVPACK_TRAILER = 0x21, 0x22


def with_audio(original: bytes, sample: Sample, name: str, target: PurePath) -> bytes:
    """The file `original` holding the audio of `sample`, which has the same shape as its own.

    Any format can become a plain WAV, and does if `target` ends in .wav. Otherwise it is kept.
    """
    data = after_id3_tag(original)
    if data.startswith(ogg.SIGNATURE):
        raise WindchestError(f"{name}: an Ogg file cannot be edited. Convert it to WAV first.")
    suffix = target.suffix.lower()
    own_suffix = {b"wvpk": ".wv", b"fLaC": ".flac"}.get(data[:4], ".wav")
    if suffix in (".wv", ".flac") and suffix not in (own_suffix, PurePath(name).suffix.lower()):
        raise WindchestError(
            f"{target}: {name} cannot be converted to this format. End the name in {own_suffix}."
        )
    if is_wave(data):
        return _replace_wave_audio(data, sample, name)
    if own_suffix == ".flac":
        if suffix == ".wav":
            return _unwrapped(stored_wrapper(data), sample, name, is_float=False)
        return _replace_flac_audio(data, sample, name)
    is_float = any(block.flags & _WAVPACK_FLOAT for block in blocks_of(data, name))
    pieces = [piece for block in blocks_of(data, name) for piece in sub_blocks_of(block.data)]
    header, trailer = (
        b"".join(payload for kind, payload in pieces if kind == wanted)
        for wanted in (_WAVPACK_HEADER, _WAVPACK_TRAILER)
    )
    if suffix == ".wav":
        return _unwrapped(header + trailer, sample, name, is_float=is_float)
    return _wavpack(sample, header, trailer, is_float=is_float)


def _replace_wave_audio(data: bytes, sample: Sample, name: str) -> bytes:
    file = bytearray(data)
    chunks = find_chunks(cast(bytes, file), name)  # Views of `file`, which can be written to.
    form = wave_format(chunks, name)
    body = encoded(sample.audio, form, valid_bits(chunks[b"fmt "], form))
    chunks[b"data"][: len(body)] = body
    return bytes(file)


def _unwrapped(wrapper: bytes, sample: Sample, name: str, *, is_float: bool) -> bytes:
    """A WAV file from the chunks that a compressed file keeps."""
    channels, width = sample.audio.shape[1], sample.bits // 8
    frame_bytes = channels * width
    form = WaveFormat(is_float, channels, sample.rate, width)
    fields = (3 if is_float else 1, channels, sample.rate, sample.rate * frame_bytes, frame_bytes)
    chunks = _wrapper_chunks(wrapper)
    kinds = [kind for kind, _ in chunks]
    if b"fmt " in kinds:
        stated = chunks[kinds.index(b"fmt ")][1]
        form = wave_format({b"fmt ": memoryview(stated)}, name)
    else:
        stated = struct.pack("<HHIIHH", *fields, sample.bits)
        chunks.insert(0, (b"fmt ", stated))
    if b"data" not in kinds:
        chunks.append((b"data", b""))
    audio = encoded(sample.audio, form, valid_bits(memoryview(stated), form))
    return wave_file((kind, audio if kind == b"data" else body) for kind, body in chunks)


def _wrapper_chunks(wrapper: bytes) -> list[tuple[bytes, bytes]]:
    chunks: list[tuple[bytes, bytes]] = []
    at = 12
    while is_wave(wrapper) and at + 8 <= len(wrapper):
        kind, size = struct.unpack_from("<4sI", wrapper, at)
        size *= kind != b"data"
        if kind != b"ds64":  # The result is plain RIFF.
            chunks.append((kind, wrapper[at + 8 : at + 8 + size]))
        at += 8 + size
        if (size % 2 or kind == b"data") and not wrapper[at : at + 1].isalpha():
            at += 1
    return chunks


def valid_bits(stated: memoryview, form: WaveFormat) -> int:
    """How many of a word's bits are in use, as with 20 in 24."""
    extensible = stated[:2] == b"\xfe\xff" and len(stated) >= 20
    bits = struct.unpack_from("<H", stated, 18 if extensible else 14)[0]
    return bits if 0 < bits <= 8 * form.sample_bytes else 8 * form.sample_bytes


def encoded(audio: np.ndarray, form: WaveFormat, bits: int) -> bytes:
    if form.is_float:
        return audio.astype(f"<f{form.sample_bytes}").tobytes()
    top_bytes = _words(audio, bits).reshape(-1, 1).view(np.uint8)[:, 4 - form.sample_bytes :]
    return (top_bytes ^ 0x80 if form.sample_bytes == 1 else top_bytes).tobytes()


def _words(audio: np.ndarray, bits: int) -> np.ndarray:
    """Rounded to `bits`, at the top of 32-bit words. Dither would put noise back."""
    full_scale = 2.0 ** (bits - 1)
    steps = np.clip(np.rint(audio.astype(np.float64) * full_scale), -full_scale, full_scale - 1)
    return np.ascontiguousarray(steps * 2.0 ** (32 - bits), "<i4")


def _wavpack(sample: Sample, header: bytes, trailer: bytes, *, is_float: bool) -> bytes:
    import av

    if is_float:
        form, planes = "fltp", sample.audio
    else:
        words = _words(sample.audio, sample.bits)
        form, planes = {
            8: ("u8p", ((words >> 24) + 128).astype(np.uint8)),
            16: ("s16p", (words >> 16).astype(np.int16)),
        }.get(sample.bits, ("s32p", words))
    layout = "mono" if planes.shape[1] == 1 else "stereo"
    encoder = av.AudioCodecContext.create("wavpack", "w")
    encoder.format, encoder.layout, encoder.sample_rate = form, layout, sample.rate
    encoder.options = {"bits_per_raw_sample": str(sample.bits)}
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(planes.T), form, layout)
    frame.sample_rate = sample.rate
    blocks = [bytearray(bytes(packet)) for packet in encoder.encode(frame) + encoder.encode(None)]
    struct.pack_into("<I", blocks[0], 12, len(planes))
    if header:
        blocks[0][32:32] = _sub_block(_WAVPACK_HEADER, header)
    if trailer:
        blocks.append(blocks[-1][:12] + bytes(20) + _sub_block(_WAVPACK_TRAILER, trailer))
    for block in blocks:
        struct.pack_into("<I", block, 4, len(block) - 8)
    return b"".join(blocks)


def _sub_block(kind: int, payload: bytes) -> bytes:
    long_form, is_odd = 0x80, len(payload) % 2
    words = (len(payload) + 1) // 2
    return struct.pack("<I", words << 8 | kind | long_form | is_odd << 6) + payload + bytes(is_odd)


def _replace_flac_audio(data: bytes, sample: Sample, name: str) -> bytes:
    import soundfile

    bits = flac_shape(data)[2]
    if bits not in _FLAC_SUBTYPES:
        raise WindchestError(
            f"{name}: FLAC of {bits} bits cannot be written. Name an output that ends in .wav."
        )
    buffer = io.BytesIO()
    try:
        words = _words(sample.audio, bits)
        soundfile.write(buffer, words, sample.rate, _FLAC_SUBTYPES[bits], format="FLAC")
    except soundfile.SoundFileError as error:
        raise WindchestError(
            f"{name}: FLAC at {sample.rate} Hz cannot be written. Name an output that ends in .wav."
        ) from error
    fresh, audio = _flac_parts(buffer.getvalue())
    # The old checksum and seek points describe the old audio.
    kept = [block for block in _flac_parts(data)[0] if block[0] not in (_STREAM_INFO, _SEEK_TABLE)]
    blocks = [fresh[0], *kept]
    blocks[-1][0] |= _LAST_BLOCK
    return b"".join([b"fLaC", *blocks, audio])


def _flac_parts(data: bytes) -> tuple[list[bytearray], bytes]:
    """The metadata blocks, none marked as the last, and the audio after them."""
    blocks = []
    at, is_last = 4, False
    while not is_last and at + 4 <= len(data):
        block = bytearray(data[at : at + 4 + int.from_bytes(data[at + 1 : at + 4], "big")])
        is_last = bool(block[0] & _LAST_BLOCK)
        block[0] &= 0x7F
        blocks.append(block)
        at += len(block)
    return blocks, data[at:]
