"""GrandOrgue's panels, in the old format and the new."""

from collections.abc import Iterator
from dataclasses import replace

from synth.organ.model import Organ
from synth.organ.panels import Element, Panel, Panelling
from synth.sets.grandorgue.definition import Definition
from synth.sets.grandorgue.manuals import distinct
from synth.sets.grandorgue.panels.contents import Contents, Item
from synth.sets.grandorgue.panels.elements import Painter
from synth.sets.grandorgue.panels.keyboards import keyboard, shown_keys
from synth.sets.grandorgue.panels.layout import Layout
from synth.sets.grandorgue.panels.meanings import meaning_of
from synth.sets.grandorgue.panels.settings import FindPicture, Reader, Settings
from synth.sets.panels import MAX_PANELS, Allowance


def has_panels(definition: Definition) -> bool:
    """Tell this cheaply, and whatever is wrong with them."""
    organ = Reader(definition, Allowance()).section("Organ")
    is_old = organ.text("DispScreenSizeHoriz") or organ.whole("NumberOfPanels", 0, 999, 0)
    return bool(is_old or definition.find("Panel000"))


def read(definition: Definition, find: FindPicture, organ: Organ) -> Panelling:
    allowance = Allowance()
    reader = Reader(definition, allowance, find)
    contents, panels = Contents(reader), []
    for number in range(reader.section("Organ").whole("NumberOfPanels", 0, MAX_PANELS, 0) + 1):
        if allowance.is_spent:
            break
        own = contents.settings_of(number)
        items = list(contents.items(number))
        layout = _layout(own, items)
        elements = tuple(allowance.limited(_elements(organ, own, layout, items)))
        name = own.text("Name") if number or contents.is_new else ""
        name = name or (f"Panel {number}" if number else organ.name)
        size = layout.width, layout.height
        panels.append(Panel(name, *size, elements, own.text("Group"), lowest_answers=True))
    names = distinct(panel.name for panel in panels)
    named = (replace(panel, name=name) for panel, name in zip(panels, names, strict=True))
    return Panelling(tuple(named), tuple(allowance.warnings))


def _layout(panel: Settings, items: list[Item]) -> Layout:
    looks = [[key.look for key in shown_keys(own)] for own in items if own.type == "Manual"]
    return Layout(panel, looks, sum(own.type.lower() in ("enclosure", "swell") for own in items))


def _elements(
    organ: Organ, panel: Settings, layout: Layout, items: list[Item]
) -> Iterator[Element]:
    yield from layout.woods()
    painter, slots, shoes = Painter(panel, layout), iter(layout.slots), iter(layout.shoes)
    for item in items:
        if item.type == "Image":
            yield from painter.image(item.display)
        elif (meaning := meaning_of(organ, item)) is None:
            item.display.warn("Type", f'nothing here is a "{item.type[:40]}", so it is left out.')
        elif meaning.kind == "keyboard":
            yield keyboard(item, meaning, next(slots))
        elif meaning.kind == "shoe":
            yield painter.shoe(item.display, meaning, next(shoes))
        elif meaning.kind == "label":
            yield painter.label(item.display, meaning)
        else:
            yield painter.button(item.display, meaning)
