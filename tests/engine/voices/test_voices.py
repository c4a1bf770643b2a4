import numpy as np
import pytest

from synth import Synth
from synth.engine.constants import LIMITER_CEILING, RING_COMMANDS
from tests.listening import RATE, amplitude_at, between, click_db, residue_db, rms_db
from tests.making import OrganFile, write_pipe, write_wav
from tests.playing import control, off, on, one_pipe, play, program, raw_organ, sine


@pytest.mark.parametrize("offset", [0, 1, 127, 1023, 1024, 5000])
def test_an_event_lands_on_its_own_frame(tmp_path, offset):
    organ = one_pipe(tmp_path, np.full(1000, 0.5))
    organ.process(77)
    organ.send(on(), offset)
    heard = np.concatenate([organ.process(300) for _ in range(20)])
    assert np.flatnonzero(heard[:, 0])[0] == offset


def busy_events(seed):
    random = np.random.default_rng(seed)
    events = []
    for _ in range(60):
        key, start_s = int(random.integers(36, 97)), random.uniform(0, 1)
        events += [(start_s, on(key)), (start_s + random.uniform(0, 0.4), off(key))]
    events += [(random.uniform(0, 1.4), control(11, int(random.integers(128)))) for _ in range(30)]
    return [*events, (0.9, program(7))]


@pytest.mark.parametrize(("voices", "seed"), [(8192, 1), (8192, 2), (96, 1), (96, 3), (16, 4)])
@pytest.mark.slow
def test_output_is_the_same_bit_for_bit_whatever_the_block(voices, seed):
    takes = []
    for block in (None, 1024, 61, 3):
        organ = Synth(voices=voices)
        stops = ["Gamba 8'", "Oboe 8'", "Octave 4'", "Swell to Great", "Tremulant"]
        organ.set_state({"stops": stops, "voicing": {"Oboe 8'": {"brightness_db": 4}}})
        takes.append(play(organ, 1.6, *busy_events(seed), block=block))
    assert rms_db(takes[0]) > -40
    assert all(np.array_equal(takes[0], take) for take in takes[1:])


def ringing_pipes(folder, count):
    """Key 40 + n sounds 200 + 50n Hz, and rings on at that level for 4 s. Even keys are quiet."""
    for n in range(count):
        audio = sine(200 + 50 * n, 5 * RATE, level=0.1 if n % 2 else 0.01)
        audio[:480] *= np.sin(np.linspace(0, np.pi / 2, 480)) ** 2
        write_wav(folder / f"{40 + n:03}.wav", audio, bits=24, loops=[(4800, 9599)], cue=RATE)


def test_when_the_pool_runs_low_the_quietest_tails_fade_without_a_click(tmp_path):
    ringing_pipes(tmp_path, 20)
    organ = raw_organ(tmp_path, voices=20)
    notes = [(0.1 * n + 0.7 * up, (off if up else on)(40 + n)) for n in range(20) for up in (0, 1)]
    heard = play(organ, 3.2, *notes)
    levels = np.array([amplitude_at(between(heard, 3, 3.2), 200 + 50 * n) for n in range(20)])
    assert levels[1::2] == pytest.approx(0.1, rel=0.02)
    assert 3 <= np.sum(levels[::2] < 1e-4) <= 6
    assert click_db(heard) < -85


def test_a_note_that_finds_the_pool_full_speaks_as_soon_as_there_is_room(tmp_path):
    ringing_pipes(tmp_path, 9)
    organ = raw_organ(tmp_path, voices=8)
    heard = play(organ, 1.5, *(on(40 + n) for n in range(9)), (0.5, off(41)))
    assert amplitude_at(between(heard, 0.2, 0.4), 600) < 1e-4
    assert amplitude_at(between(heard, 1, 1.2), 600) == pytest.approx(0.01, rel=0.02)
    assert click_db(heard) < -85


def test_more_commands_than_the_ring_holds_all_arrive(tmp_path):
    write_pipe(tmp_path / "a.wav", 440, level=0.001)
    odf = OrganFile()
    ranks = [odf.rank(f"Rank {n}", ["a.wav"] * 2, TrackerDelay=n % 2) for n in range(300)]
    odf.stop("Stop", ranks=ranks)
    organ = raw_organ(odf.write(tmp_path))
    for _ in range(RING_COMMANDS // 300):
        organ.send(on(), 5)
        organ.send(off(), 5)
    organ.send(on(61), 6)
    play(organ, 2)
    assert organ.active_voices == 300


def test_full_organ_never_clips_and_the_limiter_leaves_quiet_music_alone(tmp_path):
    organ = Synth(preset="tutti")
    organ.set_state({"gain_db": 24})
    heard = play(organ, 1, *((0.01 * n, on(36 + 3 * n)) for n in range(20)))
    assert 0.8 < np.abs(heard).max() <= LIMITER_CEILING + 1e-6

    write_wav(tmp_path / "060.wav", sine(33, RATE, level=0.9), bits=24, loops=[(0, RATE - 1)])
    organ = Synth(tmp_path)
    assert np.abs(play(organ, 0.5, on())).max() == pytest.approx(0.9 * 10 ** (-6 / 20), rel=1e-3)
    organ.set_state({"gain_db": 20})
    assert residue_db(between(play(organ, 2), 1, 2), 33) < -60


def test_all_sound_off_cuts_tails_without_a_click(tmp_path):
    ringing_pipes(tmp_path, 2)
    organ = raw_organ(tmp_path)
    heard = play(organ, 1, on(40), on(41), (0.5, off(41)), (0.8, control(120, 0)))
    assert not between(heard, 0.84, 1).any()
    assert click_db(heard) < -85
    assert organ.active_voices == 0


def test_tails_are_shed_when_the_callback_cannot_keep_up(tmp_path):
    from synth.control.stream import Stream

    ringing_pipes(tmp_path, 10)
    organ = raw_organ(tmp_path)
    play(organ, 0.7, *(on(40 + n) for n in range(10)), *((0.6, off(40 + n)) for n in range(8)))
    # At this rate a period is far shorter than any machine needs.
    stream = Stream(organ._instrument.engine, 10**10, 256)
    stream._record["load"] = 1
    for _ in range(20):
        stream.run_without_device()
    assert organ.active_voices == 2
