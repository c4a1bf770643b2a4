"""The voicing of single keys: a level, a speed and a shelf for each voice that a key has started.

A steady level and speed are part of the voice, and cost nothing. Only while it glides does the
voice count as shaped.
"""

from synth.engine.access import Pointer, Record, compiled, f32, i32, inlined, key_at
from synth.engine.constants import NEVER, REVOICING_S
from synth.engine.intrinsics import floats, fused, record_at
from synth.engine.records import KEY_CHANGE
from synth.engine.voices.pool import rostered, tune

_change_at = record_at(KEY_CHANGE)


@inlined
def _glide(engine: Record, key: Record, frame: int) -> tuple[int, float]:
    """How many frames of the key's glide are left, and the share of it that one frame is."""
    return max(key.glides_until - frame, 0), f32(1 / (REVOICING_S * engine.rate))


@inlined
def _on_the_way(origin: float, goal: float, frames_left: int, pace: float) -> float:
    """It leaves and arrives with no corner, which would tick."""
    x = f32(max(i32(frames_left), i32(0))) * pace
    left = x * x * (f32(3) - f32(2) * x)
    return f32(origin) * left + f32(goal) * (f32(1) - left)


@compiled
def _set_key(engine: Record, change: Record, frame: int) -> None:
    key = key_at(engine.keys, change.key)
    left, pace = _glide(engine, key, frame)
    key.gain_from = _on_the_way(key.gain_from, key.gain, left, pace)
    key.treble_from = _on_the_way(key.treble_from, key.treble, left, pace)
    key.gain, key.ratio, key.treble = change.gain, change.ratio, change.treble
    key.changed = frame
    engine.has_bright_keys |= key.treble != 1
    key.glides_until = frame + int(REVOICING_S * engine.rate) if engine.occupied else frame
    key.filtered_until = NEVER if key.treble != 1 else key.glides_until * (key.treble_from != 1)


@compiled
def revoice_keys(engine: Record, changes: int, count: int, frame: int) -> None:
    """The voices must be mixed up to `frame`."""
    for index in range(count):
        _set_key(engine, _change_at(changes, index), frame)
    for place in range(engine.occupied):
        voice = rostered(engine, place)
        key = key_at(engine.keys, voice.key)
        if key.changed == frame:
            rise, voice.key_gain = key.gain / voice.key_gain, key.gain
            voice.gain_left, voice.gain_right = voice.gain_left * rise, voice.gain_right * rise
            own = max(voice.start + voice.fade_in_frames, voice.settle_start + voice.settle_frames)
            voice.shaped_until = max(own, key.glides_until)
            tune(engine, voice)


@compiled
def glide_gain(engine: Record, key: Record, envelope: Pointer, frame: int, count: int) -> None:
    """The voice has the new gain already, so its envelope makes up the difference."""
    left, pace = _glide(engine, key, frame)
    origin = key.gain_from / key.gain
    for n in range(min(count, left)):
        envelope[n] *= _on_the_way(origin, 1, left - n, pace)


@compiled
def add_brightened(
    engine: Record, desk: Record, key: Record, buses: tuple[int, int], frame: int, count: int
) -> None:
    """Empty the desk's one voice into its bus at the treble's gain, and make up the bass.

    Every shelf has the same low-pass filter. So what the bass of each voice lacks is summed as it
    is, and filtered once for the whole slider.
    """
    solo, bus, bass = floats(desk.solo, 0), floats(buses[0], 0), floats(buses[1], 0)
    frames_left, pace = _glide(engine, key, frame)
    origin, goal, gliding = key.treble_from, key.treble, min(frames_left, count)
    for n in range(2 * gliding):
        treble = _on_the_way(origin, goal, frames_left - (n >> 1), pace)
        bus[n] += treble * solo[n]
        bass[n] += (f32(1) - treble) * solo[n]
        solo[n] = 0
    done = 8 * gliding
    solo, bus, bass = (
        floats(desk.solo + done, 0),
        floats(buses[0] + done, 0),
        floats(buses[1] + done, 0),
    )
    for n in range(2 * (count - gliding)):
        sample, solo[n] = solo[n], 0
        bus[n] = fused(goal, sample, bus[n])
        bass[n] = fused(f32(1) - goal, sample, bass[n])
