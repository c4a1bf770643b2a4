"""A set's painted console, as every format yields it. Lengths are in the set's own pixels."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

Kind = Literal[
    "wood", "image", "label", "stop", "coupler", "tremulant", "switch", "piston", "setter",
    "shoe", "keyboard", "key",
]  # fmt: skip
Shape = Literal["wood", "knob", "piston", "tab", "plate", "shoe", "slider", "natural", "sharp"]
Readout = Literal["level", "step", "list", "crescendo", "transpose", "pitch", "temperament"]
Alignment = Literal["start", "center", "end"]
Verb = Literal[
    "control", "key", "swell", "fader", "crescendo", "crescendo_by", "piston", "set", "cancel",
    "level", "next", "previous", "point", "first", "digit", "number", "recall", "insert", "delete",
    "list", "transpose", "pitch", "temperament", "panic", "explain",
]  # fmt: skip


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class PictureFile(Protocol):
    """A file within the set. Files are hashable, and equal if they are the same."""

    @property
    def name(self) -> str:
        """What messages call it. Unique within an organ."""

    def size(self) -> int:
        """In bytes. This and `read` raise `WindchestError` if the file cannot be had."""

    def read(self, most_bytes: int) -> bytes:
        """Its content, or as much of its start as is allowed."""


class Picture(NamedTuple):
    """One of the set's pictures. An element crops or repeats it, and never stretches it."""

    file: PictureFile
    width: int
    height: int
    mask: PictureFile | None = None
    """Where this is pure white, the picture is transparent."""


class Drawing(NamedTuple):
    """A picture that the page draws, where the set names none or lacks the one that it names."""

    shape: Shape
    style: str
    width: int
    height: int
    lit: bool = False
    colour: str = ""
    """Of wood."""


Frame = Picture | Drawing


class Action(NamedTuple):
    """What working an element does."""

    verb: Verb
    target: int | str = ""
    """A control or a division by its index; a piston, box or level by its name; or a message."""
    amount: int = 0
    """A key's note, a digit, or how far to move something."""
    gains: tuple[float, float] | None = None
    """A fader's, at the two ends of its travel."""


@dataclass(frozen=True, slots=True)
class Text:
    words: str
    box: Box
    """Within its element. With no size, it is the point on which the text is aligned."""
    size: float
    colour: str
    font: str = ""
    break_width: int | None = None
    """Lines are filled up to this. With None, they end only where the words have a line end."""
    across: Alignment = "center"
    down: Alignment = "center"
    weight: int = 400
    italic: bool = False
    underline: bool = False


@dataclass(frozen=True, slots=True)
class Element:
    kind: Kind
    name: str
    box: Box
    frames: tuple[Frame, ...] = ()
    """Off and on; or a shoe's, from closed to open."""
    tile_offset: tuple[int, int] = (0, 0)
    """The pixel of the picture that lies at the top left."""
    text: Text | None = None
    readout: Readout | None = None
    """What its text tells, in place of fixed words."""
    action: Action | None = None
    control: int | None = None
    """It is on while this control is. Without one, its action decides."""
    inverted: bool = False
    """It shows on for off; or a shoe opens as it is dragged down."""
    frame_limits: tuple[int, ...] = ()
    """The highest position of a shoe that each frame stands for."""
    touch: Box | None = None
    """The part of it that answers to a finger, if not all."""
    touch_radius: int = 0
    """If not 0, only a circle in the top left corner of that part answers."""
    keys: tuple["Element", ...] = ()
    """A keyboard's, placed on the panel as any element is."""


@dataclass(frozen=True, slots=True)
class Panel:
    name: str
    width: int
    height: int
    elements: tuple[Element, ...]
    """In the order of drawing."""
    group: str = ""
    layout_of: str = ""
    """The panel that it rearranges for a screen of another shape."""
    lowest_answers: bool = False
    """Of elements that overlap, the first that is drawn takes a touch, and not the last."""

    def parts(self) -> Iterator[Element]:
        """Every element, each keyboard followed by its keys."""
        for element in self.elements:
            yield element
            yield from element.keys


class Panelling(NamedTuple):
    """All of an organ's panels, the main one first, and what was wrong with them."""

    panels: tuple[Panel, ...] = ()
    warnings: tuple[str, ...] = ()


def is_sharp(note: int) -> bool:
    return note % 12 in (1, 3, 6, 8, 10)


def keyboard_of(name: str, corner: tuple[int, int], keys: Iterable[Element]) -> Element:
    """Join keys into one element. A set's naturals are notched; ours lie under the sharps."""

    def lies_higher(key: Element) -> bool:
        return not (isinstance(face := key.frames[0], Drawing) and face.shape == "natural")

    (x, y), ordered = corner, tuple(sorted(keys, key=lies_higher))
    right = max((key.box.x + key.box.width for key in ordered), default=x)
    bottom = max((key.box.y + key.box.height for key in ordered), default=y)
    return Element("keyboard", name, Box(x, y, right - x, bottom - y), keys=ordered)
