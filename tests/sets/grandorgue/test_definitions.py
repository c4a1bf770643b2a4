"""What each part of a definition means."""

import pytest

from synth.organ.model import Attack, Coupler, Effect, Piston, Release, Tremulant, Windchest
from synth.sets.reading import read_organ
from tests.making import OrganFile, numbered
from tests.material import demo_package, shared

FILES = [f"{letter}.wav" for letter in "abcdef"]


@pytest.fixture
def read(tmp_path):
    return lambda odf: read_organ(odf.write(tmp_path))


def test_voicing_is_inherited_over_four_levels(read):
    level = {"AmplitudeLevel": 50, "Gain": 5, "PitchTuning": 3, "PitchCorrection": -1}
    level["TrackerDelay"] = 10
    odf = OrganFile(Percussive=True, **level)
    odf["WindchestGroup001"].update(level)
    odf.add("WindchestGroup", Gain=-100)
    own = {f"Pipe001{key}": value for key, value in level.items()}
    odf.rank("Rank", FILES, Pipe001Percussive=False, Pipe001WindchestGroup=2, **level, **own)
    odf.stop("Flute", ranks=[1], Gain=-100)
    first, second = read(odf).pipes[:2]
    assert first.gain == pytest.approx(10 / 16)
    assert (first.original_cents, first.correction_cents, first.delay_ms) == (12, -4, 40)
    assert (first.windchest, first.sound.percussive) == (1, False)
    assert (second.windchest, second.sound.percussive, second.delay_ms) == (0, True, 30)


def test_keys_and_key_notes_follow_the_offsets_of_manual_and_stop(read):
    odf = OrganFile()
    odf["Manual001"].update(NumberOfLogicalKeys=85, FirstAccessibleKeyLogicalKeyNumber=13)
    odf["Manual001"].update(MIDIKey040=38)
    odf.stop("Flute", FILES, first_key=38, FirstAccessiblePipeLogicalPipeNumber=5)
    organ = read(odf)
    great = organ.divisions[0]
    assert (great.keys, great.compass, great.key_map) == (range(36, 97), range(24, 109), {40: 38})
    assert organ.stops[0].pipes == {26: (4,), 27: (5,)}
    assert organ.pipes[4].key == 26


def test_rank_offsets_sound_one_pipe_past_their_count_as_in_grandorgue(read):
    odf = OrganFile()
    ranks = [odf.rank("Low", FILES[:2]), odf.rank("High", FILES)]
    offsets = {"FirstPipeNumber": 3, "PipeCount": 2, "FirstAccessibleKeyNumber": 2}
    odf.stop("Mixture", ranks=ranks, **{f"Rank002{key}": n for key, n in offsets.items()})
    assert read(odf).stops[0].pipes == {60: (0,), 61: (1, 4), 62: (5,), 63: (6,)}


def test_references_chain_forward_to_one_pipe_and_dummies_are_silent(read):
    odf = OrganFile(pedal=True)
    odf.stop("Bass", ["REF:001:002:001", "DUMMY", "ref: 1:2:2"], manual=0, Gain=-20)
    odf.stop("Flute", FILES[:2], FirstAccessiblePipeLogicalPipeNumber=2)
    odf.stop("Octave", ["REF:1:1:1", "DUMMY"])
    organ = read(odf)
    assert [stop.pipes for stop in organ.stops] == [{60: (0,)}, {60: (1,)}, {60: (0,)}]
    assert [pipe.gain for pipe in organ.pipes] == [1, 1]


def test_each_file_has_its_own_keys_and_equal_files_are_equal_sounds(read):
    keys = {"AttackCount": 1, "Attack001": "b.wav", "ReleaseCount": 1, "Release001": "c.wav"}
    keys |= {"LoopCount": 1, "Loop001End": 99, "CuePoint": 200, "AttackStart": 5}
    keys |= {"IsTremulant": 0, "LoopCrossfadeLength": 7, "ReleaseCrossfadeLength": 0}
    keys |= {"Attack001AttackVelocity": 64, "Attack001MaxTimeSinceLastRelease": 80}
    keys |= {"Attack001LoadRelease": False, "Release001MaxKeyPressTime": 150}
    keys |= {"Release001IsTremulant": 1, "Release001ReleaseEnd": 900}
    odf = OrganFile()
    odf.stop("Flute", [*FILES[:3], ".\\x\\..\\B.WAV"], **{f"Pipe001{k}": keys[k] for k in keys})
    sounds = [pipe.sound for pipe in read(odf).pipes]
    a, b, c = (sound.attacks[0].source for sound in sounds[:3])
    assert sounds[0].attacks == (
        Attack(a, start=5, loops=((0, 99),), loop_crossfade_ms=7, tremulant=False, cue=200),
        Attack(b, min_velocity=64, max_rest_ms=80, has_release=False),
    )
    assert sounds[0].releases == (Release(c, end=900, tremulant=True, max_held_ms=150),)
    assert sounds[1] == sounds[3] != sounds[2]


def test_recorded_pitch_and_velocity_come_from_the_definition(read):
    odf = OrganFile()
    keys = {"Pipe001MIDIKeyNumber": 70, "Pipe001MIDIPitchFraction": "25,0"}
    keys |= {"Pipe002MIDIPitchFraction": 40, "Pipe003MIDIKeyNumber": 0}
    odf.stop("Flute", FILES[:4], HarmonicNumber=16, MinVelocityVolume=20, **keys)
    pipes = read(odf).pipes
    pitches = [(pipe.recorded_note, pipe.recorded_cents) for pipe in pipes]
    assert pitches == [(70.25, None), (None, 40), (74, None), (None, None)]
    assert (pipes[0].harmonic, pipes[0].velocity_gains) == (16, (0.2, 1))


def test_effects_and_key_noises_are_not_speaking_stops(read):
    odf = OrganFile()
    odf.stop("Blower", FILES[:1], DefaultToEngaged=True, GCState=-1)
    odf.stop("Tastengeräusch", FILES)
    odf.stop("Rauschpfeife", FILES)
    odf.stop("Chimes", FILES, Percussive=True, HasIndependentRelease=True)
    organ = read(odf)
    assert organ.effects == (Effect(0, 0, "Blower noise"),)
    assert (organ.controls[0].default, organ.controls[0].cancel_to) == (True, None)
    assert [stop.noise for stop in organ.stops] == [True, False, False]
    assert organ.pipes[-1].sound.independent_release


def test_couplers_of_every_kind(read):
    odf = OrganFile(manuals=2, DivisionalsStoreIntramanualCouplers=False)
    feeds = {"CoupleToSubsequentUpwardIntramanualCouplers": True}
    odf.coupler("II/I", 1, 2, -12, FirstMIDINoteNumber=48, NumberOfKeys=12, **feeds)
    odf.coupler("Melody", 1, 2, CouplerType="melody", **feeds)
    odf.coupler("Unison off", 2, None, None, UnisonOff=True)
    organ = read(odf)
    assert organ.couplers == (
        Coupler(0, 0, 1, -12, keys=range(48, 60), feeds=frozenset({"up within"})),
        Coupler(1, 0, 1, kind="melody", keys=range(36, 163)),
        Coupler(2, 1, 1, kind="unison off"),
    )
    assert [control.in_divisionals for control in organ.controls] == [True, True, False]


def test_tremulants_and_enclosures_act_on_their_windchests(read):
    odf = OrganFile()
    odf.drawstop("Tremulant", "Fast", 1, Period=200, AmpModDepth=15, StartRate=10, StopRate=4)
    odf.drawstop("Tremulant", "Recorded", TremulantType="Wave")
    odf.add("Enclosure", Name="Box", AmpMinimumLevel=30)
    odf["WindchestGroup001"].update(NumberOfEnclosures=1, Enclosure001=1)
    odf["WindchestGroup001"].update(NumberOfTremulants=1, Tremulant001=2)
    organ = read(odf)
    assert organ.tremulants == (Tremulant(0, False, 5, 0.15, 0, 0.1, 0.25), Tremulant(1, True))
    assert [control.division for control in organ.controls] == [0, None]
    assert (organ.windchests, organ.enclosures[0].closed_gain) == (
        (Windchest("", (0,), (1,)),),
        0.3,
    )


def test_a_switch_may_name_a_later_one(read):
    odf = OrganFile()
    odf.switch("Not B", switches=[2], Function="Not", SwitchCount=None)
    odf.switch("B")
    odf.stop("Flute", FILES, switches=[1, 2], Function="Xor")
    wiring = [(control.name, control.logic, control.inputs) for control in read(odf).controls]
    assert wiring == [("B", "input", ()), ("Not B", "not", (0,)), ("Flute", "xor", (1, 0))]


def test_pistons_count_positions_in_their_manual(read):
    odf = OrganFile(manuals=2)
    odf.switch("Free")
    odf.switch("Listed", manual=2)
    odf.stop("Principal", FILES)
    odf.stop("Flute", FILES, manual=2)
    odf.stop("Read-only", FILES, manual=2, switches=[1])
    stops = numbered("StopNumber", [-1, 1, 2, 9], "NumberOfStops")
    odf.add(
        "General", Name="Tutti", Protected=True, **stops, **numbered("StopManual", [1, 2, 2, 2])
    )
    odf.add("General", SwitchManual002=2, **numbered("SwitchNumber", [-1, 1], "NumberOfSwitches"))
    odf.add("Divisional", 2, NumberOfStops=1, Stop001=1, NumberOfSwitches=1, Switch001=-1)
    odf.add("ReversiblePiston", Name="Tutti", ObjectType="stop", ManualNumber=2, ObjectNumber=1)
    manuals = numbered("Manual", [2, 1], "NumberOfManuals")
    odf.drawstop("DivisionalCoupler", "Link", BiDirectionalCoupling=True, **manuals)
    organ = read(odf)
    assert organ.pistons == (
        Piston("Tutti", {2: False, 3: True}),
        Piston("2", {0: False, 1: True}),
        Piston("Swell 1", {3: True, 1: False}, division=1),
        Piston("Tutti (2)", toggles=3),
    )
    assert [(link.divisions, link.both_ways) for link in organ.divisional_couplers] == [((1, 0), 1)]
    assert "[General001] StopNumber004" in organ.warnings[0]


def test_demo_package_is_described_whole():
    organ = read_organ(demo_package())
    assert (len(organ.stops), len(organ.effects), len(organ.pipes)) == (20, 27, 853)
    assert [piston.name for piston in organ.pistons] == list("123456")
    assert [i + 1 for i, on in organ.pistons[0].sets.items() if on] == [1, 2, 7, 16]
    montre = organ.pipes[organ.stops[6].pipes[24][0]]
    assert (montre.key, montre.harmonic, montre.original_cents) == (24, 8, -600)
    assert montre.sound.attacks[0].source.read().note == pytest.approx(30.173, abs=1e-4)
    assert not organ.warnings


@pytest.mark.parametrize(
    ("name", "pipes", "releases"),
    [("buckeburg", 2897, 11545), ("huber", 251, 0), ("demo-2013", 826, 0)],
)
@pytest.mark.slow
def test_real_definitions_parse_whole_without_their_samples(name, pipes, releases):
    organ = read_organ(shared(f"definitions/{name}.organ"))
    assert len(organ.pipes) == pipes and not organ.warnings
    assert sum(len(pipe.sound.releases) for pipe in organ.pipes) == releases
