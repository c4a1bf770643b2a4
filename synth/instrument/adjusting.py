"""The settings that a console's own pistons and dials can move."""

import math
from typing import Any

from synth.console.midi.controls import Request
from synth.console.midi.roles import MANUALS
from synth.console.midi.routes import STEPS
from synth.instrument.room import ROOM_NAMES
from synth.organ.names import fold
from synth.organ.temperament_names import ORIGINAL, canonical_temperament
from synth.organ.temperaments import TEMPERAMENTS
from synth.preset.model import PARAMETERS, Preset

TEMPERAMENT_NAMES = (ORIGINAL, *TEMPERAMENTS)
CHOICES = {"temperament": TEMPERAMENT_NAMES, "reverb": ROOM_NAMES}
"""What each parameter that is a choice offers, files aside."""
CENTRE = 64


def adjustment(now: Preset, request: Request) -> dict[str, Any]:
    """Give the fields that a request changes; none if it is not about a setting."""
    action, target, position = request
    step = STEPS.get(fold(target))
    if action == "transpose":
        keys = now.transpose + step if step else int(target) if target else position - CENTRE
        return {"transpose": PARAMETERS["transpose"].nearest(keys)}
    if action == "gain":
        # The law of MIDI's volume controller: half way is 12 dB down.
        by_dial = round(40 * math.log10(max(position, 1) / 127), 1)
        gain_db = now.gain_db + step if step else int(target) if target else by_dial
        return {"gain_db": PARAMETERS["gain_db"].nearest(gain_db)}
    if action in ("auto_pedal", "fold_keys"):
        return {action: not getattr(now, action)}
    if action == "melody":
        return {"melody": None if now.melody else target or MANUALS[1]}
    if action == "split":
        return {"split_key": position or None}
    if action == "setting":
        row, (low, high) = PARAMETERS[target], PARAMETERS[target].travel
        steps = round((high - low) * position / 127 / row.step)
        return {target: row.nearest(low + steps * row.step)}
    if action == "temperament" and step:
        name = canonical_temperament(now.temperament)
        place = TEMPERAMENT_NAMES.index(name) if name in TEMPERAMENT_NAMES else -1
        return {"temperament": TEMPERAMENT_NAMES[(place + step) % len(TEMPERAMENT_NAMES)]}
    return {"temperament": canonical_temperament(target)} if action == "temperament" else {}
