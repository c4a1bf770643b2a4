"""One voice on its way: its speed and its gain from moment to moment."""

from synth.engine.access import (
    Record,
    chest_at,
    compiled,
    inlined,
    key_at,
    never_inlined,
    slider_at,
    slot,
)
from synth.engine.constants import ONE_FRAME, SHORT_BLOCK, TICK, WIND_TICK
from synth.engine.intrinsics import floats
from synth.engine.voices.envelopes import shape
from synth.engine.voices.key_voicing import add_brightened, glide_gain
from synth.engine.voices.loops import wrap
from synth.engine.voices.pool import lead
from synth.engine.voices.resampler import read_if_clear, read_into

Buses = tuple[int, int]
"""A voice's bus, and a second for its bass, or 0 if its key has no brightness."""


@inlined
def _stretch(engine: Record, chest: Record, voice: Record, frame: int, end: int) -> tuple[int, int]:
    """How far from `frame` the voice keeps one speed, and that speed."""
    yields = engine.breathes and voice.winded
    if not (chest.wavers or yields):
        return end, voice.step
    ratio, tick = chest.pitch[slot(frame) // TICK], TICK if chest.wavers else WIND_TICK
    if yields:
        ratio *= 1 + voice.give * engine.pressure[slot(frame) // WIND_TICK]
    return min(end, (frame | (tick - 1)) + 1), int(voice.step * ratio)


@inlined
def _breath(engine: Record, voice: Record, frame: int) -> int:
    """The address of the wind's gains from `frame` on, or 0 if it leaves the voice alone."""
    return engine.breath + 4 * slot(frame) if engine.breathes and voice.winded else 0


@compiled
def position_at(engine: Record, voice: Record, frame: int) -> tuple[float, int]:
    """Where in its sample, and in which loop, the voice will be at a frame not yet mixed."""
    chest = chest_at(engine.chests, slider_at(engine.sliders, voice.slider).chest)
    position = voice.position + lead(voice)
    now = max(engine.mixed, voice.start)
    while now < frame:
        until, step = _stretch(engine, chest, voice, now, frame)
        position += (until - now) * step
        now = until
    position, loop, _ = wrap(engine, voice, position)
    return position / ONE_FRAME, loop


@never_inlined
def _play_steadily(
    engine: Record, desk: Record, voice: Record, bus: int, first: int, end: int
) -> int:
    """Play a voice that has no envelope for as long as its way is clear, and give that frame."""
    chest = chest_at(engine.chests, slider_at(engine.sliders, voice.slider).chest)
    frame, gains = first, (voice.gain_left * voice.level, voice.gain_right * voice.level)
    while frame < end:
        until, step = _stretch(engine, chest, voice, frame, end)
        out = bus + 8 * (frame - first), _breath(engine, voice, frame), gains
        if not read_if_clear(desk, voice, out, until - frame, step):
            break
        frame = until
    return frame


@never_inlined
def _play_from(
    engine: Record, desk: Record, voice: Record, buses: Buses, first: int, frame: int, end: int
) -> None:
    """Play any voice from `frame` on, in stretches of one speed and one kind of envelope."""
    chest = chest_at(engine.chests, slider_at(engine.sliders, voice.slider).chest)
    (bus, bass), key = buses, key_at(engine.keys, voice.key)
    filtered_until = key.filtered_until if bass else 0
    while frame < min(end, voice.stop):
        until, step = _stretch(engine, chest, voice, frame, min(end, voice.stop))
        envelope, is_brightened = _breath(engine, voice, frame), frame < filtered_until
        if is_brightened:
            until = min(until, filtered_until)
        if voice.shaped_until <= frame < voice.shaped_from:
            until = min(until, voice.shaped_from)
            gains = (voice.gain_left * voice.level, voice.gain_right * voice.level)
        else:
            if frame < voice.shaped_until < voice.shaped_from:
                until = min(until, voice.shaped_until)
            gains = (voice.gain_left, voice.gain_right)
            shape(voice, floats(desk.envelope, 0), frame, until - frame)
            if frame < key.glides_until:
                glide_gain(engine, key, floats(desk.envelope, 0), frame, until - frame)
            for n in range(until - frame if envelope else 0):
                floats(desk.envelope, 0)[n] *= floats(envelope, 0)[n]
            envelope = desk.envelope
        out, desk.frames_after = (bus + 8 * (frame - first), envelope, gains), end - until
        if is_brightened:
            read_into(engine, desk, voice, (desk.solo, envelope, gains), until - frame, step)
            places = out[0], bass + 8 * (frame - first)
            add_brightened(engine, desk, key, places, frame, until - frame)
        else:
            read_into(engine, desk, voice, out, until - frame, step)
        frame = until


@inlined
def play(engine: Record, desk: Record, voice: Record, buses: Buses, first: int, end: int) -> None:
    """Add the voice to its bus, which holds the frames from `first` up to `end`.

    A helper that was held up may be here long after the engine has moved on. So all that this
    calls writes only to the desk and to the voice's moving part, and trusts no value that changes.
    """
    frame = first
    if first < voice.shaped_until:
        frame = max(first, voice.start)
    elif end <= min(first + SHORT_BLOCK, voice.shaped_from, voice.stop) and not buses[1]:
        # Most voices need no more. In a short block, the rest would take a tenth of their time.
        frame = _play_steadily(engine, desk, voice, buses[0], first, end)
    if frame < end:
        _play_from(engine, desk, voice, buses, first, frame, end)
