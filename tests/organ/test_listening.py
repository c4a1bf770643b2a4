"""Stops whose names say nothing are classed by their pipes."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from synth.instrument.choosing import choose_organ
from synth.organ.listening import with_stops_classed
from tests.making import OrganFile, write_wav
from tests.material import demo_package, shared
from tests.playing import sine, windchest


@pytest.mark.slow
def test_recorded_stops_are_classed_with_their_names_hidden():
    organ = choose_organ(demo_package())
    nameless = replace(
        organ,
        controls=tuple(replace(control, name="?") for control in organ.controls),
        stops=tuple(replace(stop, family="other", feet="") for stop in organ.stops),
    )
    pairs = [
        (named, heard)
        for named, heard in zip(organ.stops, with_stops_classed(nameless).stops, strict=True)
        if not named.noise
    ]
    assert len(pairs) == 20
    assert all(named.feet == heard.feet for named, heard in pairs if named.family != "mixture")
    assert all((named.family == "reed") == (heard.family == "reed") for named, heard in pairs)
    assert sum(named.family == heard.family for named, heard in pairs) >= 18


def test_a_folder_of_recordings_is_classed(tmp_path):
    shutil.copytree(shared("burea-gedackt"), tmp_path / "Nameless")
    (stop,) = choose_organ(tmp_path / "Nameless").stops
    assert (stop.family, stop.feet) == ("flute", "8′")


@pytest.mark.parametrize(
    ("partials", "family", "feet"),
    [
        ({2: 1, 6: 0.1}, "flute", "4′"),
        ({3: 1, 6: 0.1}, "mutation", "2⅔′"),
        ({n: n**-0.5 for n in range(1, 16)}, "reed", "8′"),
        ({4: 1, 6: 1, 8: 1, 12: 1}, "mixture", ""),
        ({1.26: 1}, "other", ""),
    ],
)
def test_pitch_and_spectrum_decide(tmp_path, partials, family, feet):
    audio = sum(sine(130.8 * n, 48000, level=0.05 * level) for n, level in partials.items())
    write_wav(tmp_path / "a.wav", np.asarray(audio))
    odf = OrganFile()
    tunings = {f"Pipe{n + 1:03}PitchTuning": 100 * n for n in range(13)}
    odf.stop("Xyz", ["a.wav"] * 13, first_key=48, **tunings)
    (stop,) = choose_organ(odf.write(tmp_path)).stops
    assert (stop.family, stop.feet) == (family, feet)


def test_info_does_not_listen_and_says_so(tmp_path):
    write_wav(tmp_path / "Xyz" / "060.wav", sine(262, 48000))
    assert choose_organ(tmp_path / "Xyz").stops[0].family == "flute"
    listed = windchest("info", "--organ", tmp_path / "Xyz")
    assert "flute" not in listed and "by their sound" in listed
