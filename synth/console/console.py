"""Everything under a player's hands and feet. It makes no sound itself."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.console.demand import Demand
from synth.console.keyboards import Key, Keyboards, Player
from synth.console.mixer import Mixer
from synth.console.one_keyboard.accompanist import Accompanist, folded
from synth.console.registration import Registration
from synth.console.stoplist import Stoplist
from synth.organ.roles import main_manual

OPEN = 127


class Comparison(NamedTuple):
    """A player is listening to these stops without their voicing."""

    player: Player
    knobs: tuple[int, ...]


class Split(NamedTuple):
    """The keys below `key` play another division, `shift` semitones away."""

    key: int
    division: int
    shift: int


class Console:
    def __init__(self, stoplist: Stoplist, *, noises: bool) -> None:
        self.organ = stoplist.organ
        self.stoplist = stoplist
        self.registration = Registration(stoplist)
        self.mixer = Mixer(self.registration)
        self.keyboards = Keyboards(self._key_moved)
        self.demand = Demand(self.organ, noises=noises)
        self.main_manual = main_manual(self.organ)
        self.swell = [OPEN] * len(self.organ.enclosures)
        self.transpose = 0
        self.fold_keys = False
        self.split: Split | None = None
        self.accompanist = Accompanist(self.organ, self.keyboards, lambda: self.transposition)
        self.blowing = True
        """While false, the blower and its like fall silent too."""
        self.is_played = False
        """A key has gone down since the start or the last panic."""
        self.background = [effect.pipe for effect in self.organ.effects if effect.when_played]
        self.panics = 0
        self.comparison: Comparison | None = None
        self.last_press: tuple[int, Key] | None = None
        """How many keys have gone down, and the last of them."""
        self._roaming: tuple[object, int] = None, self.main_manual
        self.on_key: Callable[[Key, int], None] | None = None
        """Told when a key goes down, with its velocity, or comes up, with 0."""

    def _key_moved(self, key: Key, before: int, now: int) -> None:
        if not before:
            self.is_played = True
            self.last_press = (self.last_press[0] + 1 if self.last_press else 1), key
        if self.on_key and not (before and now):
            self.on_key(key, now)

    def move_swell(self, boxes: list[int], position: int) -> None:
        """`boxes` are as `Stoplist.find_box` gives them, so faders follow the real ones."""
        for box in boxes:
            if box < len(self.swell):
                self.swell[box] = position
            else:
                self.mixer.set({**self.mixer.levels, **self.mixer.faded(box, position / OPEN)})

    def panic(self) -> None:
        """Lift every key and cut every tail."""
        self.keyboards.forget(lambda player: True)
        self.is_played = False
        self.panics += 1

    @property
    def transposition(self) -> int:
        """The transposer's, and that of the service's step."""
        return self.transpose + self.registration.transposition

    def _played(self, key: Key) -> Key | None:
        division = self.organ.divisions[key[0]]
        note = division.key_map.get(key[1], key[1]) + self.transposition
        note = folded(note, division.keys) if self.fold_keys else note
        return (key[0], note) if note in division.keys else None

    def pipes_of(self, key: Key) -> NDArray[np.intp]:
        """The pipes that this key alone would sound now."""
        self.demand.engage(self.registration.engaged)
        played = self._played(key)
        return self.demand.could_sound(played) if played else np.zeros(0, np.intp)

    def reached_from(self, key: Key) -> list[Key]:
        """The keys whose stops this one alone would play, through transposer and couplers."""
        self.demand.engage(self.registration.engaged)
        played = self._played(key)
        return self.demand.reached_from(played) if played else []

    def speaking_division(self, wanted: int) -> int:
        """`wanted` if anything is drawn there; else one where something is, manuals first."""
        engaged, organ = self.registration.engaged, self.organ
        drawn = {stop.division for stop in organ.stops if engaged[stop.control] and not stop.noise}
        drawn |= {borrowed.division for borrowed in engaged.borrowed}
        coupled = {
            c.source for c in organ.couplers if engaged[c.control] and c.destination in drawn
        }
        if wanted in drawn | coupled or not drawn:
            return wanted
        return min(drawn, key=lambda d: (d != self.main_manual, organ.divisions[d].is_pedal, d))

    def roaming_division(self) -> int:
        """Where an unmapped keyboard plays. Its held notes follow the stops there."""
        if self._roaming[0] is not self.registration.engaged:
            self._roaming = self.registration.engaged, self.speaking_division(self.main_manual)
            self.keyboards.reseat(self._roaming[1])
        return self._roaming[1]

    def wanted(self, time_s: float = 0.0) -> NDArray[np.uint8]:
        """Each pipe's velocity, or 0 if it should be silent."""
        self.demand.engage(self.registration.engaged)
        self.roaming_division()
        last_press = self.last_press
        self.accompanist.follow(time_s)
        self.last_press = last_press  # The voicer follows the player's own keys.
        held: dict[Key, int] = {}
        for key, velocity in self.keyboards.held.items():
            if played := self._played(key):
                held[played] = max(held.get(played, 0), velocity)
        wanted = self.demand.velocities(held, time_s, effects=self.blowing)
        wanted[self.mixer.unheard] = 0
        if not (self.is_played and self.mixer.gain("Blower noise")):
            wanted[self.background] = 0
        return wanted
