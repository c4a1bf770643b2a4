"""Preparing and playing a service of four hymns from files, through a restart."""

import threading
from contextlib import contextmanager

from tests.hosts.web.page.doing import enter, says
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.playing import write_midi
from tests.sessions import open_live

HYMNS = ("Crimond", "Slane", "Hyfrydol", "Old 100th")


@contextmanager
def sounding(session):
    """Run the organ as a sound card would, and list each key that goes down, with its stops."""
    heard, stopping, tell = [], threading.Event(), session.console.on_key

    def on_key(key, velocity):
        tell(key, velocity)
        heard.extend([(key[1], *session.console.registration.names())] * bool(velocity))

    def run():
        while not stopping.wait(session.stream.block / session.stream.rate):
            session.stream.run_without_device()

    session.console.on_key = on_key
    (thread := threading.Thread(target=run)).start()
    try:
        yield heard
    finally:
        stopping.set()
        thread.join()


def opened(visit, web, view=""):
    page = visit(f"{web.url}/#{view}", sounding=False)
    expect(button(page, "Set")).to_be_visible()
    return page


def test_four_hymns(live, serve, visit, audit, tmp_path):
    page = opened(visit, web := serve(), "memory")
    enter(page, "List name", "Advent")
    for number, name in enumerate(HYMNS, 1):
        enter(page, "Step label", name)
        expect(button(page, f"Add a MIDI file to step {number}")).to_be_visible()
        tune = write_midi(
            tmp_path / f"{name}.mid", [(0, 1.5 if number == 3 else 0.4, 69 + number % 2)]
        )
        page.locator("#step-file").set_input_files(tune)
        page.get_by_role("combobox", name="Verses").select_option(f"{(1, 2, 9, 1)[number - 1]}")
        enter(page, "Breath in s", "0,3")
        if number == 2:
            button(page, "High").click()
            button(page, "Store the stops for verse 2").click()
            expect(page.get_by_role("list", name="Stops for each verse")).to_contain_text(
                "Low, High"
            )
            assert audit(page) == []
            button(page, "High").click()
    button(page, "Step 1").click()
    button(page, "Close").first.click()

    with sounding(web.session) as heard:
        button(page, "Play Crimond").dblclick()
        expect(button(page, "Play Slane")).to_be_visible()
        page.keyboard.press("F8")
        expect(button(page, "Play Hyfrydol")).to_be_visible()
    assert heard == [(70, "Low"), (69, "Low"), (69, "Low", "High")]

    path = web.session.console.organ.identity
    page.close()
    live.close()
    page = opened(visit, web := serve(live=open_live(path, resume=True)))
    with sounding(web.session) as heard:
        button(page, "Play Hyfrydol").click()
        expect(page.locator("#play-next")).to_contain_text("Verse 1 of 9")
        expect(page.locator("#step-now")).to_have_text("3/4 · Hyfrydol")
        (end := button(page, "End after this verse")).click()
        button(page, "Play Old 100th").click()
        is_on(end, False)
        expect(button(page, "No more music")).to_be_visible()
    assert 2 <= len(heard) < 10 and heard[-2:] == [(70, "Low"), (69, "Low")]
    assert web.state["library"] == sorted(HYMNS)


def test_uploads_stay_in_the_library_but_not_a_file_that_is_no_music(web, console, tmp_path):
    page = console("music")
    for name in HYMNS[:2]:
        page.locator("#piece-file").set_input_files(
            write_midi(tmp_path / f"{name}.mid", [(0, 9, 69)])
        )
        expect(page.locator("#piece-name")).to_contain_text(name)
    page.locator("#piece-file").set_input_files(
        {"name": "Sermon.mid", "mimeType": "audio/midi", "buffer": b"Amen"}
    )
    says(page, "Sermon.mid")
    page.get_by_text("Library: 2 MIDI files").click()
    button(page, "Open Crimond").click()
    eventually(lambda: web.state["piece"]["name"] == "Crimond")


def test_the_box_that_broadens_the_last_line_can_be_seen_and_ticked(web, console, tmp_path):
    page = console("memory")
    enter(page, "List name", "Advent")
    enter(page, "Step label", "Slane")
    expect(button(page, "Add a MIDI file to step 1")).to_be_visible()
    page.locator("#step-file").set_input_files(write_midi(tmp_path / "Slane.mid", [(0, 1, 69)]))
    (box := page.get_by_role("checkbox", name="Broaden the last line")).click()
    eventually(lambda: web.state["step_music"][0]["broaden"])
    size = box.bounding_box()
    assert size["width"] == size["height"] > 10
