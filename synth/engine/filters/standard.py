"""The standard inner loop, on 16-bit words: four frames a turn."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types

from synth.engine import compiling
from synth.engine.constants import FRACTION_BITS, TAPS
from synth.engine.filters import wide
from synth.engine.filters.turns import (
    ROW_BYTES,
    RUN_TYPES,
    Channel,
    Run,
    Stage,
    Values,
    Vector,
    add_to_bus,
    fetch_ahead,
    for_each_kind,
    in_one,
    load,
    loop,
    opaque,
    pick,
    staggered,
    with_and_without_envelope,
)
from synth.engine.intrinsics import I8, I16, I32, I64, call_named, define, pointer

LANES = 8
WORDS = Vector(I16, TAPS)


def products(b: Any, samples: Any, coefficients: Any) -> Any:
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


def words_at(b: Any, plane: Any, index: Any) -> Any:
    return b.load(b.bitcast(b.gep(pointer(b, plane, I16), [index]), WORDS.as_pointer()), align=2)


def bytes_at(b: Any, plane: Any, index: Any) -> Any:
    """Sixteen bytes as words. For ARM, LLVM would widen them in quarters, at thrice the cost."""
    octets = load(b, b.add(plane, index), Vector(I8, TAPS))
    if not compiling.target.is_arm:
        return b.zext(octets, WORDS)
    lanes = [lane for n in range(TAPS) for lane in (n, TAPS + n)]
    return b.bitcast(pick(b, octets, ir.Constant(octets.type, None), lanes), WORDS)


def add_small(b: Any, sums: Any, small: Any) -> Any:
    """Add sums whose unit is 256 times smaller."""
    return b.add(sums, b.ashr(small, ir.Constant(small.type, [8] * small.type.count)))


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
            vectors = [b.add(pick(b, *two, lanes), pick(b, *two, others)) for two in pairs]
    return vectors


def add_in_fours(b: Any, out: Any, count: Any, gather: Callable[[Any, int], Values]) -> None:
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
        # On ARM, staggering has not been timed.
        done = staggered(b, count, 4, [in_one(fours)] if compiling.target.is_arm else fours)
        loop(b, done, count, 1, [], in_one(stages(1, shaped)))

    with_and_without_envelope(b, out, emit)


def _emit_loop(b: Any, run: Run, channels: list[Channel]) -> None:
    row_shift = run.row_shift(b)
    row_mask = b.sub(b.shl(I64(ROW_BYTES), run.phase_bits), I64(ROW_BYTES))

    def channel(high: Any, low: Any, index: Any, row: Any) -> Any:
        sums = products(b, words_at(b, high, index), row)
        if low is None:
            return sums
        return add_small(b, sums, products(b, bytes_at(b, low, index), row))

    def gather(frame: Any, frames: int) -> Values:
        vectors, position = [], opaque(b, b.add(run.start, b.mul(frame, run.step)))
        fetch_ahead(b, channels, b.lshr(position, I64(FRACTION_BITS)), run.reach)
        for _ in range(frames):
            index = b.lshr(position, I64(FRACTION_BITS))
            row = run.row_at(b, b.and_(b.lshr(position, row_shift), row_mask))
            vectors += [channel(*own, index, row) for own in channels] * (2 // len(channels))
            position = b.add(position, run.step)
        return vectors

    if not wide.is_available():
        add_in_fours(b, run.out, run.count, gather)
        return
    with b.if_else(b.icmp_signed("<=", run.step, I64(wide.FASTEST_STEP))) as (fits, too_fast):
        with fits:
            wide.add_in_eights(b, run, channels)
        with too_fast:
            add_in_fours(b, run.out, run.count, gather)


def resampler(*, fetches: bool) -> Any:
    """Make an intrinsic that applies 16 taps, and takes the fields of a `Run`."""

    def emit(b: Any, *arguments: Any) -> None:
        run = Run(*arguments) if fetches else Run(*arguments)._replace(reach=None)
        for_each_kind(b, run.planes, lambda channels: _emit_loop(b, run, channels))

    return define(types.void, RUN_TYPES, emit)
