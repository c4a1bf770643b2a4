"""YAML as nested mappings of text, within limits that keep a wrong file from taking long."""

from typing import Any

import yaml

from synth.errors import WindchestError
from synth.files.text import decode_text

MAX_BYTES = 8 << 20
MAX_DEPTH = 16
MAX_VALUES = 500_000
"""What an alias repeats counts each time."""

# It makes nothing but text, lists and mappings, so the key 010 is not taken for octal.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(data: bytes, name: str) -> Any:
    if len(data) > MAX_BYTES:
        raise _over_limit(name, f"{MAX_BYTES >> 20} MB")
    text = decode_text(data)
    try:
        _check_size(text, name)
        return yaml.load(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}, line {mark.line + 1}" if mark else name
        cause = getattr(error, "problem", None) or "it holds a character that is not text"
        raise WindchestError(
            f"{place}: this is not YAML ({cause}). Indent with spaces, put a name that has a "
            "colon in quotes, or export the file again."
        ) from None


def _over_limit(name: str, limit: str) -> WindchestError:
    return WindchestError(
        f"{name}: it has more than {limit}, the limit for a file of combinations. "
        "Check that it is the right file."
    )


def _check_size(text: str, name: str) -> None:
    count, sizes = 0, dict[str | None, int]()
    begun: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _LOADER):
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            begun.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, first = begun.pop()
            sizes[anchor] = count - first
        if len(begun) > MAX_DEPTH:
            raise _over_limit(name, f"{MAX_DEPTH} levels")
        if count > MAX_VALUES:
            raise _over_limit(name, f"{MAX_VALUES:,} values")
