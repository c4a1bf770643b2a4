"""Finding a recording's noise, and learning its spectrum."""

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import audio_frames, sample_rate
from dsp.bands import band_edges, band_means, band_medians
from dsp.windows import named_window

SHORTEST_NOISE_S = 0.05
_LONGEST_NOISE_S = 2.0
_BLOCK_S = 0.025
_REFERENCE_BLOCKS = 6
_FEWEST_BLOCKS = 4
_STEADY = 1.5
_QUIETER_THAN_THE_SOUND = 0.25
# Noise seen in a single frame passes this multiple of its median power in one bin of 250.
_LINE = 8.0


def quiet_end(audio: ArrayLike, rate: float) -> slice | None:
    """The steady, quiet frames at the end of a recording; of a fade, its last tenth of a second.

    None if the sound lasts to the end. Digital silence holds no noise, and is passed over.
    """
    frames, rate = audio_frames(audio), sample_rate(rate)
    sounding = np.flatnonzero(frames.any(axis=1))
    if not len(sounding):
        return None
    stop = int(sounding[-1]) + 1
    found = _quiet_start(frames[:stop][::-1], rate)
    return None if found is None else slice(stop - found.stop, stop - found.start)


def _quiet_start(frames: np.ndarray, rate: float) -> range | None:
    block = max(1, round(_BLOCK_S * rate))
    count = len(frames) // block
    if count <= _REFERENCE_BLOCKS:
        return None
    centred = frames[: count * block] - frames.mean(axis=0)
    levels = (centred.reshape(count, -1) ** 2).mean(axis=1)
    reference = np.median(levels[:_REFERENCE_BLOCKS])
    # Two periods of a 16 Hz pipe, so that its own swing is not taken for a change of level.
    sustained = np.convolve(levels, np.full(5, 0.2), "valid").max()
    if not reference < _QUIETER_THAN_THE_SOUND * sustained:
        return None
    first = int(np.argmax(levels > reference / _STEADY**2))  # Past the editor's fade.
    stop = first
    while stop < min(count, first + _LONGEST_NOISE_S / _BLOCK_S):
        # Rumble comes and goes, so one loud block ends the stretch only if it is very loud.
        ahead = levels[stop : stop + _REFERENCE_BLOCKS]
        if ahead[0] > _STEADY * reference and (
            ahead[0] > 4 * reference or ahead.mean() > _STEADY * reference
        ):
            break
        stop += 1
    stop = max(stop, _FEWEST_BLOCKS)
    return range(min(first, stop - _FEWEST_BLOCKS) * block, stop * block)


def noise_power(noise: np.ndarray, n: int, recording_power: np.ndarray | None = None) -> np.ndarray:
    """One channel's noise in each of `n` bins, on the scale where white noise has its variance.

    Hum stays a sharp line. A line that is much louder in `recording_power`, the whole recording's
    mean, is no hum but the pipe's last echo, and is left out.
    """
    half = min(n, len(noise) // 2)
    window = named_window("kbd", half)
    frames = np.lib.stride_tricks.sliding_window_view(noise, 2 * half)[:: max(1, half // 2)]
    # The MDCT's bins lie halfway between those of an FFT of its frame.
    spectra = np.fft.rfft(frames * window, 4 * n)[:, 1::2]
    measured = (spectra.real**2 + spectra.imag**2).mean(axis=0) / half
    blur = n / half
    edges = band_edges(n, narrowest=round(12 * blur), share=0.25)
    floor = band_medians(measured, edges)
    # The longer the stretch, the less its spectrum scatters and the fainter a line can be seen.
    lines = measured > floor * (1 + (_LINE - 1) / np.sqrt(len(noise) / (2 * half)))
    smooth = band_means(np.where(lines, floor, measured), edges)
    hum = np.where(lines, measured * blur, 0)  # A short stretch shows a line lower and wider.
    if recording_power is not None:
        reach = round(4 * blur)
        hum[_widened(recording_power, reach) > 4 * _widened(hum, reach)] = 0
    return np.maximum(smooth, hum)


def _widened(power: np.ndarray, reach: int) -> np.ndarray:
    return np.lib.stride_tricks.sliding_window_view(np.pad(power, reach), 2 * reach + 1).max(axis=1)
