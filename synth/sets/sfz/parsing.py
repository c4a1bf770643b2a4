"""SFZ text into regions, each with all that it inherits."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from synth.errors import WindchestError
from synth.organ.sample import Source
from synth.sets.sfz.library import Library
from synth.sets.sfz.opcodes import FAULTY, Opcodes, Region, read_curve_opcode, read_opcode
from synth.sets.sfz.oscillators import WAVES, Wave

MAX_INCLUDE_DEPTH = 16
MAX_VALUE_LENGTH = 1024

_LEVELS = ("global", "master", "group", "region")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_WORD = re.compile(
    r"""<(?P<header>\w{1,40})>
    | \#include[ \t]{0,20}(?P<include>["“][^"”\n]{1,1024}["”]|\$\S{1,64})
    | \#define[ \t]+(?P<define>\$[\w-]{1,64})
    | (?<![^\s>"])(?P<opcode>[\w$]{1,200})[ \t]{0,20}=
    | (?P<break>\n\s*)""",
    re.VERBOSE | re.IGNORECASE,
)
# What one file may set around another that is an instrument by itself: when it plays, and how loud.
_CHOOSING = re.compile(r"sw_\w+|(lo|hi)(cc\d+|prog|chan)|\w+_label|\w*volume|(amplitude|gain)\w*")
_CONTROLLER = re.compile(r"(?:locc|amplitude_cc)(\d+)")
_VARIABLE = re.compile(r"\$[\w-]{1,64}")


@dataclass
class Instrument:
    """What one main file says."""

    path: Path
    regions: list[Region] = field(default_factory=list)
    control: Opcodes = field(default_factory=dict)
    curves: list[Opcodes] = field(default_factory=list)


def parse(path: Path, library: Library) -> Instrument:
    parser = _Parser(path, library)
    try:
        parser.read(library.own(path), ())
        parser.open("")
    except WindchestError as error:
        library.check_limits()
        raise WindchestError(f"{parser.place}: {error}") from None
    return parser.instrument


def _words(text: str) -> Iterator[tuple[str, str, str, int]]:
    """Each word's kind, its name, the text that follows it up to the next word, and its line."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text) + "\n"
    kind, name, after, line = "break", "", 0, 1
    for word in _WORD.finditer(text):
        yield kind, name, text[after : word.start()].strip(), line
        kind = str(word.lastgroup)
        name, after = word[kind], word.end()
        line += name.count("\n")


class _Parser:
    def __init__(self, path: Path, library: Library) -> None:
        self.instrument = Instrument(path)
        self._library = library
        self._file, self._line = path, 0
        self._variables: dict[str, str] = {}
        self._levels: list[Opcodes] = [{} for _ in _LEVELS]
        self._header, self._opened_in = "global", path

    @property
    def place(self) -> str:
        return f"{self._file}, line {self._line}" if self._line else str(self._file)

    def read(self, path: Path, within: tuple[Path, ...]) -> None:
        for kind, name, value, line in _words(self._library.text(path)):
            self._file, self._line = path, line
            self._library.spend("words", kind != "break" or bool(value))
            if kind == "opcode":
                self._set(self._filled(name).lower(), self._filled(value))
                continue
            if kind == "define":
                self._variables[name] = self._filled(value)
                continue
            if value:
                self._library.warn(f"{self.place}: {value[:40]!r} is not SFZ, and is skipped.")
            if kind == "header":
                self.open(name.lower())
            elif kind == "include":
                self._include(self._filled(name).strip('"“”'), (*within, path))

    def _include(self, written: str, within: tuple[Path, ...]) -> None:
        path = self._library.file(self.instrument.path, written)
        if path in within:
            raise WindchestError(f"{path.name} includes itself. Remove this #include.")
        if len(within) > MAX_INCLUDE_DEPTH:
            raise WindchestError(f"includes go more than {MAX_INCLUDE_DEPTH} deep, the limit.")
        self._library.included.add(path)
        if any(map(self._completes, (name for level in self._levels[:-1] for name in level))):
            self._library.fragments.add(path)
        self.read(path, within)

    def _completes(self, name: str) -> bool:
        """Whether regions that inherit this opcode would lose their sound or name without it."""
        number = _CONTROLLER.fullmatch(name)
        is_labelled = number and f"label_cc{number[1]}" in self.instrument.control
        return bool(is_labelled) or not _CHOOSING.fullmatch(name)

    def _filled(self, text: str) -> str:
        if "$" in text and len(text) <= MAX_VALUE_LENGTH:
            text = _VARIABLE.sub(self._meaning, text)
            self._library.spend("characters", len(text) + 64 * text.count("$"))
        if len(text) > MAX_VALUE_LENGTH:
            raise WindchestError(f"a value is longer than {MAX_VALUE_LENGTH:,} characters.")
        return text

    def _meaning(self, word: re.Match[str]) -> str:
        """The longest name that fits, as in `$RANK_060.wav`."""
        for length in range(len(word[0]), 1, -1):
            if word[0][:length] in self._variables:
                return self._variables[word[0][:length]] + word[0][length:]
        return word[0]

    def _set(self, name: str, text: str) -> None:
        if self._header not in (*_LEVELS, "control", "curve"):
            return
        try:
            values = (read_curve_opcode if self._header == "curve" else read_opcode)(name, text)
        except ValueError as wanted:
            self._library.warn(
                f"{self.place}: {name}={text[:40]} is not {wanted}. Its regions are left out."
            )
            values = {name: FAULTY}
        if values is None:
            self._library.ignored[name] = None
        elif self._header == "curve":
            self.instrument.curves[-1] |= {k: v for k, v in values.items() if v is not FAULTY}
        elif self._header == "control" or name.startswith(("default_path", "set_", "label_cc")):
            self.instrument.control |= {k: v for k, v in values.items() if v is not FAULTY}
        else:
            self._levels[_LEVELS.index(self._header)] |= values

    def open(self, header: str) -> None:
        """A header ends any region, and clears its own level and those below."""
        if self._header == "region":
            self._add_region()
        self._header, self._opened_in = header, self._file
        if header in ("control", "global"):  # A file that begins afresh stands by itself.
            self._library.fragments.discard(self._file)
        if header in _LEVELS:
            depth = _LEVELS.index(header)
            self._levels[depth:] = [{} for _ in _LEVELS[depth:]]
        elif header == "curve":
            self.instrument.curves.append({})
        elif header not in ("", "control"):
            self._library.ignored[f"<{header}>"] = None

    def _add_region(self) -> None:
        library, control = self._library, self.instrument.control
        library.spend("regions")
        opcodes = {name: value for level in self._levels for name, value in level.items()}
        # A controller takes about ten times the work.
        library.spend("inherited opcodes", sum(10 if "cc" in name else 1 for name in opcodes))
        sample = opcodes.get("sample", "*silence")
        if sample.startswith("*") and sample.lower() not in WAVES:
            if sample != "*silence":
                library.ignored[f"sample={sample}"] = None
        elif not any(value is FAULTY for value in opcodes.values()):
            source: Source = Wave(sample.lower())
            if sample.startswith("*"):
                opcodes["oscillator"] = "on"
            else:
                written = control.get("default_path", "") + sample
                source = library.source(self.instrument.path, written)
            offset = control.get("note_offset", 0) + 12 * control.get("octave_offset", 0)
            self.instrument.regions.append(Region(source, opcodes, offset, self._opened_in))
