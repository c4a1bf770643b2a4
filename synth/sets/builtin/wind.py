"""The noise of a pipe and the unsteadiness of its wind.

Both are made by inverse FFTs as long as the longest loop, so they repeat exactly and leave no seam.
"""

import numpy as np
from numpy.typing import NDArray

from synth.sets.builtin.voicing import PASSBAND, VoicedPipe

Signal = NDArray[np.floating]
"""Kept in single precision, in which NumPy's sines are several times quicker."""

_DRIFT_POINTS = 512
_LEAK_DB = -81.0
"""The air that escapes at the foot and the slider, in each third of an octave."""
_SIZZLE_DB, _LOUDEST_SIZZLE_DB = -4.0, -69.0
"""Against a reed's last partials, and against its tone, in a band one fundamental wide."""


def drift(pipe: VoicedPipe, random: np.random.Generator, *, integrated: bool = False) -> Signal:
    """One loop of slow random motion with an RMS of 1, or its integral over time in seconds."""
    hz = np.arange(1, _DRIFT_POINTS // 2) * pipe.rate / pipe.loop_frames
    # Little at the loop's own rate, which would give away its length.
    shape = hz**2 / (1 + hz**2) / np.sqrt(1 + (hz / 3) ** 2) / (1 + (hz / 20) ** 4)
    shape *= _DRIFT_POINTS / np.sqrt(2 * np.sum(shape**2))
    if integrated:
        shape /= 2 * np.pi * hz
    coarse = np.fft.irfft(np.r_[0, shape * np.exp(2j * np.pi * random.random(len(hz))), 0])
    points = coarse.astype(np.float32)[:, None]
    between = np.linspace(0, 1, pipe.loop_frames // _DRIFT_POINTS, endpoint=False, dtype=np.float32)
    return (points + (np.roll(points, -1) - points) * between).ravel()


def breath(pipe: VoicedPipe, random: np.random.Generator) -> Signal:
    """One loop of the noise under the steady tone, on the scale of `pipe.amplitudes`."""
    ratio = _bins(pipe, pipe.loop_frames)
    hiss = 10 ** (pipe.timbre.wind_db / 10) * 10 ** (random.uniform(-2, 2) / 10)
    power = hiss * _resonances(pipe, ratio) * _jet(pipe, ratio) + _skirts(pipe, ratio)
    if pipe.timbre.reed:
        power += _rasp(pipe, ratio) + _sizzle(pipe, ratio)
    power += 10 ** (_LEAK_DB / 10) / (0.23 * (ratio + 1000 / pipe.hz))
    return periodic_noise(power * _edge(ratio) * ratio[1], pipe.loop_frames, random)


def chiff(pipe: VoicedPipe, random: np.random.Generator, frames: int) -> Signal:
    """The noise of the first puff of wind, with an RMS of 1 and no envelope yet."""
    length = 1 << (frames - 1).bit_length()
    ratio = _bins(pipe, length)
    # It gathers about the fifth partial: any higher, it would be a hiss and not a consonant.
    band = ratio**2 / np.square(ratio**2 + 25)
    power = _resonances(pipe, ratio) * _jet(pipe, ratio) * _edge(ratio) * band
    return periodic_noise(power / power.sum(), length, random)[:frames]


def mode_ratio(pipe: VoicedPipe, mode: int) -> float:
    """Where a resonance lies: sharp of its partial, as the mouth's end correction shrinks."""
    return mode * (1 + _stretch(pipe) * mode)


def _stretch(pipe: VoicedPipe) -> float:
    return 0.018 if pipe.timbre.stopped else 0.004


def _bins(pipe: VoicedPipe, length: int) -> Signal:
    """The frequencies of an FFT's bins in the passband, in multiples of the fundamental."""
    return np.arange(int(PASSBAND * length), dtype=np.float32) * (pipe.rate / length / pipe.hz)


def _edge(ratio: Signal) -> Signal:
    """Fades a spectrum out before the sample's band ends."""
    return np.asarray(np.minimum(1, 10 * (1 - ratio / ratio[-1])) ** 2)


def _jet(pipe: VoicedPipe, ratio: Signal) -> Signal:
    """The spectrum of the turbulence."""
    corner_hz = min(60 * pipe.hz**0.62, 6000)
    if pipe.timbre.stopped:  # The big ones have high mouths, which puff rather than hiss.
        corner_hz *= min(pipe.hz / 600, 1) ** 0.35
    if pipe.timbre.reed:  # Its hiss is shut in the boot.
        corner_hz *= 0.6
    above_corner = ratio * (pipe.hz / corner_hz)
    # The pipe's cross-modes lift some bands of the hiss, and no two pipes alike.
    colour = 1 + 0.3 * np.sin(7 * np.sqrt(above_corner) + pipe.seed % 628 / 100)
    return (colour * ratio) ** 2 / (ratio**2 + 0.6) / (1 + np.square(above_corner**2))


def _resonances(pipe: VoicedPipe, ratio: Signal) -> Signal:
    """The pipe's colouring of noise: 1 between resonances, which broaden as they rise."""
    stretch = _stretch(pipe)
    mode = (np.sqrt(1 + 4 * stretch * ratio) - 1) / (2 * stretch)
    turn = np.cos(np.pi / 2 * mode) if pipe.timbre.stopped else np.sin(np.pi * mode)
    damping = (
        (0.25 if pipe.timbre.reed else 0.004)
        + 0.0022 * mode**2
        + 0.5 * np.exp(-(mode * 4).clip(max=20))
    )
    return (1 + damping) / (turn**2 + damping)


def _skirts(pipe: VoicedPipe, ratio: Signal) -> Signal:
    """Noise close around each partial, which makes each waver on its own."""
    nearest = np.rint(ratio)
    partials = np.arange(1, len(pipe.amplitudes) + 1)
    waver = 0.5 * pipe.timbre.flutter * np.minimum(partials, 6) ** 0.8
    powers = np.r_[0, (waver * pipe.amplitudes) ** 2 / 2, 0].astype(np.float32)
    width = (2.5 + pipe.hz / 150) / pipe.hz
    offset = (ratio - nearest) / width
    # A hole at the partial itself keeps its level and pitch exact.
    spread = 1 + offset**2
    line = offset**2 / (spread**2 * np.sqrt(spread)) * (1.5 / width)
    return powers.take(nearest.astype(np.intp), mode="clip") * line


def _rasp(pipe: VoicedPipe, ratio: Signal) -> Signal:
    """No two beats of a tongue are alike, least of all a big one's: noise in the tone's colour."""
    # A beat that comes early moves a high partial through more of its cycle.
    shares = np.minimum(np.arange(1, len(pipe.amplitudes) + 1) / 7, 2) ** 1.5
    shares *= 10 ** (pipe.timbre.rasp_db / 10) * min(50 / pipe.hz, 1) ** 1.8
    powers = np.r_[0, shares * pipe.amplitudes**2 / 2, 0]
    return np.interp(ratio, np.arange(len(powers)), powers).astype(np.float32)


def _sizzle(pipe: VoicedPipe, ratio: Signal) -> Signal:
    """A reed's partials give way to noise, as its beats are too unlike for any higher ones."""
    last = len(pipe.amplitudes)
    partials_db = 10 * np.log10(np.mean(pipe.amplitudes[-max(last // 8, 1) :] ** 2) / 2)
    # The smallest pipes' partials end only because the sample's band does.
    level_db = min(partials_db + _SIZZLE_DB, _LOUDEST_SIZZLE_DB)
    height = ratio / last
    return np.asarray(10 ** (level_db / 10) * height**5 / (1 + height**12), np.float32)


def periodic_noise(power: Signal, length: int, random: np.random.Generator) -> Signal:
    """It has the given power in each bin."""
    spectrum = np.zeros(length // 2 + 1, np.complex64)
    angle = random.random(len(power), np.float32) * (2 * np.pi)
    magnitude = np.sqrt(power / 2)
    spectrum.real[: len(power)] = magnitude * np.cos(angle)
    spectrum.imag[: len(power)] = magnitude * np.sin(angle)
    return np.fft.irfft(spectrum, length, norm="forward").astype(np.float32, copy=False)
