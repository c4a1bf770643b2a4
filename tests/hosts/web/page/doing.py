"""What many of the page's tests do."""

from tests.hosts.web.pages import expect

TOUCH = {"viewport": {"width": 1024, "height": 768}, "has_touch": True, "is_mobile": True}
# Commands are answered in order, so once this one is, all that the page has sent has been done.
ANSWERED = """async () => (await import("./page/link.js")).send("settings")"""


def settled(page):
    assert page.evaluate(ANSWERED)


def make_list(web, *labels, name="Advent"):
    web.do("new_service", name=name)
    for label in labels:
        web.do("insert_step", label=label)


def steps(web):
    return web.state["service"]["steps"]


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")
    return field


def says(page, text):
    expect(page.locator("#toasts")).to_contain_text(text)


def offered(page, name):
    return page.locator("#toasts").get_by_role("button", name=name, exact=True)


def slow_double_click(page, control, once_it_has_worked):
    """The second half comes only when the page has changed under the pointer."""
    control.hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        once_it_has_worked()
    settled(page)
