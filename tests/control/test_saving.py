"""What you hear is what you save."""

import os
import sys

import pytest

from synth import Synth
from synth.control import catalogue
from synth.errors import WindchestError
from synth.preset.file import read_named
from synth.preset.library import preset_folder
from tests.control.players import Player, write_preset
from tests.jack import eventually
from tests.making import OrganFile, write_pipe


@pytest.mark.slow
def test_each_organ_has_its_own_preset_of_one_name(player, organs):
    for organ, stop in (("Chapel", "Chapel Horn"), ("Minster", "Oboe")):
        player.do("open_organ", name=organ)
        player.only(stop)
        player.do("voicing", name=stop, level_db=-3)
        player.do("save", name="Sunday", also=["voicing"])
    for path, stop in zip(organs, ("Chapel Horn", "Oboe"), strict=True):
        player.do("open_organ", name=path.stem)
        player.do("cancel")
        player.do("load", name="Sunday")
        assert (player.state["stops"], player.state["own_presets"]) == ([stop], ["Sunday"])
        player.do("save", name="Sunday")
        assert Synth(path, "Sunday").get_state()["stops"] == [stop]


@pytest.mark.parametrize("shipped", ["strings", "baroque", "tutti"])
@pytest.mark.slow
def test_a_shipped_preset_saved_under_a_new_name_sounds_the_same_afterwards(shipped):
    player = Player(resume=True)
    player.do("settings", gain_db=-4)
    player.do("load", name=shipped)
    player.do("stop", name="Oboe 8'")
    heard = player.heard
    player.do("save", name="Mine")
    for again in (lambda: player.do("load", name="Mine"), player.reload, player.restart):
        again()
        assert player.heard == heard


def test_saving_over_another_preset_brings_what_that_names_up_to_date(player):
    path = write_preset(
        "Old", "stops = ['Chapel Horn']\npitch = 415\nswell = {Box = 3}\nvoicing.all.cents = 9"
    )
    player.do("voicing", name="Oboe", cents=1)
    heard = player.heard
    player.do("save", name="Old")
    player.do("load", name="Old")
    assert (player.heard, read_named(path)["pitch"]) == (heard, 440)


def test_a_table_that_was_not_changed_keeps_its_spelling(player):
    path = write_preset("Shared", 'stops = ["flute"]\n[voicing.all]\ncents = 2  # a little sharp\n')
    player.do("load", name="Shared")
    player.do("save", name="Shared")
    assert "[voicing.all]\ncents = 2  # a little sharp" in path.read_text()


@pytest.mark.slow
def test_options_hold_through_a_reload_a_new_quality_and_a_change_of_organ(organs):
    player = Player(organs[0], gain=-30, pitch=415, rate=44100, raw=True)
    for path in organs:
        player.do("add_organ", path=str(path))
    for command, fields in (
        ("resources", {"quality": "finest"}),
        ("open_organ", {"name": "Chapel"}),
        ("open_organ", {"name": "Minster"}),
    ):
        before = player.session
        player.do(command, **fields)
        assert player.session is not before
        assert (player.heard["gain_db"], player.heard["pitch"]) == (-30, 415)
        assert (player.session.stream.rate, player.session.instrument.raw) == (44100, True)
    assert player.state["covers"][0]["what"] == ["Pitch of a′", "Gain"]
    player.restart()
    assert (player.heard["gain_db"], player.heard["pitch"]) == (0, 440)


def test_a_slip_in_the_preset_in_use_is_reported_at_a_restart_and_can_be_mended(player):
    path = write_preset("Hymn 23: Crimond", "pitch = 415")
    player.do("load", name="Hymn 23: Crimond")
    player.live.close()
    path.write_text("format = 1\npicth = 415")
    player.live = Player(player.live.memory.content.last_organ, resume=True).live
    (problem,) = player.state["problems"]
    assert "Preset “Hymn 23: Crimond”, line 2" in problem["text"] in player.said
    assert (player.heard["pitch"], player.state["preset"]) == (415, "Hymn 23: Crimond")
    path.write_text("format = 1\npitch = 430")
    eventually(lambda: player.heard["pitch"] == 430 and not player.state["problems"])


@pytest.mark.slow
def test_thousands_of_presets_are_each_read_once(player, monkeypatch):
    write_preset("Another organ's", 'stops = ["Tuba"]')
    for number in range(4200):
        (preset_folder() / f"{number}.toml").write_text('format = 1\nstops = ["Oboe"]')
    reads, read = [], catalogue.read_preset
    monkeypatch.setattr(catalogue, "read_preset", lambda path: reads.append(path) or read(path))
    eventually(lambda: len(player.state["own_presets"]) == 4200, 120)
    write_preset("One more", "")
    assert len(player.state["own_presets"]) == 4201
    assert len(reads) == len(set(reads)) == 4202


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has such names.")
def test_a_preset_whose_files_name_is_not_utf_8_is_loaded_saved_and_deleted(player):
    path = write_preset("x", "stops = ['Chapel Horn']\npitch = 415")
    path = path.rename(preset_folder() / os.fsdecode(b"Fl\xf6te.toml"))
    assert player.state["own_presets"] == ["Flöte"]
    player.do("load", name="Flöte")
    player.do("save", name="Flöte")
    player.restart()
    assert (player.heard["pitch"], player.state["preset"]) == (415, "Flöte")
    assert list(preset_folder().glob("*.toml")) == [path]
    player.do("delete_preset", name="Flöte")
    with pytest.raises(WindchestError, match="no preset"):
        player.do("load", name="Flöte")


@pytest.mark.slow
def test_saving_over_a_shipped_preset_can_be_undone_each_time_and_after_a_restart():
    player, heard = Player(resume=True), []
    player.do("load", name="flutes")
    for stop in ("Oboe 8'", "Trumpet 8'"):
        heard.append(player.heard)
        player.do("stop", name=stop)
        player.do("save", name="Flutes")
    player.restart()
    for change in player.state["changes"]:
        assert change["text"].startswith("Saved over the preset")
        player.do("undo", number=change["number"])
        expected = heard.pop()
        eventually(lambda expected=expected: player.heard == expected)
    assert not heard and not player.state["own_presets"]


@pytest.mark.slow
def test_a_shipped_preset_that_is_saved_over_on_a_set_stays_as_it_was_elsewhere(player):
    player.do("load", name="oboe")
    player.only("Chapel Horn")
    player.do("save", name="oboe")
    player.do("open_organ", name="Minster")
    player.do("load", name="oboe")
    assert "Oboe" in player.state["stops"] and not player.state["own_presets"]
    player.do("open_organ", name="Chapel")
    player.do("load", name="oboe")
    assert player.state["stops"] == ["Chapel Horn"]


@pytest.mark.slow
def test_a_preset_that_was_deleted_at_one_organ_is_brought_back_at_another(player):
    player.do("save", name="Sunday")
    player.do("delete_preset", name="Sunday")
    player.do("open_organ", name="Minster")
    player.undo()
    assert player.state["own_presets"] == ["Sunday"]


def test_a_preset_says_what_its_pitch_comes_to_on_an_organ_of_another_pitch(tmp_path):
    odf = OrganFile()
    odf.stop("Flute 8", [write_pipe(tmp_path / "a.wav", 465, note=69.9567).name] * 2, first_key=69)
    player = Player(odf.write(tmp_path), resume=True)
    write_preset("Low", "pitch = 415")
    player.do("load", name="Low")
    assert "On this organ its a′ is 438.6 Hz." in player.said
