import ctypes
import gc
import re
import threading
import time

import numpy as np
import pytest

from synth import Synth, WindchestError
from synth.bank import cache, loading
from synth.control.stream import Outlet, Stream
from synth.engine.constants import SPAN
from synth.engine.streaming import store
from synth.engine.streaming.records import READY
from synth.sets.reading import read_organ
from synth.system import system
from tests.listening import RATE, amplitude_at, between, click_db
from tests.making import OrganFile, write_wav
from tests.playing import off, on, play, sine

KEYS = range(60, 66)
ROOMY = "7M"
"""Half of the plain set: enough for its heads, and to read ahead for every pipe."""


def hz_of(key):
    return 100 + 50 * (key - 60)


def write_sines(folder, loop_s):
    """Sines of 5 s, which show any click, with releases of 3 s."""
    odf, files = OrganFile(), []
    for key in KEYS:
        envelope = np.interp(np.arange(8 * RATE) / RATE, [0, 0.02, 5, 8], [0, 1, 1, 0])
        audio = np.tile((envelope * sine(hz_of(key), 8 * RATE, level=0.1))[:, None], 2)
        loops = [(RATE, RATE + int(loop_s * RATE) - 1)]
        files.append(write_wav(folder / f"{key}.wav", audio, RATE, 24, loops, 5 * RATE).name)
    odf.stop("Sines", files)
    return odf.write(folder)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_sines(tmp_path_factory.mktemp("plain"), loop_s=4)


@pytest.fixture(scope="module")
def motley(tmp_path_factory):
    """Noise of every kind of frame, with loops long and tiny, crossfades, and long filters."""
    folder, odf, random = tmp_path_factory.mktemp("motley"), OrganFile(), np.random.default_rng(0)
    for number, (bits, channels) in enumerate([(16, 1), (16, 2), (24, 1), (24, 2)] * 2):
        loops = [(30_000, 81_279), (8128, 60_000), (70_000, 70_002)][: 1 + number % 3]
        audio = random.uniform(-0.2, 0.2, (140_000 + number, channels))
        write_wav(folder / f"{number}.wav", audio, RATE, bits, loops, 97_530)
    files = [f"{number}.wav" for number in range(8)]
    crossfades = {f"Pipe{number:03}LoopCrossfadeLength": 120 for number in range(1, 9)}
    odf.stop("Plain", files)
    odf.stop("Faded", files, PitchTuning=37, **crossfades)
    odf.stop("High", files, PitchTuning=1700, **crossfades)
    return odf.write(folder)


def render_motley(path, block=None, **options):
    organ = Synth(path, raw=True, **options)
    organ.set_state({"stops": ["all"]})
    notes = [(0.013 * n, on(60 + n)) for n in range(8)]
    notes += [(0.1 + 0.31 * n, off(60 + n)) for n in range(8)]
    first = play(organ, 1, *notes, block=block)
    organ.set_state({"pitch": 480})
    return np.concatenate([first, play(organ, 2.5, block=block)])


@pytest.mark.parametrize(
    ("memory", "block", "threads"), [("1M", None, 1), ("1.5M", 100, 2), ("4M", 4096, 3)]
)
def test_offline_the_sound_is_the_same_at_any_cap(motley, memory, block, threads):
    whole = render_motley(motley)
    assert np.abs(whole[-RATE:]).max() > 0.01
    assert np.array_equal(render_motley(motley, block, memory=memory, threads=threads), whole)


@pytest.mark.parametrize(("bits", "channels"), [(16, 1), (16, 2), (24, 1), (24, 2)])
def test_no_frame_is_lost_or_doubled_between_pages(tmp_path, bits, channels):
    audio = np.random.default_rng(0).integers(-99, 99, (400_000, channels)) / 256
    write_wav(tmp_path / "060.wav", audio, bits=bits)
    heard = play(Synth(tmp_path, raw=True, auto_loop=False, memory="1M"), 8, on())
    assert np.array_equal(heard, np.broadcast_to(audio[: len(heard)], heard.shape))


class Live:
    """The live callback, on a disk that the test paces, so the machine's pace is no matter.

    `budget(time_s)` gives the pages that the disk can read in a span: None for all that are asked
    for, and -1 to fail every read.
    """

    def __init__(self, path, budget=lambda time_s: None, memory=ROOMY):
        self.organ = Synth(path, raw=True, memory=memory)
        self.store, self.engine = self.organ._instrument.store, self.organ._instrument.engine
        self.store.wait_for_heads()
        self.troubles = set()
        self._bank = cache.bank_path(read_organ(path).identity).read_bytes()
        self._budget, self._left, self._turn = budget, None, threading.Condition()
        self._held = 0
        self._function = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 5)(self._read)
        self.store.read_through(ctypes.cast(self._function, ctypes.c_void_p).value)
        self._outlet = Outlet(Stream(self.engine, RATE, 256), RATE, 2)

    def _read(self, file, to, size, offset):
        with self._turn:
            self._held += 1
            self._turn.wait_for(lambda: self._left != 0)
            self._held -= 1
            if self._left == -1:
                return -1
            self._left = self._left and self._left - 1
        came = self._bank[offset : offset + size]
        ctypes.memmove(to, came, len(came))
        return len(came)

    def _allow(self, pages):
        with self._turn:
            self._left = pages
            self._turn.notify_all()

    def _is_still(self):
        readers, queue = self.store._readers.records, self.store._record["requests"]
        with self._turn:
            if self._left == 0 and self._held:
                return True
            if self._left == -1:
                return self.store.trouble or not queue["left"]
            return not queue["left"] and readers["asleep"].all()

    def play(self, seconds, *events):
        events, blocks = sorted(events, key=lambda event: event[0]), []
        try:
            while (now_s := self.engine.frame / RATE) < seconds:
                while events and events[0][0] <= now_s:
                    self.organ.send(events.pop(0)[1])
                blocks.append(self._outlet.take(256))
                if self.engine.frame % SPAN == 256:
                    self._allow(self._budget(now_s))
                    while not self._is_still():
                        time.sleep(0.0002)
                    self.troubles.add(self.store.trouble)
        finally:
            self._allow(None)
        return np.concatenate(blocks)


def chord(down_s, up_s, keys=KEYS):
    return [(down_s, on(key)) for key in keys] + [(up_s, off(key)) for key in keys]


def sounds(audio, key, at_s):
    return amplitude_at(between(audio, at_s, at_s + 0.1), hz_of(key)) > 0.02


def test_live_a_disk_that_stalls_for_200_ms_changes_nothing(plain):
    stalling = Live(plain, lambda time_s: 0 if time_s % 0.7 < 0.2 else None)
    heard = stalling.play(7, *chord(0, 5.5))
    up_s = np.ceil(5.5 * RATE / 256) * 256 / RATE
    assert np.array_equal(heard, play(Synth(plain, raw=True), len(heard) / RATE, *chord(0, up_s)))
    assert (stalling.store.late, stalling.troubles) == (0, {None})
    assert stalling.store.pages_read > 200


@pytest.mark.parametrize("refuses_uncached", [False, True])
def test_every_head_is_read_whole_past_the_file_cache_or_through_it(
    motley, monkeypatch, refuses_uncached
):
    if refuses_uncached:
        monkeypatch.setattr(system, "open_uncached", lambda file: None)
    monkeypatch.setattr(loading, "READERS", 1)
    organ = Synth(motley, raw=True, memory="4M")
    pages = organ._instrument.store
    pages.wait_for_heads()
    assert len(pages._disk.heads) > 30
    assert (pages._places["state"][pages._disk.heads] == READY).all()
    assert pages.trouble is None


@pytest.fixture
def wet(tmp_path):
    """One pipe, with releases for notes up to 0.25 s, up to 0.7 s, and longer, out of order."""
    odf, releases = OrganFile(), {}
    write_wav(tmp_path / "held.wav", sine(100, 9 * RATE), bits=24, loops=[(RATE, 9 * RATE - 1)])
    for number, held_ms in enumerate((700, -1, 250), 1):
        write_wav(tmp_path / f"{number}.wav", sine(100, 4 * RATE + number), bits=24)
        releases[f"Pipe001Release{number:03}"] = f"{number}.wav"
        releases[f"Pipe001Release{number:03}MaxKeyPressTime"] = held_ms
    odf.stop("Wet", ["held.wav", "DUMMY"], Pipe001ReleaseCount=3, **releases)
    return odf.write(tmp_path)


def first_pages_of_releases(bank):
    clips = bank.tables.clips[1:]
    return list(clips["first_page"][np.argsort(clips["max_held_s"])])


def test_a_start_waits_only_for_what_a_short_note_needs(wet):
    bank = loading.load_bank(read_organ(wet), cap=2_000_000)
    disk, attack = bank.on_disk, bank.tables.clips["first_page"][0]
    short, medium, long = first_pages_of_releases(bank)
    assert list(disk.heads[: disk.first_heads]) == [attack]
    assert list(disk.heads[: disk.prompt_heads]) == [attack, short]
    assert list(disk.heads).index(medium) < list(disk.heads).index(long)


def test_until_the_heads_are_in_a_held_key_asks_early_for_its_later_releases(wet, monkeypatch):
    monkeypatch.setattr(store, "FILLERS", 0)
    monkeypatch.setattr(store.PageStore, "wait_for_heads", lambda *_: None)
    live = Live(wet, memory="2M")
    releases = first_pages_of_releases(live.organ._instrument.bank)
    live.play(0.15, (0, on(60)))
    assert list(live.store._places["state"][releases] == READY) == [True, True, False]
    live.play(0.6)
    assert (live.store._places["state"][releases] == READY).all()


def test_a_slow_disk_serves_held_notes_and_lets_tails_fade(plain, monkeypatch):
    monkeypatch.setattr(loading, "READERS", 1)  # At this pace, eight reads are half a second.
    slow = Live(plain, lambda time_s: int(round(time_s * RATE / SPAN) % 3 == 0))
    heard = slow.play(4, *chord(0, 0.6, KEYS[2:]), *chord(0, 9, KEYS[:2]))
    assert all(sounds(heard, key, at_s) for key in KEYS[:2] for at_s in np.arange(0.1, 3.8, 0.1))
    assert sum(sounds(heard, key, 2.5) for key in KEYS[2:]) <= 1
    assert click_db(heard) < -80
    assert slow.troubles == {None, "slow"}


@pytest.mark.parametrize(("pages", "trouble"), [(0, "slow"), (-1, "failing")])
def test_without_a_disk_tails_go_first_and_held_notes_come_back_with_it(plain, pages, trouble):
    live = Live(plain, lambda time_s: pages if 2 < time_s < 4 else None)
    heard = live.play(6.5, *chord(0, 1.2, [60]), *chord(0, 9, [61]), *chord(0, 3.5, [62]))
    ends_s = [
        next(at_s for at_s in np.arange(2, 4, 0.02) if not sounds(heard, key, at_s))
        for key in (60, 61)
    ]
    assert 2.2 < ends_s[0] < ends_s[1] < 3
    assert not between(heard, 3.2, 4).any()
    assert [sounds(heard, key, 6.3) for key in (60, 61, 62)] == [False, True, False]
    assert click_db(heard) < -80
    assert trouble in live.troubles


def test_on_a_dead_disk_every_key_still_speaks_and_none_sticks(plain):
    live, random = Live(plain, lambda time_s: -1), np.random.default_rng(1)
    notes = [
        event
        for key in KEYS
        for down_s in (0, 1.7, 3.4)
        for event in chord(down_s + 0.01, down_s + random.uniform(0.3, 1.6), [key])
    ]
    heard = live.play(6.5, *notes)
    assert all(sounds(heard, key, 3.5) for key in KEYS)
    assert click_db(heard) < -80
    assert live.engine.idle


def test_with_too_little_memory_for_the_heads_notes_begin_late_but_whole(plain):
    live = Live(plain, memory="1M")
    heard = live.play(3, *chord(0, 2))
    assert click_db(heard) < -80
    assert "cramped" in live.troubles


def test_the_memory_asked_for_is_never_more_than_the_whole_set(tmp_path):
    """Samples so short that they are all head."""
    for key in range(40, 80):
        write_wav(tmp_path / f"{key:03}.wav", np.tile(sine(key * 5, 9000)[:, None], 2), bits=24)
    organ = Synth(tmp_path, raw=True, auto_loop=False, memory="1M")
    [need] = re.findall(r"They need ([\d.]+) MB", " ".join(organ._instrument.bank.warnings))
    size = cache.bank_path(read_organ(tmp_path).identity).stat().st_size
    assert float(need) == pytest.approx(size / 1e6, abs=0.06)


def test_with_little_memory_it_reads_less_far_ahead_and_loses_no_voice(tmp_path):
    """The first four notes would keep every slot for their short loops."""
    path, notes = write_sines(tmp_path, loop_s=0.5), chord(0, 9, KEYS[:4]) + chord(1.6, 9, KEYS[4:])
    live = Live(path, memory="3.2M")
    heard = live.play(4, *notes)
    assert live.store.late == 0
    assert np.array_equal(heard, play(Synth(path, raw=True), len(heard) / RATE, *notes))


def test_damage_is_found_as_it_is_read_and_the_next_start_repairs_it(tmp_path):
    write_wav(tmp_path / "060.wav", sine(200, 20 * RATE), bits=24, loops=[(0, 20 * RATE - 1)])
    whole = play(Synth(tmp_path, raw=True), 20, on())
    gc.collect()
    with cache.bank_path(read_organ(tmp_path).identity).open("r+b") as file:
        file.seek(2_000_000)
        file.write(b"damage")
    with pytest.raises(WindchestError, match="damaged on the disk"):
        play(Synth(tmp_path, raw=True, memory="1M"), 20, on())
    assert np.array_equal(play(Synth(tmp_path, raw=True, memory="1M"), 20, on()), whole)


def test_offline_a_disk_that_fails_is_an_error_and_not_a_silence(plain):
    live = Live(plain)
    live._allow(-1)
    with pytest.raises(WindchestError, match="disk fails"):
        play(live.organ, 3, on())


def test_the_readers_sleep_when_nothing_plays_and_end_with_the_organ(plain):
    live = Live(plain)
    live.play(4.5, *chord(0, 1))
    pages, threads = live.store.pages_read, live.store._readers._threads
    live.play(6)
    assert live.store.pages_read == pages
    del live
    gc.collect()
    for thread in threads:
        thread.join(20)
    assert not any(thread.is_alive() for thread in threads)
