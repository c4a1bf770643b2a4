"""A MIDI file on a whole organ: tracks, trios, bindings, and GrandOrgue's recordings."""

import mido
import numpy as np
import pytest

from synth import WindchestError
from synth.cli.sound import Setup, Sound
from synth.hosts.offline import chunks
from tests.console.organs import LEVEL, PIPES, files, two_manuals
from tests.listening import amplitude_at, between
from tests.playing import control, off, on, program

BEAT_S = 0.25
UPPER, LOWER = [64, 63, 60, 59, 63, 64], [60, 61, 63, 62, 59, 60]


def line(keys, channel=1):
    strikes = [(beat, on(key, channel=channel)) for beat, key in enumerate(keys)]
    return strikes + [(beat + 1, off(key, channel)) for beat, key in enumerate(keys)]


def midi_file(folder, *tracks):
    """Each track is pairs of a beat and a message. One with no notes comes first."""
    file = mido.MidiFile(tracks=[mido.MidiTrack()], ticks_per_beat=2)
    for events in tracks:
        file.tracks.append(track := mido.MidiTrack())
        before = 0
        for beat, message in sorted(events, key=lambda e: (e[0], e[1].type == "note_on")):
            track.append(message.copy(time=beat - before))
            before = beat
    file.save(folder / "piece.mid")
    return folder / "piece.mid"


@pytest.fixture
def odf(tmp_path):
    return two_manuals(tmp_path)


@pytest.fixture
def render(odf, tmp_path):
    def render(*tracks, preset="", **options):
        """What is said, and each beat's pipes with their share of full level."""
        (tmp_path / "p.toml").write_text(f"format = 1\n{preset}")
        paths = {"organ": str(odf.write(tmp_path)), "preset": str(tmp_path / "p.toml")}
        setup = Setup(Sound(raw=True, voices=64, **paths, **options))
        programme = setup.programme(midi_file(tmp_path, *tracks))
        audio = np.concatenate([c.copy() for c in chunks(setup.instrument(48000), programme)])
        beats = []
        for beat in range(round(programme.length_s / BEAT_S)):
            steady = between(audio, beat * BEAT_S + 0.13, (beat + 1) * BEAT_S)
            levels = {
                name: round(amplitude_at(steady, hz) / LEVEL, 1) for name, hz in PIPES.items()
            }
            beats.append({name: level for name, level in levels.items() if level})
        return list(programme.remarks), beats

    return render


@pytest.mark.slow
def test_tracks_on_one_channel_go_where_they_are_sent(render):
    said, beats = render(line([60]), line([62]), tracks="1=Swell, 2=Great", stops="Flute,Oboe")
    assert beats == [{"Oboe 60": 1, "Flute 62": 1}]
    assert said == ["Track 1, channel 1 → Swell", "Track 2, channel 1 → Great"]


@pytest.mark.parametrize(
    ("tracks", "cure"),
    [("3=Great", "has 2 with notes"), ("x=Great", "1=Great"), ("1=Grate", "Great")],
)
def test_a_wrong_track_is_explained(render, tracks, cure):
    with pytest.raises(WindchestError, match=cure):
        render(line([60]), line([62]), tracks=tracks)


@pytest.mark.parametrize(
    ("lower", "stops", "upper_stop"),
    [
        (LOWER, "Flute,Oboe", "Oboe"),
        (LOWER, "Flute", "Flute"),
        (LOWER, None, "Octave"),
        ([59] * 6, "Flute,Oboe", "Flute"),
    ],
)
@pytest.mark.slow
def test_crossing_lines_are_parted_if_a_second_manual_was_registered(
    render, lower, stops, upper_stop
):
    _, beats = render(line(lower), line(UPPER), stops=stops)
    assert set(beats[0]) == {f"{upper_stop} 64", f"{'Flute' if stops else 'Octave'} {lower[0]}"}


def test_a_hand_that_holds_two_voices_is_no_line_of_a_trio(render):
    suspended = [(beat + (event.type == "note_off"), event) for beat, event in line(LOWER)]
    assert "Flute 64" in render(suspended, line(UPPER), stops="Flute,Oboe")[1][0]


BINDINGS = """stops = ["Flute", "Oboe"]
pistons = {1 = ["Octave"]}
[midi]
bind = [
    {action = "stop", target = "Octave", number = 64},
    {action = "piston", target = "1", message = "program", number = 5},
    {action = "swell", number = 7},
    {action = "cancel", message = "control", number = 20, device = "Console"},
    %s
]
"""


def test_a_presets_bindings_work_in_a_file(render):
    moves = [(0, program(0)), (0, control(20, 127)), (1, on(64)), (2, off(64)), (3, program(5))]
    _, beats = render(line([60] * 4) + moves, preset=BINDINGS % "")
    flute, octave = {"Flute 60": 1}, {"Octave 60": 1}
    assert beats == [flute, flute | octave, flute, octave]


def test_a_binding_of_exact_messages_claims_only_those(render):
    tab = '{action = "stop", target = "Octave", on = "C1 03", off = "C1 04"}'
    moves = [(1, program(3, 2)), (2, program(4, 2))]
    _, beats = render(line([60] * 3) + moves, preset=BINDINGS % tab)
    assert [set(beat) for beat in beats] == [{"Flute 60"}, {"Flute 60", "Octave 60"}, {"Flute 60"}]


def test_a_split_and_a_shoe_work_in_a_file_and_no_key_stays_down(render):
    split = '{action = "keys", target = "Swell", highest = 60, shift = 1}, '
    split += '{action = "keys", target = "Great", lowest = 61}'
    events = [(0, on(59)), *line([62, 63]), (1, control(7, 0))]
    said, beats = render(events, preset=BINDINGS % split)
    assert (said, beats) == ([], [{"Oboe 60": 1, "Flute 62": 1}, {"Oboe 60": 0.2, "Flute 63": 1}])


def tie(name, channel, number=0):
    return 0, mido.Message("sysex", data=[0x7D, *b"GO", 15 + channel, 0, number, *name.encode()])


def move(beat, number, value):
    return [(beat, control(cc, data, 16)) for cc, data in ((99, 0), (98, number), (6, value))]


def recording(*more):
    names = ["M1S1", "M2S0", "M1C0", "E0", "S0", *more]
    ties = [tie("M1", 10), tie("M2", 1), *(tie(name, 16, n) for n, name in enumerate(names))]
    moves = move(0, 0, 127) + move(0, 1, 127) + move(1, 2, 127) + move(2, 3, 0) + move(2, 0, 0)
    return ties + moves + move(3, 4, 127) + line([60] * 4, 10) + line([62], 1)


def test_a_performance_recorded_by_grandorgue_keeps_its_manuals_and_stops(render, odf, tmp_path):
    odf.stop("Logic", files(tmp_path, "Bass"), first_key=59, switches=[odf.switch("Knob")])
    assert render(recording())[1] == [
        {"Octave 60": 1, "Oboe 62": 1},
        {"Octave 60": 1, "Oboe 60": 1},
        {"Oboe 60": 0.2},
        {"Oboe 60": 0.2, "Bass 60": 1},
    ]
    assert render(recording(), stops="Flute")[1][3] == {"Flute 60": 1}


def test_the_couplers_that_grandorgue_adds_are_followed_too(render, odf):
    ties = [tie("M0", 1), tie("M1", 2), *(tie(n, 16, i) for i, n in enumerate(["M1S0", "S0M1C8"]))]
    events = [*ties, *move(0, 0, 127), *move(1, 1, 127), *move(2, 1, 0), *line([60] * 3)]
    assert render([tie("E0", 16, 9), *events])[1] == [{}, {"Flute 60": 1}, {}]
    assert "recorded on another organ" in render(events)[0][-1]


def test_on_another_organ_it_keeps_only_its_manuals(render):
    said, beats = render(recording())
    assert beats[0] == beats[3] | {"Oboe 62": 1} == {"Octave 60": 1, "Oboe 62": 1}
    assert "recorded on another organ" in said[-1]
