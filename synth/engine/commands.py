"""Taking commands from the ring and carrying each out on its own frame."""

from synth.engine.access import (
    Record,
    command_at,
    compiled,
    delayed_at,
    enclosure_at,
    pipe_at,
    slider_at,
    tremulant_at,
)
from synth.engine.constants import DELAYED_COMMANDS, NEVER, PANIC_S, RING_COMMANDS
from synth.engine.intrinsics import doubles, load_acquire, store_release
from synth.engine.mixing.buses import mix_to, set_voicing
from synth.engine.mixing.rerouting import lane_of, plan_routing
from synth.engine.records import TAKEN, WRITTEN, Order
from synth.engine.voices.delays import postpone, take_earliest
from synth.engine.voices.envelopes import cut
from synth.engine.voices.fetching import fetch_for_commands
from synth.engine.voices.key_voicing import revoice_keys
from synth.engine.voices.pool import rostered, tune
from synth.engine.voices.speech import fall_silent, follow_tremulant, follow_velocity, speak
from synth.engine.wind.blowing import blow, regulate
from synth.engine.wind.supply import move_pallet
from synth.engine.wind.tremulants import note_sampled_tremulants


@compiled
def _set_pipe(engine: Record, index: int, velocity: int, slider: int, key: int, frame: int) -> bool:
    """Returns whether a sounding pipe must now change its level."""
    pipe = pipe_at(engine.pipes, index)
    if pipe.sound < 0 or velocity == pipe.velocity:
        return False
    if velocity == 0:
        move_pallet(engine, pipe, -1)
        if pipe.at_key_up:
            speak(engine, index, frame)
        else:
            fall_silent(engine, index, frame)
        pipe.velocity, pipe.waiting = 0, False
        return False
    was_on = pipe.velocity > 0
    pipe.velocity = velocity
    if not was_on:
        move_pallet(engine, pipe, 1)
        pipe.key = key
        pipe.slider = lane_of(engine, pipe, slider)
        if not pipe.at_key_up:
            speak(engine, index, frame)
    return was_on and pipe.voice >= 0 and pipe.softest != pipe.loudest


@compiled
def _set_tremulant(engine: Record, command: Record, frame: int) -> None:
    tremulant = tremulant_at(engine.tremulants, command.index)
    tremulant.on, tremulant.rate_hz, tremulant.factor_target = command.a > 0, command.b, command.c
    if tremulant.sampled:
        note_sampled_tremulants(engine)
        for index in range(engine.pipe_count):
            if pipe_at(engine.pipes, index).voice >= 0:
                follow_tremulant(engine, index, frame)


@compiled
def _panic(engine: Record, frame: int) -> None:
    engine.delayed_count = 0
    engine.supply.demand_ml_s = 0
    for index in range(engine.pipe_count):
        pipe = pipe_at(engine.pipes, index)
        pipe.voice, pipe.velocity, pipe.waiting = -1, 0, False
        pipe.twins_open = 0
    for place in range(engine.occupied):
        cut(rostered(engine, place), frame, int(PANIC_S * engine.rate))


@compiled
def _voice(engine: Record, command: Record, index: int) -> None:
    slider = slider_at(engine.sliders, index)
    set_voicing(engine, slider, command.a, command.c)
    if slider.ratio != command.b:
        slider.ratio = command.b
        for place in range(engine.occupied):
            if rostered(engine, place).slider == index:
                tune(engine, rostered(engine, place))


@compiled
def _adjust(engine: Record, command: Record, frame: int) -> None:
    """Any command but a pipe's."""
    order = command.order
    if order == Order.SWELL:
        box = enclosure_at(engine.enclosures, command.index)
        box.target = command.a
        if engine.occupied == 0:
            box.position = box.linkage = command.a
    elif order == Order.TREMULANT:
        _set_tremulant(engine, command, frame)
    elif order == Order.VOICING:
        for lane in range(slider_at(engine.sliders, command.index).lanes):
            _voice(engine, command, command.index + lane * engine.lane_sliders)
    elif order == Order.KEYS:
        revoice_keys(engine, command.link, command.index, frame)
    elif order == Order.TUNING:
        for index in range(engine.pipe_count):
            pipe_at(engine.pipes, index).ratio = doubles(command.link, index)[0]
        for place in range(engine.occupied):
            tune(engine, rostered(engine, place))
    elif order == Order.GAIN:
        engine.master.gain_target = command.a
        if engine.occupied == 0:
            engine.master.gain = command.a
    elif order == Order.ROOM:
        engine.next_room, engine.next_room_gain = command.link, command.a
    elif order == Order.ROUTING:
        plan_routing(engine, command.link)
    elif order == Order.PANIC:
        _panic(engine, frame)
    elif order == Order.FADE_OUT:
        engine.volume_slope = -1 / (command.a * engine.rate)
    elif order == Order.TAILS:
        engine.tail_limit_s = command.a
    else:
        regulate(engine, command)


@compiled
def obey(engine: Record, address: int, end: int) -> int:
    """Carry out the commands that are due before `end`, and give the frame reached.

    Starting and releasing pipes only plans their voices, so a chord costs no extra passes.
    The rarer commands change what is already sounding: this stops short of those, so that
    the caller can first render up to their frame.
    """
    written, taken, frame = load_acquire(address + WRITTEN), engine.taken, engine.frame
    while True:
        command = command_at(engine.ring, taken & (RING_COMMANDS - 1))
        next_command = command.frame if taken < written else NEVER
        next_delayed = delayed_at(engine.delayed, 0).frame if engine.delayed_count else NEVER
        frame = max(frame, min(next_command, next_delayed))
        if frame >= end:
            break
        blow(engine, frame)
        # With the heap full, its earliest goes early: better than losing a key-up.
        if next_delayed <= next_command or engine.delayed_count == DELAYED_COMMANDS:
            index, velocity, slider, key = take_earliest(engine)
        elif command.order == Order.PIPE:
            fetch_for_commands(engine, taken, written)
            taken += 1
            index, velocity, slider = command.index, int(command.a), command.link
            pipe, key = pipe_at(engine.pipes, index), int(command.b)
            if pipe.twinned and velocity:
                pipe.notes = command.frame
            if pipe.delay:
                postpone(engine, frame + pipe.delay, index, velocity, slider, key)
                continue
        elif command.order == Order.SWELL or frame == engine.frame:
            _adjust(engine, command, frame)
            taken += 1
            continue
        else:
            end = frame
            break
        if _set_pipe(engine, index, velocity, slider, key, frame):
            mix_to(engine, frame)
            follow_velocity(engine, pipe_at(engine.pipes, index), frame)
    store_release(address + TAKEN, taken)
    return end
