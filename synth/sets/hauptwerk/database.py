"""A definition's XML, long or compressed, as lists of records."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.sets.hauptwerk import records

MAX_BYTES = 512 << 20
MAX_TAGS = 40_000_000
MAX_TEXT = 1024
MAX_NUMBER = 1e15
MAX_WARNINGS = 20

_CHUNK = 1 << 20
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_FORMAT = re.compile(r"<Hauptwerk\b[^>]*?\bFileFormat\s*=\s*[\"'](\w*)", re.IGNORECASE)
_FLAGS = {"y": True, "n": False}

R = TypeVar("R", bound=tuple[Any, ...])


def encrypted(name: object) -> WindchestError:
    return WindchestError(
        f"{name}: this set is encrypted, so only Hauptwerk can play it. It is not damaged. "
        "Ask its maker for an unencrypted edition, or one for GrandOrgue."
    )


def _number(text: str) -> float:
    if not abs(number := float(text.replace(",", "."))) <= MAX_NUMBER:
        raise ValueError(text)
    return number


def _text(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise ValueError(text)
    return text


_READERS: dict[type, tuple[Callable[[str], Any], str]] = {
    int: (lambda text: round(_number(text)), "a number"),
    float: (_number, "a number"),
    bool: (lambda text: _FLAGS[text[0].lower()], "Y or N"),
    str: (_text, f"at most {MAX_TEXT:,} characters"),
}


def kinds_in(*groups: Iterable[object]) -> dict[str, type]:
    """The classes of record among these, by the names of their lists."""
    return {
        records.LIST_NAMES.get(kind, kind.__name__).lower().lstrip("_"): kind
        for kind in chain(*groups)
        if isinstance(kind, type) and issubclass(kind, tuple)
    }


@cache
def _fields(kind: type) -> dict[str, tuple[str, Callable[[str], Any], str]]:
    fields: dict[str, tuple[str, Callable[[str], Any], str]] = {}
    for name, hint in get_type_hints(kind, include_extras=True).items():
        value_type, tags = get_args(hint)
        fields |= dict.fromkeys(tags.lower().split(), (name, *_READERS[value_type]))
    return fields


class Database:
    kinds = kinds_in(vars(records).values())

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.warnings: list[str] = []
        self._lists: dict[type, list[Any]] = defaultdict(list)
        for element in self._object_lists(self._read(path)):
            if kind := self.kinds.get(element.get("ObjectType", "").lower().lstrip("_")):
                self._lists[kind] += (self._record(kind, member) for member in element)
            element.clear()
        for listed in self._lists.values():
            listed.sort()  # Files are shuffled.

    def all(self, kind: type[R]) -> list[R]:
        return self._lists.get(kind, [])

    def by_id(self, kind: type[R]) -> dict[int, R]:
        return {record[0]: record for record in self.all(kind)}

    def grouped(self, kind: type[R], field: str) -> dict[int, list[R]]:
        groups = defaultdict(list)
        for record in self.all(kind):
            groups[getattr(record, field)].append(record)
        return dict(groups)

    def warn(self, problem: str) -> None:
        warning = f"{self.name}: {problem}"
        if warning not in self.warnings and len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(warning)

    def bad_value(self, problem: str) -> None:
        raise WindchestError(f"{self.name}: {problem}") from None

    def over_limit(self, limit: str) -> WindchestError:
        return WindchestError(
            f"{self.name}: it has more than {limit}, the limit for a definition. "
            "Check that it is the right file."
        )

    def _read(self, path: Path) -> str:
        if path.name.lower().endswith("hbx"):
            raise encrypted(path)
        text = decode_text(read_small_file(path, "Hauptwerk definition", MAX_BYTES))
        if not text.strip("\0 \t\r\n"):
            raise WindchestError(f"{path}: it is empty. Unpack or download the set again.")
        if not text.lstrip().startswith("<"):
            raise encrypted(path)
        if "<!DOCTYPE" in text or "<!ENTITY" in text:
            raise WindchestError(
                f"{path}: it declares XML entities or a DOCTYPE, which no real definition does "
                "and Windchest refuses. Get the set from its maker again."
            )
        kind = found[1].lower() if (found := _FORMAT.search(text, 0, _CHUNK)) else ""
        if kind == "customorgan":
            raise WindchestError(
                f"{path}: this is the recipe for a custom organ, not the organ. Name the "
                ".Organ_Hauptwerk_xml in OrganDefinitions, which Hauptwerk's Custom Organ Design "
                "Module makes from it."
            )
        if kind != "organ":
            raise WindchestError(
                f"{path}: this is not an organ's definition. "
                "Name an .Organ_Hauptwerk_xml file in the set's folder OrganDefinitions."
            )
        if text.count("<") > MAX_TAGS:
            raise self.over_limit(f"{MAX_TAGS:,} tags")
        # It is decoded already, whatever encoding it claims.
        return text[declared.end() :] if (declared := _DECLARATION.match(text)) else text

    def _object_lists(self, text: str) -> Iterator[Element]:
        parser: Any = XMLPullParser(["end"])
        try:
            for first in range(0, len(text), _CHUNK):
                parser.feed(text[first : first + _CHUNK])
                yield from (found for _, found in parser.read_events() if found.tag == "ObjectList")
            parser.close()
        except (ParseError, UnicodeError) as error:
            raise WindchestError(
                f"{self.name}: it is damaged or cut short ({error}). "
                "Unpack or download the set again."
            ) from None
        yield from (found for _, found in parser.read_events() if found.tag == "ObjectList")

    def _record(self, kind: type, member: Element) -> Any:
        values, fields = {}, _fields(kind)
        for child in member:
            field = fields.get(child.tag) or fields.get(child.tag.lower())
            if field and child.text and (text := child.text.strip()):
                try:
                    values[field[0]] = field[1](text)
                except (ValueError, KeyError):
                    name = records.LIST_NAMES.get(kind, kind.__name__)
                    self.bad_value(
                        f'in the list {name}, <{child.tag}> is "{text[:40]}". '
                        f"Give {field[2]}, or get the set from its maker again."
                    )
        return kind(**values)
