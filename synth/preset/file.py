"""Preset files: TOML that a musician edits by hand."""

import codecs
import os
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.files.writing import replacing
from synth.organ.names import fold
from synth.preset.model import Preset
from synth.preset.paths import with_absolute_paths
from synth.preset.schema import (
    FORMAT,
    PresetError,
    changes_in,
    check_format,
    from_mapping,
    to_mapping,
)
from synth.preset.spelling import Identify, respelled
from synth.preset.toml import editing, parsing
from synth.preset.toml.places import Keys, Span, statements

MAX_BYTES = 1 << 20
_NEW_FILE = f"# A Windchest preset. Save it while playing to hear the change.\nformat = {FORMAT}\n"
_FORMAT_LINE = re.compile(r"(?im)^[ \t]*+format[ \t]*+=[ \t]*+([0-9]{1,9})\b")


def read_preset(path: Path) -> Preset:
    """The preset in `path`, with the files that it names made absolute."""
    return Preset(**read_named(path))


def read_named(path: Path) -> dict[str, Any]:
    """The same, but only those fields that the file names."""
    named = changes_in(_checked(_text(_bytes(path)), path))
    return with_absolute_paths(named, path.parent)


def preset_text(path: Path) -> str:
    """The file as its author sees it, valid or not."""
    return decode_text(_bytes(path))


def locate(path: Path, error: PresetError) -> WindchestError:
    """`error`, with the file and, if the key is still there, its line."""
    try:
        text = _text(_bytes(path))
        parsing.parse(text, path)
    except WindchestError:
        text = ""
    return _located(text, path, error)


def write_preset(
    path: Path,
    preset: Preset,
    *,
    template: Path | None = None,
    identify: Identify = fold,
    said: Collection[str] = (),
    before_replacing: Callable[[], object] | None = None,
) -> None:
    """Save atomically, changing only what differs from the file, or from `template` if it is new.

    A stop keeps the file's spelling if `identify` gives the same for both of its names.
    The keys in `said` are written even if they have their usual values.
    """
    preset = from_mapping(to_mapping(preset))
    original = _bytes(path) if os.path.exists(path) else b""  # noqa: PTH110  (never raises)
    text = _text(original)
    if text.strip():
        try:
            old = _checked(text, path)
        except WindchestError as error:
            raise WindchestError(
                f"{error} Nothing was saved: mend that file, or save under another name."
            ) from None
    else:
        text, old = _starting_point(template)
    data = respelled(preset, old, path.parent, identify, said)
    if data == old and _text(original).strip():
        return
    edited = editing.updated(text, data)
    if b"\r\n" in original.replace(b"\0", b""):
        edited = edited.replace("\n", "\r\n")
    marks = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoded = edited.encode("utf-8-sig" if original.startswith(marks) else "utf-8")
    if len(encoded) > MAX_BYTES or not _holds(_text(encoded), data, path):
        raise WindchestError(
            f"{path}: this preset is too large, or does not fit the file's layout. Nothing was "
            "saved: shorten it, or save under another name."
        )
    with replacing(path) as scratch:
        scratch.write_bytes(encoded)
        if before_replacing and original:
            before_replacing()


def _holds(text: str, data: dict[str, Any], path: Path) -> bool:
    try:
        return from_mapping(parsing.parse(text, path)) == from_mapping(data)
    except WindchestError:
        return False


def _bytes(path: Path) -> bytes:
    return read_small_file(path, "preset", MAX_BYTES)


def _text(data: bytes) -> str:
    return parsing.mend(decode_text(data))


def _starting_point(template: Path | None) -> tuple[str, dict[str, Any]]:
    if template is not None:
        try:
            text = _text(_bytes(template))
            return text, _checked(text, template)
        except WindchestError:
            pass  # Its comments are not worth losing the player's registration for.
    return _NEW_FILE, {"format": FORMAT}


def _checked(text: str, path: Path) -> dict[str, Any]:
    """The data of a valid preset, in the file's own spelling."""
    if not text.strip():
        raise WindchestError(f"{path}: it is empty. A preset starts with format = {FORMAT}.")
    if text.startswith(("{\\rtf", "PK\x03\x04")):
        raise WindchestError(f"{path}: this is not plain text. Save the preset as plain text.")
    try:
        data = parsing.parse(text, path)
    except WindchestError:
        # A newer format may have a newer syntax.
        if stated := _FORMAT_LINE.search(text):
            try:
                check_format(max(FORMAT, int(stated[1])))
            except PresetError as error:
                raise WindchestError(f"{path}: {error}") from None
        raise
    try:
        from_mapping(data)
    except PresetError as error:
        raise _located(text, path, error) from None
    if "format" not in map(fold, data):
        raise WindchestError(
            f"{path}, line 1: the format is missing. Start with format = {FORMAT}."
        )
    return data


def _located(text: str, path: Path, error: PresetError) -> WindchestError:
    spans = list(_flattened([statement.span for statement in statements(text)]))
    where = _in_the_file(error.where, spans)
    nearest = max(spans, key=lambda span: _likeness(span.keys, where), default=None)
    if nearest is None or not _likeness(nearest.keys, where)[0]:
        return WindchestError(f"{path}: {error}")
    line = text.count("\n", 0, nearest.key_start) + 1
    return WindchestError(f"{path}, line {line}: {error}")


def _flattened(spans: list[Span]) -> Iterator[Span]:
    for span in spans:
        yield span
        yield from _flattened(span.members) if len(span.keys) < 8 else ()


def _in_the_file(where: Keys, spans: list[Span]) -> Keys:
    """The file's keys for a path that names the `Preset`'s own `channels` or `bindings`."""
    if where[:1] == ("channels",):
        return ("midi", *where)
    if where[:1] != ("bindings",):
        return where
    if len(where) < 2 or not isinstance(where[1], int):
        return ("midi",)
    has_split = any(_likeness(span.keys, ("midi", "split"))[0] == 2 for span in spans)
    if has_split and where[1] < 2:
        return ("midi", "split", ("below", "above")[where[1]])
    return ("midi", "bind", where[1] - 2 * has_split, *where[2:])


def _likeness(keys: Keys, where: Keys) -> tuple[int, bool]:
    """How many leading keys agree, and whether they are even spelled alike."""
    depth = 0
    for own, wanted in zip(keys, where, strict=False):
        if fold(str(own)) != fold(str(wanted)):
            break
        depth += 1
    return depth, keys[:depth] == where[:depth]
