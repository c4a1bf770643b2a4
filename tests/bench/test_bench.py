"""The benchmarks do the work that they claim. How fast is for them to say."""

import os
import sys

import numpy as np
import psutil
import pytest

from synth.bank.loading import load_bank
from synth.bench import large_set, peer
from synth.bench.organs import organ_of, three_pipes
from synth.bench.wording import in_words
from tests.jack import eventually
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
    row = "300 sampler, 9 seconds, 16 bits, 48000, {} block: 30 ms, limit: {}.5\n".format
    ours, on_a_busy_machine = ({(16, ""): 10_000 * n, (16, "_finest"): 2000 * n} for n in (1, 0.6))
    figures = peer.compared(
        [
            (row("N, Linear, 128", 5000), ours),
            (row("N, Linear, 1024", 4000), ours),
            (row("Y, Polyphase, 1024", 3000), ours),
            (row("N, Polyphase, 1024", 600), on_a_busy_machine),
        ]
    )
    assert {name: value for name, value in figures.items() if name.startswith("times")} == {
        "times_peer_polyphase_16_bit": 10,
        "times_peer_polyphase_16_bit_finest": 2,
        "times_peer_linear_16_bit": 2,
        "times_peer_linear_16_bit_finest": 0.4,
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the peer is Debian's")
def test_the_peer_is_held_during_our_turns_and_each_line_gets_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(peer, "TURN_S", 0.01)
    cores, lines = os.sched_getaffinity(0), []
    script = "echo $$; for n in 1 2; do until [ -e $0/$n ]; do :; done; echo $n; done"

    def play():
        if lines:
            eventually(lambda: psutil.Process(int(lines[0][0])).status() == "stopped")
            (tmp_path / str(len(lines))).touch()
        return {(16, ""): len(lines)}

    for line in peer.in_turns(("sh", "-c", script, str(tmp_path)), play):
        lines.append(line)
    assert lines[1:] == [("1\n", {(16, ""): 1}), ("2\n", {(16, ""): 2})]
    assert os.sched_getaffinity(0) == cores


def test_the_generated_set_plays_and_its_releases_are_analysed(tmp_path, monkeypatch):
    monkeypatch.setattr(large_set, "KEYS", range(69, 70))
    size = large_set._write_set(tmp_path, 2)
    assert size / 2 * large_set.STOPS * 50 > 5e9
    organ = raw_organ(tmp_path)
    assert np.count_nonzero(organ._instrument.bank.tables.joins["runs"]) == 2
    assert abs(cents(peak_hz(play(organ, 1, on(69))), 440)) < 3


@pytest.mark.parametrize(
    ("name", "value", "line"),
    [
        ("voices_per_core_24_bit_finest", 4321.5, "Stereo, 24-bit finest 4,322 voices a core"),
        ("times_peer_polyphase_16_bit", 9.3, "Ours over GrandOrgue's polyphase 16-bit 9.30 ×"),
        ("cancellation_past_1_db_percent", 2, "Cancellation past 1 dB 2 %"),
        ("share_of_plain_16_bit_finest_percent", 43, "as a share of the plain case 43 %"),
        ("residue_8_khz_db", -64.25, "Residue 8 kHz -64.25 dB"),
        ("tutti_peak_dbfs", -3.4, "Tutti peak -3.40 dBFS"),
        ("convolution_of_15_s_mean_load_percent", 3.9, "Convolution of 15 s mean load 3.90 %"),
        ("built_in_first_start_s", 31.25, "Built in first start 31.25 s"),
        ("soak_wrong_keys", 0, "Soak wrong keys 0"),
    ],
)
def test_a_figure_is_said_in_words_and_units(name, value, line):
    assert " ".join(in_words(name, value).split()) == line
