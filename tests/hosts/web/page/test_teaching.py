"""Teaching a console from the page."""

import time

import pytest

from synth.control.session import Message
from tests.hosts.web.page.doing import settled, slow_double_click
from tests.hosts.web.pages import button, expect, is_on, key, press_and_read
from tests.jack import eventually
from tests.sessions import plug_in


@pytest.fixture
def midi(web):
    """Sends messages in hex from the device Keys, as its port would."""
    plug_in(web.session, "Keys")

    def send(text):
        for word in text.split():
            web.session.receive([Message(bytes.fromhex(word), "Keys", time.perf_counter())])

    return send


def wiring(web):
    return [(row["title"], row["channel"]) for row in web.state["learned"]]


def console_settings(visit, web, **options):
    return visit(f"{web.url}/#console", sounding=False, **options)


def guided(visit, web, **options):
    page = console_settings(visit, web, **options)
    button(page, "Set up the console…").click()
    press_and_read(page, "A console")
    is_at(page, "Main manual")
    return page


def choosing(visit, web, **options):
    page = console_settings(visit, web, **options)
    button(page, "Learn MIDI controls").click()
    return page


def is_at(page, title):
    expect(page.locator("#guide-title")).to_have_text(title)
    expect(page.locator("#guide-status")).to_have_text("Listening…")


def says(page, text):
    expect(page.get_by_role("status").filter(has_text=text)).to_be_visible()


def test_playing_on_names_the_keyboard_and_back_replaces_a_mistake(web, visit, midi):
    page = guided(visit, web)
    midi("903c40 803c00")
    is_at(page, "Second manual")
    expect(page.locator("#guide-last")).to_contain_text("Learned Main manual (Great)")
    midi("903e40 803e00")
    says(page, "That keyboard is your main manual, and plays the Great")
    assert wiring(web) == [("Main manual (Great)", 1)]
    midi("923c40 823c00")
    is_at(page, "Third manual")

    press_and_read(page, "Back")
    is_at(page, "Second manual")
    expect(page.locator("#guide-known")).to_contain_text("Keys, channel 3")
    midi("913c40 813c00")
    says(page, "It replaces Keys, channel 3")
    assert wiring(web) == [("Main manual (Great)", 1), ("Second manual (Swell)", 2)]
    press_and_read(page, "I have none")
    is_at(page, "Pedalboard")
    assert wiring(web) == [("Main manual (Great)", 1)]


def test_a_reversed_shoe_moved_there_and_back_starts_closed_and_back_begins_there(web, visit, midi):
    page = guided(visit, web)
    for _ in range(2):
        press_and_read(page, "I have none")
    press_and_read(page, "Next")
    is_at(page, "Swell shoe")
    midi(" ".join(f"b007{value:02x}" for value in (*range(120, 9, -5), *range(10, 121, 5))))
    says(page, "Learned Swell shoe")
    assert [(row["closed"], row["open"]) for row in web.state["learned"]] == [(120, 10)]
    press_and_read(page, "Next")
    press_and_read(page, "Back")
    expect(page.locator("#guide-title")).to_have_text("Swell shoe")
    expect(page.locator("#guide-text")).to_contain_text("Close it fully")


def test_a_brushed_key_sounds_until_it_is_given_up_and_again_after_a_new_showing(web, visit, midi):
    page = choosing(visit, web)
    button(page, "Piston 1").click()
    says(page, "Piston 1: on your console, press it")
    midi("904540")
    says(page, "That is the key A4 of the Great")
    is_on(key(page))
    midi("804500")
    assert wiring(web) == []
    button(page, "Use it all the same").click()
    says(page, "Learned Piston 1: Keys, channel 1, note 69")

    button(page, "Piston 1").click()
    says(page, "Piston 1: on your console")
    midi("cf01")
    says(page, "It replaces Keys, channel 1, note 69")
    midi("904540")
    is_on(key(page))
    assert wiring(web) == [("Piston 1", 16)]


def test_two_controls_are_kept_for_one_job_and_one_row_is_forgotten(web, visit, midi):
    page = console_settings(visit, web)
    page.get_by_label("Function to learn").select_option(label="Panic")
    for program in (1, 2):
        button(page, "Learn").click()
        says(page, "Panic: on your console")
        midi(f"cf0{program}")
        says(page, f"Learned Panic: Keys, channel 16, program {program}")
    button(page, "Keep both").click()
    page.get_by_text("Learned controls (2)").click()
    button(page, "Forget Panic, from Keys, channel 16, program 1").click()
    expect(page.locator("#learned li")).to_have_count(1)
    assert [row["number"] for row in web.state["learned"]] == [2]


def test_a_lesson_ends_with_its_page_and_with_no_other(web, visit, midi):
    page, other = guided(visit, web), console_settings(visit, web)
    says(other, "Main manual (Great): on your console")
    other.close()
    press_and_read(page, "Next")
    is_at(page, "Second manual")
    page.close()
    eventually(lambda: not web.state["learning"])
    midi("904540")
    assert (wiring(web), web.state["keys"][0]) == ([], [69])


def test_done_or_a_lesson_on_another_page_is_not_taken_for_learned(web, visit, midi):
    page, other = guided(visit, web), console_settings(visit, web)
    button(other, "Done").click()
    says(page, "Nothing was learned for “Main manual (Great)”")
    button(page, "Listen again").click()
    is_at(page, "Main manual")

    web.do("learn", action="cancel", ask=True)
    midi("cf01")
    says(page, "was stopped from somewhere else")
    web.do("learn", action="set", ask=True)
    button(page, "Finish").click()
    says(page, "Set piston: on your console")
    assert wiring(web) == [("General cancel", 16)]


def test_tab_keeps_its_place_among_the_lamps(web, visit, midi):
    for number, name in enumerate(("1", "2")):
        web.do("learn", action="piston", target=name)
        midi(f"cf0{number}")
        web.do("learn", action=None)
    page = console_settings(visit, web)
    page.get_by_text("Learned controls (2)").click()
    button(page, "Lamp of Piston 1").click()
    page.get_by_label("Lamp on of Piston 1").focus()
    for field, text in (("lamp_on", "90 24 15"), ("lamp_off", "90 24 00")):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
        settled(page)
        assert web.state["learned"][0][field] == text
    expect(button(page, "Lamp of Piston 2")).to_be_focused()


def test_a_screen_reader_is_served_by_a_question_in_the_guide_or_the_banner(
    web, visit, midi, audit
):
    page = guided(visit, web)
    midi("903c40 803c00")
    is_at(page, "Second manual")
    midi("903e40 803e00")
    says(page, "That keyboard is your main manual")
    assert not audit(page)
    button(page, "Finish").click()
    button(page, "Learn MIDI controls").click()
    page.get_by_role("slider", name="Swell pedal").press("Enter")
    says(page, "Swell shoe")
    button(page, "High").press("Enter")
    says(page, "Stop High")
    midi("904540 804500")
    says(page, "That is the key A4 of the Great")
    assert not audit(page)


def test_a_console_is_taught_in_firefox(web, firefox, midi):
    firefox.visit(f"{web.url}/#console")
    firefox.click("Set up the console…")
    firefox.click("A console")
    for title, notes in (("Main manual", "903c40 803c00"), ("Second manual", "913c40 813c00")):
        firefox.shows("#guide-title", title)
        firefox.shows("#guide-status", "Listening")
        midi(notes)
    firefox.shows("#guide-title", "Third manual")
    for name in ("Finish", "Learn MIDI controls", "General cancel"):
        firefox.click(name)
    firefox.shows("#learn-text", "General cancel: on your console")
    midi("cf01")
    firefox.shows("#learn-text", "Learned General cancel")
    manuals = [("Main manual (Great)", 1), ("Second manual (Swell)", 2)]
    assert wiring(web) == [*manuals, ("General cancel", 16)]

    firefox.click("Piston 1")
    eventually(lambda: web.state["learning"])
    firefox.visit("about:blank")
    eventually(lambda: not web.state["learning"])
    assert not firefox.errors


def test_a_double_click_skips_no_step_of_the_set_up(web, visit, midi):
    page = console_settings(visit, web)
    button(page, "Set up the console…").click()
    for name, title in (
        ("A console", "Main manual"),
        ("Next", "Second manual"),
        ("I have none", "Pedalboard"),
        ("Back", "Fourth manual"),
    ):
        slow_double_click(page, button(page, name), lambda title=title: is_at(page, title))
        is_at(page, title)
        page.wait_for_timeout(600)
