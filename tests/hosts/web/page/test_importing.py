import pytest

from tests.hosts.web.pages import button, expect

PIECE = b"info: {organ-name: Test}\nsequencer: {000: {manuals: {002: {stops: {001: Oboe 8'}}}}}"


@pytest.mark.slow
def test_files_are_imported_from_the_page_and_that_can_be_undone(console, audit):
    page = console("memory")
    expect(button(page, "Import files from GrandOrgue")).to_be_visible()
    files = {"<b>Air.yaml": PIECE, "Lund.yaml": PIECE.replace(b"Test", b"Lund")}
    page.locator("#import-files").set_input_files(
        [{"name": name, "mimeType": "text/yaml", "buffer": data} for name, data in files.items()]
    )
    expect(page.locator("#import-reports p")).to_contain_text(['"<b>Air": 1 step', 'organ "Lund"'])
    expect(page.locator("#import-reports p").last).to_be_in_viewport()
    expect(page.locator("#services option")).to_have_text(["No list", "<b>Air"])
    assert audit(page) == []
    button(page, "Undo: Imported “<b>Air.yaml”").click()
    expect(page.locator("#services option")).to_have_text(["No list"])
