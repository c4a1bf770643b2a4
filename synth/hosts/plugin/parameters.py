"""The parameters that a host sees. Each has a number and some steps, and projects store both.

So neither may ever change: a new parameter takes a spare number, and a longer list of choices is
a new parameter. What a stop's number means on one organ is in panel.py.
"""

from dataclasses import dataclass
from typing import Any

from synth.instrument.adjusting import CHOICES
from synth.organ.names import fold
from synth.organ.temperament_names import canonical_temperament
from synth.preset.model import DEFAULTS, PARAMETERS

CAN_AUTOMATE, IS_READ_ONLY, IS_LIST = 1, 2, 8
CONSOLE, STATUS, SEPARATE_OUTPUTS, CRESCENDO, CANCEL, NEXT, PREVIOUS = range(7)
SETTINGS = dict(
    enumerate(
        (
            *("gain_db", "reverb", "reverb_wet_db", "reverb_decay_s", "tail_limit_s"),
            *("temperament", "pitch", "transpose", "wind", "tremulant_rate_hz", "tremulant_depth"),
            *("tremulant_cents", "swell_darkening_db", "swell_inertia_s", "auto_pedal"),
            "fold_keys",
        ),
        7,
    )
)
BOXES, KNOBS, PISTONS = range(32, 48), range(48, 368), range(368, 464)
COUNT = PISTONS.stop
TRIGGERS = frozenset((CANCEL, NEXT, PREVIOUS, *PISTONS))
"""They act when they are switched on, and must be switched off before they act again."""
FINEST_STRIDE = 0.1
FROM_A_FILE = "From a file"


@dataclass(frozen=True)
class Row:
    """The first steps have labels, and the others stand for `low`, `low + stride` and so on."""

    title: str
    last: int = 1
    labels: tuple[str, ...] = ("Off", "On")
    flags: int = CAN_AUTOMATE
    unit: str = ""
    low: float = 0
    stride: float = 1

    def line(self, step: int, title: str) -> str:
        """Spell it for shim/bundle.c, with the step and title that an instance begins with."""
        numbers = self.last, step, self.flags, round(100 * self.low), round(100 * self.stride)
        labels = "".join(f"{label}|" for label in self.labels)
        return "\t".join([*map(str, numbers), self.unit, labels, title]) + "\n"


def _choices(name: str) -> tuple[str | None, ...]:
    return (None,) * (DEFAULTS[name] is None) + tuple(CHOICES[name])


def _setting_row(name: str) -> Row:
    own = PARAMETERS[name]
    unset = "Off" if own.when_on else "The organ's own"
    if own.type == "switch":
        return Row(own.label)
    if own.type == "choice":
        labels = (*(choice or unset for choice in _choices(name)), FROM_A_FILE)
        return Row(own.label, len(labels) - 1, labels, CAN_AUTOMATE | IS_LIST)
    stride = 1 if own.type == "whole" else min(own.step, FINEST_STRIDE)
    labels = (unset,) * (DEFAULTS[name] is None)
    last = len(labels) + round((own.high - own.low) / stride)
    return Row(own.label, last, labels, CAN_AUTOMATE, own.unit, own.low, stride)


def _row(number: int) -> Row:
    if number in SETTINGS:
        return _setting_row(SETTINGS[number])
    if number in BOXES:
        return Row(f"(Box {number - BOXES.start + 1})", 127, ())
    if number in KNOBS:
        return Row(f"(Stop {number - KNOBS.start + 1})")
    if number in PISTONS:
        return Row(f"(Piston slot {number - PISTONS.start + 1})")
    return {
        CONSOLE: Row("Open console", flags=0),
        STATUS: Row("Status", 1000, (), IS_READ_ONLY),
        SEPARATE_OUTPUTS: Row("Separate outputs"),
        CRESCENDO: Row("Crescendo", 127, ()),
        CANCEL: Row("Cancel"),
        NEXT: Row("Next piston"),
        PREVIOUS: Row("Previous piston"),
    }.get(number, Row(f"(Spare {number})"))


ROWS = tuple(map(_row, range(COUNT)))


def setting_step(number: int, value: Any) -> int:
    """Give the step that is nearest to a setting's value."""
    name, row = SETTINGS[number], ROWS[number]
    kind = PARAMETERS[name].type
    if kind == "choice" and value is not None:
        own = fold(canonical_temperament(value) if name == "temperament" else value)
        steps = (n for n, choice in enumerate(_choices(name)) if choice and fold(choice) == own)
        return next(steps, row.last)
    if value is None or kind == "switch":
        return int(bool(value))
    return len(row.labels) + round((value - row.low) / row.stride)


def setting_at(number: int, step: int) -> dict[str, Any]:
    """Give a setting as a preset has it; nothing for a file, which only the console can choose."""
    name, row = SETTINGS[number], ROWS[number]
    own = PARAMETERS[name]
    if own.type == "switch":
        return {name: bool(step)}
    if own.type == "choice":
        return {name: _choices(name)[step]} if step < row.last else {}
    place = step - len(row.labels)
    return {name: None if place < 0 else own.nearest(row.low + place * row.stride)}
