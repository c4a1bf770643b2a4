import numpy as np
import pytest

from synth.bench import quality
from tests.listening import RATE, amplitude_at, between, click_db, rms_db
from tests.making import OrganFile, write_pipe, write_wav
from tests.material import demo_package
from tests.playing import off, on, one_pipe, play, raw_organ, sine

FADE_LIMIT_DB = 0.3
KEY_UPS_S = np.random.default_rng(2).uniform(0.5, 3.3, 12).tolist()
AT_THE_SEAM_S = [1.2 + frames / 44100 for frames in (-300, -9, -1, 0, 1, 9)]


@pytest.mark.parametrize("hz", quality.REED_HZ)
@pytest.mark.slow
def test_level_holds_through_the_fade_of_a_wandering_reed(hz):
    reed = quality.steady_reed(hz, seed=hz + 1)
    assert max(quality.fade_changes_db(reed, hz, KEY_UPS_S + AT_THE_SEAM_S)) < FADE_LIMIT_DB


@pytest.mark.parametrize(("rate", "cents"), [(44100, -101), (96000, 37), (22050, 0), (48000, 700)])
def test_sync_points_hold_under_retuning_and_at_any_rate(rate, cents):
    changes = quality.fade_changes_db(quality.steady_reed(440), 440, KEY_UPS_S, rate, cents)
    assert max(changes) < FADE_LIMIT_DB


@pytest.mark.slow
def test_recorded_pipes_barely_cancel_at_their_entry_points():
    aligned, unaligned = quality.recorded_cancellations_db(demo_package(), 20).transpose(1, 0, 2)
    assert len(aligned) == 84
    assert np.percentile(aligned, 95) < 0.6
    assert np.mean(aligned > 1) < 0.03
    assert np.median(unaligned) > 2


def with_release(folder, attack, release, *, loops, release_rate=RATE, **keys):
    write_wav(folder / "a.wav", attack, bits=24, loops=loops)
    write_wav(folder / "r.wav", release, release_rate, bits=24)
    odf = OrganFile()
    odf.stop("Stop", ["a.wav", "DUMMY"], Pipe001ReleaseCount=1, Pipe001Release001="r.wav", **keys)
    return raw_organ(odf.write(folder))


def levels_db(audio, start_s, end_s, window=240):
    part = np.sum(np.square(between(audio, start_s, end_s), dtype=float), axis=1)
    return 10 * np.log10(np.convolve(part, np.ones(window) / window, "valid"))


def worst_change_db(organ, seconds=0.05, window=240):
    worst = 0
    for key_up_s in KEY_UPS_S:
        organ.reset()
        heard = play(organ, key_up_s + seconds, on(), (key_up_s, off()))
        levels = levels_db(heard, key_up_s - 0.01, key_up_s + seconds, window)
        worst = max(worst, np.abs(levels - levels[0]).max())
    return worst


def test_a_separate_release_at_another_rate_level_and_phase_is_matched(tmp_path):
    release = sine(400, 30000, 44100, level=0.36)[37:]
    organ = with_release(tmp_path, sine(400, 4800), release, loops=[(0, 4799)], release_rate=44100)
    assert worst_change_db(organ) < 0.1


def test_channels_in_antiphase_are_aligned(tmp_path):
    audio = sine(400, 60000)[:, None] * [1, -1]
    assert worst_change_db(one_pipe(tmp_path, audio, loops=[(4800, 9599)], cue=20011)) < 0.1


def test_a_weak_fundamental_does_not_halve_the_period(tmp_path):
    audio = sine(100, 60000, level=0.1) + sine(200, 60000)
    organ = one_pipe(tmp_path, audio, loops=[(4800, 9599)], cue=20011)
    held = play(organ, 1.1, on())
    for key_up_s in np.linspace(1, 1.01, 7):
        organ.reset()
        assert np.abs(play(organ, 1.1, on(), (key_up_s, off())) - held).max() < 0.02


def test_each_loop_is_aligned_where_its_crossfade_shifts_the_phase(tmp_path):
    loops = [(9600, 19199 + 25), (14400, 28799 - 20)]
    organ = with_release(
        tmp_path, sine(400, 30000), sine(400, 30000), loops=loops, Pipe001LoopCrossfadeLength=150
    )
    held = play(organ, 3.4, on())
    for key_up_s in KEY_UPS_S:
        organ.reset()
        heard = play(organ, 3.4, on(), (key_up_s, off()))
        levels = [levels_db(audio, key_up_s, key_up_s + 0.01) for audio in (heard, held)]
        assert np.abs(levels[0] - levels[1]).max() < FADE_LIMIT_DB


def test_an_unlike_release_neither_dips_nor_swells(tmp_path):
    attack, release = (sine(400, 30000)[:, None] * side for side in ([1, 0], [0.6, 0.8]))
    assert worst_change_db(with_release(tmp_path, attack, release, loops=[(0, 4799)])) < 0.15


@pytest.mark.parametrize(
    ("hz", "stated_ms", "fade_s"), [(1000, 0, 0.008), (40, 0, 0.05), (1000, 200, 0.2)]
)
def test_the_fade_is_a_raised_cosine_of_two_periods_or_the_stated_length(
    tmp_path, hz, stated_ms, fade_s
):
    keys = {"Pipe001Release001ReleaseCrossfadeLength": stated_ms}
    organ = with_release(
        tmp_path, sine(hz, 4800), sine(hz, 30000, level=1e-4), loops=[(0, 4799)], **keys
    )
    heard = play(organ, 1.3, on(), (1, off()))[RATE:, 0]
    falling = np.cos(np.pi / 2 * np.minimum(np.arange(len(heard)) / (fade_s * RATE), 1)) ** 2
    assert np.abs(heard - falling * sine(hz, len(heard))).max() < 0.004


def slow_pipe(folder):
    """It takes 0.3 s to speak, and rings for 2 s."""
    time = np.arange(3 * RATE) / RATE
    audio = sine(400, len(time)) * np.minimum(time / 0.3, 1) * np.exp(-3 * np.maximum(time - 1, 0))
    return one_pipe(folder, audio, bits=24, loops=[(24000, 35999)], cue=RATE)


@pytest.mark.parametrize("held_s", [0.01, 0.05, 0.1, 0.2])
def test_key_up_during_the_attack_enters_the_release_at_the_level_reached(tmp_path, held_s):
    heard = play(slow_pipe(tmp_path), 1, on(), (held_s, off()))
    reached, slack = 0.5 * held_s / 0.3, 0.5 * 0.005 / 0.3
    assert np.abs(heard).max() < reached + slack
    assert np.abs(between(heard, held_s + 0.008, held_s + 0.013)).max() > 0.9 * reached - slack


def test_a_staccato_note_leaves_less_room_sound_even_if_the_pipe_speaks_at_once(tmp_path):
    time = np.arange(3 * RATE) / RATE
    audio = sine(400, len(time)) * np.exp(-3 * np.maximum(time - 1, 0))
    organ = one_pipe(tmp_path, audio, loops=[(24000, 35999)], cue=RATE)
    tails = []
    for held_s in (0.04, 0.12, 1):
        organ.reset()
        heard = play(organ, 2, on(), (held_s, off()))
        tails.append(rms_db(between(heard, held_s + 0.3, held_s + 0.6)))
    assert tails[0] + 3 < tails[1] < tails[2] - 1.5


@pytest.mark.parametrize(
    "events",
    [
        pytest.param([(0.1, on()), (0.1, off())], id="no length"),
        pytest.param([(0.1, on()), (0.1007, off())], id="shorter than a block"),
        pytest.param([on(), (0.5, off()), (0.503, on()), (0.9, off())], id="struck in its release"),
        pytest.param(
            [
                (n * 0.06 + 0.07 * up, (off if up else on)(60 + n % 2))
                for n in range(20)
                for up in (0, 1)
            ],
            id="a trill",
        ),
    ],
)
@pytest.mark.slow
def test_quick_playing_stays_clean(tmp_path, events):
    write_pipe(tmp_path / "060.wav", 262)
    organ = raw_organ(tmp_path)
    assert click_db(play(organ, 2, *events)) < -70
    assert organ.active_voices == 0


@pytest.mark.parametrize("sustain_level", [0, 1e-4, 0.02])
def test_after_noise_or_silence_the_release_starts_whole_at_its_first_frame(
    tmp_path, sustain_level
):
    noise = np.random.default_rng(0).normal(0, 1, 9600) * sustain_level
    thump = 0.8 * np.cos(np.arange(4800) / 20) * np.exp(-np.arange(4800) / 500)
    organ = with_release(tmp_path, noise, thump, loops=[(0, 9599)])
    heard = between(play(organ, 0.2, on(), (0.05, off())), 0.05, 0.1)[:, 0]
    assert np.abs(heard - thump[:2400]).max() < 4 * sustain_level + 1e-6
    assert np.abs(heard - thump[:2400])[400:].max() < 1e-6


def test_a_release_keeps_the_detuning_of_its_note(tmp_path):
    from synth import Synth

    write_wav(tmp_path / "060.wav", sine(2000, 3 * RATE), loops=[(0, 4799)], cue=RATE)
    organ = Synth(tmp_path, seed=3)
    held = play(organ, 2, on())
    organ.reset()
    assert amplitude_at(between(play(organ, 2, on(), (1, off())) - held, 1.5, 2), 2000) < 0.01


@pytest.mark.parametrize("fade_in_s", [0.001, 0.003])
def test_a_release_file_that_fades_in_keeps_its_level(tmp_path, fade_in_s):
    release = sine(400, 30000) * np.minimum(np.arange(30000) / RATE / fade_in_s, 1)
    organ = with_release(tmp_path, sine(400, 4800), release, loops=[(0, 4799)])
    heard = play(organ, 1.3, on(), (1, off()))
    assert amplitude_at(between(heard, 1.1, 1.3), 400) == pytest.approx(0.5, rel=0.01)


def test_a_breathy_pipe_with_no_clear_period_still_fades_into_its_release(tmp_path):
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(0, 1, RATE))
    breath = np.fft.irfft(spectrum * (np.abs(np.arange(len(spectrum)) - 500) < 400))
    release = 0.4 * np.roll(breath, -np.argmax(breath)) * np.linspace(1, 0, RATE)
    organ = with_release(tmp_path, breath, release, loops=[(0, RATE - 1)])
    assert click_db(play(organ, 1, on(), (0.7, off()))) < -70
