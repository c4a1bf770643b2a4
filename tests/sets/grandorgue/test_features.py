"""What GrandOrgue definitions can ask for, each heard on a small generated set."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import Synth
from synth.console.registration import Registration
from synth.console.stoplist import Stoplist
from synth.sets.reading import read_organ
from tests.console.organs import KEYS, LEVEL, files, heard, levels, two_manuals
from tests.listening import RATE, amplitude_at, between, cents, click_db, peak_hz
from tests.making import OrganFile, numbered, write_pipe, write_wav
from tests.playing import control, off, on, play, program, raw_organ, sine

CHANNELS = {"channels": {"1": "Great", "2": "Swell", "3": "Pedal"}}


@pytest.fixture
def odf(tmp_path):
    return two_manuals(tmp_path)


@pytest.fixture
def built(odf, tmp_path):
    return lambda *stops: raw_organ(odf.write(tmp_path), stops=list(stops), midi=CHANNELS)


def test_gain_is_inherited_over_four_levels(odf, built):
    odf["Organ"]["AmplitudeLevel"] = 50
    odf["WindchestGroup001"]["Gain"] = 20
    odf["Stop001"].update(AmplitudeLevel=40, Pipe002AmplitudeLevel=25)
    found = levels(built("Flute"), on(59), on(60))
    assert found == pytest.approx({"Flute 59": 2 * LEVEL, "Flute 60": LEVEL / 2}, rel=0.01)


def test_retuning_drops_pitch_tuning_and_goes_from_the_recorded_pitch(odf, built):
    odf["Organ"]["PitchTuning"] = 10
    odf["Stop001"].update(PitchTuning=20, HarmonicNumber=16, PitchCorrection=-5)
    odf["Stop001"].update(Pipe002MIDIKeyNumber=71, Pipe002MIDIPitchFraction=30)
    odf["Stop001"].update(Pipe003MIDIKeyNumber=50, Pipe003AcceptsRetuning=False)
    organ = built("Flute")
    for temperament, key, hz, shift in (
        ("original", 60, 250, 30),
        ("equal", 60, 250, 65),
        ("meantone", 61, 300, 30),
    ):
        organ.set_state({"temperament": temperament})
        organ.reset()
        assert cents(peak_hz(play(organ, 1, on(key))[9600:]), hz) == pytest.approx(shift, abs=0.1)


def test_a_borrowed_pipe_sounds_once_and_a_dummy_not_at_all(odf, built):
    odf.stop("Borrowed", ["REF:001:001:002", "DUMMY"], Gain=-20)
    assert levels(built("Flute", "Borrowed"), on(60)) == pytest.approx(
        {"Flute 60": LEVEL}, rel=0.01
    )
    assert heard(built("Borrowed"), on(60), on(61)) == {"Flute 60"}


def test_a_stop_of_ranks_with_offsets(odf, built, tmp_path):
    ranks = [odf.rank(name, files(tmp_path, name)) for name in ("Flute", "Bass")]
    odf.stop("Mixture", ranks=ranks, Rank002FirstPipeNumber=3, Rank002FirstAccessibleKeyNumber=2)
    assert heard(built("Mixture"), on(60), on(61)) == {"Flute 59", "Flute 60", "Bass 61"}


def test_naming_a_stop_draws_the_switches_behind_it(odf, built, tmp_path):
    wind, knob = odf.switch("Wind"), odf.switch("Knob")
    for name in ("Flute", "Octave"):
        odf.stop(f"Logic {name}", files(tmp_path, name), first_key=59, switches=[wind, knob])
        knob = odf.switch("Other knob")
    assert heard(built("Logic Flute"), on(60)) == {"Flute 60"}
    assert heard(built("Logic Flute", "not Wind"), on(60)) == set()


@pytest.mark.parametrize("chains", [False, True])
def test_couplers_chain_only_where_the_first_says_so(odf, built, chains):
    odf.coupler("I/P", 0, 1, 1, CoupleToSubsequentUnisonIntermanualCouplers=chains)
    expected = {"Flute 61", "Oboe 61"} if chains else {"Flute 61"}
    assert heard(built("Flute", "Oboe", "I/P", "II/I"), on(60, channel=3)) == expected


def test_a_ring_of_couplers_does_not_hold_itself_on(odf, built):
    odf["Coupler001"]["CoupleToSubsequentUnisonIntermanualCouplers"] = True
    odf.coupler("I/II", 2, 1, CoupleToSubsequentUnisonIntermanualCouplers=True)
    organ = built("Flute", "Oboe", "I/II", "II/I")
    assert heard(organ, on(60)) == {"Flute 60", "Oboe 60"}
    assert heard(organ, off(60)) == set()


def test_unison_off_leaves_the_octave_coupler_and_a_window_limits_it(odf, built):
    odf.coupler("Off", 1, 1, UnisonOff=True)
    odf.coupler("Up", 1, 1, 2, FirstMIDINoteNumber=60, NumberOfKeys=2)
    assert heard(built("Flute", "Off", "Up"), *map(on, range(59, 63))) == {"Flute 62", "Flute 63"}


def test_a_bass_coupler_follows_the_lowest_line_and_not_an_inner_part(odf, built):
    odf.coupler("Autobass", 1, 0, CouplerType="Bass")
    organ = built("Bass", "Autobass")
    assert heard(organ, on(62), on(60), on(64)) == {"Bass 60"}
    assert heard(organ, on(61), off(60)) == {"Bass 61"}
    assert heard(organ, off(61)) == set()
    assert heard(organ, on(59)) == {"Bass 59"}


def test_a_melody_coupler_takes_the_highest_key(odf, built):
    odf.coupler("Melody", 1, 2, CouplerType="Melody")
    assert heard(built("Oboe", "Melody"), on(60), on(63), on(61)) == {"Oboe 63"}


def test_velocity_scales_a_rank_and_a_louder_key_takes_over_without_restriking(odf, built):
    odf["Stop003"].update(MinVelocityVolume=0, MaxVelocityVolume=127)
    organ = built("Oboe", "II/I")
    assert levels(organ, on(60, 40))["Oboe 60"] == pytest.approx(0.4 * LEVEL, rel=0.01)
    audio = play(organ, 0.3, (0.1, on(60, 100, channel=2)))
    assert amplitude_at(audio[-4800:], 1050) == pytest.approx(LEVEL, rel=0.01)
    assert click_db(audio, 9000) < -80
    assert organ.active_voices == 1


def test_tracker_delay_postpones_both_ends_of_a_note(odf, built):
    prompt = play(built("Flute"), 0.6, on(60), (0.03, off(60)))
    odf["Organ"]["TrackerDelay"] = 30
    odf["Stop001"]["TrackerDelay"] = 70
    late = play(built("Flute"), 0.7, on(60), (0.03, off(60)))
    assert not late[:4800].any()
    assert np.array_equal(late[4800:], prompt)


def test_generals_divisionals_and_reversibles(odf, built):
    stops = {"StopManual001": 1, "StopNumber001": -1, "StopManual002": 1, "StopNumber002": 2}
    odf.add("General", Name="A", NumberOfStops=2, NumberOfCouplers=0, NumberOfTremulants=0, **stops)
    odf.add("Divisional", 1, Name="1", NumberOfStops=1, Stop001=1)
    odf.add("Divisional", 2, Name="1", NumberOfStops=1, Stop001=-1)
    odf.add("ReversiblePiston", Name="Rev", ObjectType="COUPLER", ManualNumber=1, ObjectNumber=1)
    manuals = numbered("Manual", [1, 2], "NumberOfManuals")
    odf.drawstop("DivisionalCoupler", "Link", BiDirectionalCoupling=False, **manuals)
    organ = built("Flute", "Oboe", "Link")
    pistons = [
        {"action": "piston", "target": name, "number": n}
        for n, name in enumerate(("Rev", "Great 1"))
    ]
    organ.set_state({"midi": CHANNELS | {"bind": pistons}})
    assert heard(organ, on(60), program(0)) == {"Octave 60"}
    assert heard(organ, on(0)) == {"Octave 60", "Oboe 60"}
    assert heard(organ, on(1)) == {"Flute 60", "Octave 60"}


def one_stop(folder, first="a.wav", **keys):
    odf = OrganFile()
    odf.stop("Stop", [first, "DUMMY"], **{f"Pipe001{key}": value for key, value in keys.items()})
    return odf


def tones(folder, **hz):
    for name, own in hz.items():
        write_pipe(folder / f"{name}.wav", own)


def test_attacks_are_chosen_by_velocity_and_by_the_time_since_the_last_note(tmp_path):
    tones(tmp_path, a=200, hard=300, again=500)
    keys = {"Attack001": "hard.wav", "Attack001AttackVelocity": 100, "Attack002": "again.wav"}
    odf = one_stop(tmp_path, AttackCount=2, Attack002MaxTimeSinceLastRelease=500, **keys)
    organ = raw_organ(odf.write(tmp_path))
    for rest_s, velocity, hz in ((0, 50, 200), (0.3, 50, 500), (0.6, 50, 200), (0.3, 110, 300)):
        audio = play(organ, rest_s + 0.3, off(), (rest_s, on(60, velocity)))
        assert peak_hz(audio[-4800:]) == pytest.approx(hz, abs=1)


def test_equal_attacks_take_turns_at_random(tmp_path):
    tones(tmp_path, a=200, b=300)
    organ = raw_organ(one_stop(tmp_path, AttackCount=1, Attack001="b.wav").write(tmp_path))
    found = [peak_hz(play(organ, 0.7, on(), (0.2, off()))[4800:9600]) for _ in range(16)]
    assert set(np.round(found, -1)) == {200, 300}


@pytest.mark.parametrize(("held_s", "hz"), [(0.1, 300), (0.3, 500), (0.7, 200)])
def test_releases_are_chosen_by_the_time_held(tmp_path, held_s, hz):
    tones(tmp_path, a=200)
    for name, own in (("short", 300), ("medium", 500)):
        write_wav(tmp_path / f"{name}.wav", sine(own, 9600, level=0.25))
    keys = {"Release001": "medium.wav", "Release001MaxKeyPressTime": 500, "Release002": "short.wav"}
    odf = one_stop(tmp_path, ReleaseCount=2, Release002MaxKeyPressTime=150, **keys)
    audio = play(raw_organ(odf.write(tmp_path)), 1, on(), (held_s, off()))
    assert peak_hz(between(audio, held_s + 0.03, held_s + 0.15)) == pytest.approx(hz, abs=2)


def test_start_loop_cue_and_end_come_from_the_definition(tmp_path):
    audio = np.concatenate([sine(hz, 4800) for hz in (900, 200, 300, 500, 700)])
    write_wav(tmp_path / "a.wav", audio, loops=[(0, 4799)], cue=19200)
    loop = {"LoopCount": 1, "Loop001Start": 9600, "Loop001End": 14399}
    odf = one_stop(tmp_path, AttackStart=4800, CuePoint=14400, ReleaseEnd=19200, **loop)
    audio = play(raw_organ(odf.write(tmp_path)), 1.3, on(), (1, off()))
    found = [peak_hz(between(audio, start_s, start_s + 0.07)) for start_s in (0, 0.8, 1.02)]
    assert found == pytest.approx([200, 300, 500], abs=2)
    assert not between(audio, 1.11, 1.3).any()


def test_a_percussive_pipe_ignores_key_up_overlaps_itself_and_may_have_a_release(tmp_path):
    tones(tmp_path, a=200)
    write_wav(tmp_path / "damper.wav", sine(700, 9600))
    keys = {"Percussive": True, "HasIndependentRelease": True, "ReleaseCount": 1}
    organ = raw_organ(one_stop(tmp_path, Release001="damper.wav", **keys).write(tmp_path))
    audio = play(organ, 2.2, on(), (0.1, off()), (0.5, on()))
    assert amplitude_at(between(audio, 0.1, 0.3), 700) == pytest.approx(0.5, rel=0.01)
    assert amplitude_at(between(audio, 0.6, 1.1), 200) == pytest.approx(0.5, rel=0.01)
    assert organ.active_voices == 0


def test_a_tail_keeps_the_box_as_it_was_at_key_up(tmp_path):
    write_wav(tmp_path / "a.wav", sine(200, 2 * RATE), loops=[(0, 4799)], cue=9600)
    odf = one_stop(tmp_path)
    odf.add("Enclosure", Name="Box", AmpMinimumLevel=20)
    odf["WindchestGroup001"].update(NumberOfEnclosures=1, Enclosure001=1)
    events = control(11, 0), on(), (0.6, off()), (0.7, control(11, 127))
    audio = play(raw_organ(odf.write(tmp_path)), 1.2, *events)
    assert amplitude_at(between(audio, 1, 1.2), 200) == pytest.approx(0.1, rel=0.01)


def test_a_sampled_tremulant_moves_a_held_pipe_to_its_other_recording_in_phase(tmp_path):
    tones(tmp_path, a=200)
    shaken = (sine(200, 2 * RATE, level=0.25) + sine(1000, 2 * RATE, level=0.02))[77:]
    write_wav(tmp_path / "t.wav", shaken, loops=[(4800, 9599)], cue=RATE)
    odf = one_stop(
        tmp_path, IsTremulant=0, AttackCount=1, Attack001="t.wav", Attack001IsTremulant=1
    )
    odf.drawstop("Tremulant", "Wave", TremulantType="Wave")
    odf["WindchestGroup001"].update(NumberOfTremulants=1, Tremulant001=1)
    organ = raw_organ(odf.write(tmp_path))
    takes = [play(organ, 0.5013, on())]
    for stops in (["Stop", "Wave"], ["Stop"], ["Stop", "Wave"]):
        organ.set_state({"stops": stops})
        takes.append(play(organ, 0.3017))
    takes.append(play(organ, 0.5, off()))
    assert [amplitude_at(take[-9600:], 1000) > 0.01 for take in takes] == [0, 1, 0, 1, 1]
    audio = np.concatenate(takes)[9600:, 0]
    assert min(amplitude_at(audio[n : n + 960], 200) for n in range(0, 60000, 120)) > 0.24


@pytest.mark.parametrize("after_s", [0, 0.002, 0.01])
def test_a_sampled_tremulant_drawn_as_a_pipe_speaks_leaves_its_level_alone(tmp_path, after_s):
    tones(tmp_path, a=200)
    write_pipe(tmp_path / "t.wav", 200, level=0.2)
    keys = {"IsTremulant": 0, "AttackCount": 1, "Attack001": "t.wav", "Attack001IsTremulant": 1}
    odf = one_stop(tmp_path, **keys)
    odf.drawstop("Tremulant", "Wave", TremulantType="Wave")
    odf["WindchestGroup001"].update(NumberOfTremulants=1, Tremulant001=1)
    organ = raw_organ(odf.write(tmp_path))
    organ.send(on())
    organ.process(round(after_s * RATE))
    for turn in range(9):
        organ.set_state({"stops": ["Stop", "Wave"][: 2 - turn % 2]})
        organ.process(700)
    assert amplitude_at(play(organ, 0.4)[9600:], 200) == pytest.approx(0.2, rel=0.01)


def test_a_blower_and_key_noises_sound_except_when_raw(tmp_path):
    tones(tmp_path, a=200, blower=50, click=700)
    odf = one_stop(tmp_path)
    odf.stop("Blower", ["blower.wav"], DefaultToEngaged=True)
    odf.stop("Key action noise", ["click.wav", "DUMMY"], DefaultToEngaged=True)
    for raw in (False, True):
        organ = Synth(odf.write(tmp_path), raw=raw)
        organ.set_state({"stops": ["Stop"]})
        audio = play(organ, 0.7, on())[-24000:]
        assert [amplitude_at(audio, hz) > 0.01 for hz in (200, 50, 700)] == [True, not raw, not raw]


@pytest.fixture(scope="module")
def tangled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tangled")
    odf = two_manuals(folder)
    chain = {
        f"CoupleToSubsequent{kind}Couplers": True
        for kind in ("UnisonIntermanual", "UpwardIntramanual")
    }
    odf.coupler("I/II", 2, 1, **chain)
    odf.coupler("I/P", 0, 1, -1, **chain)
    odf.coupler("Up", 1, 1, 1, **chain)
    odf.coupler("Off", 2, 2, UnisonOff=True)
    odf.coupler("Low", 1, 0, CouplerType="Bass")
    odf.coupler("High", 2, 1, 1, CouplerType="Melody")
    odf.stop("Borrowed", ["REF:002:001:003", "REF:000:001:001"])
    odf["Stop002"].update(TrackerDelay=40, MinVelocityVolume=10)
    odf["Stop003"].update(Pipe002IsTremulant=0, Pipe002AttackCount=1)
    odf["Stop003"].update(Pipe002Attack001="Oboe 61.wav", Pipe002Attack001IsTremulant=1)
    odf.drawstop("Tremulant", "Wave", TremulantType="Wave")
    odf.drawstop("Tremulant", "Beater", Period=160, AmpModDepth=20, StartRate=8, StopRate=8)
    odf["WindchestGroup002"].update(numbered("Tremulant", [1, 2], "NumberOfTremulants"))
    return [raw_organ(odf.write(folder), voices=pool, midi=CHANNELS) for pool in (8192, 12)]


KNOBS = "Flute Octave Oboe Bass Borrowed II/I I/II I/P Up Off Low High Wave Beater"
CHANNEL = st.integers(1, 3)
MOVES = st.one_of(
    st.builds(on, st.sampled_from(KEYS), st.integers(0, 127), CHANNEL),
    st.builds(on, st.sampled_from(KEYS), st.integers(1, 127), CHANNEL),
    st.builds(off, st.sampled_from(KEYS), CHANNEL),
    st.builds(control, st.sampled_from([11, 64, 120, 123]), st.integers(0, 127), CHANNEL),
    st.fixed_dictionaries(
        {"stops": st.lists(st.sampled_from(KNOBS.split()), min_size=4, max_size=12)}
    ),
    st.fixed_dictionaries({"transpose": st.integers(-2, 2)}),
)


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    moves=st.lists(st.tuples(MOVES, st.integers(0, 3000)), min_size=15, max_size=60),
    pool=st.integers(0, 1),
)
@pytest.mark.slow
def test_whatever_is_played_lifting_all_keys_leaves_silence_and_no_voice(tangled, moves, pool):
    organ = tangled[pool]
    organ.set_state({"stops": ["all"]})
    organ.reset()
    for move, frames in moves:
        organ.set_state(move) if isinstance(move, dict) else organ.send(move)
        assert np.isfinite(organ.process(frames)).all()
    lifts = [off(key, channel) for key in KEYS for channel in (1, 2, 3)]
    play(organ, 0.3, *lifts, *(control(64, 0, channel) for channel in (1, 2, 3)))
    assert not organ.process(2000).any()
    assert organ.active_voices == 0


@pytest.mark.parametrize("has_switch", [False, True])
def test_an_inverted_unison_off_is_a_unison_knob_that_rests_drawn(odf, built, tmp_path, has_switch):
    if has_switch:
        switch = odf.switch("Unison", 1, DisplayInInvertedState=True)
        odf.coupler("Unison Off", 1, 1, UnisonOff=True, switches=[switch])
    else:
        odf.coupler("Unison", 1, 1, UnisonOff=True, DisplayInInvertedState=True)
    organ = built("Flute")
    assert heard(organ, on(60)) == {"Flute 60"}
    organ.retire("Unison")
    assert heard(organ) == set() and organ.get_state()["stops"] == ["Flute", "not Unison"]
    organ.set_state({"stops": ["Octave", "Unison"]})
    assert heard(organ) == {"Octave 60"}

    registration = Registration(Stoplist(read_organ(odf.write(tmp_path))))
    for piston, names in (("1", ("Flute", "not Unison")), ("2", ("Oboe",))):
        registration.draw_only(registration.known_of(names))
        registration.setting = True
        registration.press(piston)
    for piston, names in (("1", ("Flute", "not Unison")), ("2", ("Oboe",))):
        registration.press(piston)
        assert registration.names() == names
