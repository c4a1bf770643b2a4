"""windchest info"""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.sound import Organ, report_warnings
from synth.cli.terminal import say

if TYPE_CHECKING:
    from synth.console.stoplist import Stoplist
    from synth.organ.panels import Panel

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
_PLURALS = {"stop": "stops", "coupler": "couplers", "tremulant": "tremulants", "switch": "switches"}


def stop_lines(
    stoplist: "Stoplist", drawn: Callable[[int], bool], *, numbered: bool = False
) -> Iterator[str]:
    organ = stoplist.organ
    shown = {index: knob for index, knob in enumerate(stoplist.knobs) if not knob.hidden}
    width = max((len(knob.name) for knob in shown.values()), default=0)
    for number, division in [*enumerate(organ.divisions), (None, None)]:
        own = [index for index, knob in shown.items() if knob.division == number]
        if division:
            keys = f", keys {division.keys[0]} to {division.keys[-1]}" if division.keys else ""
            yield f"{division.name}{keys}"
        elif own:
            yield "Whole organ"
        for index in own:
            knob = stoplist.knobs[index]
            kind: str = knob.kind if knob.family == "other" else knob.family
            kind += f", {knob.half}" if knob.half else ""
            place = f"{index + 1:3} " if numbered else " "
            yield f"{place}{'*' if drawn(index) else ' '} {knob.name:{width}}  {kind}"
        for box, owner in enumerate(stoplist.box_owners):
            if division and owner == number:
                yield f"{' ' * (6 if numbered else 3)}{stoplist.box_names[box]:{width}}  swell box"


def _knobs_of(stoplist: "Stoplist", division: int | None) -> dict[str, Any]:
    own = [knob for knob in stoplist.knobs[: stoplist.spare.start] if knob.division == division]
    return {plural: [k.name for k in own if k.kind == kind] for kind, plural in _PLURALS.items()}


def _count_pipes(stoplist: "Stoplist") -> int:
    """Noises are played as pipes, but are none."""
    organ = stoplist.organ
    noises = {p for stop in organ.stops if stop.noise for own in stop.pipes.values() for p in own}
    return len(organ.pipes) - len(noises | {e.pipe for e in organ.effects if e.noise})


def _panels(panels: "Iterable[Panel]") -> list[dict[str, Any]]:
    return [
        {
            "name": panel.name,
            "width": panel.width,
            "height": panel.height,
            "elements": [
                {"kind": e.kind, "name": e.name, **e.box._asdict()} for e in panel.elements
            ],
        }
        for panel in panels
    ]


def info(organ: Organ = None, as_json: Json = False) -> None:
    """List an organ's divisions, stops and pistons, without loading its samples."""
    from synth.console.console import Console
    from synth.console.stoplist import Stoplist
    from synth.instrument.choosing import choose_organ
    from synth.organ.stopnames import guess_timbre
    from synth.sets.panels import read_panels

    description = choose_organ(organ, listen=False)
    stoplist = Stoplist(description)
    console = Console(stoplist, noises=True)
    registration, mixer = console.registration, console.mixer
    registration.draw_only(registration.usual())
    pipes = _count_pipes(stoplist)
    if as_json:
        divisions = [
            {
                "name": division.name,
                "keys": [division.keys[0], division.keys[-1]] if division.keys else [],
                "pedal": division.is_pedal,
                **_knobs_of(stoplist, number),
                "swell_boxes": [stoplist.box_names[box] for box in stoplist.boxes_of(number)],
            }
            for number, division in enumerate(description.divisions)
        ]
        facts = {"name": description.name, "pipes": pipes, "divisions": divisions}
        rest = {"pistons": list(registration.pistons), "drawn": registration.names()}
        hidden = [
            stoplist.labels[i] for i in range(stoplist.spare.start) if stoplist.knobs[i].hidden
        ]
        rest |= {"perspectives": description.perspectives, "noises": mixer.noises, "hidden": hidden}
        panels, faults = read_panels(description)
        facts |= {"general": _knobs_of(stoplist, None), **rest, "panels": _panels(panels)}
        say(json.dumps(facts, indent=2))
        report_warnings(faults)
    else:
        say(f"{description.name}: {len(stoplist.speaking)} stops, {pipes} pipes")
        say("\n".join(stop_lines(stoplist, registration.is_drawn)))
        unclassed = (knob for knob in stoplist.knobs if knob.stops and knob.family == "other")
        if any(guess_timbre(knob.name) == "unknown" for knob in unclassed):
            say("Stops of no known family are classed by their sound when the organ is played.")
        if mixer.names:
            say(f"Mixer: {', '.join(mixer.names)}")
        say(f"Pistons: {', '.join(registration.pistons)}\n* is drawn when no stops are named.")
    report_warnings(description.warnings)
