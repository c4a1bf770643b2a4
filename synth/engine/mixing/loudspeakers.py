"""From stereo feeds to any number of channels."""

import math

from synth.engine.access import Pointer, Record, compiled, flushed, inlined, slot
from synth.engine.constants import SPAN
from synth.engine.intrinsics import doubles, floats, ints, record_at
from synth.engine.records import FEED, PLACE, ROUTING

routing_at, feed_at, place_at = map(record_at, (ROUTING, FEED, PLACE))


@inlined
def is_routed(engine: Record) -> bool:
    return bool(engine.width != 2 or engine.old_routing or not routing_at(engine.routing, 0).plain)


@compiled
def send_to(routing: Record, place: Record, bus: int, gains: int, first: int, count: int) -> None:
    """Add stereo to a place's channels, through the gain of each frame if there are `gains`."""
    audio = floats(bus, 0)
    left = floats(routing.speakers, place.left * SPAN + first)
    right = floats(routing.speakers, place.right * SPAN + first)
    for n in range(count):
        gain = place.gain * floats(gains, 0)[n] if gains else place.gain
        left[n] += gain * audio[2 * n]
        right[n] += gain * audio[2 * n + 1]


@compiled
def _cross_over(routing: Record, number: int, audio: Pointer, count: int, keeps_bass: bool) -> None:
    """One side of a Linkwitz-Riley crossover, 24 dB an octave. The two add up to an even level."""
    turn, state = routing.crossover, doubles(routing.crossover_states, 4 * number)
    scale = 1 / (1 + turn * (turn + math.sqrt(2)))
    for n in range(count):
        sample = float(audio[n])
        for stage in range(0, 4, 2):
            band = scale * (state[stage] + turn * (sample - state[stage + 1]))
            low = state[stage + 1] + turn * band
            state[stage] = flushed(2 * band - state[stage])
            state[stage + 1] = flushed(2 * low - state[stage + 1])
            sample = low if keeps_bass else sample - math.sqrt(2) * band - low
        audio[n] = sample


@compiled
def _add_bass(engine: Record, routing: Record, shares: int, first: int, count: int) -> None:
    dry, wet, bass = floats(engine.mix, 2 * first), floats(engine.echo, 0), floats(engine.send, 0)
    for n in range(count):
        bass[n] = (dry[2 * n] + dry[2 * n + 1] + wet[2 * n] + wet[2 * n + 1]) / 2
        bass[n] *= floats(shares, 0)[n] if shares else 1
    _cross_over(routing, 0, bass, count, keeps_bass=True)
    for channel in range(routing.channels if routing.takes_bass else 0):
        plane = floats(routing.speakers, channel * SPAN + first)
        _cross_over(routing, 1 + channel, plane, count, keeps_bass=False)
    for number in range(routing.subwoofer_count):
        plane = floats(routing.speakers, ints(routing.subwoofers, number)[0] * SPAN + first)
        for n in range(count):
            plane[n] += routing.subwoofer_gain * bass[n]


@compiled
def _deliver(
    engine: Record, routing: Record, address: int, shares: int, gains: int, count: int
) -> None:
    """Add one routing's channels to `address`.

    `shares` has each frame's gain on the room and the bass, and `gains` on all. 0 stands for ones.
    """
    first, width = slot(engine.frame), engine.width
    for n in range(routing.room_count):
        send_to(routing, place_at(routing.room, n), engine.echo, shares, first, count)
    if routing.subwoofer_count:
        _add_bass(engine, routing, shares, first, count)
    for channel in range(routing.channels):
        plane, out = floats(routing.speakers, channel * SPAN + first), floats(address, channel)
        for n in range(count if channel < width else 0):
            out[width * n] += plane[n] * floats(gains, 0)[n] if gains else plane[n]
        for n in range(count):
            plane[n] = 0


@compiled
def gather(engine: Record, address: int, count: int) -> None:
    """Add the room, which is in `engine.echo`, and the subwoofers. Interleave all to `address`."""
    for n in range(engine.width * count):
        floats(address, 0)[n] = 0
    place = 4 * slot(engine.frame)
    new, old = routing_at(engine.routing, 0), routing_at(engine.old_routing, 0)
    if engine.old_routing and not engine.is_spread:
        _deliver(engine, new, address, engine.rising + place, 0, count)
        _deliver(engine, old, address, engine.falling + place, 0, count)
    else:
        _deliver(engine, new, address, 0, 0, count)
        if engine.old_routing:  # It gets nothing more, and its filters ring out.
            _deliver(engine, old, address, engine.nothing, engine.falling + place, count)
    for n in range(2 * count):
        floats(engine.echo, 0)[n] = 0
