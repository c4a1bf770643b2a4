"""One keyboard, the metronome and a step's transposition, from the page."""

from tests.hosts.web.page.doing import make_list, says
from tests.hosts.web.pages import button, expect, is_on, key
from tests.jack import eventually


def test_the_set_up_asks_first_and_one_keyboard_gets_its_melody_and_split(web, console, audit):
    page = console("console")
    button(page, "Set up the console…").click()
    expect(page.locator("#guide-title")).to_have_text("What do you play on?")
    button(page, "One keyboard").click()
    expect(page.get_by_label("I play from one keyboard")).to_be_checked()
    expect(page.get_by_label("Every key sounds", exact=True)).to_be_checked()
    expect(page.get_by_label("Automatic pedal")).to_be_disabled()
    expect(page.locator("#one-keyboard")).to_contain_text("This organ has no pedal.")

    page.get_by_role("combobox", name="Melody").select_option("Swell")
    (play_it := page.get_by_role("button", name="Play it")).click()
    is_on(play_it)
    key(page).click()
    expect(page.get_by_role("combobox", name="Split", exact=True)).to_have_value("69")
    is_on(play_it, False)
    expect(page.get_by_role("combobox", name="Left of the split")).to_have_value("Swell")
    assert web.state["settings"]["melody"] == "Swell"
    assert audit(page) == []
    page.get_by_role("combobox", name="Melody").select_option("Off")
    eventually(lambda: web.state["settings"]["melody"] is None)


def test_the_metronome_and_the_last_hour(web, console):
    page = console("music")
    (tempo := page.get_by_role("spinbutton", name="Beats a minute")).fill("92,5")
    tempo.press("Enter")
    page.get_by_role("combobox", name="Bar").select_option("3")
    button(page, "Start the metronome").click()
    eventually(lambda: web.state["metronome"] == {"on": True, "tempo": 92.5, "beats": 3})
    key(page).click()
    button(page, "Keep the last hour").click()
    says(page, "is kept among the recordings")
    expect(page.locator("#recordings li")).to_contain_text("MIDI")


def test_a_steps_transposition_is_shown_before_it_comes(web, console):
    make_list(web, "Prelude", "Hymn")
    page = console("memory")
    page.get_by_role("combobox", name="Transpose step 2").select_option("-2")
    expect(page.locator("#step-now")).to_have_text("2/2 · Hymn, transposed −2")
    button(page, "Previous piston").click()
    expect(page.locator("#step-now")).to_have_text("1/2 · Prelude")
    expect(page.locator("#step-next")).to_have_text("Next: Hymn, transposed −2")
