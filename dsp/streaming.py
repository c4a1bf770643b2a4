"""The MDCT of audio that arrives in chunks."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dsp._checks import even_count, finite_array
from dsp.lapped import analyse, synthesise
from dsp.windows import window_pair


class MdctProcessor:
    """Passes each MDCT frame of a stream through `function`, and returns audio.

    Chunks are (frames,) or (frames, channels), as the stream's first one is. `function` takes and
    returns the coefficients of one frame, (n,) or (channels, n): the frames that `mdct` would give.
    Without it, nothing is changed. Use a processor from one thread at a time.

    >>> halve = MdctProcessor(4, lambda coefficients: coefficients / 2)
    >>> out = np.concatenate([halve.process([2.0, 4.0]), halve.process([6.0]), halve.flush()])
    >>> out[halve.latency :].round(12).tolist()
    [1.0, 2.0, 3.0]
    """

    _waiting: np.ndarray
    _finished: np.ndarray
    _overlap: np.ndarray | None

    def __init__(
        self,
        n: int,
        function: Callable[[np.ndarray], ArrayLike] | None = None,
        *,
        window: str | ArrayLike = "sine",
    ) -> None:
        if function is not None and not callable(function):
            raise ValueError(f"function must be callable, not {function!r}")
        self._n = even_count(n, "n")
        self._function = function
        self._analysis, self._synthesis = window_pair(window, self._n)
        self.reset()

    @property
    def latency(self) -> int:
        """How many frames of audio the output lags the input: 2n − 1."""
        return 2 * self._n - 1

    def process(self, chunk: ArrayLike) -> np.ndarray:
        """Take any number of frames, and return as many. If it raises, the chunk is not taken."""
        audio = finite_array(chunk, "chunk", dimensions=(1, 2), allow_empty=True)
        if self._channels is None:
            self._begin(audio.shape[1:])
        elif audio.shape[1:] != self._channels:
            wanted = f"(frames, {self._channels[0]})" if self._channels else "(frames,)"
            raise ValueError(f"chunk must have the stream's shape, {wanted}, not {audio.shape}")
        n = self._n
        waiting = np.concatenate([self._waiting, audio.T], axis=-1)
        overlap, finished = self._overlap, [self._finished]
        while waiting.shape[-1] >= 2 * n:
            coefficients = analyse(waiting[..., :n], waiting[..., n : 2 * n], self._analysis)
            early, late = synthesise(self._apply(coefficients), self._synthesis)
            # The first frame's early half lies before the stream.
            finished.append(np.zeros_like(early) if overlap is None else overlap + early)
            overlap, waiting = late, waiting[..., n:]
        output = np.concatenate(finished, axis=-1)
        self._waiting, self._overlap = waiting.copy(), overlap
        self._finished = output[..., len(audio) :].copy()
        return np.ascontiguousarray(output[..., : len(audio)].T)

    def flush(self) -> np.ndarray:
        """Return the last `latency` frames, and be ready for a new stream."""
        tail = self.process(np.zeros((self.latency, *(self._channels or ()))))
        self.reset()
        return tail

    def reset(self) -> None:
        """Forget the stream."""
        self._channels: tuple[int, ...] | None = None

    def _begin(self, channels: tuple[int, ...]) -> None:
        if channels == (0,):
            raise ValueError("chunk must have at least one channel")
        self._channels = channels
        self._waiting = np.zeros((*channels, self._n))
        self._finished = np.zeros((*channels, self._n - 1))
        self._overlap = None

    def _apply(self, coefficients: np.ndarray) -> np.ndarray:
        if self._function is None:
            return coefficients
        changed = self._function(coefficients)
        if changed is None or np.shape(changed) != coefficients.shape:
            raise ValueError(f"function must return coefficients of the shape {coefficients.shape}")
        return finite_array(changed, "the function's result")
