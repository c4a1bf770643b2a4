"""What the inner loops share. A turn of a loop makes a few stereo frames, in several stages."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils

from synth.engine import compiling
from synth.engine.constants import FRACTION_BITS, PREFETCH_FRAMES, TAPS
from synth.engine.intrinsics import F32, I16, I32, I64, INT, call_named, emit_prefetch, pointer

Vector = ir.VectorType
Values = list[Any]
Stage = Callable[[Any, Values], Values]
"""From the number of a turn's first frame, and what the stage before gave."""
Channel = tuple[Any, Any | None]
"""The address of its words, and of its low bytes if it has any."""
OUT = types.Tuple((INT, INT, types.UniTuple(types.float32, 2)))
ROW_BYTES = 2 * TAPS


class Run(NamedTuple):
    """The arguments of a standard loop."""

    out: Any
    count: Any
    planes: Any
    table: Any
    phase_bits: Any
    start: Any
    step: Any
    reach: Any
    """For `fetch_ahead`, or None if all has been fetched."""
    scratch: Any
    """It has 32 bits for each frame, in whole cache lines."""

    def row_shift(self, b: Any) -> Any:
        """From a position's fraction to about the offset of its row in the table."""
        return b.sub(I64(FRACTION_BITS + 1 - ROW_BYTES.bit_length()), self.phase_bits)

    def row_at(self, b: Any, offset: Any) -> Any:
        return load(b, b.add(self.table, offset), Vector(I16, TAPS), align=ROW_BYTES)


RUN_TYPES = (OUT, INT, types.UniTuple(INT, 4), *[INT] * 6)


def pick(b: Any, x: Any, y: Any, lanes: Sequence[int]) -> Any:
    return b.shuffle_vector(x, y, ir.Constant(Vector(I32, len(lanes)), list(lanes)))


def spread(b: Any, values: Values, lanes: int) -> Any:
    vector = ir.Constant(Vector(values[0].type, len(values)), None)
    for lane, value in enumerate(values):
        vector = b.insert_element(vector, value, I32(lane))
    return pick(b, vector, vector, [lane % len(values) for lane in range(lanes)])


def load(b: Any, address: Any, kind: Any, align: int = 1) -> Any:
    return b.load(pointer(b, address, kind), align=align)


def for_each_kind(b: Any, planes: Any, emit: Callable[[list[Channel]], None]) -> None:
    """Emit a loop for mono and for stereo, of 16 and of 24 bits. A plane that is lacking is 0."""
    left, right, low_left, low_right = cgutils.unpack_tuple(b, planes, 4)
    for is_stereo in _either(b, right):
        for is_deep in _either(b, low_left):
            sides = [(left, low_left), (right, low_right)][: 1 + is_stereo]
            emit([(high, low if is_deep else None) for high, low in sides])


def fetch_ahead(b: Any, channels: Sequence[Channel], index: Any, reach: Any) -> None:
    """A voice's turn is over before the processor would learn to follow it.

    What lies past `reach` is for the next block, and would be out of the cache again by then.
    """
    if reach is None or compiling.target.is_arm:
        return
    ahead = call_named(b, "llvm.smin.i64", I64, b.add(index, I64(PREFETCH_FRAMES)), reach)
    for planes in channels:
        for plane, size in zip(planes, (2, 1), strict=True):
            if plane is not None:
                emit_prefetch(b, b.add(plane, b.mul(ahead, I64(size))))


def multiply_add(b: Any, x: Any, y: Any, z: Any) -> Any:
    return call_named(b, f"llvm.fmuladd.v{x.type.count}f32", x.type, x, y, z)


def opaque(b: Any, value: Any) -> Any:
    """It stays in a register, or on x86 a vector does.

    LLVM would keep a counter for each use of a word, and load a constant again in every turn.
    """
    register = "=v,0" if isinstance(value.type, Vector) else "=r,0"
    return b.asm(ir.FunctionType(value.type, [value.type]), "", register, [value], False)


def loop(b: Any, first: Any, end: Any, stride: int, values: Values, body: Stage) -> Values:
    """`body` hands `values` on from turn to turn. Gives them as the last one left them."""
    before, top = b.block, b.append_basic_block()
    inside, after = b.append_basic_block(), b.append_basic_block()
    b.branch(top)
    b.position_at_end(top)
    counter, *carried = phis = [b.phi(value.type) for value in (first, *values)]
    b.cbranch(b.icmp_signed("<", counter, end), inside, after)
    b.position_at_end(inside)
    results = body(counter, carried)
    for phi, old, new in zip(
        phis, (first, *values), (b.add(counter, I64(stride)), *results), strict=True
    ):
        phi.add_incoming(old, before)
        phi.add_incoming(new, b.block)
    b.branch(top)
    b.position_at_end(after)
    return carried


def staggered(b: Any, count: Any, frames: int, stages: Sequence[Stage]) -> Any:
    """Run whole turns of so many `frames`, and give how many of `count` frames they made.

    Each stage is a turn behind the one before it. A turn is a longer chain than the processor
    can see past, so by itself it would overlap few of them.
    """
    end = b.and_(count, I64(-frames))
    enough = b.icmp_signed(">=", end, I64(frames * (len(stages) - 1)))
    with b.if_then(enough):
        _stagger(b, end, frames, stages)
    return b.select(enough, end, I64(0))


def _stagger(b: Any, end: Any, frames: int, stages: Sequence[Stage]) -> None:
    depth = len(stages) - 1

    def advance(frame: Any, held: list[Values], which: range) -> list[Values]:
        held = [[], *held]
        for number in reversed(which):
            held[number] = stages[number](b.sub(frame, I64(frames * number)), held[number])
        return held[:depth]

    held: list[Values] = [[]] * depth
    for turn in range(depth):
        held = advance(I64(frames * turn), held, range(turn + 1))
    sizes = [len(values) for values in held]

    def nested(flat: Values) -> list[Values]:
        return [flat[sum(sizes[:n]) : sum(sizes[: n + 1])] for n in range(depth)]

    def body(frame: Any, flat: Values) -> Values:
        return [value for own in advance(frame, nested(flat), range(depth + 1)) for value in own]

    held = nested(loop(b, I64(frames * depth), end, frames, [x for own in held for x in own], body))
    for turn in range(depth):
        held = advance(b.add(end, I64(frames * turn)), held, range(turn + 1, depth + 1))


def in_one(stages: Sequence[Stage]) -> Stage:
    return lambda frame, _: reduce(lambda values, stage: stage(frame, values), stages, list[Any]())


def add_to_bus(b: Any, out: Any, shaped: bool, frame: Any, values: Any) -> None:
    """`values` are left and right in turn, from `frame` on."""
    bus, envelope, gains = cgutils.unpack_tuple(b, out, 3)
    lanes = values.type.count
    kind, factors = Vector(F32, lanes), spread(b, cgutils.unpack_tuple(b, gains, 2), lanes)
    values = b.sitofp(values, kind)
    if shaped:
        own = load(b, b.add(envelope, b.shl(frame, I64(2))), Vector(F32, lanes // 2))
        factors = b.fmul(factors, pick(b, own, own, [n // 2 for n in range(lanes)]))
    target = pointer(b, b.add(bus, b.shl(frame, I64(3))), kind)
    b.store(multiply_add(b, values, factors, b.load(target, align=4)), target, align=4)


def with_and_without_envelope(b: Any, out: Any, emit: Callable[[bool], None]) -> None:
    for shaped in _either(b, b.extract_value(out, 1)):
        emit(shaped)


def _either(b: Any, address: Any) -> Iterator[bool]:
    """Branch on whether there is an address. What is emitted for each answer goes in its branch."""
    with b.if_else(b.icmp_signed("==", address, I64(0))) as branches:
        for branch, is_there in zip(branches, (False, True), strict=True):
            with branch:
                yield is_there
