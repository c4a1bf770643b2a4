"""The main jobs, in real Firefox."""

import json

import pytest

from tests.hosts.web.page.doing import make_list, steps
from tests.hosts.web.page.organs import organ_of
from tests.hosts.web.page.sight import HIDDEN, SIZES, wanted
from tests.jack import eventually

pytestmark = pytest.mark.slow


@pytest.fixture
def tab(firefox, web):
    firefox.resize(SIZES["desk"])
    firefox.visit(f"{web.url}/")
    firefox.shows("#jambs", "Low")
    yield firefox
    firefox.visit("about:blank")
    errors, firefox.errors = firefox.errors, []
    assert not errors


def becomes(web, field, value):
    eventually(lambda: web.state[field] == value)


def test_the_organ_is_played_and_a_piston_is_set(web, tab):
    tab.click("High")
    becomes(web, "stops", ["Low", "High"])
    tab.point_at("A 4")
    tab.mouse("Down")
    eventually(lambda: [69] in web.state["keys"])
    tab.mouse("Up")
    becomes(web, "keys", [[], []])
    tab.click("Swell pedal")
    tab.press("ArrowDown")
    becomes(web, "swell", {"Swell": 123})
    for name in ("Set", "Piston 3", "General cancel"):
        tab.click(name)
    becomes(web, "stops", [])
    tab.click("Piston 3")
    becomes(web, "stops", ["Low", "High"])


def test_a_service_is_prepared_stepped_through_deleted_and_brought_back(web, tab):
    for name in ("Settings", "Memory"):
        tab.click(name)
    tab.fill("List name", "Advent")
    tab.press("Enter")
    for count, label in enumerate(("Hymn", "Psalm"), 1):
        tab.fill("Step label", label)
        tab.click("Add step", times=2)
        tab.shows("#step-now", f"{count}/{count}")
    tab.click("High")
    tab.fill("Label of step 2", "Anthem")
    tab.click("Store the stops in step 2")
    tab.shows("#toasts", "step 2")
    assert steps(web) == ["Hymn", "Anthem"]
    tab.click("Step 1")
    becomes(web, "stops", ["Low"])
    tab.read("Service list", "focus()")
    tab.press("PageDown")
    becomes(web, "stops", ["Low", "High"])
    tab.click("Delete this list", times=2)
    tab.shows("#toasts", "Deleted the list")
    tab.click("Undo")
    becomes(web, "services", ["Advent"])


def test_the_sound_is_changed_voiced_saved_and_recorded(web, tab):
    tab.click("Settings")
    tab.fill("Gain in dB", "-1,5")
    tab.press("Enter")
    eventually(lambda: web.state["settings"]["gain_db"] == -1.5)
    tab.read("Temperament", "focus()")
    tab.press("ArrowDown")
    eventually(lambda: web.state["settings"]["temperament"] != "original")
    tab.fill("Preset name", "Evensong")
    tab.click("Save")
    becomes(web, "own_presets", ["Evensong"])
    tab.shows("body", "Saved “Evensong”")  # The page makes room for it after the organ has it.
    tab.click("Pipe by pipe…")
    tab.fill("Value of the selected pipe", "2,5")
    tab.press("Enter")
    eventually(lambda: web.state["voicing"])
    assert web.state["voicing"]["Low"]["keys"]["69"]["level_db"] == 2.5
    for name in ("Done", "Record", "Settings", "Music"):
        tab.click(name)
    tab.shows("#recordings", "Recording now")
    tab.click("Record")
    tab.shows("#recordings", "kB")


@pytest.mark.parametrize("organ_file", [organ_of(5, 3, stops=8)])
def test_all_that_plays_is_in_sight(web, tab, organ_file):
    make_list(web, "Hymn")
    tab.shows("#step-now", "Hymn")
    for drawer_is_open in (False, True):
        for size, viewport in SIZES.items():
            tab.resize(viewport)
            for arguments in wanted(size, drawer_is_open):
                assert not tab.evaluate(f"({HIDDEN})({json.dumps(arguments)})"), size
        tab.click("Settings")
