"""axe-core finds nothing serious in any view, each with something in its lists."""

import json

import numpy as np
import pytest

from tests.hosts.web.page.doing import enter, make_list, says
from tests.hosts.web.page.sight import SIZES
from tests.hosts.web.pages import button, expect
from tests.making import write_wav
from tests.playing import write_midi


@pytest.fixture
def web(serve):
    """With a token, so that the page is trusted with the disk."""
    served = serve("127.0.0.1:0")
    served.http.headers["Authorization"] = f"Bearer {served.token}"
    return served


@pytest.mark.parametrize("size", ["desk", "phone"])
def test_every_view(web, visit, audit, own_home, size):
    write_wav(own_home / "recordings/Sound.wav", np.zeros(8000))
    write_midi(own_home / "recordings/Notes.mid", [(0, 9, 69), (0, 9, 30)])
    web.do("open_piece", name="Notes.mid")
    web.do("output", name="Great", to=[1, 2])
    web.do("save", name="Evensong", also=["tuning"])
    web.do("load", name="Evensong")
    make_list(web, "Hymn", "Psalm")
    page = visit(web.printed, sounding=False, viewport=SIZES[size])
    expect(button(page, "Low")).to_be_visible()
    web.do("delete_step", step=2)
    says(page, "Undo")
    findings = {"console": audit(page)}

    button(page, "Settings").click()
    for view in ("Memory", "Console", "Music", "Organs", "Sound"):
        button(page, view).click()
        if view == "Music":
            button(page, "Hear Sound.wav").click()
        page.locator("details").evaluate_all("all => all.reverse().map(own => own.open = true)")
        findings[view] = audit(page)
    button(page, "Pipe by pipe…").click()
    enter(page, "Value of the selected pipe", "much")
    findings["voicer"] = audit(page)
    button(page, "Settings").click()
    button(page, "Organs").click()
    for opener in ("Add a sample set…", "Quit Windchest"):
        button(page, opener).click()
        expect(
            page.locator("dialog[open] #places button, dialog[open] .grave").first
        ).to_be_visible()
        findings[opener] = audit(page)
        page.keyboard.press("Escape")
    assert not any(findings.values()), json.dumps(findings, indent=1)
