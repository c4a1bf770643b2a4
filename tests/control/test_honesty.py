"""It never fails in silence, or claims what did not happen; and an organ that is closed is gone."""

import errno
import gc
import shutil
import subprocess
import sys
import threading
import weakref

import pytest
from filelock import FileLock

from synth.bank import residence
from synth.bank.cache import bank_path
from synth.control.commands import Caller, run
from synth.control.live_organ import LiveOrgan
from synth.memory import store
from synth.supervision import start_thread
from tests.control.players import Player, write_preset
from tests.jack import eventually
from tests.playing import write_midi
from tests.sessions import hear, running


def lit(player):
    return [piston["name"] for piston in player.state["pistons"] if piston["lit"]]


@pytest.mark.slow
def test_no_step_is_named_whose_stops_are_not_drawn_and_the_place_is_kept(player):
    player.do("new_service", name="Advent")
    for stop in ("Flute", "Oboe", "Bass"):
        player.only(stop)
        player.do("insert_step", label=stop)

    def where():
        return player.state["step"], player.state["place"], player.state["stops"]

    player.do("go_to", step=2)
    player.do("cancel")
    assert where() == (0, 2, [])
    player.do("previous")
    player.do("stop", name="Octave")
    assert where() == (2, 2, ["Octave", "Oboe"])
    player.do("delete_step", step=2)
    player.restart()
    assert where() == (0, 1, ["Octave", "Oboe"])
    player.do("next")
    assert where() == (2, 2, ["Bass"])


def test_no_piston_is_lit_whose_stops_are_not_drawn(player):
    write_preset("Mine", 'stops = ["Oboe", "Flute"]')
    player.only("Oboe")
    player.set("1")
    for command, fields in (("load", {"name": "Mine"}), ("stop", {"name": "Oboe"}), ("undo", {})):
        player.do("piston", name="1")
        assert lit(player) == ["1"]
        player.do(command, **fields)
        assert lit(player) == []


@pytest.mark.parametrize("trouble", ["full disk", "lock"])
@pytest.mark.slow
def test_changes_that_cannot_be_saved_are_shown_and_kept_until_they_can(player, trouble):
    def full(path, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    lock = FileLock(player.session.memory.path.with_name(".lock"))
    with pytest.MonkeyPatch.context() as patch:
        lock.acquire() if trouble == "lock" else patch.setattr(store, "_write", full)
        player.only("Oboe")
        player.set("1")
        player.do("settings", pitch=415)
        player.reload()
        assert player.heard["pitch"] == 415
        player.do("open_organ", name="Minster")
        assert [problem["kind"] for problem in player.state["problems"]] == ["unsaved"]
        lock.release()
    eventually(lambda: not player.state["problems"] and "saved now" in player.said)
    player.restart()
    player.do("open_organ", name="Chapel")
    assert (player.heard["pitch"], player.session.preset.pistons) == (415, {"1": ("Oboe",)})


def test_a_slip_in_a_memory_file_is_reported_with_its_line(player, organs):
    player.do("settings", pitch=415)
    path = player.session.memory.path
    player.live.close()
    path.write_text(path.read_text().replace("415.0", "415,0"))
    assert "memory.json, line 4" in Player(organs[0]).said


def test_a_fault_at_one_midi_message_is_logged_and_loses_no_other(player, own_home, monkeypatch):
    monkeypatch.setattr(player.session.console.registration, "press", lambda name: 1 / 0)
    hear(player.session, "903c40 c000 803c00 903e40")
    assert player.state["keys"] == [[], [62], []]
    assert "fault of its own in MIDI input" in player.said
    assert "ZeroDivisionError: division" in (own_home / "windchest.log").read_text()


def test_a_loop_begins_again_after_a_fault_and_any_other_threads_end_is_reported(player):
    turns = []
    start_thread("a loop", lambda: turns.append(1) or (1 / (len(turns) - 1) and None)).join(20)
    (thread := threading.Thread(target=lambda: 1 / 0, name="mixer")).start()
    thread.join()
    assert len(turns) == 2
    assert all(f"fault of its own in {name}" in player.said for name in ("a loop", "mixer"))


@pytest.mark.slow
def test_a_banner_says_why_another_organ_plays_until_one_is_chosen(player, organs):
    player.live.close()
    shutil.rmtree(organs[0].parent)
    running.append(live := LiveOrgan(print))
    player.live = live
    assert live.open(live.memory.content.last_organ).exception()
    (problem,) = player.state["problems"]
    assert "built-in organ is playing, as Chapel cannot be opened" in problem["text"]
    player.do("open_organ", name="Minster")
    assert not player.state["problems"]


@pytest.mark.slow
def test_after_thirty_changes_the_old_organs_and_their_threads_are_gone(player, tmp_path):
    tune, old = write_midi(tmp_path / "tune.mid", [(0, 60, 62)]), []
    player.do("resources", threads=2, memory="1M")
    threads = threading.active_count()
    for turn in range(30):
        old += map(weakref.ref, (player.session.instrument, player.session.instrument.bank))
        run(Caller(player.live), "open_organ", {"name": ("Minster", "Chapel")[turn % 2]})
        player.open_file(tune)
        player.do("cancel")
    player.do("open_piece", name=None)
    gc.collect()
    assert [own() for own in old] == [None] * 60
    eventually(lambda: threading.active_count() <= threads)


def test_an_organ_that_fits_alone_is_not_streamed_and_commands_wait_for_it(player, monkeypatch):
    size, live, commands = player.session.instrument.sample_bytes, player.live, []

    def available_bytes():
        if not live.session:
            commands.append(run(Caller(live), "stop", {"name": "Minster Horn", "drawn": True}))
        return size // 2 if live.session else 2 * size

    monkeypatch.setattr(residence, "available_bytes", available_bytes)
    player.do("open_organ", name="Minster")
    assert not player.session.instrument.store
    assert commands and all(command.result() is None for command in commands)
    assert "Minster Horn" in player.state["stops"]


CUT_SHORT = """
import os, sys, mido
from synth import Synth
organ = Synth(sys.argv[1])
os.truncate(sys.argv[2], 0)
organ.send(mido.Message("note_on", note=60))
print(abs(organ.process(9600)).max() > 0.001)
"""


@pytest.mark.slow
def test_an_organ_in_memory_plays_on_when_its_banks_file_is_cut_short(organs):
    command = [sys.executable, "-c", CUT_SHORT, organs[0], bank_path(str(organs[0].resolve()))]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "True\n"


def test_an_organ_that_cannot_be_opened_is_named_once(player, organs):
    for sample in organs[1].parent.rglob("*.wav"):
        sample.unlink()
    player.do("open_organ", name="Minster")
    assert "Minster cannot be opened: none of its samples" in player.said
