"""The pool of voices: starting one, and freeing those that have ended."""

from synth.engine.access import (
    Record,
    chance,
    clip_at,
    compiled,
    inlined,
    kernel_at,
    key_at,
    pipe_at,
    slider_at,
    voice_at,
)
from synth.engine.constants import (
    FRACTION_BITS,
    KERNEL_ONE,
    MAX_STEP,
    NEVER,
    ONE_FRAME,
    TAPS,
)
from synth.engine.intrinsics import ints
from synth.engine.voices.loops import choose_loop, follow


@inlined
def rostered(engine: Record, place: int) -> Record:
    return voice_at(engine.voices, ints(engine.roster, place)[0])


@compiled
def tune(engine: Record, voice: Record) -> None:
    ratio = pipe_at(engine.pipes, voice.pipe).ratio * slider_at(engine.sliders, voice.slider).ratio
    ratio *= key_at(engine.keys, voice.key).ratio
    step = ratio * voice.detune * clip_at(engine.clips, voice.clip).rate / engine.rate
    voice.step = max(round(min(step, MAX_STEP) * ONE_FRAME), 1 << 16)


@inlined
def lead(voice: Record) -> int:
    """From the stored position to the filter's centre. Half a phase makes the lookup round."""
    half_phase = ONE_FRAME >> (voice.phase_bits + 1)
    return ((voice.chunks * TAPS // 2 - 1) << FRACTION_BITS) - half_phase


@compiled
def _attach(engine: Record, voice: Record, entry: float) -> None:
    """Point the voice at its clip, through the shortest filter that keeps aliases out."""
    clip = clip_at(engine.clips, voice.clip)
    band = 0
    while band + 1 < engine.kernel_count:
        if kernel_at(engine.kernels, band).max_step * ONE_FRAME >= voice.step:
            break
        band += 1
    kernel = kernel_at(engine.kernels, band)
    voice.kernel, voice.chunks, voice.phase_bits = kernel.table, kernel.chunks, kernel.phase_bits

    voice.position = round(entry * ONE_FRAME) - lead(voice)
    voice.jumps = 0
    voice.loop = choose_loop(engine, voice, int(entry), voice.jumps) if clip.loops else -1
    follow(engine, voice)


@inlined
def seed_for(engine: Record, pipe: Record) -> int:
    """Raw, the built-in organ sounds the same whatever the seed."""
    return 0 if engine.raw and pipe.attacks_in_turn else engine.seed


@compiled
def start_voice(
    engine: Record,
    pipe_index: int,
    slider: int,
    clip: int,
    entry: float,
    frame: int,
    gain: float,
    detune: float,
) -> int:
    """Take a voice from the pool and give its number, or -1 if there is none."""
    if engine.occupied == engine.pool:
        return -1
    number = ints(engine.roster, engine.occupied)[0]
    engine.occupied += 1
    engine.sounding += 1
    voice, pipe = voice_at(engine.voices, number), pipe_at(engine.pipes, pipe_index)
    voice.pipe, voice.slider, voice.clip, voice.detune = pipe_index, slider, clip, detune
    voice.seed = chance(seed_for(engine, pipe) + pipe.luck, pipe.notes)
    if pipe.twinned:  # So that they take their loops in the same order.
        voice.seed -= clip_at(engine.clips, clip).first_loop
    key = key_at(engine.keys, pipe.key)
    voice.key, voice.key_gain = pipe.key, key.gain
    gain *= clip_at(engine.clips, clip).scale / (32768 * KERNEL_ONE) * key.gain
    voice.gain_left, voice.gain_right = gain * pipe.gain_left, gain * pipe.gain_right
    voice.level = 1
    voice.winded, voice.give = pipe.winded and clip_at(engine.clips, clip).loops > 0, pipe.give
    voice.done = voice.is_tail = False
    voice.start = voice.settle_start = frame
    voice.shaped_until = max(frame, key.glides_until)
    voice.stop = voice.shaped_from = NEVER
    voice.fade_out_start = voice.cut_start = voice.decay_start = NEVER
    voice.fade_in_frames = voice.settle_frames = voice.cut_frames = voice.damp_frames = 0
    tune(engine, voice)
    _attach(engine, voice, entry)
    return number


@compiled
def reclaim(engine: Record) -> None:
    """Free the finished voices, keeping the others in their order."""
    roster = ints(engine.roster, 0)
    kept = 0
    for place in range(engine.occupied):
        if not rostered(engine, place).done:
            roster[kept], roster[place] = roster[place], roster[kept]
            kept += 1
    engine.occupied = kept
