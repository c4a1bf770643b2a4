import pytest

from synth.organ.stopnames import guess_family, guess_feet


@pytest.mark.parametrize(
    ("name", "feet", "family"),
    [
        ("Open Diapason 8ft", "8′", "principal"),
        ("Stopped Diapason 8", "8′", "flute"),
        ("Plein jeu 4R", "IV", "mixture"),
        ("Bourdon 8R", "8′", "flute"),
        ("Fifteenth 2'", "2′", "principal"),
        ("Quintadena 16", "16′", "flute"),
        ("Nasard 2⅔", "2⅔′", "mutation"),
        ("Quinte 22/3", "2⅔′", "mutation"),
        ("Quintbass 10 2/3'", "10⅔′", "mutation"),
        ("Rörflöjt_4", "4′", "flute"),
        ("Rohrschalmei 8'", "8′", "reed"),
        ("OctavPusaun 8'", "8′", "reed"),
        ("Crumbhorn 8'", "8′", "reed"),
        ("Cornopean 8", "8′", "reed"),
        ("Dulzian 16", "16′", "reed"),
        ("Dulciana 8", "8′", "string"),
        ("Voix céleste 8'", "8′", "string"),
        ("Mixtur 4-6 fach", "IV-VI", "mixture"),
        ("Plein jeu III", "III", "mixture"),
        ("Celesta", "", "other"),
        ("Untersatz 32", "32′", "flute"),
        ("Lieb Ged 16", "16′", "flute"),
        ("Corno di Bassetto 8", "8′", "reed"),
        ("Decimaquinta", "2′", "principal"),
        ("Decimanona", "1⅓′", "mutation"),
        ("Flauto in XII", "2⅔′", "mutation"),
        ("Voce Umana 8", "8′", "string"),
        ("Flautado de 26", "16′", "principal"),
        ("Bajoncillo 4", "4′", "reed"),
        ("Quint 3", "2⅔′", "mutation"),
        ("Ruispijp 2 sterk", "II", "mixture"),
        ("Kryt 8", "8′", "flute"),
    ],
)
def test_names_give_feet_and_family(name, feet, family):
    assert (guess_feet(name), guess_family(name)) == (feet, family)


def test_harmonic_number_gives_the_feet_that_a_name_lacks():
    assert [guess_feet("Flute", harmonic) for harmonic in (4, 24, 40)] == ["16′", "2⅔′", "1⅗′"]
