"""A room's impulse response, from a sound file."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dsp.resampling import resample
from synth.audio.four_channels import as_heard, layout_of
from synth.audio.limits import check_shape, damaged
from synth.audio.reading import FileSource, decode
from synth.errors import WindchestError

LONGEST_S = 15
MAX_BYTES = 80_000_000
"""Well above 15 s of four 24-bit channels at 384 kHz, so that an hour is never decoded."""


def read_impulse_response(path: Path, rate: int) -> NDArray[np.float64]:
    """Shaped (frames, 2), or (frames, 4) for true stereo, at `rate`.

    It is scaled so that what reaches each side has unit energy, on average.
    """
    source = FileSource(path)
    if source.stored_bytes() > MAX_BYTES:
        raise _too_long(path)
    audio, own_rate = _decoded(source.content(), path)
    if len(audio) > LONGEST_S * own_rate:
        raise _too_long(path)
    if audio.shape[1] == 4 and len(audio):
        audio = as_heard(audio, layout_of(audio, own_rate, path.name))
    if not audio.any():
        raise WindchestError(f"{path}: it is silent. Name a room's impulse response.")
    response = resample(audio, own_rate, rate)
    response = np.broadcast_to(response, (len(response), max(audio.shape[1], 2)))
    return np.asarray(response / np.sqrt(np.sum(response**2) / 2))


def _too_long(path: Path) -> WindchestError:
    return WindchestError(
        f"{path}: an impulse response may last {LONGEST_S} s at most. Trim its end."
    )


def _decoded(data: bytes, path: Path) -> tuple[NDArray[np.floating], int]:
    """Mono and stereo are read as samples are, which also explains any damage."""
    import soundfile

    with suppress(soundfile.SoundFileError), soundfile.SoundFile(io.BytesIO(data)) as file:
        if file.channels == 4:
            check_shape(str(path), 0, 2, file.samplerate)
            most = min(LONGEST_S * file.samplerate + 1, file.frames)
            audio = file.read(most, dtype="float32")
            if not np.isfinite(audio).all():
                raise damaged(str(path), "some of it is infinite or not a number")
            return audio, file.samplerate
        if file.channels > 2:
            raise WindchestError(
                f"{path}: it has {file.channels} channels. An impulse response may be mono, "
                "stereo, or of four channels: true stereo or first-order ambisonics."
            )
    sample = decode(data, str(path))
    return sample.audio, sample.rate
