"""The way the page is drawn, tried on a list of its own."""

import pytest

from tests.hosts.web.pages import button, expect

LIST = """async () => {
  const { draw, h } = await import("./page/draw.js");
  const { observed } = await import("./page/observed.js");
  const { button, textField } = await import("./page/controls.js");
  window.own = observed({ names: ["a", "b", "c"], text: "old", clicked: "" });
  const place = document.body.appendChild(document.createElement("dialog"));
  const row = (name) => h("p", { key: name }, button(`Row ${name}`, () => (own.clicked += name)));
  draw(place, () => [
    own.names.map(row),
    textField("Trial", own.text, async (text) => text === "refused" || (own.text = text)),
  ]);
  place.showModal();
}"""


@pytest.fixture
def page(web, visit):
    page = visit(f"{web.url}/", sounding=False)
    page.evaluate(LIST)
    return page


def test_the_focus_stays_on_a_row_however_the_rows_move(page):
    button(page, "Row b").focus()
    for names in ("bca", "cab", "xbyc", "b"):
        page.evaluate("names => own.names = [...names]", names)
        expect(page.locator("dialog[open] p")).to_have_text([f"Row {name}" for name in names])
        expect(button(page, "Row b")).to_be_focused()


def test_rows_do_not_move_between_a_press_and_its_release(page):
    button(page, "Row a").hover()
    page.mouse.down()
    page.evaluate("own.names = ['c', 'b', 'a']")
    page.mouse.up()
    expect(page.locator("dialog[open] p").first).to_have_text("Row c")
    assert page.evaluate("own.clicked") == "a"


def test_news_waits_for_what_is_being_typed_and_a_refused_text_is_put_back(page):
    field = page.get_by_label("Trial")
    field.fill("refused")
    page.evaluate("own.text = 'news'")
    expect(field).to_have_value("refused")
    field.press("Enter")
    expect(field).to_have_value("news")
