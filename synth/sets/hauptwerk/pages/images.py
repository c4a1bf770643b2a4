"""The frames of an image set. Those that come with Hauptwerk itself get drawings in their place."""

import re
from typing import NamedTuple

from synth.organ.panels import Box, Drawing, Frame, Kind, Shape
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.packages import WITH_HAUPTWERK, Packages
from synth.sets.hauptwerk.pages import records
from synth.sets.panels import MAX_SIDE, Allowance
from synth.sets.pictures import Gallery, PictureOnDisk

_WOOD_SIDE = 256
_WOODS = ("#4f3523", "#5c3b16", "#341f10", "#6b3427", "#52391f", "#6e4326", "#73502d")
BARE_WOOD = Drawing("wood", "upright", _WOOD_SIDE, _WOOD_SIDE, colour=_WOODS[0])


class _StandIn(NamedTuple):
    words: str
    shape: Shape
    style: str
    size: tuple[int, int]
    """If the image set has no clickable area to tell it."""


_BY_NAME = (
    _StandIn("wood.*grain|background", "wood", "upright", (_WOOD_SIDE, _WOOD_SIDE)),
    _StandIn("key.*sharp(up|down|\\.)|-sharp", "sharp", "ebony", (6, 28)),
    _StandIn("key.*naturalwith", "natural", "boxwood", (12, 70)),
    _StandIn("keyimageset", "natural", "ivory", (12, 52)),
    _StandIn("expressionpedal", "shoe", "ribbed", (46, 87)),
    _StandIn("drawknob", "knob", "ivory", (84, 84)),
    _StandIn("button.*wood", "piston", "walnut", (38, 38)),
    _StandIn("button|piston", "piston", "white", (38, 38)),
    _StandIn("listitemblack", "plate", "none", (152, 14)),
    _StandIn("tab|listitem", "tab", "ivory", (44, 100)),
    _StandIn("label", "plate", "ivory", (78, 22)),
)
_BY_KIND: dict[Kind, _StandIn] = {
    "shoe": _StandIn("", "slider", "brass", (46, 87)),
    "key": _StandIn("", "natural", "ivory", (12, 52)),
    "piston": _StandIn("", "piston", "white", (38, 38)),
    "setter": _StandIn("", "piston", "white", (38, 38)),
    **dict.fromkeys(
        ("stop", "coupler", "tremulant", "switch"), _StandIn("", "tab", "ivory", (84, 84))
    ),
}


class Images:
    def __init__(self, database: Database, packages: Packages, allowance: Allowance) -> None:
        self._sets, self._packages = database.by_id(records.ImageSet), packages
        self._files = {own[:2]: own.file for own in database.all(records.ImageSetElement)}
        self._gallery, self._warn = Gallery(allowance.warn), allowance.warn

    def frames(self, images: int, numbers: list[int], kind: Kind) -> tuple[Frame, ...]:
        """These frames. If any is lacking: a drawing, off and on, if there is one that suits."""
        if (own := self._sets.get(images)) is None:
            return ()
        files = [self._files.get((images, n)) or self._files.get((images, 1), "") for n in numbers]
        if folder := self._packages.folder(own.package):
            mask = PictureOnDisk.within(folder, own.mask) if own.mask else None
            pictures = [self._gallery.picture(PictureOnDisk.within(folder, f), mask) for f in files]
            if all(pictures):
                return tuple(filter(None, pictures))
        elif own.package not in WITH_HAUPTWERK:
            self._warn(f"The package {own.package:06} is missing, with its pictures.")
        if not (drawing := _drawing(own, files[0].lower(), kind)):
            return ()
        return (drawing,) if kind in ("image", "shoe") else (drawing, drawing._replace(lit=True))

    def clickable_area(self, images: int, frame: Frame) -> Box:
        own = self._sets[images]
        if isinstance(frame, Drawing):
            return Box(0, 0, frame.width, frame.height)
        right, bottom = own.right or frame.width, own.bottom or frame.height
        return Box(own.left, own.top, max(right - own.left, 0), max(bottom - own.top, 0))


def _drawing(images: records.ImageSet, file: str, kind: Kind) -> Drawing | None:
    named = (
        own for own in _BY_NAME if images.package in WITH_HAUPTWERK and re.search(own.words, file)
    )
    if not (found := next(named, _BY_KIND.get(kind))):
        return None
    width = min(max(images.width or images.right or found.size[0], 1), MAX_SIDE)
    height = min(max(images.height or images.bottom or found.size[1], 1), MAX_SIDE)
    if found.shape != "wood":
        # A dummy switch is one pixel wide, and nothing of it is meant to be seen.
        return Drawing(found.shape, found.style, width, height) if width > 1 else None
    number = int("".join(re.findall("[0-9]", file)[-3:]) or 0)
    grain = "level" if "horizontal" in file else "upright"
    return Drawing("wood", grain, width, height, colour=_WOODS[number % len(_WOODS)])
