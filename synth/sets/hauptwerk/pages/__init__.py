"""Hauptwerk's display pages, each with its alternate layouts."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from synth.errors import WindchestError
from synth.organ.model import Organ
from synth.organ.panels import Alignment, Box, Drawing, Element, Panel, Panelling, Text, is_sharp
from synth.sets.grandorgue.manuals import distinct
from synth.sets.hauptwerk import records as organ_records
from synth.sets.hauptwerk.database import Database, kinds_in
from synth.sets.hauptwerk.keyboards import Keyboards
from synth.sets.hauptwerk.packages import Packages
from synth.sets.hauptwerk.pages import records
from synth.sets.hauptwerk.pages.images import BARE_WOOD, Images
from synth.sets.hauptwerk.pages.keyboards import generated_keyboard
from synth.sets.hauptwerk.pages.records import in_layout
from synth.sets.hauptwerk.pages.wiring import Meaning, Parts, Wiring
from synth.sets.hauptwerk.switches import Network
from synth.sets.panels import MAX_PANELS, MAX_SIDE, Allowance

_LAYOUTS = range(4)
_USUAL_SIZE = 1280, 720
_ALIGNMENTS: dict[int, Alignment] = {1: "start", 2: "end"}
_WEIGHTS = {1: 300, 3: 700}
_WIRING = (
    organ_records.SwitchLinkage,
    organ_records.KeyboardKey,
    organ_records.KeyAction,
    organ_records.ContinuousControlLinkage,
    organ_records.CombinationElement,
)


class _PageDatabase(Database):
    """Only the lists that pages need. A bad value counts as not given."""

    kinds = kinds_in(vars(records).values(), _WIRING)

    def bad_value(self, problem: str) -> None:
        self.warn(problem)


def parts_shown(database: Database, network: Network, keyboards: Keyboards) -> Parts | None:
    """Note what the pages will need of an organ that has been read. None if it has no pages."""
    if not database.all(organ_records.DisplayPage):
        return None
    shown = {own.id for own in database.all(organ_records.Switch) if own.picture}
    shown |= {
        own.destination for own in database.all(organ_records.SwitchLinkage) if own.on_live == 3
    }
    shown |= {own.switch for own in database.all(organ_records.CombinationElement)}
    controls, terms = {}, network.terms
    with suppress(WindchestError):  # Wiring that only a page uses may be past a limit.
        for switch in shown:
            term = network.term(switch)
            if terms.knobs(term) and (control := terms.made(terms.lead(term) or term)) is not None:
                controls[switch] = control
    seats = {owner.id: seat for owner, seat in keyboards.seats.items() if owner.kind == "keyboard"}
    return Parts(controls, seats)


def read_pages(path: Path, parts: Parts, organ: Organ) -> Panelling:
    database, allowance = _PageDatabase(path), Allowance()
    for warning in database.warnings:
        allowance.warn(warning)
    painter = _Painter(
        database, Images(database, Packages(database, path), allowance), organ, parts
    )
    general = next(iter(database.all(records.General)), records.General())
    pages = sorted(database.all(records.DisplayPage), key=lambda own: own.id != general.first_page)
    pages, panels = pages[:MAX_PANELS], []
    for page, name in zip(
        pages, distinct(own.name or f"Page {own.id}" for own in pages), strict=True
    ):
        for layout in _LAYOUTS:
            size = [min(side, MAX_SIDE) for side in in_layout(general, layout, "width", "height")]
            if layout and not (min(size) > 0 and in_layout(page, layout, "included")[0]):
                continue
            width, height = size if min(size) > 0 else _USUAL_SIZE
            elements = tuple(allowance.limited(painter.elements(page.id, layout)))
            has_wall = any(own.kind == "image" and own.box.width > width / 2 for own in elements)
            wall = (
                () if has_wall else (Element("wood", "", Box(0, 0, width, height), (BARE_WOOD,)),)
            )
            panel = Panel(name, width, height, wall + elements)
            if not layout:
                panels.append(panel)
            elif elements:
                panels.append(replace(panel, name=f"{name}, layout {layout}", layout_of=name))
    return Panelling(tuple(panels), tuple(allowance.warnings))


class _Painter:
    def __init__(self, database: Database, images: Images, organ: Organ, parts: Parts) -> None:
        self._images, self._organ, self._wiring = images, organ, Wiring(database, organ, parts)
        self._instances = database.grouped(records.ImageSetInstance, "page")
        self._keyboards = database.grouped(records.Keyboard, "page")
        self._key_shapes = database.by_id(records.KeyImageSet)
        self._switches = {own.instance: own for own in database.all(records.Switch)}
        self._sliders = {own.instance: own for own in database.all(records.ContinuousControl)}
        self._stages = database.grouped(records.ContinuousControlImageSetStage, "images")
        self._styles = database.by_id(records.TextStyle)
        self._attached: dict[int, list[records.TextInstance]] = defaultdict(list)
        self._loose: dict[int, list[records.TextInstance]] = defaultdict(list)
        for text in database.all(records.TextInstance):
            (self._attached[text.instance] if text.is_attached else self._loose[text.page]).append(
                text
            )

    def elements(self, page: int, layout: int) -> Iterator[Element]:
        seen = set()
        for element in self._all_elements(page, layout):
            # A custom organ has each shoe and keyboard twice: one to work, and one to show.
            place = element.action, element.name, element.box
            if element.kind not in ("shoe", "keyboard") or place not in seen:
                seen.add(place)
                yield element

    def _all_elements(self, page: int, layout: int) -> Iterator[Element]:
        for instance in sorted(self._instances.get(page, ()), key=lambda own: own.layer):
            if element := self._instance(instance, layout):
                yield from self._lettered(element, instance.id)
        for keyboard in self._keyboards.get(page, ()):
            images, x, y = in_layout(keyboard, layout, "images", "x", "y")
            seat = self._wiring.division_of(keyboard.id)
            if seat is not None and (shapes := self._key_shapes.get(images)):
                division = seat, self._organ.divisions[seat].name
                yield generated_keyboard(keyboard, shapes, (x, y), division, self._images)
        yield from (self._label(text, 0, 0) for text in (() if layout else self._loose[page]))

    def _instance(self, instance: records.ImageSetInstance, layout: int) -> Element | None:
        images, x, y, right, bottom = in_layout(
            instance, layout, "images", "x", "y", "right", "bottom"
        )
        meaning, numbers, limits, inverted = (
            Meaning("image", instance.name),
            [instance.frame],
            [],
            False,
        )
        if switch := self._switches.get(instance.id):
            meaning, numbers = self._wiring.switch(switch), [switch.off, switch.on]
            is_idle = meaning.kind == "switch" and meaning.control is None
            inverted = is_idle and switch.default
        elif slider := self._sliders.get(instance.id):
            meaning, stages = self._wiring.slider(slider), self._stages.get(images, [])
            if meaning.kind != "shoe":  # It stays as the set leaves it.
                stages = [own for own in stages if own.highest >= slider.default][:1]
            numbers = [own.frame for own in stages] or numbers
            limits, inverted = (
                [int(own.highest) for own in stages],
                slider.clickable and not slider.rises,
            )
        if not (frames := self._images.frames(images, numbers, meaning.kind)):
            return None
        width = right - x if right > x else frames[0].width
        height = bottom - y if bottom > y else frames[0].height
        element = Element(
            meaning.kind,
            meaning.name,
            Box(x, y, width, height),
            frames,
            action=meaning.action,
            control=meaning.control,
            inverted=inverted and meaning.kind != "image",
            frame_limits=tuple(limits) if len(frames) == len(limits) else (),
            touch=self._images.clickable_area(images, frames[0]),
        )
        return _as_key(element) if meaning.kind == "key" else element

    def _lettered(self, element: Element, instance: int) -> Iterator[Element]:
        texts, (x, y, width, height) = self._attached.get(instance, []), element.box
        face = element.frames[0]
        if not texts and isinstance(face, Drawing) and face.shape in ("tab", "knob", "piston"):
            # Its name was painted on the picture that is lacking.
            size = max(min(width, height) / 6, 9)
            text = Text(element.name, Box(0, 0, width, height), size, "#000000", "", width * 4 // 5)
            element = replace(element, text=text)
        yield element
        yield from (self._label(own, *((x, y) if own.is_relative else (0, 0))) for own in texts)

    def _label(self, own: records.TextInstance, x: int, y: int) -> Element:
        style = self._styles.get(own.style, records.TextStyle())
        width, height = max(own.width, 0), max(own.height, 0)
        text = Text(
            own.text,
            Box(0, 0, width, height),
            min(max(style.size, 1), 400),
            "#" + bytes(min(max(n, 0), 255) for n in (style.red, style.green, style.blue)).hex(),
            style.font,
            width or None,
            _ALIGNMENTS.get(style.across, "center"),
            _ALIGNMENTS.get(style.down, "center"),
            _WEIGHTS.get(style.weight, 400),
            style.italic,
            style.underline,
        )
        return Element("label", own.text, Box(x + own.x, y + own.y, width, height), text=text)


def _as_key(element: Element) -> Element:
    """A key with a switch of its own. Only its note tells whether a drawing is of a sharp."""
    if not (element.action and is_sharp(element.action.amount)):
        return replace(element, name="natural")
    frames = (
        own._replace(shape="sharp", style="ebony") if isinstance(own, Drawing) else own
        for own in element.frames
    )
    return replace(element, name="sharp", frames=tuple(frames))
