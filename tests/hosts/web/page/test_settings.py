"""The controls that come from the parameter table, and the numbers that are typed into them."""

import pytest

from tests.hosts.web.page.doing import enter, says, settled
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.making import OrganFile, write_pipe

ROLES = {"choice": "combobox", "division": "combobox", "key": "combobox", "switch": "checkbox"}


@pytest.mark.parametrize("locale", ["en-GB", pytest.param("de-DE", marks=pytest.mark.slow)])
def test_either_decimal_mark_works(web, console, locale):
    page = console("sound", locale=locale)
    field = page.get_by_label("Gain in dB")
    for text, value in (("1,5", 1.5), ("-2.5", -2.5), ("−,5", -0.5)):
        field.select_text()
        page.keyboard.type(f"{text}\n")
        settled(page)
        assert web.state["settings"]["gain_db"] == value
        expect(field).to_have_value(str(value))


def test_a_wrong_or_missing_entry_is_explained_and_never_sent(web, visit):
    page, sent = visit(f"{web.url}/", sounding=False), []
    page.on("websocket", lambda socket: socket.on("framesent", lambda text: sent.append(text)))
    page.reload()
    expect(button(page, "Low")).to_be_visible()
    button(page, "Settings").click()
    for text in ("", "loud", "1,2,3", "99"):
        expect(enter(page, "Gain in dB", text)).to_have_value("0")
    says(page, "Gain: type a number from −60 to 24 dB.")
    enter(page, "Preset name", " ")
    says(page, "Type a name for the preset first.")
    button(page, "Memory").click()
    for text in ("", "2,5"):
        expect(enter(page, "Memory level", text)).to_have_value("1")
    says(page, "Memory level: type a whole number from 1 to 999.")
    button(page, "Copy to level").click()
    says(page, "Level to copy to: type a whole number")
    settled(page)
    assert len(sent) == 1


def test_every_row_of_the_table_works_or_says_why_not(web, console):
    web.do("settings", reverb="church")
    page, greyed = console("sound"), []
    for row in web.http.get("/api/organ").json()["parameters"]:
        name, place = row["name"], page.locator(f"[data-setting={row['name']}]")
        button(page, "Console" if row["group"] == "keyboard" else "Sound").click()
        control = place.get_by_role(role := ROLES.get(row["type"], "spinbutton"))
        if reason := web.state["unavailable"].get(name):
            expect(control).to_be_disabled()
            expect(control).to_have_accessible_description(reason)
            expect(page.get_by_text(reason).locator("visible=true").first).to_be_visible()
            greyed.append(name)
            continue
        if row["when_on"] is not None:
            place.get_by_role("checkbox").check()
        if role == "checkbox":
            control.set_checked(value := True)
        elif role == "combobox":
            value = row["choices"][-1]["value"] if row["choices"] else 60
            control.select_option(str(value))
        else:
            control.fill(str(value := row["slider"][0] + row["step"]))
            control.press("Enter")
        settled(page)
        assert web.state["settings"][name] == pytest.approx(value), name
    assert greyed
    button(page, "Sound").click()
    button(page, "Wind back to the usual").click()
    eventually(lambda: web.state["settings"]["wind"] is None)


class TestASetAtChoirPitch:
    @pytest.fixture
    def organ_file(self, organ_folder):
        write_pipe(organ_folder / "465.wav", 465, note=69.9567)
        odf = OrganFile()
        odf.stop("Low", ["465.wav", "DUMMY"], first_key=69)
        return odf

    def test_its_true_pitch_is_shown_and_kept_in_any_temperament(self, web, console):
        page = console("sound")
        pitch = page.get_by_label("Pitch of a′ in Hz")
        expect(pitch).to_have_value("465")
        for temperament, stored in (("meantone", 465), ("young", 465), ("original", 440)):
            page.get_by_label("Temperament").select_option(temperament)
            settled(page)
            assert web.state["settings"]["pitch"] == stored
            expect(pitch).to_have_value("465")
        enter(page, "Pitch of a′ in Hz", "440")
        settled(page)
        assert web.state["settings"]["pitch"] == pytest.approx(440 * 440 / 465, abs=0.01)
        expect(pitch).to_have_value("440")


def test_what_a_preset_covers_is_shown_and_can_be_put_away(web, console, own_home):
    (own_home / "presets").mkdir(exist_ok=True)
    soft = 'format = 1\nstops = ["High"]\ngain_db = 7\ntemperament = "young"'
    (own_home / "presets/Soft.toml").write_text(soft)
    page = console()
    page.locator("#preset").select_option("Soft")
    expect(page.locator("#covering")).to_contain_text("Temperament")
    page.locator("#covering").get_by_text("+7 dB").click()
    temperament = page.get_by_label("Temperament", exact=True)
    expect(temperament).to_have_accessible_description("Set by the preset “Soft”.")
    button(page, "Put away the preset “Soft”").click()
    expect(temperament).to_have_value("original")
    expect(page.locator("#covering")).not_to_contain_text("Soft")
    is_on(button(page, "Low"))
