"""The settings of the wind, swell boxes, tremulants and tails, as the engine's commands."""

from collections.abc import Collection

from synth.engine.engine import Engine
from synth.engine.records import Order
from synth.organ.model import Organ
from synth.preset.model import Preset


def regulate(
    engine: Engine, organ: Organ, preset: Preset, fields: Collection[str], frame: int, *, raw: bool
) -> None:
    """Send the engine those of these settings that are among `fields`."""
    if "wind" in fields and not raw:
        engine.send(frame, Order.WIND, a=organ.wind if preset.wind is None else preset.wind)
    if "swell_darkening_db" in fields or "swell_inertia_s" in fields:
        for index, box in enumerate(organ.enclosures):
            treble = box.closed_treble * 10 ** (-preset.swell_darkening_db / 20)
            engine.send(frame, Order.SHUTTERS, index, treble, preset.swell_inertia_s)
    if "tremulant_cents" in fields:
        for index, tremulant in enumerate(organ.tremulants):
            engine.send(frame, Order.VIBRATO, index, tremulant.depth_cents + preset.tremulant_cents)
    if "tail_limit_s" in fields:
        engine.send(frame, Order.TAILS, a=preset.tail_limit_s or 0)
