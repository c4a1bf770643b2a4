import pytest

from synth.errors import WindchestError
from synth.organ.model import Division, Organ
from synth.organ.roles import find_division, main_manual, role


def organ(*names):
    divisions = tuple(Division(name, is_pedal=name == "Bas") for name in names)
    return Organ("St Anne", "test", divisions, (), (), ())


@pytest.mark.parametrize(
    ("expected", "names"),
    [
        ("pedal", ["Pedal", "Pédalier", "PEDAAL", "Ped.", "OrganPedals:1", "pedal_2"]),
        ("great", ["Great", "Grand-Orgue", "G.O.", "I. Hauptwerk", "HW", "Grandorgue"]),
        ("swell", ["Swell Organ", "Récit expressif", "Schwellwerk", "Sw."]),
        ("choir", ["Rückpositiv", "Positif", "Choir"]),
        (None, ["", "Go, tell it", "Pedro", "Greatest", "Solo"]),
    ],
)
def test_roles_are_recognised_in_several_languages(expected, names):
    assert [role(name) for name in names] == [expected] * len(names)


def test_main_manual_is_the_great_or_else_the_first():
    assert main_manual(organ("Bas", "Positiv", "Hauptwerk")) == 2
    assert main_manual(organ("Bas", "Unter", "Ober")) == 1
    assert main_manual(organ("Bas")) == 0


def test_english_names_and_numbers_find_divisions_named_otherwise():
    found = [
        find_division(organ("Bas", "Unter", "Ober"), name)
        for name in ("Pedal", "Great", "swell", "OBER", "II", "Manual 1")
    ]
    assert found == [0, 1, 2, 2, 2, 1]


def test_misspelt_division_gets_a_suggestion():
    with pytest.raises(WindchestError, match='Did you mean "Swell"'):
        find_division(organ("Great", "Swell"), "Swel")


def test_missing_division_is_refused():
    with pytest.raises(WindchestError, match='no division "Pedal"'):
        find_division(organ("Manual"), "Pedal")
