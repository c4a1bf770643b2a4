"""The inner loop of the finest filters: 32 taps at a time, of 22 bits, still on 16-bit words.

Each tap is a coarse part, as in the standard filter, and a fine part that is read between the rows
of the table. The outer half of a filter's taps are so small that they have only the fine part.
"""

from typing import Any

from llvmlite import ir
from numba import types

from synth.engine import compiling
from synth.engine.constants import FINE_PHASE_BITS, FINE_ROW_WORDS, FRACTION_BITS, TAPS
from synth.engine.filters.standard import (
    WORDS,
    add_in_fours,
    add_small,
    bytes_at,
    products,
    words_at,
)
from synth.engine.filters.turns import (
    OUT,
    ROW_BYTES,
    Channel,
    Values,
    Vector,
    fetch_ahead,
    for_each_kind,
    load,
    opaque,
    pick,
    spread,
)
from synth.engine.intrinsics import I16, I32, I64, INT, call_named, define

PAIRS = Vector(I32, TAPS // 2)


def _scaled(b: Any, words: Any, shares: Any) -> Any:
    """Multiply by fractions of 2¹⁵, and round. LLVM does not find the instruction by itself."""
    if compiling.target.has_avx2:
        return call_named(b, "llvm.x86.avx2.pmul.hr.sw", WORDS, words, shares)
    if compiling.target.is_arm:
        name, kind = "llvm.aarch64.neon.sqrdmulh.v8i16", Vector(I16, TAPS // 2)
        halves = [
            call_named(b, name, kind, pick(b, words, words, half), pick(b, shares, shares, half))
            for half in (range(TAPS // 2), range(TAPS // 2, TAPS))
        ]
        return pick(b, halves[0], halves[1], range(TAPS))
    longer = Vector(I32, TAPS)
    whole = b.mul(b.sext(words, longer), b.sext(shares, longer))
    rounded = b.add(whole, ir.Constant(longer, [1 << 14] * TAPS))
    return b.trunc(b.ashr(rounded, ir.Constant(longer, [15] * TAPS)), WORDS)


def _shares(b: Any, first: Any, step: Any) -> Values:
    """How far each of four frames lies from its row, where ±2¹⁵ is half way to the next."""
    firsts, steps = (
        spread(b, [b.shl(b.trunc(own, I32), I32(FINE_PHASE_BITS))], 8) for own in (first, step)
    )
    strides = b.mul(steps, ir.Constant(PAIRS, [0, 1, 2, 3] * 2))
    signed = b.add(firsts, b.add(strides, ir.Constant(PAIRS, [1 << 31] * 8)))
    words = b.bitcast(signed, WORDS)
    # Each half of a register is shuffled by itself, which is the quick way.
    pairs = b.bitcast(pick(b, words, words, [n | 1 for n in range(TAPS)]), PAIRS)
    return [b.bitcast(pick(b, pairs, pairs, [n] * 4 + [n + 4] * 4), WORDS) for n in range(4)]


def _emit_loop(b: Any, out: Any, count: Any, channels: list[Channel], *how: Any) -> None:
    table, middle, start, step, reach = how

    def channel(high: Any, low: Any, index: Any, coarse: Any, fine: Values) -> Any:
        early, late = (words_at(b, high, b.add(index, I64(n))) for n in (0, TAPS))
        small = b.add(products(b, early, fine[0]), products(b, late, fine[1]))
        if low is not None:  # Low bytes times fine parts would be 135 dB below full scale.
            small = b.add(small, products(b, bytes_at(b, b.add(low, middle), index), coarse))
        centre = words_at(b, b.add(high, b.shl(middle, I64(1))), index)
        return add_small(b, products(b, centre, coarse), small)

    def gather(frame: Any, frames: int) -> Values:
        vectors, position = [], opaque(b, b.add(start, b.mul(frame, step)))
        fetch_ahead(b, channels, b.lshr(position, I64(FRACTION_BITS)), reach)
        for share in _shares(b, position, step)[:frames]:
            phase = b.lshr(b.trunc(position, I32), I32(FRACTION_BITS - FINE_PHASE_BITS))
            row = b.add(table, b.mul(b.zext(phase, I64), I64(2 * FINE_ROW_WORDS)))
            coarse, *parts = (
                load(b, b.add(row, I64(at)), WORDS, ROW_BYTES)
                for at in range(0, 2 * FINE_ROW_WORDS, ROW_BYTES)
            )
            fine = [b.add(parts[n], _scaled(b, parts[n + 2], share)) for n in (0, 1)]
            index = b.lshr(position, I64(FRACTION_BITS))
            sides = [channel(*own, index, coarse, fine) for own in channels]
            vectors += sides * (2 // len(channels))
            position = b.add(position, step)
        return vectors

    add_in_fours(b, out, count, gather)


def _emit(b: Any, out: Any, count: Any, planes: Any, *how: Any) -> None:
    for_each_kind(b, planes, lambda channels: _emit_loop(b, out, count, channels, *how))


add_finely = define(types.void, (OUT, INT, types.UniTuple(INT, 4), *[INT] * 5), _emit)
"""Takes `(out, count, planes, table, middle, start, step, reach)`.

The 16 taps with coarse parts begin `middle` frames after the 32 with fine ones.
"""
