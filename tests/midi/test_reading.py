import mido
import pytest

from synth.errors import WindchestError
from synth.midi import reading
from synth.midi.arrangement import arrange
from synth.midi.reading import read_midi
from synth.organ.model import Division, Organ
from tests.damage import damaged
from tests.material import shared

NOTE = "00 903C40 60 803C00"
HEARD = [(0, "903c40"), (0.5, "803c00")]


def chunk(name, body):
    return name + len(body).to_bytes(4) + body


def smf(*tracks, kind=1, timing=96):
    header = chunk(b"MThd", kind.to_bytes(2) + len(tracks).to_bytes(2) + timing.to_bytes(2))
    return header + b"".join(chunk(b"MTrk", bytes.fromhex(t + "00 FF2F00")) for t in tracks)


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "t.mid").write_bytes(data)
        return read_midi(tmp_path / "t.mid")

    return read


def heard(score):
    return [(event.time_s, event.data.hex()) for event in score.events if event.data[0] < 0xF0]


PLAIN = smf(NOTE)
ODD_FILES = {
    "impossible key": smf("00 FF5902 7F09" + NOTE),
    "short meta": smf("00 FF5801 04 00 FF5400" + NOTE),
    "smpte 25": smf("00 FF5103 0F4240 00 903C40 64 803C00", timing=0xE708),
    "riff": b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + PLAIN + b"LIST\4\0\0\0INFO",
    "unknown chunk": PLAIN[:14] + chunk(b"XFIH", b"MTrk is text here") + PLAIN[14:],
    "long header": chunk(b"MThd", PLAIN[8:14] + b"\0\0") + PLAIN[14:],
    "length of 0": PLAIN[:18] + bytes(4) + PLAIN[22:],
    "length too great": PLAIN[:18] + b"\xff" * 4 + PLAIN[22:],
    "padding": PLAIN + b"\x1a" * 50,
    "real-time bytes": smf("00 F8 00 F20000" + NOTE),
}


@pytest.mark.parametrize("name", ODD_FILES)
def test_odd_file_plays_like_a_plain_one(read, name):
    score = read(ODD_FILES[name])
    assert (heard(score), score.length_s, score.warnings) == (HEARD, 0.5, ())


def test_data_bytes_above_127_are_clipped(read):
    assert heard(read(smf("00 903CFF 60 803C80"))) == [(0, "903c7f"), (0.5, "803c7f")]


def test_running_status_outlives_a_sysex_sent_in_packets(read):
    score = read(smf("00 903C40 00 F0017D 00 F70201F7 60 3C00"))
    assert [event.data.hex() for event in score.events] == ["903c40", "f07d01f7", "903c00"]


def test_drop_frame_timing_is_29_97(read):
    assert read(smf("00 903C40 1E 803C00", timing=0xE301)).length_s == pytest.approx(1.001)


def test_tempo_comes_from_any_track(read):
    assert read(smf(NOTE, "30 FF5103 0F4240")).length_s == 0.75


def test_impossible_tempo_is_ignored_with_a_warning(read):
    score = read(smf("00 FF5102 0F42 00 FF5103 000000" + NOTE))
    assert heard(score) == HEARD and "tempo" in score.warnings[0]


def test_type_2_tracks_follow_one_another_each_with_its_own_tempo(read):
    score = read(smf("00 FF5103 0F4240" + NOTE, NOTE, kind=2))
    assert [event.time_s for event in score.events] == [0, 1, 1, 1.5]


def test_truncated_track_plays_with_a_warning(read):
    score = read(smf(NOTE + "60 903E40")[:-5])
    assert heard(score) == HEARD and "track 1 is truncated" in score.warnings[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"RIFF....WAVEfmt ", "not a MIDI file"),
        (PLAIN[:14], "no tracks"),
        (smf(NOTE, timing=0), "0 ticks"),
        (smf("FFFFFF7F 903C40"), "hours, beyond the limit of 6"),
    ],
)
def test_unplayable_file_is_refused(read, data, message):
    with pytest.raises(WindchestError, match=rf"t\.mid.*{message}"):
        read(data)


def test_too_many_events_are_refused(read, monkeypatch):
    monkeypatch.setattr(reading, "MAX_EVENTS", 100)
    with pytest.raises(WindchestError, match="limit of 100 events"):
        read(smf(NOTE * 30, NOTE * 30))


def test_real_file_is_timed_as_mido_times_it():
    path = shared("midi/bach-bwv582.mid")
    assert read_midi(path).length_s == pytest.approx(mido.MidiFile(path).length, abs=1e-6)


@pytest.mark.slow
def test_damaged_file_is_refused_or_leaves_no_key_down(read):
    organ = Organ("", "", (Division("Pedal", is_pedal=True), Division("Great")), (), (), ())
    first = "00 FF0305 506564616C 00 FF5103 07A120 00 B0407F 00 F00A 7D5743017B2261227DF7"
    second = "00 F007 7D5743020101F7 00 B10B20 00 C113 00 911E40 10 2040 10 B17B00"
    for data in damaged(smf(first + NOTE * 9, second + NOTE), 800):
        try:
            cues = arrange(read(data), organ, {}).cues
        except WindchestError as error:
            assert "t.mid" in str(error)
            continue
        down = set()
        for cue in (cue for cue in cues if hasattr(cue, "key")):
            assert (cue[1:3] in down) == (cue.velocity == 0)
            down ^= {cue[1:3]}
        assert not down
