"""The organ as a page draws it: all that stays the same while it plays."""

from typing import Any

import psutil

from synth.console.midi.roles import divisions_by_role
from synth.console.voicing import keys_with_pipes
from synth.control.saving import SAVE_GROUPS
from synth.control.session import Session
from synth.engine.crew.helpers import chosen_threads
from synth.engine.rooms.building import ACOUSTICS
from synth.errors import Alert
from synth.instrument.adjusting import CHOICES, TEMPERAMENT_NAMES
from synth.instrument.outputs import perspective_parts
from synth.instrument.room import NO_ROOM
from synth.organ.engraving import faces
from synth.organ.model import Organ
from synth.preset.model import DEFAULTS, PARAMETERS
from synth.preset.parameters import GROUPS, OFF, Parameter
from synth.resources import THREADS

CHOICE_LABELS = {
    "meantone": "Quarter-comma meantone",
    "werckmeister3": "Werckmeister III",
    "kirnberger3": "Kirnberger III",
    "young": "Young II",
}


def _labels(organ: Organ, name: str, row: Parameter) -> dict[str, str]:
    """Give each value that a setting offers, with its label."""
    if row.type != "division":
        return {own: CHOICE_LABELS.get(own, own.capitalize()) for own in CHOICES.get(name, ())}
    played = [own for own in organ.divisions if own.keys]
    if row.needs == "manuals":
        return {OFF: "Off"} | {own.name: own.name for own in played if not own.is_pedal}
    return {own.name: own.name for own in played}


def _parameter(organ: Organ, name: str, row: Parameter) -> dict[str, Any]:
    shown = "label", "group", "type", "unit", "low", "high", "step", "note", "when_on"
    labels = _labels(organ, name, row)
    return {field: getattr(row, field) for field in shown} | {
        "name": name,
        "slider": row.travel,
        "default": DEFAULTS[name],
        "choices": [{"value": value, "label": label} for value, label in labels.items()],
    }


def describe(session: Session) -> dict[str, Any]:
    console = session.console
    organ, stoplist = console.organ, console.stoplist
    added = console.registration.known_of(session.memory.content.added_couplers)
    shown = [n for n in range(len(stoplist.knobs)) if n not in stoplist.spare or n in added]
    engraved = faces(organ, stoplist.knobs)
    warnings = organ.warnings + session.instrument.bank.warnings
    return {
        "name": organ.name,
        "divisions": [
            {
                "name": division.name,
                "pedal": division.is_pedal,
                "lowest": max(division.keys.start, 0),
                "highest": min(division.keys.stop - 1, 127),
            }
            for division in organ.divisions
        ],
        "main_division": console.main_manual,
        "stops": [
            {
                "name": stoplist.labels[n],
                "engraving": knob.name,
                "division": knob.division,
                "kind": knob.kind,
                "feet": knob.feet,
                "family": knob.family,
                "words": engraved[n],
                "half": knob.half,
                "keys": sorted(keys_with_pipes(stoplist, n)),
                "hidden": knob.hidden and n not in added,
            }
            for n, knob in ((n, stoplist.knobs[n]) for n in shown)
        ],
        "spare_couplers": {stoplist.labels[n]: n in added for n in stoplist.spare},
        "has_panels": organ.panels is not None,
        "roles": divisions_by_role(organ),
        "swell_boxes": stoplist.box_names,
        "perspectives": organ.perspectives,
        "perspective_parts": perspective_parts(organ),
        "noises": console.mixer.noises,
        "unloaded": console.mixer.unloaded,
        "warnings": warnings,
        "alerts": [warning for warning in warnings if isinstance(warning, Alert)],
        "parameters": [_parameter(organ, name, row) for name, row in PARAMETERS.items()],
        "groups": [{"name": name, "label": group.label} for name, group in GROUPS.items()],
        "save_groups": list(SAVE_GROUPS),
        "own_pitch": round(session.instrument.own_pitch_hz, 1),
        "temperaments": TEMPERAMENT_NAMES,
        "rooms": {NO_ROOM: 0} | {name: room.decay_s for name, room in ACOUSTICS.items()},
        "own_room": organ.room,
        "own_wind": organ.wind,
        "synthetic_tremulant": any(not tremulant.sampled for tremulant in organ.tremulants),
        "computer": {
            "memory": psutil.virtual_memory().total,
            "cores": min(psutil.cpu_count(logical=False) or psutil.cpu_count() or 1, THREADS[-1]),
            "usual_threads": chosen_threads(),
        },
    }
