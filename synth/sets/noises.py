"""Telling a set's mechanical noises from its music, and from each other."""

import re
from dataclasses import replace

from synth.organ.logic import inputs_behind, musical_controls, resolve
from synth.organ.model import Effect, Noise, Organ
from synth.organ.stopnames import names_a_noise

_BLOWER = re.compile(
    r"blow|motor|moteur|gebl[aä]|souffl|ventilat|\bwind\b|ambien|room|dmuchaw|fl[aä]kt|mantic",
    re.IGNORECASE,
)
_DRAWSTOP = re.compile(r"trem|\bstop\b.*noise|regist", re.IGNORECASE)


def with_noises_sorted(organ: Organ) -> Organ:
    """Give each effect its kind, by what switches it on."""
    musical = inputs_behind(organ, musical_controls(replace(organ, effects=())))
    at_rest = resolve(organ, [control.default for control in organ.controls])

    def kind(effect: Effect) -> Noise | None:
        name, inputs = organ.controls[effect.control].name, inputs_behind(organ, [effect.control])
        drawstops = {index for index in inputs if organ.controls[index].cancel_to is False}
        if _BLOWER.search(name) and not _DRAWSTOP.search(name) and not _is_knock(organ, effect):
            return "Blower noise"
        if (drawstops and drawstops <= musical) or (_is_knock(organ, effect) and inputs <= musical):
            return "Stop noise"
        if at_rest[effect.control]:
            return "Blower noise"
        return "Stop noise" if names_a_noise(name) else None

    return replace(organ, effects=tuple(replace(e, noise=kind(e)) for e in organ.effects))


def _is_knock(organ: Organ, effect: Effect) -> bool:
    return organ.pipes[effect.pipe].sound.percussive
