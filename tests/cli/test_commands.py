"""The commands that need no sound card, run as a user runs them."""

import json
import os
import shutil
from hashlib import sha256

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

from synth.audio import writing
from synth.cli import application
from synth.system import system
from tests.console.organs import two_manuals
from tests.listening import amplitude_at, between, click_db, rms_db, sounding_s
from tests.making import write_pipe, write_wav
from tests.material import demo_package, shared
from tests.playing import sine, windchest, write_midi


def run(*arguments):
    """In this process, which is quicker."""
    result = CliRunner().invoke(application(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def piece(tmp_path):
    return write_midi(tmp_path / "piece.mid", [(0, 0.5, 60), (0.25, 0.5, 62)])


@pytest.fixture
def small(tmp_path):
    return "--organ", two_manuals(tmp_path).write(tmp_path)


@pytest.fixture
def no_portaudio(tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    return {"env": os.environ | {"PYTHONPATH": path}}


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.slow
def test_the_toccata_is_clean_music_with_its_whole_tail(tmp_path, recorded):
    organ = ("--organ", shared("burea-gedackt")) if recorded else ()
    printed = run("render", shared("midi/bach-bwv565.mid"), "-o", tmp_path / "out.wav", *organ)
    assert "no pipe" not in printed
    blocks = soundfile.blocks(tmp_path / "out.wav", 48000 * 5, dtype="float32")
    figures = np.array(
        [(np.abs(b).max(), rms_db(b), click_db(b[:48000], 21000)) for b in blocks if len(b) > 999]
    )
    assert 0.2 < figures[:, 0].max() < 0.9
    assert figures[:-2, 1].min() > -50
    assert figures[:, 2].max() < -66
    assert np.abs(soundfile.read(tmp_path / "out.wav", start=-480)[0]).max() < 1e-4


@pytest.mark.slow
def test_every_real_and_odd_midi_file_renders(tmp_path):
    write_wav(tmp_path / "organ/072.wav", sine(500, 800, 8000), 8000, loops=[(0, 799)])
    paths = [*shared("midi").glob("*.mid"), *shared("midi-format-tests").glob("*.mid")]
    assert len(paths) == 48
    for path in paths:
        run(
            "render",
            path,
            "-o",
            tmp_path / "out.wav",
            "--organ",
            tmp_path / "organ",
            "--rate",
            8000,
        )
        silent = not soundfile.read(tmp_path / "out.wav", dtype="int16")[0].any()
        if "scale" in path.name or path.parent.name == "midi":
            assert not silent, path
        elif "silence" in path.name or "empty" in path.name:
            assert silent, path


@pytest.mark.parametrize(
    "options", [["x.wav"], ["x.wav", "--raw"], ["x.flac"], ["x.wav", "--bits", 16]]
)
@pytest.mark.slow
def test_the_same_seed_gives_the_same_bytes_at_any_block_size(piece, tmp_path, options):
    out, takes = tmp_path / options[0], []
    for more in (["--seed", 1], ["--seed", 1, "--block", 100], ["--seed", 2]):
        run("render", piece, "-o", out, *options[1:], *more)
        takes.append(sha256(out.read_bytes()).digest())  # Pytest takes an hour to show a diff.
    assert takes[0] == takes[1]
    assert (takes[0] == takes[2]) == ("--raw" in options)


def test_raw_is_the_pipes_alone_at_their_own_level_as_floats(piece, small, tmp_path):
    run("render", piece, "-o", tmp_path / "out.wav", *small, "--stops", "Flute", "--raw")
    assert soundfile.info(tmp_path / "out.wav").subtype == "FLOAT"
    audio = soundfile.read(tmp_path / "out.wav")[0]
    assert amplitude_at(between(audio, 0.1, 0.5), 250) == pytest.approx(0.05, rel=1e-3)


def test_overlapping_notes_of_one_key_sound_until_the_last_ends(small, tmp_path):
    piece = write_midi(tmp_path / "p.mid", [(0, 0.5, 60), (0.25, 0.75, 60)])
    run("render", piece, "-o", tmp_path / "out.wav", *small, "--raw", "--stops", "Flute")
    assert sounding_s(soundfile.read(tmp_path / "out.wav")[0], 250)[1] == pytest.approx(
        1.025, abs=0.01
    )


def test_options_override_the_preset_and_channels_the_arrangement(piece, small, tmp_path):
    (tmp_path / "p.toml").write_text(
        'format = 1\nstops = ["Bass"]\ncouplers = ["II/I"]\ngain_db = -6'
    )
    options = (
        "--preset",
        tmp_path / "p.toml",
        "--stops",
        "flute, Swell:Oboe",
        "--channels",
        "1=Swell",
    )
    assert "Swell" in run("render", piece, "-o", tmp_path / "out.wav", *small, "--raw", *options)
    audio = between(soundfile.read(tmp_path / "out.wav")[0], 0.1, 0.5)
    assert [amplitude_at(audio, hz) for hz in (250, 1050)] == pytest.approx([0, 0.025], abs=1e-4)


def test_notes_that_no_pipe_can_play_are_reported(small, tmp_path):
    piece = write_midi(tmp_path / "p.mid", [(0, 0.1, 60), (0, 0.1, 80), (0.2, 0.1, 84)])
    printed = run("render", piece, "-o", tmp_path / "out.wav", *small, "--channels", "1=Great")
    assert "Great: no pipe can play 2 notes, G♯5 (key 80) to C6 (key 84)" in printed


@pytest.mark.slow
def test_only_chosen_stops_can_be_loaded(piece, small, tmp_path):
    for key in range(59, 65):
        (tmp_path / f"Flute {key}.wav").unlink()
    printed = windchest(
        "render", piece, "-o", tmp_path / "out.wav", *small, "--load", "Octave", "--raw"
    )
    assert "missing" not in printed
    assert amplitude_at(between(soundfile.read(tmp_path / "out.wav")[0], 0.1, 0.5), 650) > 0.04


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--stops", "Trumpit 8"], 'Did you mean "Trumpet 8\'"'),
        (["--channels", "1=Grate"], 'Did you mean "Great"'),
        (["--channels", "Great"], "1=Great"),
        (["--pitch", "500"], "480"),
        (["--gain", "nan"], "gain"),
        (["--reverb", "catedral"], 'Did you mean "cathedral"'),
        (["--organ", "nowhere"], "nowhere"),
        (["-o", "out.aiff"], ".flac"),
        (["-o", "x" * 300 + ".wav"], "cannot use this name"),
        (["-o", "no/such/out.wav"], "no folder"),
    ],
)
@pytest.mark.slow
def test_bad_input_gives_one_message_and_spares_the_old_file(piece, tmp_path, options, words):
    (tmp_path / "out.wav").write_bytes(b"precious")
    printed = windchest("render", piece, "-o", "out.wav", *options, status=1, cwd=tmp_path)
    assert words in printed.splitlines()[-1]
    assert (tmp_path / "out.wav").read_bytes() == b"precious"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.slow
def test_without_portaudio_render_works_play_explains_and_demo_writes_a_file(
    piece, tmp_path, no_portaudio
):
    assert "100%" in windchest("render", piece, "-o", tmp_path / "out.wav", **no_portaudio)
    assert system.portaudio_advice in windchest("play", status=1, **no_portaudio)
    assert system.portaudio_advice in windchest("devices", **no_portaudio)
    assert "Wrote windchest-demo.wav" in windchest("demo", cwd=tmp_path, **no_portaudio)
    audio = soundfile.read(tmp_path / "windchest-demo.wav")[0]
    levels = [rms_db(between(audio, start_s, start_s + 4)) for start_s in range(0, 64, 4)]
    assert min(levels) > -50
    assert np.ptp(levels) > 8


def test_a_wav_that_outgrows_riff_becomes_rf64(tmp_path):
    writer = writing.open_sound_file(tmp_path / "big.wav", "wav", 48000, 24)
    writer._size = 6 * 2**30  # Sparse: nothing is written there.
    writer.write(np.full((10, 2), 0.5, np.float32))
    writer.close()
    assert soundfile.info(tmp_path / "big.wav").frames == 2**30 + 10
    assert (soundfile.read(tmp_path / "big.wav", start=-10)[0] == 0.5).all()
    (tmp_path / "big.wav").unlink()


@pytest.mark.slow
def test_info_needs_no_samples_and_shows_what_a_player_operates(tmp_path):
    for name in ("buckeburg", "huber", "demo-2013"):
        assert "stops" in run("info", "--organ", shared(f"definitions/{name}.organ"))
    facts = json.loads(run("info", "--organ", demo_package(), "--json"))
    assert [len(division["stops"]) for division in facts["divisions"]] == [6, 7, 7]
    assert facts["divisions"][2]["swell_boxes"] == ["Recit"]


def test_names_reach_the_terminal_as_text(tmp_path):
    write_pipe(tmp_path / "[red]\x9b2JFlute/060.wav", 200)
    printed = windchest("info", "--organ", tmp_path)
    assert "[red]" in printed
    assert "\x9b" not in printed


def test_cache_lists_and_clears_only_its_own(piece, small, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path))
    run("render", piece, "-o", tmp_path / "out.wav", *small)
    assert "Test" in [entry["name"] for entry in json.loads(run("cache", "--json"))["entries"]]
    assert "is empty" in run("cache", "clear")
    assert (tmp_path / "out.wav").exists()


@pytest.mark.slow
def test_inspect_measures_a_pipe_and_draws_it(tmp_path):
    audio = sine(220.5, 96000) * np.exp(-20 * np.maximum(np.arange(96000) / 48000 - 1, 0))
    audio += np.random.default_rng(0).normal(0, 1e-3, 96000)
    path = write_wav(tmp_path / "$a_^.wav", audio, loops=[(1000, 32999), (2000, 20000)], cue=48000)
    facts = json.loads(run("inspect", path, "--json", "--plot", tmp_path / "plot.png"))
    assert [loop["clean"] for loop in facts["loops"]] == [False, True]
    assert facts["pitch_hz"] == pytest.approx(220.5, rel=5e-5)
    assert facts["noise_floor_dbfs"] == pytest.approx(-60, abs=1)
    assert facts["cue"] == 48000
    assert facts["release"]["median_db"] < 0.1 < 1 < facts["release"]["unaligned_median_db"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_inspect_lists_a_folder_worst_first_and_copes_with_odd_files(tmp_path):
    write_pipe(tmp_path / "a-good.wav", 200)
    write_pipe(tmp_path / "b-ticks.wav", 200.25)
    write_wav(tmp_path / "c-silent.wav", np.zeros(3))
    shutil.copy(__file__, tmp_path / "d-text.wav")
    lines = run("inspect", tmp_path).splitlines()
    assert "d-text.wav" in lines[0]
    assert [line.split()[0] for line in lines[2:]] == ["b-ticks.wav", "a-good.wav", "c-silent.wav"]
    assert "Pitch        none" in run(
        "inspect", tmp_path / "c-silent.wav", "--plot", tmp_path / "p.png"
    )


@pytest.mark.parametrize(("option", "text"), [("--loudness", "-16 LUFS"), ("--tempo", "90%")])
def test_a_number_with_a_unit_is_explained(tmp_path, option, text):
    printed = windchest("render", "a.mid", "-o", tmp_path / "a.mp3", option, text, status=2)
    assert f'"{text}" is not a number' in printed
