"""The standard inner loop for AVX-512: eight frames a turn.

Adding up each frame's lanes is most of the narrow loop's work. Here the eight rows of taps are
transposed instead, once for all planes, and the samples are permuted to meet them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import chain
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from synth.engine import compiling
from synth.engine.constants import FRACTION_BITS, ONE_FRAME, TAPS
from synth.engine.filters.turns import (
    ROW_BYTES,
    Channel,
    Run,
    Stage,
    Values,
    Vector,
    fetch_ahead,
    in_one,
    load,
    loop,
    multiply_add,
    opaque,
    pick,
    spread,
    staggered,
    with_and_without_envelope,
)
from synth.engine.intrinsics import F32, I8, I16, I32, I64, call_named, pointer

FRAMES, WINDOW = 8, 32
SLACK = (WINDOW - TAPS) * ONE_FRAME
FASTEST_STEP = SLACK // (FRAMES - 1)
"""Up to here, all the samples of a turn fit in a window of one register."""
WORDS, PAIRS, STEREO = Vector(I16, WINDOW), Vector(I32, WINDOW // 2), Vector(F32, 2 * FRAMES)
_MEETING = [(4 * (lane // 8) + lane % 4, 8 * (lane // 4 % 2)) for lane in range(PAIRS.count)]
"""For each pair of words in the first transposed vector: its frame, and its first tap."""
_FRAME_ORDER = [(frame, side) for frame in range(FRAMES) for side in (0, PAIRS.count)]


def is_available() -> bool:
    """Processors with AVX-512 but no VBMI slow their clock for it."""
    features = compiling.target.features.split(",")
    return {"+avx512bw", "+avx512vl", "+avx512vbmi"} <= set(features)


def _masked(b: Any, action: str, address: Any, kind: Any, lanes: Any) -> tuple[str, Values]:
    """The name and the arguments for loading or storing only the first `lanes`."""
    bits = b.trunc(b.sub(b.shl(I64(1), lanes), I64(1)), ir.IntType(kind.count))
    mask = b.bitcast(bits, Vector(ir.IntType(1), kind.count))
    name = f"llvm.masked.{action}.v{kind.count}{kind.element.intrinsic_name}.p0"
    return name, [pointer(b, address, kind), I32(1), mask]


def _load_first(b: Any, address: Any, kind: Any, lanes: Any | None) -> Any:
    if lanes is None:
        return load(b, address, kind)
    name, how = _masked(b, "load", address, kind, lanes)
    return call_named(b, name, kind, *how, ir.Constant(kind, None))


def _store_first(b: Any, address: Any, values: Any, lanes: Any | None) -> None:
    if lanes is None:
        b.store(values, pointer(b, address, values.type), align=1)
        return
    name, how = _masked(b, "store", address, values.type, lanes)
    call_named(b, name, ir.VoidType(), values, *how)


def _transposed(b: Any, pairs_of_rows: Values) -> Values:
    """Four vectors as `_MEETING` says, each two taps further than the last."""
    vectors = [b.bitcast(two, PAIRS) for two in pairs_of_rows]
    for pattern in ((0, 16, 1, 17), (0, 1, 16, 17)):
        lanes = [quarter + lane for quarter in range(0, PAIRS.count, 4) for lane in pattern]
        vectors = [
            pick(b, vectors[n], vectors[n + 1], [lane + half for lane in lanes])
            for half in (0, 2)
            for n in (0, 2)
        ]
    return [b.bitcast(vectors[n], WORDS) for n in (0, 2, 1, 3)]


def _tap_numbers(b: Any) -> Values:
    """Those of `_transposed`. Taken as bytes, each is followed by the place of a zero."""
    taps = [(WINDOW << 8) + tap + n for _, tap in _MEETING for n in (0, 1)]
    return [opaque(b, ir.Constant(WORDS, [tap + n for tap in taps])) for n in (0, 2, 4, 6)]


def _detour(b: Any) -> Callable[[Any], Any]:
    """A load spreads a word over the lanes for nothing. From a register that takes two shuffles."""
    place = cgutils.alloca_once(b, I64)
    b.asm(ir.FunctionType(ir.VoidType(), [place.type]), "", "r", [place], side_effect=True)

    def through_memory(word: Any) -> Any:
        b.store(word, place)
        b.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], side_effect=True)
        return b.load(place)

    return through_memory


def _first_places(b: Any, fraction: Any, step: Any) -> Any:
    """Where in the window the first sample is, for the frame of each word of `_transposed`."""
    counting = ir.Constant(Vector(I64, FRAMES), list(range(FRAMES)))
    strides = b.mul(spread(b, [step], FRAMES), counting)
    words = b.bitcast(b.add(spread(b, [fraction], FRAMES), strides), WORDS)
    wholes = [4 * frame + FRACTION_BITS // 16 for frame, _ in _MEETING for _ in range(2)]
    return pick(b, words, words, wholes)


def _filtered(b: Any, channel: Channel, index: Any, needed: Any | None, meeting: Values) -> Any:
    """`meeting` has the taps, and then their places. LLVM makes VNNI of the sums."""

    def terms(window: Any, permutation: str) -> Iterator[Any]:
        for taps, places in zip(meeting[:4], meeting[4:], strict=True):
            name, places = f"llvm.x86.avx512.permvar.{permutation}", b.bitcast(places, window.type)
            samples = b.bitcast(call_named(b, name, window.type, window, places), WORDS)
            yield call_named(b, "llvm.x86.avx512.pmaddw.d.512", PAIRS, samples, taps)

    (high, low), fine = channel, []
    if low is not None:
        octets = _load_first(b, b.add(low, index), Vector(I8, WINDOW), needed)
        then_zeros = pick(b, octets, ir.Constant(octets.type, None), range(2 * WINDOW))
        total = reduce(b.add, terms(then_zeros, "qi.512"))
        fine = [b.ashr(total, ir.Constant(PAIRS, [8] * PAIRS.count))]
    words = _load_first(b, b.add(high, b.shl(index, I64(1))), WORDS, needed)
    return reduce(b.add, chain(fine, terms(words, "hi.512")))


def _as_frames(b: Any, sums: Values) -> Any:
    early, late = (
        pick(b, sums[0], sums[-1], [side + _MEETING.index((n, tap)) for n, side in _FRAME_ORDER])
        for tap in (0, 8)
    )
    return b.sitofp(b.add(early, late), STEREO)


def _add_to_bus(b: Any, out: Any, shaped: bool, frame: Any, frames: Any, values: Any) -> None:
    bus, envelope, gains = cgutils.unpack_tuple(b, out, 3)
    factors = spread(b, cgutils.unpack_tuple(b, gains, 2), STEREO.count)
    if shaped:
        own = _load_first(b, b.add(envelope, b.shl(frame, I64(2))), Vector(F32, FRAMES), frames)
        factors = b.fmul(factors, pick(b, own, own, [n for n, _ in _FRAME_ORDER]))
    at, lanes = b.add(bus, b.shl(frame, I64(3))), frames and b.shl(frames, I64(1))
    before = _load_first(b, at, STEREO, lanes)
    _store_first(b, at, multiply_add(b, values, factors, before), lanes)


def _list_rows(b: Any, run: Run) -> None:
    """Where in the table each frame's taps are. The loop has no registers to spare for that."""
    start, step, shift = (
        spread(b, [b.trunc(x, I32)], PAIRS.count) for x in (run.start, run.step, run.row_shift(b))
    )

    def note(frame: Any, fractions: Values) -> Values:
        offsets = b.and_(b.lshr(fractions[0], shift), spread(b, [I32(-ROW_BYTES)], PAIRS.count))
        _store_first(b, b.add(run.scratch, b.shl(frame, I64(2))), offsets, None)
        return [b.add(fractions[0], b.mul(step, spread(b, [I32(PAIRS.count)], PAIRS.count)))]

    firsts = b.add(start, b.mul(step, ir.Constant(PAIRS, list(range(PAIRS.count)))))
    loop(b, I64(0), run.count, PAIRS.count, [firsts], note)


def add_in_eights(b: Any, run: Run, channels: Sequence[Channel]) -> None:
    """The last turns are masked, so that they touch nothing past the end.

    Their sums are the same, and so a frame is the same however frames are grouped.
    """
    out, count, start, step = run.out, run.count, run.start, run.step
    tap_numbers, through_memory = _tap_numbers(b), _detour(b)
    _list_rows(b, run)

    def position_of(frame: Any) -> Any:
        return opaque(b, b.add(start, b.mul(frame, step)))

    def stages(shaped: bool, is_masked: bool) -> list[Stage]:
        def frames_from(frame: Any) -> Any | None:
            if not is_masked:
                return None
            return call_named(b, "llvm.smin.i64", I64, b.sub(count, frame), I64(FRAMES))

        def look_up(frame: Any, _: Values) -> Values:
            listed = b.gep(pointer(b, run.scratch, I32), [frame])
            offsets = [b.zext(b.load(b.gep(listed, [I64(n)])), I64) for n in range(FRAMES)]
            rows = [run.row_at(b, offset) for offset in offsets]
            pairs = [pick(b, rows[n], rows[n + 4], range(WINDOW)) for n in range(4)]
            fraction = through_memory(b.and_(position_of(frame), I64(ONE_FRAME - 1)))
            return [*pairs, _first_places(b, fraction, step)]

        def aim(_: Any, found: Values) -> Values:
            return _transposed(b, found[:4]) + [b.add(found[4], taps) for taps in tap_numbers]

        def apply(frame: Any, meeting: Values) -> Values:
            index, needed = b.lshr(position_of(frame), I64(FRACTION_BITS)), None
            if frames := frames_from(frame):
                last = position_of(b.add(frame, b.sub(frames, I64(1))))
                needed = b.add(b.sub(b.lshr(last, I64(FRACTION_BITS)), index), I64(TAPS))
            else:
                fetch_ahead(b, channels, index, run.reach)
            return [_filtered(b, channel, index, needed, meeting) for channel in channels]

        def finish(frame: Any, values: Values) -> Values:
            _add_to_bus(b, out, shaped, frame, frames_from(frame), *values)
            return []

        return [look_up, aim, apply, lambda _, sums: [_as_frames(b, sums)], finish]

    def emit(shaped: bool) -> None:
        overhang = b.sdiv(I64(SLACK), call_named(b, "llvm.smax.i64", I64, step, I64(1)))
        unmasked = b.sub(b.add(count, I64(FRAMES - 2)), overhang)
        done = staggered(b, unmasked, FRAMES, stages(shaped, is_masked=False))
        loop(b, done, count, FRAMES, [], in_one(stages(shaped, is_masked=True)))

    with_and_without_envelope(b, out, emit)
