"""How far a region is faded in and out, over the keys, the velocities or a controller."""

from math import sqrt

from synth.sets.sfz.opcodes import Region


def crossfade(region: Region, over: str, value: float) -> float:
    """The gain at `value` of `over`, which is "key", "vel" or a controller such as "cc1"."""
    low, high = region.get(f"xfin_lo{over}", 0), region.get(f"xfin_hi{over}", 0)
    share = _risen(value, low, high)
    low, high = region.get(f"xfout_lo{over}", 127), region.get(f"xfout_hi{over}", 127)
    share *= _risen(-value, -high, -low)
    curve = region.get(f"xf_{over.rstrip('0123456789')}curve", "power")
    return sqrt(share) if curve == "power" else share


def _risen(value: float, low: float, high: float) -> float:
    if value < low:
        return 0.0
    return 1.0 if value >= high else (value - low) / (high - low)
