"""The inner loop of the finest filters: floats, read between the rows of their table."""

from typing import Any

from llvmlite import ir
from numba import types

from synth.engine.constants import FINE_PHASE_BITS, FINE_TAPS, FRACTION_BITS, TAPS
from synth.engine.filters import wide
from synth.engine.filters.standard import LANES, add_in_fours
from synth.engine.filters.turns import (
    OUT,
    Values,
    Vector,
    load,
    loop,
    multiply_add,
    opaque,
    pick,
    spread,
)
from synth.engine.intrinsics import F32, I32, I64, INT, define

SPARE_BITS = FRACTION_BITS - FINE_PHASE_BITS


def _emit_finely(b: Any, out: Any, count: Any, left: Any, right: Any, *how: Any) -> None:
    table, taps, start, step = how
    kind, row_bytes = Vector(F32, TAPS), b.shl(taps, I64(2))

    def one_frame(position: Any, share: Any) -> Values:
        phase = b.lshr(b.trunc(position, I32), I32(SPARE_BITS))
        row = b.add(table, b.mul(b.zext(phase, I64), row_bytes))
        offset = b.shl(b.lshr(position, I64(FRACTION_BITS)), I64(2))

        def add_taps(tap_bytes: Any, sums: Values) -> Values:
            at = b.add(row, tap_bytes)
            this, following = load(b, at, kind, 64), load(b, b.add(at, row_bytes), kind, 64)
            weights = multiply_add(b, b.fsub(following, this), share, this)
            samples = [load(b, b.add(b.add(at, offset), tap_bytes), kind) for at in (left, right)]
            return [multiply_add(b, x, weights, own) for x, own in zip(samples, sums, strict=True)]

        sums = [ir.Constant(kind, [-0.0] * TAPS)] * 2  # Adding these costs nothing.
        for tap in range(0, FINE_TAPS, TAPS):
            sums = add_taps(I64(4 * tap), sums)
        sums = loop(b, I64(4 * FINE_TAPS), row_bytes, 4 * TAPS, sums, add_taps)
        halves = range(LANES), range(LANES, TAPS)
        return [b.fadd(*(pick(b, own, own, half) for half in halves)) for own in sums]

    def gather(frame: Any, frames: int) -> Values:
        first, words = opaque(b, b.add(start, b.mul(frame, step))), Vector(I32, 4)
        steps = b.mul(spread(b, [b.trunc(step, I32)], 4), ir.Constant(words, [0, 1, 2, 3]))
        spares = b.add(spread(b, [b.trunc(first, I32)], 4), steps)
        spares = b.and_(spares, ir.Constant(words, [(1 << SPARE_BITS) - 1] * 4))
        shares = b.sitofp(spares, Vector(F32, 4))
        shares = b.fmul(shares, ir.Constant(shares.type, [2.0**-SPARE_BITS] * 4))
        positions = [b.add(first, b.mul(step, I64(n))) for n in range(frames)]
        return [
            side
            for n, position in enumerate(positions)
            for side in one_frame(position, pick(b, shares, shares, [n] * TAPS))
        ]

    # Staggered, it needs more than sixteen registers.
    add_in_fours(b, out, count, gather, staggers=wide.is_available())


add_finely = define(types.void, (OUT, *[INT] * 7), _emit_finely)
"""`(out, count, left, right, table, taps, position, step)`."""
