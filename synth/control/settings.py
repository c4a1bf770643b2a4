"""The owner of an open organ's layers, which keeps the instrument as they say."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from synth.console.voicing import Changes, revoiced
from synth.control.entries import Values, layer_of, sift, values_of, without_defaults
from synth.control.layers import (
    GAIN,
    TABLES,
    WITH_ITS_STOPS,
    Layer,
    Layers,
    at_level,
    in_force,
    overruled,
)
from synth.instrument.instrument import differences
from synth.instrument.outputs import find_part, label
from synth.instrument.settings import resolve
from synth.preset.model import PARAMETERS, Preset, Tone
from synth.preset.outputs import KEYS
from synth.preset.voicing import table_of

if TYPE_CHECKING:
    from synth.control.session import Session

REMEMBERED = (*PARAMETERS, "voicing", "perspectives")
"""With the organ. Its pistons are in its levels, and the loudspeakers are the computer's."""
WITH_ONE_KEYBOARD = {"auto_pedal": True, "fold_keys": True}
"""What every organ begins with, once the player has said that there is one keyboard."""
Move = Callable[[], None]


class Settings:
    """For the control thread, unless a method says otherwise. A failure changes nothing."""

    def __init__(self, session: "Session") -> None:
        self._session, self._console = session, session.console
        self.layers = Layers()
        self.balanced: object = None
        """The `Registration.recall` of the stops that the preset's gain belongs to."""
        self.whole_balance_db = 0.0
        """That gain as the preset's file has it."""
        self._unbalanced_db: float | None = None
        """While that gain is heard, the level without it."""
        self._stored: tuple[Any, ...] = ()
        self._unusable: Values = {}
        self._told: set[str] = set()

    @property
    def in_force(self) -> dict[str, Any]:
        return in_force(self.layers).values

    def sifted(self, values: Values) -> Values:
        """Give only what the organ can use."""
        return sift(self._console, values, self._session.instrument.rate)[0]

    def usable(self, values: Values, whose: str) -> tuple[Layer, Values]:
        """Make a layer of what the organ can use, and give the rest. The player is told once."""
        usable, unusable, faults = sift(self._console, values, self._session.instrument.rate)
        for fault in faults:
            if whose and fault not in self._told:
                self._told.add(fault)
                self._session.notify(f"{whose} is not used: {fault}")
        return layer_of(self._console, usable), unusable

    def _usual(self) -> dict[str, Any]:
        return WITH_ONE_KEYBOARD if self._session.live.keyboard.content.one_keyboard else {}

    def _sources(self) -> tuple[Any, ...]:
        session = self._session
        pistons = session.memory.levels[session.combinations.level].pistons
        return session.memory.content.settings, session.live.memory.content.outputs, pistons

    def lay(
        self, always: Collection[str] = (), alongside: Move | None = None, **layers: Layer
    ) -> None:
        """Replace some layers, and read the memory and the options afresh.

        `alongside` moves the console in the same frame; `always` are applied even if unchanged.
        """
        settings, outputs, pistons = self._stored = self._sources()
        own = self._usual() | {
            name: value for name, value in settings.items() if name in REMEMBERED
        }
        self._session.instrument.mapping.has_one_keyboard = bool(self._usual())
        memory, self._unusable = self.usable(own, "A remembered setting")
        memory = {**memory, **layer_of(self._console, {"outputs": outputs, "pistons": pistons})}
        memory["channels"] = self._session.live.devices.channels_for(self._console.organ)
        options = self.usable(self._session.live.options.settings, "An option")[0]
        self._apply(
            self.layers._replace(memory=memory, options=options, **layers), always, alongside
        )

    def cover_by_file(self, layer: Layer) -> None:
        self._apply(self.layers._replace(file=layer))

    def _apply(
        self, layers: Layers, always: Collection[str] = (), alongside: Move | None = None
    ) -> None:
        session, instrument = self._session, self._session.instrument
        values = values_of(in_force(layers).values)
        names = differences(instrument.settings, replace(instrument.settings, **values))
        cents = layers.file.get("temperament_cents")
        names |= {"temperament"} if cents != self.layers.file.get("temperament_cents") else set()
        change = instrument.prepare(replace(instrument.settings, **values), {*names, *always})
        if cents and change.temperament is not None:
            change = replace(change, temperament=tuple(cents))
        if change.routing:
            session.stream.widen(change.routing.channels)
        unbalanced_db = in_force(layers._replace(preset={})).values[GAIN]
        with session.playing():
            self.layers = layers
            if alongside:
                alongside()
            self._unbalanced_db = unbalanced_db if unbalanced_db != values[GAIN] else None
            # A piston may have ended the preset's gain since `names` were found.
            change = replace(change, fields=change.fields | {GAIN})
            instrument.apply(change, session.frame_now())

    def end_balance_with_its_stops(self, frame: int) -> None:
        """Drop the preset's gain in the frame in which its stops go. For any holder of the lock."""
        if self._unbalanced_db is not None and self._console.registration.recall != self.balanced:
            instrument = self._session.instrument
            preset = replace(instrument.settings, gain_db=self._unbalanced_db)
            self._unbalanced_db = None
            instrument.apply(instrument.prepare(preset, [GAIN]), frame)

    @property
    def has_presets_stops(self) -> bool:
        """Whether the player's registration, heard or under a file's, is still the preset's."""
        return self._session.own_registration().recall is self.balanced

    def take_note(self) -> None:
        """Follow what a piston, an undo or another running organ has changed."""
        if self.layers.preset.keys() & WITH_ITS_STOPS and not self.has_presets_stops:
            self.lay(
                preset={k: v for k, v in self.layers.preset.items() if k not in WITH_ITS_STOPS}
            )
        elif self._sources() != self._stored:
            self.lay()

    def uncover(self, table: str, names: Collection[str] | None = None) -> None:
        """Let the memory's entries of a table through the preset's: these, or all."""
        covering = self.layers.preset.get(table, {})
        kept = {k: v for k, v in covering.items() if names is not None and k not in names}
        self.lay([table], preset={**self.layers.preset, table: kept})

    def cover(self, tables: Values) -> None:
        """Give the preset back some entries of its tables."""
        preset, entries = self.layers.preset, self.usable(tables, "")[0]
        whole = {table: {**preset.get(table, {}), **own} for table, own in entries.items()}
        self.lay(preset={**preset, **whole})

    def change(self, values: Values) -> None:
        """Set some settings as the player's own. A table is given whole, and a gain as heard."""
        resolve(self._console, Preset(**values), values)
        changes, now = layer_of(self._console, values), self.in_force
        for name in changes.keys() & set(TABLES):
            entries = (
                dict.fromkeys(now[name], Tone() if name == "voicing" else None) | changes[name]
            )
            changes[name] = {key: own for key, own in entries.items() if own != now[name].get(key)}
        layers = self.layers
        if GAIN in changes:
            layers = at_level(layers, changes.pop(GAIN), self.whole_balance_db)
        self._adopt(overruled(layers, changes), values)

    def adjust(self, changes: Layer) -> None:
        """Set some settings and single entries as the player's own. See `layers.overruled`."""
        self._adopt(overruled(self.layers, changes), changes)

    def _adopt(self, layers: Layers, names: Collection[str]) -> None:
        session, options, before = self._session, self._session.live.options, self.layers
        self._apply(layers)
        others = {k: v for k, v in options.settings.items() if k not in before.options}
        options.settings = others | dict(layers.options)
        # What the organ lacks today stays in the file, in case it comes back.
        self._unusable = {k: v for k, v in self._unusable.items() if k in TABLES or k not in names}
        kept = {name: own for name, own in layers.memory.items() if name in REMEMBERED}
        for name, own in self._unusable.items():
            kept[name] = {**own, **kept.get(name, {})} if name in TABLES else own
        session.memory.content.settings = values_of(without_defaults(kept, self._usual()))
        if "outputs" in names:
            self._store_outputs(before.memory.get("outputs", {}), layers.memory["outputs"])
        self._stored = self._sources()

    def _store_outputs(self, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
        """Another name for a part may be another organ's own, so only clearing forgets that."""
        stoplist, computer = self._console.stoplist, self._session.live.memory.content
        moved, cleared = {k: v for k, v in new.items() if old.get(k) != v}, old.keys() - new.keys()
        computer.outputs = {
            name: to
            for name, to in computer.outputs.items()
            if name not in moved
            and not (
                (name in KEYS or find_part(stoplist, name)) and label(stoplist, name) in cleared
            )
        } | moved

    def voice(self, name: str, changes: Changes) -> None:
        """Change some fields of the voicing of the stops that `name` means, or of their keys."""
        table = revoiced(self._console.stoplist, table_of(self.in_force["voicing"]), name, changes)
        self._console.comparison = None  # A change must be heard.
        self.change({"voicing": table})
