"""The plugin-style object: timed MIDI in, blocks of audio out."""

import heapq
import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from synth.console.voicing import keys_with_pipes
from synth.engine.constants import DEFAULT_VOICES
from synth.errors import WindchestError, WrongTypeError
from synth.instrument import arguments as check
from synth.instrument.arguments import Division, OrganArgument, PresetArgument, Progress, Stop
from synth.instrument.choosing import updated
from synth.instrument.instrument import Instrument, differences
from synth.instrument.resting import Resting
from synth.preset.schema import to_mapping
from synth.resources import Quality, Resources

PLAYER = "program"
MOST_FRAMES = 2**31


class Synth:
    """A pipe organ. Call its methods from one thread at a time.

    `organ` is a sample set's path, or `{stop: {key: array}}`; by default the preset's, or the
    built-in one. `preset` is a name, a file or a mapping. With `raw`, only the pipes are heard.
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
        organ: OrganArgument = None,
        preset: PresetArgument = None,
        sample_rate: int = 48000,
        *,
        voices: int = DEFAULT_VOICES,
        raw: bool = False,
        seed: int = 0,
        auto_loop: bool = True,
        memory: int | str | None = None,
        threads: int | None = None,
        quality: Quality = "standard",
        progress: Progress | None = None,
    ) -> None:
        resources = Resources.checked(*check.plain_data([memory, threads, quality]))
        chosen = check.choose(organ, preset, sample_rate, auto_loop)
        self._open: Instrument | None = chosen.instrument(voices, raw, seed, resources, progress)
        self._fitting = chosen.fitting
        self._waiting: list[tuple[int, int, Callable[[], object]]] = []
        self._serial = itertools.count()
        self._resting = Resting()

    @property
    def _instrument(self) -> Instrument:
        if self._open is None:
            raise WindchestError("This Synth is closed. Make another.")
        return self._open

    def close(self) -> None:
        """End its threads and free its samples. Closing it again does nothing."""
        instrument, self._open = self._open, None
        self._waiting.clear()
        if instrument:
            instrument.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise WrongTypeError(
            "A Synth cannot be copied or pickled, as it owns threads and compiled code. "
            "Make another, with preset=synth.get_state()."
        )

    @property
    def divisions(self) -> tuple[Division, ...]:
        divisions = self._instrument.organ.divisions
        return tuple(Division(own.name, own.keys, own.is_pedal) for own in divisions)

    @property
    def stops(self) -> tuple[Stop, ...]:
        """The speaking stops, as they now stand."""
        console, stops = self._instrument.console, []
        stoplist, organ = console.stoplist, console.organ
        for index in stoplist.speaking:
            knob = stoplist.knobs[index]
            division = organ.divisions[organ.stops[knob.stops[0]].division]
            keys = tuple(sorted(keys_with_pipes(stoplist, index).intersection(division.keys)))
            facts = division.name, knob.feet, knob.family, keys
            stops.append(Stop(stoplist.labels[index], *facts, console.registration.is_drawn(index)))
        return tuple(stops)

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
        return self._fitting

    def send(self, message: Any, offset: int = 0) -> None:
        """Play a mido message, or one's bytes, `offset` frames into the next block or beyond it."""
        frame = self._frame_at(offset)
        if (data := check.message_bytes(message)) is not None:
            receive = self._instrument.mapping.receive
            self._do_at(frame, partial(receive, data, time_s=frame / self.sample_rate))

    def press(
        self, division: str | int | Division, key: int, *, velocity: int = 100, offset: int = 0
    ) -> None:
        """Put a key down, whatever MIDI channels are mapped."""
        own, force = self._key(division, key), check.whole("velocity", velocity, 1, 127)
        press = self._instrument.console.keyboards.press
        self._do_at(self._frame_at(offset), partial(press, PLAYER, own, [own], force))

    def lift(self, division: str | int | Division, key: int, *, offset: int = 0) -> None:
        """Lift a key that `press` put down."""
        lift = self._instrument.console.keyboards.lift
        self._do_at(self._frame_at(offset), partial(lift, PLAYER, self._key(division, key)))

    def draw(self, *stops: str | Stop, offset: int = 0) -> None:
        """Draw these stops, couplers or tremulants, and leave the others."""
        self._move(stops, True, offset)

    def retire(self, *stops: str | Stop, offset: int = 0) -> None:
        self._move(stops, False, offset)

    def _key(self, division: object, key: object) -> tuple[int, int]:
        index = check.division_index(self._instrument.organ, division)
        return index, check.whole("key", key, 0, 127)

    def _move(self, stops: object, is_drawn: bool, offset: int) -> None:
        console = self._instrument.console
        names = check.stop_names(console.stoplist, stops)
        choice = {own: is_drawn for name in names for own in console.stoplist.drawables(name)}
        self._do_at(self._frame_at(offset), partial(console.registration.draw, choice))

    def _frame_at(self, offset: int) -> int:
        return self._instrument.engine.frame + check.whole("offset", offset, 0, 2**62)

    def _do_at(self, frame: int, move: Callable[[], object]) -> None:
        heapq.heappush(self._waiting, (frame, next(self._serial), move))
        self._play_before(self._instrument.engine.frame + 1)

    def _play_before(self, end: int) -> None:
        while self._waiting and self._waiting[0][0] < end:
            frame, _, move = heapq.heappop(self._waiting)
            self._resting.stir(self._instrument, frame)
            move()
            self._instrument.follow(frame)
        self._resting.follow_until(self._instrument, end)

    def process(self, frames: int, out: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
        """The next block, shaped (frames, channels). It is written to `out`, if that is given."""
        frames = check.whole("frames", frames, 0, MOST_FRAMES)
        shape = frames, self.channels
        if out is None:
            out = np.empty(shape, np.float32)
        elif not isinstance(out, np.ndarray):
            raise check.wrong_type("out", out, "a float32 array")
        elif out.shape != shape or out.dtype != np.float32 or not out.flags.writeable:
            raise WindchestError(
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
        new = replace(updated(old, check.plain_data(state)), organ=old.organ)
        instrument.apply(instrument.prepare(new, differences(old, new)), instrument.engine.frame)
