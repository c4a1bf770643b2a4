"""Samples in any format. The type comes from the content: WavPack is usually named `.wav`."""

import os
import stat
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synth.audio import ogg
from synth.audio.flac import decode_flac, flac_shape
from synth.audio.limits import MAX_FRAMES, check_size
from synth.audio.riff import decode_wave, find_chunks, is_wave, wave_format
from synth.audio.wavpack import decode_wavpack, wavpack_shape
from synth.errors import WindchestError
from synth.organ.sample import Sample

HEAD_BYTES = 4096
"""As much of a file as `stored_size` needs."""


def read_sample(path: Path | str) -> Sample:
    """Read a WAV, FLAC, WavPack or Ogg file."""
    return FileSource(Path(path)).read()


def decode(data: bytes, name: str) -> Sample:
    """Decode a whole file's bytes. `name` is for messages."""
    data = after_id3_tag(data)
    if is_wave(data):
        sample = decode_wave(data, name)
    elif data.startswith(b"wvpk"):
        sample = decode_wavpack(data, name)
    elif data.startswith(b"fLaC"):
        sample = decode_flac(data, name)
    elif data.startswith(ogg.SIGNATURE):
        sample = ogg.decode_ogg(data, name)
    elif not data:
        raise WindchestError(f"{name}: the file is empty. Restore it from a good copy.")
    else:
        raise WindchestError(f"{name}: this is not WAV, FLAC, WavPack or Ogg. Convert it to one.")
    if not len(sample.audio):
        raise WindchestError(f"{name}: it holds no audio. Restore it from a good copy.")
    if sample.bits == 32 and not (finite := np.isfinite(sample.audio)).all():
        raise WindchestError(
            f"{name}: frame {int(finite.argmin()) // finite.shape[1]:,} is infinite or not a "
            "number (NaN). Repair it in an audio editor."
        )
    return sample


def stored_size(head: bytes, file_bytes: int) -> int:
    """About how many bytes a file takes in the bank, from its size and first `HEAD_BYTES`."""
    if head.startswith((b"wvpk", b"fLaC")):
        frames, channels, bits = (wavpack_shape if head[0] == ord("w") else flac_shape)(head)
        return min(frames, MAX_FRAMES) * channels * (2 if bits <= 16 else 3) or 2 * file_bytes
    if head.startswith(ogg.SIGNATURE):
        return file_bytes * ogg.USUAL_COMPRESSION
    try:
        width = wave_format(find_chunks(head, "", has_audio=False), "").sample_bytes
    except WindchestError:
        return file_bytes
    return file_bytes // width * (2 if width <= 2 else 3)


def fingerprint_of(status: os.stat_result) -> str:
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


@dataclass(frozen=True, slots=True)
class FileSource:
    """A sample in a file of its own."""

    path: Path

    @property
    def name(self) -> str:
        return str(self.path)

    def fingerprint(self) -> str:
        try:
            return fingerprint_of(self.path.stat())
        except (OSError, ValueError):
            return "missing"

    def stored_bytes(self) -> int:
        try:
            return stored_size(*self._load(HEAD_BYTES))
        except WindchestError:
            return 0

    def read(self) -> Sample:
        return decode(self.content(), self.name)

    def content(self) -> bytes:
        return self._load(-1)[0]

    def _load(self, count: int) -> tuple[bytes, int]:
        size = plain_file_size(self.path)
        check_size(self.name, size)
        try:
            with self.path.open("rb") as file:
                return file.read(count), size
        except OSError as error:
            raise unreadable(self.path, error) from error


def plain_file_size(path: Path) -> int:
    """The size of a file that is safe to open: a pipe or a device might never end."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        raise WindchestError(f"{path}: this is not a plain file. Name a file.")
    return status.st_size


def unreadable(path: Path, error: Exception) -> WindchestError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return WindchestError(f"{path}: the file is missing. Check its name, or restore it.")
    cause = getattr(error, "strerror", None) or error
    return WindchestError(f"{path}: cannot read it ({cause}). Check its name and permissions.")


def after_id3_tag(data: bytes) -> bytes:
    if not data.startswith(b"ID3") or len(data) < 10:
        return data
    return data[10 + (data[6] << 21 | data[7] << 14 | data[8] << 7 | data[9]) :]
