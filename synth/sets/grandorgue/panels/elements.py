"""How images, labels, buttons and shoes look, and where they lie."""

from collections.abc import Iterator
from dataclasses import replace

from synth.organ.panels import Box, Drawing, Element, Frame, Text
from synth.sets.grandorgue.panels.layout import Layout, Point
from synth.sets.grandorgue.panels.meanings import Meaning
from synth.sets.grandorgue.panels.settings import Settings

_POINTS = {"small": 6, "normal": 7, "large": 10}
_PIXELS_A_POINT = 4 / 3
_KNOBS = ("ivory", "rimmed", "copper", "aqua", "lime", "rose", "olive")
_PISTONS = ("white", "collared", "cream", "silver", "ringed")
_SHOES = ("ochre", "timber", "ribbed", "pewter")
_SHORT, _TALL, _WIDE, _LARGE, _BANNER = (80, 25), (80, 50), (160, 25), (200, 50), (400, 50)
_PLATES = (
    ("none", _SHORT),
    ("ivory", _SHORT),
    *(("marble", size) for size in (_TALL, _SHORT, _WIDE, _LARGE)),
    *(("steel", size) for size in (_TALL, _SHORT, _WIDE)),
    *(("display", size) for size in (_TALL, _SHORT, _WIDE, _LARGE)),
    *((style, _BANNER) for style in ("tan", "sage", "steel")),
)


def _placed(own: Settings, usual: Point, frame: Frame) -> Box:
    x, y = own.place("PositionX", usual[0]), own.place("PositionY", usual[1])
    return Box(x, y, own.length("Width", frame.width), own.length("Height", frame.height))


def _tile_offset(own: Settings) -> Point:
    return own.length("TileOffsetX", 0), own.length("TileOffsetY", 0)


def _text(own: Settings, words: str, box: Box, colour: str, font: str, margin: int) -> Text | None:
    break_width = own.length("TextBreakWidth", max(box.width - margin, 1))
    size = own.size("DispLabelFontSize", _POINTS, 200, _POINTS["normal"]) * _PIXELS_A_POINT
    colour, font = own.colour("DispLabelColour", colour), own.text("DispLabelFontName") or font
    return Text(words, box, round(size, 2), colour, font, break_width) if break_width else None


class Painter:
    def __init__(self, panel: Settings, layout: Layout) -> None:
        self._panel, self._layout = panel, layout

    def image(self, own: Settings) -> Iterator[Element]:
        if picture := own.picture("Image", "Mask"):
            name = own.text("Image").replace("\\", "/").rpartition("/")[2]
            yield Element(
                "image", name, _placed(own, (0, 0), picture), (picture,), _tile_offset(own)
            )

    def label(self, own: Settings, meaning: Meaning) -> Element:
        style, size = _PLATES[own.whole("DispImageNum", 0, len(_PLATES) - 1, 1)]
        frame = own.picture("Image", "Mask") or Drawing("plate", style, *size)
        x, y = self._layout.jamb_label(
            own.whole("DispDrawstopCol", 1, 999, 1),
            spans=own.flag("DispSpanDrawstopColToRight"),
            at_top=own.flag("DispAtTopOfDrawstopCol"),
        )
        x = own.place("DispXpos", 0) if own.flag("FreeXPlacement", True) else x
        y = own.place("DispYpos", 0) if own.flag("FreeYPlacement", True) else y
        box, font = _placed(own, (x, y), frame), self._panel.text("DispGroupLabelFont")
        text = _text(own, meaning.name, own.rectangle("TextRect", box, 1, 1), "black", font, 0)
        return Element(
            "label", meaning.name, box, (frame,), _tile_offset(own), text, meaning.readout
        )

    def _button_place(self, own: Settings, is_piston: bool) -> Point:
        grid = "DispButton" if is_piston else "DispDrawstop"
        row, column = own.whole(f"{grid}Row", 0, 999, 1), own.whole(f"{grid}Col", 1, 999, 1)
        if not is_piston:
            return self._layout.drawstop(row, column)
        x, y = self._layout.piston(row, column)
        return x - 13 * (not own.flag("DispKeyLabelOnLeft", True)), y

    def button(self, own: Settings, meaning: Meaning) -> Element:
        is_piston = own.flag("DisplayAsPiston", meaning.is_piston)
        is_read_only = meaning.control is not None and not meaning.action
        styles, read_only_style = (_PISTONS, 3) if is_piston else (_KNOBS, 4)
        number = own.whole("DispImageNum", 1, len(styles), read_only_style if is_read_only else 1)
        side = 32 if is_piston else 65
        ours = Drawing("piston" if is_piston else "knob", styles[number - 1], side, side)
        off = own.picture("ImageOff", "MaskOff" if own.text("MaskOff") else "MaskOn")
        on = own.picture("ImageOn", "MaskOn")
        is_lacking = (own.text("ImageOff") and not off) or (own.text("ImageOn") and not on)
        box = _placed(own, self._button_place(own, is_piston), off or on or ours)
        if is_lacking:  # Half a pair would not show which way it stands.
            off, on, ours = None, None, ours._replace(width=box.width, height=box.height)
        words, area = (
            own.text_or("DispLabelText", meaning.sign or meaning.name),
            own.rectangle("TextRect", box, 1, 1),
        )
        font = self._panel.text("DispControlLabelFont")
        text = _text(own, words, area, "dark red", font, 4 if area.width < 50 else 14)
        touch = own.rectangle("MouseRect", box, 0, 0)
        shorter, longer = sorted(touch[2:])
        # GrandOrgue's default is always a circle, which leaves most of a wide tab deaf.
        radius = own.length("MouseRadius", shorter // 2 if longer <= 1.25 * shorter else 0)
        if is_lacking:  # Its name may have been painted on it.
            whole = Box(0, 0, box.width, box.height)
            text = Text(meaning.name, whole, 10, "#000000", font, box.width * 4 // 5)
            touch, radius = whole, 0
        return Element(
            meaning.kind,
            meaning.name,
            box,
            (off or ours, on or ours._replace(lit=True)),
            _tile_offset(own),
            text,
            action=meaning.action,
            control=meaning.control,
            inverted=meaning.inverted,
            touch=touch,
            touch_radius=radius,
        )

    def shoe(self, own: Settings, meaning: Meaning, usual: Point) -> Element:
        count = own.whole("BitmapCount", 1, 128, 16)
        pictures = [own.picture(f"Bitmap{n:03}", f"Mask{n:03}") for n in range(1, count + 1)]
        style = _SHOES[own.whole("EnclosureStyle", 1, len(_SHOES), 1) - 1]
        frames: tuple[Frame, ...] = tuple(filter(None, pictures)) or (
            Drawing("shoe", style, 46, 61),
        )
        box, last = _placed(own, usual, frames[0]), len(frames) - 1
        limits = (*(-(-127 * frame // last) - 1 for frame in range(1, last + 1)), 127)
        words = own.text_or("DispLabelText", meaning.name)
        text = _text(own, words, own.rectangle("TextRect", box, 0, 0), "white", "", 0)
        return Element(
            "shoe",
            meaning.name,
            box,
            frames,
            _tile_offset(own),
            text and replace(text, down="start"),
            action=meaning.action,
            frame_limits=limits,
            touch=own.rectangle("MouseRect", box, 0, 13, 3),
        )
