"""Which pipes should speak: a function of the held keys and the engaged controls."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from synth.console.coupling import Coupling
from synth.console.drawing import States
from synth.console.keyboards import Key
from synth.organ.model import EFFECT_KINDS, NO_KEY, Organ
from synth.preset.model import Voicing

Requests = NDArray[np.intp]
"""Three rows: pipes, the stop that asks for each, and by which of its keys."""
EFFECT_VELOCITY = 127


class Demand:
    def __init__(self, organ: Organ, *, noises: bool) -> None:
        self._organ = organ
        self._coupling = Coupling(organ)
        requests: dict[Key, list[tuple[int, int, int]]] = defaultdict(list)
        for number, stop in enumerate(organ.stops):
            for note, pipes in stop.pipes.items() if noises or not stop.noise else ():
                key = note if 0 <= note < NO_KEY else NO_KEY
                requests[stop.division, note] += [(pipe, number, key) for pipe in pipes]
        self._all = {key: _requests(own) for key, own in requests.items()}
        self._stop_controls = np.array([stop.control for stop in organ.stops], np.intp)
        self._effects = organ.effects if noises else ()
        self._states = States()
        self._drawn = np.zeros(len(organ.stops), bool)
        self._sounding_effects = _requests([])
        self._levels_db: NDArray[np.float64] | None = None
        self._by_key: dict[Key, Requests] = {}
        self.stops = np.zeros(2 * len(organ.pipes), np.intp)
        """For each wanted pipe, a stop that wants it. The kinds of effect follow the last stop.

        The pipes are followed by their copies, which a borrowed celeste sounds.
        """
        self.keys = np.full(len(self.stops), NO_KEY, np.intp)
        """And the key of that stop."""

    def engage(self, states: States) -> None:
        if states is not self._states:
            self._states, self._by_key = states, {}
            self._drawn = np.array(states, bool)[self._stop_controls]
            self._coupling.engage(states)
            sounding = (effect for effect in self._effects if states[effect.control])
            self._sounding_effects = _requests(
                [(e.pipe, len(self._drawn) + EFFECT_KINDS.index(e.noise), NO_KEY) for e in sounding]
            )

    def prefer_loudest(self, voicings: Mapping[int, Voicing]) -> None:
        """A pipe that several stops or keys share takes the voicing of the loudest."""
        self._by_key, self._levels_db = {}, None
        if voicings:
            self._levels_db = np.zeros((len(self._drawn), NO_KEY + 1))
            for stop, own in voicings.items():
                self._levels_db[stop, list(own.keys)] = [t.level_db for t in own.keys.values()]
                self._levels_db[stop] += own.level_db

    def _borrowed_at(self, keys: Sequence[Key]) -> Requests:
        """A borrowed pipe stays with its own stop: in its box, and with its voicing."""
        triples = []
        for borrowed in self._states.borrowed:
            first = len(self._organ.pipes) * borrowed.celeste
            notes = (note for division, note in keys if division == borrowed.division)
            for key in (note + 12 * borrowed.octaves for note in notes):
                for stop in borrowed.stops:
                    voiced = key if 0 <= key < NO_KEY else NO_KEY
                    pipes = self._organ.stops[stop].pipes.get(key, ())
                    triples += [(first + pipe, stop, voiced) for pipe in pipes]
        return _requests(triples)

    def _drawn_at(self, keys: Sequence[Key]) -> Requests:
        found = [self._all[key] for key in keys if key in self._all]
        requests = np.concatenate(found, axis=1) if found else _requests([])
        requests = requests.compress(self._drawn[requests[1]], axis=1)
        if self._states.borrowed:
            requests = np.concatenate([self._borrowed_at(keys), requests], axis=1)
        if self._levels_db is not None:  # Of several requests for one pipe, the last counts.
            levels_db = self._levels_db[requests[1], requests[2]]
            requests = requests.take(np.argsort(levels_db, kind="stable"), axis=1)
        return requests

    def pipes_of(self, key: Key) -> Requests:
        """What one key asks for, by itself and through ordinary couplers."""
        if key not in self._by_key:
            self._by_key[key] = self._drawn_at(self._coupling.route(key)[0])
        return self._by_key[key]

    def reached_from(self, key: Key) -> list[Key]:
        """The keys that one reaches if it is the only one down, the nearest first."""
        reached, offered = self._coupling.route(key)
        return reached + [(c.destination, note + c.shift) for c, note in offered]

    def could_sound(self, key: Key) -> NDArray[np.intp]:
        """The pipes that a key plays if it is the only one down."""
        return self._drawn_at(self.reached_from(key))[0]

    def velocities(
        self, held: Mapping[Key, int], time_s: float, *, effects: bool
    ) -> NDArray[np.uint8]:
        """The highest velocity asked of each pipe, or 0."""
        asked = [(velocity, self.pipes_of(key)) for key, velocity in held.items()]
        for key, velocity in self._coupling.outer_keys(held, time_s).items():
            asked.append((velocity, self._drawn_at([key])))
        if effects and self._effects:
            asked.append((EFFECT_VELOCITY, self._sounding_effects))
        wanted = np.zeros(len(self.stops), np.uint8)
        for velocity, requests in sorted(asked, key=lambda request: request[0]):
            pipes = requests[0]
            wanted[pipes] = velocity
            self.stops[pipes], self.keys[pipes] = requests[1], requests[2]
        return wanted


def _requests(triples: Sequence[tuple[int, int, int]]) -> Requests:
    return np.array(triples, np.intp).reshape(-1, 3).T.copy()
