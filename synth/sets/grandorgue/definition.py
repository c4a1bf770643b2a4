"""The text of a definition: sections of keys, with typed look-ups that say where a fault is."""

import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from synth.audio.limits import damaged
from synth.errors import WindchestError
from synth.files.code_pages import WESTERN, decode_in, find_code_page
from synth.files.text import decode_text, needs_code_page

MAX_DEFINITION_BYTES = 128 << 20
MAX_LINES = 3_000_000
MAX_SECTIONS = 100_000
MAX_VALUE_LENGTH = 1024
MAX_WARNINGS = 20
MAX_GZIP_MEMBERS = 16

_GZIP_SIGNATURE = b"\x1f\x8b"
_INTEGER = re.compile(r"([+-]?) *0*([0-9]{1,18})")
_FLOAT = re.compile(r"[+-]? *(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_BOOLEANS = {"true": True, "1": True, "on": True, "false": False, "0": False, "off": False}

T = TypeVar("T")
_Entry = tuple[str, int, str]  # The value, its line, and the key as it was spelled.


class Section:
    """One `[Section]`. A look-up with no default raises if its key is absent or empty."""

    def __init__(self, definition: "Definition", name: str, line: int) -> None:
        self.definition = definition
        self.name = name
        self._line = line
        self._entries: dict[str, _Entry] = {}
        self._other_spellings: dict[str, _Entry] = {}

    def add(self, key: str, value: str, line: int) -> None:
        folded = key.lower()
        if earlier := self._entries.get(folded):
            self._other_spellings[earlier[2]] = earlier
        self._entries[folded] = (value, line, key)

    def __contains__(self, key: str) -> bool:
        return key.lower() in self._entries

    def _entry(self, key: str) -> _Entry | None:
        entry = self._entries.get(key.lower())
        return self._other_spellings.get(key, entry) if entry and entry[2] != key else entry

    def place(self, key: str) -> str:
        entry = self._entry(key)
        line = entry[1] if entry else self._line
        return f"{self.definition.name}, line {line}, [{self.name}] {key}"

    def error(self, key: str, problem: str) -> WindchestError:
        return WindchestError(f"{self.place(key)}: {problem}")

    def warn(self, key: str, problem: str) -> None:
        self.definition.warn(f"{self.place(key)}: {problem}")

    def missing(self, key: str) -> WindchestError:
        return self.error(key, f"this key is missing or empty. Add a line {key}=… to the section.")

    def get(self, key: str) -> str:
        """The value, or "" if there is none."""
        entry = self._entry(key)
        if entry is None:
            return ""
        if len(value := entry[0]) > MAX_VALUE_LENGTH:
            raise self.error(key, f"its value is over {MAX_VALUE_LENGTH:,} characters. Shorten it.")
        if value.startswith('"') and value.endswith('"') and value.count('"') == 2:
            value = value[1:-1].strip()
        return unicodedata.normalize("NFC", value)

    def text(self, key: str) -> str:
        if value := self.get(key):
            return value
        raise self.missing(key)

    def _absent(self, key: str, default: T | None) -> T:
        if default is None:
            raise self.missing(key)
        return default

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        if not (value := self.get(key)):
            return self._absent(key, default)
        match = _INTEGER.match(value.replace("−", "-"))
        if match and low <= (number := int(match[1] + match[2])) <= high:
            return number
        if high < low:
            raise self.error(key, f"it names {quoted(value)}, but there are none. Remove it.")
        raise self.error(key, f"it is {quoted(value)}. Give a whole number from {low} to {high}.")

    def optional(self, key: str, high: int) -> int | None:
        """An integer for which -1 means none."""
        number = self.integer(key, -1, high, -1)
        return None if number < 0 else number

    def number(self, key: str, low: float, high: float, default: float) -> float:
        if not (value := self.get(key)):
            return default
        match = _FLOAT.match(value.replace("−", "-").replace(",", ".", 1))
        if not match:
            self.warn(key, f"{quoted(value)} is not a number, and counts as 0.")
            return 0.0
        if not low <= (number := float(match[0].replace(" ", ""))) <= high:
            raise self.error(key, f"it is {quoted(value)}. Give a number from {low} to {high}.")
        return number

    def boolean(self, key: str, default: bool | None = None) -> bool:
        if not (value := self.get(key).lower()):
            return self._absent(key, default)
        if value[0] in "yn":
            return value[0] == "y"
        if value not in _BOOLEANS:
            raise self.error(key, f"it is {quoted(self.get(key))}. Give Y or N.")
        return _BOOLEANS[value]

    def choice(self, key: str, choices: Mapping[str, T], default: T | None = None) -> T:
        if not (value := self.get(key)):
            return self._absent(key, default)
        for word, meaning in choices.items():
            if word.lower() == value.lower():
                return meaning
        raise self.error(key, f"it is {quoted(value)}. Give one of {', '.join(choices)}.")

    def keys(self, prefix: str, count_key: str, most: int = 999) -> list[str]:
        """The keys of a counted list: `prefix`001 and so on."""
        return [f"{prefix}{i:03}" for i in range(1, self.integer(count_key, 0, most, 0) + 1)]

    def required_keys(self, prefix: str, count_key: str) -> list[str]:
        """The same, where only an empty list may go without its count."""
        if self.get(f"{prefix}001") and not self.get(count_key):
            raise self.missing(count_key)
        return self.keys(prefix, count_key)

    def follow(self, key: str, kind: str, number: int) -> "Section":
        """The section that `key` calls for."""
        name = f"{kind}{number:03}"
        if section := self.definition.find(name):
            return section
        raise self.error(key, f"it calls for a section [{name}]. Add that, or correct the number.")

    def counted(self, count_key: str, kind: str, most: int = 999) -> Iterator["Section"]:
        """The sections `kind`001 and so on, as many as `count_key` says."""
        for number in range(1, self.integer(count_key, 0, most, 0) + 1):
            yield self.follow(count_key, kind, number)


class Definition:
    """A file in the syntax of `.organ` files, possibly gzipped."""

    def __init__(self, data: bytes, name: str, file_names: Iterable[str] = ()) -> None:
        """`file_names` are those of the set, which may show what its code page is."""
        self.name = name
        self.code_page = ""
        self.warnings: list[str] = []
        self._sections: dict[str, Section] = {}
        self._parse(self._decode(self._inflate(data), file_names))

    def _decode(self, data: bytes, file_names: Iterable[str]) -> str:
        if needs_code_page(data):
            code_page, doubt = find_code_page(data, file_names)
            if doubt:
                self.warn(f"{self.name}: {doubt}")
            if code_page != WESTERN:
                self.code_page = code_page
                return decode_in(data, code_page)
        return decode_text(data)

    def find(self, name: str) -> Section | None:
        return self._sections.get(name.lower())

    def warn(self, message: str) -> None:
        if len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(message)
        elif len(self.warnings) == MAX_WARNINGS:
            self.warnings.append(f"{self.name}: there are more faults like these.")

    def over_limit(self, limit: str) -> WindchestError:
        return WindchestError(
            f"{self.name}: it has more than {limit}, the limit for a definition. "
            "Check that it is the right file, or split the organ."
        )

    def _inflate(self, data: bytes) -> bytes:
        if data.startswith(_GZIP_SIGNATURE) and len(data) <= MAX_DEFINITION_BYTES:
            data = self._gunzip(data)
        if len(data) > MAX_DEFINITION_BYTES:
            raise self.over_limit(f"{MAX_DEFINITION_BYTES >> 20} MiB of text")
        return data

    def _gunzip(self, packed: bytes) -> bytes:
        text = b""
        for _ in range(MAX_GZIP_MEMBERS):
            inflater = zlib.decompressobj(16 + zlib.MAX_WBITS)
            try:
                text += inflater.decompress(packed, MAX_DEFINITION_BYTES + 1 - len(text))
            except zlib.error as error:
                raise damaged(self.name, "its gzip data does not inflate") from error
            if len(text) > MAX_DEFINITION_BYTES:
                return text
            if not inflater.eof:
                raise damaged(self.name, "it is cut short")
            packed = inflater.unused_data
            if not packed.startswith(_GZIP_SIGNATURE):
                return text
        raise self.over_limit(f"{MAX_GZIP_MEMBERS} gzip members")

    def _parse(self, text: str) -> None:
        line_end = "\n" if text.count("\n") * 4 >= text.count("\r") else "\r"
        if text.count(line_end) > MAX_LINES:
            raise self.over_limit(f"{MAX_LINES:,} lines")
        section = None
        for number, whole in enumerate(text.split(line_end), 1):
            line = whole.partition(";")[0].strip()
            key, equals, value = line.partition("=")
            if line.startswith("[") and not equals:
                section = self._open(line[1:].partition("]")[0].strip(), number)
            elif section and equals:
                section.add(key.rstrip(), value.lstrip(), number)

    def _open(self, name: str, line: int) -> Section:
        if len(self._sections) >= MAX_SECTIONS:
            raise self.over_limit(f"{MAX_SECTIONS:,} sections")
        return self._sections.setdefault(name.lower(), Section(self, name, line))


def quoted(value: str) -> str:
    return f'"{value}"' if len(value) <= 60 else f'"{value[:60]}…"'
