"""Nothing is destroyed by one slip."""

import json
import os

import pytest

from synth.control.recordings import clear_out_deleted, recordings
from synth.errors import WindchestError
from tests.control.players import Player, write_preset
from tests.sessions import hear


@pytest.fixture
def prepared(player):
    """With two pistons, a list of three steps, a preset, a recording and a learned piston."""
    player.do("new_service", name="Advent")
    for number, stop in enumerate(("Flute", "Oboe", "Bass"), 1):
        player.only(stop)
        player.do("insert_step", label=stop)
        player.set(str(number))
    player.do("save", name="Mine")
    player.do("record", format="wav")
    player.do("record", format=None)
    player.do("learn", action="cancel")
    hear(player.session, "c009")
    player.do("learn", action=None)
    player.do("output", name="Swell", to=[3, 4])
    player.do("go_to", step=2)
    return player


def kept(player, home):
    files = [*home.glob("presets/*.toml"), *recordings().values()]
    state, content = player.state, player.session.memory.content
    shown = [state[name] for name in ("learned", "organs", "outputs", "service", "place")]
    return (
        player.session.memory.levels.used,
        content.services,
        shown,
        [f.read_bytes() for f in files],
    )


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("piston", {"name": "1", "store": True}),
        ("copy_level", {"level": 7, "to": 1}),
        ("delete_service", {"name": "Advent"}),
        ("delete_step", {"step": 2}),
        ("change_step", {"step": 1, "store": True}),
        ("save", {"name": "Mine"}),
        ("delete_preset", {"name": "Mine"}),
        ("delete_recording", {}),
        ("forget", {"action": "cancel"}),
        ("remove_organ", {"name": "Minster"}),
        ("stereo", {}),
    ],
)
@pytest.mark.slow
def test_it_is_undone_after_a_restart_and_so_is_the_undoing(prepared, own_home, command, fields):
    before = kept(prepared, own_home)
    prepared.do(
        command, **fields or ({"name": next(iter(recordings()))} if "rec" in command else {})
    )
    after = kept(prepared, own_home)
    assert after != before
    prepared.restart()
    prepared.undo()
    assert kept(prepared, own_home) == before
    prepared.undo()
    assert kept(prepared, own_home)[:2] + kept(prepared, own_home)[3:] == after[:2] + after[3:]


def test_undoing_an_earlier_change_leaves_the_later_ones(prepared):
    prepared.do("delete_service", name="Advent")
    deleted = prepared.state["changes"][0]
    assert deleted["text"] == "Deleted the list “Advent”"
    prepared.do("new_service", name="Advent")
    prepared.set("4")
    prepared.do("undo", number=deleted["number"])
    assert prepared.state["services"] == ["Advent", "Advent (2)"]
    assert len(prepared.session.memory.levels[1].pistons) == 4
    with pytest.raises(WindchestError, match="undone already"):
        prepared.do("undo", number=deleted["number"])


@pytest.mark.slow
def test_a_deleted_recording_is_kept_for_thirty_days(prepared, own_home):
    prepared.do("delete_recording", name=next(iter(recordings())))
    (path,) = own_home.glob("recordings/deleted/*")
    clear_out_deleted()
    os.utime(path, (0, path.stat().st_mtime - 31 * 86400))
    clear_out_deleted()
    with pytest.raises(WindchestError, match="no longer there"):
        prepared.undo()


@pytest.mark.parametrize("command", ["next", "previous", "cancel"])
@pytest.mark.slow
def test_set_does_not_stay_armed_past_a_step_or_cancel(prepared, command):
    pistons = prepared.session.preset.pistons
    prepared.do("set")
    prepared.do(command)
    prepared.do("piston", name="1")
    assert (prepared.session.preset.pistons, prepared.state["stops"]) == (pistons, ["Flute"])


def test_a_locked_level_is_not_renamed_gains_no_piston_and_is_not_undone(prepared):
    prepared.do("label_level", level=1, name="Mine", locked=True)
    before = prepared.state
    for command, fields in (
        ("label_level", {"level": 1, "name": "Yours"}),
        ("piston", {"name": "9", "store": True}),
        ("piston", {"name": "Swell 1", "store": True}),
        ("undo", {}),
    ):
        with pytest.raises(WindchestError, match="locked"):
            prepared.do(command, **fields)
    assert prepared.state == before


@pytest.mark.parametrize("name", ["Chapel", "Minster"])
def test_opening_an_organ_does_not_end_a_recording(player, name):
    player.do("record", format="wav")
    with pytest.raises(WindchestError, match="end the recording"):
        player.do("open_organ", name=name)
    assert player.state["recording"]


@pytest.mark.slow
def test_a_missing_memory_comes_back_from_the_latest_of_several_good_copies(player, organs):
    for stop in ("Flute", "Oboe", "Bass"):
        player.only(stop)
        player.set("1")
        player.restart()
    path = player.session.memory.path
    player.live.close()
    for lose, stop in ((path.unlink, "Bass"), (lambda: damage(path), "Oboe")):
        lose()
        later = Player(organs[0], resume=True)
        assert later.session.preset.pistons == {"1": (stop,)}
        assert "earlier start takes its place" in later.said
        later.live.close()


def damage(path):
    for own in (path, path.with_suffix(".spare")):
        own.write_text("{")


@pytest.mark.parametrize("wrong", [{"stops": [[]]}, {"name": 7}, {"path": None}, {"samples": 3}])
@pytest.mark.slow
def test_a_wrong_type_in_an_organs_label_stops_no_organ_and_loses_no_memory(player, organs, wrong):
    player.do("settings", pitch=415)
    label = player.session.memory.path.with_name("organ.json")
    player.live.close()
    label.write_text(json.dumps(json.loads(label.read_text()) | wrong))
    assert [Player(path).heard["pitch"] for path in organs[::-1]] == [440, 415]


@pytest.mark.parametrize("name", ["organ", "name", "pitch"])
@pytest.mark.slow
def test_a_piston_may_have_the_name_of_a_presets_key(player, name):
    write_preset("Mine", f'[pistons]\n{name} = ["Oboe"]')
    player.do("load", name="Mine")
    player.only("Bass")
    player.set(name)
    player.restart()
    assert player.session.preset.pistons == {name: ("Bass",)}
    assert "damaged" not in player.said
