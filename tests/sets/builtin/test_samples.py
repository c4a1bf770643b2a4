"""What the bank and the engine rely on, checked for every pipe."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import fft

import synth.sets.builtin
from synth.bench.pipe_features import decibels
from tests.sets.builtin.measuring import ORGAN, STOPS, pipe_of, source_of


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.slow
def test_every_pipe_is_a_clean_looped_sample_at_its_stated_pitch(stop):
    for index in (index for ranks in STOPS[stop].pipes.values() for index in ranks):
        pipe = ORGAN.pipes[index]
        source = source_of(pipe)
        sample = source.read()
        audio, (loop, *short_loops) = sample.audio[:, 0], sample.loops
        steps = audio * 32768
        assert sample.audio.dtype == np.float32 and sample.audio.shape[1] == 1
        assert np.array_equal(steps, np.rint(steps)), source.name
        assert 0.2 < np.abs(audio).max() < 0.99, source.name
        assert steps[0] == steps[-1] == 0, source.name
        assert source.stored_bytes() == 2 * len(audio)
        assert sample.rate <= 48_000

        # What follows the loop, to a period past the cue, is what the loop begins with.
        hz = 440 * 2 ** ((sample.note - 69) / 12)
        onward = audio[loop.end + 1 : sample.cue + round(sample.rate / hz)]
        assert np.array_equal(onward, audio[loop.start :][: len(onward)]), source.name

        for start, end in short_loops:
            seam = steps[end - 1 : end + 3] - steps[start - 2 : start + 2]
            assert np.abs(seam).max() <= 1, source.name
        for take in sample.takes:
            seam = steps[take.stop - 2 : take.stop + 2] - steps[len(take) - 2 : len(take) + 2]
            assert steps[take.start] == 0 and np.abs(seam).max() <= 2, source.name

        # With no window, a flaw at the seam would spread over the whole spectrum.
        looped = audio[loop.start : loop.end + 1]
        power = np.abs(fft.rfft(looped)) ** 2
        assert len(looped) > sample.rate
        assert decibels(power[round(0.36 * len(looped)) :].sum() / power.sum()) < -78, source.name
        cycles = hz * len(looped) / sample.rate
        assert power[: round(1.5 * cycles)].argmax() == pytest.approx(cycles, abs=1e-6)

        mistuning_cents = 100 * (sample.note - pipe.key - 12 * np.log2(pipe.harmonic / 8))
        assert abs(mistuning_cents) < (0.3 if pipe.harmonic <= 8 else 1.5), source.name


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.slow
def test_speech_and_release_join_the_sustain_without_a_click(stop):
    for key in (36, 51, 67):
        audio = source_of(pipe_of(stop, key)).read().audio[:, 0]
        pieces = np.lib.stride_tricks.sliding_window_view(audio, 256)[::64] * np.kaiser(256, 12)
        above_band = np.sum(np.abs(np.fft.rfft(pieces)[:, 104:]) ** 2, axis=1)
        # Nothing but rounding noise belongs there, and that is the same throughout.
        assert decibels(above_band.max() / np.median(above_band)) < 8


def sources_of(organ):
    return {attack.source for pipe in organ.pipes for attack in pipe.sound.attacks}


def test_all_samples_fit_in_270_megabytes():
    assert sum(source.stored_bytes() for source in sources_of(ORGAN)) <= 270e6


def test_sources_are_distinct_and_equal_between_descriptions():
    sources = sources_of(ORGAN)
    assert len({source.name for source in sources}) == len(sources)
    assert len({source.fingerprint() for source in sources}) == len(sources)
    assert sources_of(synth.sets.builtin.describe_organ()) == sources


def test_a_pipe_and_its_fingerprint_change_only_with_the_voicing(tmp_path):
    shutil.copytree(
        Path(synth.sets.builtin.__file__).parents[2],
        tmp_path / "synth",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    script = (
        "import hashlib, synth.sets.builtin\n"
        "source = synth.sets.builtin.describe_organ().pipes[0].sound.attacks[0].source\n"
        "print(source.fingerprint(), hashlib.sha256(source.read().audio).hexdigest(), sep='\\n')"
    )

    def in_a_new_process():
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()

    before = in_a_new_process()
    assert in_a_new_process() == before
    timbres = tmp_path / "synth/sets/builtin/timbres.py"
    timbres.write_bytes(timbres.read_bytes() + b"PRINCIPAL = replace(PRINCIPAL, speech_ms=9)\n")
    source = timbres.with_name("source.py")
    source.write_bytes(source.read_bytes() + b"VOICING_VERSION += 1\n")
    after = in_a_new_process()
    assert after[0] != before[0] and after[1] != before[1]
