"""From one routing to the next, with no dip. It takes two spans, in which both play.

A voice cannot jump between two loudspeakers, but a slider can cross over between them. So in the
first span all lanes of a slider meet at one place. There its voices change lanes unheard, and in
the second span the new lanes part. A slider that keeps its number of lanes crosses over at once.
"""

from synth.engine.access import Record, compiled, inlined, pipe_at, slider_at
from synth.engine.intrinsics import copier, record_at
from synth.engine.mixing.loudspeakers import routing_at
from synth.engine.records import PLUG, SLIDER
from synth.engine.voices.pool import rostered

SLIDER_BYTES = SLIDER.itemsize
_plug_at, _copy_slider = record_at(PLUG), copier(SLIDER_BYTES)


@inlined
def lane_of(engine: Record, pipe: Record, slider: int) -> int:
    """Which of a slider's copies takes this pipe."""
    first = slider % engine.lane_sliders
    return int(first + engine.lane_sliders * (pipe.turn % slider_at(engine.sliders, first).lanes))


@compiled
def choose_bus(engine: Record, slider: Record) -> None:
    """Its voices add straight to its feed, unless something is to be done to them first."""
    tone = slider.tone
    is_plain = tone.gain == tone.gain_target == tone.treble == tone.treble_target == 1
    slider.voiced = slider.feed_bus != 0 and (engine.old_routing != 0 or not is_plain)
    slider.bus = slider.own_bus if slider.voiced else slider.feed_bus


@compiled
def _meet(engine: Record) -> None:
    # In this order, or Python might find a routing nowhere and free it.
    engine.old_routing = engine.routing
    engine.routing = engine.next_routing
    engine.next_routing, engine.is_spread, engine.routed_at = 0, False, engine.frame
    plugs = routing_at(engine.routing, 0).plugs
    for index in range(engine.slider_count):
        slider, first = (
            slider_at(engine.sliders, index),
            _plug_at(plugs, index % engine.lane_sliders),
        )
        if slider.feed_bus:
            slider.feed_bus = (
                _plug_at(plugs, index) if first.lanes == slider.lanes else first
            ).feed_bus
            choose_bus(engine, slider)


@compiled
def _add_lane(engine: Record, index: int) -> None:
    first, table = index % engine.lane_sliders, engine.sliders
    _copy_slider(table + index * SLIDER_BYTES, table + first * SLIDER_BYTES)
    slider = slider_at(table, index)
    slider.tail_slider += index - first
    slider.tone.low_left = slider.tone.low_right = 0
    slider.key_bass.low_left = slider.key_bass.low_right = 0


@compiled
def _spread(engine: Record) -> None:
    """A lane that is no longer wanted stays for this span, while its filters ring out."""
    routing = routing_at(engine.routing, 0)
    engine.slider_count, engine.is_spread = max(engine.slider_count, routing.plug_count), True
    for index in range(engine.slider_count):
        slider = slider_at(engine.sliders, index)
        slider.last_feed_bus = slider.feed_bus
        if index < routing.plug_count and _plug_at(routing.plugs, index).lanes:
            plug = _plug_at(routing.plugs, index)
            if index >= engine.lane_sliders:
                if not slider.feed_bus:
                    _add_lane(engine, index)
                    slider.last_feed_bus = slider.feed_bus
                slider.own_bus = plug.own_bus
            slider.feed_bus, slider.lanes = plug.feed_bus, plug.lanes
            choose_bus(engine, slider)
        else:
            slider.lanes = 0
    for index in range(engine.pipe_count if routing.plug_count else 0):
        pipe = pipe_at(engine.pipes, index)
        pipe.slider = lane_of(engine, pipe, pipe.slider)
    for place in range(engine.occupied):
        voice = rostered(engine, place)
        voice.slider = lane_of(engine, pipe_at(engine.pipes, voice.pipe), voice.slider)


@compiled
def _settle(engine: Record) -> None:
    engine.old_routing = 0
    for index in range(engine.slider_count):
        slider = slider_at(engine.sliders, index)
        slider.feed_bus = slider.last_feed_bus = slider.feed_bus if slider.lanes else 0
        choose_bus(engine, slider)
    engine.slider_count = routing_at(engine.routing, 0).plug_count


@compiled
def follow_routing(engine: Record) -> None:
    """Take the next step, between two spans."""
    if engine.old_routing and not engine.is_spread:
        _spread(engine)
        return
    if engine.old_routing:
        _settle(engine)
    if engine.next_routing:
        _meet(engine)


@compiled
def plan_routing(engine: Record, address: int) -> None:
    """In silence it takes over at once."""
    engine.next_routing = address
    is_silent = engine.frame == 0 or not (engine.occupied or engine.room or engine.old_room)
    if is_silent and not engine.old_routing:
        _meet(engine)
        _spread(engine)
        _settle(engine)
