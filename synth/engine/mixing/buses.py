"""From voices to the mix: sliders add to feeds, which their windchests shape, and feeds to it."""

from synth.engine.access import (
    Record,
    chest_at,
    compiled,
    enclosure_at,
    f32,
    flushed,
    glide,
    i32,
    slider_at,
    slot,
)
from synth.engine.constants import BUS_BYTES
from synth.engine.crew.jobs import mix_voices
from synth.engine.intrinsics import floats, fused, ints
from synth.engine.mixing.loudspeakers import feed_at, is_routed, place_at, routing_at, send_to
from synth.engine.mixing.rerouting import choose_bus
from synth.engine.streaming.lookahead import look_ahead
from synth.engine.wind.blowing import blow
from synth.engine.wind.tremulants import sway

FLUSH_FRAMES = 32
"""In these, no shelf falls from silence to denormals. A test in every frame would slow it."""


@compiled
def _shelve(engine: Record, bus_address: int, lows: Record, first: int, count: int) -> None:
    """Give each frame of a bus the gain on its treble that `engine.envelope` has for it."""
    bus, trebles = floats(bus_address, 0), floats(engine.envelope, 0)
    shelf, keep, end = engine.shelf, f32(1) - engine.shelf, first + count
    low_left, low_right = lows.low_left, lows.low_right
    for edge in range(first & -FLUSH_FRAMES, end, FLUSH_FRAMES):
        if edge >= first:
            low_left, low_right = flushed(low_left), flushed(low_right)
        for n in range(max(edge, first), min(edge + FLUSH_FRAMES, end)):
            left, right, rise = bus[2 * n], bus[2 * n + 1], trebles[n] - f32(1)
            low_left = fused(keep, low_left, shelf * left)
            low_right = fused(keep, low_right, shelf * right)
            bus[2 * n] = left + rise * (left - low_left)
            bus[2 * n + 1] = right + rise * (right - low_right)
    lows.low_left, lows.low_right = low_left, low_right


@compiled
def _scale(bus_address: int, gains_address: int, first: int, count: int) -> None:
    bus, gains = floats(bus_address, 2 * first), floats(gains_address, first)
    for n in range(count):
        bus[2 * n] *= gains[n]
        bus[2 * n + 1] *= gains[n]


@compiled
def _empty_into(target_address: int, bus_address: int, first: int, count: int) -> None:
    bus, target = floats(bus_address, 2 * first), floats(target_address, 2 * first)
    for n in range(2 * count):
        target[n] += bus[n]
        bus[n] = 0


@compiled
def _voice_slider(engine: Record, slider: Record, first: int, count: int) -> None:
    tone, factors = slider.tone, floats(engine.envelope, first)
    tone.treble = glide(factors, count, tone.treble, tone.treble_target, engine.smoothing)
    _shelve(engine, slider.own_bus, tone, first, count)
    tone.gain = glide(factors, count, tone.gain, tone.gain_target, engine.smoothing)
    _scale(slider.own_bus, engine.envelope, first, count)
    if slider.last_feed_bus != slider.feed_bus:
        bus, last = floats(slider.own_bus, 2 * first), floats(slider.last_feed_bus, 2 * first)
        for n in range(2 * count):
            last[n] += bus[n] * floats(engine.falling, first)[n >> 1]
        _scale(slider.own_bus, engine.rising, first, count)
    _empty_into(slider.feed_bus, slider.own_bus, first, count)


@compiled
def _add_key_bass(engine: Record, slider: Record, first: int, count: int) -> None:
    """Add what the voices of keys with a brightness have left for the shelf, without its treble."""
    bus, lows, bits = slider.own_bus + BUS_BYTES, slider.key_bass, i32(0)
    for n in range(2 * count):
        bits = i32(bits | ints(bus, 2 * first)[n])
    if bits or lows.low_left or lows.low_right:
        _fill_envelope(engine, 0, first, count)
        _shelve(engine, bus, lows, first, count)
        _empty_into(slider.bus, bus, first, count)


@compiled
def _fill_envelope(engine: Record, value: int, first: int, count: int) -> None:
    for n in range(count):
        floats(engine.envelope, first)[n] = value


@compiled
def _darken(engine: Record, chest: Record, feed: Record, first: int, count: int) -> None:
    trebles = floats(engine.envelope, first)
    _fill_envelope(engine, 1, first, count)
    if chest.treble_sway:
        sway(engine, chest, chest.treble_sway, first, count)
    for box in range(chest.shutter_count):
        own = floats(enclosure_at(engine.enclosures, ints(chest.shutters, box)[0]).trebles, first)
        for n in range(count):
            trebles[n] *= own[n]
    _shelve(engine, feed.bus, feed, first, count)


@compiled
def _add_feed(engine: Record, routing: Record, feed: Record, first: int, count: int) -> None:
    chest = chest_at(engine.chests, feed.chest)
    if chest.darkens:
        _darken(engine, chest, feed, first, count)
    for n in range(chest.enclosure_count):
        box = enclosure_at(engine.enclosures, ints(chest.enclosures, n)[0])
        _scale(feed.bus, box.gains, first, count)
    if chest.tremulant_count:
        _fill_envelope(engine, 1, first, count)
        sway(engine, chest, chest.level_sway, first, count)
        _scale(feed.bus, engine.envelope, first, count)
    if is_routed(engine):
        gains = engine.master_gains + 4 * first
        send_to(routing, place_at(feed.place, 0), feed.bus + 8 * first, gains, first, count)
    _empty_into(engine.mix, feed.bus, first, count)


@compiled
def mix_to(engine: Record, end: int) -> None:
    """Complete `engine.mix`, and any `speakers`, up to `end`, within the current span."""
    if end <= engine.mixed:
        return
    blow(engine, end)
    if engine.store:
        look_ahead(engine)
    mix_voices(engine, end)
    first, count = slot(engine.mixed), end - engine.mixed
    for index in range(engine.slider_count):
        slider = slider_at(engine.sliders, index)
        if engine.has_bright_keys and slider.feed_bus:
            _add_key_bass(engine, slider, first, count)
        if slider.voiced:
            _voice_slider(engine, slider, first, count)
    mix = floats(engine.mix, 2 * first)
    for n in range(2 * count):
        mix[n] = 0
    master, gains = engine.master, floats(engine.master_gains, first)
    master.gain = glide(gains, count, master.gain, master.gain_target, engine.smoothing)
    for address in (engine.routing, engine.old_routing):
        routing = routing_at(address, 0)
        for index in range(routing.feed_count if address else 0):
            _add_feed(engine, routing, feed_at(routing.feeds, index), first, count)
    _scale(engine.mix, engine.master_gains, first, count)
    engine.mixed = end


@compiled
def set_voicing(engine: Record, slider: Record, gain: float, treble: float) -> None:
    tone = slider.tone
    tone.gain_target, tone.treble_target = gain, treble
    if engine.occupied == 0:
        tone.gain, tone.treble = gain, treble
    choose_bus(engine, slider)
