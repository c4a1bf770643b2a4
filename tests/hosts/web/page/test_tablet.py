"""Letting a tablet in, from the page."""

import io

import pytest
import zxingcpp
from PIL import Image

from synth.hosts.web import address, network
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually

SWITCH = "Let tablets and phones play this organ"


@pytest.fixture
def web(serve, monkeypatch):
    """Its home network is loopback, so that nothing leaves this computer."""
    monkeypatch.setattr(address, "outward_addresses", lambda families: ["127.0.0.1"])
    monkeypatch.setattr(network, "TABLET_PORT", 0)
    return serve("127.0.0.1:0")


def scanned(page):
    """Read the code from the screen, as a camera would, with a reader that did not draw it."""
    code = page.get_by_role("img", name="QR code")
    page.wait_for_function("code => code.complete && code.naturalWidth", arg=code.element_handle())
    (found,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(code.screenshot())))
    assert found.text == page.locator("#tablet-address").inner_text()
    return found.text


def test_a_screen_reader_is_served_by_the_code_and_by_the_refusal(web, visit, audit):
    page = visit(f"{web.printed}#organs", sounding=False)
    page.get_by_role("switch", name=SWITCH).press("Space")
    expect(page.get_by_role("status").filter(has_text="type the address")).to_be_visible()
    expect(page.get_by_role("switch", name=SWITCH)).to_be_focused()
    page.locator("#tablet details").evaluate_all("all => all.map(own => own.open = true)")
    assert not audit(page)
    page.goto(f"{web.url}/")
    expect(page.get_by_role("heading")).to_have_text("Scan the code to play this organ")
    assert not audit(page)


def test_the_code_is_shown_and_renewed_in_firefox(web, firefox):
    firefox.visit(f"{web.printed}#organs")
    firefox.shows("#tablet", SWITCH)
    firefox.evaluate("document.querySelector('#tablet [role=switch]').focus()")
    firefox.press(" ")
    firefox.shows("#tablet-address", web.token)
    eventually(lambda: firefox.evaluate("document.querySelector('#tablet-code').naturalWidth"))
    firefox.evaluate("document.querySelectorAll('#tablet details').forEach(d => d.open = true)")
    firefox.click("Renew the address")
    firefox.shows("#toasts", "The address is new")
    token = firefox.evaluate("new URLSearchParams(location.search).get('token')")
    assert token != web.token
    firefox.shows("#tablet-address", token)
    assert not firefox.errors


def test_one_scan_lets_a_tablet_in_and_a_new_address_shuts_it_out(web, visit, browser):
    page, second_tab = (visit(f"{web.printed}#organs", sounding=False) for _ in range(2))
    expect(page.get_by_role("switch", name=SWITCH)).not_to_be_checked()
    page.get_by_role("switch", name=SWITCH).click()
    url = scanned(page)
    # A proxy's header makes it a stranger to this computer.
    tablet = visit(url, sounding=False, extra_http_headers={"X-Forwarded-For": "tablet"})
    button(tablet, "High").click()
    is_on(button(page, "High"))
    button(tablet, "Settings").click()
    button(tablet, "Organs").click()
    tablet.get_by_text("Keep a tablet awake").click()
    expect(tablet.get_by_text("Auto-Lock")).to_be_visible()
    expect(tablet.get_by_role("switch", name=SWITCH)).to_have_count(0)

    page.get_by_text("Lock out the tablets used so far").click()
    button(page, "Renew the address").click()
    expect(page.locator("#tablet-address")).not_to_have_text(url)
    expect(tablet.locator("#trouble")).to_contain_text("address")
    tablet.reload()
    expect(tablet.get_by_role("heading")).to_have_text("Scan the code to play this organ")
    for own in (page, second_tab):
        expect(own.locator("#tablet-address")).not_to_have_text(url)
        own.reload()
        expect(own.get_by_role("switch", name=SWITCH)).to_be_checked()
    tablet.goto(scanned(page))
    is_on(button(tablet, "High"))

    page.get_by_role("switch", name=SWITCH).click()
    expect(page.get_by_role("img", name="QR code")).to_have_count(0)
    expect(tablet.locator("#trouble")).to_contain_text("not answering")
