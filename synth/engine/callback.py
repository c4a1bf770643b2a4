"""The sound card's callback: render, tell the time, feed the recorder, watch the load."""

import math

from synth.engine.access import Pointer, Record, compiled, engine_at, f32, inlined
from synth.engine.constants import SPAN
from synth.engine.folding import follow_sides, share_at
from synth.engine.intrinsics import call_c, floats, load_acquire, longs, record_at, store_release
from synth.engine.mixing.limiter import limit
from synth.engine.stream_records import BINS_PER_PERIOD, OUTLET, STREAM, TAPE_FRAMES, TIMING_BINS

OUTPUT_UNDERFLOW = 4
OVERLOAD = 0.75
SAFE_LOAD = 0.6
LEAST_SLIP_S = 0.002
CLICK_S, CLICK_HZ, BAR_HZ = 0.04, 1320.0, 1980.0

stream_at = record_at(STREAM)
outlet_at = record_at(OUTLET)


@compiled
def _now_s(stream: Record) -> float:
    call_c(stream.clock, stream.clock_first, stream.clock_second, 0)
    words = longs(stream.clock_words, 0)
    return words[0] * stream.first_word_s + words[1] * stream.second_word_s


@compiled
def _follow_clock(stream: Record, origin_s: float, leeway_s: float) -> None:
    """A callback can be late but never early, so an early one is believed sooner."""
    error_s = origin_s - stream.origin_s
    if stream.calls == 0 or abs(error_s) > leeway_s:
        stream.origin_s = origin_s
    else:
        stream.origin_s += error_s * (0.5 if error_s < 0 else 0.04)


@compiled
def count_underrun(stream: Record, outlet: Record) -> None:
    """The slip that follows it is not another."""
    stream.underruns += 1
    outlet.excused_until = outlet.windows + 2


@compiled
def watch_pace(stream: Record, outlet: Record, now_s: float, frames: int) -> None:
    """Count the underruns that the system does not report.

    A device that ran dry either asks for every later frame that much later, or skips to catch
    up, after a call that was later than its whole buffer. Single calls jitter; the earliest of
    a window moves by less than a block.
    """
    lag_s, period_s = now_s - outlet.delivered / outlet.rate, frames / outlet.rate
    outlet.new_lag_s = min(outlet.new_lag_s, lag_s)
    ran_dry = lag_s - outlet.lag_s > 2 * (outlet.buffer_s + period_s) + 0.01
    ended = outlet.delivered + frames >= (outlet.windows + 1) * outlet.window
    if ended:
        ran_dry |= outlet.new_lag_s - outlet.lag_s > 1.05 * max(period_s, LEAST_SLIP_S)
        outlet.lag_s, outlet.new_lag_s = outlet.new_lag_s, math.inf
    if ran_dry and outlet.windows >= outlet.excused_until:
        count_underrun(stream, outlet)
    outlet.windows += ended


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


@inlined
def _track(stream: Record, channel: int) -> Pointer:
    """A channel's frames lie two floats apart."""
    return floats(stream.tape, 2 * TAPE_FRAMES * (channel >> 1) + (channel & 1))


@compiled
def _tape_until(stream: Record, address: int, end: int, width: int) -> float:
    """Gives the peak of what it rendered."""
    peak = 0.0
    while stream.taped < end:
        at = stream.taped & (TAPE_FRAMES - 1)
        count, out = min(end - stream.taped, TAPE_FRAMES - at), stream.tape + 8 * at
        if width > 2:
            count, out = min(count, SPAN), stream.scratch
        if stream.engine:
            engine_at(stream.engine, 0).width = width
            call_c(stream.render, stream.engine, out, count)
        audio = floats(out, 0)
        for n in range(width * count):
            peak = max(peak, abs(audio[n]))
        for channel in range(width if width > 2 else 0):
            for n in range(count):
                _track(stream, channel)[2 * (at + n)] = audio[width * n + channel]
        store_release(address, stream.taped + count)
    return peak


@inlined
def _tapped(pair: Pointer, row: Pointer, taps: int, place: int) -> tuple[float, float]:
    """At the stream's own rate there is one tap, of 1."""
    left = right = f32(0)
    for tap in range(taps):
        at = 2 * ((place - taps + 1 + tap) & (TAPE_FRAMES - 1))
        left += row[tap] * pair[at]
        right += row[tap] * pair[at + 1]
    return left, right


@compiled
def _read_tape(stream: Record, outlet: Record, out: int, frames: int, width: int) -> None:
    engine, channels, taps = engine_at(stream.engine, 0), outlet.channels, outlet.taps
    if stream.engine and width > channels:
        follow_sides(engine, outlet)
    place, parts, step = outlet.place, outlet.parts, int(stream.rate)
    for n in range(frames):
        row = floats(outlet.kernel, parts * outlet.phases // outlet.rate * taps)
        frame = floats(out, channels * n)
        left, right = _tapped(_track(stream, 0), row, taps, place)
        following = f32(0)
        for channel in range(2, max(width, channels)):
            sample = following
            if channel & 1 == 0:
                used = taps if channel < width else 0
                sample, following = _tapped(_track(stream, channel), row, used, place)
            if channel < channels:
                frame[channel] = sample
            else:
                left += share_at(engine, outlet, 2 * channel, place - taps // 2) * sample
                right += share_at(engine, outlet, 2 * channel + 1, place - taps // 2) * sample
        if channels == 1:
            frame[0] = (left + right) / 2
        else:
            frame[0], frame[1] = left, right
        parts += step
        while parts >= outlet.rate:
            place, parts = place + 1, parts - outlet.rate
    outlet.place, outlet.parts = place, parts


@compiled
def _click(stream: Record, outlet: Record, out: int, frames: int) -> None:
    """Add the metronome to the first two channels. A click that has begun always dies away."""
    if stream.counts != stream.counts_taken:
        stream.counts_taken = stream.counts
        stream.wait_s, stream.beat = stream.first_wait_s, stream.first_beat
    beat_s, step_s = stream.beat_s, 1 / outlet.rate
    for n in range(frames if beat_s or stream.click_left_s > 0 else 0):
        if beat_s and stream.wait_s <= 0:
            begins_bar = stream.beats > 1 and stream.beat % stream.beats == 0
            stream.click_hz = BAR_HZ if begins_bar else CLICK_HZ
            stream.click_gain = stream.click_peak * (1.0 if begins_bar else 0.6)
            stream.wait_s, stream.click_left_s = max(stream.wait_s, -step_s) + beat_s, CLICK_S
            stream.beat += 1
        stream.wait_s -= step_s
        if stream.click_left_s > 0:
            age_s, left = CLICK_S - stream.click_left_s, stream.click_left_s / CLICK_S
            sample = stream.click_gain * left**3 * math.sin(2 * math.pi * stream.click_hz * age_s)
            for channel in range(min(outlet.channels, 2)):
                floats(out, channel)[outlet.channels * n] += f32(sample)
            stream.click_left_s -= step_s


@compiled
def _finish(stream: Record, outlet: Record, out: int, frames: int) -> None:
    """What only the device gets, and no recording."""
    channels = outlet.channels
    if outlet.folds:
        limit(outlet.limiter, float(outlet.rate), out, channels, frames)
    _click(stream, outlet, out, frames)
    for channel in range(channels):
        left = outlet.tone_left[channel]
        if left:
            for n in range(min(left, frames)):
                floats(out, channel)[channels * n] += floats(outlet.tone_end, -left)[n]
            outlet.tone_left[channel] = max(left - frames, 0)
    volume, slope = outlet.volume, outlet.volume_slope
    for n in range(frames if volume < 1 or slope < 0 else 0):
        volume = min(max(volume + slope, 0.0), 1.0)
        for channel in range(channels):
            floats(out, channel)[channels * n] *= f32(volume * volume * (3 - 2 * volume))
    outlet.volume = volume


@compiled
def serve(outlet_address: int, out: int, frames: int, underflow: bool) -> None:
    """Write an outlet's next frames, as interleaved floats."""
    address, outlet = load_acquire(outlet_address), outlet_at(outlet_address, 0)
    if not (address and frames):
        for n in range(outlet.channels * frames):
            floats(out, 0)[n] = 0
        return
    stream = stream_at(address, 0)
    began_s, period_s = _now_s(stream), frames / outlet.rate
    if not outlet.delivered:
        outlet.place = stream.taped
        if outlet.thread_function:
            outlet.thread = call_c(outlet.thread_function, 0, 0, 0) & 0xFFFFFFFF
    leeway_s = 8 * period_s + outlet.buffer_s + 0.02
    _follow_clock(stream, began_s - stream.taped / stream.rate, leeway_s)
    end = outlet.place + (outlet.parts + (frames - 1) * int(stream.rate)) // outlet.rate + 1
    width = stream.width
    peak = _tape_until(stream, address, end, width)
    _read_tape(stream, outlet, out, frames, width)
    _finish(stream, outlet, out, frames)
    stream.peak = max(peak, stream.peak * math.exp(-2 * period_s))
    stream.block = int(period_s * stream.rate + 0.5)
    stream.calls += 1
    if underflow:
        count_underrun(stream, outlet)
    if outlet.window:
        watch_pace(stream, outlet, began_s, frames)
    outlet.delivered += frames
    _watch_load(stream, _now_s(stream) - began_s, period_s)


def callback(source: int, out: int, frames: int, times: int, flags: int, outlet: int) -> int:
    """A PaStreamCallback, whose user data is the address of an OUTLET."""
    serve(outlet, out, frames, flags & OUTPUT_UNDERFLOW != 0)
    return 0
