import os
import re
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import Synth, WindchestError
from synth.bank import building, cache, residence
from synth.bank.loading import load_bank
from synth.organ.model import Attack, Release, Sound
from synth.organ.sample import Loop, Sample
from synth.resources import Resources
from synth.sets.builtin import describe_organ
from synth.sets.reading import read_organ
from synth.workshop.voicing_machine import InMemory, VoicingMachine
from tests.listening import peak_hz
from tests.making import OrganFile, write_pipe, write_wav
from tests.material import shared
from tests.playing import on, play, raw_organ, sine


def load(path, pipes=None):
    """The bank, and whether it had to be built."""
    reports = []
    bank = load_bank(read_organ(path), pipes, lambda *report: reports.append(report))
    return bank, bool(reports)


@pytest.fixture
def definition(tmp_path):
    write_pipe(tmp_path / "a.wav", 200)
    write_pipe(tmp_path / "b.wav", 300)
    odf = OrganFile()
    odf.stop("Stop", ["a.wav", "b.wav"])
    return odf


def test_the_cache_is_used_until_a_sample_or_the_definition_changes(definition, tmp_path):
    path = definition.write(tmp_path)
    assert [load(path)[1], load(path)[1]] == [True, False]
    before = (tmp_path / "a.wav").stat()
    write_pipe(tmp_path / "a.wav", 500)
    os.utime(tmp_path / "a.wav", ns=(before.st_atime_ns, before.st_mtime_ns + 100))
    assert peak_hz(play(raw_organ(path), 0.5, on())) == pytest.approx(500, abs=1)
    definition["Stop001"]["Pipe001AttackStart"] = 10
    assert load(definition.write(tmp_path))[1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
        lambda data: data[:-700] + bytes([data[-700] ^ 64]) + data[-699:],
        lambda data: data[:-20] + b"9" + data[-19:-1] + b"\xff",
        lambda data: bytes(len(data)),
    ],
)
def test_a_damaged_cache_rebuilds_itself(definition, tmp_path, damage):
    path = definition.write(tmp_path)
    whole = load(path)[0].tables.runs.copy()
    stored = cache.bank_path(read_organ(path).identity)
    data = damage(stored.read_bytes())
    stored.unlink()
    stored.write_bytes(data)
    bank, built = load(path)
    assert built
    assert np.array_equal(bank.tables.runs, whole)


def test_a_build_that_is_interrupted_at_once_leaves_nothing_behind(definition, tmp_path):
    organ = read_organ(definition.write(tmp_path))
    stored = cache.bank_path(organ.identity)
    stored.parent.mkdir(parents=True, exist_ok=True)
    orphan = stored.with_name("99999999.0000dead.part")
    orphan.write_bytes(b"half")

    def interrupt(task, fraction):
        if fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load_bank(organ, progress=interrupt)
    assert not stored.exists()
    assert not orphan.exists()
    assert not list(stored.parent.glob(f"{os.getpid()}.*"))


@pytest.mark.parametrize(
    ("mishap", "kept"),
    [("none", 3), ("torn journal", 2), ("lost pages", 0), ("changed sample", 0), ("rival", 0)],
)
@pytest.mark.slow
def test_an_interrupted_build_goes_on_from_all_that_is_whole(tmp_path, monkeypatch, mishap, kept):
    for key in range(60, 66):
        write_pipe(tmp_path / f"0{key}.wav", 5 * key)
    organ, prepared = read_organ(tmp_path), []
    stored, prepare = cache.bank_path(organ.identity), building.prepare
    monkeypatch.setattr(building, "JOURNAL_S", -1)

    def interrupt(task, fraction):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load_bank(organ, progress=interrupt)
    journal, unfinished = stored.with_suffix(".journal"), stored.with_suffix(".unfinished")
    if mishap == "torn journal":
        journal.write_bytes(journal.read_bytes()[:-9])
    elif mishap == "lost pages":
        unfinished.write_bytes(bytes(unfinished.stat().st_size))
    elif mishap == "changed sample":
        write_pipe(tmp_path / "060.wav", 777, release_s=0.3)
    monkeypatch.setattr(building, "prepare", lambda *job: prepared.append(job) or prepare(*job))
    with FileLock(stored.with_suffix(".lock")) if mishap == "rival" else nullcontext():
        resumed = play(Synth(tmp_path), 2, *map(on, range(60, 66)))
    assert len(prepared) == 6 - kept
    assert journal.exists() == unfinished.exists() == (mishap == "rival")
    monkeypatch.setattr("synth.bank.loading.PREPARATION_VERSION", 0)
    assert np.array_equal(resumed, play(Synth(tmp_path), 2, *map(on, range(60, 66))))


def test_a_bank_that_the_disk_cannot_hold_is_refused_at_once(definition, tmp_path, monkeypatch):
    monkeypatch.setattr(building.shutil, "disk_usage", lambda path: SimpleNamespace(free=100_000))
    with pytest.raises(WindchestError, match=r"need 0.3 MB, and 0.1 MB is free.*WINDCHEST_CACHE"):
        load(definition.write(tmp_path))


def test_with_no_cache_to_write_to_the_organ_still_loads(definition, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path / "a.wav" / "cache"))
    assert len(load(definition.write(tmp_path))[0].tables.sounds) == 2


def test_a_file_used_by_many_pipes_is_stored_once(definition, tmp_path):
    alone = len(load(definition.write(tmp_path))[0].tables.audio)
    definition.stop("More", ["a.wav"] * 9, Pipe002AttackStart=5, Pipe003CuePoint=58000)
    assert len(load(definition.write(tmp_path))[0].tables.audio) == alone


def test_missing_and_damaged_samples_are_listed_together_and_the_rest_plays(definition, tmp_path):
    (tmp_path / "broken.wav").write_bytes(b"RIFF")
    definition.stop("Holes", ["gone.wav", "broken.wav", "b.wav"])
    organ = raw_organ(definition.write(tmp_path), stops=["Holes"])
    (warning,) = organ.warnings
    assert all(word in warning for word in ("2 samples", "gone.wav", "broken.wav"))
    assert peak_hz(play(organ, 0.5, on(60), on(61), on(62))) == pytest.approx(300, abs=1)


def test_a_set_too_large_for_memory_streams_and_says_so(definition, tmp_path, monkeypatch):
    path = definition.write(tmp_path)
    whole = play(Synth(path), 2, on(60), on(61))
    monkeypatch.setattr(residence, "available_bytes", lambda: 200_000)
    organ = Synth(path)
    assert re.search(r"take 0.3 MB.*streamed from the disk through 0.1 MB", organ.warnings[0])
    assert np.array_equal(play(organ, 2, on(60), on(61)), whole)
    some = load(path, {1})[0]
    assert (list(some.pipe_sounds), some.on_disk) == ([-1, 0], None)


def test_a_streamed_bank_keeps_to_its_cap_and_holds_the_start_of_every_clip():
    cap = int(0.95 * bank_bytes(load_bank(describe_organ())))
    bank = load_bank(describe_organ(), cap=cap)
    assert 0.99 * cap < bank_bytes(bank) <= cap
    attacks = bank.tables.clips[bank.tables.sounds["first_clip"]]
    assert set(attacks["first_page"]) <= set(bank.on_disk.heads[: bank.on_disk.first_heads])


@pytest.mark.parametrize(
    ("text", "size"), [("2G", 2e9), ("500m", 5e8), ("1,5 GB", 1.5e9), (3_000_000, 3e6)]
)
def test_a_cap_is_read_as_people_write_it(text, size):
    assert Resources.checked(text).memory == size


@pytest.mark.parametrize("text", ["2", "", "0G", "-1G", "lots", "1e9", "9" * 5000 + "G", 2, 2.5e9])
def test_what_is_no_cap_is_refused(text):
    with pytest.raises(WindchestError, match="500M or 2G"):
        Synth(memory=text)


def bank_bytes(bank):
    return sum(table.nbytes for table in bank.tables)


def test_recorded_pipes_take_little_more_than_their_pcm():
    folder = shared("burea-gedackt")
    assert bank_bytes(load(folder)[0]) < 1.02 * sum(p.stat().st_size for p in folder.iterdir())


@pytest.mark.parametrize("bits", [16, 24])
def test_even_a_high_noisy_mono_pipe_stays_near_its_pcm_size(tmp_path, bits):
    audio = sine(7000, 96000, level=0.3) + np.random.default_rng(0).normal(0, 0.1, 96000)
    path = write_wav(tmp_path / "060.wav", audio, bits=bits, loops=[(100, 89999)], cue=90000)
    assert bank_bytes(load(tmp_path)[0]) < 1.15 * path.stat().st_size


def test_the_built_in_organ_fits_its_allowance_and_every_release_is_aligned():
    bank = load_bank(describe_organ())
    assert bank_bytes(bank) < 270e6
    assert not bank.warnings
    assert np.count_nonzero(bank.tables.joins["runs"]) == 1290  # The noises have none.


FRAME = st.one_of(st.integers(-3, 700), st.sampled_from([2**31, 2**32 - 1]))
LOOPS = st.lists(st.builds(Loop, FRAME, FRAME), max_size=4).map(tuple)


@st.composite
def sources(draw):
    frames, channels = draw(st.integers(1, 700)), draw(st.integers(1, 2))
    kind = draw(st.sampled_from([0, 1, 9, 50]))
    audio = np.repeat(0.5 * np.cos(kind * np.arange(frames) / 20)[:, None], channels, axis=1)
    rate, bits = draw(st.sampled_from([1000, 8000, 44101, 192000])), draw(st.sampled_from([16, 24]))
    markers = draw(LOOPS), draw(st.none() | FRAME)
    return InMemory(Sample(audio.astype(np.float32), rate, bits, *markers))


MS = st.sampled_from([0, 1, 3000])
ATTACKS = st.builds(
    Attack,
    sources(),
    start=st.just(0) | FRAME,
    loops=st.none() | LOOPS,
    loop_crossfade_ms=MS,
    cue=st.none() | FRAME,
    end=st.none() | FRAME,
    crossfade_ms=st.none() | MS,
)
RELEASES = st.builds(Release, sources(), cue=st.none() | FRAME, end=st.none() | FRAME)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    attack=ATTACKS,
    releases=st.lists(RELEASES, max_size=2).map(tuple),
    cents=st.sampled_from([-7200, -1, 0, 500, 2500, 9000]),
    key_up=st.integers(0, 1500),
)
@pytest.mark.slow
def test_no_markers_make_the_engine_read_outside_a_sample(attack, releases, cents, key_up):
    """Its neighbours in the bank are full scale, and the pipe itself is nearly silent."""
    wall = Sound((Attack(InMemory(Sample(np.full((5000, 2), 0.99, np.float32), 48000))),))

    def faint(recording):
        sample = replace(recording.source.sample, audio=recording.source.sample.audio / 100)
        return replace(recording, source=InMemory(sample))

    sound = Sound((faint(attack),), tuple(map(faint, releases)))
    other_wall = Sound((Attack(InMemory(wall.attacks[0].source.sample)),))
    machine = VoicingMachine([wall, sound, other_wall], 48000, cents)
    assert np.abs(machine.play(2500, key_up, pipe=1)).max() < 0.04
