"""The stops that one file offers: itself, or each of its keyswitches and controllers."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from synth.organ.names import note_name
from synth.sets.folder import readable_name
from synth.sets.sfz.controllers import Condition, Controllers
from synth.sets.sfz.library import Library
from synth.sets.sfz.opcodes import Region
from synth.sets.sfz.parsing import Instrument

_LABELS = ("sw_label", "group_label", "master_label", "global_label")
_Switch = tuple[int | None, int, int]
"""The keyswitch, program and channel on which a region sounds."""
_UNSWITCHED: _Switch = (None, 0, 1)


class Offer(NamedTuple):
    name: str
    regions: list[Region]
    controllers: Controllers
    is_whole_file: bool
    is_drawn: bool
    aliases: tuple[str, ...] = ()


def finds_samples(regions: list[Region]) -> bool:
    """Tell from a few of them, spread over the list, whether any of their samples is there."""
    return any(region.source.stored_bytes() for region in regions[:: len(regions) // 16 + 1])


def _switch(region: Region) -> _Switch:
    key = region.get("sw_last", region.get("sw_lolast"))
    return key, max(region.get("loprog", 0), 0), max(region.get("lochan", 1), 1)


def offers_of(instrument: Instrument, library: Library) -> Iterator[Offer]:
    controllers = Controllers(instrument)
    groups: dict[tuple[_Switch, tuple[Condition, ...]], list[Region]] = defaultdict(list)
    for region in instrument.regions:
        conditions = controllers.conditions(region)
        is_mute = region.get("trigger") == "legato" or region.get("end") == -1
        if conditions is not None and region.keys and not is_mute:
            groups[_switch(region), conditions].append(region)
    library.spend("stops", len(groups))
    # What no keyswitch governs sounds with each of them.
    for switch, conditions in list(groups):
        own = (None, *switch[1:]), conditions
        if switch[0] is not None and own in groups:
            library.spend("inherited opcodes", len(groups[own]))
            groups[switch, conditions] += groups[own]
    keyed = {(switch[1:], conditions) for switch, conditions in groups if switch[0] is not None}
    title = readable_name(instrument.path.stem)
    for (switch, conditions), regions in groups.items():
        if switch[0] is None and (switch[1:], conditions) in keyed:
            continue
        is_drawn = switch[0] == regions[0].get("sw_default") or switch[0] is None
        is_drawn &= all(low <= controllers.at_rest(n) <= high for n, low, high in conditions)
        name = _name(title, regions[0], [(n, controllers.label(n)) for n, _, _ in conditions])
        is_whole_file = switch == _UNSWITCHED and not conditions
        is_drawn &= switch[1:] == (0, 1)
        # Stored registrations may know a stop by the name of the fragment that holds it.
        files = {region.file for region in regions}
        stems = [readable_name(file.stem) for file in files & library.fragments if file]
        yield Offer(
            name, regions, controllers, is_whole_file, is_drawn, (*stems,) * (len(files) == 1)
        )


def _name(title: str, region: Region, controllers: list[tuple[int, str]]) -> str:
    own = next(filter(None, map(region.get, _LABELS)), "")
    key, program, channel = switch = _switch(region)
    parts = [label or own or f"{title} CC {number}" for number, label in controllers]
    if switch != _UNSWITCHED:
        place = note_name(key) if key is not None else str(program or channel)
        parts.insert(0, own or f"{title} {place}")
    name = " ".join(dict.fromkeys(parts))
    # A label such as 8' needs the instrument's name.
    return name if any(map(str.isalpha, name)) else f"{title} {name}".strip()
