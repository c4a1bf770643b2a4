"""The whole audio path, a span at a time."""

from synth.engine.access import (
    Record,
    approach,
    compiled,
    engine_at,
    f32,
    pipe_at,
    room_at,
    slot,
)
from synth.engine.commands import obey
from synth.engine.constants import ROOM_FADE_S, ROOM_SEND_S, SPAN
from synth.engine.intrinsics import floats
from synth.engine.mixing.buses import mix_to
from synth.engine.mixing.limiter import limit
from synth.engine.mixing.loudspeakers import gather, is_routed
from synth.engine.mixing.rerouting import follow_routing
from synth.engine.rooms.convolver import convolve
from synth.engine.rooms.reverb import reverberate
from synth.engine.voices.pool import reclaim
from synth.engine.voices.shedding import shed_tails
from synth.engine.voices.speech import speak


@compiled
def _keep_house(engine: Record) -> None:
    reclaim(engine)
    if engine.any_waiting:
        engine.any_waiting = False
        for index in range(engine.pipe_count):
            if pipe_at(engine.pipes, index).waiting:
                speak(engine, index, engine.frame)
    shed_tails(engine, engine.frame)
    if engine.old_room and room_at(engine.old_room, 0).fade == 0:
        engine.old_room = 0
    follow_routing(engine)


@compiled
def _change_room(engine: Record) -> None:
    """The old room rings on while it fades. A further change waits for it."""
    if engine.next_room != engine.room and not engine.old_room:
        engine.old_room = engine.room
        engine.room = engine.next_room
        if engine.room:
            room = room_at(engine.room, 0)
            room.send = 0.0 if engine.frame else 1.0
            room.fade, room.gain = 1.0, engine.next_room_gain
    if engine.room and engine.room == engine.next_room:
        room_at(engine.room, 0).gain_target = engine.next_room_gain


@compiled
def _add_room(engine: Record, address: int, out_address: int, count: int) -> None:
    room, leaving = room_at(address, 0), address == engine.old_room
    dry, out = floats(engine.mix, 2 * slot(engine.frame)), floats(out_address, 0)
    send, wet = floats(engine.send, 0), floats(engine.wet, 0)
    send_slope = (-1 if leaving else 1) / (ROOM_SEND_S * engine.rate)
    fade_slope = -1 / (ROOM_FADE_S * engine.rate) if leaving else 0.0
    level = room.send
    for n in range(count):
        level = min(max(level + send_slope, 0.0), 1.0)
        send[2 * n], send[2 * n + 1] = dry[2 * n] * f32(level), dry[2 * n + 1] * f32(level)
    room.send = level
    if room.convolves:
        convolve(room.state, send, wet, count)
    else:
        reverberate(room.state, send, wet, count)
    fade, gain = room.fade, room.gain
    for n in range(count):
        fade = max(fade + fade_slope, 0.0)
        gain = approach(gain, room.gain_target, engine.smoothing)
        out[2 * n] += wet[2 * n] * f32(gain * fade)
        out[2 * n + 1] += wet[2 * n + 1] * f32(gain * fade)
    room.fade, room.gain = fade, gain


@compiled
def _deliver(engine: Record, address: int, count: int) -> None:
    mix, width, routed = engine.mix + 8 * slot(engine.frame), engine.width, is_routed(engine)
    for n in range(0 if routed else 2 * count):
        floats(address, 0)[n] = floats(mix, 0)[n]
    _change_room(engine)
    for room in (engine.room, engine.old_room):
        if room:
            _add_room(engine, room, engine.echo if routed else address, count)
    if routed:
        gather(engine, address, count)
    if engine.limits:
        limit(engine.limiter, engine.rate, address, width, count)
    if engine.volume_slope:
        for n in range(count):
            engine.volume = max(engine.volume + engine.volume_slope, 0.0)
            for channel in range(width):
                floats(address, width * n)[channel] *= engine.volume**2


def render(address: int, out: int, frames: int) -> None:
    """Write the next `frames` of the engine at `address` to `out`, `engine.width` floats each."""
    engine = engine_at(address, 0)
    finish = engine.frame + frames
    while engine.frame < finish:
        end = obey(engine, address, min(finish, (engine.frame | (SPAN - 1)) + 1))
        mix_to(engine, end)
        _deliver(engine, out, end - engine.frame)
        out += 4 * engine.width * (end - engine.frame)
        engine.frame = end
        if slot(end) == 0:
            _keep_house(engine)
