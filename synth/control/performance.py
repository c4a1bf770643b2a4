"""What has been played, as cues: keys by division, and every change of stops and settings."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from synth.console.console import OPEN
from synth.console.keyboards import Key
from synth.instrument.instrument import Instrument
from synth.midi.cues import Cue, KeyCue, StateCue
from synth.organ.temperament_names import is_scala_path
from synth.preset.model import RECORDED, Voicing
from synth.preset.schema import plain

VOICED_KEYS_A_SECOND = 200
MOST_CUES = 500_000
LONGEST_PAUSE_S = 10.0


class Performance:
    """`note` is for a holder of the session's lock, and any thread may read."""

    def __init__(self, keeps_s: float = math.inf) -> None:
        """With `keeps_s` it holds only so much, and shortens long pauses."""
        self._keeps_s = keeps_s
        self._cues: deque[KeyCue | StateCue] = deque()
        self._before: dict[str, Any] = {}
        """The state at the first of them."""
        self._state: dict[str, Any] = {}
        self._seen: tuple[Any, ...] = ()
        self._draft: tuple[dict[str, Any], float] = {}, 0.0
        """The changes that last revoiced, and until when others may take their place."""
        self._held: set[Key] = set()
        self._time_s = self._origin_s = 0.0
        self.count = 0
        """How many cues there have been."""

    def begin_at(self, clock_s: float) -> None:
        """Go on from the last cue at this time of the clock that `note` is given."""
        self._origin_s, self._seen = clock_s - self._time_s, ()

    def note(self, instrument: Instrument, clock_s: float, keys: Iterable[tuple[Key, int]]) -> None:
        """Call this after each change at the console, with the keys that moved."""
        console, time_s = instrument.console, max(clock_s - self._origin_s, self._time_s)
        new: list[KeyCue | StateCue] = []
        if self._keeps_s < math.inf and not self._held:
            self._origin_s += (pause_s := max(time_s - self._time_s - LONGEST_PAUSE_S, 0))
            time_s -= pause_s
        moved = console.registration.engaged, tuple(console.swell), console.transposition
        if self._seen != (seen := (instrument.settings, console.mixer.levels, *moved)):
            self._seen = seen
            new += (
                [StateCue(time_s, changes)]
                if (changes := self._changes(instrument, time_s))
                else []
            )
        for key, velocity in keys:
            new.append(KeyCue(time_s, *key, velocity))
            self._held.add(key) if velocity else self._held.discard(key)
        if new:
            self._cues += new
            self._time_s, self.count = time_s, self.count + len(new)
            self._forget_the_oldest()

    def _changes(self, instrument: Instrument, time_s: float) -> dict[str, Any]:
        console, settings = instrument.console, instrument.settings
        boxes = zip(console.stoplist.box_names, console.swell, strict=True)
        state = {name: getattr(settings, name) for name in (*RECORDED, "voicing")} | {
            "stops": console.registration.names(with_crescendo=True),
            "swell": {name: position for name, position in boxes if position != OPEN},
            "perspectives": console.mixer.levels,
            "transpose": min(max(console.transposition, -24), 24),
        }
        if is_scala_path(settings.temperament):
            state["temperament_cents"] = instrument.temperament
        before, self._state = self._state, state
        changes = {k: v for k, v in state.items() if not (k in before and before[k] in (v,))}
        if "voicing" in changes and before:
            self._replace_draft(changes, settings.voicing, time_s)
        return changes

    def _replace_draft(
        self, changes: dict[str, Any], voicing: Mapping[str, Voicing], time_s: float
    ) -> None:
        """Each cue holds every key, so all the steps of a drag would make the file too large."""
        draft, until_s = self._draft
        if time_s < until_s:
            del draft["voicing"]
        else:
            until_s = time_s + sum(len(own.keys) for own in voicing.values()) / VOICED_KEYS_A_SECOND
        self._draft = changes, until_s

    def _forget_the_oldest(self) -> None:
        cues = self._cues
        while self._keeps_s < math.inf and (
            cues[0].time_s < self._time_s - self._keeps_s or len(cues) > MOST_CUES
        ):
            if isinstance(oldest := cues.popleft(), StateCue):
                self._before = self._before | oldest.changes

    def cues(self, *, from_first_key: bool = False) -> list[Cue]:
        """Give them ready to be written. If asked, they begin at the first key; with none, none."""
        cues: list[KeyCue | StateCue] = [StateCue(0, self._before), *self._cues.copy()]
        struck = (cue.time_s for cue in cues if isinstance(cue, KeyCue) and cue.velocity)
        first_s = next(struck, math.inf) if from_first_key else 0.0
        state: dict[str, Any] = {}
        later: list[Cue] = []
        for cue in cues:
            if isinstance(cue, StateCue) and cue.time_s <= first_s:
                state |= cue.changes
            elif isinstance(cue, StateCue):
                later.append(StateCue(cue.time_s - first_s, plain(dict(cue.changes))))
            elif cue.time_s >= first_s:
                later.append(cue._replace(time_s=cue.time_s - first_s))
        return [StateCue(0, plain(state)), *later] if first_s < math.inf else []
