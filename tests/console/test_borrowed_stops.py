"""Stops borrowed to another division or octave, or as a celeste; and Unison Off."""

import numpy as np
import pytest

from synth import Synth, WindchestError
from tests.console.organs import heard, two_manuals
from tests.listening import RATE, amplitude_at, cents, peak_hz
from tests.playing import on, play, raw_organ
from tests.sessions import open_live, start

CHANNELS = {"channels": {"1": "Great", "2": "Swell", "3": "Pedal"}}
BORROWED = "Trumpet 8' on Pedal at 4'"


def test_a_stop_plays_from_another_divisions_keys_and_not_from_its_own(tmp_path):
    organ = raw_organ(two_manuals(tmp_path).write(tmp_path), stops=["Oboe on Pedal"], midi=CHANNELS)
    assert heard(organ, on(60, channel=3), on(61, channel=2), on(62)) == {"Oboe 60"}
    organ.set_state({"stops": ["Bass"]})
    assert heard(organ) == {"Bass 60"}


def test_a_division_with_only_a_borrowed_stop_keeps_its_keys(tmp_path):
    organ = raw_organ(two_manuals(tmp_path).write(tmp_path), stops=["Bass on Great", "Oboe"])
    assert heard(organ, on(60)) == {"Bass 60"}


@pytest.mark.parametrize(("pitch", "hz"), [("4'", 880), ("16", 220)])
def test_a_stop_sounds_at_another_octave(pitch, hz):
    organ = raw_organ(None, stops=[f"Open Flute 8' at {pitch}"])
    assert abs(cents(peak_hz(play(organ, 1, on(69))[RATE // 2 :]), hz)) < 5


def test_a_borrowed_celeste_beats_with_its_stop_in_any_temperament():
    organ = raw_organ(None, stops=["Open Flute 8'"], temperament="meantone")
    plain = peak_hz(play(organ, 2, on(60))[RATE:])
    organ.set_state({"stops": ["Open Flute 8' as celeste"]})
    sharp = peak_hz(play(organ, 2)[RATE:])
    assert sharp - plain == pytest.approx(1.6, abs=0.3)
    organ.set_state({"stops": ["Open Flute 8'", "Open Flute 8' as celeste"]})
    pieces = np.split(play(organ, 2)[RATE:], 20)
    levels = [amplitude_at(piece, plain) for piece in pieces]
    assert min(levels) < 0.3 * max(levels)


def test_unison_off_leaves_a_division_to_its_couplers(tmp_path):
    stops = ["Flute", "Oboe", "II/I", "Great Unison Off"]
    organ = raw_organ(two_manuals(tmp_path).write(tmp_path), stops=stops)
    assert heard(organ, on(60)) == {"Oboe 60"}


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("Trumpet 8' on Choir", "no division"),
        ("Trumpet 8' at 2 2/3'", "as to 16' or 4'"),
        ("Trumpit 8' on Pedal", "no stop"),
        ("Subbass 16' on Great at 2'", "no pipes for the keys"),
    ],
)
def test_what_cannot_be_borrowed_is_refused(name, fault):
    with pytest.raises(WindchestError, match=fault):
        Synth(raw=True).set_state({"stops": [name]})


def test_a_borrowed_stop_has_no_voicing_of_its_own():
    with pytest.raises(WindchestError, match="voiced with the stop that lends it"):
        Synth(raw=True).set_state({"voicing": {BORROWED: {"level_db": 3}}})


def test_live_it_is_saved_survives_a_restart_and_ends_with_its_registration(tmp_path):
    (tmp_path / "p.toml").write_text('format = 1\nstops = ["trumpet 8 on pedal at 4", "Oboe 8"]')
    session, type_ = start(tmp_path / "p.toml")
    type_("set 3", "save mine")
    for ending in ("preset flutes", "preset", "cancel", "piston 1", f"-{BORROWED}"):
        type_("piston 2", "preset mine")
        assert BORROWED in session.preset.stops
        type_(ending)
        assert BORROWED not in session.preset.stops, ending
    type_("piston 3")
    assert BORROWED in session.preset.stops
    session.live.close()
    assert BORROWED in open_live(resume=True).session.preset.stops
