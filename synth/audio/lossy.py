"""Writing stereo MP3 and Ogg Vorbis, with tags."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.audio.loudness import stereo_frame
from synth.audio.writing import SoundWriter
from synth.errors import WindchestError

LOSSY = ("mp3", "ogg")
RATES = (32000, 44100, 48000)
MP3_BITS_PER_S = 256_000
OGG_QUALITY = 0.7


class Tags(NamedTuple):
    title: str = ""
    artist: str = ""


@contextmanager
def _as_os_error(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        raise OSError("the disk refused it") from error


class _Mp3Writer:
    """By FFmpeg, as libsndfile's tags hold only Western letters."""

    def __init__(self, path: Path, rate: int, tags: Tags) -> None:
        import av

        self._fault, self._rate = av.FFmpegError, rate
        # Windows reads no later version of the tags.
        self._container = av.open(f"file:{path}", "w", "mp3", {"id3v2_version": "3"})
        self._container.metadata.update(tags._asdict())
        self._stream = self._container.add_stream("libmp3lame", rate)
        assert isinstance(self._stream, av.AudioStream)
        self._stream.bit_rate, self._encode = MP3_BITS_PER_S, self._stream.encode
        self._frames = 0

    def write(self, audio: NDArray[np.float32]) -> None:
        frame = stereo_frame(audio, self._rate)
        frame.pts, self._frames = self._frames, self._frames + len(audio)
        with _as_os_error(self._fault):
            self._container.mux(self._encode(frame))

    def close(self) -> None:
        with _as_os_error(self._fault), self._container:
            self._container.mux(self._encode(None))


class _OggWriter:
    """By libsndfile, as PyAV comes without the Vorbis encoder."""

    def __init__(self, path: Path, rate: int, tags: Tags) -> None:
        import soundfile

        self._path = path
        with _as_os_error(RuntimeError):
            self._file = soundfile.SoundFile(
                path, "w", rate, 2, "VORBIS", format="OGG", compression_level=1 - OGG_QUALITY
            )
        for name, text in tags._asdict().items():
            if text:
                setattr(self._file, name, text)

    def write(self, audio: NDArray[np.float32]) -> None:
        with _as_os_error(RuntimeError, AssertionError):
            self._file.write(audio)

    def close(self) -> None:
        import soundfile

        with _as_os_error(RuntimeError):
            self._file.close()
            # Its Ogg writer takes no notice of a full disk.
            if soundfile.info(self._path).frames != self._file.frames:
                raise OSError("the disk refused it")


def check_lossy(path: Path, rate: int, channels: int) -> None:
    if channels > 2:
        raise WindchestError(
            f"{path}: it would be stereo, and the organ is sent to {channels} channels. "
            "Write a .wav."
        )
    if rate not in RATES:
        raise WindchestError(f"{path}: give it a --rate of 32000, 44100 or 48000, or write a .wav.")


def open_lossy_file(path: Path, kind: str, rate: int, tags: Tags) -> SoundWriter:
    # A file's name may hold bytes that are no text.
    tags = Tags(*(text.replace("\0", " ").encode(errors="replace").decode() for text in tags))
    return (_Mp3Writer if kind == "mp3" else _OggWriter)(path, rate, tags)
