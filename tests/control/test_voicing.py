"""The voicing of keys in an organ's memory, and under presets."""

from dataclasses import replace

import pytest
import soundfile
from typer.testing import CliRunner

from synth.cli import application
from synth.console.voicing import by_knob
from synth.control.recorders import MidiRecorder
from synth.errors import WindchestError
from synth.preset.model import Preset, Tone, Voicing
from tests.listening import amplitude_at, between, decibels
from tests.making import OrganFile, write_pipe
from tests.sessions import said, settle, start


@pytest.fixture
def begin(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "home"))
    odf, pipes = OrganFile(), [write_pipe(tmp_path / "a.wav", 440).name] * 3
    odf.stop("Oboe 8'", pipes)
    odf.stop("Flute", pipes)
    return lambda: start(path=odf.write(tmp_path))[0]


@pytest.fixture
def load(tmp_path):
    def load(session, text):
        (tmp_path / "own.toml").write_text(f"format = 1\n{text}")
        session.live.submit(lambda: session.presets.load(tmp_path / "own.toml")).result()

    return load


def voice(session, name, changes):
    session.live.submit(lambda: session.settings.voice(name, changes)).result()


def sounding(session):
    stoplist = session.instrument.console.stoplist
    voicings = by_knob(stoplist, session.preset.voicing).items()
    return {stoplist.labels[knob][:4]: voicing for knob, voicing in voicings}


@pytest.mark.parametrize("oboe", ["Oboe 8'", "great:oboe 8"])
@pytest.mark.slow
def test_a_preset_lies_over_the_memory_key_by_key(begin, load, oboe):
    session = begin()
    voice(session, "Oboe 8'", {None: {"cents": 3}, 60: {"level_db": -4}, 61: {"cents": 1}})
    own = Voicing(0, 3, keys={60: Tone(-4), 61: Tone(0, 1)})
    load(session, f'[voicing."{oboe}"]\nlevel_db = -2')
    assert sounding(session) == {"Oboe": replace(own, level_db=-2, cents=0)}
    load(session, f'[voicing."{oboe}".keys]\n61.level_db = 5\n62.level_db = 6')
    assert sounding(session) == {
        "Oboe": replace(own, keys={60: Tone(-4), 61: Tone(5), 62: Tone(6)})
    }

    voice(session, "Oboe 8'", {61: {"cents": 2}})
    load(session, "")
    for later in (session, begin()):
        assert sounding(later) == {"Oboe": replace(own, keys={60: Tone(-4), 61: Tone(5, 2)})}


def test_one_stop_can_leave_a_voicing_that_it_shares(begin, load):
    session = begin()
    load(session, "[voicing.all]\ncents = 2\nkeys.60.level_db = -1")
    shared = Voicing(0, 2, keys={60: Tone(-1)})
    voice(session, "Oboe 8'", {60: {"level_db": 0}, 61: {"level_db": 3}})
    assert sounding(session) == {"Oboe": Voicing(0, 2, keys={61: Tone(3)}), "Flut": shared}
    voice(session, "Oboe 8'", {None: {"cents": 0}})
    assert sounding(session) == {"Oboe": Voicing(keys={61: Tone(3)}), "Flut": shared}


def test_a_key_that_the_stop_lacks_is_refused_in_a_preset_and_passed_over_in_memory(begin, load):
    session = begin()
    with pytest.raises(WindchestError, match=r"own.toml, line 3: .*no pipe for key 70"):
        load(session, "[voicing.Flute.keys.60]\n[voicing.Flute.keys.70]")
    session.memory.content.settings = {
        "voicing": {"Flute": Voicing(keys={60: Tone(1), 70: Tone(1)})}
    }
    settle(session)
    assert sounding(later := begin()) == {"Flut": Voicing(keys={60: Tone(1)})}
    assert said(later).count("no pipe for key 70") == 1


def test_a_midi_recording_keeps_the_voicing_without_every_step_of_a_drag(begin, tmp_path):
    instrument, take = begin().instrument, tmp_path / "take.mid"
    recorder = MidiRecorder(take, instrument, 0, pytest.fail)
    for step in range(1, 101):
        voicing = {"Flute": Voicing(keys=dict.fromkeys((60, 61, 62), Tone(-step / 10)))}
        instrument.apply(instrument.prepare(Preset(voicing=voicing), ["voicing"]), 0)
        recorder.note(48 * step, [])
    recorder.note(9600, [((0, 60), 100)])
    recorder.note(24000, [((0, 60), 0)])
    recorder.stop()
    assert take.read_bytes().count(b'"keys"') < 10
    options = [
        "--organ",
        tmp_path / "test.organ",
        "--raw",
        "--stops",
        "Flute",
        "-o",
        tmp_path / "take.wav",
    ]
    CliRunner().invoke(application(), ["render", *map(str, [take, *options])])
    audio = between(soundfile.read(tmp_path / "take.wav")[0], 0.3, 0.45)
    assert decibels(amplitude_at(audio, 440) / 0.25) == pytest.approx(-10, abs=0.05)
