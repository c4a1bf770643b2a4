"""A set's panels as a page draws them, with the names by which commands know what they work."""

import hashlib
from base64 import b64encode
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from synth.console.console import Console
from synth.errors import WindchestError
from synth.organ.panels import Action, Element, Frame, Panel, Picture
from synth.sets.pictures import encoded

SMALL_PIXELS, SMALL_BYTES, INLINE_BYTES = 200 * 200, 128 << 10, 8 << 20
UNUSED = {"verb": "explain", "target": "Windchest does not use this control."}


def picture_id(picture: Picture) -> str:
    """It stays the same when the set is read again, and tells nothing of the disk."""
    names = ascii((picture.file.name, picture.mask and picture.mask.name))
    return hashlib.sha256(names.encode()).hexdigest()[:20]


def summary(panel: Panel) -> dict[str, Any]:
    return {own: getattr(panel, own) for own in ("name", "width", "height", "group", "layout_of")}


def describe_panel(panel: Panel, console: Console) -> dict[str, Any]:
    elements = [_element(own, console) for own in panel.elements]
    own = {"lowest_answers": panel.lowest_answers, "pictures": _small_pictures(panel)}
    return summary(panel) | own | {"elements": elements}


def _small_pictures(panel: Panel) -> dict[str, str]:
    """As data URLs, since a request for each of some hundreds would take twice as long."""
    found, room = {}, INLINE_BYTES
    for frame in dict.fromkeys(frame for part in panel.parts() for frame in part.frames):
        if room > 0 and isinstance(frame, Picture) and frame.width * frame.height <= SMALL_PIXELS:
            with suppress(WindchestError):  # The page then asks for it, and is refused.
                if frame.file.size() <= SMALL_BYTES:
                    content, media_type = encoded(frame)
                    found[picture_id(frame)] = (
                        f"data:{media_type};base64,{b64encode(content).decode()}"
                    )
                    room -= len(content)
    return found


def _frame(frame: Frame) -> dict[str, Any]:
    if isinstance(frame, Picture):
        return {"picture": picture_id(frame), "width": frame.width, "height": frame.height}
    return frame._asdict()


def _element(element: Element, console: Console) -> dict[str, Any]:
    plain = "kind", "name", "box", "tile_offset", "readout", "control", "inverted", "frame_limits"
    return {own: getattr(element, own) for own in (*plain, "touch", "touch_radius")} | {
        "frames": list(map(_frame, element.frames)),
        "text": element.text and asdict(element.text),
        "action": element.action and _action(element.action, console),
        "keys": [_element(key, console) for key in element.keys],
    }


def _action(action: Action, console: Console) -> dict[str, Any]:
    stoplist, described = console.stoplist, action._asdict()
    if action.verb == "control":
        # A switch that several stops share has a knob of its own, which sets nothing else.
        knobs = [(k, n) for n, k in enumerate(stoplist.knobs) if action.target in k.draws]
        if not knobs:
            return UNUSED
        knob, index = min(knobs, key=lambda own: (own[0].kind != "switch", len(own[0].draws)))
        control = int(action.target)
        named = {"verb": "stop", "target": stoplist.labels[index]}
        return named | {"control": control, "draws": knob.draws[control]}
    if action.verb == "fader":
        with suppress(WindchestError):
            is_box = any(own.enclosure.name == action.target for own in console.organ.faders)
            return described | {
                "level": console.mixer.find(str(action.target))[0],
                "is_box": is_box,
            }
        return UNUSED
    if action.verb == "swell":
        with suppress(WindchestError, IndexError):
            return described | {
                "target": stoplist.box_names[stoplist.find_box(str(action.target))[0]]
            }
        return UNUSED
    return described
