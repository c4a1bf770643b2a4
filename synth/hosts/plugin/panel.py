"""What the host's parameters are on one organ: their titles, and where they stand."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from synth.console.console import Console
from synth.console.stoplist import Stoplist
from synth.hosts.plugin import parameters as p
from synth.hosts.plugin.channels import separate_outputs
from synth.instrument.choosing import choose_organ
from synth.instrument.outputs import label
from synth.preset.model import Preset

MOST_TITLE_BYTES = 200
Slots = Mapping[str, Sequence[str]]
"""The names of the boxes, knobs and pistons, in the order of their parameters."""
_RANGES = {"boxes": p.BOXES, "knobs": p.KNOBS, "pistons": p.PISTONS}


def _knobs(stoplist: Stoplist) -> dict[str, int]:
    return {stoplist.labels[n]: n for n, knob in enumerate(stoplist.knobs) if not knob.hidden}


def _placed(earlier: Sequence[str], names: Iterable[str], room: int) -> tuple[str, ...]:
    """A name keeps its place for good, so a project's automation outlasts a change to the set."""
    return tuple(dict.fromkeys([*earlier, *names]))[:room]


def _one_line(title: str) -> str:
    tidy = re.sub(r"[\x00-\x20]+", " ", title).encode(errors="replace")
    return tidy[:MOST_TITLE_BYTES].decode(errors="ignore")


class Panel:
    """For whoever may move the console."""

    def __init__(self, console: Console, earlier: Slots) -> None:
        self._console, stoplist = console, console.stoplist
        self.separate_outputs = {
            label(stoplist, name): to for name, to in separate_outputs(console.organ).items()
        }
        self.slots: Slots = earlier
        self._pistons_seen: object = None
        self.refresh()

    def refresh(self) -> None:
        """Give a parameter to any piston that the player has made since."""
        stoplist, pistons = self._console.stoplist, self._console.registration.pistons
        if pistons is self._pistons_seen:
            return
        self._pistons_seen = pistons
        boxes = {name: n for n, name in enumerate(stoplist.box_names)}
        knobs = _knobs(stoplist)
        spare = (stoplist.labels[n] for n in stoplist.spare)
        # A set's own knobs come before the couplers that it lacks, if there is not room for all.
        names = {"boxes": boxes, "knobs": [*knobs, *spare], "pistons": pistons}
        self.slots = {
            kind: _placed(self.slots.get(kind, ()), names[kind], len(numbers))
            for kind, numbers in _RANGES.items()
        }
        named = {k: dict(zip(_RANGES[k], own, strict=False)) for k, own in self.slots.items()}
        self.left_out = len(boxes.keys() - self.slots["boxes"]) + sum(
            n not in stoplist.spare for own, n in knobs.items() if own not in self.slots["knobs"]
        )
        """How many of the set's boxes and knobs have no parameter."""
        self._boxes = {n: boxes[own] for n, own in named["boxes"].items() if own in boxes}
        found = {n: stoplist.matches(own) for n, own in named["knobs"].items()}
        self._knobs = {n: own[0] for n, own in found.items() if own}
        self._pistons = named["pistons"]

    def titles(self) -> list[str]:
        stoplist, titles = self._console.stoplist, [row.title for row in p.ROWS]
        for number, box in self._boxes.items():
            titles[number] = f"Box: {stoplist.box_names[box]}"
        for number, index in self._knobs.items():
            knob = stoplist.knobs[index]
            is_alone = knob.division is None or knob.kind == "coupler"
            home = "" if is_alone else f"{stoplist.organ.divisions[knob.division or 0].name}: "
            titles[number] = home + knob.name if home else stoplist.labels[index]
        for number, name in self._pistons.items():
            titles[number] = f"Piston {name}"
        return list(map(_one_line, titles))

    def unused_knobs(self) -> range:
        return p.KNOBS[len(self.slots["knobs"]) :]

    def steps(self, settings: Preset) -> dict[int, int]:
        """Give the step of each parameter that has a state on this organ."""
        return self.console_steps() | self.setting_steps(settings)

    def console_steps(self) -> dict[int, int]:
        console, is_drawn = self._console, self._console.registration.is_drawn
        steps = {number: int(is_drawn(knob)) for number, knob in self._knobs.items()}
        steps |= {number: console.swell[box] for number, box in self._boxes.items()}
        return steps | {p.CRESCENDO: console.registration.crescendo}

    def setting_steps(self, settings: Preset) -> dict[int, int]:
        steps = {n: p.setting_step(n, getattr(settings, name)) for n, name in p.SETTINGS.items()}
        is_separate = self.separate_outputs.items() <= settings.outputs.items()
        return steps | {p.SEPARATE_OUTPUTS: int(is_separate)}

    def setting_at(self, number: int, step: int) -> dict[str, Any]:
        """Give the change to a preset that a parameter asks for, if it is a setting."""
        if number == p.SEPARATE_OUTPUTS:
            return {"outputs": self.separate_outputs if step else {}}
        return p.setting_at(number, step) if number in p.SETTINGS else {}

    def would_move(self, number: int, step: int) -> bool:
        """Tell whether a knob, a box or the crescendo stands elsewhere."""
        console = self._console
        if number in self._knobs:
            return console.registration.is_drawn(self._knobs[number]) != bool(step)
        if number in self._boxes:
            return console.swell[self._boxes[number]] != step
        return number == p.CRESCENDO and console.registration.crescendo != step

    def move(self, number: int, step: int) -> None:
        """Move a knob or a shoe, or press a piston."""
        console, registration = self._console, self._console.registration
        if number in self._knobs:
            registration.draw({self._knobs[number]: bool(step)})
        elif number in self._boxes:
            console.move_swell([self._boxes[number]], step)
        elif number in self._pistons:
            registration.press(registration.find_piston(self._pistons[number]))
        elif number == p.CRESCENDO:
            registration.set_crescendo(step)
        elif number == p.CANCEL:
            registration.cancel()
        elif number in (p.NEXT, p.PREVIOUS):
            registration.step(1 if number == p.NEXT else -1)


def first_panel() -> tuple[list[int], list[str]]:
    """Give the steps and titles of a new instance, which has the built-in organ."""
    console = Console(Stoplist(choose_organ(None)), noises=False)
    console.registration.draw_only(console.registration.usual())
    panel = Panel(console, {})
    steps = panel.steps(Preset())
    return [steps.get(number, 0) for number in range(p.COUNT)], panel.titles()


def first_table() -> str:
    """Spell the parameters for the shim, which must know them before any organ has started."""
    return "".join(map(p.Row.line, p.ROWS, *first_panel()))
