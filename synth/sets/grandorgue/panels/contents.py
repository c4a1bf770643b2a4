"""What lies on each panel, in the order of drawing."""

from collections.abc import Iterator
from typing import NamedTuple

from synth.sets.grandorgue.manuals import MAX_MANUALS
from synth.sets.grandorgue.panels.settings import Reader, Settings

ORGAN_WIDE = ("Tremulant", "DivisionalCoupler", "General", "ReversiblePiston", "Switch")
BY_MANUAL = ("Coupler", "Stop", "Divisional")
_OBJECTS = {kind.lower(): kind for kind in ("Enclosure", "Manual", *ORGAN_WIDE, *BY_MANUAL)}


class Item(NamedTuple):
    type: str
    """A kind of the organ's objects, Image, Label, or a setter element's type."""
    display: Settings
    """The section that says how it looks."""
    own: Settings
    """The section that says what it is."""
    number: int = 0
    """The object's, or its position in its manual's list."""
    manual: int = 0


def _count(section: Settings, kind: str) -> range:
    key = "NumberOfSwitches" if kind == "Switch" else f"NumberOf{kind}s"
    return range(1, section.whole(key, 0, 999, 0) + 1)


def _manuals(section: Settings) -> range:
    last = section.whole("NumberOfManuals", 0, MAX_MANUALS, 0)
    return range(0 if section.flag("HasPedals") else 1, last + 1)


class Contents:
    def __init__(self, reader: Reader) -> None:
        self._section, self._organ = reader.section, reader.section("Organ")
        self.is_new = bool(reader.section("Panel000").text("NumberOfGUIElements"))

    def settings_of(self, panel: int) -> Settings:
        return self._section(f"Panel{panel:03}") if panel or self.is_new else self._organ

    def items(self, number: int) -> Iterator[Item]:
        panel = self.settings_of(number)
        prefix = "" if panel is self._organ else panel.name
        objects = self._listed if number else self._displayed

        def parts(kind: str, counted: str = "") -> Iterator[Settings]:
            names = (f"{prefix}{kind}{n:03}" for n in _count(panel, counted or kind))
            return filter(None, map(self._section, names))

        yield from (Item("Image", own, own) for own in parts("Image"))
        if not (self.is_new and number):
            yield from objects(panel, "Enclosure")
            for own in () if self.is_new else parts("SetterElement"):
                yield Item(
                    "SequencerLabel" if own.text("Type") == "Label" else own.text("Type"), own, own
                )
            for kind in (*ORGAN_WIDE, "Manual"):
                yield from objects(panel, kind)
        if self.is_new:
            for own in parts("Element", "GUIElement"):
                yield from self._element(own)
        else:
            yield from (Item("Label", own, own) for own in parts("Label"))

    def _object(self, kind: str, number: int, manual: int = 0) -> Item:
        named = number
        if kind in BY_MANUAL:
            named = self._section(f"Manual{manual:03}").whole(f"{kind}{number:03}", 0, 999, -1)
        own = self._section(f"{kind}{named:03}")
        return Item(kind, own, own, number, manual)

    def _displayed(self, _: Settings, kind: str) -> Iterator[Item]:
        """The objects that put themselves on the main panel. A manual's own follow it."""
        items = []
        for number in _manuals(self._organ) if kind == "Manual" else _count(self._organ, kind):
            items.append(item := self._object(kind, number))
            for own in BY_MANUAL if kind == "Manual" else ():
                items += (self._object(own, n, number) for n in _count(item.own, own))
        by_default = kind == "Enclosure" and not self.is_new
        return (item for item in items if item.own.flag("Displayed", by_default))

    def _listed(self, panel: Settings, kind: str) -> Iterator[Item]:
        """What a further panel lists in the old format. The manuals' own objects follow them."""
        for counter in _manuals(panel) if kind == "Manual" else _count(panel, kind):
            key = f"{kind}{counter:03}"
            number, manual = panel.whole(key, 0, 999, -1), panel.whole(f"{key}Manual", 0, 999, 0)
            display = self._section(
                f"{panel.name}{kind}{counter if kind in BY_MANUAL else number:03}"
            )
            yield from _shown_by(display, self._object(kind, number, manual), panel, key)
        for own in BY_MANUAL if kind == "Manual" else ():
            yield from self._listed(panel, own)

    def _element(self, section: Settings) -> Iterator[Item]:
        if kind := _OBJECTS.get(section.text("Type").lower()):
            manual = section.whole("Manual", 0, 999, 0)
            item = self._object(kind, section.whole(kind, 0, 999, -1), manual)
            yield from _shown_by(section, item, section, kind)
        else:
            yield Item(section.text("Type"), section, section)


def _shown_by(display: Settings, item: Item, naming: Settings, key: str) -> Iterator[Item]:
    if item.own:
        yield item._replace(display=display)
    else:
        naming.warn(key, "it names nothing that the organ has, so it is left out.")
