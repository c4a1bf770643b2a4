import pytest

from synth.organ.panels import Action, Drawing, Picture
from synth.sets.reading import read_organ
from tests.painting import named, panels_of, write_picture
from tests.sets.hauptwerk.making import Set

SIZES = {
    "Display_ConsoleScreenWidthPixels": 900,
    "Display_ConsoleScreenHeightPixels": 600,
    "Display_AlternateConsoleScreenLayout2_WidthPixels": 500,
    "Display_AlternateConsoleScreenLayout2_HeightPixels": 800,
    "SpecialObjects_DefaultDisplayPageID": 2,
}


class Paged(Set):
    def __init__(self, folder):
        super().__init__(folder, **SIZES)
        self.new("DisplayPage", b="Wind")
        self.new("DisplayPage", b="Jamb", d=True)
        self.pipes = self.rank(300)
        self.stop("Flute 8", self.pipes)

    def images(self, *files, package=7, **tags):
        images = self.new("ImageSet", c=package, **tags)
        for number, file in enumerate(files, 1):
            self.add("ImageSetElement", a=images, b=number, d=file)
            if package == 7:
                write_picture(self.folder / "OrganInstallationPackages/000007" / file)
        return images

    def shown(self, images=None, **tags):
        images = images or self.images("off.png", "on.png")
        return self.new("ImageSetInstance", c=images, e=2, **tags)

    def button(self, **tags):
        return self.new("Switch", d=False, g=False, i=True, k=self.shown(), **tags)

    def elements(self):
        """Those of the first page, after the wood that stands in for its background."""
        return panels_of(self.write()).panels[0].elements[1:]


@pytest.fixture
def paged(tmp_path):
    return Paged(tmp_path)


def test_pages_layers_tiles_text_and_layouts(paged):
    knob = paged.images("off.png", "on.png", f=5, h=6, i=20)
    paged.lists["Switch"][1]["k"] = paged.shown(knob, g=100, h=50, q=knob, r=7, s=8)
    paged.shown(paged.images("wall.png"), b="Wall", f=1, g=10, i=900, j=200)
    style = paged.new("TextStyle", c="Georgia", f=14, g=3, j=0, m=1)
    paged.new("TextInstance", c=style, d="8'", f=2, g=3, h=30, i=20, j=True, k=1, l=True)
    path = paged.write()
    (jamb, upright, wind), warnings = panels_of(path)
    assert (jamb.name, jamb.width, wind.name, warnings) == ("Jamb", 900, "Wind", ())
    wall, flute, label = jamb.elements
    assert (wall.box, flute.box, flute.touch) == (
        (10, 0, 890, 200),
        (100, 50, 40, 30),
        (5, 6, 35, 14),
    )
    assert (flute.kind, flute.action) == ("stop", Action("control", flute.control))
    organ = read_organ(path)
    assert organ.controls[organ.stops[0].control].inputs == (flute.control,)
    assert [frame.file.name[-6:] for frame in flute.frames] == ["ff.png", "on.png"]
    text = label.text
    assert label.box == (102, 53, 30, 20)
    assert (text.colour, text.weight, text.across, text.down) == ("#00ffff", 700, "start", "center")
    assert (upright.layout_of, upright.height) == ("Jamb", 800)
    assert [own.box[:2] for own in upright.elements[1:]] == [(7, 8), (9, 11)]


def test_pistons_are_known_by_the_switches_that_they_move(paged):
    for code in (12, 100, 103, 300, 302):
        paged.link(paged.button(), paged.new("Switch", c=code, d=False))
    paged.link(paged.button(), 1, f=3, g=7)
    paged.new("Combination", c=2, d=paged.button())
    paged.button(b="Bell")
    actions = [own.action for own in paged.elements()]
    assert actions[:-1] == [
        Action("set"),
        Action("cancel"),
        Action("piston", "3"),
        Action("cancel", 1),
        Action("piston", "Great 2"),
        Action("piston", "Flute 8"),
        Action("piston", "1"),
    ]
    assert actions[-1].verb == "explain"


def test_keyboards_of_both_kinds_and_each_drawn_once(paged):
    keys = paged.key_switches("KeyboardKey", 3)
    paged.link(paged.button(), keys[61])
    key = paged.images("up.png", "down.png")
    shapes = paged.new("KeyImageSet", **dict.fromkeys("cdefghi", key), q=12, r=8, s=10, u=4, v=2)
    for _ in range(2):
        paged.add(
            "KeyAction", a=paged.new("Keyboard", e=False, h=6, i=59, j=shapes, k=2, l=50), c=2
        )
    single, keyboard = paged.elements()
    assert (single.name, single.action) == ("sharp", Action("key", 2, 61))
    assert (keyboard.name, keyboard.keys[0].action) == ("Great", Action("key", 1, 59))
    assert [own.box.x for own in keyboard.keys] == [50, 62, 70, 74, 84, 86]


def test_a_shoe_has_stages_and_a_gauge_stays_where_it_is_left(paged):
    images = paged.images("0.png", "1.png", "2.png")
    for highest, frame in ((40, 1), (90, 2), (127, 3)):
        paged.add("ContinuousControlImageSetStage", a=images, b=highest, c=frame)
    shutters = paged.new("ContinuousControl")
    pedal = paged.new("ContinuousControl", h=True, i=True, j=paged.shown(images))
    paged.add("ContinuousControlLinkage", a=pedal, b=shutters)
    paged.add("EnclosurePipe", a=paged.new("Enclosure", b="Swell", c=shutters), b=1, c=10)
    paged.new("ContinuousControl", f=60, j=paged.shown(images))
    shoe, gauge = paged.elements()
    assert (shoe.action, shoe.frame_limits) == (Action("swell", "Swell"), (40, 90, 127))
    assert [frame.file.name[-5:] for frame in gauge.frames] == ["1.png"] and not gauge.action


def test_hauptwerks_own_pictures_and_lost_ones_are_drawn(paged):
    standard = paged.images(
        "HauptwerkStandardImages/Stop04-Drawknob-Off.bmp", package=1, g=84, i=80
    )
    paged.lists["Switch"][0]["k"] = paged.shown(standard)
    paged.lists["Switch"][1]["k"] = paged.shown(paged.images("gone.png", package=8, g=60, i=30))
    (page, _), (warning,) = panels_of(paged.write())
    assert [own.frames[0] for own in page.elements[1:]] == [
        Drawing("knob", "ivory", 84, 80),
        Drawing("tab", "ivory", 60, 30),
    ]
    assert page.elements[2].text.words == "Flute 8" and "000008 is missing" in warning


def test_a_bad_number_on_a_page_stops_nothing(paged):
    paged.lists["Switch"][0]["k"] = paged.shown(g="left", h=5)
    paged.lists["Switch"][1]["k"] = "none"
    paged.general["Display_ConsoleScreenWidthPixels"] = "wide"
    path = paged.write()
    (page, _), warnings = panels_of(path)
    assert len(read_organ(path).stops) == 1 and len(warnings) == 3
    assert named(page, "Flute 8").box[:2] == (0, 5)
    assert isinstance(page.elements[1].frames[0], Picture)
