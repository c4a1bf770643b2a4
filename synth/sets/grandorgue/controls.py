"""Switches, and the drawstop keys that they share with stops, couplers and tremulants."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from synth.organ.model import Control, Logic
from synth.sets.grandorgue.definition import Section
from synth.sets.grandorgue.manuals import Manual

_FUNCTIONS: dict[str, Logic] = {
    "Input": "input",
    "And": "and",
    "Or": "or",
    "Xor": "xor",
    "Nand": "nand",
    "Nor": "nor",
    "Not": "not",
}


class Controls:
    """An organ's controls as they are read, each after those that it is computed from."""

    def __init__(self, organ: Section) -> None:
        self.all: list[Control] = []
        self.of_section: dict[Section, int] = {}
        self._stores_computed = organ.boolean("CombinationsStoreNonDisplayedDrawstops", False)
        sections = list(organ.counted("NumberOfSwitches", "Switch"))
        self.switches = [0] * len(sections)
        for position in self._in_order_of_need(sections):
            self.switches[position] = self.add(sections[position])

    def add(
        self,
        section: Section,
        division: int | None = None,
        *,
        in_generals: bool = True,
        in_divisionals: bool = True,
    ) -> int:
        """Read a section's drawstop keys, and return the index of its control."""
        logic = section.choice("Function", _FUNCTIONS, "input")
        is_stored = logic == "input" or self._stores_computed
        cancel_to = section.optional("GCState", 1) if section.get("GCState") else 0
        self.all.append(
            Control(
                section.get("Name") or section.name,
                division,
                logic,
                inputs=tuple(self.switches[position] for position in self._inputs(section)),
                default=logic == "input" and section.boolean("DefaultToEngaged", False),
                cancel_to=None if cancel_to is None else bool(cancel_to),
                in_generals=section.boolean("StoreInGeneral", is_stored and in_generals),
                in_divisionals=section.boolean("StoreInDivisional", is_stored and in_divisionals),
                # A key for display never refuses a set.
                inverted=section.get("DisplayInInvertedState").lower() in ("y", "yes"),
            )
        )
        self.of_section[section] = len(self.all) - 1
        return len(self.all) - 1

    def assign(self, manuals: list[Manual], kind: str, count_key: str, known: list[int]) -> None:
        """Read each manual's list of switches or tremulants. One in a single list belongs there."""
        owners: dict[int, set[int]] = {}
        for manual in manuals:
            keys = manual.section.keys(kind, count_key)
            listed = [known[manual.section.integer(key, 1, len(known)) - 1] for key in keys]
            manual.controls[kind] = listed
            for control in listed:
                owners.setdefault(control, set()).add(manual.index)
        for control, divisions in owners.items():
            if len(divisions) == 1:
                self.all[control] = replace(self.all[control], division=divisions.pop())

    def _inputs(self, section: Section) -> dict[int, str]:
        """The positions of the switches that feed a section, and the key that names each."""
        logic = section.choice("Function", _FUNCTIONS, "input")
        if logic == "input":
            return {}
        keys = ["Switch001"] if logic == "not" else section.required_keys("Switch", "SwitchCount")
        if not keys:
            raise section.error("SwitchCount", "a Function needs switches. List at least one.")
        return {section.integer(key, 1, len(self.switches)) - 1: key for key in keys}

    def _in_order_of_need(self, sections: list[Section]) -> list[int]:
        inputs = {position: self._inputs(section) for position, section in enumerate(sections)}
        if all(source < position for position in inputs for source in inputs[position]):
            return list(inputs)
        try:
            return list(TopologicalSorter(inputs).static_order())
        except CycleError as error:
            cycle = error.args[1]
            names = " → ".join(sections[position].name for position in cycle[:12])
            raise sections[cycle[1]].error(
                inputs[cycle[1]][cycle[0]],
                f"switches feed each other in a cycle ({names}). Break the cycle.",
            ) from None
