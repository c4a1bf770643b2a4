"""Voicing pipe by pipe: the commands, and the page in Chromium."""

import json

import numpy as np
import pytest

from synth.control.opening import Loading
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.listening import amplitude_at, decibels
from tests.making import OrganFile

TABLET = {"viewport": {"width": 1024, "height": 768}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def organ_file():
    odf = OrganFile(manuals=2)
    odf.stop("Low", ["440.wav"] * 12)
    odf.stop("Oboe 8'", ["700.wav"] * 12, manual=2)
    odf.coupler("Up", 1, 2, shift=5)
    return odf


def has(web, expected, field="level_db", stop="Low"):
    def values():
        keys = web.state["voicing"].get(stop, {}).get("keys", {})
        return {int(key): tone[field] for key, tone in keys.items() if tone[field]}

    eventually(lambda: values() == expected)


def level_db(web):
    """Of Low, once all that was sent has been played. There is no device to do that."""
    engine, out = web.session.instrument.engine, np.zeros((9600, 2), np.float32)
    while engine.ring.taken < engine.ring.sent:
        engine.render(out)
    engine.render(out)
    return decibels(amplitude_at(out[4800:], 440))


def test_the_command_changes_only_what_it_names(web):
    web.do("voicing", name="Low", cents=1, keys={"60": {"cents": 2}, "61": {"level_db": 3}})
    web.do("voicing", name="Low", keys={"60": {"level_db": -1}, "61": {"level_db": 0}})
    plain = {"level_db": 0, "cents": 0, "brightness_db": 0}
    key = plain | {"level_db": -1, "cents": 2}
    assert web.state["voicing"] == {"Low": plain | {"cents": 1, "keys": {"60": key}}}
    for keys, message in (
        ({"59": {"cents": 1}}, "no pipe for key 59"),
        ({"60": {"cents": 101}}, "keys.60.cents is 101"),
        ({"c": {}}, "not a key"),
        (None, "Give a table"),
    ):
        assert message in web.refusal("voicing", name="Low", cents=9, keys=keys)
    assert web.state["voicing"]["Low"]["cents"] == 1


def test_a_comparison_stores_nothing_and_ends_with_its_page(web):
    web.do("key", division="Great", note=60, velocity=100)
    original_db = level_db(web)
    web.do("voicing", name="Low", level_db=-1, keys={"60": {"level_db": -5}})
    kept = web.session.memory.path.read_bytes()
    socket = web.socket()
    socket.send(json.dumps({"do": "compare", "name": "Low"}))
    eventually(lambda: web.state["comparing"] == ["Low"])
    assert level_db(web) == pytest.approx(original_db, abs=0.05)
    socket.close()
    eventually(lambda: web.state["comparing"] == [])
    assert level_db(web) == pytest.approx(original_db - 6, abs=0.05)
    assert web.session.memory.path.read_bytes() == kept


def voicer(visit, web, **options):
    page = visit(f"{web.url}/", sounding=False, **options)
    expect(button(page, "Low")).to_be_visible()
    button(page, "Settings").click()
    button(page, "Pipe by pipe…").click()
    return page


def bar(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def spot(page, name, level_db=0):
    box = bar(page, name).locator(".track").bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] * (0.5 - level_db / 24)}


def test_a_mouse_drags_one_bar_or_a_curve_and_each_is_heard_compared_and_undone(web, visit):
    page = voicer(visit, web)

    def drag(start, end):
        page.mouse.move(**spot(page, *start))
        page.mouse.down()
        page.mouse.move(**spot(page, *end))
        page.mouse.up()

    drag(("D4", 7), ("D4", 7))
    button(page, "Hold key").click()
    eventually(lambda: web.state["keys"] == [[62], []])
    original_db = level_db(web)
    drag(("D4", 3), ("F4", -3))
    has(web, {62: -6})
    assert level_db(web) == pytest.approx(original_db - 6, abs=0.05)
    button(page, "Original").click()
    is_on(button(page, "Original"))
    assert level_db(web) == pytest.approx(original_db, abs=0.05)

    button(page, "Curve").click()
    drag(("C♯4", 1), ("F4", 5))
    has(web, curve := {61: 1, 62: 2, 63: 3, 64: 4, 65: 5})
    is_on(button(page, "Original"), False)
    eventually(lambda: web.state["keys"] == [[65], []])
    for name, expected in (("Flatten", {}), ("Undo", curve), ("Undo", {62: -6}), ("Redo", curve)):
        button(page, name).click()
        has(web, expected)
    button(page, "Done").click()
    eventually(lambda: web.state["keys"] == [[], []])
    expect(button(page, "Low")).to_be_visible()


def test_the_last_key_played_is_selected_and_the_keyboard_does_everything(web, visit):
    web.do("stop", name="Up")
    web.do("settings", transpose=2)
    page = voicer(visit, web)
    page.get_by_label("Stop whose pipes are shown").select_option("Oboe 8'")
    button(page, "Tuning").press("Enter")
    bar(page, "C4").focus()
    for velocity in (100, 0):
        web.do("key", division="Great", note=60, velocity=velocity)
    expect(bar(page, "G4")).to_be_focused()
    for key in ["PageUp", "ArrowDown", "Shift+ArrowRight", "ArrowRight", "ArrowDown"]:
        page.keyboard.press(key)
    has(web, {67: 1.5, 68: 1.5, 69: -0.5}, "cents", "Oboe 8'")
    page.get_by_label("Value of the selected pipe").fill("-33")
    page.keyboard.press("Enter")
    expect(bar(page, "A4")).to_have_attribute("aria-valuetext", "−33 cents")
    expect(page.locator("#pipe-scale span").last).to_have_text("−50")
    for _ in range(3):
        page.keyboard.press("Control+z")
    has(web, {67: 1.5}, "cents", "Oboe 8'")
    page.keyboard.press("Escape")
    expect(page.locator("#voicer")).to_be_hidden()


def test_one_finger_voices_while_another_holds_the_key(web, visit):
    page = voicer(visit, web, **TABLET)
    screen = page.context.new_cdp_session(page)
    box = page.get_by_role("button", name="E 4").locator("visible=true").bounding_box()
    held = {"id": 0, "x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] * 0.9}

    def touch(kind, *points):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def drag(*spots):
        points = [{"id": 1, **spot(page, *own)} for own in spots]
        for point in points:
            touch("touchMove" if point is not points[0] else "touchStart", held, point)
        touch("touchEnd", points[-1])

    touch("touchStart", held)
    expect(page.locator("#pipe-name")).to_have_text("E4")
    drag(("E4", 0), ("E4", 2), ("E4", 4))
    has(web, {64: 4})
    box = button(page, "Curve").bounding_box()
    touch("touchStart", held, finger := {"id": 1, "x": box["x"] + 9, "y": box["y"] + 9})
    touch("touchEnd", finger)
    drag(("A4", -2), ("B4", -4))
    has(web, {64: 4, 69: -2, 70: -3, 71: -4})
    assert web.state["keys"] == [[64], []]
    touch("touchEnd")
    button(page, "Done").tap()
    expect(button(page, "Low")).to_be_visible()
    assert web.state["stops"] == ["Low"]


def test_a_held_key_follows_the_transposer_and_the_stop_stays_chosen(web, visit):
    page = voicer(visit, web)
    page.get_by_label("Stop whose pipes are shown").select_option("Oboe 8'")
    button(page, "Hold key").click()
    eventually(lambda: web.state["keys"] == [[], [60]])
    web.do("settings", transpose=2)
    eventually(lambda: web.state["keys"] == [[], [58]])
    expect(page.locator("#pipe-name")).to_have_text("C4")
    web.live.loading = Loading("Test")  # The organ that follows will not know of the key.
    is_on(button(page, "Hold key"), False)
    web.live.loading = None
    web.do("voicing", name="Oboe 8'", level_db=-3)
    button(page, "Done").click()
    button(page, "Settings").click()
    expect(page.get_by_label("Stop to voice")).to_have_value("Oboe 8'")
    expect(page.get_by_label("Stop level in dB")).to_have_value("-3")
