"""Taking steady noise out of a recording, by a gain on each MDCT coefficient."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import audio_frames, sample_rate
from dsp.lapped import imdct, mdct
from dsp.noise_profile import SHORTEST_NOISE_S, noise_power
from dsp.pitch import measure_pitch
from dsp.seams import close_seams, extend_loops

# Long frames leave room between the partials, from which the noise can go.
_HOP_PERIODS = 32
_HOP_RANGE_S = (0.045, 0.19)
_FEWEST_HOP_PERIODS = 10
_TRANSIENT_HOP_S = 0.003
_SEAM_S = 0.008
# A gain opens between two ratios of power to noise. Noise alone hardly ever reaches the first, so
# it leaves no chirps; past the second the gain is exactly 1, so partials keep their level.
_PROMPT_RATIOS = (4.0, 10.0)
_LASTING_RATIOS = (1.8, 3.2)
_LASTING_FRAMES = 9


def reduce_noise(
    audio: ArrayLike,
    rate: float,
    noise: ArrayLike,
    *,
    reduction_db: float = 18.0,
    loops: Sequence[tuple[int, int]] = (),
) -> np.ndarray:
    """`audio` with the noise of which `noise` is a stretch lowered by up to `reduction_db`.

    Both are (frames,) or (frames, channels). `loops` are pairs of a first and a last frame; the
    loss of the noise leaves no tick at their seams.
    """
    frames, rate = audio_frames(audio), sample_rate(rate)
    stretch = audio_frames(noise, "noise")
    if stretch.shape[1] != frames.shape[1]:
        raise ValueError(f"audio has {frames.shape[1]} channels, but noise has {stretch.shape[1]}")
    if len(stretch) < max(2, int(SHORTEST_NOISE_S * rate) - 1):
        raise ValueError(f"noise must last at least {SHORTEST_NOISE_S} s")
    if not 0 <= reduction_db < math.inf:
        raise ValueError(f"reduction_db must be 0 or more, not {reduction_db}")
    for start, end in loops:
        if not 0 <= start <= end < len(frames):
            raise ValueError(f"the loop {start}..{end} is not within the {len(frames)} frames")

    n = _hop(frames, rate, len(stretch) / rate)
    extended, offset = extend_loops(frames, loops, 2 * n)
    noisy, least_gain = extended.T, 10 ** (-reduction_db / 20)
    removed = noisy - _gate(noisy, stretch.T, n, least_gain, is_pipe=True)
    # Long frames blur an attack and miss its chiff. Both show in what they removed, as brief
    # bursts above the noise, which short frames find and give back.
    removed -= _gate(removed, stretch.T, _power_of_two(_TRANSIENT_HOP_S * rate), 0, is_pipe=False)
    clean = (noisy - removed).T
    clean[_digital_silence(extended, round(_SEAM_S * rate))] = 0
    moved = [(start + offset, end + offset) for start, end in loops]
    close_seams(clean, moved, round(_SEAM_S * rate), float(stretch.std(axis=0).max()))
    return np.ascontiguousarray(clean[offset : offset + len(frames)]).reshape(np.shape(audio))


def _hop(frames: np.ndarray, rate: float, noise_s: float) -> int:
    second = min(len(frames), max(1, round(rate)))
    energy = np.concatenate([[0], np.cumsum((frames**2).sum(axis=1))])
    loudest = int(np.argmax(energy[second:] - energy[:-second]))
    hz = measure_pitch(frames[loudest : loudest + second], rate) or math.inf
    shortest, longest = _HOP_RANGE_S
    # A short tail takes frames down to half as long, so that some of them hold only noise.
    wanted_s = min(_HOP_PERIODS / hz, max(noise_s / 6, _HOP_PERIODS / hz / 2))
    hop_s = min(max(wanted_s, shortest), longest)
    return _power_of_two(rate * max(hop_s, _FEWEST_HOP_PERIODS / hz))


def _power_of_two(about: float) -> int:
    return 1 << max(4, round(math.log2(about)))


def _gate(
    channels: np.ndarray, noise: np.ndarray, n: int, least_gain: float, *, is_pipe: bool
) -> np.ndarray:
    """Keep what stands above the noise in frames of hop `n`."""
    length = channels.shape[1]
    padded = np.pad(channels, [(0, 0), (0, -length % n)])
    # Played backwards, a frame's cosines are its sines. Together they give a power that does not
    # depend on a partial's phase, and under one gain the aliasing of each cancels the other's.
    cosines = mdct(padded, n, "kbd")
    sines = mdct(padded[:, ::-1], n, "kbd")[:, ::-1]
    openness = np.zeros(cosines.shape[1:])
    for cosine, sine, stretch in zip(cosines, sines, noise, strict=True):
        power = (cosine**2 + sine**2) / n
        profile = noise_power(stretch, n, power.mean(axis=0) if is_pipe else None)
        ratio = _smoothed(power / (profile + 1e-30 * power.max() + 1e-300), 3, axis=1)
        # One gain for all channels holds the stereo image still.
        prompt = _median_of_three(ratio) if is_pipe else _smoothed(ratio, 3, axis=0)
        np.maximum(openness, _ramp(prompt, *_PROMPT_RATIOS), out=openness)
        if is_pipe:
            np.maximum(openness, _ramp(_lasting(ratio), *_LASTING_RATIOS), out=openness)
    gains = least_gain + (1 - least_gain) * openness
    forwards = imdct(cosines * gains, "kbd")
    backwards = imdct((sines * gains)[:, ::-1], "kbd")[:, ::-1]
    return (forwards + backwards)[:, :length] / 2


def _median_of_three(ratio: np.ndarray) -> np.ndarray:
    """Steadier than one frame and, unlike a mean, no longer than the sound."""
    padded = np.pad(ratio, [(1, 1), (0, 0)], "reflect")
    before, after = padded[:-2], padded[2:]
    return np.clip(ratio, np.minimum(before, after), np.maximum(before, after))


def _lasting(ratio: np.ndarray) -> np.ndarray:
    """The lesser of the means before and after each frame.

    A faint partial shows only over time. It must show on both sides, or the noise beside a loud one
    would ring before the pipe speaks and after it stops.
    """
    half = _LASTING_FRAMES // 2
    capped = np.minimum(ratio, 1.5 * _LASTING_RATIOS[1])
    means = _smoothed(np.pad(capped, [(half, half), (0, 0)], "symmetric"), _LASTING_FRAMES, axis=0)
    return np.minimum(means[: len(ratio)], means[-len(ratio) :])


def _smoothed(values: np.ndarray, points: int, axis: int) -> np.ndarray:
    """The mean of each value's neighbourhood, mirrored at the edges."""
    widths = [(points // 2, points // 2) if each == axis else (0, 0) for each in (0, 1)]
    padded = np.pad(values, widths, "symmetric").swapaxes(0, axis)
    count = values.shape[axis]
    total = padded[:count].copy(order="K")
    for shift in range(1, points):
        total += padded[shift : shift + count]
    return total.swapaxes(0, axis) / points


def _ramp(values: np.ndarray, low: float, high: float) -> np.ndarray:
    position = np.clip((values - low) / (high - low), 0, 1)
    return position * position * (3 - 2 * position)


def _digital_silence(frames: np.ndarray, shortest: int) -> np.ndarray:
    """Which frames lie in a run of zeros at either end. An editor put it there; it stays."""
    sounding = np.count_nonzero(frames, axis=1) > 0
    silent = np.zeros(len(frames), bool)
    for view, order in ((silent, sounding), (silent[::-1], sounding[::-1])):
        run = int(order.argmax())
        view[:run] = run >= shortest
    return silent
