"""The typed lines that change only the sound, as commands. The terminal and cues share them."""

from typing import Any, NamedTuple

from synth.console.stoplist import Stoplist
from synth.errors import WindchestError
from synth.files.text import decimal
from synth.preset.model import PARAMETERS
from synth.preset.parameters import OFF, Parameter

SETTINGS = {"gain": "gain_db", "split": "split_key"} | {name: name for name in PARAMETERS}


class Order(NamedTuple):
    """A command of the table, and its fields."""

    name: str
    fields: dict[str, Any]


def number(text: str) -> float:
    try:
        value = decimal(text)
    except ValueError:
        raise WindchestError(f'"{text[:40]}" is not a number.') from None
    return int(value) if value.is_integer() else value


def _value(row: Parameter, text: str) -> object:
    """Read what was typed for a setting. The table's row checks it afterwards."""
    if row.type in ("number", "whole") or (row.type == "key" and text.isdecimal()):
        return number(text)
    if row.type == "switch":
        if text.lower() not in ("", "on", OFF):
            raise WindchestError(f"{row.label}: type on or off.")
        return text.lower() != OFF
    return text


def _full_names(stoplist: Stoplist, name: str) -> list[str]:
    """Besides a full name, take a knob's number, or a part that only one stop has."""
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(stoplist.knobs):
        return [stoplist.labels[int(name) - 1]]
    names = stoplist.spelled_out(name)
    stoplist.drawables(names[0])
    return names


def orders_in(line: str, stoplist: Stoplist) -> list[Order]:
    """Translate a line. One that begins with no command's word is a list of stops."""
    word, _, rest = line.partition(" ")
    word, rest = word.lower(), rest.strip()
    match "" if stoplist.matches(line) else word:  # "Swell to Great" is no command.
        case "only":
            names = [own for name in stoplist.split(rest) for own in _full_names(stoplist, name)]
            return [Order("only", {"names": names})]
        case "piston":
            return [Order("piston", {"name": rest, "store": False})]
        case "next" | "previous" | "cancel":
            return [Order(word, {})]
        case "swell" | "crescendo" if word == "crescendo" or rest.isdecimal():
            return [Order(word, {"position": number(rest)})]
        case known if known in SETTINGS:
            return [Order("settings", {SETTINGS[word]: _value(PARAMETERS[SETTINGS[word]], rest)})]
    return [
        Order("stop", {"name": name, "drawn": {"+": True, "-": False}.get(own[0])})
        for own in stoplist.split(line)
        for name in _full_names(stoplist, own.lstrip("+- "))
    ]
