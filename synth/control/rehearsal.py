"""Typed cues, run through the command table on a silent console before anything plays.

What each one did is noted as a change of state. Playing, rendering and seeking need only those.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from heapq import merge
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

from synth.console.console import Console
from synth.console.stoplist import Stoplist
from synth.control.layers import DECAY, GAIN
from synth.errors import WindchestError
from synth.instrument.choosing import updated
from synth.instrument.settings import resolve
from synth.midi.cue_sheet import TypedCue, listed
from synth.midi.cues import Cue, KeyCue, StateCue, SwellCue
from synth.preset.model import PARAMETERS, Preset

_PRESS_PISTONS = frozenset({"piston", "next", "previous"})
_TERMINAL_ONLY = frozenset(
    "quit exit save record keep preset organ set level undo service learn unlearn panic".split()  # noqa: SIM905
)
"""Only so that the refusal is a clear one: `orders_in` can translate none of them."""


class Fault(NamedTuple):
    cue: TypedCue
    reason: str
    is_of_a_piston: bool = False
    """It may be no fault on an organ whose player has set other pistons."""

    def __str__(self) -> str:
        return f'{self.cue.where}, "{self.cue.text[:60]}": {self.reason}'


def refuse(faults: Sequence[Fault], piece: Path) -> None:
    """Report wrong cues all together, if there are any."""
    if faults:
        raise WindchestError(f"{piece} is not played, as a cue is wrong.\n{listed(faults)}")


class _Stage:
    """All that the commands of a cue need of a session."""

    def __init__(self, stoplist: Stoplist, preset: Preset) -> None:
        self.console, self.settings = Console(stoplist, noises=False), self
        self.preset, self._first_gain_db = preset, preset.gain_db
        change = resolve(self.console, preset, ("stops", "swell", "pistons", "crescendo"))
        registration = self.console.registration
        registration.set_pistons(change.pistons or {})
        registration.set_steps(change.crescendo or ())
        registration.draw_only(change.knobs or {})
        self.console.swell = change.swell or []

    @contextmanager
    def playing(self) -> Iterator[Console]:
        yield self.console

    def change(self, values: Mapping[str, Any]) -> None:
        """A gain counts from the level at the start, so that a file cannot undo the player's."""
        preset = replace(self.preset, **values)
        resolve(self.console, preset, values)
        if GAIN in values:
            total_db = PARAMETERS[GAIN].nearest(self._first_gain_db + preset.gain_db)
            preset = replace(preset, gain_db=total_db)
        self.preset = preset

    def state(self) -> dict[str, Any]:
        console = self.console
        return {
            "stops": list(console.registration.names(with_crescendo=True)),
            "swell": dict(zip(console.stoplist.box_names, console.swell, strict=True)),
            **{name: getattr(self.preset, name) for name in PARAMETERS},
        }

    def follow(self, cue: StateCue | SwellCue) -> None:
        """Do what the file does by other means."""
        console, stoplist = self.console, self.console.stoplist
        if isinstance(cue, SwellCue):
            console.move_swell(stoplist.boxes_of(cue.division) or stoplist.main_box(), cue.position)
            return
        known = {k: v for k, v in cue.changes.items() if k in (*PARAMETERS, "stops", "swell")}
        self.preset = updated(self.preset, known)
        change = resolve(console, self.preset, known.keys() & {"stops", "swell"})
        if change.knobs is not None:
            console.registration.draw_only(change.knobs)
        console.swell = change.swell or console.swell

    def obey(self, cue: TypedCue) -> Fault | None:
        # The commands import the session, which imports this.
        from synth.control.commands.lines import orders_in
        from synth.control.commands.table import Caller, checked

        stoplist, registration = self.console.stoplist, self.console.registration
        caller, recall = Caller(cast(Any, SimpleNamespace(playing=self))), registration.recall
        presses = False
        try:
            if not cue.text:
                raise WindchestError("Give it a command, such as +Trumpet.")
            if cue.text.split()[0].lower() in _TERMINAL_ONLY and not stoplist.matches(cue.text):
                raise WindchestError(
                    "A cue can only draw stops, press pistons, move the shoes and change settings."
                )
            for order in orders_in(cue.text, stoplist):
                presses = order.name in _PRESS_PISTONS
                checked(caller, *order)()
            if presses and registration.recall is recall:
                raise WindchestError(
                    "That piston holds nothing. Set it, and for render save it in a preset."
                )
        except WindchestError as error:
            return Fault(cue, str(error), presses)
        return None


class Rehearsed(NamedTuple):
    cues: list[Cue]
    faults: list[Fault]


def opening_stops(typed: Sequence[TypedCue], stoplist: Stoplist, preset: Preset) -> Preset:
    """Give `preset` the stops that these cues leave drawn."""
    stage = _Stage(stoplist, preset)
    before = stage.state()["stops"]
    for cue in typed:
        stage.obey(cue)
    stops = stage.state()["stops"]
    return preset if stops == before else updated(preset, {"stops": stops})


def rehearse(
    typed: Sequence[TypedCue], cues: Sequence[Cue], stoplist: Stoplist, preset: Preset
) -> Rehearsed:
    """Put among `cues` what the typed ones do, when the piece starts from `preset`."""
    stage, faults = _Stage(stoplist, preset), []
    registration, first = stage.console.registration, stage.state()
    moves = [cue for cue in cues if isinstance(cue, StateCue | SwellCue)]
    changes: list[StateCue] = []
    in_order: Iterator[Any] = merge(moves, typed, key=lambda cue: cue.time_s)
    for (time_s, is_typed), together in groupby(
        in_order, lambda c: (c.time_s, type(c) is TypedCue)
    ):
        if not is_typed:
            for cue in together:
                stage.follow(cue)
            continue
        before, shown, basis = stage.state(), registration.shown, _basis(stage)
        faults += [fault for cue in together if (fault := stage.obey(cue))]
        changed = {name: value for name, value in stage.state().items() if value != before[name]}
        knobs = None
        if _basis(stage) != basis:
            changed["stops"] = stage.state()["stops"]
        elif "stops" in changed and not registration.crescendo:
            now, controls = registration.shown, enumerate(own.control for own in stoplist.knobs)
            knobs = {knob: now[own] for knob, own in controls if now[own] != shown[own]}
        changes += [StateCue(time_s, changed, knobs)] if changed else []
    if not changes:
        return Rehearsed(list(cues), faults)
    # Whatever is changed anywhere is also set at the start, to which a seek or a verse returns.
    # So is the level, or a preset's gain would end with its stops.
    named = {GAIN, *(name for cue in changes for name in cue.changes)}
    named |= {DECAY} if "reverb" in named else set()
    first_note_s = next((cue.time_s for cue in cues if isinstance(cue, KeyCue)), 0.0)
    for cue in changes:  # Or the knobs would thump to and fro before each verse.
        first |= cue.changes if cue.time_s <= first_note_s else {}
    opening = StateCue(0.0, {name: value for name, value in first.items() if name in named})
    return Rehearsed([opening, *sorted([*cues, *changes], key=_turn)], faults)


def _basis(stage: _Stage) -> tuple[object, ...]:
    """While this stays the same, the stops have only been drawn or retired one by one."""
    registration = stage.console.registration
    return registration.recall, registration.crescendo, registration.shown.borrowed


def _turn(cue: Cue) -> tuple[float, int]:
    """Stops change between two chords: drawn any sooner, they would catch the old one's end."""
    if isinstance(cue, KeyCue):
        return cue.time_s, 2 if cue.strikes else 0
    return cue.time_s, 1
