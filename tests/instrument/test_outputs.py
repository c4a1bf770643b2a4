"""`[outputs]`, heard in what is rendered."""

import numpy as np
import pytest
import soundfile

from synth import Synth, WindchestError
from synth.preset.file import read_preset, write_preset
from tests.listening import RATE, between, click_db, rms_db
from tests.material import demo_package
from tests.playing import control, off, on, play, raw_organ, windchest, write_midi
from tests.surround import BASS, FLUTE, OBOE, SCALE, heard_on, shares, surround_file

STOPS = ["Flute 8", "Oboe 8", "Bass 16", "II/I", "Bass/I"]
PITCHES = (*FLUTE.values(), OBOE, BASS)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surround")
    return surround_file(folder).write(folder)


def held(organ, *events):
    return between(play(organ, 0.7, on(), *events), 0.2, 0.7)


def finished(path, **state):
    """With the limiter, and the room if one is named."""
    organ = Synth(path)
    organ.set_state({"stops": STOPS, **state})
    return organ


@pytest.mark.parametrize(
    ("outputs", "front", "rear", "oboe", "bass"),
    [
        ({}, [1, 2], [1, 2], [1, 2], [1, 2]),
        ({"Front": [1, 2], "rear": [3, 4]}, [1, 2], [3, 4], [1, 2], [1, 2]),
        ({"Schwellwerk": [31, 32], "Bass 16": 5}, [1, 2], [1, 2], [31, 32], [5]),
        ({"Flute 8": [7], "Great": [5, 6], "Rear": [3, 4]}, [7], [7], [1, 2], [1, 2]),
        ({"Great": [5, 6], "Rear": [3, 4]}, [5, 6], [5, 6], [1, 2], [1, 2]),
        ({"Great/Rear": [3, 8], "Great": [5, 6]}, [5, 6], [3, 8], [1, 2], [1, 2]),
    ],
)
@pytest.mark.slow
def test_each_part_is_heard_only_where_its_narrowest_name_sends_it(
    path, outputs, front, rear, oboe, bass
):
    organ = raw_organ(path, stops=STOPS, outputs=outputs)
    audio = held(organ)
    assert [heard_on(audio, hz) for hz in PITCHES] == [front, rear, oboe, bass]
    assert audio.shape[1] == organ.channels == max(2, *front, *rear, *oboe, *bass)
    assert {share for hz in PITCHES for share in shares(audio, hz)} - {0} == {1}


def test_a_pair_is_the_stereo_of_its_part_with_swell_voicing_and_tails(path):
    def take(stops, **state):
        voicing = {"Oboe 8": {"level_db": -3, "brightness_db": 4, "cents": 5}}
        organ = raw_organ(path, stops=stops, voicing=voicing, gain_db=-2, **state)
        return play(organ, 1, on(), (0.2, control(11, 20)), (0.5, off()))

    routed = take(STOPS, outputs={"Swell": [4, 3]})
    assert np.allclose(routed[:, [3, 2]], take(["Oboe 8", "II/I"]), atol=1e-7)
    assert np.allclose(routed[:, :2], take(["Flute 8", "Bass 16", "Bass/I"]), atol=1e-7)
    assert rms_db(between(routed, 0.6, 0.8)[:, 2]) > -45


@pytest.mark.parametrize("written", [[3, 4, 5, 6, 7, 8], [[3, 4], [5, 6], [7, 8]]])
def test_a_spread_rank_takes_turns_by_key_and_keeps_its_twins_voicing_and_tails(path, written):
    organ = raw_organ(path, stops=["Scale 8"], outputs={"Scale 8": written})
    organ.set_state({"voicing": {"Scale 8": {"level_db": -6.02}}})
    audio = play(organ, 0.8, *map(on, SCALE), *((0.4, off(key)) for key in SCALE))
    for hz, pair in zip(SCALE.values(), ([3, 4], [5, 6], [7, 8], [3, 4]), strict=True):
        for twin in (hz, hz + 50):
            assert max(shares(between(audio, 0.1, 0.4), twin)) == 0.5
            assert heard_on(between(audio, 0.1, 0.4), twin) == pair
            assert heard_on(between(audio, 0.5, 0.8), twin) == pair


def test_the_room_hears_all_parts_and_rings_where_it_is_sent(path):
    def take(**state):
        return play(finished(path, **state), 0.6, on(), (0.3, off()))

    dry, wet = take(), take(reverb="hall")
    routed = take(reverb="hall", outputs={"Rear": [3, 4], "room": [5, 6, 7, 8]})
    assert np.allclose(routed[:, :2] + routed[:, 2:4], dry, atol=1e-6)
    for first in (4, 6):
        assert np.allclose(routed[:, first : first + 2] * 2**0.5, wet - dry, atol=1e-6)
    assert rms_db(routed[:, 4:]) > -60


@pytest.mark.parametrize(
    ("settings", "bass", "flute"),
    [({}, 0.94, 0.02), ({"subwoofer_hz": 200, "subwoofer_db": 6.02}, 2, 1)],
)
def test_a_subwoofer_gets_the_bass_of_all_and_takes_it_from_none(path, settings, bass, flute):
    outputs = {"Pedal": [3, 4], "subwoofer": [5], **settings}
    audio = held(raw_organ(path, stops=STOPS, outputs=outputs))
    assert shares(audio, BASS) == [0, 0, 1, 1, bass]
    assert shares(audio, FLUTE["Front"]) == [1, 1, 0, 0, flute]


def test_a_subwoofer_can_take_the_bass_and_a_fold_down_gives_it_back(path):
    outputs = {"Pedal": [3, 4], "subwoofer": [5], "subwoofer_takes_bass": True, "subwoofer_hz": 200}
    organ = raw_organ(path, stops=STOPS, outputs=outputs | {"subwoofer_db": -6})
    audio = held(organ)
    assert shares(audio, BASS) == [0, 0, 0, 0, 0.5]
    assert shares(audio, FLUTE["Front"]) == [0.5, 0.5, 0, 0, 0.25]
    assert shares(audio, OBOE)[:2] == [0.99, 0.99]
    folded = audio @ np.array(organ._instrument.engine.routing.sides)
    assert [shares(folded, hz) for hz in (BASS, FLUTE["Front"], OBOE)] == [[1, 1]] * 3


@pytest.mark.parametrize(
    "voicing", [{}, {"Scale 8": {"brightness_db": -6, "keys": {"61": {"brightness_db": 9}}}}]
)
def test_a_change_of_loudspeakers_leaves_their_sum_as_it_was(path, voicing):
    """So it has no dip, whichever way the number of a rank's places changes."""

    def take(*changes):
        organ = finished(
            path,
            stops=[*STOPS, "Scale 8"],
            reverb="chapel",
            voicing=voicing,
            outputs={"Pedal": [7, 8]},
        )
        takes = [play(organ, 0.2, on(), on(61), on(62))]
        for outputs in changes:
            organ.set_state({"outputs": {"Pedal": [7, 8], **outputs}})
            takes.append(play(organ, 0.03))
        return np.concatenate([*takes, play(organ, 0.2)]).reshape(-1, 4, 2).sum(axis=1)

    changes = [
        {"Great": [3, 4]},
        {"Great": [1, 2, 3, 4, 5, 6]},
        {"Great": [5, 6, 1, 2], "room": [3, 4]},
        {"Great": [3, 4, 7, 8]},
        {},
    ]
    assert np.abs(take(*changes) - take(*[{}] * len(changes))).max() < 1e-5


def test_a_peak_on_one_channel_lowers_all_alike(path):
    def take(gain_db):
        voicing = {"Oboe 8": {"level_db": 20}}
        return held(finished(path, gain_db=gain_db, voicing=voicing, outputs={"Swell": [5]}))

    soft, loud = take(0), take(20)
    assert 0.85 < np.abs(loud).max() <= 0.8901
    gains = [np.std(loud[:, channel]) / np.std(soft[:, channel]) for channel in (0, 1, 4)]
    assert gains == pytest.approx([gains[2]] * 3, rel=0.005)
    assert gains[2] < 7


@pytest.mark.slow
def test_a_recorded_set_spread_over_all_channels_adds_up_to_its_stereo():
    def take(outputs):
        organ = Synth(demo_package())
        organ.set_state({"stops": ["all"], "gain_db": -25, "outputs": outputs})
        keys = 48, 55, 60, 64, 70
        return play(organ, 0.6, *map(on, keys), *((0.3, off(key)) for key in keys))

    spread = take({"all": list(range(1, 33))}).reshape(-1, 16, 2)
    assert np.allclose(spread.sum(axis=1), take({}), atol=1e-6)
    assert np.flatnonzero(np.abs(spread).max(axis=(0, 2))).size >= 5


def changing(path, block):
    organ = finished(path, stops=[*STOPS, "Scale 8"], reverb="chapel", outputs={"Pedal": [7, 8]})
    organ.set_state({"voicing": {"Scale 8": {"brightness_db": -6}}})
    takes = [play(organ, 0.3, on(), on(61), block=block)]
    for seconds, outputs in (
        (0.01, {"Great": [3, 4, 5, 6], "room": [8]}),
        (0.04, {"Swell": [5], "subwoofer": [8]}),
        (0.6, {"Great": [3, 4, 5, 6], "room": [7, 8]}),
    ):
        organ.set_state({"outputs": outputs})
        takes.append(play(organ, seconds, block=block))
    takes.append(play(organ, 0.7, off(), off(61), block=block))
    return np.concatenate(takes), organ


def test_held_notes_move_without_a_click_and_still_end(path):
    audio, organ = changing(path, None)
    assert heard_on(between(audio, 0.1, 0.3)[:, :6], SCALE[61]) == [1, 2]
    assert heard_on(between(audio, 0.5, 0.9)[:, :6], SCALE[61]) == [5, 6]
    assert max(click_db(channel[RATE // 5 : RATE * 9 // 10], 6000) for channel in audio.T) < -90
    assert organ.active_voices == 0
    assert np.array_equal(audio, changing(path, 177)[0])


def test_the_width_follows_the_state_and_outlasts_a_reset(path):
    organ = finished(path, outputs={"Rear": [3, 4]})
    assert organ.get_state()["outputs"] == {"Rear": [3, 4]}
    with pytest.raises(ValueError, match=r"shaped \(64, 4\)"):
        organ.process(64, np.zeros((64, 2), np.float32))
    organ.reset()
    assert heard_on(held(organ), FLUTE["Rear"]) == [3, 4]
    organ.set_state({"outputs": {}})
    assert heard_on(held(organ), FLUTE["Rear"]) == [1, 2]
    assert organ.process(0).shape == (0, 2)


@pytest.mark.parametrize(
    ("outputs", "cure"),
    [
        ({"Reer": [3, 4]}, 'Did you mean "Rear"'),
        ({"Pedal Bourdon": [3, 4]}, "no perspective, division or stop"),
        ({"Rear": [0, 1]}, "1 to 32"),
        ({"Rear": [[1, 33]]}, "1 to 32"),
        ({"Rear": True}, "1 to 32"),
        ({"Rear": "3, 4"}, r"such as \[3, 4\]"),
        ({"Rear": []}, "has 0 channels"),
        ({"Rear": [[1, 2, 3]]}, "has 3 channels"),
        ({"Rear": [[1]] * 17}, "16 pairs"),
        ({"subwoofer_hz": [5]}, "30 to 250"),
        ({"subwoofer_take_bass": True}, 'Did you mean "subwoofer_takes_bass"'),
        ({"subwofer_hz": 80}, 'Did you mean "subwoofer_hz"'),
        ({"subwoofer_dbs": -3}, 'Did you mean "subwoofer_db"'),
        ({"pitch": 415}, "Move it above"),
    ],
)
def test_a_slip_is_explained_and_changes_nothing(path, outputs, cure):
    organ = raw_organ(path, outputs={"Rear": [5, 6]})
    with pytest.raises(WindchestError, match=cure):
        organ.set_state({"outputs": outputs})
    assert organ.channels == 6


def test_a_saved_preset_keeps_the_table_as_it_was_written(tmp_path):
    text = "format = 1\n[outputs]\nRear = [3, 4] # gallery\nGreat = [[1, 2], [5]]\nRoom = 6\n"
    (file := tmp_path / "a.toml").write_text(text)
    write_preset(file, read_preset(file))
    assert file.read_text() == text


def test_a_perspective_that_is_off_is_not_loaded_wherever_it_is_sent(path, tmp_path):
    text = 'format = 1\n[perspectives]\nRear = "off"\n[outputs]\nRear = [3, 4]\n'
    (tmp_path / "a.toml").write_text(text)
    organ = Synth(path, tmp_path / "a.toml", raw=True)
    instrument, rear = organ._instrument, organ._instrument.console.mixer.unheard
    assert len(rear) == 6
    assert np.array_equal(np.flatnonzero(instrument.bank.pipe_sounds < 0), rear)
    assert not held(organ)[:, 2:].any()


@pytest.mark.slow
def test_render_writes_as_many_channels_as_the_format_can_hold(path, tmp_path):
    preset = tmp_path / "a.toml"
    preset.write_text('format = 1\nstops = ["Flute 8"]\n[outputs]\nRear = [3, 9]\n')
    piece = write_midi(tmp_path / "a.mid", [(0, 0.5, 60)])
    command = "render", piece, "--organ", path, "--preset", preset, "--raw", "--bits", 24, "-o"
    assert "9 channels" in windchest(*command, tmp_path / "a.wav")
    assert heard_on(soundfile.read(tmp_path / "a.wav")[0][: RATE // 2], FLUTE["Rear"]) == [3, 9]
    assert "FLAC holds 8 channels" in windchest(*command, tmp_path / "a.flac", status=1)


def test_a_perspective_called_room_is_sent_apart_from_the_reverberation(tmp_path):
    path = surround_file(tmp_path, ("Front", "Room")).write(tmp_path)
    audio = held(finished(path, outputs={"Room microphones": [3, 4]}, reverb="off"))
    assert [heard_on(audio, hz) for hz in FLUTE.values()] == [[1, 2], [3, 4]]
