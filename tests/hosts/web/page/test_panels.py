"""Playing through a set's own panels."""

import io
import re
import shutil

import pytest
from PIL import Image

from synth.hosts.device import commands
from synth.hosts.web import listings
from tests.hosts.web.page.doing import TOUCH, enter, make_list, says, settled
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.making import write_pipe
from tests.material import demo_package, shared
from tests.painting import add_panel, at, write_picture
from tests.sessions import hear, open_live, run_for

SETTER = ["Set", "GC", "General01", "General20", "GeneralNext", "Next", "P1", "Current", "Insert"]
SETTER += ["L1", "TransposeUp", "PitchP10", "TemperamentNext", "Setter002Divisional000", "Scope"]
READOUTS = ["GeneralLabel", "SequencerLabel", "TransposeLabel", "PitchLabel", "TemperamentLabel"]
PRESSED = "all => all.map((own) => own.ariaPressed === 'true')"
CENTRES = """all => all.map((own) => own.getBoundingClientRect())
  .map(({ x, y, width, height }) => [x + width / 2, y + height / 2])"""
CHANGED = """() => {
  window.changed = new Set();
  const note = (records) => records.forEach(({ target }) => changed.add(target.closest(".part")));
  const all = { subtree: true, attributes: true, childList: true };
  new MutationObserver(note).observe(document.querySelector("#board"), all);
}"""


@pytest.fixture
def live(organ_file, organ_folder):
    write_picture(organ_folder / "on.bmp", (60, 60), "#00ff00")
    write_picture(organ_folder / "off.png", (60, 60), "#ff0000")
    organ_file.drawstop("Coupler", "Unison", 1, UnisonOff=True, DisplayInInvertedState=True)
    organ_file.add("Enclosure", Name="Volume", AmpMinimumLevel=0)
    organ_file["WindchestGroup001"].update(NumberOfEnclosures=1, Enclosure001=2)
    add_panel(
        organ_file,
        "Console",
        at(20, 20, "Stop", Manual=1, Stop=1),
        at(
            100,
            20,
            "Stop",
            Manual=1,
            Stop=2,
            ImageOn="on.bmp",
            ImageOff="off.png",
            TextBreakWidth=0,
        ),
        at(110, 30, "Stop", Manual=2, Stop=1, Width=20, Height=20),
        at(180, 20, "Coupler", Manual=1, Coupler=2),
        at(300, 20, "Enclosure", Enclosure=1),
        at(360, 20, "Enclosure", Enclosure=2),
        at(20, 200, "Manual", Manual=1),
    )
    setter = (at(70 * (n % 8), 70 * (n // 8), own) for n, own in enumerate(SETTER))
    readouts = (at(90 * n, 300, own) for n, own in enumerate(READOUTS))
    add_panel(organ_file, "Setter <b>", *setter, *readouts, Group="More")
    return open_live(organ_file.write(organ_folder), stops="Low", voices=64)


def choose(page, name):
    page.get_by_label("Console", exact=True).first.select_option(label=name)


def painted(web, visit, name="Console", **options):
    web.do("panel", name=name)
    page = visit(f"{web.url}/", sounding=False, **options)
    expect(page.locator("#board")).to_be_visible()
    return page


def centre(control, down=0.5):
    box = control.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] * down


def colour_of(page, control):
    x, y = centre(control, 0.8)
    shot = page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1})
    return Image.open(io.BytesIO(shot)).getpixel((0, 0))[:3]


def test_mouse_keyboard_midi_and_learning(web, visit, audit):
    page = painted(web, visit)
    low, high, shoe = button(page, "Low"), button(page, "High"), page.get_by_role("slider").first
    is_on(low), is_on(high, False), is_on(button(page, "Unison"))
    eventually(lambda: colour_of(page, high) == (255, 0, 0))
    page.evaluate(CHANGED)
    page.mouse.click(*centre(button(page, "Oboe 8'")))  # It lies on High, which is drawn first.
    is_on(high)
    assert page.evaluate("changed.size") == 1 and colour_of(page, high) == (0, 255, 0)
    button(page, "Unison").press("Space")
    is_on(button(page, "Unison"), False)
    assert web.state["stops"] == ["Low", "High"]

    page.mouse.move(*centre(button(page, "Great A 4"), 0.9)), page.mouse.down()
    is_on(button(page, "Great A 4"))
    page.mouse.move(*centre(button(page, "Great B flat 4")))
    eventually(lambda: web.state["keys"][0] == [70])
    page.mouse.up()
    button(page, "Great C 4").press("ArrowRight"), page.keyboard.down("Enter")
    eventually(lambda: web.state["keys"][0] == [61])
    page.keyboard.up("Enter")
    is_on(button(page, "Great C sharp 4"), False)
    x, y = centre(shoe, 0.1)
    page.mouse.move(x, y), page.mouse.down(), page.mouse.move(x, y + 200), page.mouse.up()
    eventually(lambda: web.state["swell"] == {"Swell": 0})
    shoe.press("PageUp")
    expect(shoe).to_have_attribute("aria-valuenow", "16")
    page.get_by_role("slider", name="Volume").press("PageDown")
    eventually(lambda: list(web.state["mixer"].values()) == [-1.17])
    expect(page.get_by_role("slider", name="Volume")).to_have_attribute("aria-valuenow", "111")
    web.do("crescendo", position=127)
    expect(page.locator(".swelled")).to_have_count(1)
    assert not audit(page)

    button(page, "Settings").click(), button(page, "Learn MIDI controls").click(), low.click()
    eventually(lambda: web.state["learning"] == {"action": "stop", "target": "Low"})
    hear(web.session, "9F0140 8F0100")
    button(page, "Done").click(), settled(page)
    for message, on in (("9F0140", True), ("8F0100", False)):
        hear(web.session, message)
        is_on(low, on)


def test_setter_elements_by_touch(web, visit):
    page = painted(web, visit, "Setter <b>", **TOUCH)

    def tap(*names):
        for name in names:
            button(page, name).tap(), settled(page)

    def reads(name, text):
        expect(page.get_by_role("status", name=name, exact=True)).to_have_text(text)

    tap("Set"), is_on(button(page, "Set")), tap("20", "G.C.")
    assert web.state["stops"] == ["Unison"]
    tap("20"), is_on(button(page, "20"))
    assert "Low" in web.state["stops"]
    tap("Next level"), reads("Memory level", "2")
    tap("Transpose up"), reads("Transposer", "+1")
    tap("Pitch +10"), reads("Pitch", "+10 cent")
    tap("Next temperament"), reads("Temperament", "Equal")
    make_list(web, "Hymn", "Psalm", "Anthem")
    reads("Step", "003"), tap("Digit 1"), reads("Step", "001")
    tap("Step +1"), reads("Step", "002")
    assert web.state["step"] == 1
    tap("Next"), reads("Step", "003"), tap("Insert")
    assert (web.state["step"], len(web.state["service"]["steps"])) == (4, 4)
    tap("G.C.", "Set", "Current", "Digit 1", "Step +1", "Step +1", "Step +1", "Current")
    assert (web.state["step"], web.state["stops"]) == (4, ["Unison"])
    tap("Scope"), says(page, "always stores")


def test_each_page_has_its_own_panel_and_the_organ_remembers_the_last(web, console):
    left, right = console(), console()
    choose(left, "The set’s console")
    expect(left.locator("#board")).to_be_visible()
    expect(left.locator("#jambs")).to_be_hidden()
    expect(right.locator("#jambs")).to_be_visible()
    choose(right, "The set’s console"), choose(right, "Setter <b>")
    eventually(lambda: web.state["panel"] == "Setter <b>")
    button(right, "G.C.").click()
    is_on(button(left, "Low"), False)
    left.reload()
    expect(button(left, "Great C 4")).to_be_visible()
    button(left, "Full screen").click()
    expect(left.locator("header")).to_be_hidden()
    assert left.evaluate("Boolean(document.fullscreenElement)")
    button(left, "Leave full screen").click()
    choose(left, "Windchest’s console")
    expect(left.locator("#jambs")).to_be_visible()
    eventually(lambda: web.state["panel"] is None)


def test_a_text_display_is_set_up(web, console, monkeypatch):
    for module in (commands, listings):
        monkeypatch.setattr(module, "output_names", lambda: ["Desk"])
    page = console("console")
    button(page, "Add display").click()
    enter(page, "Number of display 1", "7")
    eventually(lambda: web.state["displays"][0]["number"] == 7)
    page.get_by_label("Lower line of display 1").select_option("next step")
    eventually(lambda: web.state["displays"][0]["lower"] == "next step")
    button(page, "Remove display 1").click(), says(page, "Undo")
    assert web.state["displays"] == []


def play_through(web, page):
    """Click every drawstop, and a key of each keyboard. Gives the stops that moved."""
    stops = page.locator(
        ", ".join(
            f'[data-kind="{own}"] button' for own in ("stop", "coupler", "tremulant", "switch")
        )
    )
    moved, were_on, console = set(), stops.evaluate_all(PRESSED), web.session.console

    def drawn():
        return {
            own for n, own in enumerate(console.stoplist.labels) if console.registration.is_drawn(n)
        }

    for x, y in stops.evaluate_all(CENTRES):
        before = drawn()
        page.mouse.click(x, y)
        moved |= eventually(lambda before=before: before ^ drawn())
    eventually(lambda: stops.evaluate_all(PRESSED) == [not on for on in were_on])
    for key in page.locator('[data-kind="key"] [tabindex="0"]').all():
        page.mouse.move(*centre(key, 0.9)), page.mouse.down()
        is_on(key)
        run_for(web.session, 0.3)
        assert web.session.stream.peak > 1e-4
        page.mouse.up()
        is_on(key, False)
    return moved


def the_chapel(folder):
    """Its definition and pictures, with one made-up pipe for every recording."""
    source = shared("definitions/burea-chapel-extended.organ")
    write_pipe(folder / "chapel/pipe.wav", 440)
    text = re.sub(rb"=[^=\r\n]*\.wav", b"=pipe.wav", source.read_bytes())
    (folder / "chapel/chapel.organ").write_bytes(text)
    shutil.copytree(source.with_name("ConsoleImages"), folder / "chapel/ConsoleImages")
    return folder / "chapel"


@pytest.mark.parametrize("find", [lambda _: demo_package(), the_chapel], ids=["demo", "chapel"])
def test_a_real_set_is_played_through_its_panels(serve, visit, tmp_path, find):
    web = serve(live=open_live(find(tmp_path), stops=""))
    moved = set()
    for panel in web.http.get("/api/panels", timeout=30).json()["panels"]:
        moved |= play_through(web, painted(web, visit, panel["name"]))
    organ = web.http.get("/api/organ").json()
    assert moved >= {stop["name"] for stop in organ["stops"] if not stop["hidden"]}


def test_the_demos_namesakes_are_told_apart_and_a_jamb_stays_bare(serve, visit):
    page = painted(serve(live=open_live(demo_package(), stops="")), visit, "GrandOrgue demo V1")
    expect(page.locator("#panel-menu option:checked")).to_have_text("Main panel")
    expect(button(page, "Pedal:Bourdon 8'")).to_be_visible()
    expect(button(page, "1")).to_have_count(2)  # General 1, in each of its two rows.
    button(page, "Full screen").click(), page.reload()
    expect(page.locator("#board")).to_be_visible()
    expect(page.locator("header")).to_be_hidden()
    page.locator("#leave-full-screen").click()
    expect(page.locator("header")).to_be_visible()
