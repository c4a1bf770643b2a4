"""Building rooms, away from the audio thread: named algorithmic ones, and measured ones."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.engine.memory import Arena, aligned, fill
from synth.engine.records import ROOM
from synth.engine.rooms.records import (
    CONVOLVER,
    DELAY,
    DIFFUSERS,
    HEAD,
    HISTORY,
    LINES,
    LONG,
    NETWORK,
    STAGE,
)
from synth.engine.rooms.walls import early_reflections


class Acoustic(NamedTuple):
    decay_s: float
    """To −60 dB, in the bass."""
    longest_path_s: float
    gap_s: float
    """Before the first reflection."""
    wet_db: float
    """The room's energy against the direct sound's."""
    size_m: tuple[float, float, float]
    """Length, width and height."""


ACOUSTICS = {
    "chapel": Acoustic(1.4, 0.075, 0.004, -6.0, (15, 7.5, 6.5)),
    "hall": Acoustic(2.1, 0.105, 0.010, -4.5, (32, 17, 12)),
    "church": Acoustic(3.0, 0.125, 0.008, -3.0, (38, 14, 15)),
    "basilica": Acoustic(4.8, 0.165, 0.014, -1.0, (60, 22, 21)),
    "cathedral": Acoustic(7.0, 0.210, 0.020, 0.5, (95, 29, 31)),
}
TREBLE_HZ = 4000.0
AIR_DECAY_S = 3.6
"""Air alone would silence TREBLE_HZ in this time, however hard the walls."""
SEND_CUTOFF_HZ = 7000.0
DIFFUSER_S = ((0.0047, 0.0083, 0.0139), (0.0053, 0.0077, 0.0127))
SHORTEST_PATH = 0.2
EARLY_S = 0.3
"""The early reflections' share of the room's energy is this, over itself plus the decay time."""
JOINED_BELOW_HZ = 430.0
"""Lower down, the two sides of the room's sound grow alike."""


class Room:
    """A room ready for one engine. `tail_s` is how long it rings."""

    def __init__(self, arena: Arena, state: NDArray[np.void], tail_s: float) -> None:
        self._arena = arena
        self.tail_s = tail_s
        record = aligned(1, ROOM)
        fill(record, convolves=state.dtype == CONVOLVER, state=arena.keep(state))
        self.address = arena.keep(record)


def _prime_from(number: int) -> int:
    """Lengths with no common factor keep echoes from piling up on the same frames."""
    number = max(number, 2)
    while any(number % divisor == 0 for divisor in range(2, int(number**0.5) + 1)):
        number += 1
    return number


def _pole(treble_gain: NDArray[np.float64], angle: float) -> NDArray[np.float64]:
    """The one-pole low-pass with unit gain at 0 Hz and `treble_gain` at `angle`."""
    power = np.minimum(treble_gain**2, 1 - 1e-9)
    middle = (1 - power * np.cos(angle)) / (1 - power)
    return np.asarray(middle - np.sqrt(middle**2 - 1))


def _delays(arena: Arena, lengths_s: NDArray[np.float64], rate: int) -> NDArray[np.void]:
    delays = aligned(len(lengths_s), DELAY)
    frames = [_prime_from(round(length * rate)) for length in lengths_s]
    fill(delays, frames=frames, audio=[arena.zeros(count) for count in frames])
    return delays


def algorithmic_room(acoustic: Acoustic, rate: int) -> Room:
    """A room whose impulse response has about unit energy in the middle of the compass."""
    arena = Arena()
    # Neighbours in the matrix get unlike lengths.
    ranks = np.arange(LINES) * 7 % LINES
    lines = _delays(arena, acoustic.longest_path_s * SHORTEST_PATH ** (ranks / (LINES - 1)), rate)
    trips_s = lines["frames"] / rate
    gains = 10 ** (-3 * trips_s / acoustic.decay_s)
    poles = _pole(10 ** (-3 * trips_s / AIR_DECAY_S), min(2 * np.pi * TREBLE_HZ / rate, 3.0))
    kept = float(np.mean(gains**2))
    early_share = EARLY_S / (EARLY_S + acoustic.decay_s)
    loudness = np.sqrt((1 - early_share) * (1 - kept) / kept / 2)
    # Four orthogonal rows of signs: the two sides go in, and come out, uncorrelated.
    signs = (-1.0) ** np.bitwise_count(np.array([[6], [11], [13], [3]]) & np.arange(LINES))
    signs *= (-1.0) ** (np.arange(LINES) % 5 == 1)
    fill(lines, feed=gains * (1 - poles), pole=poles, into_left=signs[0] / 4)
    fill(
        lines, into_right=signs[1] / 4, out_left=signs[2] * loudness, out_right=signs[3] * loudness
    )

    lengths_s = np.array([(acoustic.gap_s, *side) for side in DIFFUSER_S])
    lengths_s[1, 0] *= 1.15
    diffusers = _delays(arena, lengths_s.reshape(2 * DIFFUSERS), rate)
    pole = np.exp(-2 * np.pi * SEND_CUTOFF_HZ / rate)
    fill(diffusers, feed=1 - pole, pole=pole)

    network = aligned(1, NETWORK)
    fill(network, lines=arena.keep(lines), diffusers=arena.keep(diffusers))
    fill(network, values=arena.zeros(LINES))
    reflections = early_reflections(acoustic.size_m, acoustic.decay_s, early_share, rate)
    history = 2 << int(reflections["back"].max()).bit_length()
    fill(network, reflections=arena.keep(reflections), reflection_count=len(reflections))
    fill(network, history=arena.zeros(history), history_mask=history - 1)
    fill(network, bass_feed=1 - np.exp(-2 * np.pi * JOINED_BELOW_HZ / rate))
    return Room(arena, network, 1.6 * acoustic.decay_s + 0.3)


def _fill_stage(arena: Arena, stage: np.void, response: NDArray[np.float64], size: int) -> None:
    points, passes = 2 * size, size.bit_length()
    partitions = -(-len(response) // size)
    padded = np.zeros((partitions * size, 2))
    padded[: len(response)] = response
    # The scale undoes both the inverse FFT's gain and the doubling of separated channels.
    spectra = np.fft.rfft(padded.reshape(partitions, size, 2), points, axis=1) / (2 * points)
    rows = np.stack([spectra.real, spectra.imag], axis=-1).transpose(0, 2, 3, 1)
    angles = np.concatenate([[0], *(np.pi * np.arange(2**n) / 2**n for n in range(passes))])
    order = sum((np.arange(points) >> bit & 1) << (passes - 1 - bit) for bit in range(passes))
    slices = 1 if size == HEAD else size // HEAD - 2 * passes - 3
    fill(stage, size=size, passes=passes, partitions=partitions, slices=slices)
    fill(stage, cosines=arena.copy(np.cos(angles)), sines=arena.copy(np.sin(angles)))
    fill(stage, reversed=arena.copy(order, np.int32), response=arena.copy(rows))
    fill(stage, real=arena.zeros(points), imaginary=arena.zeros(points), output=arena.zeros(points))
    fill(stage, inputs=arena.zeros(rows.size), total=arena.zeros(4 * (size + 1)))


def measured_room(response: NDArray[np.floating], rate: int) -> Room:
    """A room that convolves each channel with its own of `response`, shaped (frames, 2).

    True stereo has four: from the left to the left and right, and from the right to the same.
    """
    arena = Arena()
    paths = [[0, 1]] if response.shape[1] == 2 else [[0, 3], [2, 1]]
    convolvers = aligned(len(paths), CONVOLVER)
    for convolver, channels in zip(convolvers, paths, strict=True):
        taps = np.zeros((max(len(response), 2 * HEAD), 2))
        taps[: len(response)] = response[:, channels]
        stages = aligned(2, STAGE)
        _fill_stage(arena, stages[0], taps[HEAD : 2 * LONG], HEAD)
        _fill_stage(arena, stages[1], taps[2 * LONG :], LONG)
        fill(convolver, paths=len(paths), stages=arena.keep(stages))
        fill(convolver, head=arena.copy(taps[:HEAD][::-1]), recent=arena.zeros(4 * HEAD))
        fill(convolver, history=arena.zeros(2 * HISTORY))
    return Room(arena, convolvers, len(response) / rate)
