"""The sound card's callback: render, tell the time, feed the recorder, watch the load."""

import math

from synth.engine.access import Record, compiled, engine_at
from synth.engine.intrinsics import call_c, floats, load_acquire, longs, record_at, store_release
from synth.engine.records import ADDRESS
from synth.engine.tables import layout

TAPE_FRAMES = 1 << 19
TIMING_BINS = 2000
"""The callback's durations are counted in 500ths of its period."""
BINS_PER_PERIOD = 500
OUTPUT_UNDERFLOW = 4
OVERLOAD = 0.75
SAFE_LOAD = 0.6

STREAM = layout(
    taped="i8",  # First, as it is published by its address.
    tape=ADDRESS,
    engine=ADDRESS,  # 0 makes an empty callback, to compare with.
    render=ADDRESS,
    rate="f8",
    # The system's clock function, its arguments, where it writes, and what those words are worth.
    clock=ADDRESS,
    clock_first="i8",
    clock_second="i8",
    clock_words=ADDRESS,
    first_word_s="f8",
    second_word_s="f8",
    origin_s="f8",  # When frame 0 would have been asked for, had there been no jitter or drift.
    block="i8",
    calls="i8",
    underruns="i8",
    load="f8",
    worst_s="f8",
    peak="f8",
    timings=("i8", TIMING_BINS),
)
stream_at = record_at(STREAM)


@compiled
def _now_s(stream: Record) -> float:
    call_c(stream.clock, stream.clock_first, stream.clock_second, 0)
    words = longs(stream.clock_words, 0)
    return words[0] * stream.first_word_s + words[1] * stream.second_word_s


@compiled
def _follow_clock(stream: Record, origin_s: float, period_s: float) -> None:
    """A callback can be late but never early, so an early one is believed sooner."""
    error_s = origin_s - stream.origin_s
    if stream.calls == 0 or abs(error_s) > 8 * period_s + 0.02:
        stream.origin_s = origin_s
    else:
        stream.origin_s += error_s * (0.5 if error_s < 0 else 0.04)


@compiled
def _watch_load(stream: Record, spent_s: float, period_s: float) -> None:
    load = spent_s / period_s
    stream.timings[min(int(load * BINS_PER_PERIOD), TIMING_BINS - 1)] += 1
    stream.worst_s = max(stream.worst_s, spent_s)
    # One slow call is the system's doing; only a run of them sheds tails.
    stream.load += (min(load, 1.25) - stream.load) * min(period_s / 0.025, 0.4)
    if stream.engine:
        engine = engine_at(stream.engine, 0)
        if stream.load > OVERLOAD and load > OVERLOAD:
            affordable = int(engine.sounding * SAFE_LOAD / min(load, 1.25))
            engine.budget = min(engine.budget, affordable)
        elif stream.load < SAFE_LOAD:
            engine.budget = min(engine.budget + math.ceil(2000 * period_s), engine.pool)


def callback(source: int, out: int, frames: int, times: int, flags: int, ticket: int) -> int:
    """A PaStreamCallback for interleaved stereo floats.

    At `ticket` is the address of a STREAM, or 0 once this device has been given up for lost.
    """
    address, audio = load_acquire(ticket), floats(out, 0)
    for n in range(2 * frames):
        audio[n] = 0
    if not address:
        return 0
    stream = stream_at(address, 0)
    began_s, period_s = _now_s(stream), frames / stream.rate
    if stream.engine:
        frame = engine_at(stream.engine, 0).frame
        _follow_clock(stream, began_s - frame / stream.rate, period_s)
        call_c(stream.render, stream.engine, out, frames)
    tape, peak = floats(stream.tape, 0), 0.0
    for n in range(2 * frames):
        tape[(2 * stream.taped + n) & (2 * TAPE_FRAMES - 1)] = audio[n]
        peak = max(peak, abs(audio[n]))
    store_release(address, stream.taped + frames)
    stream.peak = max(peak, stream.peak * math.exp(-2 * period_s))
    stream.block = frames
    stream.calls += 1
    if flags & OUTPUT_UNDERFLOW:
        stream.underruns += 1
    if frames:
        _watch_load(stream, _now_s(stream) - began_s, period_s)
    return 0
