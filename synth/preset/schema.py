"""Presets as plain data, such as TOML and JSON hold, and back."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from synth.organ.names import fold
from synth.preset import values as check
from synth.preset.bindings import Binding, binding_data, read_bindings, read_split
from synth.preset.model import Preset, Voicing
from synth.preset.values import PresetError, Where

FORMAT = 1
_DEFAULT = Preset()


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


_KEYS = {key: hint for key, hint in _hints(Preset).items() if key not in ("channels", "bindings")}


def from_mapping(data: Mapping[str, Any], *, base: Preset = _DEFAULT) -> Preset:
    """`base`, with whatever `data` gives in place of its own. Raises `PresetError`."""
    _refuse_newer(data)
    _refuse_misplaced(dict(data))
    return dataclasses.replace(base, **changes_in(data))


def _refuse_newer(data: object) -> None:
    """Complain of a newer format's number, and not of the keys that are unknown here."""
    for key, (value, where) in check.entries(data, (), '{"pitch": 440}').items():
        if fold(key) == "format":
            check_format(value, where)


def changes_in(data: object) -> dict[str, Any]:
    """The fields that `data` names, with their values."""
    _refuse_newer(data)
    changes: dict[str, Any] = {}
    for key, (value, where) in check.fields(data, (), ["format", *_KEYS, "midi"], "").items():
        if key == "midi":
            changes |= _midi(value, where)
        elif key != "format":
            changes[key] = read_value(_KEYS[key], value, where)
    return changes


def to_mapping(preset: Preset) -> dict[str, Any]:
    """Every key of `preset`, ready for JSON. None stands for the organ's own choice."""
    data = {"format": FORMAT} | {key: plain(getattr(preset, key)) for key in _KEYS}
    return data | {"midi": {"channels": plain(preset.channels), "bind": plain(preset.bindings)}}


def check_format(value: object, where: Where = ("format",)) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not value >= FORMAT:
        raise check.wrong(value, where, f"Write format = {FORMAT}.")
    if value > FORMAT:
        raise check.wrong(
            value,
            where,
            f"That is newer than this Windchest, which reads format {FORMAT}. Upgrade Windchest.",
        )


def plain(value: Any) -> Any:
    """Ready for JSON."""
    if isinstance(value, float | str):  # By far the most, in an organ voiced pipe by pipe.
        return value
    if isinstance(value, Binding):
        return binding_data(value)
    if isinstance(value, Voicing) and not value.keys:
        value = value.whole  # As the first release gave it.
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {str(key): plain(member) for key, member in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def read_value(hint: Any, value: Any, where: Where) -> Any:
    """Check `value` against a field's or an argument's annotation."""
    kind, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    members, example = get_args(kind), next((n for n in notes if isinstance(n, str)), "")
    if value is None and NoneType in members:
        return None
    if kind is Any:
        return value
    if own := next(filter(callable, notes), None):
        return own(value, where)
    if NoneType in members:
        return read_value(members[0], value, where)
    if get_origin(kind) is Literal:
        return check.choice(value, where, members)
    if get_origin(kind) is tuple:
        return tuple(read_value(members[0], *item) for item in check.items(value, where, example))
    if get_origin(kind) is Mapping:
        table = check.entries(value, where, example)
        return {
            read_value(members[0], key, place): read_value(members[1], member, place)
            for key, (member, place) in table.items()
        }
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return _whole_record(kind, value, where, example)
    return {str: check.text, bool: check.flag}[kind](value, where)


def _whole_record(kind: type, value: object, where: Where, example: str) -> Any:
    given = read_record(kind, value, where, example)
    for own in dataclasses.fields(kind):
        is_needed = own.default is dataclasses.MISSING is own.default_factory
        if is_needed and own.name not in given:
            raise PresetError(f"{check.label(where).rstrip(',')} has no {own.name}.", where)
    return kind(**given)


def read_record(kind: type, value: object, where: Where, example: str) -> dict[str, Any]:
    """Those fields of the dataclass `kind` that the table `value` gives."""
    hints = _hints(kind)
    given = check.fields(value, where, hints, example)
    return {key: read_value(hints[key], *member) for key, member in given.items()}


def _refuse_misplaced(data: object, where: Where = ()) -> None:
    """Catch a top-level key below a [heading], which TOML puts into that heading's table."""
    members = enumerate(data) if isinstance(data, list) else ()
    for key, value in data.items() if isinstance(data, dict) else members:
        if where and _is_top_level(key, value):
            raise PresetError(
                f"{key} does not belong in {check.label(where).rstrip(',')}. "
                "Move it above the first [heading].",
                (*where, key),
            )
        if len(where) < 8:
            _refuse_misplaced(value, (*where, key))


def _is_top_level(key: str | int, value: object) -> bool:
    """Its value tells, as a piston or a stop may have any name."""
    if key not in _KEYS or key in ("swell", "crescendo", "solo"):  # An organ's parts are called so.
        return False
    try:
        read_value(_KEYS[str(key)], value, ())
    except PresetError:
        return False
    return True


def _midi(value: object, where: Where) -> dict[str, Any]:
    given = check.fields(value, where, ("channels", "split", "bind"), '{channels = {1 = "Great"}}')
    changes: dict[str, Any] = {}
    if "channels" in given:
        changes["channels"] = _channels(*given["channels"])
    for key, read in (("split", read_split), ("bind", read_bindings)):
        if key in given:
            changes["bindings"] = changes.get("bindings", ()) + read(*given[key], read_record)
    return changes


def _channels(value: object, where: Where) -> dict[int, str]:
    channels = {}
    for key, (division, place) in check.entries(value, where, '{1 = "Great"}').items():
        if key not in [str(channel) for channel in range(1, 17)]:
            raise PresetError(f'There is no MIDI channel "{key[:20]}". Give 1 to 16.', place)
        channels[int(key)] = check.name(division, place)
    return channels
