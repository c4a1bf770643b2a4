import numpy as np
import pytest

from synth.console.stoplist import Stoplist
from synth.errors import WindchestError
from synth.sets.reading import read_organ
from tests.making import OrganFile, write_pipe, write_wav


def file_and_shift(organ, key, stop=0):
    (index,) = organ.stops[stop].pipes[key]
    pipe = organ.pipes[index]
    return pipe.sound.attacks[0].source.path.name, pipe.original_cents


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_numbered_files_are_not_read_and_lend_to_the_nearest_keys(tmp_path):
    touch(tmp_path, "036-C.wav", "40.FLAC", "._050.wav", "060.txt")
    organ = read_organ(tmp_path)
    assert [file_and_shift(organ, key) for key in (0, 36, 37, 38, 100)] == [
        ("036-C.wav", -3600),
        ("036-C.wav", 0),
        ("036-C.wav", 100),
        ("40.FLAC", -200),
        ("40.FLAC", 6000),
    ]
    assert 101 not in organ.stops[0].pipes and not organ.warnings


def test_key_comes_from_name_then_unity_note_then_pitch(tmp_path):
    write_pipe(tmp_path / "048.wav", 440, note=50)
    write_pipe(tmp_path / "2024 take.wav", 440, note=60.3)
    write_pipe(tmp_path / "bare.wav", 435)
    organ = read_organ(tmp_path)
    found = [file_and_shift(organ, key) for key in (48, 60, 69)]
    assert found == [("048.wav", 0), ("2024 take.wav", 0), ("bare.wav", 0)]


def test_the_folder_and_each_subfolder_are_stops(tmp_path):
    touch(tmp_path / "Chapel", "60.wav", "Swell/Oboe 8/60.wav", "Flute 4/60.wav", "Images/a.png")
    organ = read_organ(tmp_path / "Chapel")
    assert [control.name for control in organ.controls] == ["Chapel", "Flute 4", "Oboe 8"]
    assert (organ.stops[1].feet, organ.stops[2].family) == ("4′", "reed")


def test_subfolders_that_name_divisions_hold_their_stops(tmp_path):
    paths = "Brustwerk/Regal 8", "Flutes/2 feet", "Pedal/Subbass 16", "pedal Reed", "Wet/II/Oboe 8"
    touch(tmp_path, *(f"{path}/60.wav" for path in paths))
    stoplist = Stoplist(read_organ(tmp_path))
    divisions = stoplist.organ.divisions
    assert [(divisions[k.division].name, k.name) for k in stoplist.knobs if k.kind == "stop"] == [
        ("Brustwerk", "Regal 8"),
        ("Manual", "Flutes 2 feet"),
        ("Pedal", "Subbass 16"),
        ("Pedal", "pedal Reed"),
        ("II", "Wet Oboe 8"),
    ]
    assert [division.is_pedal for division in divisions] == [False, False, True, False]
    assert stoplist.find("Pedal Subbass 16") == stoplist.find("Pedal:Subbass 16") == [2]


def test_release_folders_belong_to_their_stop(tmp_path):
    touch(tmp_path, "060-C.wav", "rel00250/060-c.wav", "rel99999/060-C.wav")
    organ = read_organ(tmp_path)
    assert len(organ.stops) == 1
    assert [release.max_held_ms for release in organ.pipes[60].sound.releases] == [250, None]


def test_one_sample_is_an_organ(tmp_path):
    organ = read_organ(write_pipe(tmp_path / "Flute.wav", 220))
    assert (organ.controls[0].name, file_and_shift(organ, 57)) == ("Flute", ("Flute.wav", 0))


def test_unusable_files_are_reported_and_the_rest_plays(tmp_path):
    touch(tmp_path, "060-a.wav", "060-b.wav", "broken.wav")
    write_wav(tmp_path / "silence.wav", np.zeros(9000))
    organ = read_organ(tmp_path)
    assert file_and_shift(organ, 60) == ("060-a.wav", 0)
    for warning, cause in zip(organ.warnings, ["key 60 too", "empty", "no clear"], strict=True):
        assert cause in warning


def test_a_link_to_its_own_folder_is_not_followed(tmp_path):
    touch(tmp_path, "060.wav")
    try:
        (tmp_path / "again").symlink_to(tmp_path)
    except OSError:
        pytest.skip("needs the right to make symbolic links")
    assert len(read_organ(tmp_path).stops) == 1


def test_a_folder_with_one_definition_means_that_definition(tmp_path):
    OrganFile().write(tmp_path)
    assert read_organ(tmp_path).name == "Test"
    OrganFile().write(tmp_path, "wet.ORGAN")
    with pytest.raises(WindchestError, match=r"several organs.*test\.organ, wet\.ORGAN"):
        read_organ(tmp_path)


def test_empty_and_misspelt_paths_say_what_to_do(tmp_path):
    (tmp_path / "chapel").mkdir()
    with pytest.raises(WindchestError, match="no usable samples"):
        read_organ(tmp_path / "chapel")
    with pytest.raises(WindchestError, match='Did you mean "chapel"'):
        read_organ(tmp_path / "chapl")
