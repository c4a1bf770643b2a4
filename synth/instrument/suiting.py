"""Making a preset that was written for one organ suit another."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from synth.console.console import Console
from synth.console.fitting.fitter import fit
from synth.console.fitting.palette import Palette
from synth.console.fitting.scheme import Part, Scheme, part_of, scheme_by_names, scheme_on
from synth.console.stoplist import Stoplist
from synth.errors import WindchestError
from synth.instrument.outputs import fitting
from synth.instrument.settings import resolve
from synth.organ.roles import find_division, role
from synth.preset.model import Names, Preset
from synth.preset.values import PresetError, Where

_ORGANS_OWN = {
    "gain_db": "gain",
    "reverb": "room",
    "voicing": "voicing",
    "swell": "swell boxes",
    "perspectives": "mixer",
    "channels": "MIDI channels",
    "bindings": "MIDI controls",
    "outputs": "loudspeakers",
}
"""What a preset may have to leave behind, in a player's words."""


def stops_named(preset: Preset) -> Iterator[tuple[Where, str]]:
    """List every name of a stop in a preset, each with its place there."""
    lists: list[tuple[Where, Names]] = [
        (("stops",), preset.stops or ()),
        (("couplers",), preset.couplers),
        *((("pistons", name), stops) for name, stops in preset.pistons.items()),
        *((("crescendo", n), stops) for n, stops in enumerate(preset.crescendo)),
    ]
    yield from (((*where, n), name) for where, names in lists for n, name in enumerate(names))
    yield from ((("voicing", name), name) for name in preset.voicing)


def count_lacking(preset: Preset, stoplist: Stoplist) -> int:
    """Count the names of stops in a preset that mean nothing on an organ."""
    return sum(not stoplist.knows(name) for _, name in stops_named(preset))


def carried_over(
    preset: Preset, source: Stoplist | None, target: Stoplist, *, is_shipped: bool = False
) -> tuple[Preset, list[str]]:
    """Fit a preset from `source`, or from its names alone, and say what was changed.

    The first remark is all that a player needs in order to play it.
    Raises `PresetError` for a stop that neither organ has.
    """
    for where, name in stops_named(preset) if source else ():
        try:
            if source and not target.knows(name):
                source.read(name)
        except WindchestError as error:
            raise PresetError(str(error), where) from None
    palette, home = Palette(target), Palette(source) if source else None

    def scheme_of(names: Sequence[str]) -> Scheme:
        if not home:
            return scheme_by_names(names)
        scheme = scheme_on(home, names)
        # A copy may have been given some of this organ's own stops.
        scheme.others += [name for name in names if not home.stoplist.knows(name)]
        return scheme

    def part(names: Names) -> Names:
        return fit(scheme_of(names), palette, whole=False).stops

    scheme = scheme_of([*(preset.stops or ()), *preset.couplers])
    if preset.ensemble:
        scheme.ensemble, scheme.solo = preset.ensemble, None
    if preset.solo and scheme.can_lead(said := _solo_part(preset.solo, home)):
        scheme.solo = said
    changes: dict[str, Any] = {"couplers": (), "solo": None}
    remarks = [f"The preset is fitted to {target.organ.name}."]
    if preset.stops is None:
        changes["couplers"] = part(preset.couplers)
    else:
        fitted = fit(scheme, palette)
        solo = None if fitted.solo is None else target.organ.divisions[fitted.solo].name
        changes |= {"stops": fitted.stops, "solo": solo}
        remarks = [" ".join([*remarks, *fitted.advice]), *fitted.choices]
    changes["pistons"] = {name: part(stops) for name, stops in preset.pistons.items()}
    changes["crescendo"] = tuple(map(part, preset.crescendo))
    kept, dropped = _without_the_organs_own(replace(preset, **changes), target, is_shipped)
    if dropped:
        remarks.append(
            f"Left out, wholly or in part, as meant for its own organ: {', '.join(dropped)}."
        )
    return kept, remarks


def _solo_part(name: str, home: Palette | None) -> Part | None:
    if not home:
        return role(name)
    try:
        return part_of(home, find_division(home.organ, name))
    except WindchestError as error:
        raise PresetError(str(error), ("solo",)) from None


def _without_the_organs_own(
    preset: Preset, target: Stoplist, is_shipped: bool
) -> tuple[Preset, list[str]]:
    """An organ keeps its own level, room and voicing, and takes only the names that it has."""
    console: Callable[[], Console] = cache(lambda: Console(target, noises=False))

    def works(field: str, value: Any) -> bool:
        with suppress(WindchestError):
            return bool(resolve(console(), replace(preset, **{field: value}), [field]))
        return False

    kept: dict[str, Any] = {"gain_db": 0.0, "reverb": None, "voicing": {}}
    for field in ("swell", "perspectives", "channels"):
        entries = getattr(preset, field).items()
        kept[field] = {name: value for name, value in entries if works(field, {name: value})}
    kept["bindings"] = tuple(own for own in preset.bindings if works("bindings", (own,)))
    kept["outputs"] = fitting(target, preset.outputs)
    said = kept.keys() - {"gain_db", "reverb"} if is_shipped else kept.keys()
    dropped = [field for field in kept if field in said and kept[field] != getattr(preset, field)]
    return replace(preset, **kept), [_ORGANS_OWN[field] for field in dropped]
