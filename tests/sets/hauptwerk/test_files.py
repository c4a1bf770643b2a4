"""Hauptwerk sets as they are saved, and those that cannot be played."""

import random
import re
from typing import get_args, get_type_hints

import pytest

from synth import Synth, WindchestError
from synth.console.console import Console
from synth.console.stoplist import Stoplist
from synth.sets.hauptwerk import database, keyboards, pipes, records, stops, switches
from synth.sets.reading import read_organ
from tests.making import write_pipe
from tests.sets.hauptwerk.making import Set

LOCKED = b"\xff\xff\xff\xffHPW3" + bytes(range(256))


@pytest.fixture
def built(tmp_path):
    built = Set(tmp_path, AudioOut_AmplitudeLevelAdjustDecibels=-1.5)
    control = built.new("ContinuousControl", b="Front", d=True, f=63)
    built.add("ContinuousControlLinkage", a=control, b=built.new("ContinuousControl"))
    tremulant, rank = built.knob("Tremulant"), built.rank(300, keys=[60, 61], s=2)
    built.stop("Flûte 8", rank, m=tremulant, p=built.rank(400, keys=[60]))
    built.add("KeyAction", a=1, c=2, f=built.knob("I/P"), g=True)
    built.link(built.key_switches("KeyboardKey", 3)[60], built.key_switches("DivisionInput", 2)[60])
    built.add("EnclosurePipe", a=built.new("Enclosure", b="Box"), b=1, c=6)
    built.new("TremulantWaveform", c=built.new("Tremulant", c=tremulant, d=5))
    built.new("CombinationElement", b=built.new("Combination", c=101), c=1, e=True)
    built.add("RequiredInstallationPackage", a=7, b="Chapel", e="Its Maker")
    return built


def in_long_form(text):
    def lengthened(match):
        kinds = {records.LIST_NAMES.get(k, n): k for n, k in vars(records).items() if n.isalpha()}
        hints = get_type_hints(kinds[match[1]], include_extras=True).values()
        names = dict(get_args(hint)[1].split() for hint in hints) | {"o": match[1]}
        body = re.sub(r"<(/?)(\w)>", lambda tag: f"<{tag[1]}{names.get(tag[2], 'X')}>", match[2])
        body = body.replace(f"</{match[1]}>", f"<Empty/><{[*names.values()][-2]}/></{match[1]}>")
        return f'ObjectType="{match[1].upper()}">{body}</ObjectList>'

    return re.sub(r'ObjectType="([A-Z]\w+)">(.*?)</ObjectList>', lengthened, text, flags=re.DOTALL)


SAVED = {
    "long form": lambda text: in_long_form(text).encode(),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "numbers": lambda text: text.replace("-1.5", "-1,5").replace(">60<", "> 6e+1\n<").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_is_saved_it_is_the_same_organ(built, way):
    clean = read_organ(path := built.write())
    path.write_bytes(SAVED[way](built.text()))
    assert vars(read_organ(path)) == vars(clean)


def test_the_folder_that_holds_it_will_do(built, tmp_path):
    path = built.write()
    for folder in (tmp_path, path.parent):
        assert read_organ(folder).files == (path,)
    built.write("Other.Organ.Hauptwerk.xml")
    with pytest.raises(WindchestError, match=r"several organs.*OrganDefinitions.Other"):
        read_organ(tmp_path)


@pytest.mark.parametrize("way", ["hbx", "content", "named hbw", "hbw beside", "header"])
def test_an_encrypted_set_is_refused_as_such(built, tmp_path, way):
    for sample in built.lists["Sample"] if way == "named hbw" else ():
        sample["c"] = sample["c"].replace(".wav", ".hbw")
    path = built.write("A.Organ_Hauptwerk_hbx" if way == "hbx" else "A.Organ_Hauptwerk_xml")
    if way in ("hbx", "content"):
        path.write_bytes(LOCKED)
    for sample in list(tmp_path.rglob("*.wav")):
        if way == "header":
            sample.write_bytes(LOCKED)
        elif "hbw" in way:
            sample.rename(sample.with_suffix(".hbw"))
    with pytest.raises(WindchestError, match=r"is encrypted.*It is not damaged"):
        read_organ(tmp_path)


def test_samples_that_are_only_marked_as_licensed_play_with_one_notice(built):
    for sample in built.lists["Sample"]:
        sample["h"] = 1
    (notice,) = Synth(built.write(), voices=64).warnings
    assert "licence may limit it to Hauptwerk" in notice


@pytest.mark.parametrize(
    ("name", "content", "cure"),
    [
        ("A.CompPkg.Hauptwerk.rar", "Rar!\x1a\x07\x01\0", "RAR archive. Unpack it"),
        ("A.CustomOrgan_Hauptwerk_xml", '<Hauptwerk FileFormat="CustomOrgan"/>', "recipe"),
        ("A.Organ_Hauptwerk_xml", '<Hauptwerk FileFormat="Organ"><ObjectList>', "cut short"),
        ("A.Organ_Hauptwerk_xml", '<Hauptwerk FileFormat="Organ"/>', "no stop with a pipe"),
        ("A.Organ_Hauptwerk_xml", '<!DOCTYPE a [<!ENTITY b "c">]><Hauptwerk/>', "entities"),
        ("A.Organ_Hauptwerk_xml", "", "empty"),
    ],
)
def test_what_cannot_be_played_gets_its_cure(tmp_path, name, content, cure):
    (tmp_path / name).write_text(content)
    for path in (tmp_path, tmp_path / name):
        with pytest.raises(WindchestError, match=cure):
            read_organ(path)


def test_a_missing_package_is_named_and_a_renamed_one_is_found(built, tmp_path):
    folder = (tmp_path / "OrganInstallationPackages/000007").rename(tmp_path / "Chapel")
    with pytest.raises(WindchestError, match=r'000007 "Chapel" is missing. Download it from Its M'):
        Synth(built.write(), voices=64)
    (folder / "PackageID000007.InstallationPackageDefinition_Hauptwerk_xml").touch()
    folder.rename(tmp_path / "OrganInstallationPackages/Chapel")
    assert Synth(built.write(), voices=64).warnings == ()


def test_what_comes_with_hauptwerk_itself_is_left_out(built):
    built.lists["Sample"][1]["b"] = 10
    organ = read_organ(built.write())
    assert (len(organ.pipes), len(organ.warnings)) == (2, 1)


@pytest.mark.parametrize("written", ["../../out.wav", "..\\..\\out.wav", "C:\\out.wav", "link.wav"])
def test_no_path_leaves_its_package(built, tmp_path, written):
    outside = write_pipe(tmp_path / "out.wav", 100)
    try:
        (tmp_path / "OrganInstallationPackages/000007/link.wav").symlink_to(outside)
    except OSError:  # Windows lets few users make links.
        written = written.replace("link", "../link")
    built.lists["Sample"][0]["c"] = written
    with pytest.raises(WindchestError, match="leaves the set's folder"):
        read_organ(built.write()).pipes[0].sound.attacks[0].source.read()


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        *((database, limit) for limit in ("MAX_BYTES", "MAX_TAGS", "MAX_TEXT")),
        *((keyboards, limit) for limit in ("MAX_DIVISIONS", "MAX_ROUTES")),
        *((pipes, limit) for limit in ("MAX_PIPES", "MAX_RECORDINGS")),
        *((switches, limit) for limit in ("MAX_CHAIN", "MAX_STEPS")),
        (stops, "MAX_KEY_LINKS"),
    ],
)
def test_limits_are_enforced(built, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(WindchestError, match=r"limit|characters"):
        read_organ(built.write())


def test_a_long_chain_of_switches_is_refused_in_any_order(built):
    switch = built.knob("Far")
    for _ in range(200):
        switch = built.following(switch, c=built.knob("Gate"))
        built.stop("Stop", 1, switch=switch)
    with pytest.raises(WindchestError, match="switches in a chain"):
        read_organ(built.write())


def test_mangled_definitions_are_refused_or_consistent(built):
    rng, path = random.Random(3), built.write()
    pieces = re.split(r"(?<=>)([^<>\n]+)(?=<)", built.text())
    values = ["", "Y", "N", "-1", "1e9", "1e400", "nan", "x", "<", "&#0;", *map(str, range(25))]
    outcomes = set()
    for _ in range(120):
        mangled = list(pieces)
        for place in rng.sample(range(1, len(pieces), 2), rng.randint(1, 8)):
            is_flag = pieces[place] in "YN" and rng.random() < 0.9
            mangled[place] = rng.choice("YN" if is_flag else values + values[10:] * 3)
        path.write_text("".join(mangled), encoding="utf-8")
        try:
            organ = read_organ(path)
        except WindchestError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert all(i < index for index, c in enumerate(organ.controls) for i in c.inputs)
        console = Console(Stoplist(organ), noises=True)
        console.registration.draw_only(dict.fromkeys(range(len(console.stoplist.knobs)), True))
        console.keyboards.press("test", 60, [(d, 60) for d in range(len(organ.divisions))], 100)
        assert len(console.wanted()) == 2 * len(organ.pipes)  # Each has a celeste twin.
    assert outcomes == {"read", "refused"}
