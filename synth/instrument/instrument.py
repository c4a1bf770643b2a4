"""An organ put together: console, bank and engine. Every host plays one of these."""

import math
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from time import monotonic

import numpy as np

from synth.bank.loading import Bank, Progress, load_bank
from synth.console.console import OPEN, Console
from synth.console.midi.controls import Request
from synth.console.midi.mapping import MidiMapping
from synth.console.stoplist import Stoplist
from synth.engine.constants import DEFAULT_VOICES, LIMITER_FRAMES
from synth.engine.crew.helpers import chosen_threads
from synth.engine.engine import Engine
from synth.engine.machine_code import machine_code, needs_compiling
from synth.engine.routing import Outputs, Routing
from synth.engine.streaming.store import PageStore
from synth.engine.wiring import Wiring
from synth.errors import WindchestError
from synth.instrument.action import Action
from synth.instrument.adjusting import adjustment
from synth.instrument.one_keyboard import arrange_keyboard
from synth.instrument.outputs import outputs_for
from synth.instrument.regulating import regulate
from synth.instrument.room import RoomChoice
from synth.instrument.settings import Change, Temperament, resolve, room_for
from synth.organ.borrowing import celeste_ratios, with_celeste_pipes
from synth.organ.model import Organ
from synth.organ.tuning import Tuning
from synth.preset.model import PARAMETERS, Preset
from synth.resources import Resources

RATES = range(8000, 384_001)
POOLS = range(8, 131_073)
EVERYTHING = frozenset(field.name for field in fields(Preset))
COMPILING_S = 12
"""Only paces the progress bar, as the compiler reports none."""


def _pipes_of(stoplist: Stoplist, names: Sequence[str]) -> set[int]:
    named = (own for name in names for own in stoplist.drawables(name))
    knobs = [stoplist.knobs[own if isinstance(own, int) else own.knob] for own in named]
    stops = [stoplist.organ.stops[stop] for knob in knobs for stop in knob.stops]
    return {pipe for stop in stops for pipes in stop.pipes.values() for pipe in pipes}


def _pipes_to_load(console: Console, load: Sequence[str] | None) -> set[int] | None:
    """None for all. A perspective that is off takes no memory, unless nothing else is left."""
    named = None if load is None else _pipes_of(console.stoplist, load)
    wanted = set(range(len(console.organ.pipes))) if named is None else named
    heard = wanted.difference(console.mixer.unheard.tolist())
    if heard == wanted or not any(heard & set(pipes) for pipes in _speaking_pipes(console.organ)):
        return named
    console.mixer.unloaded = console.mixer.perspectives_off()
    return heard


def _speaking_pipes(organ: Organ) -> Iterator[tuple[int, ...]]:
    return (pipes for stop in organ.stops if not stop.noise for pipes in stop.pipes.values())


def _load_and_compile(load: Callable[[], Bank], progress: Progress) -> Bank:
    if not needs_compiling():
        return load()
    task, began = "Compiling the engine for this processor, once", monotonic()
    progress(task, 0)
    # A daemon, so that Ctrl-C need not wait for it.
    compiler = threading.Thread(target=machine_code, name="compiler", daemon=True)
    compiler.start()
    bank = load()
    while compiler.is_alive():
        progress(task, 0.99 * (1 - 0.3 ** ((monotonic() - began) / COMPILING_S)))
        compiler.join(0.2)
    progress(task, 1)
    return bank


class Instrument:
    """Move things on `console` or through `mapping`, then call `follow` with their frame.

    One thread at a time may do so, while another renders. `prepare` may run on any.
    """

    def __init__(
        self,
        stoplist: Stoplist,
        preset: Preset,
        *,
        rate: int = 48000,
        voices: int = DEFAULT_VOICES,
        raw: bool = False,
        seed: int = 0,
        load: Sequence[str] | None = None,
        resources: Resources | None = None,
        progress: Progress | None = None,
        make_room: Callable[[], None] | None = None,
    ) -> None:
        self.resources = resources or Resources()
        for name, value, allowed in (
            ("sample rate", rate, RATES),
            ("pool of voices", voices, POOLS),
        ):
            if value not in allowed:
                raise WindchestError(
                    f"The {name} cannot be {value}. Give {allowed[0]} to {allowed[-1]}."
                )
        self.organ, self.rate, self.raw = stoplist.organ, int(rate), raw
        self.latency_frames = 0 if raw else LIMITER_FRAMES
        self.console = Console(stoplist, noises=not raw)
        self.mapping = MidiMapping(self.console)
        self.on_request: Callable[[Request], object] | None = None
        """Takes what MIDI asks for beyond the console. Without it, only settings are obeyed."""
        self.settings = preset
        """As last set. `preset` adds what the player has moved since."""
        self._wiring = Wiring(with_celeste_pipes(self.organ))
        first = self.prepare(preset, EVERYTHING)  # A slip should not wait for the samples.
        self.console.mixer.set(first.levels or {})
        pipes = _pipes_to_load(self.console, load)
        report = progress or (lambda task, fraction: None)
        loader = partial(load_bank, self.organ, pipes, report, self.resources.memory, make_room)
        self.bank = bank = _load_and_compile(loader, report)
        self.store = PageStore(bank.tables, bank.on_disk) if bank.on_disk else None
        self._tuning = Tuning(self.organ, self.bank.notes)
        self._celeste = celeste_ratios(self.organ)
        self._voices, self._seed = int(voices), seed
        self.temperament: Temperament = ()
        self._first_preset = preset
        self._start(first)

    def wait_until_ready(self) -> None:
        """Before playing live. Offline, every note waits for the disk itself."""
        if self.store:
            self.store.wait_to_start()

    def _start(self, change: Change) -> None:
        self.engine = Engine(
            self._wiring,
            self.bank.tables,
            np.tile(self.bank.pipe_sounds, 2),
            rate=self.rate,
            voices=self._voices,
            raw=self.raw,
            seed=self._seed,
            threads=self.resources.threads or chosen_threads(),
            quality=self.resources.quality or "standard",
            store=self.store,
        )
        self._action = Action(self.console, self._wiring, self.engine, self.rate)
        self._room = RoomChoice()
        self._frame = 0
        self.apply(change, 0)

    def restart(self) -> None:
        """Silence, with every key up and the settings as they stand. Not while rendering."""
        self.console.keyboards.forget(lambda player: True)
        self.console.blowing, self.console.is_played = True, False
        self.console.accompanist.engage(pedal=False, melody=None)  # Its clock starts again.
        from_files = {"temperament", "reverb", "reverb_decay_s"}  # They may be gone by now.
        change = self.prepare(self.settings, {"outputs", "voicing", *PARAMETERS} - from_files)
        self._start(replace(change, room=self._room.emptied()))

    def start_afresh(self) -> None:
        """Become as it was when it was made, whatever has been played. Not while rendering."""
        unloaded = self.console.mixer.unloaded
        self.console = Console(self.console.stoplist, noises=not self.raw)
        self.console.mixer.unloaded = unloaded
        self.mapping = MidiMapping(self.console)
        change = self.prepare(self._first_preset, EVERYTHING)
        self.console.mixer.set(change.levels or {})
        self._start(change)

    def route(self, outputs: Outputs) -> None:
        """Send the sound to other channels than the preset's, before any is rendered."""
        self.engine.set_routing(0, Routing(self._wiring, outputs, self.rate))

    def close(self) -> None:
        """End its threads. Nothing may render it afterwards."""
        self.engine.crew.stop()
        if self.store:
            self.store.close()

    @property
    def own_pitch_hz(self) -> float:
        """The a′ of its pipes as they were recorded."""
        return self._tuning.own_pitch_hz

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.organ.warnings + self.console.mixer.warnings() + self.bank.warnings

    @property
    def sample_bytes(self) -> int:
        """What its samples take, or would take if none were streamed."""
        return self.store.bank_bytes if self.store else len(self.bank.tables.audio)

    @property
    def voices(self) -> int:
        """Those that sound, but for the built-in blower, so that 0 still means nothing is held."""
        return max(self.engine.sounding - self._action.background_voices(self.bank.pipe_sounds), 0)

    @property
    def tail_s(self) -> float:
        """How long the room rings after the last pipe."""
        return self._room.room.tail_s if self._room.room else 0.0

    @property
    def preset(self) -> Preset:
        """The present state, as a preset that would bring it back."""
        stoplist, registration = self.console.stoplist, self.console.registration
        labels = stoplist.labels
        couplers = {labels[i] for i, knob in enumerate(stoplist.knobs) if knob.kind == "coupler"}
        drawn = registration.names()
        positions = zip(stoplist.box_names, self.console.swell, strict=True)
        return replace(
            self.settings,
            stops=tuple(name for name in drawn if name not in couplers),
            couplers=tuple(name for name in drawn if name in couplers),
            swell={name: position for name, position in positions if position != OPEN},
            perspectives=dict(self.console.mixer.levels),
            pistons={name: registration.names_in(own) for name, own in registration.stored.items()},
        )

    def prepare(self, preset: Preset, names: Collection[str]) -> Change:
        """Make ready the fields `names` of `preset`. Raises `PresetError`, and changes nothing."""
        change = resolve(self.console, preset, names)
        if "outputs" in names:
            outputs = outputs_for(self.console.stoplist, preset.outputs)
            change = replace(change, routing=Routing(self._wiring, outputs, self.rate))
        if self.raw or change.fields.isdisjoint({"reverb", "reverb_decay_s"}):
            return change
        return replace(change, room=room_for(self.console, preset, self.rate))

    def apply(self, change: Change, frame: int) -> None:
        frame = self._frame = max(frame, self._frame)
        values = {name: getattr(change.preset, name) for name in change.fields}
        preset = self.settings = replace(self.settings, **values)
        self.set_console(change)
        self.console.transpose = preset.transpose
        arrange_keyboard(self.console, preset)
        if change.temperament is not None:
            self.temperament = change.temperament
        if change.temperament is not None or "pitch" in change.fields:
            ratios = self._tuning.ratios(self.temperament or None, preset.pitch)
            self.engine.set_tuning(frame, np.concatenate([ratios, ratios * self._celeste]))
        if change.routing:
            self.engine.set_routing(frame, change.routing)
        if change.voicing is not None:
            self._action.set_voicing(frame, change.voicing)
        if "gain_db" in change.fields:
            self._action.set_gain(frame, preset.gain_db + (0 if self.raw else self.organ.gain_db))
        regulate(self.engine, self.organ, preset, change.fields, frame, raw=self.raw)
        if change.room or "reverb_wet_db" in change.fields:
            self._room = change.room or self._room
            wet = 10 ** ((self._room.wet_db + preset.reverb_wet_db) / 20)
            self.engine.set_room(frame, self._room.room, wet)
        self.follow(frame)

    def set_console(self, change: Change) -> None:
        """Do the part of a change that moves the console. It sounds at the next `follow`."""
        registration = self.console.registration
        if change.knobs is not None:
            registration.draw_only(change.knobs)
        if change.pistons is not None:
            registration.set_pistons(change.pistons)
        if change.crescendo is not None:
            registration.set_steps(change.crescendo)
        if change.swell is not None:
            self.console.swell = change.swell
        if change.levels is not None:
            self.console.mixer.set(change.levels)
        elif change.knobs is not None:
            self.console.mixer.switch_on_noises()
        if change.channels is not None:
            self.mapping.channels = change.channels
        if change.routes is not None:
            self.mapping.routes = change.routes

    @property
    def due_frame(self) -> int | None:
        """When to `follow` again though nothing moves, as the console is waiting for a chord."""
        due_s = self.console.accompanist.due_s
        return None if due_s == math.inf else math.ceil(due_s * self.rate)

    def follow_until(self, end: int) -> None:
        """Do what falls due before the frame `end`. Call it before moving anything there."""
        while (due := self.due_frame) is not None and due < end:
            self.follow(due)

    def follow(self, frame: int) -> None:
        """Make the sound follow the console from `frame` on, or from the last such frame."""
        self._frame = max(frame, self._frame)
        requests = self.mapping.controls.requests
        while requests:
            request = requests.popleft()
            if self.on_request:
                self.on_request(request)
            elif changes := adjustment(self.settings, request):
                self.apply(self.prepare(replace(self.settings, **changes), changes), frame)
        self._action.follow(self._frame, self.settings)


def differences(old: Preset, new: Preset) -> set[str]:
    """The fields to `prepare` to get from one to the other."""
    return {name for name in EVERYTHING if getattr(old, name) != getattr(new, name)}
