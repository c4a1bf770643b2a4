"""The plugin-style object: timed MIDI in, blocks of audio out."""

import heapq
import itertools
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.console.stoplist import Stoplist
from synth.engine.constants import DEFAULT_VOICES
from synth.instrument.choosing import (
    PathLike,
    blaming,
    choose_organ,
    choose_preset,
    suited,
    updated,
)
from synth.instrument.instrument import Instrument, differences
from synth.preset.schema import to_mapping
from synth.resources import Quality, Resources

RUN_ON_S = 5
"""The built-in blower stops this long after the last message, as programs wait for silence."""


class Synth:
    """A pipe organ. Call its methods from one thread at a time.

    `organ` is a folder of samples, an `.organ` or an `.orgue`; by default the preset's, or the
    built-in one. `preset` is a name or a file. With `raw`, only the speaking pipes are heard.
    Without `auto_loop`, a folder's or an SFZ set's recordings with no loop play once.
    `memory`, in bytes or as "2G", caps what samples take: `process` then waits for the disk.
    `threads` mix the voices, and do not change the sound; `quality` may be "finest".
    `progress(task, fraction)` follows any slow loading. Bad input raises `WindchestError`.

    >>> import mido
    >>> organ = Synth()
    >>> organ.send(mido.Message("note_on", note=60), offset=100)
    >>> organ.process(512).shape
    (512, 2)
    """

    def __init__(
        self,
        organ: PathLike | None = None,
        preset: PathLike | None = None,
        sample_rate: int = 48000,
        *,
        voices: int = DEFAULT_VOICES,
        raw: bool = False,
        seed: int = 0,
        auto_loop: bool = True,
        memory: int | str | None = None,
        threads: int | None = None,
        quality: Quality = "standard",
        progress: Callable[[str, float], None] | None = None,
    ) -> None:
        settings, path = choose_preset(preset, organ)
        description = choose_organ(settings.organ if organ is None else organ, auto_loop)
        stoplist = Stoplist(description)
        self._fitting: list[str] = []
        with blaming(path):
            settings = suited(settings, path, stoplist, self._fitting.append)
            if organ is not None:
                settings = replace(settings, organ=description.identity)
            self._instrument = Instrument(
                stoplist,
                settings,
                rate=sample_rate,
                voices=voices,
                raw=raw,
                seed=seed,
                resources=Resources.checked(memory, threads, quality),
                progress=progress,
            )
        self._waiting: list[tuple[int, int, Sequence[int]]] = []
        self._serial = itertools.count()
        self._rest_frame = 0

    @property
    def sample_rate(self) -> int:
        return self._instrument.rate

    @property
    def channels(self) -> int:
        """2, or the highest channel that `outputs` names."""
        return self._instrument.engine.routing.channels

    @property
    def latency_frames(self) -> int:
        """By how much the limiter delays everything."""
        return self._instrument.latency_frames

    @property
    def active_voices(self) -> int:
        """Voices sounding at the end of the last block, release tails included."""
        return self._instrument.voices

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was missing or odd in the organ's files."""
        return self._instrument.warnings

    @property
    def fitting(self) -> str:
        """How a preset for another organ was fitted to this one. Empty if there was no need."""
        return "".join(self._fitting)

    def send(self, message: Any, offset: int = 0) -> None:
        """Play a mido message `offset` frames into the next block, or as far beyond it."""
        if operator.index(offset) < 0:
            raise ValueError(f"offset must be 0 or more, not {offset}")
        if not message.is_meta:
            now = self._instrument.engine.frame
            heapq.heappush(self._waiting, (now + int(offset), next(self._serial), message.bytes()))
            self._play_before(now + 1)

    def _play_before(self, end: int) -> None:
        while self._waiting and self._waiting[0][0] < end:
            frame, _, data = heapq.heappop(self._waiting)
            self._rest_before(frame)
            self._rest_frame = frame + RUN_ON_S * self.sample_rate
            self._instrument.mapping.receive(data, time_s=frame / self.sample_rate)
            self._instrument.follow(frame)
        self._rest_before(end)

    def _rest_before(self, end: int) -> None:
        self._instrument.follow_until(end)
        console = self._instrument.console
        if self._rest_frame < end and console.is_played and not console.keyboards.held:
            console.is_played = False
            self._instrument.follow(self._rest_frame)

    def process(self, frames: int, out: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
        """The next block, shaped (frames, channels). It is written to `out`, if that is given."""
        if operator.index(frames) < 0:
            raise ValueError(f"frames must be 0 or more, not {frames}")
        shape = int(frames), self.channels
        if out is None:
            out = np.empty(shape, np.float32)
        elif out.shape != shape or out.dtype != np.float32 or not out.flags.writeable:
            raise ValueError(
                f"out must be a writable float32 array shaped {shape}, "
                f"not {out.dtype} shaped {out.shape}"
            )
        engine = self._instrument.engine
        self._play_before(engine.frame + frames)
        block = (
            out if out.flags.c_contiguous and out.flags.aligned else np.empty_like(out, order="C")
        )
        engine.render(block)
        if block is not out:
            out[:] = block
        return out

    def reset(self) -> None:
        """Fall silent at once and forget every key and message. Stops and settings stay."""
        self._waiting.clear()
        self._instrument.restart()

    def get_state(self) -> dict[str, Any]:
        """The registration and settings as plain data, with a preset's keys."""
        return to_mapping(self._instrument.preset)

    def set_state(self, state: Mapping[str, Any]) -> None:
        """Take all or some of those keys, from the next block on. Held keys keep sounding."""
        instrument = self._instrument
        old = instrument.preset
        new = replace(updated(old, state), organ=old.organ)
        instrument.apply(instrument.prepare(new, differences(old, new)), instrument.engine.frame)
