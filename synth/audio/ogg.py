"""Samples in Ogg, as Vorbis or Opus. They have no loops, cue or pitch."""

import io

import numpy as np

from synth.audio.limits import check_shape, damaged
from synth.organ.sample import Sample

SIGNATURE = b"OggS"
USUAL_COMPRESSION = 8
"""Against 16-bit frames. Only a file's end tells its true length."""


def decode_ogg(data: bytes, name: str) -> Sample:
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(data)) as file:
            check_shape(name, file.frames, file.channels, file.samplerate)
            audio = file.read(dtype="float32", always_2d=True)
            # A lossy copy of a loud recording overshoots full scale.
            return Sample(audio, file.samplerate, 16 if np.abs(audio).max(initial=0) < 1 else 32)
    except soundfile.SoundFileError as error:
        raise damaged(name, "its audio does not decode") from error
