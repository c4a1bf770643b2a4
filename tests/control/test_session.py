"""A live session's presets and memory, with the callback run by hand."""

import mido
import pytest

from tests.jack import eventually
from tests.sessions import do, said, start


def edit(session, path, text):
    path.write_text(text)
    eventually(lambda: "Reloaded" in said(session))


@pytest.mark.slow
def test_set_pistons_outlast_other_presets_and_a_restart():
    session, type_ = start()
    for line in ("only Oboe, Subbass", "set 3", "set Swell 1", "preset flutes"):
        type_(line)
    expected = {"3": ("Subbass 16'", "Oboe 8'"), "Swell 1": ("Oboe 8'",)}
    assert session.preset.pistons == expected
    assert start()[0].preset.pistons == expected


def test_options_outlast_a_change_of_preset_until_the_player_changes_them():
    session, type_ = start(gain=-30, pitch=415, stops="Oboe 8")
    type_("pitch 466")
    type_("preset flutes")
    assert (session.preset.gain_db, session.preset.pitch) == (-30, 466)
    assert "Oboe 8'" not in session.preset.stops


def test_an_edit_changes_only_what_was_edited(tmp_path):
    path, text = tmp_path / "p.toml", 'format = 1\nstops = ["Oboe 8"]\nreverb = "chapel"\n'
    path.write_text(text)
    session, type_ = start(path, reverb="off")
    type_("Gamba")
    edit(session, path, text + 'reverb_decay_s = 2\ncouplers = ["Swell to Great"]')
    assert session.preset.stops == ("Gamba 8'", "Oboe 8'")
    assert session.preset.couplers == ("Swell to Great",)
    assert session.instrument.tail_s == 0


@pytest.mark.slow
def test_saving_keeps_comments_and_spelling_and_never_touches_a_shipped_preset(tmp_path, own_home):
    path = tmp_path / "p.toml"
    path.write_text('format = 1\n# Sunday\nstops = ["swell:oboe 8"]  # reedy\n')
    session, type_ = start(path)
    for line in ("Gamba", "pitch 415,5", "save +tuning"):
        type_(line)
    text = path.read_text()
    assert all(part in text for part in ("# Sunday", "# reedy", "swell:oboe 8", "Gamba", "415.5"))
    assert start(path)[0].preset == session.preset
    type_("preset trio", "save")
    assert session.presets.path == own_home / "presets" / "trio.toml"


def test_an_earlier_take_is_kept(tmp_path):
    (tmp_path / "take.wav").write_bytes(b"yesterday")
    session, _ = start()
    do(session, "record_to", path=str(tmp_path / "take.wav"))
    do(session, "record", format=None)
    assert (tmp_path / "take-earlier-1.wav").read_bytes() == b"yesterday"


@pytest.mark.parametrize(
    "line",
    ["record " + "x" * 300 + ".wav", "pitch nan", "swell 999", "9" * 5000, "learn", "piston", "-"],
)
@pytest.mark.slow
def test_a_bad_typed_line_gets_an_answer_and_changes_nothing(line):
    session, type_ = start()
    before = session.preset
    type_(line)
    assert len(session.notify.latest) == 1
    assert session.preset == before


def test_a_chord_still_held_lasts_until_the_midi_recording_stops(tmp_path):
    session, _ = start()
    do(session, "record_to", path=str(tmp_path / "take.mid"))
    with session.playing() as console:
        console.keyboards.press("player", 60, [(1, 60)], 100)
    for _ in range(375):
        session.stream.run_without_device()
    do(session, "record", format=None)
    assert mido.MidiFile(tmp_path / "take.mid").length == pytest.approx(2, abs=0.1)
    assert console.keyboards.held == {(1, 60): 100}


@pytest.mark.slow
def test_two_running_organs_keep_each_others_pistons():
    type_first, type_second = start()[1], start()[1]
    for type_, stop, piston in (
        (type_first, "Oboe", 1),
        (type_second, "Trumpet", 2),
    ):
        type_(f"only {stop}")
        type_(f"set {piston}")
    type_first("set 3", "set 4", "undo", "undo")
    assert start()[0].preset.pistons == {"1": ("Oboe 8'",), "2": ("Trumpet 8'",)}
