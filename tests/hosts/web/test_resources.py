"""Choosing memory, cores and quality from a page."""

import pytest

from synth.bank import residence
from synth.control.live_organ import LiveOrgan
from synth.hosts.device.hardware import Hardware
from synth.memory.console_memory import ConsoleMemory
from synth.resources import Resources
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.sessions import do, running


def settled(live):
    eventually(lambda: not live.loading)
    return live.session.instrument


@pytest.fixture
def live(organ_file, organ_folder):
    """Opened as `windchest open` does it, to wait for a device that never comes."""
    running.append(live := LiveOrgan(print))
    Hardware(live, "No such device")
    live.open(str(organ_file.write(organ_folder))).result()
    return live


def test_a_player_chooses_and_the_organ_comes_back_as_it_was(web, visit):
    web.do("stop", name="High", drawn=True)
    web.do("swell", position=40)
    web.do("crescendo", position=30)
    web.do("settings", pitch=415)
    before, page = web.state, visit(f"{web.url}/#organs", sounding=False)
    expect(page.get_by_label("Memory limit")).to_have_value("Automatic")
    for label, choice in (("Sound quality", "Finest"), ("Cores to use", "1 core")):
        old = web.live.session
        page.get_by_label(label).select_option(choice)
        eventually(lambda: web.live.session not in (old, None))  # noqa: B023
    chosen = Resources(threads=1, quality="finest")
    assert settled(web.live).resources == ConsoleMemory(print).content.resources == chosen
    for field in ("stops", "swell", "crescendo", "settings"):
        assert web.state[field] == before[field]
    is_on(button(page, "High"))
    page.get_by_label("Sound quality").select_option("Automatic (standard)")
    eventually(lambda: web.state["resources"]["quality"] is None)
    assert settled(web.live).resources == Resources(threads=1)


def test_an_option_wins_for_its_run_and_is_not_remembered(web, visit):
    web.live.memory.content.resources = Resources(threads=2)
    web.live.options.resources = Resources(threads=3)
    assert "--threads has set" in web.refusal("resources", threads=1)
    web.do("resources", memory="2G")
    assert settled(web.live).resources == Resources(2 * 10**9, 3)
    assert ConsoleMemory(print).content.resources == Resources(2 * 10**9, 2)
    menu = visit(f"{web.url}/#organs", sounding=False).get_by_label("Cores to use")
    expect(menu).to_have_value("3 cores")
    expect(menu).to_be_disabled()


def test_a_bad_choice_or_one_that_would_end_a_recording_changes_nothing(web):
    for bad in ({"memory": 5}, {"threads": 65}, {"threads": True}, {"quality": ["finest"]}):
        assert "Give" in web.refusal("resources", **bad)
    web.do("record", format="mid")
    assert "end the recording" in web.refusal("resources", threads=1)
    assert web.live.session is web.session
    assert web.live.resources == Resources()


def test_an_organ_that_fits_only_once_makes_room_for_itself(live, monkeypatch):
    size = live.session.instrument.sample_bytes
    monkeypatch.setattr(
        residence, "available_bytes", lambda: size // 2 if live.session else 2 * size
    )
    do(live.session, "resources", threads=1)
    assert settled(live).resources.threads == 1
    assert not live.session.instrument.store


def test_the_organ_plays_on_if_it_cannot_be_opened_again(live, organ_folder):
    session = live.session
    (organ_folder / "test.organ").unlink()
    do(live.session, "resources", threads=1)
    assert settled(live) is session.instrument
    assert "cannot be opened" in live.notify.latest[-1][1]
