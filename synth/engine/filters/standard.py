"""The standard inner loop, on 16-bit words: four frames a turn."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from synth.engine import compiling
from synth.engine.constants import FRACTION_BITS, TAPS
from synth.engine.filters import wide
from synth.engine.filters.turns import (
    ROW_BYTES,
    RUN_TYPES,
    Run,
    Stage,
    Values,
    Vector,
    add_to_bus,
    fetch_ahead,
    in_one,
    load,
    loop,
    opaque,
    pick,
    staggered,
    with_and_without_envelope,
)
from synth.engine.intrinsics import F32, I8, I16, I32, I64, call_named, define, pointer

LANES = 8


def _products(b: Any, samples: Any, coefficients: Any) -> Any:
    """Sixteen products, partly added up: one `vpmaddwd`, or on ARM a chain of four `smlal`."""
    if compiling.target.is_arm:
        quarters = [
            [pick(b, words, words, range(first, first + 4)) for words in (samples, coefficients)]
            for first in range(0, TAPS, 4)
        ]
        name = "llvm.aarch64.neon.smull.v4i32"
        return reduce(b.add, [call_named(b, name, Vector(I32, 4), *pair) for pair in quarters])
    longer = Vector(I32, TAPS)
    terms = b.mul(b.sext(samples, longer), b.sext(coefficients, longer))
    even, odd = (pick(b, terms, terms, range(first, TAPS, 2)) for first in (0, 1))
    return b.add(even, odd)


def _widened(b: Any, octets: Any) -> Any:
    """Sixteen bytes as words. For ARM, LLVM would widen them in quarters, at thrice the cost."""
    if not compiling.target.is_arm:
        return b.zext(octets, Vector(I16, TAPS))
    lanes = [lane for n in range(TAPS) for lane in (n, TAPS + n)]
    return b.bitcast(pick(b, octets, ir.Constant(octets.type, None), lanes), Vector(I16, TAPS))


def _folded(b: Any, vectors: Values, *rounds: int) -> Values:
    """A round halves the vectors. After three, lane n of the last is the sum of vector n."""
    for number in rounds:
        pairs = list(zip(vectors[::2], vectors[1::2], strict=True))
        kind = vectors[0].type
        if kind.count < LANES and number < 2:
            vectors = [call_named(b, "llvm.aarch64.neon.addp.v4i32", kind, *two) for two in pairs]
        elif kind.count < LANES:
            vectors = [pick(b, *two, range(LANES)) for two in pairs]
        else:
            lanes, distance = (
                ((0, 8, 1, 9, 4, 12, 5, 13), 2),
                ((0, 1, 8, 9, 4, 5, 12, 13), 2),
                ((0, 1, 2, 3, 8, 9, 10, 11), 4),
            )[number]
            others = [lane + distance for lane in lanes]
            add = b.fadd if kind.element == F32 else b.add
            vectors = [add(pick(b, *two, lanes), pick(b, *two, others)) for two in pairs]
    return vectors


def add_in_fours(
    b: Any, out: Any, count: Any, gather: Callable[[Any, int], Values], *, staggers: bool
) -> None:
    """`gather(frame, frames)` gives two vectors a frame, whose lanes add up to left and right.

    Every frame is added up in the same order, so it is the same however frames are grouped.
    """

    def stages(frames: int, shaped: bool) -> list[Stage]:
        def finish(frame: Any, halves: Values) -> Values:
            (totals,) = _folded(b, halves, 2)
            add_to_bus(b, out, shaped, frame, pick(b, totals, totals, range(2 * frames)))
            return []

        return [
            lambda frame, _: gather(frame, frames) * (4 // frames),
            lambda _, vectors: _folded(b, vectors, 0, 1),
            finish,
        ]

    def emit(shaped: bool) -> None:
        fours = stages(4, shaped)
        done = staggered(b, count, 4, fours if staggers else [in_one(fours)])
        loop(b, done, count, 1, [], in_one(stages(1, shaped)))

    with_and_without_envelope(b, out, emit)


def resampler(*, stereo: bool, deep: bool) -> Any:
    """Make an intrinsic that applies 16 taps, and takes the fields of a `Run`."""

    def emit(b: Any, *arguments: Any) -> None:
        run = Run(*arguments)
        left, right, low_left, low_right = cgutils.unpack_tuple(b, run.planes, 4)
        sides = [(left, low_left), (right, low_right)][: 1 + stereo]
        channels = [(high, low if deep else None) for high, low in sides]
        row_shift = run.row_shift(b)
        row_mask = b.sub(b.shl(I64(ROW_BYTES), run.phase_bits), I64(ROW_BYTES))
        words = Vector(I16, TAPS)

        def channel(high: Any, low: Any, index: Any, row: Any) -> Any:
            at = b.bitcast(b.gep(pointer(b, high, I16), [index]), words.as_pointer())
            sums = _products(b, b.load(at, align=2), row)
            if not deep:
                return sums
            fine = _products(b, _widened(b, load(b, b.add(low, index), Vector(I8, TAPS))), row)
            return b.add(sums, b.ashr(fine, ir.Constant(fine.type, [8] * fine.type.count)))

        def gather(frame: Any, frames: int) -> Values:
            vectors, position = [], opaque(b, b.add(run.start, b.mul(frame, run.step)))
            if not compiling.target.is_arm:
                fetch_ahead(b, channels, b.lshr(position, I64(FRACTION_BITS)), run.reach)
            for _ in range(frames):
                index = b.lshr(position, I64(FRACTION_BITS))
                row = run.row_at(b, b.and_(b.lshr(position, row_shift), row_mask))
                vectors += [channel(*own, index, row) for own in channels] * (2 - stereo)
                position = b.add(position, run.step)
            return vectors

        if not wide.is_available():  # On ARM, staggering has not been timed.
            add_in_fours(b, run.out, run.count, gather, staggers=not compiling.target.is_arm)
            return
        with b.if_else(b.icmp_signed("<=", run.step, I64(wide.FASTEST_STEP))) as (fits, too_fast):
            with fits:
                wide.add_in_eights(b, run, channels)
            with too_fast:
                add_in_fours(b, run.out, run.count, gather, staggers=True)

    return define(types.void, RUN_TYPES, emit)
