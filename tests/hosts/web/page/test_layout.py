"""Nothing that plays is hidden, on any organ, at any size, with the drawer open or shut."""

import pytest

from tests.hosts.web.page.doing import make_list, says
from tests.hosts.web.page.organs import organ_of
from tests.hosts.web.page.sight import HIDDEN, SIZES, wanted
from tests.hosts.web.pages import button
from tests.material import demo_package
from tests.sessions import open_live

SLOW = [pytest.param(organ_of(*own), marks=pytest.mark.slow) for own in ((1, 0), (3, 2), (4, 3))]


def out_of_sight(web, console):
    make_list(web, "Hymn 23, verse 1", "Hymn 23, verse 2")
    page, hidden = console(has_touch=True), {}
    for drawer_is_open in (False, True):
        for size, viewport in SIZES.items():
            page.set_viewport_size(viewport)
            for arguments in wanted(size, drawer_is_open):
                if faults := page.evaluate(HIDDEN, arguments):
                    hidden[size, drawer_is_open] = faults
        button(page, "Settings").click()
    return hidden


@pytest.mark.parametrize("organ_file", [organ_of(5, 3, stops=8), *SLOW])
def test_all_that_plays_is_in_sight(web, console, organ_file):
    assert not out_of_sight(web, console)


@pytest.mark.slow
class TestARealSet:
    @pytest.fixture
    def live(self):
        return open_live(demo_package())

    def test_all_that_plays_is_in_sight(self, web, console):
        assert not out_of_sight(web, console)


@pytest.mark.parametrize("size", SIZES)
def test_a_message_lies_over_nothing_that_plays(web, console, size):
    page = console(viewport=SIZES[size])
    web.do("set")
    web.do("piston", name="2")
    says(page, "Undo")
    # A message lets touches through, and would not be found if it covered something.
    page.locator("#toasts p").evaluate_all("all => all.map(p => p.style.pointerEvents = 'auto')")
    for arguments in wanted(size, drawer_is_open=False):
        assert not page.evaluate(HIDDEN, arguments)
