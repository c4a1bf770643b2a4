"""A pipe's life: which attack starts it, and which release ends it."""

from synth.engine.access import (
    Record,
    chance,
    chest_at,
    clip_at,
    compiled,
    pipe_at,
    slider_at,
    sound_at,
    voice_at,
)
from synth.engine.constants import DETUNE_CENTS, SETTLE_S, VELOCITY_RAMP_S
from synth.engine.voices.envelopes import damp, decay, fade_in, fade_out, settle
from synth.engine.voices.joins import cross_over
from synth.engine.voices.pool import seed_for, start_voice
from synth.engine.wind.shutters import swell_gain

FAINTEST = 1e-6
RESUMING = 0.25
"""An attack that is entered late fades in, over this share of the most that it may skip."""


@compiled
def velocity_gain(pipe: Record, velocity: int) -> float:
    return max(pipe.softest + (pipe.loudest - pipe.softest) * velocity / 127, FAINTEST)


@compiled
def _lot(engine: Record, pipe: Record, sound: Record, clip: int) -> int:
    """Twins have clips of their own, so they go by a clip's place in its sound."""
    place = clip - sound.first_clip if pipe.twinned else clip
    return chance(engine.seed + pipe.luck, pipe.notes * 256 + place)


@compiled
def _choose_attack(engine: Record, index: int, rest_s: float) -> int:
    """The one for the highest velocity, then the shortest rest; equals take turns at random."""
    pipe = pipe_at(engine.pipes, index)
    sound = sound_at(engine.sounds, pipe.sound)
    if pipe.attacks_in_turn:
        return (
            sound.first_clip
            + (chance(seed_for(engine, pipe), pipe.luck) + pipe.notes) % sound.attacks
        )
    shaken = chest_at(engine.chests, slider_at(engine.sliders, pipe.slider).chest).sampled_tremulant
    chosen, best, equals = -1, (-1, 0.0), 0
    for number in range(sound.first_clip, sound.first_clip + sound.attacks):
        clip = clip_at(engine.clips, number)
        if clip.tremulant == 1 - shaken or clip.min_velocity > pipe.velocity:
            continue
        merit = (clip.min_velocity, -clip.max_rest_s)
        if clip.max_rest_s < rest_s or merit < best:
            continue
        equals = equals + 1 if merit == best else 1
        best = merit
        if _lot(engine, pipe, sound, number) % equals == 0:
            chosen = number
    return chosen


@compiled
def choose_release(engine: Record, index: int, tremulant: int, held_s: float) -> int:
    """The one for the shortest notes that still serves this one."""
    pipe = pipe_at(engine.pipes, index)
    sound = sound_at(engine.sounds, pipe.sound)
    first = sound.first_clip + sound.attacks
    chosen, shortest, equals = -1, 0.0, 0
    for number in range(first, first + sound.releases):
        clip = clip_at(engine.clips, number)
        if clip.tremulant != tremulant or clip.max_held_s < held_s:
            continue
        if chosen >= 0 and clip.max_held_s > shortest:
            continue
        equals = equals + 1 if clip.max_held_s == shortest else 1
        shortest = clip.max_held_s
        if _lot(engine, pipe, sound, number) % equals == 0:
            chosen = number
    return chosen


@compiled
def _head_start_s(engine: Record, pipe: Record, rest_s: float) -> float:
    """Air that still swings in the pipe gives the jet its beat, so the note forms sooner."""
    sound = sound_at(engine.sounds, pipe.sound)
    if not (pipe.head_start_s and sound.releases):
        return 0.0
    release = clip_at(engine.clips, sound.first_clip + sound.attacks)
    return pipe.head_start_s * max(1 - rest_s * release.rate / (release.end - release.start), 0.0)


@compiled
def speak(engine: Record, index: int, frame: int) -> None:
    """Start a pipe whose velocity and slider are set."""
    pipe = pipe_at(engine.pipes, index)
    pipe.notes += not pipe.twinned
    pipe.started = frame
    pipe.waiting = False
    rest_s = (frame - pipe.stopped) / engine.rate
    attack = _choose_attack(engine, index, rest_s)
    if attack < 0:
        return
    detune = 1.0
    if not engine.raw:
        spread = chance(engine.seed - pipe.luck - 1, pipe.notes) / 2**30 - 1
        detune = 2 ** (DETUNE_CENTS * spread / 1200)
    clip, gain = clip_at(engine.clips, attack), velocity_gain(pipe, pipe.velocity)
    skipped = _head_start_s(engine, pipe, rest_s) * clip.rate
    entry = min(clip.start + skipped, clip.end - 1)
    number = start_voice(engine, index, pipe.slider, attack, entry, frame, gain, detune)
    if number < 0:
        pipe.waiting = engine.any_waiting = True
        return
    voice = voice_at(engine.voices, number)
    voice.velocity_gain = gain
    if skipped:
        fade_in(voice, int(RESUMING * pipe.head_start_s * engine.rate) + 1, 1.0)
    if clip.loops:
        pipe.voice = number
    else:
        voice.is_tail = True  # It plays to its end, whatever the key does.


@compiled
def _shorten(engine: Record, tail: Record, speech_s: float, held_s: float, match: float) -> None:
    """A short note has put less sound into the room, so its tail is softer and ends sooner."""
    after_fade = tail.start + tail.fade_in_frames
    filled = min(held_s / speech_s, 1.0)
    room = 0.2 + 0.8 * filled * (2 - filled)
    if filled < 1 and room < match:
        settle(tail, after_fade, int(SETTLE_S * engine.rate), room / match)
    ring_s = clip_at(engine.clips, tail.clip).ring_s
    if held_s < ring_s:
        decay(tail, after_fade, int((ring_s + 6 * held_s / ring_s) * engine.rate))


@compiled
def _ring_on(engine: Record, pipe: Record, number: int) -> None:
    """Make a new voice the pipe's tail. Noises and percussion keep their whole length."""
    tail = voice_at(engine.voices, number)
    tail.is_tail = True
    if engine.tail_limit_s and pipe.winded:
        damp(tail, int(engine.tail_limit_s * engine.rate))


@compiled
def fall_silent(engine: Record, index: int, frame: int) -> None:
    """Release a pipe. Its velocity is still that of the note."""
    pipe = pipe_at(engine.pipes, index)
    sound, slider = sound_at(engine.sounds, pipe.sound), slider_at(engine.sliders, pipe.slider)
    held_s = (frame - pipe.started) / engine.rate
    tail_slider = slider.tail_slider
    boxed = 1.0 if tail_slider == pipe.slider else swell_gain(engine, slider.chest)
    pipe.stopped = frame

    if pipe.voice >= 0:
        voice = voice_at(engine.voices, pipe.voice)
        pipe.voice = -1
        attack = clip_at(engine.clips, voice.clip)
        release = choose_release(engine, index, attack.tremulant, held_s)
        number, match = -1, 1.0
        if release >= 0 and boxed > 0:
            number, match = cross_over(engine, voice, release, tail_slider, frame, boxed)
        if number < 0:
            fade_out(voice, frame, max(int(attack.fade_s * engine.rate), 1), 1.0)
            return
        _ring_on(engine, pipe, number)
        tail = voice_at(engine.voices, number)
        if tail.fade_in_frames:
            _shorten(engine, tail, sound.speech_s, held_s, match)
    elif sound.independent_release and not pipe.waiting:
        release = choose_release(engine, index, -1, held_s)
        if release >= 0:
            entry = float(clip_at(engine.clips, release).start)
            gain = boxed * velocity_gain(pipe, pipe.velocity)
            number = start_voice(engine, index, tail_slider, release, entry, frame, gain, 1.0)
            if number >= 0:
                _ring_on(engine, pipe, number)


@compiled
def follow_velocity(engine: Record, pipe: Record, frame: int) -> None:
    voice = voice_at(engine.voices, pipe.voice)
    level = velocity_gain(pipe, pipe.velocity) / max(voice.velocity_gain, FAINTEST)
    settle(voice, frame, int(VELOCITY_RAMP_S * engine.rate), level)


@compiled
def follow_tremulant(engine: Record, index: int, frame: int) -> None:
    """Move a held pipe to a recording that suits the state of its sampled tremulant."""
    pipe = pipe_at(engine.pipes, index)
    voice = voice_at(engine.voices, pipe.voice)
    shaken = chest_at(engine.chests, slider_at(engine.sliders, pipe.slider).chest).sampled_tremulant
    if clip_at(engine.clips, voice.clip).tremulant != 1 - shaken:
        return
    attack = _choose_attack(engine, index, 1.0)
    if attack >= 0 and clip_at(engine.clips, attack).loops:
        number, _ = cross_over(engine, voice, attack, pipe.slider, frame, 1.0)
        if number >= 0:
            pipe.voice = number
