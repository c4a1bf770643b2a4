"""Other people's sample sets, against what GrandOrgue makes of them."""

import csv
import shutil

import numpy as np
import pytest
from scipy.signal import hilbert

from synth import Synth
from synth.bank.preparing import sources_of
from synth.console.stoplist import Stoplist
from synth.control.programme import Programme
from synth.hosts.offline import chunks
from synth.instrument.instrument import Instrument
from synth.midi.cues import KeyCue
from synth.preset.model import Preset
from synth.sets.reading import read_organ
from tests.listening import between, cents, decibels, peak_hz, rms_db
from tests.making import write_wav
from tests.material import demo_package, shared
from tests.playing import control, on, play, program, raw_organ, sine

CHANNELS = {"Pedal": 1, "First Manual": 2, "Second Manual": 3}


@pytest.fixture(scope="module")
def demo():
    channels = {str(channel): name for name, channel in CHANNELS.items()}
    return raw_organ(demo_package(), midi={"channels": channels})


def steady(demo, stops, manual, key, *events, seconds=2.4, swell=None):
    demo.set_state({"stops": stops, "swell": swell or {}})
    demo.reset()
    return between(play(demo, seconds, *events, on(key, channel=CHANNELS[manual])), 1, seconds)


@pytest.mark.slow
def test_every_row_of_the_demo_matches_in_pitch_and_level(demo):
    with shared("grandorgue-demo-levels.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 53
    for row in rows:
        manual, key, hz = row["manual"], int(row["key"]), float(row["peak_hz"])
        audio = steady(demo, [f"{manual}:{row['stop']}"], manual, key)
        unsteady = (row["stop"], key) == ("Plein jeu III", 36)
        assert abs(cents(peak_hz(audio, near=hz), hz)) < 1.5, row
        assert abs(rms_db(audio) - float(row["rms_dbfs"])) < (1 if unsteady else 0.5), row


@pytest.mark.parametrize(
    ("stop", "manual", "pedal", "expected_db"),
    [
        ("Gamba 8'", "Second Manual", "Second Manual", (-4.39, -13.98)),
        ("Flute Harm. 8'", "First Manual", "First Manual", (-3.71, -10.46)),
        ("Bourdon 16'", "First Manual", "Second Manual", (-4.39, -13.98)),
        ("Bourdon 16'", "First Manual", "First Manual", (0, 0)),
    ],
)
def test_the_demo_boxes_move_their_own_pipes(demo, stop, manual, pedal, expected_db):
    levels = [
        rms_db(steady(demo, [stop], manual, 61, control(11, position, CHANNELS[pedal])))
        for position in (127, 64, 0)
    ]
    assert np.subtract(levels[1:], levels[0]) == pytest.approx(expected_db, abs=0.02)


def test_the_demo_tremulant(demo):
    plain, shaken = (
        steady(demo, ["Second Manual:Bourdon 8'", *more], "Second Manual", 73, seconds=5)[:, 0]
        for more in ([], ["Tremblant"])
    )
    gain = (np.abs(hilbert(shaken)) / np.abs(hilbert(plain)))[4800:-4800]
    assert peak_hz(gain - 1) == pytest.approx(5.102, abs=0.005)
    assert decibels(np.percentile(gain, [99.5, 0.5])) == pytest.approx([1.21, -1.40], abs=0.03)


def test_the_demo_couplers_reach_below_the_keyboard_and_do_not_chain(demo):
    low = steady(demo, ["Second Manual:Bourdon 8'", "16' II/I"], "First Manual", 36)
    assert abs(cents(peak_hz(low, near=32.82), 32.82)) < 1.5
    assert rms_db(low) > -30
    assert not steady(demo, ["Second Manual:Bourdon 8'", "I/P", "II/I"], "Pedal", 48).any()


def test_the_demo_first_general_draws_its_stops(demo):
    demo.send(program(0))
    assert demo.get_state()["stops"] == [
        "Sousbasse 16'",
        "Pedal:Bourdon 8'",
        "Montre 8'",
        "Hautbois 8'",
    ]


def test_the_demo_has_noises_that_can_be_switched_off():
    organ = Synth(demo_package())
    assert play(organ, 0.5).any()
    organ.set_state({"stops": ["Montre 8'", "not All Sounds On/Off"]})
    play(organ, 5)
    assert organ.active_voices == 0
    assert organ.get_state()["stops"] == ["Montre 8'", "not All Sounds On/Off"]


@pytest.mark.slow
def test_a_stop_of_the_largest_definition_plays_from_generated_files(tmp_path):
    """The check in test_any_set.py plays all of it, without files."""
    path = shutil.copy(shared("definitions/buckeburg.organ"), tmp_path / "b.organ")
    stoplist, names = Stoplist(read_organ(path)), ("HW Cornet 4f",)
    stop = stoplist.organ.stops[stoplist.knobs[stoplist.find(names[0])[0]].stops[0]]
    sounds = {stoplist.organ.pipes[pipe].sound for own in stop.pipes.values() for pipe in own}
    sources = {source for sound in sounds for source in sources_of(sound)}
    audio = sine(200, 1200, 8000, level=0.1) * np.interp(
        np.arange(1200), [0, 40, 800, 1200], [0, 1, 1, 0]
    )
    model = write_wav(tmp_path / "model.wav", audio, 8000, loops=[(80, 479)], cue=600)
    for source in sources:
        own = tmp_path / source.name
        assert own.resolve().is_relative_to(tmp_path)
        own.parent.mkdir(parents=True, exist_ok=True)
        own.hardlink_to(model)
    instrument = Instrument(stoplist, Preset(stops=names), raw=True, load=names)
    assert not any("missing" in warning for warning in instrument.warnings)
    cues = [KeyCue(0, stop.division, 60, 100), KeyCue(0.5, stop.division, 60, 0)]
    played = np.concatenate([chunk.copy() for chunk in chunks(instrument, Programme(cues, 0.5))])
    assert rms_db(between(played, 0.2, 0.5)) > -40
    assert len(played) < 48000


def test_a_shipped_preset_finds_its_nearest_stops_on_a_sample_set():
    state = Synth(demo_package(), "plenum", raw=True).get_state()
    assert {"Montre 8'", "Prestant 4'", "Plein jeu III", "Contrebasse 16'"} <= set(state["stops"])
    assert not {"Bombarde 16'", "Cornett III", "Trompette 8'"} & set(state["stops"])
    assert "I/P" in state["couplers"]
    assert state["reverb"] is None
    assert Synth(shared("burea-gedackt"), "strings").get_state()["stops"] == ["burea-gedackt"]
