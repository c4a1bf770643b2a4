"""Rendering a piece as fast as the processor allows, in constant memory."""

import math
import shutil
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.audio.writing import open_sound_file, sound_format
from synth.bank.loading import Progress
from synth.bank.residence import size_text
from synth.control.programme import Programme, perform
from synth.engine.records import Order
from synth.errors import WindchestError
from synth.files.writing import real_path, replacing
from synth.instrument.instrument import Instrument

CHUNK = 4096
LONGEST_TAIL_S = 120


class Rendered(NamedTuple):
    seconds: float
    peak: float


def chunks(
    instrument: Instrument, programme: Programme, block: int = CHUNK
) -> Iterator[NDArray[np.float32]]:
    """The piece and its whole tail. Each chunk is overwritten by the next."""
    engine, rate = instrument.engine, instrument.rate
    chunk = np.zeros((CHUNK, engine.routing.channels), np.float32)

    def rendered() -> NDArray[np.float32]:
        for first in range(0, CHUNK, block):
            engine.render(chunk[first : first + block])
        return chunk

    for cue in programme.cues:
        frame = round(cue.time_s * rate)
        while engine.frame + CHUNK <= frame:
            yield rendered()
        perform(instrument, programme, cue, frame)
    end = round(programme.length_s * rate)
    while engine.frame + CHUNK <= end:
        yield rendered()
    instrument.console.blowing = False
    instrument.follow(end)
    yield rendered()
    while not engine.idle:
        if 0 <= engine.frame - end - LONGEST_TAIL_S * rate < CHUNK:
            engine.send(engine.frame, Order.PANIC)
        yield rendered()
    for _ in range(math.ceil((instrument.tail_s * rate + instrument.latency_frames) / CHUNK)):
        yield rendered()


def require_room(path: Path, seconds: float, rate: int, bits: int, channels: int) -> None:
    """Refuse what cannot be written before any time is spent on it."""
    packing = 1 if sound_format(path, bits, channels) == "wav" else 4
    needed = int(seconds * rate * channels * bits / 8 / packing)
    folder = real_path(path).parent
    if not folder.is_dir():
        raise WindchestError(f"{path}: there is no folder {folder}. Make it first.")
    if needed > (free := shutil.disk_usage(folder).free):
        raise WindchestError(
            f"{path}: it would take {size_text(needed)}, and {size_text(free)} is free. "
            "Make room, or write it elsewhere."
        )


def render_to_file(
    instrument: Instrument,
    programme: Programme,
    path: Path,
    *,
    bits: int,
    block: int = CHUNK,
    seed: int = 0,
    progress: Progress,
) -> Rendered:
    rate, channels = instrument.rate, instrument.engine.routing.channels
    kind = sound_format(path, bits, channels)
    expected = (programme.length_s + instrument.tail_s + 1) * rate
    peak, task = 0.0, f"Rendering {path.name}"
    with (
        replacing(path) as scratch,
        closing(open_sound_file(scratch, kind, rate, bits, seed, channels=channels)) as file,
    ):
        for chunk in chunks(instrument, programme, block):
            file.write(chunk)
            peak = max(peak, float(np.abs(chunk).max()))
            progress(task, min(instrument.engine.frame / expected, 0.99))
    progress(task, 1)
    return Rendered(instrument.engine.frame / rate, peak)
