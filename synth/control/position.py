"""Where an organ is left, and going back there. For the control thread."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from synth.console.console import OPEN
from synth.control.entries import Values, values_of
from synth.control.layers import DECAY, GAIN, TABLES
from synth.control.options import Start
from synth.errors import WindchestError
from synth.memory.organ_memory import Position
from synth.preset import library
from synth.preset.model import PARAMETERS

if TYPE_CHECKING:
    from synth.control.session import Session

_OVERRULABLE = (*PARAMETERS, *TABLES)


def note(session: "Session") -> None:
    """Bring the organ's `position` up to date, with the player's own in place of a file's."""
    presets, settings, names = session.presets, session.settings, session.console.stoplist.box_names
    with session.lock:
        stops, swell = session.own_stops(), list(session.console.swell)
        crescendo = session.own_registration().crescendo
    for box, position in session.piece.covered_boxes.items() if session.piece else ():
        swell[box] = position
    covered: dict[str, object] = {
        "swell": {names[n]: at for n, at in presets.covered_boxes.items()}
    }
    if presets.covered_stops is not None and settings.has_presets_stops:
        covered["stops"] = presets.covered_stops
    path, combinations = presets.path, session.combinations
    is_listed = path and (path.is_relative_to(library.preset_folder()) or library.is_shipped(path))
    divisions = range(len(session.console.organ.divisions))
    left = replace(
        session.memory.position.content,
        stops=stops,
        swell=tuple(swell),
        crescendo=crescendo,
        keyboards=tuple(map(session.instrument.mapping.seating.played_by, divisions)),
        preset=(library.preset_name(path) if is_listed else str(path)) if path else None,
        overlay=values_of({k: v for k, v in settings.layers.preset.items() if k in _OVERRULABLE}),
        covered=covered if path else {},
        level=combinations.level,
    )
    if combinations.has_chosen:  # Else the list that `open` was left with stays.
        left.service = combinations.service.name if combinations.service else None
        left.step = session.console.registration.place
        left.step_transpose = session.own_registration().transposition
        left.step_played = session.organist.has_played
    session.memory.position.content = left


def start_with(session: "Session", start: Start) -> None:
    """Begin with the usual stops, and over them the preset and stops that were asked for."""
    with session.playing() as console:
        session.draw_own(console.registration.usual())
        console.swell = [OPEN] * len(console.swell)
    session.presets.load(start.preset_path) if start.preset_path else session.settings.lay()
    if start.stops is not None:
        with session.playing() as console:
            session.draw_own(console.registration.known_of(start.stops))


def resume(session: "Session") -> None:
    """Go back to where the organ was left."""
    left, mapping = session.memory.position.content, session.instrument.mapping
    with session.playing() as console:
        if left.stops is not None:
            session.draw_own(console.registration.known_of(left.stops))
        if len(left.swell) == len(console.swell):
            console.swell = list(left.swell)
        if max(left.keyboards, default=0) < len(left.keyboards) == len(console.organ.divisions):
            for home, division in enumerate(left.keyboards):
                mapping.seating.switch(home, division)
        # A real shoe may have been closed since, and the first note would be on full organ.
        if not any(route.binding.action == "crescendo" for route in mapping.learned):
            console.registration.set_crescendo(left.crescendo)
    _resume_preset(session, left, left.preset) if left.preset else session.settings.lay()
    session.combinations.resume(left.service, left.step)
    if session.combinations.service:
        session.combinations.transpose(left.step_transpose)
        if left.step_played:
            session.organist.count_as_played()


def _resume_preset(session: "Session", left: Position, name: str) -> None:
    """Lay what the preset still covered. If its file is gone or wrong, that sounds on as it was."""
    presets, settings, stoplist = session.presets, session.settings, session.console.stoplist
    path = Path(name) if Path(name).is_absolute() else presets.catalogue.lookup(name)
    path = path or library.preset_folder() / library.file_name(name)
    layer = dict(settings.usable(left.overlay, "A setting of the preset")[0])
    named: Values = values_of(layer)
    problem = ""
    try:
        named = presets.read(path)
    except WindchestError as error:
        problem = f"{error} It sounds as it last did."
        session.notify(problem)
    else:  # Values that were edited meanwhile count, but not those that the player had overruled.
        own = {k: v for k, v in presets.layer_for(named).items() if k not in _OVERRULABLE}
        own |= {k: named[k] for k in layer.keys() & named.keys() - {GAIN, DECAY, *TABLES}}
        layer = {k: v for k, v in layer.items() if k in (*named, DECAY, "perspectives")} | own
    if GAIN in layer or "stops" in left.covered:
        settings.balanced = session.console.registration.recall
    presets.covered_stops = left.covered.get("stops")
    boxes = left.covered.get("swell", {})
    presets.covered_boxes = {
        n: boxes[box] for n, box in enumerate(stoplist.box_names) if box in boxes
    }
    settings.lay(preset=settings.usable(values_of(layer), "A setting of the preset")[0])
    presets.follow(path, named, problem)
