"""The action: it carries to the engine whatever differs from what it last carried."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from synth.console.console import OPEN, Comparison, Console
from synth.console.voicing import changed_keys
from synth.engine.engine import Engine
from synth.engine.records import Order
from synth.engine.wiring import Wiring
from synth.organ.model import EFFECT_KINDS, Noise, Pipe
from synth.preset.model import Level, Preset, Voicing


def _gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def _is_struck(pipe: Pipe) -> bool:
    return pipe.sound.percussive and not pipe.at_key_up


class Action:
    def __init__(self, console: Console, wiring: Wiring, engine: Engine, rate: int) -> None:
        self._console, self._wiring, self._engine, self._rate = console, wiring, engine, rate
        self._velocities = np.zeros(len(wiring.organ.pipes), np.uint8)
        self._panics = console.panics
        self._knocks = [
            effect.pipe
            for effect in console.organ.effects
            if effect.noise == "Stop noise" and _is_struck(console.organ.pipes[effect.pipe])
        ]
        self._swell = [OPEN] * len(console.swell)
        self._tremulants: dict[int, tuple[bool, float, float]] = {}
        self._engaged: Sequence[bool] = ()
        self._preset: Preset | None = None
        self._voicing_as_set: Mapping[int, Voicing] = {}
        self._voicing: Mapping[int, Voicing] = {}
        """As it is heard: without the stops of a comparison."""
        self._comparison: Comparison | None = None
        self._levels: Mapping[str, Level] = {}
        self._noises: list[Noise | None] = [
            "Key noise" if stop.noise else None for stop in console.organ.stops
        ]
        self._noises += EFFECT_KINDS
        self._tones = [(1.0, 1.0, 1.0)] * len(wiring.sliders)
        """Each slider's gain, pitch ratio and treble."""

    def follow(self, frame: int, preset: Preset) -> None:
        console, engine = self._console, self._engine
        is_afresh = frame == 0 or console.panics != self._panics
        if console.panics != self._panics:
            self._panics = console.panics
            self._velocities[:] = 0
            engine.send(frame, Order.PANIC)
        if console.swell != self._swell:
            for box, (old, new) in enumerate(zip(self._swell, console.swell, strict=True)):
                if old != new:
                    engine.send(frame, Order.SWELL, box, new / OPEN)
            self._swell = list(console.swell)
        if console.comparison != self._comparison:
            self._revoice(frame)
        if console.mixer.levels != self._levels:
            self._mix(frame)
        if console.registration.engaged is not self._engaged or preset is not self._preset:
            self._engaged, self._preset = console.registration.engaged, preset
            self._shake(frame, preset)

        wanted = console.wanted(frame / self._rate)
        wanted[len(console.organ.pipes) + console.mixer.unheard] = 0  # Their copies for celestes.
        if is_afresh:  # The stops were already drawn, and nobody heard them move.
            self._velocities[self._knocks] = wanted[self._knocks]
        pipes = (wanted != self._velocities).nonzero()[0]
        if len(pipes):
            stops = console.demand.stops[pipes]
            sliders = self._wiring.sliders_for(stops, pipes)
            keys = self._wiring.keys_for(stops, console.demand.keys[pipes])
            engine.set_pipes(frame, pipes, wanted[pipes], sliders, keys)
            self._velocities = wanted

    def background_voices(self, pipe_sounds: NDArray[np.int64]) -> int:
        pipes = self._console.background
        return int(np.sum((self._velocities[pipes] > 0) & (pipe_sounds[pipes] >= 0)))

    def _shake(self, frame: int, preset: Preset) -> None:
        for index, tremulant in enumerate(self._console.organ.tremulants):
            rate_hz = preset.tremulant_rate_hz or tremulant.rate_hz
            state = self._engaged[tremulant.control], rate_hz, preset.tremulant_depth
            if state != self._tremulants.get(index):
                self._tremulants[index] = state
                self._engine.send(frame, Order.TREMULANT, index, *state)

    def set_gain(self, frame: int, gain_db: float) -> None:
        self._engine.send(frame, Order.GAIN, a=_gain(gain_db))

    def _mix(self, frame: int) -> None:
        organ, mixer = self._console.organ, self._console.mixer
        self._levels = mixer.levels
        for index, name in enumerate(organ.perspectives, len(organ.enclosures)):
            self._engine.send(frame, Order.SWELL, index, mixer.gain(name))
        self._voice(frame)

    def _voice(self, frame: int) -> None:
        for slider, (stop, _, _) in enumerate(self._wiring.sliders):
            own, noise = self._voicing.get(stop, Voicing()), self._noises[stop]
            gain = self._console.mixer.gain(noise) if noise else _gain(own.level_db)
            tone = gain, 2 ** (own.cents / 1200), _gain(own.brightness_db)
            if tone != self._tones[slider]:
                self._tones[slider] = tone
                self._engine.send(frame, Order.VOICING, slider, *tone)

    def set_voicing(self, frame: int, voicing: Mapping[int, Voicing]) -> None:
        """It ends a comparison, as a change must be heard."""
        self._voicing_as_set, self._console.comparison = voicing, None
        self._console.demand.prefer_loudest(voicing)
        self._revoice(frame)

    def _revoice(self, frame: int) -> None:
        self._comparison, knobs = self._console.comparison, self._console.stoplist.knobs
        compared = self._comparison.knobs if self._comparison else ()
        bare = {stop for knob in compared for stop in knobs[knob].stops}
        before = self._voicing
        self._voicing = {n: own for n, own in self._voicing_as_set.items() if n not in bare}
        self._voice(frame)
        changes = []
        for stop, key, tone in changed_keys(before, self._voicing):
            number, ratio = int(self._wiring.keys_for(stop, key)), 2 ** (tone.cents / 1200)
            if number:  # A knob's keys may be shared out among its stops.
                changes.append((number, _gain(tone.level_db), _gain(tone.brightness_db), ratio))
        if changes:
            self._engine.voice_keys(frame, changes)
