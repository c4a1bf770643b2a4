"""Presets on organs that they were not written for."""

import shutil

import pytest

from synth import Synth, WindchestError
from synth.cli.sound import Setup, Sound
from synth.console.stoplist import Stoplist
from synth.instrument.choosing import blaming, choose_organ, choose_preset, suited
from synth.midi.cues import KeyCue
from synth.preset.library import find_preset
from tests.making import OrganFile, write_pipe
from tests.playing import write_midi
from tests.sessions import open_live, start

ENGLISH = {
    0: "Open Wood 16, Bourdon 16, Ophicleide 16",
    1: "Open Diapason 8, Claribel 8, Principal 4, Fifteenth 2",
    2: "Rohr Flute 8, Salicional 8, Mixture III, Cornopean 8, Hautboy 8, Vox Humana 8",
    3: "Dulciana 8, Viola 8, Unda Maris 8, Tuba 8, Chimes",
}
ITALIAN = {1: "Principale, Ottava, Decimaquinta, Decimanona, Vigesimaseconda, Voce Umana, Tromba"}


def organ_of(folder, divisions, name="test.organ", file="absent.wav"):
    odf = OrganFile(manuals=max(divisions), pedal=0 in divisions)
    for manual, stops in divisions.items():
        for stop in stops.split(", "):
            odf.stop(stop, [file] * 13, manual)
    return odf.write(folder, name)


def fitted(organ, preset):
    """Give the stops and couplers, the preset, and all that is said."""
    said = []
    written, path = choose_preset(preset)
    with blaming(path):
        own = suited(written, path, Stoplist(choose_organ(organ)), said.append)
    return {*own.stops, *own.couplers}, own, " ".join(said)


def preset_file(folder, text):
    (folder / "mine.toml").write_text(f"format = 1\n{text}", "utf-8")
    return folder / "mine.toml"


def test_a_solo_is_of_its_own_kind_on_whichever_manual_has_it(tmp_path):
    organ = organ_of(tmp_path, ENGLISH)
    stops, preset, said = fitted(organ, "oboe")
    assert stops & {"Hautboy 8", "Cornopean 8", "Tuba 8", "Vox Humana 8"} == {"Hautboy 8"}
    assert "Hautboy 8 for Oboe 8'" in said and "nothing for: Tremulant" in said
    stops, preset, said = fitted(organ, "trumpet")
    assert preset.solo == "Swell" and "accompany on Great" in said
    assert {"Cornopean 8", "Claribel 8"} <= stops and not {"Tuba 8", "Open Diapason 8"} & stops


def test_strings_go_where_the_celeste_is(tmp_path):
    stops = fitted(organ_of(tmp_path, ENGLISH), "strings")[0]
    assert {"Viola 8", "Unda Maris 8", "Choir to Great", "Choir to Pedal"} <= stops


def test_full_organ_is_all_that_blends(tmp_path):
    every = {stop for stops in ENGLISH.values() for stop in stops.split(", ")}
    stops = fitted(organ_of(tmp_path, ENGLISH), "tutti")[0]
    assert every - stops == {"Vox Humana 8", "Unda Maris 8", "Chimes"}
    assert {"Swell to Great", "Choir to Great", "Great to Pedal"} <= stops


def test_a_chorus_reaches_its_mixture_or_is_built_rank_by_rank(tmp_path):
    assert {"Mixture III", "Swell to Great"} <= fitted(organ_of(tmp_path, ENGLISH), "plenum")[0]
    stops = fitted(organ_of(tmp_path, ITALIAN), "plenum")[0]
    assert stops == {"Principale", "Ottava", "Decimaquinta", "Decimanona", "Vigesimaseconda"}


def test_an_accompaniment_is_chosen_by_how_loud_its_pipes_are(tmp_path):
    odf = OrganFile(manuals=2)
    for stop, manual, level in (("Flute", 1, 0.4), ("Gedackt", 1, 0.05), ("Oboe", 2, 0.2)):
        odf.stop(f"{stop} 8", [write_pipe(tmp_path / f"{stop}.wav", 400, level).name] * 13, manual)
    assert fitted(odf.write(tmp_path), "oboe")[0] == {"Gedackt 8", "Oboe 8"}
    (tmp_path / "Flute.wav").unlink()
    assert fitted(odf.write(tmp_path), "oboe")[0] == {"Flute 8", "Oboe 8"}


@pytest.mark.parametrize("name", ["plenum", "oboe", "tutti", "strings"])
def test_a_copy_fits_as_the_original_does(tmp_path, name):
    organ, copy = organ_of(tmp_path, ENGLISH), shutil.copy(find_preset(name), tmp_path)
    assert fitted(organ, copy)[1] == fitted(organ, name)[1]


@pytest.mark.parametrize("name", ["oboe", "trumpet", "tutti"])
def test_what_a_preset_is_for_shows_in_its_stops_if_it_does_not_say(tmp_path, name):
    lines = find_preset(name).read_text("utf-8").splitlines(keepends=True)
    unsaid = [line for line in lines if not line.startswith(("solo", "ensemble", "format"))]
    organ = organ_of(tmp_path, ENGLISH)
    assert fitted(organ, preset_file(tmp_path, "".join(unsaid)))[0] == fitted(organ, name)[0]


def test_a_sets_preset_fits_another_organ_even_when_the_set_is_gone(tmp_path):
    english = organ_of(tmp_path, ENGLISH)
    text = """organ = "test.organ"
        stops = ["Bourdon 16", "Claribel 8", "Swell:Hautboy 8", "Great to Pedal"]
        pistons = {1 = ["Open Diapason 8"]}
        voicing = {"Hautboy 8" = {level_db = 3}}"""
    path = preset_file(tmp_path, text)
    for _ in range(2):
        stops, preset, said = fitted(None, path)
        assert stops - {"Gedackt 8'"} == {
            "Subbass 16'",
            "Open Flute 8'",
            "Oboe 8'",
            "Great to Pedal",
        }
        assert preset.pistons == {"1": ("Principal 8'",)}
        assert not preset.voicing and "voicing" in said
        english.unlink(missing_ok=True)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('organ = "test.organ"\nstops = ["Claribel 8", "Hautboi 8"]', "Hautboy 8"),
        ('\nstops = ["Claribel 8", "Salicional 8", "Gedackt 8"]', "Gedackt 8"),
        ('\nstops = ["Subbass 16\'", "Open Flute 8\'", "Obo 8\'"]', "Oboe 8'"),
    ],
    ids=["its own organ", "mostly this organ's names", "the built-in organ's"],
)
def test_a_misspelt_stop_is_an_error_with_its_line(tmp_path, text, hint):
    organ = organ_of(tmp_path, ENGLISH, file=write_pipe(tmp_path / "a.wav", 262).name)
    with pytest.raises(WindchestError, match=f"line 3: .* has no stop.*{hint}"):
        Synth(organ, preset_file(tmp_path, text))


def test_synth_says_what_it_put_in_place_of_what(tmp_path):
    organ = organ_of(tmp_path, ENGLISH, file=write_pipe(tmp_path / "a.wav", 262).name)
    assert "Open Diapason 8 for Principal 8'" in Synth(organ, "hymn").fitting


def test_part_of_a_name_serves_if_one_stop_fits():
    assert Setup(Sound(stops="Gamba, celeste, Great:Princ")).preset.stops == (
        "Gamba 8'",
        "Voix Celeste 8'",
        "Principal 8'",
    )
    with pytest.raises(WindchestError, match=r"several.*Principal 16', Principal 8'"):
        Setup(Sound(stops="Principal"))


def test_a_softer_manual_accompanies_if_the_main_one_is_too_loud(tmp_path):
    organ = organ_of(tmp_path, {1: "Open Diapason 8", 2: "Oboe 8", 3: "Gedackt 8"})
    assert "solo on Swell, and accompany on Choir" in fitted(organ, "oboe")[2]
    midi = write_midi(tmp_path / "a.mid", [(0, 1, 64), (0, 1, 67), (0, 1, 72)])
    cues = Setup(Sound(organ=organ, preset="oboe")).programme(midi).cues
    played = {(cue.key, cue.division) for cue in cues if isinstance(cue, KeyCue)}
    assert played == {(72, 1), (67, 2), (64, 2)}


def test_of_two_like_stops_the_first_is_taken_unless_the_other_is_a_namesake(tmp_path):
    organ = organ_of(tmp_path, {0: "Bourdon 16, Lieb Ged 16", 1: "Claribel 8, Open Flöte 8"})
    assert fitted(organ, "flutes")[0] == {"Bourdon 16", "Open Flöte 8"}


@pytest.mark.slow
def test_a_solo_that_is_saved_live_is_still_one_after_a_restart(tmp_path):
    organ = organ_of(tmp_path, ENGLISH, file=write_pipe(tmp_path / "a.wav", 262).name)
    session, type_ = start("trumpet", path=organ)
    assert "Cornopean 8 for Trumpet 8'" in session.live.notify.latest[0][1]
    type_("+Tuba on Swell at 4", "+Choir Unison Off", "save mine")
    heard = session.own_stops()
    assert {"Cornopean 8", "Tuba 8 on Swell at 4'", "Choir Unison Off"} <= set(heard)
    session.live.close()
    for again in (open_live(organ, resume=True).session, start("mine", path=organ)[0]):
        assert (again.own_stops(), again.preset.solo) == (heard, "Swell")


def test_a_borrowed_stop_is_borrowed_again_unless_the_division_has_its_like(tmp_path):
    text = """stops = ["Subbass 16", "Trumpet 8 on Pedal at 4", "Gamba 8", "Gamba 8 as celeste",
        "Open Flute 8", "Gedackt 8 on Great at 4"]"""
    organ = {0: "Bourdon 16", 1: "Claribel 8, Wald Flute 4", 2: "Salicional 8, Cornopean 8"}
    stops, _, said = fitted(organ_of(tmp_path, organ), preset_file(tmp_path, text))
    assert {"Cornopean 8 on Pedal at 4'", "Salicional 8 as celeste", "Wald Flute 4"} <= stops
    assert "Salicional 8 as celeste for Gamba 8 as celeste" in said and "nothing" not in said


def test_a_reed_that_is_added_to_a_copy_of_a_chorus_stays(tmp_path):
    text = find_preset("plenum").read_text("utf-8").replace("format = 1", "")
    path = preset_file(tmp_path, text.replace("# Swell", '"Trombone 16", "Oboe 8",'))
    stops, preset, _ = fitted(organ_of(tmp_path, ENGLISH), path)
    assert {"Ophicleide 16", "Hautboy 8", "Mixture III"} <= stops and not preset.solo


def test_what_was_chosen_and_left_out_is_said_in_a_players_words(tmp_path):
    organ = organ_of(tmp_path, {1: "Principal 8, Bourdon 8", 2: "Bourdon 8, Hautboy 8"})
    text = """stops = ["Open Flute 8'", "Gedackt 8'", "Oboe 8'"]\ngain_db = 3\nreverb = "hall\""""
    *_, said = fitted(organ, preset_file(tmp_path, text))
    assert ": Bourdon 8 for Gedackt 8'" in said and ":Bourdon" not in said
    assert said.endswith("as meant for its own organ: gain, room.")


@pytest.mark.parametrize("clauses", ["as celest", "at four", "as celeste on Pedal"])
def test_a_slip_in_borrowing_is_not_blamed_on_the_stops_name(clauses):
    with pytest.raises(WindchestError, match=r'no way to borrow "Gamba 8.*"as celeste"'):
        Stoplist(choose_organ(None)).read(f"Gamba 8' {clauses}")


def test_a_tremulant_that_shook_two_manuals_is_not_missed_where_it_shakes_one(tmp_path):
    odf = OrganFile(manuals=2)
    odf.drawstop("Tremulant", "Shaker", 2, Period=200, AmpModDepth=10, StartRate=8, StopRate=8)
    odf["WindchestGroup001"].update(NumberOfTremulants=1, Tremulant001=1)
    for manual in (1, 2):
        odf.stop("Bourdon 8", ["absent.wav"] * 13, manual)
    home = odf.write(tmp_path, "home.organ")
    text = "stops = ['Bourdon 8', 'Shaker']"
    mine = preset_file(tmp_path, f"organ = '{home}'\n{text}")
    stops, _, said = fitted(None, mine)
    assert "Tremulant" in stops and "nothing for" not in said
