"""The preset in use: laying it over the memory, following its file, and putting it away."""

import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.console.drawing import Choice
from synth.console.midi.seating import is_split
from synth.control.catalogue import Catalogue
from synth.control.entries import Values, layer_of
from synth.control.layers import GAIN, Layer
from synth.control.programme import drawn_solo
from synth.errors import Notify, WindchestError
from synth.instrument.choosing import blaming, is_for, suited
from synth.instrument.instrument import differences
from synth.instrument.one_keyboard import division_in
from synth.instrument.outputs import outputs_for
from synth.instrument.settings import resolve
from synth.organ.tuning import STANDARD_PITCH_HZ
from synth.preset import library
from synth.preset.file import read_named
from synth.preset.model import DEFAULTS, PURPOSE, Names, Preset

if TYPE_CHECKING:
    from synth.control.session import Session

SETTLING_S = 0.04
"""An editor may write a file in several steps, so it is read once it has stood still this long."""


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:  # Many editors save by deleting and renaming.
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Give a fault its line, and call a listed preset by its name rather than by its file's."""
    try:
        with blaming(path):
            yield
    except WindchestError as error:
        if not (path.is_relative_to(library.preset_folder()) or library.is_shipped(path)):
            raise
        name = f"Preset “{library.preset_name(path)}”"
        raise WindchestError(str(error).replace(str(path), name)) from None


class Presets:
    """For the control thread. A preset that cannot be loaded changes nothing."""

    def __init__(self, session: "Session") -> None:
        self._session, self._console, self._settings = session, session.console, session.settings
        self.catalogue = Catalogue(session.console.stoplist, session.memory.name)
        self.path: Path | None = None
        self.named: Values = {}
        """What its file last held that was good, suited to this organ."""
        self.problem = ""
        """What is wrong with its file now."""
        self.covered_stops: Names | None = None
        self.covered_boxes: Mapping[int, int] = {}
        """What returns when it is put away, unless the player has replaced or moved it since."""
        self._read: tuple[int, ...] | None = None
        self._seen: tuple[tuple[int, ...] | None, float] = None, 0.0

    def read(self, path: Path, tell: Notify | None = None) -> dict[str, Any]:
        """Give what a preset's file names, checked against this organ."""
        with explaining(path):
            written = Preset(**(named := read_named(path)))
            preset = suited(written, path, self._console.stoplist, tell)
            fitted = {name: getattr(preset, name) for name in differences(written, preset)}
            named = {k: v for k, v in named.items() if k not in fitted}
            named |= {k: v for k, v in fitted.items() if v != DEFAULTS[k]}
            resolve(self._console, preset, named)
            outputs_for(self._console.stoplist, preset.outputs)
        return named

    def layer_for(self, named: Values) -> dict[str, Any]:
        layer = layer_of(self._console, named)
        if faders := resolve(self._console, Preset(**named), named.keys() & {"swell"}).levels:
            layer["perspectives"] = faders
        return layer

    def boxes_in(self, named: Values) -> dict[int, int]:
        """Give the position of each swell box that a preset names."""
        find, count = self._console.stoplist.find_box, len(self._console.swell)
        positions = named.get("swell", {}).items()
        return {box: position for name, position in positions for box in find(name) if box < count}

    def follow(self, path: Path | None, named: Values, problem: str = "") -> None:
        """Take a file for that of the preset in use, and change nothing that is heard."""
        self.path, self.named, self.problem = path, named, problem
        self._read = _stamp(path) if path else None
        self._settings.whole_balance_db = named.get(GAIN, 0.0)

    def load(self, path: Path) -> None:
        """Put a preset in the place of the one in use."""
        remarks: list[str] = []
        named = self.read(path, remarks.append)
        self._change_to(path, named, self.layer_for(named))
        advice, *choices = "\n".join(remarks).split("\n")
        if advice := f"{advice} {self._about_the_pitch()}".strip():
            self._session.notify("\n".join([advice, *choices]))
        self._explain_solo(is_fitted=bool(remarks))
        self._explain_keyboards()

    def _about_the_pitch(self) -> str:
        """Give a′ if it may differ from what was saved, as `pitch` counts from each organ's own."""
        instrument, written = self._session.instrument, Preset(**self.named)
        if "pitch" not in self.named or instrument.temperament:
            return ""
        pitch_hz = instrument.own_pitch_hz * self._session.preset.pitch / STANDARD_PITCH_HZ
        is_as_written = written.organ is None and abs(pitch_hz - written.pitch) < 0.05
        if is_as_written or is_for(written, instrument.organ.identity):
            return ""
        return f"On this organ its a′ is {pitch_hz:.1f} Hz."

    def adopt(self, path: Path) -> None:
        """Take a preset that was just saved from what is heard for the one in use."""
        named = self.read(path)

        def keep_stops() -> None:
            if not self._settings.has_presets_stops:  # The player's own may lie under a file's.
                piece = self._session.piece
                self.covered_stops = (
                    self._session.own_stops() if piece and piece.covered_stops else None
                )
            self._session.draw_own()
            self._settings.balanced = self._console.registration.recall

        self._settings.lay(preset=self.layer_for(named), alongside=keep_stops)
        self.follow(path, named)

    def follow_its_name(self) -> None:
        """If the file of the preset in use is gone, load the namesake that it was hiding."""
        gone = self.path if self.path and not _stamp(self.path) else None
        if gone and (namesake := self.catalogue.lookup(library.preset_name(gone))):
            self.load(namesake)

    def put_away(self, *, with_stops: bool = True) -> None:
        """Give back what the preset covers."""
        stops = self.covered_stops if with_stops and self._settings.has_presets_stops else None
        self._change_to(None, {}, {}, returning=stops)

    def step(self, by: int) -> None:
        """Load the next or the previous of those that are offered."""
        paths = [entry.path for entry in self.catalogue.offered().values()]
        place = paths.index(self.path) + by if self.path in paths else 0
        if 0 <= place < len(paths):
            self.load(paths[place])
            self._session.notify(f"Preset: {library.preset_name(paths[place])}")

    def _stops_in(self, named: Values, fields: Collection[str]) -> Choice | None:
        """Give the registration to draw, if any. Couplers alone join the stops that are drawn."""
        if not named.keys() & {"stops", "couplers"} & set(fields):
            return None
        stops = named.get("stops") if "stops" in fields else None
        names = self._session.preset.stops if stops is None else stops
        return self._console.registration.known_of([*(names or ()), *named.get("couplers", ())])

    def _own_noises(self) -> Choice:
        """The switches such as a blower's that the player has moved, and the preset has not."""
        moved, stoplist = self._console.registration.standing(), self._console.stoplist
        hidden = {index for index, knob in enumerate(stoplist.knobs) if knob.hidden}
        named = self._stops_in(self.named, {"stops"}) or {}
        return {knob: on for knob, on in moved.items() if knob in hidden and knob not in named}

    def _change_to(
        self,
        path: Path | None,
        named: Values,
        layer: Layer,
        *,
        edited: Collection[str] | None = None,
        returning: Names | None = None,
    ) -> None:
        """Lay `layer`, and move the stops and boxes with it; in an edit, only if `edited`."""
        session, settings, registration = self._session, self._settings, self._console.registration
        if layer.get("pistons") and session.memory.levels[session.combinations.level].locked:
            layer = {**layer, "pistons": {}}
            session.notify("The preset's pistons are not used, as this memory level is locked.")
        fields, is_edit = named if edited is None else edited, edited is not None
        stops = self._stops_in(named, fields)

        def move() -> None:
            if stops is not None:
                if self.covered_stops is None or not settings.has_presets_stops:
                    self.covered_stops = session.own_stops()
                session.draw_own({**self._own_noises(), **stops})
            elif returning is not None:
                session.draw_own({**self._own_noises(), **registration.known_of(returning)})
            if stops is None and not is_edit:
                self.covered_stops = None
            if stops is not None or GAIN in fields:
                settings.balanced = session.own_registration().recall
            if "swell" in fields or not is_edit:
                self._move_boxes(self.boxes_in(named))

        with explaining(path or Path()):
            settings.lay(preset=layer, alongside=move)
        self.follow(path, named)

    def _move_boxes(self, wanted: Mapping[int, int]) -> None:
        session, swell, before = self._session, self._console.swell, self.boxes_in(self.named)
        held = session.instrument.mapping.held_boxes(session.live.devices.midi_inputs)
        for box, position in self.covered_boxes.items():
            if box not in held and swell[box] == before.get(box):
                swell[box] = position
        self.covered_boxes = {box: swell[box] for box in wanted if box not in held}
        for box in self.covered_boxes:
            swell[box] = wanted[box]

    def _explain_solo(self, *, is_fitted: bool) -> None:
        """Say where the tune is, unless the fitting has, and how one keyboard can play it."""
        console, mapping = self._console, self._session.instrument.mapping
        if not (solo := drawn_solo(console, preset := self._session.preset)):
            return
        tune, beside = (console.organ.divisions[own].name for own in solo)
        advice = [] if is_fitted else [f"Play the solo on {tune}, and accompany on {beside}."]
        needed = []
        if mapping.seating.played_by(console.main_manual) != solo.accompaniment:
            needed.append(f"Main manual to {beside}")
        if division_in(console, preset, "melody") != solo.tune:
            needed.append(f"Melody to {tune}")
        if needed and mapping.has_one_keyboard:
            advice.append(f"From one keyboard, set {' and '.join(needed)} under Settings, Console.")
        if advice:
            self._session.notify(" ".join(advice))

    def _explain_keyboards(self) -> None:
        learned = self._session.instrument.mapping.teaching.board.keyboards
        own = [binding for binding in self.named.get("bindings", ()) if binding.action == "keys"]
        if learned and any(map(is_split, own)):
            if not any(half.device or half.channel for half in own):
                self._session.notify("The preset splits the keyboard of the main manual.")
        elif learned and (own or self.named.get("channels")):
            self._session.notify("The keyboards that you have set up come before the preset's.")

    def tend(self) -> None:
        """Apply what an edit of the file has changed, so that stops drawn by hand stay drawn."""
        if not (path := self.path) or (stamp := _stamp(path)) in (None, self._read):
            return
        if stamp != self._seen[0]:
            self._seen = stamp, time.monotonic()
        if time.monotonic() - self._seen[1] < SETTLING_S:
            return
        try:
            self._take_edit(path, self.read(path, self._session.notify))
        except WindchestError as error:
            self.problem = f"{error} The last good settings are still sounding."
            self._session.notify(self.problem)
        self._read = stamp

    def _take_edit(self, path: Path, new: Values) -> None:
        old, options = self.named, self._session.live.options
        edited = {name for name in {*new, *old} if new.get(name) != old.get(name)}
        fields = edited | {"perspectives"} if "swell" in edited else edited
        fields = fields | set(PURPOSE) if "stops" in edited else fields
        options.settings = {k: v for k, v in options.settings.items() if k not in edited}
        layer = {k: v for k, v in self._settings.layers.preset.items() if k not in fields}
        layer |= {k: v for k, v in self.layer_for(new).items() if k in fields}
        was_wrong = bool(self.problem)
        self._change_to(path, new, layer, edited=edited)
        if edited or was_wrong:
            note = " Its organ changes only on a restart." if "organ" in edited else ""
            self._session.notify(f"Reloaded the preset “{library.preset_name(path)}”.{note}")
