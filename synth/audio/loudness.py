"""Integrated loudness and true peak as EBU R 128 defines them, from FFmpeg's meter."""

import math
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import av

SILENT_LUFS = -70.0
"""The standard's gate, below which nothing counts."""
_READING = re.compile(r"lavfi\.r128\.(I|true_peaks_ch[01])=(\S+)")


class Loudness(NamedTuple):
    lufs: float
    true_peak_db: float


def stereo_frame(block: NDArray[np.float32], rate: int) -> "av.AudioFrame":
    import av

    interleaved = np.ascontiguousarray(block).reshape(1, -1)
    frame = av.AudioFrame.from_ndarray(interleaved, format="flt", layout="stereo")
    frame.sample_rate = rate
    return frame


def measure(blocks: Iterable[NDArray[np.float32]], rate: int) -> Loudness:
    """Measure stereo sound, in constant memory."""
    # Only the newest PyAV hands over a frame's readings, and older Macs cannot have that.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder, "readings")
        _run_meter(blocks, rate, log)
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - 2000, 0))
            last = {name: float(value) for name, value in _READING.findall(file.read().decode())}
    lufs = last.pop("I", SILENT_LUFS)
    return Loudness(lufs, 20 * math.log10(max([1e-6, *last.values()])))


def _run_meter(blocks: Iterable[NDArray[np.float32]], rate: int, log: Path) -> None:
    import av

    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add("abuffer", f"sample_rate={rate}:sample_fmt=flt:channel_layout=stereo"),
        graph.add("ebur128", "metadata=1:peak=true"),
        graph.add("ametadata", mode="print", file=f"file:{log}", direct="1"),
        graph.add("abuffersink"),
    ).configure()
    for block in blocks:
        graph.push(stereo_frame(block, rate))
        with suppress(av.BlockingIOError):
            while True:
                graph.pull()


def decoded(path: Path) -> Iterator[NDArray[np.float32]]:
    """Give a stereo file's sound as a listener's player would, a block at a time."""
    import av

    as_floats = av.AudioResampler("flt", "stereo")
    with path.open("rb") as file, av.open(file, "r") as container:
        for frame in container.decode(audio=0):
            for own in as_floats.resample(frame):
                yield np.asarray(own.to_ndarray(), np.float32).reshape(-1, 2)
