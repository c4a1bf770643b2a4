"""Adding a set, the loudspeakers, and standing troubles."""

from synth.control import overview
from tests.hosts.web.page.doing import enter, offered, says, settled
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.making import write_pipe


def test_a_pasted_path_and_a_folder_of_samples_are_added(
    serve, visit, organ_file, organ_folder, tmp_path
):
    organ_file["Organ"]["ChurchName"] = "Chapel"
    definition = organ_file.write(organ_folder, "chapel.organ")
    write_pipe(tmp_path / "Flute/069.wav", 440)
    page = visit(serve("127.0.0.1:0").printed + "#organs", sounding=False)
    button(page, "Add a sample set…").click()
    expect(page.get_by_label("Folder", exact=True)).not_to_have_value("")
    enter(page, "Folder", f'"{definition}"')
    expect(button(page, "Open Chapel")).to_be_visible()

    button(page, "Add a sample set…").click()
    enter(page, "Folder", str(tmp_path))
    button(page, "Flute").dblclick()
    expect(page.locator("#browser-note")).to_contain_text("This folder has 1 sound file.")
    button(page, "Add this folder").click()
    expect(button(page, "Open Flute")).to_be_visible()


def test_a_pair_moves_a_division_unless_it_is_spread_and_stereo_comes_back(web, console):
    web.do("output", name="Great", to=[3, 4])
    page = console("organs")
    page.locator("#output-parts").get_by_text("Great", exact=True).click()
    button(page, "Great to 1+2").click()
    settled(page)
    assert web.state["outputs"] == {"Great": [[1, 2]]}
    page.get_by_label("Spread over several: Great").check()
    page.get_by_label("Left channel of Great").fill("5")
    enter(page, "Right channel of Great", "6")
    eventually(lambda: web.state["outputs"] == {"Great": [[1, 2], [5, 6]]})
    button(page, "Back to stereo").click()
    eventually(lambda: web.state["outputs"] == {})
    offered(page, "Undo").click()
    is_on(button(page, "Great to 5+6"))


def test_troubles_stand_in_banners_and_quit_warns_of_what_is_unsaved(web, console, monkeypatch):
    troubles = [{"kind": "organ", "text": "Minster is missing, so another organ plays."}]
    monkeypatch.setattr(overview, "problems", lambda live: list(troubles))
    page = console()
    expect(page.get_by_role("alert").filter(has_text="Minster is missing")).to_be_visible()
    button(page, "Choose an organ").click()
    troubles[:] = [{"kind": "unsaved", "text": "The disk is full."}]
    expect(page.locator("#cautions")).to_have_text("The disk is full.")
    button(page, "Quit Windchest").click()
    expect(page.get_by_role("alertdialog")).to_contain_text("not saved, and will be lost")


def test_a_presets_name_is_shown_as_it_was_typed(web, console):
    page = console("sound")
    enter(page, "Preset name", "Hymn 23: Crimond")
    says(page, "Hymn 23: Crimond")
    page.get_by_text("Rename or delete").click()
    button(page, "Delete Hymn 23: Crimond").click()
    says(page, "Deleted the preset “Hymn 23: Crimond”")
    shown = page.locator("body").text_content()
    assert "%3A" not in shown and ".toml" not in shown
