"""Knobs that a set shows drawn while their control is off, as "Unison" is for a unison off."""

from collections.abc import Sequence
from dataclasses import replace

from synth.organ.knobs import Knob
from synth.organ.model import Control, Organ
from synth.organ.names import fold


def with_inverted_knobs(organ: Organ, knobs: Sequence[Knob]) -> tuple[Organ, tuple[Knob, ...]]:
    """Turn those knobs round, and give each a control that is on while it is drawn.

    A speaking stop is left alone, since every preset counts on hearing one that it draws.
    """
    controls, turned = list(organ.controls), list(knobs)
    taken = {(knob.division, fold(knob.name)) for knob in knobs}
    for index, knob in enumerate(knobs):
        own = controls[knob.control]
        if own.inverted and knob.kind != "stop" and knob.draws == {knob.control: True}:
            if fold(own.name) and (knob.division, fold(own.name)) not in taken:
                # It had the name of what its switch works, which says the opposite.
                taken.add((knob.division, fold(own.name)))
                knob = replace(knob, name=own.name, aliases=(*knob.aliases, knob.name))
            turned[index] = replace(
                knob, control=len(controls), draws=knob.retires, retires=knob.draws, inverted=True
            )
            controls.append(Control(own.name, own.division, "not", (knob.control,)))
    return replace(organ, controls=tuple(controls)), tuple(turned)
