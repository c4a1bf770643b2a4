"""The shares of left and right that an outlet gives to the channels that its device lacks.

They follow the engine's routing, and cross over as it does, so a change needs no reopening.
"""

from synth.engine.access import Record, compiled, f32, inlined
from synth.engine.constants import LIMITER_FRAMES, MOST_CHANNELS, SPAN, UNUSED
from synth.engine.intrinsics import floats
from synth.engine.mixing.loudspeakers import routing_at


@compiled
def follow_sides(engine: Record, outlet: Record) -> None:
    sides = routing_at(engine.routing, 0).sides
    for n in range(2 * MOST_CHANNELS):
        if outlet.routed_at != engine.routed_at:
            outlet.old_sides[n] = outlet.sides[n]
        outlet.sides[n] = sides[n]
    outlet.routed_at = engine.routed_at


@inlined
def share_at(engine: Record, outlet: Record, side: int, frame: int) -> float:
    """The share of one side of one channel, at this frame of the tape."""
    old, new = outlet.old_sides[side], outlet.sides[side]
    age = frame - LIMITER_FRAMES - outlet.routed_at
    if new == UNUSED:  # It is falling silent.
        return max(old, f32(0))
    if old == UNUSED or age >= SPAN:
        return new
    risen = floats(engine.rising, max(age, 0))[0]
    if old and new:  # A subwoofer's share undoes its level, which crosses over in a straight line.
        return f32(1) / ((f32(1) - risen) / old + risen / new)
    return old + (new - old) * risen
