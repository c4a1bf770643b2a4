"""The built-in pipes beside recorded ones, rank by rank.

`python -m synth.bench.ranks` prints the manual's table for Debian's `grandorgue-demo`, and
`python -m synth.bench.ranks STOP FOLDER` compares a stop with a folder of looped recordings.
"""

import sys
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synth.audio.reading import decode, read_sample
from synth.bench.pipe_features import Measured
from synth.bench.quality import DEMO_PACKAGES
from synth.errors import WindchestError
from synth.organ.sample import Sample
from synth.sets.builtin import describe_organ

MODELS = {
    "Principal 8'": "Montre8",
    "Open Flute 8'": "FlHarm8",
    "Gedackt 8'": "Bourdon8",
    "Piccolo 2'": "Octavin2",
    "Gamba 8'": "Gamba8",
    "Trumpet 8'": "Trompette8",
    "Oboe 8'": "Hautbois8",
}
HIGHEST_NOTE = 81
"""Above it, too few partials lie below 10 kHz for the noise between them to be smooth."""
FEATURES: dict[str, Callable[[Measured], float]] = {
    "centroid": Measured.centroid,
    "speech_ms": Measured.speech_ms,
    "noise_db": Measured.noise_db,
    "air_db": Measured.air_db,
    "air_fall_db": Measured.air_fall_db,
    "wander_cents": Measured.wander_cents,
}


class Comparison(NamedTuple):
    """Of one feature, over the same notes."""

    ours: float
    """The median."""
    least: float
    most: float

    @property
    def is_inside(self) -> bool:
        return self.least <= self.ours <= self.most


def demo_package() -> Path:
    for package in sorted(DEMO_PACKAGES.glob("demo-*.orgue")):
        return package
    raise WindchestError("This benchmark needs recordings. Install Debian's grandorgue-demo.")


def demo_rank(name: str) -> list[Sample]:
    with zipfile.ZipFile(demo_package()) as package:
        files = [f for f in package.namelist() if f.startswith(f"{name}/") and f.endswith(".wav")]
        return [decode(package.read(file), file) for file in files]


def _pairs(stop: str, recordings: Sequence[Sample]) -> dict[int, tuple[Measured, Measured]]:
    """By note, ours and the recorded pipe, where there are both."""
    organ, pairs = describe_organ(), {}
    (rank,) = (own for own in organ.stops if organ.controls[own.control].name == stop)
    pipes = [organ.pipes[own[0]] for own in rank.pipes.values()]
    by_note = {round(pipe.recorded_note or 0): pipe for pipe in pipes}
    for recording in recordings:
        note = round(recording.note or 0)
        if note in by_note and note <= HIGHEST_NOTE and recording.loops:
            pipe = by_note[note]
            sample = pipe.sound.attacks[0].source.read()
            ours = Measured(replace(sample, audio=sample.audio * np.float32(pipe.gain)))
            pairs[note] = ours, Measured(recording)
    return dict(sorted(pairs.items()))


def compare(stop: str, recordings: Sequence[Sample]) -> tuple[dict[str, Comparison], float]:
    """Each feature, and by how many decibels the first six partials differ."""
    if len(pairs := _pairs(stop, recordings)) < 2:
        raise WindchestError(f"Too few of the recordings have a loop, and a pitch that {stop} has.")
    values = {
        name: np.array([[feature(pipe) for pipe in pair] for pair in pairs.values()])
        for name, feature in FEATURES.items()
    }
    levels = [[pipe.level_db() for pipe in pair] for pair in pairs.values()]
    apart = np.diff(list(pairs))
    values["level_step_db"] = np.abs(np.diff(levels, axis=0))[apart == apart.min()]
    found = {
        name: Comparison(float(np.median(both[:, 0])), both[:, 1].min(), both[:, 1].max())
        for name, both in values.items()
    }
    partials = np.array([[pipe.partials_db(6) for pipe in pair] for pair in pairs.values()])
    ours, theirs = partials[:, 0], partials[:, 1]
    return found, float(np.median(np.abs(ours - theirs)[theirs > -45]))


def measure() -> dict[str, float]:
    figures = {}
    for stop, rank in MODELS.items():
        found, partials_db = compare(stop, demo_rank(rank))
        title = stop.rsplit(maxsplit=1)[0].lower().replace(" ", "_")
        inside = np.mean([own.is_inside for own in found.values()])
        figures[f"{title}_features_in_the_recorded_range_percent"] = 100 * float(inside)
        figures[f"{title}_partials_differ_db"] = partials_db
    return figures


def _table_row(stop: str, rank: str, recordings: Sequence[Sample]) -> str:
    found, partials_db = compare(stop, recordings)
    cells = []
    for own in found.values():
        ours, least, most = (f"{value:.{0 if abs(value) >= 10 else 1}f}" for value in own)
        cells.append(f"{ours if own.is_inside else f'**{ours}**'} ({least} to {most})")
    return f"| {stop} | {rank} | {partials_db:.1f} | {' | '.join(cells).replace('-', '−')} |"


if __name__ == "__main__":
    print("| Stop | Recorded rank | partials_db |", " | ".join(FEATURES), "| level_step_db |")
    if len(sys.argv) == 3:
        folder = Path(sys.argv[2])
        print(_table_row(sys.argv[1], folder.name, list(map(read_sample, folder.glob("*.wav")))))
    else:
        for built, model in MODELS.items():
            print(_table_row(built, model, demo_rank(model)))
