"""What an organ remembers, and how a preset lies over that."""

import pytest

from synth import Synth
from synth.errors import WindchestError
from synth.preset.file import read_named
from synth.preset.library import user_preset_path
from tests.console.organs import two_manuals
from tests.sessions import change, do, hear, plug_in, start


def preset(name, text):
    user_preset_path(name).write_text(f"format = 1\n{text}", "utf-8")


def sound(session):
    now = session.preset
    return now.gain_db, now.pitch, now.reverb, {k: v.level_db for k, v in now.voicing.items()}


def test_the_next_hymn_leaves_the_sound_and_the_swell_box_and_a_restart_keeps_the_sound():
    session, type_ = start()
    change(session, {"voicing": {"Oboe 8'": {"level_db": -2}}})
    type_("gain -12", "pitch 442", "reverb off", "swell 30", "preset hymn")
    assert sound(session) == sound(start()[0]) == (-12, 442, "off", {"Oboe 8'": -2})
    assert session.preset.swell == {"Swell": 30}
    assert Synth().get_state()["pitch"] == 440


def test_a_preset_lies_over_the_memory_while_it_is_in_use_and_adds_its_gain():
    preset("Plain", "")
    preset("Low", 'pitch = 415\ngain_db = -3\n[voicing."Gamba 8"]\nlevel_db = 1')
    session, type_ = start()
    change(session, {"voicing": {"Oboe 8'": {"level_db": -2}}})
    type_("gain -6", "pitch 442", "only Oboe", "preset Low")
    assert sound(session) == (-9, 415, None, {"Oboe 8'": -2, "Gamba 8'": 1})
    assert session.preset.stops == ("Oboe 8'",)
    type_("gain -10", "preset Plain")
    assert sound(session)[:2] + sound(session)[3:] == (-7, 442, {"Oboe 8'": -2})


def test_an_option_is_never_remembered():
    session, type_ = start(gain=-30, pitch=415)
    type_("gain -20")
    session.live.close()
    assert sound(start()[0])[:2] == (-20, 440)


def test_the_organ_resumes_as_it_was_left():
    preset("Low", "pitch = 415\ntranspose = 2")
    session, type_ = start()
    type_("preset Low", "pitch 430", "only Oboe, Swell to Pedal 4", "swell 9", "level 7")
    session.live.close()
    again = start(resume=True)[0]
    assert again.preset == session.preset
    assert (again.combinations.level, again.presets.path.stem) == (7, "Low")
    assert again.memory.content.added_couplers == ("Swell to Pedal 4'",)


def test_a_preset_never_moves_a_box_that_a_shoe_holds():
    preset("Open", "[swell]\nSwell = 127")
    session, type_ = start()
    plug_in(session, "console")
    hear(session, "b00b10")
    type_("preset Open")
    assert session.preset.swell == {"Swell": 16}
    plug_in(
        session,
    )
    type_("preset Open")
    assert session.preset.swell == {}


def test_saving_writes_the_registration_and_what_the_preset_names_and_more_only_if_asked():
    session, type_ = start("hymn")
    type_("only Oboe", "set 1", "pitch 415", "swell 3", "save Hymn 23: The Lord's my shepherd?")
    path = session.presets.path
    assert read_named(path) == {"name": "Hymn 23: The Lord's my shepherd?", "stops": ("Oboe 8'",)}
    assert not set(path.name) & set(":?")
    type_("pitch 440", "save +tuning")
    assert read_named(path)["pitch"] == 440
    type_("pitch 466", "Gamba", "save")
    assert (read_named(path)["pitch"], len(read_named(path)["stops"])) == (466, 2)


def test_presets_show_where_they_fit_sort_naturally_and_can_be_renamed_and_deleted(
    tmp_path, monkeypatch
):
    session, type_ = start()
    type_("only Oboe", "save Hymn 10", "save Hymn 9", "save CON", "save a/b")
    names = list(session.presets.catalogue.offered())
    assert names.index("Hymn 9") + 1 == names.index("Hymn 10")
    assert {"CON", "a/b"} <= set(names)
    other = start(path=two_manuals(tmp_path).write(tmp_path))[0]
    preset("Slip", f'organ = {str(tmp_path / "test.organ")!r}\nstops = ["Obo"]')
    monkeypatch.setattr("synth.control.catalogue.READING_S", 60)  # Or a busy machine reads too few.
    offered = other.presets.catalogue.offered().keys()
    assert {"Hymn 9", "hymn", "Slip"} & offered == {"Hymn 9", "hymn"}
    with pytest.raises(WindchestError, match="already"):
        do(session, "rename_preset", name="Hymn 9", to="hymn 10")
    with pytest.raises(WindchestError, match="comes with Windchest"):
        do(session, "delete_preset", name="flutes")
    do(session, "rename_preset", name="Hymn 9", to="Hymn 11")
    do(session, "delete_preset", name="Hymn 10")
    assert [n for n in session.presets.catalogue.offered() if "Hymn " in n] == ["Hymn 11"]
    assert (user_preset_path("x").parent / "deleted" / "Hymn 10.toml").exists()


def test_what_the_player_set_over_a_preset_outlasts_saving_and_a_restart():
    preset("Old", 'gain_db = -12\npitch = 415\ntranspose = 1\n[pistons]\n1 = ["Gedackt 8"]')
    session, type_ = start()
    type_(
        "only Trumpet",
        "preset Old",
        "set 1",
        "transpose 0",
        "save",
        "save New",
        "level 2",
        "level 1",
    )
    session.instrument.mapping.seating.switch(1)
    session.live.close()
    for own in (session, start(resume=True)[0]):
        now = own.preset
        assert (now.pistons, now.gain_db, now.pitch, now.transpose) == (
            {"1": ("Trumpet 8'",)},
            -12,
            415,
            0,
        )
        assert own.instrument.mapping.seating.switched == {1: 2}
