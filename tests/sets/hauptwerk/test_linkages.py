"""Every way of joining a knob to its stop."""

import itertools

import pytest

from synth.console.registration import Registration
from synth.console.stoplist import Stoplist
from synth.sets.reading import read_organ
from tests.sets.checking import faults_of
from tests.sets.hauptwerk.making import Set


@pytest.fixture
def built(tmp_path):
    built = Set(tmp_path)
    built.rank(400, "Flute 8", keys=[60])
    return built


def wire(built, name, *links):
    knob, node = built.new("Switch", b=name, i=True), built.node()
    for tags in links:
        built.link(knob, node, **tags)
    built.stop(name, 1, switch=node)


def speaking(organ, *names):
    registration = Registration(Stoplist(organ))
    registration.draw_only(registration.known_of(names))
    on = (stop.control for stop in organ.stops if registration.engaged[stop.control])
    return [organ.controls[control].name for control in on]


@pytest.mark.parametrize(
    "links",
    [
        [{"f": 1, "g": 7}, {"f": 2, "g": 7, "d": False}],
        [{"f": 1, "g": 7}, {"f": 7, "g": 2}],
        [{"f": 7, "g": 1, "d": False}, {"f": 7, "g": 2}],
        [{"f": 2, "g": 1, "d": False}],
        [{"f": 3, "g": 3}],
    ],
)
def test_a_knob_is_followed_however_its_linkages_say_so(built, links):
    wire(built, "Flute", *links)
    organ = read_organ(built.write())
    assert (speaking(organ), speaking(organ, "Flute"), organ.warnings) == ([], ["Flute"], ())


def test_a_ventil_acts_on_a_pair_of_linkages(built):
    ventil = built.new("Switch", b="Wind", e=True, i=True)
    wire(built, "Flute", {"f": 1, "g": 7, "c": ventil, "e": True}, {"f": 2, "g": 7, "d": False})
    organ = read_organ(built.write())
    assert (speaking(organ, "Flute"), speaking(organ, "Flute", "not Wind")) == (["Flute"], [])


def test_with_any_pair_of_codes_a_stop_can_be_drawn_and_retired(built):
    names = []
    for live, dead in itertools.product(range(1, 9), repeat=2):
        names.append(f"Flute {live}x{dead}")
        wire(built, names[-1], {"f": live, "g": dead})
    organ = read_organ(built.write())
    assert [speaking(organ, name) for name in names] == [[name] for name in names]
    assert "offered directly" in organ.warnings[0]


@pytest.mark.parametrize("lost", ["knob", "ranks", "keys"])
@pytest.mark.slow
def test_a_set_whose_wiring_leads_nowhere_plays_and_says_so(tmp_path, lost):
    built = Set(tmp_path, wired=lost != "keys")
    rank = built.rank(400, "Flute 8")
    if lost != "ranks":
        built.stop("Flute 8", rank, switch=built.node() if lost == "knob" else None)
    for keyboard in built.lists["Keyboard"] if lost == "keys" else ():
        del keyboard["x"]
    organ = read_organ(built.write())
    assert speaking(organ, "Flute 8") == ["Flute 8"] and len(organ.warnings) == 1
    assert faults_of(organ) == []
