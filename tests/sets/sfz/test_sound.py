"""Each opcode, on rendered audio."""

import numpy as np
import pytest

from synth import Synth
from tests.listening import RATE, amplitude_at, between, cents, click_db, decibels, peak_hz, rms_db
from tests.making import write_pipe, write_wav
from tests.playing import control, off, on, play, raw_organ, sine
from tests.sets.sfz.libraries import write_sfz


def organ_of(folder, text, **samples):
    return raw_organ(write_sfz(folder, text, **(samples or {"a": 400})))


def level_db(heard, hz, start_s=0.3, end_s=0.6):
    """Against the samples' own level."""
    return decibels(amplitude_at(between(heard, start_s, end_s), hz) / 0.25)


def near(decibels):
    return pytest.approx(decibels, abs=0.3)


@pytest.mark.parametrize(
    ("opcodes", "key", "shift_cents", "gain_db"),
    [
        ("", 60, 0, 0),
        ("lokey=c3 hikey=f#3 pitch_keycenter=eb3", 54, 300, 0),
        ("key=72 tune=-33 volume=-6", 72, -33, -6),
        ("key=40 transpose=7 amplitude=50", 40, 700, -6.02),
        ("pitch_keytrack=0 volume=2 group_volume=3 master_volume=-1 global_volume=4", 80, 0, 8),
        ("amp_veltrack=100 set_cc20=127 gain_cc20=-9", 59, -100, -9),
        ("cutoff=400", 60, 0, -3.01),
        ("cutoff=100 fil_type=lpf_1p fil_keycenter=48 fil_keytrack=100", 62, 200, -6.99),
        ("cutoff2=800 fil2_type=hpf_2p", 60, 0, -12.3),
    ],
)
def test_pitch_and_level(tmp_path, opcodes, key, shift_cents, gain_db):
    heard = play(organ_of(tmp_path, f"<region> sample=a.wav {opcodes}"), 2.5, on(key, 30))
    hz = 400 * 2 ** (shift_cents / 1200)
    assert abs(cents(peak_hz(between(heard, 0.3, 2.5)), hz)) < 0.5
    assert level_db(heard, hz, 2, 2.5) == near(gain_db)
    assert click_db(heard[RATE // 10 :]) < -70


def test_a_files_own_pitch_is_ignored_and_a_temperament_adds_to_the_tuning(tmp_path):
    write_pipe(tmp_path / "low.wav", 200, note=72)
    path = write_sfz(tmp_path, "<region> sample=low.wav tune=12")
    equal, meantone = (
        [peak_hz(play(raw_organ(path, temperament=name), 1, on(key))) for key in (60, 64)]
        for name in ("equal", "meantone")
    )
    assert cents(np.array(equal), 200) == pytest.approx([12, 412], abs=0.5)
    assert cents(meantone[1], meantone[0]) == pytest.approx(386.3, abs=0.5)


def test_the_nearest_header_wins_and_overlapping_regions_sound_together(tmp_path):
    text = """<global> volume=-20 tune=100 <master> volume=-10
    <group> volume=-3 <region> sample=a.wav <region> sample=b.wav volume=-6 tune=0
    <group> <region> sample=c.wav tune=0
    <global> <region> sample=d.wav <region> sample=a.wav key=61"""
    heard = play(organ_of(tmp_path, text, a=400, b=600, c=800, d=1000), 1, on())
    found = [level_db(heard, hz) for hz in (400 * 2 ** (1 / 12), 600, 800, 1000)]
    assert found == near([-3, -6, -10, 0])


def test_a_note_fades_in_and_out_over_its_stated_times(tmp_path):
    organ = organ_of(
        tmp_path, "<region> sample=a.wav offset=6030 ampeg_attack=0.4 ampeg_release=0.6"
    )
    heard = play(organ, 3, on(), (2, off()))
    levels = [level_db(heard, 400, at - 0.02, at + 0.02) for at in (0.2, 1.3, 2.3)]
    assert levels == near([-6, 0, -6])
    assert not between(heard, 2.61, 3).any() and click_db(heard) < -70


@pytest.mark.parametrize(
    ("opcodes", "held_s", "sounds_s"),
    [
        ("loop_mode=loop_sustain", 2.5, 2.5),
        ("loop_mode=no_loop", 2.5, 1.4),
        ("loop_mode=no_loop", 0.5, 0.5),
        ("loop_mode=no_loop end=23999", 2.5, 0.5),
        ("loop_mode=one_shot", 0.5, 1.4),
        ("loop_mode=one_shot offset=24000 delay=0.2", 0.5, 1.1),
    ],
)
def test_loop_modes(tmp_path, opcodes, held_s, sounds_s):
    organ = organ_of(tmp_path, f"<region> sample=a.wav ampeg_release=0.02 {opcodes}")
    heard = play(organ, 3, on(), (held_s, off()))
    assert np.flatnonzero(heard[:, 0])[-1] / RATE == pytest.approx(sounds_s, abs=0.025)
    assert organ.active_voices == 0


def test_stated_loops_replace_the_files_and_include_their_end(tmp_path):
    audio = np.concatenate([sine(300, 4800, level=0.25), sine(400, 120, level=0.25), np.ones(50)])
    write_wav(tmp_path / "two.wav", audio, loops=[(0, 4799)])
    write_wav(tmp_path / "cycle.wav", sine(500, 96, level=0.25))
    text = """<region> sample=two.wav loop_start=4800 loop_end=4919
    <region> sample=cycle.wav loop_mode=loop_continuous ampeg_attack=0.1 cutoff=20000"""
    heard = play(organ_of(tmp_path, text), 1, on())
    assert [level_db(heard, hz) for hz in (400, 500)] == near([0, 0])
    assert abs(cents(peak_hz(heard[RATE // 4 :], 400), 400)) < 0.5


@pytest.mark.parametrize(("auto_loop", "is_held"), [(True, True), (False, False)])
def test_a_bare_recording_holds_if_it_may_and_always_stops_at_key_up(tmp_path, auto_loop, is_held):
    write_wav(tmp_path / "bare.wav", sine(400, 2 * RATE, level=0.25))
    path = write_sfz(tmp_path, "<region> sample=bare.wav ampeg_release=0.3")
    organ = Synth(path, raw=True, auto_loop=auto_loop)
    heard = play(organ, 6, on(), (0.5, off()), (1, on()), (5, off()))
    assert not between(heard, 0.81, 1).any() and level_db(heard, 400, 1.5, 2.5) == near(0)
    assert (level_db(heard, 400, 4, 5) > -0.3) == is_held


@pytest.mark.parametrize("release", ["a.wav offset=57600", "end.wav", "end4.wav transpose=-12"])
def test_a_release_region_takes_over_in_phase(tmp_path, release):
    for name, hz, frames in (("end", 400, 9600), ("end4", 800, 4800)):
        write_wav(
            tmp_path / f"{name}.wav", -sine(hz, frames, level=0.25) * np.linspace(1, 0, frames)
        )
    text = f"""<region> sample=a.wav ampeg_release=2
    <region> trigger=release_key loop_mode=one_shot ampeg_attack=0.05 sample={release}"""
    heard = play(organ_of(tmp_path, text), 1.5, on(), (0.9013, off()))
    levels = [level_db(heard, 400, at - 0.005, at + 0.005) for at in (0.905, 1.0013)]
    assert levels == near([-0.2, -6])
    assert not between(heard, 1.12, 1.5).any()


def test_a_key_noise_is_laid_over_the_fade_and_may_stand_alone(tmp_path):
    write_wav(tmp_path / "thud.wav", sine(1000, 9600, level=0.25))
    text = """<region> sample=a.wav key=60 ampeg_release=0.4
    <region> sample=thud.wav trigger=release volume=-20 pitch_keytrack=0"""
    organ = organ_of(tmp_path, text)
    heard = play(organ, 2, on(), (0.5, off()), (1, on(70)), (1.5, off(70)))
    assert [level_db(heard, 1000, at, at + 0.1) for at in (0.55, 1.55)] == near([-20, -20])
    assert level_db(heard, 400, 0.68, 0.72) == near(-6)
    assert not between(heard, 1, 1.5).any()


def test_velocity_layers_and_round_robins_take_turns(tmp_path):
    text = """<region> sample=a.wav lovel=20 hivel=63 volume=-6 tune=50
    <group> lovel=64 seq_length=2
    <region> sample=b.wav seq_position=1 <region> sample=c.wav seq_position=2"""
    organ = organ_of(tmp_path, text, a=400, b=600, c=800)
    soft = play(organ, 1, on(60, 5), (0.8, off()))
    assert abs(cents(peak_hz(between(soft, 0.1, 0.8)), 400) - 50) < 0.5
    assert rms_db(between(soft, 0.1, 0.8)) == near(-15.05 - 6)
    notes = [play(organ, 0.4, on(), (0.3, off())) for _ in range(12)]
    assert {round(peak_hz(heard)) for heard in notes} == {600, 800}
    assert [rms_db(between(heard, 0.1, 0.3)) for heard in notes] == near([-15.05] * 12)


@pytest.mark.parametrize(
    ("opcodes", "open_db", "closed_db"),
    [("amplitude_oncc11=100", 0, -20), ("volume=-10 gain_cc1=4", -6, -10)],
)
def test_a_swell_controller_is_a_box_that_never_closes_to_silence(
    tmp_path, opcodes, open_db, closed_db
):
    organ = organ_of(tmp_path, f"<region> sample=a.wav {opcodes}")
    heard = play(organ, 2, on(), (1, control(11, 0)))
    assert [level_db(heard, 400, at, at + 0.3) for at in (0.5, 1.6)] == near([open_db, closed_db])


def test_a_box_that_moves_a_filter_darkens(tmp_path):
    text = """<group> fil2_type=lpf_1p cutoff2=400 cutoff2_cc1=5000
    <region> sample=a.wav <region> sample=b.wav"""
    heard = play(organ_of(tmp_path, text, a=100, b=4000), 2, on(), (1, control(11, 0)))
    bass, treble = (level_db(heard, hz, 1.6, 2) - level_db(heard, hz) for hz in (100, 4000))
    assert bass > -1 and treble < -10


def test_keyswitches_and_controllers_are_stops_that_combine(tmp_path):
    write_sfz(
        tmp_path,
        """<group> sw_last=c1 sw_label=Flute <region> sample=a.wav
    <group> sw_lolast=d1 sw_hilast=d1 group_label=Oboe <region> sample=b.wav""",
        a=400,
        b=600,
        c=800,
    )
    write_sfz(tmp_path, "<control> label_cc16=Viola <region> locc16=64 sample=c.wav", "cc.sfz")
    for stops, sounding in ((["Flute"], [400]), (["Oboe", "Viola"], [600, 800])):
        heard = play(raw_organ(tmp_path, stops=stops), 0.6, on())
        assert [hz for hz in (400, 600, 800) if level_db(heard, hz) > -0.3] == sounding
        assert rms_db(heard[RATE // 10 :]) == near(-15.05 + 10 * np.log10(len(stops)))


def test_a_pedal_stop_alone_plays_from_the_first_channel(tmp_path):
    path = write_sfz(tmp_path, "<region> sample=a.wav", "Loud Pedal.sfz", a=400)
    assert level_db(play(raw_organ(path), 0.6, on()), 400) == near(0)


@pytest.mark.parametrize(
    ("opcodes", "key", "gain_db"),
    [
        ("xfin_lokey=56 xfin_hikey=c4", 58, -3.01),
        ("xfout_lokey=60 xfout_hikey=64 xf_keycurve=gain", 62, -6.02),
        ("xfin_lovel=90 xfin_hivel=110", 60, -3.01),
        ("set_cc20=60 xfout_locc20=40 xfout_hicc20=80", 60, -3.01),
        ("amp_keytrack=-1.5 amp_keycenter=58", 62, -6),
        ("ampeg_hold=0.05 ampeg_decay=0.2 ampeg_sustain=50", 60, -6.02),
        ("set_cc20=127 ampeg_sustain_oncc20=-75", 60, -12.04),
        ("set_cc20=64 tune_oncc20=100 tune_curvecc20=1 end=-500", 60, 0),
        ("amplitude_oncc7=100 amplitude_curvecc7=9 <curve> curve_index=9 v100=.1", 60, -20),
    ],
)
def test_fades_envelopes_and_curves(tmp_path, opcodes, key, gain_db):
    heard = play(organ_of(tmp_path, f"<region> sample=a.wav {opcodes}"), 0.6, on(key))
    assert level_db(heard, 400 * 2 ** ((key - 60) / 12)) == near(gain_db)


def test_an_oscillator_holds_its_keys_pitch_and_folds_nothing_back(tmp_path):
    write_wav(tmp_path / "saw.wav", 0.25 * np.linspace(-1, 1, 2048, endpoint=False), 44100)
    text = """<global> oscillator=on ampeg_attack=0.02
    <region> sample=saw.wav key=93 transpose=12 tune=7 <region> sample=*sine key=36 amplitude=25"""
    organ = raw_organ(write_sfz(tmp_path, text))
    low = play(organ, 1, on(36))
    assert cents(peak_hz(between(low, 0.2, 1)), 65.406) == pytest.approx(0, abs=0.2)
    assert level_db(low, 65.406, 0.2, 1) == near(0)
    organ.reset()
    high, hz = between(play(organ, 0.6, on(93)), 0.1, 0.6), 3520 * 2 ** (7 / 1200)
    assert cents(peak_hz(high), hz) == pytest.approx(0, abs=0.1)
    power = np.abs(np.fft.rfft(high[:, 0] * np.blackman(len(high)))) ** 2
    partial = np.fft.rfftfreq(len(high), 1 / RATE) / hz
    assert power[np.abs(partial - np.round(partial)) > 0.02].sum() < 1e-6 * power.sum()


def test_oscillators_that_fade_into_each_other_do_not_beat(tmp_path):
    text = "<global> key=93 amplitude=10 <region> sample=*sine <region> sample=*triangle"
    heard = play(Synth(write_sfz(tmp_path, text)), 4, on(93))
    levels = [rms_db(between(heard, start_s, start_s + 0.25)) for start_s in (0.5, 1.3, 2.2, 3.7)]
    assert max(levels) - min(levels) < 0.02


def test_a_release_weakens_with_the_time_held(tmp_path):
    dying = np.exp(-3 * np.arange(3 * RATE) / RATE)
    write_wav(tmp_path / "string.wav", 0.25 * dying * np.sin(np.arange(3 * RATE) / 20))
    write_pipe(tmp_path / "jack.wav", 1000)
    text = "<region> sample=string.wav key=60 <region> sample=jack.wav key=60 trigger=release"
    organ = raw_organ(write_sfz(tmp_path, text + " rt_decay=10"))
    for held_s in (0.1, 0.5, 1.1, 2):
        organ.reset()
        heard = play(organ, held_s + 0.4, on(60), (held_s, off(60)))
        level = level_db(heard, 1000, held_s + 0.1, held_s + 0.4)
        assert level == pytest.approx(-10 * held_s, abs=2.1)
