"""Finding things on the page as a player does."""

from playwright.sync_api import expect

expect.set_options(timeout=30_000)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def press_and_read(page, name):
    """Click, and pause so that the next click there is not taken for half of a double one."""
    button(page, name).click()
    page.wait_for_timeout(550)


def key(page, division="Great", name="A 4"):
    return button(page.get_by_role("toolbar", name=f"{division} keyboard"), name)


def is_on(control, on=True):
    expect(control).to_have_attribute("aria-pressed", str(on).lower())
