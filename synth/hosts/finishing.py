"""From rendered sound to finished files: the limiter, a chosen loudness, and each format."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.audio.lossy import LOSSY, MP3_BITS_PER_S, Tags, check_lossy, open_lossy_file
from synth.audio.loudness import SILENT_LUFS, Loudness, decoded, measure
from synth.audio.writing import SoundWriter, open_sound_file, sound_format
from synth.bank.loading import Progress
from synth.bank.residence import size_text
from synth.engine.limiting import Limiter
from synth.errors import WindchestError
from synth.files.writing import real_path, replacing

LOUDNESSES = -40, -10
TOLERANCE_LU = 0.3
HIGHEST_TRUE_PEAK_DB = -1.0

_AIM_LU = 0.1
_PEAK_MARGIN_DB = 0.1
"""Meters differ by this much on a true peak."""
_MOST_PASSES = 8
_BLOCK = 4096
Blocks = Iterable[NDArray[np.float32]]


@dataclass(frozen=True)
class Delivery:
    """The files to make. The sound's first `channels` are the mix; each further pair, a stem."""

    path: Path
    rate: int
    bits: int
    channels: int = 2
    stems: Sequence[Path] = ()
    lufs: float | None = None
    is_limited: bool = True
    tags: Tags = Tags()  # noqa: RUF009
    seed: int = 0

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.stems]

    def check(self, seconds: float) -> None:
        """Refuse what cannot be written before any time is spent on it."""
        if _kind(self.path) not in ("wav", "flac", *LOSSY):
            raise WindchestError(
                f"{self.path}: give it a name that ends in .wav, .flac, .mp3 or .ogg."
            )
        if self.channels > 2 and (self.stems or self.lufs is not None):
            raise WindchestError(
                f"--loudness and --stems are for stereo, and the preset has {self.channels} "
                "channels. Use one without [outputs]."
            )
        low, high = LOUDNESSES
        if self.lufs is not None and not low <= self.lufs <= high:
            raise WindchestError(f"--loudness cannot be {self.lufs:g}. Give {low} to {high} LUFS.")
        if self.lufs is not None and not self.is_limited:
            raise WindchestError("--raw keeps the pipes' own level. Leave out it or --loudness.")
        needed = int(seconds * sum(map(self._bytes_per_s, self.paths)))
        folder = real_path(self.path).parent
        if not folder.is_dir():
            raise WindchestError(f"{self.path}: there is no folder {folder}. Make it first.")
        if needed > (free := shutil.disk_usage(folder).free):
            raise WindchestError(
                f"{self.path}: it would take {size_text(needed)}, and {size_text(free)} is free. "
                "Make room, or write it elsewhere."
            )

    def _bytes_per_s(self, path: Path) -> float:
        kept = 0 if self.lufs is None else 8 * self.rate
        if _kind(path) in LOSSY:
            check_lossy(path, self.rate, self.channels)
            return kept + MP3_BITS_PER_S / 8
        packing = 1 if sound_format(path, self.bits, self.channels) == "wav" else 4
        return kept + self.rate * self.channels * self.bits / 8 / packing

    def open(self, number: int, scratch: Path) -> SoundWriter:
        """Open the file of `paths` that has this number, under another name."""
        if (kind := _kind(self.paths[number])) in LOSSY:
            return open_lossy_file(scratch, kind, self.rate, self.tags)
        seed = self.seed + number  # Or the stems' dithers would add up.
        return open_sound_file(scratch, kind, self.rate, self.bits, seed, channels=self.channels)


class Finished(NamedTuple):
    seconds: float
    peak: float
    limiter: Limiter
    loudness: Loudness | None = None
    """As measured in the file, if one was asked for."""


def _kind(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def finish(blocks: Blocks, delivery: Delivery, progress: Progress) -> Finished:
    """Write sound that no limiter has yet touched. A fault leaves every earlier file as it was."""
    with ExitStack() as stack:
        scratches = [stack.enter_context(replacing(path)) for path in delivery.paths]
        if delivery.lufs is None:
            return _write(blocks, delivery, scratches)
        kept = stack.enter_context(tempfile.TemporaryFile(dir=scratches[0].parent))
        first = measure((block[:, :2] for block in _keeping(blocks, kept)), delivery.rate)
        if first.lufs <= SILENT_LUFS:
            raise WindchestError(f"{delivery.path}: it would be silent, so it has no loudness.")
        return _at_loudness(kept, delivery.lufs, first, delivery, scratches, progress)


def _keeping(blocks: Blocks, file: IO[bytes]) -> Iterator[NDArray[np.float32]]:
    for block in blocks:
        file.write(block.tobytes())
        yield block


def _at_loudness(
    kept: IO[bytes],
    lufs: float,
    first: Loudness,
    delivery: Delivery,
    scratches: Sequence[Path],
    progress: Progress,
) -> Finished:
    """Limiting and encoding both move the loudness and the peaks, so the file is measured."""
    size, width = kept.tell(), 2 * len(scratches)

    def replayed(task: str, gain_db: float) -> Iterator[NDArray[np.float32]]:
        kept.seek(0)
        while data := kept.read(4 * width * _BLOCK):
            yield np.frombuffer(data, np.float32).reshape(-1, width) * _gain(gain_db)
            progress(task, kept.tell() / size)

    gain_db, lowered_db = lufs - first.lufs, _PEAK_MARGIN_DB
    for number in range(1, _MOST_PASSES + 1):
        # The limiter's ceiling is fixed. Going in louder, and coming out softer, lowers it.
        blocks = replayed(f"Setting the loudness, pass {number}", gain_db + lowered_db)
        finished = _write(blocks, delivery, scratches, -lowered_db)
        loudness = measure(decoded(scratches[0]), delivery.rate)
        lack_db = lufs - loudness.lufs
        excess_db = loudness.true_peak_db + _PEAK_MARGIN_DB - HIGHEST_TRUE_PEAK_DB
        if abs(lack_db) <= _AIM_LU and excess_db <= 0:
            break
        # The harder the limiter works, the less of any further gain is heard.
        gain_db += lack_db * (1 + min(2 * finished.limiter.worked_s / finished.seconds, 1))
        lowered_db += excess_db + _PEAK_MARGIN_DB if excess_db > 0 else 0
    return finished._replace(loudness=loudness)


def _gain(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 20))


def _write(
    blocks: Blocks, delivery: Delivery, scratches: Sequence[Path], trim_db: float = 0.0
) -> Finished:
    limiter, frames, peak = Limiter(delivery.rate), 0, 0.0
    with ExitStack() as stack:
        files = [stack.enter_context(closing(delivery.open(*own))) for own in enumerate(scratches)]
        for block in blocks:
            if delivery.is_limited:
                limiter.process(block)  # With one gain for all, the stems still sum to the mix.
            parts = np.hsplit(block * _gain(trim_db), len(files))
            for file, part in zip(files, parts, strict=True):
                file.write(np.ascontiguousarray(part))
            frames, peak = frames + len(block), max(peak, float(np.abs(parts[0]).max()))
    return Finished(frames / delivery.rate, peak, limiter)
