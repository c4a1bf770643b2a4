import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from synth.cli.info import info
from synth.organ.panels import Action, Box, Drawing, Picture
from synth.sets import panels as limits
from synth.sets.reading import read_organ
from tests.making import OrganFile, write_package
from tests.material import demo_package, shared
from tests.painting import add_panel, at, named, panels_of, write_picture


@pytest.fixture
def odf():
    odf = OrganFile(manuals=2, pedal=True)
    odf.stop("Flute", ["a.wav"] * 2)
    odf.stop("Oboe", ["a.wav"] * 2, manual=2)
    odf.coupler("II/I", 1, 2)
    odf.add("Enclosure", Name="Box", AmpMinimumLevel=20)
    return odf


def flute(**keys):
    return at(10, 20, "Stop", Manual=1, Stop=1, **keys)


def test_the_demo_lies_as_in_grandorgue():
    """These places were measured on screenshots of GrandOrgue 3.9.5."""
    (main, noises), warnings = panels_of(demo_package())
    assert not warnings
    assert (main.width, main.height, noises.name, noises.width) == (1007, 663, "Noises", 300)
    places = {(own.kind, *own.box) for own in main.elements}
    assert places >= {
        ("switch", 47, 104, 65, 65),
        ("switch", 894, 518, 65, 65),
        ("piston", 289, 317, 32, 32),
        ("piston", 685, 588, 32, 32),
        ("shoe", 454, 508, 46, 61),
        ("keyboard", 374, 623, 259, 40),
        ("keyboard", 288, 352, 432, 32),
    }


@pytest.mark.parametrize("name", ["burea-chapel.organ", "burea-chapel-extended.organ"])
def test_the_chapel_has_every_picture_and_a_control_for_each_stop(name):
    path = shared(f"definitions/{name}")
    organ, ((panel,), warnings) = read_organ(path), panels_of(path)
    worked = [own for own in panel.parts() if own.kind in ("stop", "key", "shoe")]
    assert not warnings
    assert all(isinstance(frame, Picture) for own in worked for frame in own.frames)
    assert {own.control for own in worked} >= {s.control for s in organ.stops if not s.noise}


def test_an_old_panel_lists_objects_by_value_and_stops_by_counter(odf, tmp_path):
    odf["Organ"].update(DispScreenSizeHoriz="small", DispScreenSizeVert="MEDIUM large")
    odf["Stop001"].update(Displayed=True, PositionX=7, PositionY=9)
    odf.switch("One"), odf.switch("Two")
    odf.add("SetterElement", Type="Label", DispXpos=3, DispYpos=4)
    odf.add("Panel", Name="Jamb", Group="Sides", NumberOfSwitches=1, Switch001=2)
    odf["Panel001"].update(NumberOfStops=1, Stop001=1, Stop001Manual=2)
    odf.sections["Panel001Switch002"] = {"PositionX": 11, "PositionY": 12}
    odf.sections["Panel001Stop001"] = {"PositionX": 13, "PositionY": 14}
    (main, jamb), warnings = panels_of(odf.write(tmp_path))
    assert (main.name, main.width, main.height, warnings) == ("Test", 800, 855, ())
    assert [own.name for own in main.elements if own.name] == ["Box", "Step", "Flute"]
    assert named(main, "Step").readout == "step"
    listed = [(own.name, *own.box[:2]) for own in jamb.elements if own.name]
    assert (jamb.group, listed) == ("Sides", [("Two", 11, 12), ("Oboe", 13, 14)])


def test_a_new_main_panel_has_displayed_objects_too_but_no_box_unasked(odf, tmp_path):
    odf["Stop002"].update(Displayed=True)
    odf["Stop001"].update(Displayed=False, Width=5, DisplayInInvertedState=True)
    add_panel(odf, None, flute())
    panel = panels_of(odf.write(tmp_path)).panels[0]
    assert [own.name for own in panel.elements if own.name] == ["Oboe", "Flute"]
    assert (named(panel, "Flute").box, named(panel, "Flute").inverted) == ((10, 20, 65, 65), True)


def test_pictures_masks_text_and_touch(odf, tmp_path):
    for name in ("On.png", "Off.bmp", "Mask.gif"):
        write_picture(tmp_path / "Art" / name, (90, 30))
    keys = {"ImageOn": "art\\on.PNG", "ImageOff": ".\\Art\\Off.bmp", "MaskOn": "Art/Mask.gif"}
    keys |= {"DispLabelText": "Flöte", "DispLabelColour": "dark  GREEN", "DispLabelFontSize": 9}
    hidden = at(0, 0, "Coupler", Manual=1, Coupler=1, TextBreakWidth=0, MouseRectLeft=5)
    add_panel(odf, "Main", flute(**keys, Width=120, TileOffsetX=4), hidden)
    (panel,), warnings = panels_of(odf.write(tmp_path))
    tab, coupler = named(panel, "Flute"), named(panel, "II/I")
    assert not warnings
    assert (tab.box, tab.tile_offset, tab.touch_radius) == ((10, 20, 120, 30), (4, 0), 0)
    assert [frame.mask.name[-8:] for frame in tab.frames] == ["Mask.gif"] * 2
    text = tab.text
    assert (text.words, text.colour, text.size, text.break_width) == ("Flöte", "#008000", 12, 105)
    assert (coupler.text, coupler.touch, coupler.touch_radius) == (None, (5, 0, 60, 65), 30)


def test_keys_take_their_own_settings_before_their_types(odf, tmp_path):
    keys = {"DisplayKeys": 5, "DisplayFirstNote": 60, "Width_D": 20, "Key003Width": 15}
    keys |= {"Width_C": 99, "Offset_Cis": -1, "DisplayKey005": 72, "Key005YOffset": 3}
    add_panel(odf, "Main", at(100, 50, "Manual", Manual=1, **keys))
    keyboard = named(panels_of(odf.write(tmp_path)).panels[0], "Great")
    places = {own.action.amount: own.box[:2] for own in keyboard.keys}
    assert places == {60: (100, 50), 61: (111, 50), 62: (112, 50), 63: (124, 50), 72: (127, 53)}
    assert [own.name for own in keyboard.keys][-2:] == ["sharp", "sharp"]


@pytest.mark.parametrize("count", [1, 2, 5, 16])
def test_a_shoe_shows_the_frame_that_grandorgue_does(odf, tmp_path, count):
    write_picture(tmp_path / "shoe.png")
    frames = {f"Bitmap{n + 1:03}": "shoe.png" for n in range(count)}
    add_panel(odf, "Main", at(0, 0, "Enclosure", Enclosure=1, BitmapCount=count, **frames))
    shoe = named(panels_of(odf.write(tmp_path)).panels[0], "Box")
    shown = [sum(highest < value for highest in shoe.frame_limits) for value in range(128)]
    assert shown == [(count - 1) * value // 127 for value in range(128)]


def test_pistons_and_setter_elements_are_windchests_own(odf, tmp_path):
    odf.add("General", Name="Tutti")
    odf.add("Divisional", 2, Name="pp")
    odf.add("ReversiblePiston", Name="Rev", ObjectType="COUPLER", ManualNumber=1, ObjectNumber=1)
    objects = [
        {"Type": "General", "General": 1},
        {"Type": "Divisional", "Manual": 2, "Divisional": 1},
    ]
    objects.append({"Type": "ReversiblePiston", "ReversiblePiston": 1})
    types = ["General01", "General12", "Setter000Divisional002", "GeneralNext", "swell", "PitchM10"]
    add_panel(odf, "Main", *objects, *({"Type": own} for own in types))
    panel = panels_of(odf.write(tmp_path)).panels[0]
    assert [own.action for own in panel.elements if own.action] == [
        *(Action("piston", name) for name in ("Tutti", "Swell 1", "Rev", "Tutti", "12", "Pedal 3")),
        Action("level", amount=1),
        Action("crescendo"),
        Action("pitch", amount=-10),
    ]


def test_faults_are_told_and_the_rest_is_shown(odf, tmp_path):
    (tmp_path / "page.png").write_text("<script>alert(1)</script>")
    bad = flute(ImageOn="gone.png", ImageOff="page.png", TextBreakWidth=0, Width="wide")
    add_panel(odf, "Main", bad, {"Type": "Zimbel"}, {"Type": "Switch", "Switch": 9}, size=(-3, 400))
    (panel,), warnings = panels_of(odf.write(tmp_path))
    knob = named(panel, "Flute")
    assert isinstance(knob.frames[0], Drawing) and knob.action and knob.text.words == "Flute"
    for words in ("gone.png: this picture is missing", "page.png: it is damaged", "Width: it is"):
        assert any(words in own for own in warnings)
    assert len(warnings) == 6 and not read_organ(tmp_path).warnings


KEYS = (
    "Type Manual Stop PositionX Width Height DispImageNum DispButtonRow DispDrawstopCol ImageOn "
    "BitmapCount DisplayKeys DisplayFirstNote DispLabelColour DispLabelFontSize MouseRadius "
    "HasPedals NumberOfGUIElements NumberOfImages DispDrawstopCols DispScreenSizeHoriz "
    "DispDrawstopWidth DispPairDrawstopCols DispKeyVertBackgroundImageNum DisplayAsPiston"
)
VALUES = ["0", "1", "-1", "2", "99", "100", "999", "9" * 30, "Y", "", "x" * 2000, "Manual", "a\0b"]


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.dictionaries(st.sampled_from(KEYS.split()), st.sampled_from(VALUES), min_size=4))
def test_no_value_on_a_panel_stops_the_organ_or_its_panels(tmp_path, keys):
    odf = OrganFile(pedal=True)
    odf.stop("Flute", ["a.wav"] * 2)
    others = ({"Type": kind, "Manual": 1} for kind in ("Manual", "Swell", "General01", "Label"))
    add_panel(odf, "Main", *(own | keys for own in (flute(), *others)), **keys)
    path = odf.write(tmp_path)
    assert len(read_organ(path).stops) == 1 and len(panels_of(path).panels) == 1


def test_elements_past_the_limit_are_left_out(odf, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ON_A_PANEL", 100)
    add_panel(odf, "Main", *[{"Type": "Manual", "Manual": 1}] * 3)
    (panel,), (warning,) = panels_of(odf.write(tmp_path))
    assert sum(own.kind == "keyboard" for own in panel.elements) == 1 and "left out" in warning


def test_a_package_holds_its_pictures(odf, tmp_path):
    picture = write_picture(tmp_path / "loose.png").read_bytes()
    add_panel(odf, "Main", flute(ImageOn="Art\\a.png", ImageOff="Art\\a.png"))
    files = {"set.organ": odf.text().encode(), "art/A.png": picture}
    write_package(tmp_path / "set.orgue", files)
    assert named(panels_of(tmp_path / "set.orgue").panels[0], "Flute").box == Box(10, 20, 40, 30)


def test_info_lists_the_panels(odf, tmp_path, capsys):
    def listed():
        info(str(odf.write(tmp_path)), as_json=True)
        return json.loads(capsys.readouterr().out)["panels"]

    assert listed() == []
    add_panel(odf, "Main", flute())
    (panel,) = listed()
    assert (panel["name"], panel["width"], panel["height"]) == ("Main", 600, 400)
    place = {"x": 10, "y": 20, "width": 65, "height": 65}
    assert panel["elements"][-1] == {"kind": "stop", "name": "Flute", **place}
