import gzip

import pytest
from typer.testing import CliRunner

from synth.cli import application
from synth.errors import WindchestError
from synth.instrument.choosing import choose_organ
from synth.memory.first_release import learned_path
from synth.memory.levels import Level
from synth.memory.organ_memory import OrganMemory
from synth.preset.file import write_preset
from synth.preset.model import Preset, Tone, Voicing
from tests.console.organs import two_manuals
from tests.making import OrganFile, numbered, write_package, write_pipe
from tests.sessions import do, start


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "home"))


@pytest.fixture
def organ(tmp_path):
    """Its sections' numbers are not their places in the manuals' lists."""
    write_pipe(tmp_path / "a.wav", 261.6)
    odf, pipes = OrganFile(manuals=2, ChurchName="Växjö", Gain=-4), ["a.wav"] * 3
    odf.stop("Oboe", pipes, 2, AmplitudeLevel=80, Pipe002PitchTuning=100, Pipe003Gain=1.5)
    odf.stop("Flute", pipes)
    odf.stop("Principal", ranks=[odf.rank("Principal", pipes)], switches=[odf.switch("P", 1)])
    odf.coupler("II/I", 1, 2)
    odf.add("General", Name="Soft", **general((1, 1), (1, -2), (2, -1), switch=-1))
    return odf.write(tmp_path)


def general(*stops, switch=None, couplers=(-1,)):
    return (
        numbered("StopManual", [manual for manual, _ in stops])
        | numbered("StopNumber", [number for _, number in stops], "NumberOfStops")
        | numbered("SwitchNumber", [switch] if switch else [], "NumberOfSwitches")
        | numbered("CouplerManual", [1] * len(couplers))
        | numbered("CouplerNumber", couplers, "NumberOfCouplers")
    )


FLUTE = general((1, 1), (2, -1), switch=-1)
FULL = general((1, -1), (2, 1), switch=1, couplers=[1])
REPEATED = {"Amplitude": "80.000000", "Pipe002Tuning": "100.000000", "Pipe003UserGain": "1.500000"}


def text_of(Organ=(), **sections):
    file = OrganFile()
    file.sections = {"Organ": {"ChurchName": "Växjö", "UserGain": -4, **dict(Organ)}, **sections}
    return file.text()


def run(organ, data=None, **sections):
    path = organ.with_name("saved.cmb")
    path.write_bytes(gzip.compress(text_of(**sections).encode()) if data is None else data)
    words = ["import", str(path), "--organ", str(organ)]
    return CliRunner().invoke(application(), words, catch_exceptions=False).output


def memory_of(organ):
    return OrganMemory(choose_organ(organ), pytest.fail)


def test_banks_and_the_sequencer_play_as_they_were_set(organ):
    said = run(
        organ,
        SetterGeneral001=FULL,
        SetterGeneral002=general(couplers=[]),
        SetterGeneral003=general((1, -1), (2, -1), switch=-1),
        SetterGeneral062=FLUTE,
        FrameGeneral002=FLUTE,
        FrameGeneral1000=FULL,
    )
    assert 'Memory level 2, "GrandOrgue bank B": 1 piston (12)' in said
    session, _ = start(path=organ)
    registration = session.instrument.console.registration

    def after(action, *arguments):
        action(*arguments)
        return set(registration.names())

    full = {"Principal", "Oboe", "II/I"}
    assert after(registration.press, "Soft") == full
    assert after(registration.press, "2") == full
    assert after(registration.press, "3") == set()
    do(session, "level", level=2)
    assert after(registration.press, "12") == {"Flute"}
    do(session, "service", name="GrandOrgue sequencer")
    assert [step.label for step in session.combinations.service.steps] == ["001", "999"]
    assert [after(registration.step, 1) for _ in range(2)] == [{"Flute"}, full]


@pytest.mark.parametrize(
    ("sections", "level"),
    [
        (["Setter002Divisional102"], "A"),
        (["Setter002Divisional012", "Setter002DivisionalBank"], "B"),
    ],
)
def test_divisionals_with_and_without_banks(organ, sections, level):
    run(organ, **dict.fromkeys(sections, numbered("Stop", [1], "NumberOfStops")))
    assert memory_of(organ).levels[1] == Level(
        f"GrandOrgue bank {level}", False, {"Swell 3": ("Oboe",)}
    )


def test_since_3_16_a_file_has_no_section_for_what_has_no_midi(organ):
    oboe, none = (numbered("Stop", [number], "NumberOfStops") for number in (1, -1))
    sections = {"Setter002Divisional002": oboe, "Setter002Divisional102": none, "Stop001": REPEATED}
    assert "edition" not in run(organ, Organ={"GrandOrgueVersion": "v3.16.0-1"}, **sections)
    assert {own.name: own.pistons for own in memory_of(organ).levels.used.values()} == {
        "GrandOrgue bank A": {"Swell 3": ("Oboe",)},
        "GrandOrgue bank K": {"Swell 3": ()},
    }
    assert "edition" in run(organ, Organ={"GrandOrgueVersion": "v3.9.5-1"}, **sections)


def test_the_nearest_tone_balance_becomes_brightness(organ):
    run(organ, Stop002={"UserGain": -1})
    flute = {"UserGain": -1, "ToneBalance": -50, "Pipe001ToneBalance": -25, "Pipe002ToneBalance": 0}
    assert "check it by ear" in run(organ, Organ={"ToneBalance": 10}, Stop002=flute)
    voicing = memory_of(organ).content.settings["voicing"]
    assert voicing["Flute"] == Voicing(-1, 0, -6, keys={60: Tone(0, 0, 3)})
    assert voicing["Oboe"] == Voicing(0, 0, 1.2)


def test_ignored_pitch_and_a_boxs_level_are_named_only_if_they_were_changed(tmp_path):
    organ = two_manuals(tmp_path, ChurchName="Växjö", Gain=-4).write(tmp_path)
    said = run(organ, Organ={"IgnorePitch": "N"}, Enclosure001={"AmpMinimumLevel": 20})
    assert "Left out" not in said
    stop = {"Pipe001IgnorePitch": "Y", "AudioGroup": "Rear"}
    said = run(organ, Stop001=stop, Enclosure001={"AmpMinimumLevel": 5})
    for remark in ("samples' pitch", '"Box" when it is closed, 5%', "Loudspeakers"):
        assert remark in said


def test_the_sets_own_pistons_come_only_if_they_were_changed(organ):
    assert "Nothing" in run(organ, General001=FLUTE)
    run(organ, General001=FULL)
    assert set(memory_of(organ).levels[1].pistons["Soft"]) == {"Principal", "Oboe", "II/I"}


def test_couplers_of_grandorgues_panels(organ):
    said = run(organ, SetterGeneral002=general((1, 1), couplers=[-1, 3, 4, 8, 90]))
    stops = "Flute", "Great Unison Off", "Great Octave", "II/I"
    assert memory_of(organ).levels[1].pistons == {"2": stops}
    for remark in ("Coupler manuals", "retired here: Principal, Oboe, in 2 of"):
        assert remark in said


def test_voicing_is_what_differs_from_the_definition(organ):
    assert run(organ, Stop001=REPEATED).split("Not quite")[0].split() == ["Brought:", "Nothing"]
    said = run(
        organ,
        Organ={"Temperament": "Valotti", "Tuning": -101.27, "Volume": -9},
        WindchestGroup001={"UserGain": 1},
        Stop001=REPEATED | {"Amplitude": 40, "Tuning": 7, "Pipe001UserGain": 9},
        Stop002={"Amplitude": 0, "Delay": 20},
        Rank001={"AutoTuningCorrection": -4, "ManualTuning": 30},
    )
    assert memory_of(organ).content.settings == {
        "temperament": "vallotti",
        "pitch": 415.0,
        "voicing": {
            "Oboe": Voicing(-5, 7, keys={60: Tone(9)}),
            "Flute": Voicing(-60),
            "Principal": Voicing(1, -4),
        },
    }
    for remark in ("and of 1 key", "limited: Flute", "+6.0 dB", "delays", "original temperament"):
        assert remark in said


def test_single_pipes_join_a_stop_that_an_earlier_release_imported(organ):
    run(organ, Stop002={"UserGain": -1})
    pipes = {"Stop002": {"UserGain": -1, "Pipe001UserGain": 30, "Pipe003Tuning": -2.5}}
    assert "limited: Flute" in run(organ, **pipes)
    flute = Voicing(-1, keys={60: Tone(20), 62: Tone(0, -2.5)})
    assert memory_of(organ).content.settings == {"voicing": {"Flute": flute}}
    assert "and of 2 keys" in run(organ, **pipes).split("There already")[1]


def test_the_ranks_of_one_key_come_as_their_median(tmp_path):
    odf, pipes = OrganFile(ChurchName="Växjö", Gain=-4), ["a.wav"] * 3
    write_pipe(tmp_path / "a.wav", 261.6)
    odf.stop("Mixture", ranks=[odf.rank(name, pipes) for name in "ABC"])
    organ = odf.write(tmp_path)
    said = run(organ, Rank001={"Pipe002UserGain": -9}, Rank002={"Pipe002UserGain": -2})
    assert "differed in Mixture (1 key)" in said
    assert memory_of(organ).content.settings["voicing"] == {"Mixture": Voicing(keys={61: Tone(-2)})}


def test_what_cannot_come_is_named(organ):
    said = run(
        organ,
        Organ={"Temperament": "1/6-comma meantone", "Tuning": -1200},
        Manual001={"NumberOfMIDIEvents": 1},
        SetterCrescendo1_001=FLUTE,
    )
    assert memory_of(organ).content.settings == {}
    for remark in ("1/6-comma meantone", "-1200 cents", "MIDI", "crescendo"):
        assert remark in said.split("Left out")[1]


def test_nothing_of_the_players_is_changed_and_nothing_comes_twice(organ):
    old = learned_path(str(organ.resolve()))
    old.parent.mkdir(parents=True)
    write_preset(old, Preset(pistons={"2": ("Oboe",)}))
    sections = {"SetterGeneral002": FLUTE, "SetterGeneral052": FLUTE, "FrameGeneral001": FULL}
    run(organ, SetterGeneral002=FLUTE)
    memory = memory_of(organ)
    memory.levels[3] = Level(locked=True)
    mine = memory.content.settings = {"temperament": "young", "voicing": {"oboe": Voicing(2)}}
    memory.save()
    sections |= {"Organ": {"Temperament": "Equal temperament"}, "Stop001": {"UserGain": -3}}
    said = run(organ, **sections)
    assert "you have chosen young" in said and "you have voiced it" in said
    once = memory_of(organ)
    assert once.content.settings == mine
    assert [level.pistons.get("2") for level in once.levels.used.values()] == [
        ("Oboe",),
        ("Flute",),
        None,
        ("Flute",),
    ]
    assert "Memory level 4, for bank B" in run(organ, **sections)
    assert memory_of(organ).content == once.content


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_plain_text_as_people_save_it(organ, encoding):
    text = text_of(SetterGeneral002=FLUTE, Stop002={"UserGain": "-2,5"})
    run(organ, text.upper().replace("\n", "\r\n").encode(encoding))
    content = memory_of(organ).content
    assert content.levels["1"].pistons == {"2": ("Flute",)}
    assert content.settings == {"voicing": {"Flute": Voicing(-2.5)}}


def test_an_organ_in_a_package(organ):
    package = organ.with_suffix(".orgue")
    files = {own.name: own.read_bytes() for own in (organ, organ.with_name("a.wav"))}
    write_package(package, files)
    run(package, Stop001=REPEATED | {"UserGain": 2})
    assert memory_of(package).content.settings == {"voicing": {"Oboe": Voicing(2)}}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: text_of({"ChurchName": "Lund"}).encode(), 'for the organ "Lund", not "Växjö"'),
        (lambda: text_of(Stop009={}).encode(), r"another edition.*\[Stop009\]"),
        (lambda: text_of(Stop001={"Amplitude": "nan"}).encode(), r"line 5, \[Stop001\] Amplitude"),
        (lambda: text_of(FrameGeneral001={"NumberOfSwitches": 1}).encode(), "SwitchNumber001"),
        (lambda: gzip.compress(text_of().encode())[:-12], "cut short"),
        (lambda: gzip.compress(bytes(16 << 20), 1) * 9, "128 MiB of text, the limit for a .cmb"),
        (lambda: OrganFile().text().encode(), "not a .cmb file"),
        (lambda: b"", "not a .cmb file"),
    ],
)
def test_a_wrong_file_is_refused_and_nothing_is_written(organ, data, message):
    with pytest.raises(WindchestError, match=message):
        run(organ, data())
    assert not organ.with_name("home").exists()


def test_only_grandorgue_sets_have_such_files(organ):
    with pytest.raises(WindchestError, match="not a GrandOrgue set"):
        run(organ.with_name("a.wav"))
