"""Fitted presets and borrowed stops."""

from tests.hosts.web.page.doing import offered, says
from tests.hosts.web.pages import expect, is_on
from tests.jack import eventually

BORROWED = "Oboe 8' on Great"


def test_a_fitted_preset_says_how_to_play_it_and_keeps_the_details(web, console):
    page = console()
    web.do("load", name="trumpet")
    says(page, "Play the solo on Swell, and accompany on Great.")
    expect(page.locator("#toasts")).not_to_contain_text("for Trumpet")
    offered(page, "Details").click()
    expect(page.get_by_text("Swell: Oboe 8' for Trumpet 8'")).to_be_visible()


def test_a_borrowed_stop_has_a_tab_that_retires_and_draws_it(web, console):
    web.do("stop", name=BORROWED)
    page = console()
    tab = page.get_by_role("group", name="Great", exact=True).locator(".tab.borrowed")
    is_on(tab)
    tab.click()
    eventually(lambda: BORROWED not in web.state["stops"])
    expect(tab).to_have_attribute("aria-pressed", "false")
    tab.click()
    eventually(lambda: web.state["borrowed"] == [{"name": BORROWED, "division": 0}])
