"""The automatic layout: where things lie unless they are given positions, and the wood behind."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from synth.organ.panels import Box, Drawing, Element, is_sharp
from synth.sets.grandorgue.panels.settings import Settings
from synth.sets.panels import MAX_SIDE

Point = tuple[int, int]

_WIDTHS = {"small": 800, "medium": 1007, "medium large": 1263, "large": 1583}
_HEIGHTS = {"small": 500, "medium": 663, "medium large": 855, "large": 1095}
_TRIM = 8
_EXTRA_ROWS = 100
"""Rows from this number on lie in the centre, above the manuals."""
_WOOD_SIDE = 256
_WOODS = (
    "361a14 4c1b14 6b3427 692414 691a19 5c3b16 7c5616 9c772d a47316 b17016 2e1d0f 341f10 52391f "
    "73502d 735040 fcf5d1 1b0e0b f1bb5f 50190c 8d3b22 c05920 642012 5f2d01 ae7e42 dbb462 bf8035 "
    "370c00 4f3523 6e4326 ebdbc0 282824 d18e54"
)
"""The mean colour of each pair of woods. The first of a pair has upright grain."""


class Slot(NamedTuple):
    """A keyboard's place."""

    x: int
    y: int
    is_pedal: bool


class Layout:
    def __init__(self, panel: Settings, keyboards: Sequence[Sequence[int]], shoes: int) -> None:
        """Each keyboard is given as the notes that its keys look like."""
        self._panel = panel
        self.width = panel.size("DispScreenSizeHoriz", _WIDTHS, MAX_SIDE, _WIDTHS["medium"])
        self.height = panel.size("DispScreenSizeVert", _HEIGHTS, MAX_SIDE, _HEIGHTS["medium"])
        self._knob = self._cell("Drawstop", 78, 69)
        self._piston = self._cell("Piston", 44, 40)
        self._manual_height = panel.length("DispManualHeight", 32)
        self._columns, self._is_paired = self._count("DrawstopCols"), self._is("PairDrawstopCols")
        self._has_pedal = panel.flag("HasPedals") and bool(keyboards)
        self._first_slot = 0 if panel.flag("HasPedals") else 1
        self._last_slot = max(self._first_slot + len(keyboards) - 1, 0)
        self._piston_rows = {0: 0}
        self._bands: list[tuple[str, int, int]] = []
        """The woods behind the keyboards, each with its top and its height."""
        self.slots: list[Slot] = []
        self.shoes: list[Point] = []
        widths = [self._keyboard_width(*own) for own in enumerate(keyboards, self._first_slot)]
        self._manuals_top = self._stack(widths, shoes)
        self._extra_pistons_height = self._count("ExtraButtonRows") * self._piston[1]
        self._extra_knobs_height = self._count("ExtraDrawstopRows") * self._knob[1]
        self._top = self._manuals_top - self._extra_pistons_height - self._extra_knobs_height
        self._place_jambs(widths, shoes)

    def _count(self, key: str) -> int:
        return self._panel.whole(f"Disp{key}", 0, 999, 0)

    def _is(self, key: str) -> bool:
        return self._panel.flag(f"Disp{key}")

    def _cell(self, kind: str, width: int, height: int) -> Point:
        length = self._panel.length
        return length(f"Disp{kind}Width", width), length(f"Disp{kind}Height", height)

    def _keyboard_width(self, slot: int, notes: Sequence[int]) -> int:
        if slot:
            naturals = sum(not is_sharp(note) for note in notes)
            return 1 + self._panel.length("DispManualKeyWidth", 12) * naturals
        gaps = sum(not (is_sharp(low) or is_sharp(high)) for low, high in pairwise(notes))
        return 1 + self._panel.length("DispPedalKeyWidth", 7) * (len(notes) + gaps)

    def _stack(self, widths: list[int], shoes: int) -> int:
        """Place the pedalboard, shoes and manuals from the bottom up, and give their top."""
        lefts = [(self.width - width) // 2 + 1 for width in widths]
        rail, pedal_height = self._piston[1], self._panel.length("DispPedalHeight", 40)
        y = self.height - pedal_height
        if self._has_pedal:
            self.slots.append(Slot(lefts.pop(0), y, True))
            rails = rail * (1 + self._is("ExtraPedalButtonRow"))
            self._bands.append(("KeyVert", y, pedal_height))
            y = self._piston_rows[0] = y - pedal_height - rails + rail
            self._bands.append(("KeyHoriz", y, rails))
        if self._has_pedal or shoes:
            width, height = self._cell("Enclosure", 52, 63)
            left = (self.width - shoes * width + 6) // 2
            self.shoes = [(left + n * width, y - 12 - height) for n in range(shoes)]
            y -= height + 24
        is_rail_above = self._is("ButtonsAboveManuals")
        for slot, left in enumerate(lefts, 1):
            below = _TRIM * (slot == 1 and self._is("TrimBelowManuals"))
            above = _TRIM * (slot == self._last_slot and self._is("TrimAboveManuals"))
            height = below + self._manual_height + above
            top = y - height - rail
            self.slots.append(Slot(left, top + above + rail * is_rail_above, False))
            self._piston_rows[slot] = top if is_rail_above else y - rail
            self._bands += [("KeyVert", top, height), ("KeyHoriz", self._piston_rows[slot], rail)]
            y = top
        return y

    def _place_jambs(self, widths: list[int], shoes: int) -> None:
        (knob_width, knob_height), paired = self._knob, self._is_paired
        jamb = self._columns * knob_width // 2 + paired * (
            self._columns // 4 * (knob_width // 4) - 8
        )
        self._jamb_height = (self._count("DrawstopRows") + 1) * knob_height
        stagger = self._is("DrawstopColsOffset") * (knob_height // 2)
        self._jamb_top = int((self.height - self._jamb_height - stagger) / 2)
        widest = max(
            self._count("ExtraDrawstopCols") * knob_width,
            self._count("ButtonCols") * self._piston[0],
            self._has_pedal * shoes * self._cell("Enclosure", 52, 63)[0],
            *(width + 16 for width in widths),
        )
        self._centre_width = widest + max(0, self.width - widest - 2 * jamb) // 3
        self._centre = (self.width - self._centre_width) // 2
        left = (self._centre - jamb) // 2 + 5 * paired
        self._jambs = left, left + self._centre + self._centre_width + 5 * paired

    def _on_jamb(self, column: int) -> tuple[int, int, int]:
        """Its jamb's left edge, its place there from 0, and its count from the outside."""
        if column <= (half := self._columns // 2):
            return self._jambs[0], column - 1, column
        return self._jambs[1], column - 1 - half, self._columns + 1 - column

    def drawstop(self, row: int, column: int) -> Point:
        width, height = self._knob
        if row >= _EXTRA_ROWS:
            left = (self.width - self._count("ExtraDrawstopCols") * width) // 2
            is_lower = not self._is("ExtraDrawstopRowsAboveExtraButtonRows")
            top = self._top + is_lower * self._extra_pistons_height
            return left + (column - 1) * width + 6, top + (row - _EXTRA_ROWS) * height + 2
        left, place, outer = self._on_jamb(column)
        is_low = self._is("DrawstopColsOffset") and outer % 2 != self._is(
            "DrawstopOuterColOffsetUp"
        )
        return (
            left + place * width + 6 + self._is_paired * (place // 2) * (width // 4),
            self._jamb_top + (row - 1) * height + 32 + is_low * (height // 2),
        )

    def piston(self, row: int, column: int) -> Point:
        width, height = self._piston
        x = (self.width - self._count("ButtonCols") * width) // 2 + (column - 1) * width + 6
        if row >= _EXTRA_ROWS:
            is_lower = self._is("ExtraDrawstopRowsAboveExtraButtonRows")
            y = self._top + (row - _EXTRA_ROWS) * height + is_lower * self._extra_knobs_height
        elif row == _EXTRA_ROWS - 1:
            x -= self._is("ExtraPedalButtonRowOffset") * (width // 2 + 2)
            y = self._piston_rows[0]
        elif row > self._last_slot:
            tiers = (row - self._last_slot) * (self._manual_height + height)
            y = self._manuals_top - tiers + self._manual_height
        else:
            y = self._piston_rows[row] + (row == 0 and self._is("ExtraPedalButtonRow")) * height
        return x, y + 5

    def jamb_label(self, column: int, *, spans: bool, at_top: bool) -> Point:
        left, place, _ = self._on_jamb(column)
        y = self._jamb_top + (1 if at_top else self._jamb_height - 31)
        return left + 78 * place + 1 + 39 * spans, y

    def _wooden_parts(self) -> Iterator[tuple[str, Box]]:
        left, width = self._centre, self._centre_width
        if self._wood("Drawstop") == self._wood("Console"):  # No joint is meant to be seen.
            yield "Console", Box(0, 0, self.width, self.height)
        else:
            yield "Drawstop", Box(0, 0, left, self.height)
            yield "Drawstop", Box(left + width, 0, self.width - left - width, self.height)
            yield "Console", Box(left, 0, width, self.height)
        pair = 2 * self._knob[0]
        for number in range(self._columns // 4 if self._is_paired else 0):
            for jamb in self._jambs:
                x = jamb - 5 + number * (pair + 18)
                yield "DrawstopInset", Box(x, self._jamb_top, pair + 10, self._jamb_height)
        if self._is("TrimAboveExtraRows"):
            yield "KeyVert", Box(left, self._top - _TRIM, width, _TRIM)
        yield "KeyHoriz", Box(left, self._top, width, self._manuals_top - self._top)
        for part, top, height in self._bands:
            yield part, Box(left, top, width, height)

    def _wood(self, part: str) -> Drawing:
        pair, is_level = divmod(self._panel.whole(f"Disp{part}BackgroundImageNum", 1, 64, 1) - 1, 2)
        grain, colour = "level" if is_level else "upright", f"#{_WOODS.split()[pair]}"
        return Drawing("wood", grain, _WOOD_SIDE, _WOOD_SIDE, colour=colour)

    def woods(self) -> Iterator[Element]:
        for part, box in self._wooden_parts():
            x, y = max(box.x, 0), max(box.y, 0)
            right, bottom = min(box.x + box.width, self.width), min(box.y + box.height, self.height)
            if right > x and bottom > y:
                yield Element("wood", "", Box(x, y, right - x, bottom - y), (self._wood(part),))
