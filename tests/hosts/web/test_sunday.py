"""`windchest open`, from an empty home to a service, with no terminal."""

import os
import re
import signal
import sys

import soundfile

from tests.console.organs import PIPES, two_manuals
from tests.hosts.web.pages import button, expect, is_on, key, press_and_read
from tests.jack import PATIENCE_S, Process
from tests.listening import amplitude_at
from tests.playing import write_midi

HYMNS = [["Flute"], ["Octave"], ["Flute", "Octave"], ["Oboe"], ["Bass"], ["Flute", "Bass"]]


def opened(jack):
    organ = jack.run("-m", "synth", "open", "--no-browser", "--device", "JACK", "--web", "0")
    return organ, organ.wait_for(r"Console: (\S+)", PATIENCE_S)[1]


def view(page, name):
    if page.locator("#drawer").is_hidden():
        button(page, "Settings").click()
    button(page, name).click()


def has_drawn(page, stops):
    for stop in ("Flute", "Octave", "Oboe", "Bass"):
        is_on(button(page, stop), stop in stops)


def test_a_service_is_prepared_played_recorded_and_found_again_after_a_crash(jack, visit, tmp_path):
    for name in ("Chapel", "Minster"):
        two_manuals(tmp_path / name, ChurchName=name).write(tmp_path / name, f"{name}.organ")
    keyboard = jack.keyboard()
    organ, url = opened(jack)
    page = visit(url, viewport={"width": 1440, "height": 900})

    view(page, "Organs")
    expect(page.locator("#latency")).to_contain_text("ms from key to socket")
    expect(page.get_by_label("Buffer")).to_be_disabled()
    expect(page.get_by_label("Buffer")).to_have_accessible_description(re.compile("^JACK sets"))
    for name in ("Chapel", "Minster"):
        button(page, "Add a sample set…").click()
        expect(page.get_by_label("Folder", exact=True)).not_to_have_value("")
        page.get_by_label("Folder", exact=True).fill(str(tmp_path))
        button(page, "Go").click()
        button(page, name).click()
        button(page, f"{name}.organ").click()
        expect(button(page, f"Open {name}")).to_be_visible()
    button(page, "Open Chapel").click()
    expect(page.locator("h1")).to_have_text("Chapel")
    (tmp_path / "Minster/Minster.organ").write_text("[Organ]")
    button(page, "Open Minster").click()
    expect(page.locator("#toasts")).to_contain_text("cannot be opened")

    view(page, "Console")
    button(page, "Set up the console…").click()
    press_and_read(page, "A console")
    expect(page.locator("#guide-status")).to_have_text("Listening…")
    keyboard.play("943c40 843c00")
    expect(page.locator("#guide-title")).to_have_text("Second manual")
    for _ in range(7):
        press_and_read(page, "I have none")
    expect(page.locator("#guide-title")).to_have_text("Stepper, forward")
    expect(page.locator("#guide-status")).to_have_text("Listening…")
    keyboard.play("cf01")
    expect(page.locator("#guide-title")).to_have_text("Stepper, back")
    button(page, "Finish").click()

    view(page, "Memory")
    page.get_by_label("List name").fill("Advent 1")
    button(page, "New list").click()
    for number, stops in enumerate(HYMNS, 1):
        button(page, "General cancel").click()
        has_drawn(page, [])
        for stop in stops:
            button(page, stop).click()
        page.get_by_label("Step label").fill(f"Hymn {number}: <b>verse</b>")
        button(page, "Add step").click()
        expect(page.locator("#steps li")).to_have_count(number)
    button(page, "Set").click()
    button(page, "Piston Great 1").click()
    view(page, "Sound")
    page.get_by_label("Gain in dB").fill("-4")
    view(page, "Memory")
    button(page, "Step 1").click()
    button(page, "Close").click()

    button(page, "Record").click()
    is_on(button(page, "Record"))
    steppers = [lambda: keyboard.play("cf01"), lambda: page.keyboard.press("PageDown")]
    for number, stops in enumerate(HYMNS[:5], 1):
        has_drawn(page, stops)
        expect(page.locator("#step-now")).to_contain_text(f"Hymn {number}: <b>")
        expect(page.locator("#step-next")).to_contain_text(f"Hymn {number + 1}")
        keyboard.play("943c64 +0.3 843c00")
        steppers[number % 2]()
    has_drawn(page, HYMNS[5])
    button(page, "Previous piston").click()
    has_drawn(page, HYMNS[4])
    page.wait_for_timeout(1500)
    organ.stop(signal.SIGKILL)

    organ, url = opened(jack)
    page = visit(url)
    expect(page.locator("h1")).to_have_text("Chapel")
    has_drawn(page, HYMNS[4])
    expect(page.locator("#step-now")).to_contain_text("5/6")
    keyboard.play("cf01 943c40")
    has_drawn(page, HYMNS[5])
    is_on(key(page, name="C 4"))
    button(page, "General cancel").click()
    button(page, "Piston Great 1").click()
    has_drawn(page, ["Flute"])
    view(page, "Sound")
    expect(page.get_by_label("Gain in dB")).to_have_value("-4")

    view(page, "Music")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    download.value.save_as(tmp_path / "take.wav")
    take = soundfile.read(tmp_path / "take.wav")[0]
    heard = {
        pipe
        for pipe, hz in PIPES.items()
        for start in range(0, len(take) - 9600, 4800)
        if amplitude_at(take[start : start + 9600], hz) > 2e-3
    }
    assert heard == {"Flute 60", "Octave 60"}
    page.get_by_role("button", name="Hear").click()
    expect(page.locator("#listening")).not_to_have_js_property("readyState", 0)
    page.get_by_role("button", name="Delete 20").click()
    expect(page.locator("#recordings li")).to_have_count(0)
    page.locator("#piece-file").set_input_files(write_midi(tmp_path / "tune.mid", [(0, 60, 62)]))
    button(page, "Play").click()
    is_on(key(page, name="D 4"))
    page.get_by_role("checkbox", name="Great").uncheck()
    is_on(key(page, name="D 4"), False)

    view(page, "Organs")
    expect(page.locator("#organs li")).to_have_count(3)
    assert url in jack.run("-m", "synth", "open", "--no-browser").wait_for("Console: .*")[0]
    button(page, "Quit Windchest").click()
    button(page, "Quit").click()
    assert organ.stop(None) == 0
    assert "Traceback" not in organ.text


def test_with_no_audio_device_the_page_opens_and_says_what_to_do(visit):
    command = [sys.executable, "-m", "synth", "open", "--no-browser", "--device", "Nothing"]
    organ = Process([*command, "--web", "0"], os.environ)
    try:
        page = visit(organ.wait_for(r"Console: (\S+)", PATIENCE_S)[1], sounding=False)
        expect(page.get_by_role("alert")).to_contain_text("Plug in the audio device")
        button(page, "Oboe 8'").click()
        is_on(button(page, "Oboe 8'"))
        button(page, "Choose a device").click()
        page.get_by_label("Buffer").select_option("512")
        expect(page.locator("#toasts .error")).to_contain_text("device")
        expect(page.get_by_label("Buffer")).to_have_value("")
        organ.type("quit")
        assert organ.stop(None) == 0
    finally:
        organ.stop()
