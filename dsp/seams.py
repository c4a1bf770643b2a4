"""Keeping loops seamless while their audio is changed."""

from collections.abc import Sequence

import numpy as np

_MOST_PASSES = 40
_CLOSED = 1e-4
# A gap of more than this many times the noise's level is the tone's, not the noise's.
_WIDEST_GAP = 4.0


def extend_loops(
    audio: np.ndarray, loops: Sequence[tuple[int, int]], margin: int
) -> tuple[np.ndarray, int]:
    """Continue the loops that come within `margin` frames of either end of `audio`.

    Returns the longer audio, and the index in it of the first original frame.
    """
    before = after = np.arange(0)
    start, end = min(loops, default=(margin, 0))
    if start < margin:
        before = start + (np.arange(-margin, 0) - start) % (end + 1 - start)
    start, end = max(loops, key=lambda loop: loop[1], default=(0, -margin))
    if end + margin >= len(audio):
        after = start + (len(audio) + np.arange(margin) - start) % (end + 1 - start)
    return np.concatenate([audio[before], audio, audio[after]]), len(before)


def close_seams(
    audio: np.ndarray, loops: Sequence[tuple[int, int]], reach: int, noise_rms: float
) -> None:
    """Close the gaps that noise left at the seams, changing `reach` frames around each loop end.

    A loop's two ends hold different noise. The step between them hides in the hiss, but would tick
    once the hiss is gone, so the ends are made the same. Where the tone itself differs, that would
    dent it: there, only a step as small as the noise is levelled.
    """
    widest = _WIDEST_GAP * noise_rms
    seams = []
    for start, end in loops:
        if side := min(reach, (end + 1 - start) // 2):
            head, tail = (audio[at - side : at + side] for at in (start, end + 1))
            weights = _taper(side)
            if np.sqrt(np.mean((tail - head) ** 2)) <= widest:
                seams.append((head, tail, weights))
            else:
                step = (tail - head)[side - 1 : side + 1].mean(axis=0)
                _meet(head, tail, np.clip(step, -widest, widest) * weights)
    # Loops that share an end, or nearly, disturb each other and take turns.
    for _ in range(_MOST_PASSES):
        all_closed = True
        for head, tail, weights in seams:
            gap = (tail - head) * weights
            if np.abs(gap[weights[:, 0] == weights.max()]).max() > _CLOSED * noise_rms:
                _meet(head, tail, gap)
                all_closed = False
        if all_closed:
            return


def _taper(side: int) -> np.ndarray:
    """Flat in the middle, for the taps of a resampler that reads across the seam."""
    distance = np.abs(np.arange(-side, side) + 0.5)[:, None] / side
    return np.cos(np.pi / 2 * np.clip((distance - 0.1) / 0.9, 0, 1)) ** 2


def _meet(head: np.ndarray, tail: np.ndarray, gap: np.ndarray) -> None:
    head += gap / 2
    tail -= gap / 2
