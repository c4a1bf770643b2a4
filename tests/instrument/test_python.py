"""What a Python program can do: `render`, keys and stops by name, mappings, and bad input."""

import copy
import doctest
import gc
import pickle
import re
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pytest
import soundfile

import synth
from synth import Synth, WindchestError, render
from synth.hosts import arrays
from tests.cli.test_commands import run
from tests.console.organs import LEVEL, PIPES, heard, two_manuals
from tests.listening import amplitude_at, between, peak_hz, sounding_s
from tests.midi.scores import notes, write_score
from tests.playing import on, play, sine, write_midi

ROOT = Path(__file__).parents[2]


@pytest.fixture
def small(tmp_path):
    return two_manuals(tmp_path).write(tmp_path)


@pytest.fixture
def organ(small):
    with Synth(small, {"stops": ["Flute"]}, raw=True, voices=64) as organ:
        yield organ


@pytest.mark.parametrize("is_built_in", [True, False])
@pytest.mark.slow
def test_render_of_a_file_equals_the_commands_output(small, tmp_path, is_built_in):
    piece = write_score(tmp_path / "a.mid", notes([60, 62, 64, 60, 62]), notes([40], channel=2))
    (tmp_path / "cues").write_text("2 +Oboe")
    given = {"preset": "tutti", "seed": 3, "tempo": 4, "verses": 2, "cues": tmp_path / "cues"}
    given |= {} if is_built_in else {"organ": small, "stops": "Flute, Bass"}
    options = [word for name, value in given.items() for word in (f"--{name}", value)]
    printed = run("render", piece, "-o", tmp_path / "a.wav", "--bits", 32, *options)
    told = []
    audio = render(piece, tell=told.append, **given)
    assert audio.dtype == np.float32 and audio.any()
    assert np.array_equal(audio, soundfile.read(tmp_path / "a.wav", dtype="float32")[0])
    assert told == printed.splitlines()[:-1]


def test_render_tells_of_listed_notes_that_no_pipe_plays(small):
    told = []
    music = [(0, 0.1, 60), (0, 0.1, 20), (0, 0.1, 62, "Pedal")]
    render(music, small, stops="Flute", raw=True, tell=told.append)
    keys = [re.search(r"no pipe can play 1 note.*key (\d+)", own)[1] for own in told]
    assert sorted(keys) == ["20", "62"]


def test_render_plays_a_list_of_notes(small):
    notes = [(0.5, 1.0, 60), (1.0, 1.0, 60), (0.25, 0.5, np.int8(62), "Pedal"), (3, 0, 64)]
    audio = render(notes, small, stops=["Oboe", "Bass"], raw=True)
    assert sounding_s(audio, PIPES["Oboe 60"]) == pytest.approx((0.5, 2), abs=0.06)
    assert sounding_s(audio, PIPES["Bass 62"]) == pytest.approx((0.25, 0.75), abs=0.06)
    assert amplitude_at(between(audio, 1.4, 1.7), PIPES["Oboe 60"]) == pytest.approx(LEVEL, 0.02)


def test_notes_sound_as_the_same_notes_in_a_file_do(small, tmp_path):
    notes = [(0, 0.25, 60), (0.25, 0.25, 60), (0.25, 0.5, 62)]
    by_file = render(write_midi(tmp_path / "a.mid", notes), small)
    assert np.array_equal(render(np.array(notes), small), by_file)


def test_it_lists_its_divisions_and_stops(organ):
    assert [own.is_pedal for own in organ.divisions] == [True, False, False]
    names = [own.name for own in organ.divisions]
    assert [(s.name, names.index(s.division), s.is_drawn) for s in organ.stops] == [
        *(("Bass", 0, False), ("Flute", 1, True), ("Octave", 1, False), ("Oboe", 2, False))
    ]
    assert organ.stops[0].keys == tuple(range(59, 65))


def test_stops_and_keys_are_worked_by_name_or_record(organ):
    organ.press(organ.divisions[1], 60)
    organ.draw(organ.stops[3], "II/I", "octave")
    assert heard(organ) == {"Flute 60", "Octave 60", "Oboe 60"}
    organ.retire("Flute", "II/I")
    organ.press("Swell", np.int64(62))
    assert heard(organ) == {"Octave 60", "Oboe 62"}
    organ.lift(1, 60)
    assert heard(organ) == {"Oboe 62"}
    organ.reset()
    assert not heard(organ)


def test_keys_bytes_and_messages_fall_on_the_same_frame(organ):
    def take(start):
        organ.reset()
        start()
        return organ.process(4800)

    expected = take(lambda: organ.send(on(60), offset=100))
    assert expected.any()
    assert np.array_equal(take(lambda: organ.press("Great", 60, offset=100)), expected)
    for data in (b"\x90\x3c\x64", [0x90, 60, 100], np.array([0x90, 60, 100])):
        assert np.array_equal(take(lambda d=data: organ.send(d, np.int32(100))), expected)


def test_a_stop_can_be_drawn_at_a_later_frame(organ):
    organ.draw("Octave", offset=24000)
    start_s = sounding_s(play(organ, 1, on(60)), PIPES["Octave 60"])[0]
    assert start_s == pytest.approx(0.5, abs=0.03)


def test_numpys_numbers_will_do_anywhere(small):
    preset = {"transpose": np.int64(2), "swell": {"Box": np.uint8(5)}, "fold_keys": np.True_}
    sizes = {"voices": np.int16(64), "seed": np.int32(-7), "threads": np.int8(1)}
    organ = Synth(small, preset, np.int32(44100), **sizes)
    organ.set_state({"pitch": np.float32(415), "stops": np.array(["Oboe"])})
    state = organ.get_state()
    assert [state[key] for key in ("transpose", "pitch", "stops")] == [2, 415, ["Oboe"]]
    assert organ.process(np.uint16(9)).shape == (9, 2)


def test_a_state_is_a_preset_that_makes_the_same_organ(small):
    first = Synth(small, {"stops": ["Octave"], "reverb": "chapel", "transpose": 1})
    second = Synth(preset=first.get_state())
    assert np.array_equal(play(first, 0.2, on()), play(second, 0.2, on()))


def test_an_organ_of_arrays_has_divisions_ranks_and_loops():
    tone = sine(440, 48000)
    whole = (np.stack([tone, tone], 1) * 32767).astype(np.int16)
    stops = {"Flute 8'": {69: tone}, "Pedal:Bass": {np.int8(57): (whole, 0, 47999)}}
    with Synth(stops, {"stops": ["all"]}, raw=True) as organ:
        tone[:] = 0
        assert [(own.name, own.is_pedal) for own in organ.divisions] == [
            *(("Manual", False), ("Pedal", True))
        ]
        organ.set_state(organ.get_state())
        for division, key, hz in (("Manual", 81, 880), ("Pedal", 45, 220)):
            organ.reset()
            organ.press(division, key)
            late = between(organ.process(3 * 48000), 2.5, 3)
            assert (peak_hz(late), amplitude_at(late, hz)) == pytest.approx((hz, 0.5), rel=0.02)


def test_closing_frees_it_and_later_calls_say_so(small):
    with Synth(small, threads=2) as organ:
        instrument = weakref.ref(organ._instrument)
    gc.collect()
    assert instrument() is None
    organ.close()
    for use in (lambda: organ.process(1), lambda: organ.stops, lambda: organ.send(on())):
        with pytest.raises(WindchestError, match="closed"):
            use()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_copying_is_refused_with_the_cure(organ, duplicate):
    with pytest.raises(WindchestError, match="get_state"):
        duplicate(organ)


@pytest.mark.parametrize(
    ("slip", "as_before"),
    [
        (lambda organ: organ.send("note_on"), AttributeError),
        (lambda organ: organ.send(b"\x90\x3c"), AttributeError),
        (lambda organ: organ.send(on(), 1.5), TypeError),
        (lambda organ: organ.send(on(), -1), ValueError),
        (lambda organ: organ.process("9"), TypeError),
        (lambda organ: organ.process(9, [0] * 9), AttributeError),
        (lambda organ: Synth(5), TypeError),
        (lambda organ: Synth(preset=5), TypeError),
        (lambda organ: Synth(seed="x"), TypeError),
    ],
)
def test_bad_input_raises_what_it_always_has_too(organ, slip, as_before):
    with pytest.raises(as_before) as caught:
        slip(organ)
    assert isinstance(caught.value, WindchestError)


ODD = (
    *(None, -1, 1.5, 10**30, float("nan"), "", "a\0b", b"x", object(), [[]], [None], {1: 2}),
    *({"Flute": {60: [1]}}, {"Flute": {60: np.array([np.nan])}}, {"Flute": {200: np.zeros(9)}}),
    *({"Flute": {60: (np.zeros(9), 5, 50)}}, np.zeros((2, 2)), np.array(1), [(0, 1, 60, None)]),
)


@pytest.mark.parametrize("odd", ODD, ids=lambda odd: type(odd).__name__)
@pytest.mark.slow
def test_anything_in_any_place_works_or_raises_windchests_error(organ, small, odd):
    keywords = "sample_rate voices raw seed auto_loop memory threads quality progress preset stops"
    given = [{name: odd} for name in (*keywords.split(), "cues", "tempo", "verses", "tell")]
    given += [{"organ": odd}] * (odd is not None)
    calls = [(render, ([],), {"organ": small, "voices": 8} | own) for own in given]
    calls += [(render, (own, small), {}) for own in (odd, [(odd, 1, 60)], [(0, 1, odd)])]
    for method in (organ.send, organ.process, organ.draw, organ.retire, organ.set_state):
        calls.append((method, (odd,), {}))
    calls += [(organ.press, (odd, 60), {}), (organ.lift, (1, odd), {})]
    calls += [(organ.press, (1, 60), {name: odd}) for name in ("velocity", "offset")]
    calls += [(organ.process, (2, odd), {}), (organ.set_state, ({"pitch": odd},), {})]
    refusals = 0
    for function, arguments, options in calls:
        try:
            function(*arguments, **options)
        except WindchestError:
            refusals += 1
    assert refusals > len(calls) / 3
    assert heard(organ, on(60)) == {"Flute 60"}


def test_a_refused_draw_draws_none(organ):
    with pytest.raises(WindchestError, match="no stop"):
        organ.draw("Oboe", "Tuba")
    assert [stop.name for stop in organ.stops if stop.is_drawn] == ["Flute"]


def test_the_version_is_the_commands_and_the_docstrings_example_runs():
    assert run("--version") == f"windchest {synth.__version__}\n"
    assert doctest.testmod(arrays) == (0, 1)


@pytest.mark.slow
def test_the_manuals_pytest_suite_passes(tmp_path):
    page = (ROOT / "docs/reference/testing.md").read_text("utf-8")
    files = re.findall(r"```\w+\n# (\S+)\n(.*?)```", page, re.DOTALL)
    for name, text in files:
        (tmp_path / name).write_text(text, "utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "-o", f"pythonpath={ROOT.as_posix()!r}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert f"{page.count('def test_')} passed" in done.stdout, done.stdout
