"""The voicing beside Lars Palo's recordings."""

import pytest

from synth.audio.reading import read_sample
from synth.bench.ranks import MODELS, compare, demo_rank
from tests.material import demo_package, shared


@pytest.mark.parametrize(("stop", "rank"), MODELS.items())
@pytest.mark.slow
def test_a_stop_measures_like_its_recorded_model(stop, rank):
    demo_package()
    found, partials_db = compare(stop, demo_rank(rank))
    # That flute is a harmonic one, and its levels and the Octavin's leap from key to key.
    assert partials_db < (6 if rank == "FlHarm8" else 5)
    excused = {"level_step_db"} if rank in ("FlHarm8", "Octavin2") else set()
    assert {name for name, own in found.items() if not own.is_inside} <= excused


@pytest.mark.slow
def test_the_gedackt_measures_like_that_of_another_organ():
    recordings = [read_sample(path) for path in shared("burea-gedackt").glob("*.wav")]
    found, partials_db = compare("Gedackt 8'", recordings)
    assert all(own.is_inside for own in found.values())
    assert partials_db < 4.5
