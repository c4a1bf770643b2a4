"""Many channels, live: devices that have them and that lack them, recordings, and the memory."""

import json
import re
import subprocess
from contextlib import closing
from types import SimpleNamespace

import httpx
import numpy as np
import pytest
import soundfile

from synth.control.stream import Outlet
from synth.errors import WindchestError
from synth.hosts.device.output import Output
from synth.hosts.drivers.audio.playback import Device
from tests.jack import JackServer, eventually
from tests.listening import amplitude_at, click_db
from tests.sessions import change, do, hear, open_live, said, start
from tests.surround import BASS, FLUTE, LEVEL, OBOE, heard_on, shares, surround_file

STOPS = ["Flute 8", "Oboe 8", "Bass 16", "II/I", "Bass/I"]
OUTPUTS = {"Rear": [3, 4], "Swell": [5], "subwoofer": [6]}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surround")
    return surround_file(folder).write(folder)


def sounding(path, **settings):
    """At 15 dB, which the organ's own gain takes away again."""
    session, _ = start(path=path, stops=",".join(STOPS), gain=15)
    change(session, {"outputs": OUTPUTS, **settings})
    hear(session, "903c64")
    return session


def taken(session, channels, rate=48000):
    """The second half of a second."""
    outlet = Outlet(session.stream, rate, channels)
    return np.concatenate([outlet.take(rate // 100) for _ in range(100)][50:])


def test_a_device_gets_the_channels_that_it_has_and_the_rest_on_their_own_sides(path):
    session = sounding(path, outputs={**OUTPUTS, "Front": [2], "Pedal": [3, 1]})
    audio = taken(session, 8)
    assert [heard_on(audio, hz) for hz in (OBOE, BASS)] == [[5], [1, 3, 6]]
    audio = taken(session, 3)
    assert [heard_on(audio, hz) for hz in (FLUTE["Rear"], OBOE)] == [[2, 3], [1, 2]]
    assert shares(taken(session, 2), BASS) == [2, 0]
    assert shares(taken(session, 1), OBOE) == [1]
    converted = taken(session, 6, 44100)
    assert amplitude_at(converted[:, 4], OBOE, 44100) == pytest.approx(LEVEL, rel=0.01)


def test_a_fold_down_is_limited_again(path):
    audio = taken(sounding(path, gain_db=24, voicing={"all": {"level_db": 12}}), 2)
    assert 0.85 < np.abs(audio).max() <= 0.8901
    assert click_db(audio) < -60


@pytest.mark.parametrize("rate", [48000, 44100])
def test_a_fold_down_follows_changes_of_loudspeakers_with_no_dip(path, rate):
    bass = {"subwoofer": [6], "subwoofer_takes_bass": True, "subwoofer_hz": 250}
    session = sounding(path, outputs={"Swell": [3, 4], **bass})
    outlet = Outlet(session.stream, rate, 2)
    outlet.take(rate)
    takes = []
    for outputs in (
        {"Swell": [3, 4], **bass},
        {"Swell": [3, 4], **bass, "subwoofer_db": -20},
        {"Swell": [7, 8], **bass, "subwoofer_db": 0},
        {"Swell": [3, 4, 7, 8], **bass},
        bass,
    ):
        change(session, {"outputs": outputs})
        takes += [outlet.take(rate // 100) for _ in range(30)]
    audio = np.concatenate(takes)
    assert click_db(audio) < (-80 if rate == 48000 else -65)  # Shares move by the tape's frames.
    stretches = [audio[n : n + rate // 20, 0] for n in range(0, rate * 7 // 5, rate // 100)]
    oboe, pedal = (np.array([amplitude_at(x, hz, rate) for x in stretches]) for hz in (OBOE, BASS))
    assert oboe / oboe[0] == pytest.approx(1, abs=0.05)
    assert pedal / pedal[0] == pytest.approx(1, abs=0.25)


def test_a_tone_is_on_its_channel_alone_and_on_no_recording(path):
    stream = start(path=path)[0].stream
    outlet, takes = Outlet(stream, 48000, 4), []
    for frames in (9000, 60000):
        outlet.sound_tone(2)
        takes.append(outlet.take(frames))
    audio = np.concatenate(takes)
    assert np.abs(audio).max(axis=0) == pytest.approx([0, 0, 0.1, 0])
    assert heard_on(audio, 55) == [3]
    assert click_db(audio, 8000) < -90
    assert not audio[-9000:].any()
    assert not stream.tape(0, stream.taped).any()


def test_a_recording_has_every_channel_and_goes_on_in_a_wider_file(path, tmp_path):
    session = sounding(path)
    do(session, "record_to", path=str(tmp_path / "a.flac"))
    taken(session, 2)
    eventually(lambda: session.recordings.running[0]._next == 48000)
    change(session, {"outputs": {"Swell": [9, 10]}})
    eventually(lambda: "goes on with 10 channels" in said(session))
    taken(session, 2)
    with pytest.raises(WindchestError, match="FLAC holds 8"):
        do(session, "record_to", path=str(tmp_path / "b.flac"))
    eventually(lambda: session.recordings.running[0]._next == 96000)
    change(session, {"outputs": {"Swell": [11, 12]}})
    eventually(lambda: "a-continued-2.wav" in said(session))
    do(session, "record", format=None)
    first, second = (soundfile.read(tmp_path / n)[0] for n in ("a.flac", "a-continued-1.wav"))
    assert (first.shape[1], heard_on(first, OBOE)) == (6, [5])
    assert heard_on(second[-24000:], OBOE) == [9, 10]
    assert len(first) + len(second) == 96000


@pytest.mark.slow
def test_the_console_keeps_them_for_every_organ_and_a_preset_lies_over_them(
    path, tmp_path, own_home
):
    sounding(path)
    assert json.loads((own_home / "console.json").read_text())["outputs"] == OUTPUTS
    other, _ = start()
    assert other.preset.outputs == {"Swell": (5,), "subwoofer": (6,)}
    change(other, {"outputs": {"Swell": [7, 8]}})
    assert "outputs" not in other.memory.content.settings
    assert not said(other)

    (tmp_path / "a.toml").write_text("format = 1\n[outputs]\nSwell = [1]\n")
    session, type_ = start(tmp_path / "a.toml", path=path)
    assert session.preset.outputs == {"Rear": (3, 4), "Swell": (1,)}
    (tmp_path / "b.toml").write_text("format = 1\n")
    type_(f"preset {tmp_path / 'b.toml'}")
    assert (session.preset.outputs["Swell"], session.stream.channels) == ((7, 8), 8)


@pytest.mark.parametrize("own", [{}, {"Swell": (7, 8)}])
def test_back_to_stereo_is_undone_under_a_preset_too(path, tmp_path, own):
    text = "format = 1\n[outputs]\nSwell = [[1, 2], [3, 4]]\nsubwoofer = [5]\nsubwoofer_hz = 60\n"
    (tmp_path / "a.toml").write_text(text)
    session, type_ = start(path=path)
    change(session, {"outputs": own})
    type_(f"preset {tmp_path / 'a.toml'}")
    presets = session.preset.outputs
    do(session, "stereo")
    for expected in (presets, {}, presets):
        assert session.preset.outputs != expected
        do(session, "undo", number=session.live.history.on("")[0].number)
        assert session.preset.outputs == expected
    do(session, "load", name=None)
    assert session.preset.outputs == own


def on_a_stereo_stand_in(session, monkeypatch, claimed):
    def start_playback(device, outlet, least_buffer_s):
        if outlet.channels > 2:
            raise WindchestError("Invalid number of channels")
        return SimpleNamespace(alive=True, buffer_s=60, latency_s=0, close=lambda: None)

    monkeypatch.setattr("synth.hosts.device.output.start_playback", start_playback)
    device = Device(0, "Card", "MME", 48000, True, claimed)
    return closing(Output(session.stream, device, None, session.notify))


def test_a_tone_that_the_device_will_not_play_is_explained(path, monkeypatch):
    session = sounding(path, outputs={})
    with on_a_stereo_stand_in(session, monkeypatch, claimed=8) as output:
        output.sound_tone(5)
        eventually(lambda: "opens with only 2 channels, so 5 is silent" in said(session), 10)


def test_a_missing_subwoofer_is_not_said_to_be_folded_down(path, monkeypatch):
    session = sounding(path, outputs={"subwoofer": [3]})
    with on_a_stereo_stand_in(session, monkeypatch, claimed=2) as output:
        assert output.warning.endswith("has only 2. The subwoofer is left out.")


@pytest.mark.parametrize(("remembered", "named"), [("off", 0), (0, "off")])
@pytest.mark.slow
def test_the_preset_left_in_use_decides_which_perspectives_are_loaded(
    path, own_home, remembered, named
):
    (own_home / "presets").mkdir()
    (own_home / "presets/a.toml").write_text(f"format = 1\n[perspectives]\nrear = {named!r}\n")
    session, type_ = start(path=path)
    change(session, {"perspectives": {"Rear": remembered}})
    type_("preset a")
    session.live.close()
    mixer = open_live(path, resume=True).session.console.mixer
    assert mixer.unloaded == ["Rear"] * (named == "off")


def served(jack, path, *arguments):
    """`play` with middle C held, and a function that gives it a command."""
    options = "--organ", path, "--stops", ",".join(STOPS), "--gain", 15, "--web", 0
    organ = jack.run("-m", "synth", "play", "--device", "JACK", *options, *arguments)
    address = organ.wait_for(r"Console: (http://[^/\s]+)", 120)[1]

    def post(command, **fields):
        httpx.post(f"{address}/api/{command}", json=fields, trust_env=False).raise_for_status()

    organ.wait_for("Playing ")
    post("key", division="Great", note=60, velocity=100)
    return organ, post


def at_the_ports(jack, tmp_path, count, hz):
    """Which of the server's playback ports get this pitch, once so many are connected."""
    listing = subprocess.check_output(["jack_lsp", "-c", "Windchest"], env=jack.environment)
    ours = {
        int(n): port for port, n in re.findall(r"(.+)\n +system:playback_(.)", listing.decode())
    }
    if len(ours) < count:
        return None
    command = ["jack_rec", "-f", tmp_path / "heard.wav", "-d", "1", "-b", "32", "-B", "96000"]
    command += [ours[n] for n in sorted(ours)]
    subprocess.run(command, env=jack.environment, capture_output=True, timeout=30, check=True)
    audio = soundfile.read(tmp_path / "heard.wav")[0][:9600]
    return [port for port, share in enumerate(shares(audio, hz), 1) if share > 0.1]


@pytest.mark.slow
def test_jack_with_eight_ports_is_set_up_while_a_chord_is_held(path, tmp_path):
    with closing(JackServer()) as jack:
        jack.channels = 8
        jack.start()
        organ, post = served(jack, path)
        post("output", name="Swell", to=[5, 6])
        eventually(lambda: at_the_ports(jack, tmp_path, 8, OBOE) == [5, 6])
        eventually(
            lambda: post("test_tone", channel=8) or at_the_ports(jack, tmp_path, 8, 55) == [8]
        )
        assert organ.stop() == 0
        assert "Warning" not in organ.text


@pytest.mark.slow
def test_jack_keeps_the_players_connections_when_more_ports_are_opened(path):
    with closing(JackServer()) as jack:
        jack.channels = 8
        jack.start()
        organ, post = served(jack, path)

        def run(*command):
            return subprocess.check_output(command, env=jack.environment, text=True)

        run("jack_connect", "Windchest:right", "system:playback_7")
        post("output", name="Swell", to=[3, 4])
        eventually(lambda: "playback_7" in run("jack_lsp", "-c", "Windchest:out_2"))
        assert organ.stop() == 0


@pytest.mark.slow
def test_jack_with_two_ports_folds_down_and_the_recording_does_not(jack, path, tmp_path):
    (tmp_path / "a.toml").write_text("format = 1\n[outputs]\nSwell = [3, 4]\n")
    organ, _ = served(jack, path, "--preset", tmp_path / "a.toml", "--record", tmp_path / "a.wav")
    assert "sent to 4 channels, but" in organ.text
    eventually(lambda: at_the_ports(jack, tmp_path, 2, OBOE) == [1, 2])
    assert organ.stop() == 0
    assert heard_on(soundfile.read(tmp_path / "a.wav")[0][-48000:-24000], OBOE) == [3, 4]
