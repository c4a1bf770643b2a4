"""The sound of one pipe: speech, sustain and release.

The sustain is read from a wavetable. The two ends are summed partial by partial, from the same
phase and wind, with envelopes that are exactly 1 where they meet it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synth.organ.sample import Loop
from synth.sets.builtin import wind
from synth.sets.builtin.voicing import TAKE_TAIL_FRAMES, TAKES, VoicedPipe
from synth.sets.builtin.wind import Signal

_TABLE_FRAMES = 8192
_PER_CENT = 2 ** (1 / 1200) - 1
_PALLET_SPEEDS = (1.0, 1.13, 0.9)
"""Of each take."""
_SHORT_LOOPS = 11
_SEAM_S = 0.02
_CHIFF_SPEECHES = 2.4
"""After so many speech times, the chiff is 50 dB down."""


@dataclass(frozen=True, eq=False)
class _Steady:
    """The pipe as it would sound if it had always been blown."""

    pipe: VoicedPipe
    phases: NDArray[np.float64]
    """Of each partial, in radians."""
    cycles: NDArray[np.float64]
    """The fundamental's phase. This and the rest hold one loop, counted from frame 0."""
    swing: Signal
    breath: Signal

    def tone(self) -> Signal:
        spectrum = np.zeros(_TABLE_FRAMES // 2 + 1, complex)
        spectrum[1 : len(self.phases) + 1] = self.pipe.amplitudes * np.exp(1j * self.phases) / 2
        table = np.fft.irfft(spectrum, norm="forward").astype(np.float32)
        position = self.cycles * _TABLE_FRAMES
        whole = np.floor(position)
        index = whole.astype(np.intp) & (_TABLE_FRAMES - 1)
        slope = np.roll(table, -1) - table
        tone = table.take(index) + slope.take(index) * (position - whole).astype(np.float32)
        return tone * self.swing

    def shaped(
        self, first: int, envelopes: Signal, bend_cents: Signal, astray: Signal | float = 0.0
    ) -> Signal:
        """The tone from frame `first`, with an envelope and a shift of phase for each partial."""
        pipe, frames = self.pipe, len(bend_cents)
        bend = np.cumsum(bend_cents, dtype=np.float64) * (_PER_CENT * pipe.hz / pipe.rate)
        # The attack must arrive in phase; the release must set out in phase.
        cycles = _looped(self.cycles, first, frames) + bend - (bend[-1] if first == 0 else 0)
        angle = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
        waves = _column(np.arange(1, len(self.phases) + 1)) * angle
        waves += _column(self.phases)
        waves += astray
        np.cos(waves, out=waves)
        waves *= envelopes
        tone = np.einsum("p,pf->f", pipe.amplitudes.astype(np.float32), waves)
        return np.asarray(tone * _looped(self.swing, first, frames))


def synthesise(pipe: VoicedPipe) -> tuple[Signal, tuple[Loop, ...]]:
    """The whole sample, whose sustain has an RMS of 1, and its loops, the longest first."""
    random = np.random.default_rng([pipe.seed, 1])
    steady = _blow(pipe, random)
    audio, loops = _sustain(steady, random)
    onward = audio[pipe.loop_start :][:TAKE_TAIL_FRAMES] * _fade_out(TAKE_TAIL_FRAMES, 1)
    parts = [_speak(steady, 0, random), audio[pipe.loop_start :], _release(steady)]
    for take in range(1, TAKES):
        parts += [_speak(steady, take, random), onward]
    return np.concatenate(parts), loops


def _sustain(steady: _Steady, random: np.random.Generator) -> tuple[Signal, tuple[Loop, ...]]:
    """The steady sound up to the release, with short loops inside the long one.

    The engine takes loops at random, so a held note's breath never settles into a pattern.
    Around a short loop's end, the sound is blended into that around its start.
    """
    pipe = steady.pipe
    tone, breath = (_looped(part, 0, pipe.wind_off) for part in (steady.tone(), steady.breath))
    reach = round(_SEAM_S * pipe.rate)
    shares = np.hanning(2 * reach + 1).astype(np.float32)
    loops = [Loop(pipe.loop_start, pipe.loop_start + pipe.loop_frames - 1)]
    for place in np.linspace(0.36, 0.9, _SHORT_LOOPS) + random.uniform(-0.01, 0.01, _SHORT_LOOPS):
        start = pipe.loop_start + round(random.uniform(0, place - 0.3) * pipe.loop_frames)
        near = pipe.loop_start + round(place * pipe.loop_frames)
        ends = near + np.arange(max(round(pipe.rate / pipe.hz), 200))
        slip = steady.cycles.take(ends, mode="wrap") - steady.cycles.take(start, mode="wrap")
        end = int(ends[np.abs(slip - np.rint(slip)).argmin()])
        seam, model = (slice(frame - reach, frame + reach + 1) for frame in (end, start))
        tone[seam] += (tone[model] - tone[seam]) * shares
        breath[seam] = _blend(breath[seam], breath[model], shares)
        loops.append(Loop(start, end - 1))
    return tone + breath, tuple(loops)


def _blow(pipe: VoicedPipe, random: np.random.Generator) -> _Steady:
    timbre = pipe.timbre
    partials = np.arange(len(pipe.amplitudes))
    if timbre.reed:
        # A reed beats once a cycle. The resonator smears that pulse, but the ear hears the rattle.
        phases = -0.9 * partials**1.25 + random.normal(0, 0.55, len(partials))
    else:
        phases = random.uniform(-np.pi, np.pi, len(partials))
    # Two stops in unison would otherwise cancel on some keys and double on others.
    phases[0] = random.uniform(-0.6, 0.6)

    wander_cents = timbre.wander_cents * (262 / pipe.hz) ** 0.3
    wander = wander_cents * _PER_CENT * pipe.hz * wind.drift(pipe, random, integrated=True)
    cycles = np.arange(pipe.loop_frames) * (pipe.loop_cycles / pipe.loop_frames) + wander
    swing = 1 + timbre.flutter * wind.drift(pipe, random)
    return _Steady(pipe, phases, cycles, swing, wind.breath(pipe, random))


def _speak(steady: _Steady, take: int, random: np.random.Generator) -> Signal:
    pipe, timbre, frames = steady.pipe, steady.pipe.timbre, steady.pipe.loop_start
    # No finger opens a pallet twice at the same speed.
    speech_frames = pipe.speech_s * (pipe.rate / _PALLET_SPEEDS[take])
    age = np.arange(frames, dtype=np.float32) / float(speech_frames[0])
    # What is left of the transient goes smoothly to nothing before the loop.
    unsettled = _fade_out(frames)

    # The partials are slow to fall into step, from wherever the first eddies set them off.
    overtones = np.arange(len(steady.phases))
    radians = np.interp(pipe.hz * (overtones + 1), (600, 2000, 6000), (0.3, 11, 16))
    astray = _column(radians * (overtones > 0) * ((overtones + take) % TAKES - 1))
    scoop = timbre.scoop_cents * random.uniform(0.6, 1.3) * np.exp(-age) * unsettled
    envelopes = _growth(pipe, speech_frames, unsettled, random)
    audio = steady.shaped(0, envelopes, scoop, astray * _fade_out(frames, 1) ** 2)

    breath = _looped(steady.breath, 0, frames)
    if take:
        own = _looped(steady.breath, take * pipe.loop_frames // TAKES, frames)
        breath = _blend(breath, own, unsettled)
    audio += breath * (1 - np.exp(-4 * age) * unsettled)
    puffed = min(round(_CHIFF_SPEECHES * speech_frames[0]), frames)
    audio[:puffed] += _chiff(pipe, age[:puffed], _PALLET_SPEEDS[take], random) * _fade_out(puffed)
    return audio


def _growth(
    pipe: VoicedPipe, speech_frames: Signal, unsettled: Signal, random: np.random.Generator
) -> Signal:
    """Each partial's envelope. Slow ones are worked out at a few frames, and joined by lines."""
    count, stride = len(speech_frames), max(int(speech_frames.min() / 100), 1)
    frames = np.arange(0, len(unsettled) + stride, stride)
    left, elapsed = unsettled.take(frames, mode="clip"), frames.astype(np.float32)
    age = elapsed / float(speech_frames[0])
    unspoken = np.exp(-1.23 * np.square(elapsed / _column(speech_frames)).clip(max=40))
    surge = _column(pipe.overshoot * random.uniform(0.7, 1.3, count)) * _burst(age / 0.8)
    # Until the jet locks to the pipe, each partial beats with the resonance nearest to it.
    beats = _column(random.uniform(3, 9, count)) * age + _column(random.uniform(0, 7, count))
    surge += _column(np.minimum(0.12 * np.arange(1, count + 1), 0.5)) * np.sin(beats) * _burst(age)
    points = (1 - unspoken * left) * (1 + surge * left)
    lines = np.repeat(np.diff(points), stride, axis=1)
    lines *= np.tile(np.arange(stride, dtype=np.float32) / stride, len(frames) - 1)
    lines += np.repeat(points[:, :-1], stride, axis=1)
    return lines[:, : len(unsettled)]


def _chiff(pipe: VoicedPipe, age: Signal, speed: float, random: np.random.Generator) -> Signal:
    """A puff of noise, and in a flue a brief resonance, which a sharper puff drives sharper."""
    timbre = pipe.timbre
    chiff = 10 ** (timbre.chiff_db / 20) * wind.chiff(pipe, random, len(age)) * _burst(age / 0.4)
    cough_hz = pipe.hz * wind.mode_ratio(pipe, timbre.cough_mode) * speed**0.15
    if not timbre.reed and cough_hz < 0.3 * pipe.rate:
        angle = np.arange(len(age), dtype=np.float32) * (2 * np.pi * cough_hz / pipe.rate)
        cough = np.sin(angle + random.uniform(0, 7)) * _burst(age / 0.45)
        chiff += 2**0.5 * 10 ** (timbre.cough_db / 20) * cough
    # Bass pipes are nicked to speak quietly: their chiff lies where the ear is keenest.
    return np.asarray(
        chiff * (min(1.0, pipe.hz / 262) ** 0.55 * 10 ** (random.uniform(-3, 3) / 20))
    )


def _release(steady: _Steady) -> Signal:
    pipe = steady.pipe
    frames = pipe.rung_out - pipe.wind_off
    age = np.arange(frames, dtype=np.float32) / (pipe.ring_s * pipe.rate)
    # The pallet takes a moment to close, so the decay sets in without a corner.
    decay = np.sqrt(age**2 + 0.25) - 0.5
    haste = np.minimum(np.arange(1, len(pipe.amplitudes) + 1) ** 0.45, 4)
    fade = _fade_out(frames)
    envelopes = np.exp(-_column(haste) * decay) * fade
    sag = -pipe.timbre.sag_cents * (1 - np.exp(-decay))
    breath = _looped(steady.breath, pipe.wind_off, frames) * np.exp(-0.7 * decay)
    return steady.shaped(pipe.wind_off, envelopes, sag) + breath * fade


def _looped(loop: Signal, first: int, frames: int) -> Signal:
    """A copy of so many frames, going round the loop if need be."""
    first %= len(loop)
    rest = max(first + frames - len(loop), 0)
    return np.concatenate([loop[first : first + frames], loop[:rest]])


def _blend(noise: Signal, other: Signal, shares: Signal) -> Signal:
    """Two noises, the second by `shares` from 0 to 1, with no dip in their power."""
    return np.asarray(noise * np.cos(np.pi / 2 * shares) + other * np.sin(np.pi / 2 * shares))


def _burst(age: Signal) -> Signal:
    """Rises smoothly from 0 to 1 at age 1, then dies away."""
    return age**2 * np.exp(2 - 2 * np.minimum(age, 20))


def _fade_out(frames: int, share: float = 1 / 3) -> Signal:
    """1 at first, then smoothly down to 0 over the last `share` of the frames."""
    left = np.minimum(np.linspace(1 / share, 0, frames, dtype=np.float32), 1)
    return left**2 * (3 - 2 * left)


def _column(values: NDArray[np.number]) -> Signal:
    return values.astype(np.float32)[:, None]
