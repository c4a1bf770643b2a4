"""Files that are damaged, newer, or cannot be written."""

import json
from pathlib import Path

import pytest

from synth.memory.console_memory import ConsoleMemory
from synth.memory.keyboard_memory import KeyboardMemory
from synth.resources import Resources
from tests.jack import eventually
from tests.making import write_pipe
from tests.sessions import do, hear, said, start


def own_files(home):
    return list(home.rglob("*.json"))


@pytest.mark.parametrize(
    "damage", ["", "{", '{"format": 1, "levels": 7, "organs": 7, "changes": 7, "step": []}']
)
@pytest.mark.slow
def test_damaged_files_are_set_aside_and_the_last_good_ones_return(own_home, damage):
    session, type_ = start()
    type_("only Oboe", "set 1", "learn cancel")
    hear(session, "c009")
    session.live.close()
    files = own_files(own_home)
    assert all(json.loads(path.read_text())["format"] == 1 for path in files)
    for path in files:
        path.write_text(damage)
    session, _ = start()
    assert said(session).count("set aside") == len(files) == 5
    assert (session.preset.pistons, len(session.instrument.mapping.learned)) == (
        {"1": ("Oboe 8'",)},
        1,
    )
    assert [path.read_text() for path in own_home.rglob("*-damaged-1.json")] == [damage] * 5


def test_a_console_stored_before_it_had_resources_keeps_everything(own_home):
    stored = (Path(__file__).parents[1] / "fixtures/console-format-1.json").read_text()
    (own_home / "console.json").write_text(stored)
    memory = ConsoleMemory(pytest.fail)
    assert memory.content.resources == Resources()
    memory.content.resources = Resources(quality="finest")
    memory.save()
    resources = {"memory": None, "threads": None, "quality": "finest"}
    assert json.loads(memory.path.read_text()) == json.loads(stored) | {"resources": resources}


def test_an_entry_that_lacks_a_field_is_damage_like_any_other(own_home):
    (own_home / "console.json").write_text('{"format": 1, "organs": [{"path": "a.organ"}]}')
    ConsoleMemory((told := []).append)
    assert "organs, item 1 has no name" in told[0]
    assert "set aside" in told[0]


def test_a_newer_releases_file_is_left_alone(own_home):
    (own_home / "console.json").write_text(newer := '{"format": 2, "wonders": []}')
    session, type_ = start()
    type_("learn cancel")
    hear(session, "c009")
    assert "Upgrade Windchest" in said(session)
    assert (own_home / "console.json").read_text() == newer


def test_a_remembered_room_whose_file_is_gone_does_not_stop_the_organ(tmp_path):
    room = write_pipe(tmp_path / "room.wav", 262)
    start()[1](f"reverb {room}", "pitch 415")
    room.unlink()
    session, _ = start()
    assert (session.preset.reverb, session.preset.pitch) == (None, 415)
    assert "room.wav" in said(session)


@pytest.mark.slow
def test_a_home_that_cannot_be_written_is_reported_and_the_organ_plays(own_home, monkeypatch):
    (own_home / "file").touch()
    monkeypatch.setenv("WINDCHEST_HOME", str(own_home / "file"))
    session, type_ = start()
    type_("only Oboe", "set 1", "cancel", "piston 1", "pitch 415")
    assert session.preset.stops == ("Oboe 8'",)
    assert "changes are not saved" in said(session)


@pytest.mark.slow
def test_a_file_that_is_damaged_while_the_organ_plays_is_written_again(own_home):
    session, type_ = start()
    type_("learn cancel")
    hear(session, "c009")
    do(session, "learn", action=None)
    (own_home / "console.json").write_text("oops")
    eventually(lambda: "set aside" in said(session))
    assert len(start()[0].instrument.mapping.learned) == 1


def test_a_change_that_is_at_once_changed_back_is_saved_too():
    memory = KeyboardMemory(print)
    for tempo in (90.0, 90.0, 100.0, 90.0):
        memory.content.tempo = tempo
        memory.save()
    assert KeyboardMemory(print).content.tempo == 90
