"""A look-ahead limiter, with one gain for all channels. Below its ceiling it only delays them."""

import math

from synth.engine.access import Record, compiled, f32, inlined
from synth.engine.constants import (
    LIMITER_CEILING,
    LIMITER_FRAMES,
    LIMITER_HOLD_S,
    LIMITER_RECOVERY_S,
)
from synth.engine.intrinsics import floats, record_at
from synth.engine.records import LIMITER

_limiter_at = record_at(LIMITER)


@inlined
def _limit(limiter: Record, rate: float, address: int, channels: int, count: int) -> None:
    gain, hold, total, place = limiter.gain, limiter.hold, limiter.total, limiter.place
    recovery = 1 / (LIMITER_RECOVERY_S * rate)
    for n in range(count):
        frame, highest = floats(address, channels * n), f32(0)
        for channel in range(channels):
            highest = max(highest, abs(frame[channel]))
        peak = highest * gain
        # A peak just under the ceiling holds the gain too, until it has left the delay.
        if peak > 0.97 * LIMITER_CEILING:
            gain *= min(LIMITER_CEILING / peak, 1.0)
            hold = int(LIMITER_HOLD_S * rate)
        elif hold > 0:
            hold -= 1
        elif gain < 1:
            gain = min(gain * (1 + recovery * min(8 * (1.02 - gain), 1.0)), 1.0)

        # The cut is averaged over the delay, so it is complete just as its peak comes out.
        # Whole numbers keep the running total exact.
        cut = math.ceil((1 - gain) * 2**30)
        share = 1 - total / (LIMITER_FRAMES * 2**30)
        total += cut - limiter.cuts[place]
        limiter.cuts[place] = cut
        for channel in range(channels):
            at = channel * LIMITER_FRAMES + place
            frame[channel], limiter.delays[at] = limiter.delays[at] * share, frame[channel]
        place = (place + 1) & (LIMITER_FRAMES - 1)
    limiter.gain, limiter.hold, limiter.total, limiter.place = gain, hold, total, place


@compiled
def limit(limiter: Record, rate: float, address: int, channels: int, count: int) -> None:
    if channels == 2:  # So that the compiler unrolls it for stereo.
        _limit(limiter, rate, address, 2, count)
    else:
        _limit(limiter, rate, address, channels, count)


def limit_block(limiter: int, address: int, rate: int, channels: int, count: int) -> None:
    """The entry point for a limiter that belongs to no engine."""
    limit(_limiter_at(limiter, 0), float(rate), address, channels, count)
