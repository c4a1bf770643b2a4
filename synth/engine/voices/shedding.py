"""Making room when the pool or the processor runs short: the quietest tails fade first."""

import math

from synth.engine.access import Record, clip_at, compiled, slider_at
from synth.engine.constants import (
    FRACTION_BITS,
    KERNEL_ONE,
    LOUDNESS_CLASSES,
    SHED_ABOVE,
    SHED_S,
    URGENT_SHED_S,
)
from synth.engine.intrinsics import ints
from synth.engine.tables import LEVEL_POINTS
from synth.engine.voices.envelopes import cut, damped
from synth.engine.voices.pool import rostered


@compiled
def loudness_class(engine: Record, voice: Record, frame: int) -> int:
    """The voice's present level in steps of 1.5 dB."""
    clip = clip_at(engine.clips, voice.clip)
    played = (voice.position >> FRACTION_BITS) - clip.start
    point = min(max(played * LEVEL_POINTS // (clip.end - clip.start), 0), LEVEL_POINTS - 1)
    gain = max(voice.gain_left, voice.gain_right) * voice.level * 32768 * KERNEL_ONE / clip.scale
    gain *= slider_at(engine.sliders, voice.slider).tone.gain
    if frame > voice.decay_start:
        gain *= max(1 - (frame - voice.decay_start) / voice.decay_frames, 0.0)
    if voice.damp_frames:
        gain *= damped(frame - voice.start - voice.fade_in_frames, voice.damp_frames)
    steps = 4 * math.log2(gain * clip.levels[point] + 1e-12) + LOUDNESS_CLASSES - 8
    return min(max(int(steps), 0), LOUDNESS_CLASSES - 1)


@compiled
def shed_tails(engine: Record, frame: int) -> None:
    allowed = min(int(engine.pool * SHED_ABOVE), engine.budget)
    if engine.sounding <= allowed:
        return
    urgent = engine.any_waiting or engine.sounding > min(0.95 * engine.pool, engine.budget)
    frames = max(int((URGENT_SHED_S if urgent else SHED_S) * engine.rate), 1)

    census = ints(engine.census, 0)
    for step in range(LOUDNESS_CLASSES):
        census[step] = 0
    excess = engine.sounding - allowed
    for place in range(engine.occupied):
        voice = rostered(engine, place)
        voice.loudness_class = LOUDNESS_CLASSES
        if voice.done:
            continue
        if voice.cut_frames or voice.stop <= frame + frames:
            excess -= 1
        elif voice.is_tail:
            voice.loudness_class = loudness_class(engine, voice, frame)
            census[voice.loudness_class] += 1

    # Turn the census into a quota for each class.
    for step in range(LOUDNESS_CLASSES):
        census[step] = min(census[step], max(excess, 0))
        excess -= census[step]
    for place in range(engine.occupied):
        voice = rostered(engine, place)
        if voice.loudness_class < LOUDNESS_CLASSES and census[voice.loudness_class] > 0:
            census[voice.loudness_class] -= 1
            cut(voice, frame, frames)
            engine.shed += 1
