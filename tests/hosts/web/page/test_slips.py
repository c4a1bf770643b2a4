"""No click, text or place is lost to a redrawing, and no double click does a thing twice."""

from tests.hosts.web.page.doing import (
    TOUCH,
    enter,
    make_list,
    offered,
    says,
    settled,
    slow_double_click,
    steps,
)
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually


def test_a_click_on_store_counts_after_a_label_is_edited(web, console):
    make_list(web, "Hymn")
    web.do("stop", name="High", drawn=True)
    page = console("memory")
    page.get_by_label("Label of step 1").fill("Psalm")
    page.get_by_text("Store the stops").hover()
    page.mouse.down()
    expect(page.locator("#now-and-next")).to_contain_text("Psalm")
    page.mouse.up()
    settled(page)
    web.do("cancel")
    web.do("go_to", step=1)
    assert web.state["stops"] == ["Low", "High"]


def test_delete_counts_though_a_renaming_sorts_the_presets_anew(web, console):
    for name in ("Alpha", "Beta"):
        web.do("save", name=name)
    page = console("sound")
    page.get_by_text("Rename or delete").click()
    page.get_by_label("Name of Alpha").fill("Gamma")
    button(page, "Delete Beta").hover()
    page.mouse.down()
    expect(page.locator("#preset")).to_contain_text("Gamma")
    page.mouse.up()
    eventually(lambda: web.state["own_presets"] == ["Gamma"])


def test_a_typed_voicing_value_outlasts_a_key_and_takes_a_comma(web, console):
    page = console("sound")
    button(page, "Pipe by pipe…").click()
    field = page.get_by_label("Value of the selected pipe")
    field.fill("2,5")
    web.do("key", division="Great", note=70, velocity=100)
    expect(page.locator(".key[aria-pressed=true]")).to_have_count(1)
    field.press("Enter")
    settled(page)
    keys = web.state["voicing"]["Low"]["keys"]
    assert {key: tone["level_db"] for key, tone in keys.items()} == {"69": 2.5}


def test_what_is_being_typed_outlasts_news_from_elsewhere(web, console):
    make_list(web, "Hymn", "Psalm")
    page = console("memory")
    for label in ("Label of step 1", "Step label", "Memory level"):
        field = page.get_by_label(label, exact=True)
        field.fill("13")
        field.press("ArrowLeft")
        web.do("level", level=web.state["level"] + 1)
        web.do("insert_step", label="More")
        expect(page.locator("#steps li")).to_have_count(len(steps(web)))
        page.keyboard.type("2")
        expect(field).to_have_value("123")


def test_a_double_click_deletes_one_list_and_undo_brings_it_back(web, console):
    make_list(web, "Carol", name="Christmas")
    make_list(web, "Hymn", "Psalm")
    page = console("memory")
    slow_double_click(page, button(page, "Delete this list"), lambda: says(page, "Deleted"))
    assert web.state["services"] == ["Christmas"]
    offered(page, "Undo").dblclick()
    says(page, "Undid")
    settled(page)
    assert sorted(web.state["services"]) == ["Advent", "Christmas"]


def test_a_double_click_does_not_reach_the_row_that_moves_under_it(web, console):
    for name in ("Alpha", "Beta", "Gamma"):
        web.do("save", name=name)
    page = console("sound")
    page.get_by_text("Rename or delete").click()
    gone = expect(button(page, "Delete Alpha")).to_be_hidden
    slow_double_click(page, button(page, "Delete Alpha"), gone)
    assert web.state["own_presets"] == ["Beta", "Gamma"]

    page.reload()
    button(page, "Memory").click()
    undo = page.locator("#changes").get_by_role("button").first
    slow_double_click(page, undo, lambda: says(page, "Undid"))
    assert web.state["own_presets"] == ["Alpha", "Beta", "Gamma"]


def test_a_double_tap_adds_one_step_and_starts_one_recording(web, console):
    make_list(web)
    page = console("memory", **TOUCH)
    screen = page.context.new_cdp_session(page)

    def double_tap(control):
        box, now = control.bounding_box(), page.evaluate("Date.now()") / 1000
        for late_s in (0, 0.2):
            for kind, at in (("Start", [{"x": box["x"] + 20, "y": box["y"] + 9}]), ("End", [])):
                touch = {"type": f"touch{kind}", "touchPoints": at, "timestamp": now + late_s}
                screen.send("Input.dispatchTouchEvent", touch)
        settled(page)

    page.get_by_label("Step label").fill("Hymn")
    double_tap(button(page, "Add step"))
    expect(page.get_by_label("Step label")).to_have_value("")
    assert steps(web) == ["Hymn"]
    enter(page, "Step label", "Psalm")
    eventually(lambda: steps(web) == ["Hymn", "Psalm"])
    double_tap(button(page, "Record"))
    is_on(button(page, "Record"))
    expect(page.locator("#toasts .error")).to_have_count(0)


def test_copying_over_a_level_offers_undo(web, console):
    web.do("level", level=2)
    for command, fields in (("set", {}), ("piston", {"name": "1"}), ("level", {"level": 1})):
        web.do(command, **fields)
    before, page = web.state["levels"], console("memory")
    enter(page, "Level to copy to", "2")
    says(page, "Copied level 1 to level 2")
    assert web.state["levels"] != before
    offered(page, "Undo").click()
    eventually(lambda: web.state["levels"] == before)


def test_the_focus_follows_a_moved_step_and_stays_near_a_deleted_one(web, console):
    make_list(web, "Hymn", "Psalm", "Anthem")
    page = console("memory")
    button(page, "Move step 3 up").press("Enter")
    expect(button(page, "Move step 2 up")).to_be_focused()
    button(page, "Delete step 2").press("Enter")
    expect(page.locator("#steps li")).to_have_count(2)
    expect(page.locator("#steps :focus")).to_have_count(1)


def test_quit_asks_in_a_way_that_a_double_click_cannot_answer(web, console):
    page, sent = console("organs"), []
    page.expose_function("sent", lambda text: sent.append(text))
    page.evaluate("""() => {
      const { send } = WebSocket.prototype;
      WebSocket.prototype.send = function (text) {
        text.includes('"quit"') ? sent(text) : send.call(this, text);
      };
    }""")
    asked = expect(button(page, "Keep playing")).to_be_visible
    slow_double_click(page, button(page, "Quit Windchest"), asked)
    assert not sent
    button(page, "Quit").click()
    page.wait_for_function("!document.querySelector('dialog[open]')")
    settled(page)
    assert len(sent) == 1


def test_a_double_click_leaves_set_lit(web, console):
    page = console()
    slow_double_click(page, button(page, "Set"), lambda: is_on(button(page, "Set")))
    assert web.state["set"]


def test_a_tap_on_a_phones_message_dismisses_it_and_presses_nothing_beneath(web, console):
    page = console(**TOUCH | {"viewport": {"width": 375, "height": 667}})
    page.evaluate("async () => (await import('./page/toasts.js')).toast('Long news. '.repeat(30))")
    says(page, "Long news")
    hidden = button(page, "Settings").bounding_box()
    page.touchscreen.tap(hidden["x"] + 10, hidden["y"] + 10)
    expect(page.locator("#toasts p")).to_have_count(0)
    expect(button(page, "Close").first).to_be_hidden()


def test_resetting_a_stops_sliders_can_be_undone(web, console):
    web.do("voicing", name="Low", level_db=-4, cents=3)
    voiced, page = web.state["voicing"], console("sound")
    button(page, "Reset sliders").click()
    eventually(lambda: web.state["voicing"] != voiced)
    page.wait_for_timeout(600)
    offered(page, "Undo").click()
    eventually(lambda: web.state["voicing"] == voiced)
