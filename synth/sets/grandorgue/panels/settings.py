"""A panel's sections, read forgivingly: a bad value gets a warning, and counts as not given."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from synth.errors import WindchestError
from synth.organ.panels import Box, Picture, PictureFile
from synth.sets.grandorgue.definition import Definition, Section, quoted
from synth.sets.panels import MAX_SIDE, Allowance
from synth.sets.pictures import Gallery

T = TypeVar("T")
FindPicture = Callable[[str], PictureFile]

_BRIGHT = {
    "red": "#ff0000", "green": "#00ff00", "blue": "#0000ff",
    "cyan": "#00ffff", "magenta": "#ff00ff", "yellow": "#ffff00",
}  # fmt: skip
_COLOURS = {
    **_BRIGHT,
    **{f"dark {name}": colour.replace("ff", "80") for name, colour in _BRIGHT.items()},
    "black": "#000000", "white": "#ffffff", "brown": "#a52a2a",
    "light grey": "#c0c0c0", "dark grey": "#808080",
}  # fmt: skip


class Reader:
    """A definition, with the pictures that it names."""

    def __init__(
        self, definition: Definition, allowance: Allowance, find: FindPicture | None = None
    ) -> None:
        self.definition, self.warn, self._find = definition, allowance.warn, find
        self._gallery = Gallery(self.warn)

    def section(self, name: str) -> "Settings":
        """One that is absent has no keys, and is false."""
        return Settings(self, self.definition.find(name), name)

    def picture(self, path: str, mask: str) -> Picture | None:
        if not (path and self._find):
            return None
        return self._gallery.picture(self._find(path), self._find(mask) if mask else None)


class Settings:
    def __init__(self, reader: Reader, section: Section | None, name: str) -> None:
        self.reader, self.name, self._section = reader, name, section

    def __bool__(self) -> bool:
        return self._section is not None

    def warn(self, key: str, problem: str) -> None:
        place = self._section.place(key) if self._section else f"[{self.name}] {key}"
        self.reader.warn(f"{place}: {problem}")

    def _read(self, read: Callable[[Section], T], default: T) -> T:
        try:
            return read(self._section) if self._section else default
        except WindchestError as error:
            self.reader.warn(str(error))
            return default

    def text(self, key: str) -> str:
        return self._read(lambda section: section.get(key), "")

    def text_or(self, key: str, default: str) -> str:
        """A key that is there with no value gives no text, and not the default."""
        return self.text(key) if self._section and key in self._section else default

    def flag(self, key: str, default: bool = False) -> bool:
        return self._read(lambda section: section.boolean(key, default), default)

    def whole(self, key: str, low: int, high: int, default: int) -> int:
        return self._read(lambda section: section.integer(key, low, high, default), default)

    def length(self, key: str, default: int) -> int:
        return self.whole(key, 0, MAX_SIDE, default)

    def place(self, key: str, default: int) -> int:
        """A coordinate, for which -1 asks for the default."""
        given = self.whole(key, -MAX_SIDE, MAX_SIDE, -1)
        return default if given == -1 else given

    def size(self, key: str, names: Mapping[str, int], high: int, default: int) -> int:
        """A number, or a word for one."""
        word = " ".join(self.text(key).lower().split())
        return names.get(word) or self.whole(key, 1, high, default)

    def colour(self, key: str, default: str) -> str:
        written = " ".join(self.text(key).lower().split()) or default
        if re.fullmatch("#[0-9a-f]{6}", written):
            return written
        if written not in _COLOURS:
            self.warn(
                key, f"{quoted(written)} is no colour. Give a name such as Black, or #RRGGBB."
            )
        return _COLOURS.get(written, _COLOURS[default])

    def rectangle(self, prefix: str, within: Box, left: int, top: int, below: int = 0) -> Box:
        """A part of an element, which by default reaches its right edge, and `below` its bottom."""
        left, top = self.length(f"{prefix}Left", left), self.length(f"{prefix}Top", top)
        width = self.length(f"{prefix}Width", max(within.width - left, 0))
        height = self.length(f"{prefix}Height", max(within.height - top - below, 0))
        return Box(left, top, width, height)

    def picture(self, key: str, mask_key: str) -> Picture | None:
        return self.reader.picture(self.text(key), self.text(mask_key))
