"""The state of every control, from the state of those that can be set."""

from collections.abc import Sequence

from synth.organ.model import Logic, Organ


def evaluate(logic: Logic, on: int, count: int) -> bool:
    """The output of a computed control when `on` of its `count` inputs are on."""
    match logic:
        case "and":
            return on == count
        case "nand":
            return on != count
        case "or":
            return on > 0
        case "xor":
            return on % 2 == 1
    return on == 0


def resolve(organ: Organ, inputs: Sequence[bool]) -> list[bool]:
    """Every control's state. `inputs` has an entry for each; those of computed ones are ignored."""
    states: list[bool] = []
    for control, given in zip(organ.controls, inputs, strict=True):
        if control.logic == "input":
            states.append(bool(given))
        else:
            on = sum(states[index] for index in control.inputs)
            states.append(evaluate(control.logic, on, len(control.inputs)))
    return states
