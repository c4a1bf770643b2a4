"""The MIDI file that is open: what it borrows from the player, and giving that back."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from synth.console.registration import Snapshot
from synth.control.file_player import AT_THE_CONSOLE, FilePlayer
from synth.control.layers import GAIN, in_force
from synth.control.programme import Programme
from synth.engine.constants import PANIC_S
from synth.memory.organ_memory import OrganMemory
from synth.midi.cue_sheet import CueFile
from synth.midi.cues import KeyCue, MessageCue, StateCue, SwellCue
from synth.preset.model import PARAMETERS, Preset
from synth.preset.schema import changes_in

if TYPE_CHECKING:
    from synth.control.session import Session

TEMPOS = 0.25, 2.0
LONGEST_WAIT_S = 10.0
"""For the last chord to die away, before the player's own sound returns."""
AUDIBLE_DB = 1.0


class Piece:
    """For the control thread. It borrows when it first plays or seeks, until it ends or closes."""

    def __init__(self, session: "Session", programme: Programme, name: str = "") -> None:
        self._session, self.name = session, name
        self._wiring = self._wiring_now()
        self.player = FilePlayer(session, programme, self._post_settings)
        self.parts = _parts(programme)
        self.covered_stops: Snapshot | None = None
        self.covered_boxes: Mapping[int, int] = {}
        self._has_borrowed = False
        self._turn = 0
        """Counts seeks and endings, so that a change of settings from before one is dropped."""
        self.kept = kept_cues(session.memory, programme)
        self._rehearsed_for: Preset | None = None
        self._told: set[str] = set()
        self._recall = session.console.registration.recall
        self._is_superseded = False
        """The player has gone on to other stops, and it is silent."""

    def heed_player(self) -> None:
        """Take note of Panic, and of stops that are changed. For any holder of the lock."""
        player = self.player
        player.heed_panic()
        self._heed_new_registration()
        if self._has_borrowed and not player.finished:
            player.by_hand.note(player.position_s)
        else:
            player.by_hand.overlook()

    def _heed_new_registration(self) -> None:
        """Take a step, or a piston after its last note, for the player's own from now on."""
        player, registration = self.player, self._session.console.registration
        before, self._recall = self._recall, registration.recall
        if not self.covered_stops or before is self._recall or registration.source is None:
            return
        is_step = isinstance(registration.source, int)
        if is_step or player.finished:
            own = registration if is_step else self.covered_stops
            self.covered_stops = registration.snapshot()._replace(transposition=own.transposition)
            self._is_superseded = player.finished or not player.playing

    def own_preset(self) -> Preset:
        """Give what would be heard without the file. Its typed cues start from that."""
        session, boxes = self._session, self._session.console.stoplist.box_names
        values = in_force(session.settings.layers._replace(file={})).values
        preset = replace(session.preset, **{name: values[name] for name in PARAMETERS})
        if self.covered_stops:
            preset = replace(preset, stops=self.covered_stops.names, couplers=())
        if self.covered_boxes:
            preset = replace(preset, swell={boxes[n]: at for n, at in self.covered_boxes.items()})
        return preset

    def _rearranged(self, **cues: CueFile | None) -> Programme:
        programme = self.player.programme
        if programme.rearranged:
            is_cued = bool(programme.sheet.cues or cues)
            self._rehearsed_for = self.own_preset() if is_cued else self._session.preset
            programme = programme.rearranged(self._rehearsed_for, **cues)
        if new := [text for text in map(str, programme.faults) if text not in self._told]:
            self._told.update(new)
            self._session.notify(f"{new[0]} It is left out.")
        return programme

    def _wiring_now(self) -> tuple[object, ...]:
        settings = self._session.instrument.settings
        return settings.channels, settings.bindings, settings.solo, settings.auto_pedal

    def move(
        self,
        *,
        playing: bool | None = None,
        position_s: float | None = None,
        tempo: float | None = None,
        muted: Collection[int] | None = None,
    ) -> None:
        """Play, pause, seek, or change the tempo or the parts. What is None stays as it is."""
        player = self.player
        if playing and position_s is None and (player.finished or not self._has_borrowed):
            position_s = 0.0
        move = partial(
            player.move, playing=playing, position_s=position_s, tempo=tempo, muted=muted
        )
        if position_s is None:
            with self._session.playing():
                return move()
        programme = player.programme
        if programme.sheet.cues and self.own_preset() != self._rehearsed_for:
            programme = self._rearranged()
        return self._seek(programme, position_s, move)

    def _seek(self, programme: Programme, position_s: float, move: Callable[[], None]) -> None:
        self._turn += 1
        layer: dict[str, Any] = {}
        for cue in programme.cues:
            if isinstance(cue, StateCue) and cue.time_s <= position_s:
                layer = _updated(layer, cue.changes)

        def borrow_and_move() -> None:
            self.player.programme, self.parts = programme, _parts(programme)
            self._borrow_console(*borrowed)
            move()

        borrowed = self._moved_by(programme)
        layer = self._checked(layer) | ({"stops": None} if borrowed[0] else {})
        self._session.settings.lay(file=layer, alongside=borrow_and_move)

    def _moved_by(self, programme: Programme) -> tuple[bool, bool]:
        """Tell whether the file moves stops, and whether it moves swell boxes."""
        cues, bindings = programme.cues, self._session.instrument.settings.bindings
        named = {name for cue in cues if isinstance(cue, StateCue) for name in cue.changes}
        kinds = set(map(type, cues))
        bound = {binding.action for binding in bindings} if MessageCue in kinds else set()
        moves_boxes = "swell" in named or SwellCue in kinds or MessageCue in kinds
        return "stops" in named or bool(bound - {"keys", "swell"}), moves_boxes

    def _borrow_console(self, stops: bool, boxes: bool) -> None:
        console = self._session.console
        if stops and not self.covered_stops:
            self.covered_stops = console.registration.snapshot()
            opening = takewhile(lambda cue: not cue.time_s, self.player.programme.cues)
            if any(isinstance(cue, StateCue) and "transpose" in cue.changes for cue in opening):
                console.registration.transposition = 0  # The file's takes the place of a step's.
        if boxes and not self.covered_boxes:
            self.covered_boxes = dict(enumerate(console.swell))
        self._has_borrowed = True

    def _checked(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Make a layer of a cue's settings. A room of a later release is passed over."""
        cents = {k: v for k, v in changes.items() if k == "temperament_cents"}
        named = changes_in({k: v for k, v in changes.items() if k not in {*cents, *AT_THE_CONSOLE}})
        return {**self._session.settings.usable(named, "")[0], **cents}

    def _post_settings(self, changes: dict[str, Any]) -> None:
        """Have the control thread lay a cue's settings, which may build a room. For any thread."""
        turn, settings = self._turn, self._session.settings

        def lay() -> None:
            if turn == self._turn and self._has_borrowed:
                settings.cover_by_file(_updated(settings.layers.file, self._checked(changes)))

        self._session.live.post(lay)

    def _give_back(self) -> None:
        session, settings = self._session, self._session.settings
        rise_db = in_force(settings.layers._replace(file={})).values[GAIN] - settings.in_force[GAIN]

        def restore() -> None:
            console, mapping = session.console, session.instrument.mapping
            self.player.move(playing=False)
            if rise_db > AUDIBLE_DB and not console.keyboards.held:
                console.panic()  # Or its last tails would swell to the player's level.
                session.follow(frame := session.frame_now())
                session.follow(frame + round(PANIC_S * session.stream.rate))
            if self.covered_stops:
                console.registration.restore(self.covered_stops)
            shoes = mapping.controls.shoes
            for box, position in self.covered_boxes.items():
                if not shoes.get(box):  # A real shoe that has moved it since stands where it is.
                    console.swell[box] = position
            self.covered_stops, self.covered_boxes = None, {}
            self._has_borrowed = self._is_superseded = False

        self._turn += 1
        settings.lay(file={}, alongside=restore)

    def tend(self) -> None:
        """Give back at the end, and arrange the file again for other wiring or cues."""
        session, player = self._session, self.player
        if self._wiring != (wiring := self._wiring_now()) and player.programme.rearranged:
            self._wiring = wiring
            self._take(self._rearranged())
        if self.kept != (kept := kept_cues(session.memory, player.programme)):
            self.kept = kept
            programme, at_s = self._rearranged(cue_file=kept), player.position_s
            if self._has_borrowed:
                self._seek(programme, at_s, partial(player.move, position_s=at_s))
            else:
                self._take(programme)
        if self._is_superseded or (player.playing and player.finished and self._has_died_away()):
            self._give_back()

    def _take(self, programme: Programme) -> None:
        with self._session.playing():
            self.player.programme, self.parts = programme, _parts(programme)
            self.player.move(position_s=self.player.position_s if self._has_borrowed else 0)

    def _has_died_away(self) -> bool:
        session, player = self._session, self.player
        past_s = (player.position_s - player.programme.length_s) / player.tempo
        is_quiet = not session.instrument.voices and past_s > session.instrument.tail_s / 2
        has_borrowed = session.settings.layers.file or self.covered_boxes
        is_wanted = bool(session.console.keyboards.held) or past_s > LONGEST_WAIT_S
        return is_quiet or is_wanted or not has_borrowed

    def close(self) -> None:
        self.player.close()
        self._give_back()


def kept_cues(memory: OrganMemory, programme: Programme) -> CueFile | None:
    """Give the cues that the player has kept for this file on this organ."""
    lines = memory.content.cues.get(programme.fingerprint)
    return CueFile("The kept cues", lines) if lines else None


def _parts(programme: Programme) -> list[int]:
    return sorted({cue.division for cue in programme.cues if isinstance(cue, KeyCue)})


def _updated(layer: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Add a cue's changes. A temperament by name takes the place of one in cents."""
    ended = "temperament_cents" if "temperament" in changes else None
    return {name: value for name, value in layer.items() if name != ended} | dict(changes)
