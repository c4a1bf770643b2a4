"""A keyboard on a panel, key by key."""

from collections.abc import Iterator
from typing import NamedTuple

from synth.organ.panels import Box, Drawing, Element, Frame, is_sharp, keyboard_of
from synth.sets.grandorgue.manuals import MAX_KEYS
from synth.sets.grandorgue.panels.contents import Item
from synth.sets.grandorgue.panels.layout import Slot
from synth.sets.grandorgue.panels.meanings import Meaning
from synth.sets.grandorgue.panels.settings import Settings

_TYPES = ("C", "Cis", "D", "Dis", "E", "F", "Fis", "G", "Gis", "A", "Ais", "B")


class Key(NamedTuple):
    note: int
    look: int
    """The note whose shape it has."""


def shown_keys(item: Item) -> list[Key]:
    own, display = item.own, item.display
    first = own.whole("FirstAccessibleKeyMIDINoteNumber", 0, 127, 36)
    first = display.whole("DisplayFirstNote", 0, 127, first)
    count = own.whole("NumberOfAccessibleKeys", 0, MAX_KEYS, 0)
    return [
        Key(
            display.whole(f"DisplayKey{number:03}", -1, 127, note),
            display.whole(f"DisplayKey{number:03}Note", 0, 127, note),
        )
        for number, note in enumerate(
            range(first, first + display.whole("DisplayKeys", 1, MAX_KEYS, count)), 1
        )
    ]


def _drawing(own: Settings, *, sharp: bool, is_pedal: bool) -> Drawing:
    light = "boxwood" if is_pedal or own.flag("DispKeyColourWooden") else "ivory"
    style = "ebony" if sharp != own.flag("DispKeyColourInverted") else light
    if is_pedal:
        size = 7, 18 if sharp and own.whole("DispImageNum", 1, 2, 1) == 1 else 40
    else:
        size = (6, 19) if sharp else (12, 32)
    return Drawing("sharp" if sharp else "natural", style, *size)


def _frames(own: Settings, key: str, kind: str, ours: Drawing) -> tuple[Frame, Frame]:
    def path(part: str) -> str:
        return own.text(f"{key}{part}") or own.text(f"{part}_{kind}")

    off = own.reader.picture(path("ImageOff"), path("MaskOff") or own.text(f"MaskOn_{kind}"))
    on = own.reader.picture(path("ImageOn"), path("MaskOn"))
    return off or ours, on or ours._replace(lit=True)


def _keys(item: Item, meaning: Meaning, x: int, y: int, is_pedal: bool) -> Iterator[Element]:
    own, keys = item.display, shown_keys(item)

    def setting(part: str, low: int, default: int) -> int:
        return own.whole(f"{key}{part}", low, 500, own.whole(f"{part}_{kind}", low, 500, default))

    for number, (note, look) in enumerate(keys, 1):
        end = "First" if number == 1 else "Last" if number == len(keys) else ""
        key, kind, sharp = f"Key{number:03}", end + _TYPES[look % 12], is_sharp(look)
        frames = _frames(own, key, kind, _drawing(own, sharp=sharp, is_pedal=is_pedal))
        width, height = frames[0].width, frames[0].height
        advance, offset = width, 0
        if sharp and not is_pedal:
            advance, offset = 0, -(width // 2)
        elif is_pedal and not (sharp or any(is_sharp(k.look) for k in keys[number : number + 1])):
            advance = 2 * width
        box = Box(
            x + setting("Offset", -500, offset), y + setting("YOffset", -500, 0), width, height
        )
        action = meaning.action and meaning.action._replace(amount=note)
        touch = own.rectangle(f"{key}MouseRect", box, 0, 0)
        yield Element(
            "key", "sharp" if sharp else "natural", box, frames, action=action, touch=touch
        )
        x += setting("Width", 0, advance)


def keyboard(item: Item, meaning: Meaning, slot: Slot) -> Element:
    x, y = item.display.place("PositionX", slot.x), item.display.place("PositionY", slot.y)
    return keyboard_of(meaning.name, (x, y), _keys(item, meaning, x, y, slot.is_pedal))
