"""Which value of each setting is in force, and from where. These functions change nothing."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from synth.preset.model import DEFAULTS, PARAMETERS, PURPOSE

Layer = Mapping[str, Any]
"""Some fields of a preset. Each of the `TABLES` is by its entries, as `entries.py` names them."""
Source = Literal["defaults", "memory", "preset", "options", "file"]
TABLES = ("voicing", "perspectives", "outputs", "pistons")
WIRING = ("crescendo", "channels", "bindings")
LAYERED = (*PARAMETERS, *TABLES, *WIRING, *PURPOSE, "name", "description")
GAIN, DECAY = "gain_db", "reverb_decay_s"
EMPTY: Layer = MappingProxyType({})
WITH_ITS_STOPS = (GAIN, *PURPOSE)
"""What ends when other stops replace the preset's."""


class Layers(NamedTuple):
    """From the lowest to the highest."""

    memory: Layer = EMPTY
    preset: Layer = EMPTY
    options: Layer = EMPTY
    file: Layer = EMPTY


class InForce(NamedTuple):
    values: dict[str, Any]
    sources: dict[str, Source]
    """The highest layer that has a say in each."""


def balance_db(layers: Layers) -> float:
    """Give what the preset adds to the level, while its own registration is heard."""
    is_covered = GAIN in layers.options or GAIN in layers.file or "stops" in layers.file
    return 0.0 if is_covered else float(layers.preset.get(GAIN, 0))


def in_force(layers: Layers) -> InForce:
    """Lay the layers over one another."""
    values: dict[str, Any] = {name: {} if name in TABLES else DEFAULTS[name] for name in LAYERED}
    sources: dict[str, Source] = dict.fromkeys(LAYERED, "defaults")
    names: tuple[Source, ...] = ("memory", "preset", "options", "file")
    for source, layer in zip(names, layers, strict=True):
        if layer.get("reverb", values["reverb"]) != values["reverb"]:  # A decay is its room's.
            values[DECAY], sources[DECAY] = None, source
        for name in layer.keys() & values.keys():
            is_merged = name in TABLES and source != "file"  # A recording's tables are whole.
            values[name] = {**values[name], **layer[name]} if is_merged else layer[name]
            sources[name] = source
    if GAIN not in layers.file:  # A recording's level is whole too. The others add up.
        total = layers.memory.get(GAIN, 0) + layers.options.get(GAIN, 0) + balance_db(layers)
        values[GAIN] = PARAMETERS[GAIN].nearest(total)
    if "channels" in layers.options:  # A preset's own keyboards would hide them.
        values["bindings"] = tuple(own for own in values["bindings"] if own.action != "keys")
    return InForce(values, sources)


def overruled(layers: Layers, changes: Layer) -> Layers:
    """Give the player's changes to the memory, and uncover them. An entry that is None is removed.

    A gain is the player's own level, and the preset goes on adding what it was adding.
    """

    def without(layer: Layer, *, by_entry: bool) -> dict[str, Any]:
        kept = {name: value for name, value in layer.items() if name not in changes}
        for name in layer.keys() & changes.keys() & set(TABLES) if by_entry else ():
            kept[name] = {k: v for k, v in layer[name].items() if k not in changes[name]}
        return kept

    room_from = in_force(layers).sources["reverb"]
    if changes.keys() & {"reverb", DECAY} == {DECAY} and room_from in Layers._fields[1:]:
        theirs = {**getattr(layers, room_from), DECAY: changes[DECAY]}  # It ends with that room.
        others = {name: value for name, value in changes.items() if name != DECAY}
        return overruled(layers._replace(**{room_from: theirs}), others)
    if "reverb" in changes:
        changes = {DECAY: layers.memory.get(DECAY), **changes}
    memory = {**layers.memory, **changes}
    for name in changes.keys() & set(TABLES):
        entries = {**layers.memory.get(name, {}), **changes[name]}
        memory[name] = {key: entry for key, entry in entries.items() if entry is not None}
    preset = without(layers.preset, by_entry=True)
    if GAIN in changes and GAIN in layers.preset:
        preset[GAIN] = layers.preset[GAIN] if "stops" in layers.file else balance_db(layers)
    file = without(layers.file, by_entry=False)
    if "temperament" in changes:
        file.pop("temperament_cents", None)
    return Layers(memory, preset, without(layers.options, by_entry=True), file)


def at_level(layers: Layers, total_db: float, whole_balance_db: float) -> Layers:
    """Bring the level in force to `total_db`, moving the player's own as little as can be.

    The preset's share gives way first, as far as nothing, and comes back up to its whole. So none
    of that share, nor of what cancels it, is left in the player's level when the preset has gone.
    """
    is_heard = GAIN in layers.preset and balance_db(layers._replace(preset={GAIN: 1}))
    lowest, highest = sorted((total_db, total_db - whole_balance_db * bool(is_heard)))
    own_db = PARAMETERS[GAIN].nearest(min(max(layers.memory.get(GAIN, 0), lowest), highest))
    new = overruled(layers, {GAIN: own_db})
    return (
        new._replace(preset={**new.preset, GAIN: round(total_db - own_db, 6)}) if is_heard else new
    )
