"""A region's vibrato and tremolo, as tremulants."""

from typing import NamedTuple

from synth.organ.model import Tremulant
from synth.sets.sfz.controllers import Controllers
from synth.sets.sfz.opcodes import Region

RATES_HZ = 0.5, 20.0
MAX_CENTS = 100.0


class Shaking(NamedTuple):
    name: str
    is_drawn: bool
    tremulant: Tremulant
    """With no control as yet."""


def shakings(region: Region, controllers: Controllers) -> tuple[Shaking, ...]:
    """One whose controller rests at nothing is retired at first, and then has half its depth."""
    found = []
    for kind, name in (("pitchlfo", "Vibrato"), ("amplfo", "Tremolo")):
        at_rest = controllers.value(region, f"{kind}_depth")
        depth = abs(at_rest or sum(region.by_controller(f"{kind}_depth_cc").values()) / 2)
        if depth and (hz := controllers.value(region, f"{kind}_freq")) > 0:
            swing = 10 ** (min(depth, 20) / 10) if kind == "amplfo" else 1
            tremulant = Tremulant(
                0,
                rate_hz=min(max(hz, RATES_HZ[0]), RATES_HZ[1]),
                depth=(swing - 1) / (swing + 1),
                depth_cents=min(depth, MAX_CENTS) if kind == "pitchlfo" else 0,
            )
            found.append(Shaking(name, bool(at_rest), tremulant))
    return tuple(found)
