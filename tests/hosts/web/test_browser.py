"""The page in headless Chromium, against `windchest play` on a JACK dummy server."""

import re

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from tests.hosts.web.pages import button, is_on, key
from tests.jack import eventually
from tests.listening import amplitude_at

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


class Playing:
    def __init__(self, jack, path, address):
        self.take = path.with_name("take.wav")
        options = ["--raw", "--stops", "Low", "--record", self.take, "--web", address]
        self.process = jack.play("--organ", path, *options)
        self.url = re.search(r"Console: (\S+)", self.process.text)[1]

    def hears(self, *pitches_hz):
        """Waits until exactly these pipes sound."""

        def sounding():
            latest = np.concatenate([np.zeros((9600, 2)), soundfile.read(self.take)[0]])[-9600:]
            levels = {hz: amplitude_at(latest, hz) for hz in (440, 700, 1000)}
            return all(v > 0.2 if hz in pitches_hz else v < 1e-3 for hz, v in levels.items())

        eventually(sounding)


@pytest.fixture
def play(browser, jack, organ_file, organ_folder):
    return lambda address="0": Playing(jack, organ_file.write(organ_folder), address)


def middle(control):
    box = control.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] * 0.8}


def test_a_stop_drawn_and_a_key_pressed_sound_their_pipe(play, visit):
    organ = play()
    page = visit(organ.url)
    button(page, "High").click()
    button(page, "Low").press("Space")
    page.mouse.move(**middle(key(page)))
    page.mouse.down()
    organ.hears(1000)
    is_on(key(page))
    expect(page.locator("#voices")).to_have_text("1")
    page.mouse.move(5, 5)
    page.mouse.up()
    organ.hears()

    button(page, "Oboe 8'").click()
    button(page, "Play Swell").click()
    page.keyboard.down("h")
    organ.hears(700)
    page.evaluate("dispatchEvent(new Event('blur'))")
    organ.hears()

    key(page, name="C 4").press("ArrowUp")
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    page.keyboard.down("Enter")
    organ.hears(1000)
    page.close()
    organ.hears()


def test_a_preset_is_saved_reloaded_and_followed_by_every_page(play, visit, own_home):
    organ = play()
    page, other = visit(organ.url), visit(organ.url)
    button(page, "High").click()
    page.get_by_role("slider", name="Swell pedal").press("Home")
    button(page, "Settings").click()
    page.get_by_label("Temperament").select_option("meantone")
    page.get_by_label("Stop level in dB").fill("-4.5")
    page.get_by_label("Pitch of a′ in Hz").fill("415")
    page.get_by_label("Preset name").fill("Evensong")
    page.get_by_text("Keep more").click()
    for part in ("Tuning", "Voicing", "Swell"):
        page.get_by_role("checkbox", name=part).check()
    button(page, "Save").click()
    expect(other.locator("#preset")).to_have_value("Evensong")
    saved = own_home / "presets/Evensong.toml"
    assert "pitch = 415" in saved.read_text() and "-4.5" in saved.read_text()

    plain = 'format = 1\nstops = ["Low"]\ntemperament = "original"\nswell = {Swell = 99}'
    (own_home / "presets/Plain.toml").write_text(plain)
    other.locator("#preset").select_option("Plain")
    is_on(button(page, "High"), False)
    expect(page.get_by_label("Temperament")).to_have_value("original")
    page.locator("#preset").select_option("Evensong")
    is_on(button(page, "High"))
    expect(page.get_by_role("slider", name="Swell pedal")).to_have_attribute("aria-valuenow", "0")
    expect(page.get_by_label("Temperament")).to_have_value("meantone")
    expect(page.get_by_label("Stop level in dB")).to_have_value("-4.5")
    saved.write_text(saved.read_text().replace("415", "466"))
    expect(page.get_by_label("Pitch of a′ in Hz")).to_have_value("466")


def test_a_finger_draws_a_stop_while_another_holds_a_key(play, visit):
    organ = play()
    page = visit(organ.url, **PHONE)
    screen = page.context.new_cdp_session(page)

    def touch(kind, *points):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    on_key, on_knob = middle(key(page)) | {"id": 0}, middle(button(page, "High")) | {"id": 1}
    touch("touchStart", on_key)
    organ.hears(440)
    touch("touchStart", on_key, on_knob)
    touch("touchEnd", on_knob)
    organ.hears(440, 1000)
    touch("touchEnd")
    organ.hears()
    button(page, "Set").tap()
    is_on(button(page, "Set"))
    button(page, "Piston 3").tap()
    button(page, "General cancel").tap()
    is_on(button(page, "High"), False)
    button(page, "Piston 3").tap()
    is_on(button(page, "High"))


def test_a_midi_control_is_learned_and_the_page_follows_it(play, visit, jack):
    page = visit(play().url)
    keyboard = jack.keyboard(patched_to="windchest:windchest")
    button(page, "Settings").click()
    button(page, "Learn MIDI controls").click()
    button(page, "High").click()
    expect(page.locator("#learn-text")).to_contain_text("Stop High")
    is_on(button(page, "High"), False)
    keyboard.play("b0147f")
    expect(page.locator("#learned")).to_contain_text("channel 1, control 20")
    button(page, "Done").click()
    keyboard.play("+0.1 b0147f 904564")
    is_on(button(page, "High"))
    is_on(key(page))


def test_a_page_with_a_token_reconnects_after_a_restart(play, visit):
    organ = play("127.0.0.1:0")
    page = visit(organ.url)
    assert organ.process.stop() == 0
    assert not re.search("Traceback|ERROR|INFO|Task", organ.process.text)
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    organ = play(organ.url.split("/")[2])
    expect(page.locator("#trouble")).to_be_hidden()
    page.keyboard.down("h")
    organ.hears(440)


def test_150_stops_with_markup_for_names_stay_text_and_in_reach(play, visit, organ_file):
    markup = "<img src=x onerror=alert(1)><b>"
    organ_file["Organ"]["ChurchName"] = organ_file["Manual002"]["Name"] = markup
    organ_file["Enclosure001"]["Name"] = markup
    for n in range(147):
        organ_file.stop(f"{n}{markup * (n % 4)}", ["440.wav"] * 2, manual=1 + n % 2)
    organ = play()
    for screen in (PHONE, {"viewport": {"width": 1440, "height": 900}}):
        page = visit(organ.url, **screen)
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.locator(".knob")).to_have_count(150)
        assert page.locator("b, img[onerror]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]
        last = page.locator(".knob").last
        last.click()
        is_on(last, screen is PHONE)
    expect(last).to_be_in_viewport(ratio=1)
    expect(button(page, "Low")).to_be_in_viewport(ratio=1)
