"""A pipe of the built-in organ, offered as though it were a recording."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synth.organ.sample import Sample
from synth.sets.builtin.stoplist import StopDesign
from synth.sets.builtin.tone import synthesise
from synth.sets.builtin.voicing import VoicedPipe, voice
from synth.sets.builtin.wind import Signal

VOICING_VERSION = 3
"""Raise it with any change to the sound of a pipe or a noise, so that it is voiced again."""
_FULL_SCALE = 32768


@dataclass(frozen=True, slots=True)
class SynthesisedPipe:
    """A `Source` that computes its sample, the same every time."""

    stop: StopDesign
    key: int
    harmonic: int
    path = None

    @property
    def name(self) -> str:
        return f"{self.stop.name}, key {self.key}, harmonic {self.harmonic}"

    @property
    def ideal_note(self) -> float:
        """The sounding pitch, pure against its key's equal-tempered unison."""
        return self.key + 12 * math.log2(self.harmonic / 8)

    @property
    def rms_dbfs(self) -> float:
        """The sustain's level in the sample. A reed's pulses need more headroom."""
        return -16.0 if self.stop.timbre.reed else -14.5

    def fingerprint(self) -> str:
        return f"{VOICING_VERSION} {self.name}"

    def stored_bytes(self) -> int:
        return 2 * self._voice().frames

    def read(self) -> Sample:
        pipe = self._voice()
        audio, loops = synthesise(pipe)
        mono = in_16_bits(audio, self.rms_dbfs)[:, None]
        return Sample(mono, pipe.rate, loops=loops, cue=pipe.cue, note=pipe.note, takes=pipe.takes)

    def _voice(self) -> VoicedPipe:
        return voice(
            self.stop.timbre,
            self.ideal_note,
            tilt_db=self.stop.tilt_db,
            # Upperwork in perfect tune would fuse with the unison into one electronic tone.
            mistuning_cents=1.2 if self.harmonic > 8 else 0.0,
            seed=zlib.crc32(self.name.encode()),
        )


def in_16_bits(audio: Signal, gain_db: float) -> NDArray[np.float32]:
    """The wind noise is the dither."""
    steps = np.rint(audio * (_FULL_SCALE * 10 ** (gain_db / 20)))
    return (steps.clip(-_FULL_SCALE, _FULL_SCALE - 1) / _FULL_SCALE).astype(np.float32, copy=False)
