"""The benchmarks do the work that they claim. How fast is for them to say."""

import numpy as np

from synth.bank.loading import load_bank
from synth.bench import large_set, peer
from synth.bench.organs import organ_of, three_pipes
from tests.listening import cents, peak_hz
from tests.playing import on, play, raw_organ


def test_every_benchmark_voice_has_its_own_stereo_copy_and_a_step_other_than_one():
    organ = organ_of(three_pipes(24), 2, range(60, 66), releases=False)
    clips = load_bank(organ).tables.clips
    assert len(set(clips["offset"])) == 12
    assert (clips["channels"] == 2).all()
    assert clips["deep"].all()
    assert all(pipe.original_cents for pipe in organ.pipes)


def test_only_the_peers_uncompressed_rows_count_and_its_best_is_the_one_to_beat():
    rows = peer.read_rows(
        "300 sampler, 9 seconds, 16 bits, 44100, N, Linear, 128 block: 30 ms, limit: 5000.5\n"
        "300 sampler, 9 seconds, 16 bits, 48000, N, Linear, 1024 block: 30 ms, limit: 4000.5\n"
        "300 sampler, 9 seconds, 16 bits, 48000, Y, Polyphase, 1024 block: 30 ms, limit: 3000.5\n"
        "300 sampler, 9 seconds, 16 bits, 48000, N, Polyphase, 1024 block: 30 ms, limit: 1000.5\n"
    )
    assert peer.ratios(rows | {"voices_per_core_16_bit": 10000}) == {
        "times_peer_polyphase_16_bit": 10,
        "times_peer_linear_16_bit": 2,
    }


def test_the_generated_set_plays_and_its_releases_are_analysed(tmp_path, monkeypatch):
    monkeypatch.setattr(large_set, "KEYS", range(69, 70))
    size = large_set._write_set(tmp_path, 2)
    assert size / 2 * large_set.STOPS * 50 > 5e9
    organ = raw_organ(tmp_path)
    assert np.count_nonzero(organ._instrument.bank.tables.joins["runs"]) == 2
    assert abs(cents(peak_hz(play(organ, 1, on(69))), 440)) < 3
