"""The wind, swell and tails in the page's settings."""

from playwright.sync_api import expect

from tests.hosts.web.pages import button
from tests.jack import eventually


def test_the_page_sets_them_and_the_organ_remembers(web, live, visit):
    page = visit(web.url, sounding=False)
    button(page, "Settings").click()
    wind, tail = page.get_by_label("Wind in times"), page.get_by_label("Longest tail in s")
    expect(wind).to_have_value("0")
    expect(tail).to_be_disabled()
    wind.fill("1.5")
    page.get_by_label("Box darkening in dB").fill("12")
    page.get_by_label("Box inertia in s").fill("0.3")
    shorten = page.get_by_role("checkbox", name="Set the longest tail")
    shorten.check()
    expect(tail).to_have_value("1.5")
    wanted = {"wind": 1.5, "swell_darkening_db": 12, "swell_inertia_s": 0.3}
    eventually(lambda: live.session.memory.content.settings == wanted | {"tail_limit_s": 1.5})
    shorten.uncheck()
    expect(tail).to_be_disabled()
    eventually(lambda: live.session.memory.content.settings == wanted)
    assert "0 to 3" in web.refusal("settings", wind=4)
