"""A page-turning pedal steps through a list, whatever was touched last."""

from tests.hosts.web.page.doing import enter, make_list, settled
from tests.hosts.web.pages import expect, key


def test_its_keys_step_and_do_nothing_else(web, console):
    for name in ("Alpha", "Beta"):
        web.do("save", name=name)
    make_list(web, "Hymn", "Psalm", "Anthem")
    web.do("go_to", step=1)
    web.do("swell", position=60)
    page = console("sound")
    enter(page, "Gain in dB", "-3")
    settled(page)
    before = web.state
    labels = "Gain in dB", "Preset", "Swell pedal", "Temperament", "Gain"
    for control in (*(page.get_by_label(own, exact=True) for own in labels), key(page)):
        control.focus()
        for name, step in (("PageDown", 2), ("ArrowRight", 3), ("PageUp", 2), ("ArrowLeft", 1)):
            page.keyboard.press(name)
            expect(page.locator("#step-now")).to_contain_text(f"{step}/3")
    settled(page)
    for field in ("swell", "settings", "preset"):
        assert web.state[field] == before[field]


def test_a_shoe_and_a_caret_keep_keys_of_their_own(web, console):
    make_list(web, "Hymn", "Psalm")
    page = console("memory")
    shoe = page.get_by_role("slider", name="Swell pedal")
    for name in ("ArrowDown", "Shift+PageDown"):
        shoe.press(name)
    expect(shoe).to_have_attribute("aria-valuenow", "107")
    label = page.get_by_label("Step label")
    label.fill("Hmn")
    for name in ("ArrowLeft", "ArrowLeft", "y"):
        label.press(name)
    expect(label).to_have_value("Hymn")
    assert web.state["step"] == 2
    label.press("PageUp")
    expect(page.locator("#step-now")).to_contain_text("1/2")
