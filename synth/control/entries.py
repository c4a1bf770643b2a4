"""A preset's tables as entries with one name each on an organ, so that layers can be compared.

A file may spell a stop its own way, or voice several stops under one name.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from synth.console.console import Console
from synth.console.voicing import keys_with_pipes
from synth.control.layers import LAYERED, TABLES, Layer
from synth.errors import WindchestError
from synth.instrument.one_keyboard import DIVISIONS, division_in
from synth.instrument.outputs import fitting, label
from synth.instrument.room import find_room
from synth.instrument.settings import resolve
from synth.preset.model import DEFAULTS, Preset, Tone
from synth.preset.voicing import entries_of, table_of

Values = Mapping[str, Any]
"""Some fields of a preset, as it has them."""


def _entries(console: Console, name: str, table: Any) -> Iterator[tuple[Any, Any]]:
    stoplist, registration = console.stoplist, console.registration
    if name == "voicing":
        knobs = {stop: stoplist.matches(stop) for stop in table}
        there = {n: {None, *keys_with_pipes(stoplist, n)} for own in knobs.values() for n in own}
        for (stop, key), tone in entries_of(table).items():
            yield from (((stoplist.labels[n], key), tone) for n in knobs[stop] if key in there[n])
    elif name == "outputs":
        yield from ((label(stoplist, part), to) for part, to in fitting(stoplist, table).items())
    elif name == "pistons":
        for piston, stops in table.items():
            known = registration.names_in(registration.known_of(stops))
            yield registration.piston_for(piston).name, known
    else:
        for fader, level in table.items():
            yield from dict.fromkeys(console.mixer.find(fader), level).items()


def layer_of(console: Console, values: Values) -> dict[str, Any]:
    """Turn fields that suit this organ into a layer."""
    layer = {name: value for name, value in values.items() if name in LAYERED}
    for name in layer.keys() & set(TABLES):
        layer[name] = dict(_entries(console, name, layer[name]))
    for name in layer.keys() & set(DIVISIONS):
        division = division_in(console, Preset(**{name: layer[name]}), name)
        layer[name] = None if division is None else console.organ.divisions[division].name
    return layer


def values_of(layer: Layer) -> dict[str, Any]:
    """Turn a layer back into a preset's fields."""
    return {name: table_of(own) if name == "voicing" else own for name, own in layer.items()}


def without_defaults(layer: Layer, usual: Layer) -> dict[str, Any]:
    """Leave out what would make no difference over the defaults, with `usual` in their place."""
    layer = {**layer, "voicing": {k: v for k, v in layer.get("voicing", {}).items() if v != Tone()}}
    return {
        name: value for name, value in layer.items() if value != usual.get(name, DEFAULTS[name])
    }


def sift(console: Console, values: Values, rate: int) -> tuple[Values, Values, list[str]]:
    """Part what the organ can use from what it cannot, and say why, as of a stop that is gone."""
    faults: list[str] = []

    def works(name: str, value: Any) -> bool:
        try:
            resolve(console, Preset(**{name: value}), [name])
            if name == "reverb" and value:
                find_room(value, None, rate)
        except WindchestError as error:
            faults.append(str(error))
            return False
        return True

    usable, unusable = {}, {}
    for name, value in values.items():
        if works(name, value):
            usable[name] = value
        elif name in TABLES:
            entries = entries_of(value) if name == "voicing" else value
            good = {k for k, v in entries.items() if works(name, values_of({name: {k: v}})[name])}
            usable |= values_of({name: {k: v for k, v in entries.items() if k in good}})
            unusable[name] = {k: v for k, v in entries.items() if k not in good}
        else:
            unusable[name] = value
    return usable, unusable, list(dict.fromkeys(faults))
