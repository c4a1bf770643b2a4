"""A YAML file of combinations, which players keep one to a piece.

A combination lists what is drawn, each by its number in the definition and by its name.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from synth.errors import WindchestError
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.sets.grandorgue.definition import quoted
from synth.sets.grandorgue.saved.combinations import Combination, CombinationReader
from synth.sets.grandorgue.saved.file import check_format, same_name
from synth.sets.grandorgue.saved.yaml_text import read_yaml

SEQUENCER = "sequencer"
MAX_NAME = 72
MAX_LABEL = 120

_KINDS = {
    "stops": "stop",
    "couplers": "coupler",
    "tremulants": "tremulant",
    "switches": "switch",
    "divisionalcouplers": "divisionalcoupler",
}
_NUMBER = re.compile(r"0*([0-9]{1,3})")
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LISTED = re.compile(r"((?:manual\d{3}/)?[a-z]+)(\d{3})")


@dataclass
class Piece:
    lists: dict[str, list[tuple[str, Combination]]] = field(default_factory=dict)
    """By name, each with the labels of its steps."""
    others: list[str] = field(default_factory=list)
    """What else is in it, and is not read."""
    doubts: list[str] = field(default_factory=list)


def read_piece(data: bytes, name: str, organ: Organ) -> Piece:
    check_format(organ)
    document = read_yaml(data, name)
    _check_fit(_mapping(_mapping(document).get("info")), name, organ)
    title, reader, piece = _plain(PurePath(name).stem, MAX_NAME), _Reader(organ, name), Piece()
    parts = {key.lower(): own for key, own in document.items() if fold(key) != "info" and own}
    for key, entries in sorted(parts.items(), key=lambda part: part[0] != SEQUENCER):
        steps = list(reader.steps(entries, in_order=key == SEQUENCER))
        if steps:
            own = f"{title} ({_plain(key, 20)})" if piece.lists else title
            piece.lists[own or "GrandOrgue"] = steps
        else:
            piece.others.append(f'The part "{_plain(key, 40)}" of {title}: it has no generals')
    if renamed := list(reader.renamed):
        piece.doubts.append(
            f"{title} has names that this organ lacks, so these went by their numbers: "
            f"{', '.join(renamed[:12])}. Try its steps."
        )
    if silent := reader.silent:
        piece.doubts.append(
            f"These steps of {title} draw nothing, as this organ's stops follow its switches "
            f"and the steps list no switch: {', '.join(silent[:12])}. Draw and store them again."
        )
    return piece


def _mapping(node: Any) -> dict[str, Any]:
    """With folded keys. Anything else counts as empty."""
    return {fold(key): own for key, own in node.items()} if isinstance(node, dict) else {}


def _plain(node: Any, most: int) -> str:
    text = node[: 4 * most] if isinstance(node, str) else ""
    return " ".join(_NOT_TEXT.sub(" ", text).split())[:most].rstrip()


def _check_fit(info: dict[str, Any], name: str, organ: Organ) -> None:
    kind, theirs = (_plain(info.get(key), 200) for key in ("contenttype", "organname"))
    if not (kind or theirs) or (kind and "combination" not in kind.lower()):
        raise WindchestError(
            f"{name}: this is not a file of GrandOrgue's combinations. "
            "Make one with Export Combinations in its File menu."
        )
    if theirs and not same_name(theirs, organ.name):
        raise WindchestError(
            f"{name}: it is for the organ {quoted(theirs)}, not {quoted(organ.name)}. "
            "Import it into that set."
        )


class _Reader:
    def __init__(self, organ: Organ, name: str) -> None:
        self._organ, self._name, self._by_number = organ, name, CombinationReader(organ)
        self._names: dict[str, dict[int, str]] = defaultdict(dict)
        """Of each list, such as "manual001/stop", by position."""
        for key, part in organ.sections.items():
            if part.control is not None and (listed := _LISTED.fullmatch(key)):
                self._names[listed[1]][int(listed[2])] = fold(organ.controls[part.control].name)
        self.renamed: dict[str, None] = {}
        self.silent: list[str] = []
        """The labels of steps that list only what cannot be drawn directly."""

    def steps(self, entries: Any, *, in_order: bool) -> Iterator[tuple[str, Combination]]:
        """The sequencer goes by its numbers, and other generals as the file has them."""
        found = list(entries.items()) if isinstance(entries, dict) else []
        if in_order:
            found.sort(key=lambda entry: self._number(entry[0], "step"))
        for key, node in found:
            step = _mapping(node)
            is_general = not step.keys().isdisjoint({"manuals", "tremulants", "switches"})
            if is_general or (in_order and isinstance(node, dict)):
                label = _plain(step.get("name"), MAX_LABEL) or _plain(key, MAX_LABEL)
                combination = self._combination(step)
                is_idle = not (any(combination.sets.values()) or combination.couplers)
                if is_idle and not combination.strays and any(self._entries(step)):
                    self.silent.append(label)
                yield label, combination

    def _number(self, key: str, what: str) -> int:
        if number := _NUMBER.fullmatch(key):
            return int(number[1])
        raise WindchestError(
            f"{self._name}: {quoted(_plain(key, 40))} stands where the number of a {what} "
            "should. Check how that line is indented."
        )

    def _combination(self, step: dict[str, Any]) -> Combination:
        """What it does not list is retired. With a scope, that holds only within the scope."""
        controls, found = self._organ.controls, self._by_number.of(self._entries(step))
        if scope := _mapping(step.get("scope")):
            within = list(self._by_number.of(self._entries(scope)).sets)
        else:
            within = [n for n, c in enumerate(controls) if c.logic == "input" and c.in_generals]
        found.sets = dict.fromkeys(within, False) | found.sets
        return found

    def _entries(self, step: dict[str, Any]) -> Iterator[tuple[str, int | None, int]]:
        manuals = _mapping(step.get("manuals")).items()
        owners = [(self._number(key, "manual"), _mapping(own)) for key, own in manuals]
        for manual, lists in ((None, step), *owners):
            for plural, kind in _KINDS.items():
                listed = kind if manual is None else f"manual{manual:03}/{kind}"
                for key, name in _mapping(lists.get(plural)).items():
                    number = self._number(key, kind)
                    yield kind, manual, self._position(listed, number, _plain(name, 200))

    def _position(self, listed: str, number: int, name: str) -> int:
        """The name wins, as another edition of the set may number its stops otherwise."""
        names, folded = self._names[listed], fold(name)
        if not name or names.get(number) == folded:
            return number
        if namesakes := [position for position, own in names.items() if own == folded]:
            return namesakes[0]
        if number in names:
            self.renamed[name] = None
        return number
