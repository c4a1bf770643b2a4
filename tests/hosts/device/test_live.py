"""`windchest play` on a JACK dummy server, with real PortAudio and real MIDI ports."""

import json
import os
import re
import select
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile

from tests.jack import PATIENCE_S, Process, eventually, in_some_take
from tests.listening import amplitude_at, between, cents, click_db, peak_hz, rms_db, sounding_s
from tests.making import write_pipe
from tests.material import demo_package
from tests.playing import windchest, write_midi


@pytest.fixture
def organ(tmp_path):
    """Two stops. Key 69 sounds 440 Hz on Low and 1000 Hz on High."""
    write_pipe(tmp_path / "organ/Low/069.wav", 440, release_s=0.02)
    write_pipe(tmp_path / "organ/High/069.wav", 1000, release_s=0.02)
    return ["--organ", tmp_path / "organ", "--raw", "--stops", "Low"]


@pytest.fixture
def take(tmp_path):
    return tmp_path / "take.wav"


def latest(path, seconds=0.2):
    """The end of a recording in progress."""
    audio = soundfile.read(path)[0]
    return audio[-int(48000 * seconds) :] if len(audio) else np.zeros((9, 2))


def hears(path, hz):
    eventually(lambda: amplitude_at(latest(path), hz) > 0.2)


def falls_silent(path):
    eventually(lambda: not latest(path).any())


@pytest.mark.slow
def test_notes_played_into_the_virtual_port_have_their_pitch_and_length(jack, organ, take):
    play = jack.play(*organ, "--record", take)
    keyboard = jack.keyboard(patched_to="windchest:windchest")

    def attempt():
        start = soundfile.info(take).frames
        keyboard.play("+0.1 904564 +1.0 804500 +0.3 9b5164 +0.5 9b5100 +0.3")
        eventually(lambda: soundfile.info(take).frames > start + 2.7 * 48000)
        falls_silent(take)
        audio = soundfile.read(take, start=start)[0]
        for hz, length_s in ((440, 1.0), (880, 0.5)):
            start_s, end_s = sounding_s(audio, hz)
            assert end_s - start_s == pytest.approx(length_s, abs=0.05)
            assert abs(cents(peak_hz(between(audio, start_s + 0.05, end_s - 0.05)), hz)) < 0.5

    in_some_take(attempt)
    assert play.stop() == 0


CALLBACK_ALONE = """
import ctypes, sys
from numba.core.runtime import rtsys
from synth import Synth
from synth.hosts.drivers.audio.devices import find_device
from synth.hosts.device.output import Output
from synth.control.stream import Stream
import mido, numba, numpy

organ = Synth(sys.argv[1])
organ.set_state({"reverb": "church"})
for key in range(40, 90):
    organ.send(mido.Message("note_on", note=key))
    organ.send(mido.Message("note_off", note=key), 100 * key + 20000)
organ.send(mido.Message("note_on", note=30))
organ._play_before(10**6)
stream = Stream(organ._instrument.engine, 48000, 256)
numba.njit(lambda: numpy.zeros(3))()  # Proves that the counter counts.
before = rtsys.get_allocation_stats().alloc
device = Output(stream, find_device("JACK"), "JACK", print)
first = stream.taped
ctypes.PyDLL(None).usleep(1_500_000)  # PyDLL keeps the GIL.
delivered = stream.taped - first
device.close()
print("result", before, rtsys.get_allocation_stats().alloc - before, delivered, stream.peak)
"""


@pytest.mark.slow
def test_callback_allocates_nothing_and_delivers_while_the_gil_is_held(jack, organ, monkeypatch):
    monkeypatch.setenv("NUMBA_NRT_STATS", "1")
    child = jack.run("-c", CALLBACK_ALONE, organ[1])
    counted, allocated, delivered, peak = map(
        float, child.wait_for("result (.*)\n", PATIENCE_S)[1].split()
    )
    assert counted > 0
    assert allocated == 0
    # One that needed the GIL could deliver a block at most.
    assert delivered > 50 * 256
    assert peak > 0.01


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_fades_out_and_closes_the_file_even_with_no_terminal(jack, organ, take, how):
    play = jack.play(*organ, "--record", take, stdin=subprocess.DEVNULL)
    jack.keyboard(patched_to="windchest:windchest").play("904564")
    hears(take, 440)
    assert play.stop(how) == 0
    audio = soundfile.read(take)[0]
    assert not audio[-256:].any()
    assert click_db(audio[np.flatnonzero(audio[:, 0])[0] + 2000 :]) < -80
    assert f"Wrote {take}" in play.text
    assert "underruns" in play.text


@pytest.mark.slow
def test_a_late_keyboard_is_found_and_unplugging_it_lifts_its_keys(jack, organ, take):
    play = jack.play(*organ, "--record", take)
    keyboard = jack.keyboard("latecomer")
    play.wait_for("MIDI input: latecomer")
    keyboard.play("b0407f 954564")
    hears(take, 440)
    keyboard.stop(signal.SIGKILL)
    play.wait_for("latecomer:out is gone")
    falls_silent(take)


@pytest.mark.slow
def test_stops_typed_at_the_terminal_speak_under_a_held_key(jack, organ, take):
    play = jack.play(*organ, "--record", take)
    jack.keyboard(patched_to="windchest:windchest").play("904564")
    play.type("Hihg")
    play.wait_for('Did you mean "High"')
    play.type("+high, -low")
    hears(take, 1000)
    assert amplitude_at(latest(take, 0.1), 440) < 0.01
    play.type("quit")
    assert play.stop(None) == 0


@pytest.mark.slow
def test_a_terminal_shows_the_status_line(jack, organ):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "synth", "play", "--device", "JACK", *map(str, organ)]
    environment = {**jack.environment, "TERM": "xterm"}
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, env=environment) as child:
        os.close(theirs)
        shown = b""
        while b"underruns" not in shown:
            shown += os.read(ours, 4096)
        os.write(ours, b"quit\n")
        assert child.wait(30) == 0
    os.close(ours)
    assert all(word in shown for word in (b"voices", b"load", b"peak"))


@pytest.mark.slow
def test_a_background_job_leaves_the_terminal_alone_until_it_is_brought_forward(jack, organ):
    ours, theirs = os.openpty()
    play = shlex.join([sys.executable, "-m", "synth", "play", "--device", "JACK", *map(str, organ)])
    shell = ["setsid", "--ctty", "--wait", "bash", "-mc", f"{play} & read; fg"]
    environment = {**jack.environment, "TERM": "xterm"}

    def shown_until(word):
        shown = b""
        while word not in shown:
            assert select.select([ours], [], [], PATIENCE_S)[0], shown
            shown += os.read(ours, 4096)
        return shown

    with subprocess.Popen(
        shell, stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as job:
        os.close(theirs)
        try:
            assert b"\x1b7" not in shown_until(b"underruns")
            os.write(ours, b"\n")
            shown_until(b"Type a stop")
            os.write(ours, b"quit\n")
            assert job.wait(PATIENCE_S) == 0
        finally:
            os.close(ours)


@pytest.mark.slow
def test_saving_the_preset_changes_a_held_note_and_a_bad_edit_does_not(jack, organ, take, tmp_path):
    preset = tmp_path / "mine.toml"
    preset.write_text('format = 1\nstops = ["Low"]\n')
    play = jack.play(*organ[:3], "--preset", preset, "--record", take)
    jack.keyboard(patched_to="windchest:windchest").play("904564")
    hears(take, 440)
    preset.write_text('format = 1\nstops = ["Low"]\npitch = 415\ngain_db = 1\n')
    hears(take, 415)
    preset.write_text('format = 1\npitch = 466\nstops = ["Lwo"]\n')
    play.wait_for(r'mine.toml.* 3\b.*Did you mean "Low"')
    time.sleep(0.4)
    hears(take, 415)
    before_fade = soundfile.info(take).frames
    play.stop()
    audio = soundfile.read(take)[0]
    held = audio[np.flatnonzero(audio[:, 0])[0] + 2000 : before_fade]
    assert click_db(held) < -60
    assert min(rms_db(held[n : n + 480]) for n in range(0, len(held) - 480, 480)) > -17


@pytest.mark.slow
def test_what_is_learned_is_kept_for_the_organ(jack, organ, take):
    keyboard = jack.keyboard("jamb")
    play = jack.play(*organ)
    play.type("learn stop High")
    play.wait_for("Now play")
    keyboard.play("b3147f")
    play.wait_for("Learned High")
    play.stop()
    jack.play(*organ, "--record", take)
    keyboard.play("b3147f 904564")
    hears(take, 1000)


@pytest.mark.slow
def test_a_performance_recorded_as_midi_renders_as_it_sounded(jack, organ, take, tmp_path):
    def attempt():
        take.unlink(missing_ok=True)
        play = jack.play(*organ, "--record", take, "--record", tmp_path / "take.mid")
        keyboard = jack.keyboard(patched_to="windchest:windchest")
        keyboard.play("904564")
        hears(take, 440)
        play.type("only High")
        hears(take, 1000)
        keyboard.play("804500")
        falls_silent(take)
        play.stop()
        windchest("render", tmp_path / "take.mid", "-o", tmp_path / "again.wav", *organ[:3])
        live, again = (soundfile.read(path)[0] for path in (take, tmp_path / "again.wav"))
        for hz in (440, 1000):
            assert np.diff(sounding_s(again, hz)) == pytest.approx(
                np.diff(sounding_s(live, hz)), abs=0.05
            )

    in_some_take(attempt)


@pytest.mark.slow
def test_a_midi_file_plays_to_its_end_and_stops(jack, organ, take, tmp_path):
    piece = write_midi(tmp_path / "piece.mid", [(0, 0.5, 69)])

    def attempt():
        take.unlink(missing_ok=True)
        assert jack.play(piece, *organ, "--record", take).stop(None) == 0
        start_s, end_s = sounding_s(soundfile.read(take)[0], 440)
        assert end_s - start_s == pytest.approx(0.5, abs=0.05)

    in_some_take(attempt)


@pytest.mark.slow
def test_play_follows_a_cue_file_and_refuses_a_wrong_one(jack, organ, take, tmp_path):
    piece, cues = write_midi(tmp_path / "piece.mid", [(0, 1, 69)]), tmp_path / "cues.txt"
    cues.write_text("1:2 piston 8")
    refused = jack.run("-m", "synth", "play", "--device", "JACK", piece, *organ, "--cues", cues)
    refused.wait_for('bar 1:2, "piston 8": That piston holds nothing', PATIENCE_S)
    assert refused.stop(None) == 1
    cues.write_text("1:2 only High")

    def attempt():
        take.unlink(missing_ok=True)
        assert jack.play(piece, *organ, "--cues", cues, "--record", take).stop(None) == 0
        low, high = (sounding_s(soundfile.read(take)[0], hz) for hz in (440, 1000))
        assert (low[1], *high) == pytest.approx(low[0] + np.array([0.5, 0.5, 1]), abs=0.05)

    in_some_take(attempt)


@pytest.mark.slow
def test_several_files_play_in_turn_each_at_the_tempo(jack, organ, take, tmp_path):
    pieces = [write_midi(tmp_path / f"{key}.mid", [(0, 0.25, key)]) for key in (69, 81)]

    def attempt():
        take.unlink(missing_ok=True)
        assert jack.play(*pieces, *organ, "--tempo", 0.5, "--record", take).stop(None) == 0
        first, second = (sounding_s(soundfile.read(take)[0], hz) for hz in (440, 880))
        assert [end - start for start, end in (first, second)] == pytest.approx([0.5] * 2, abs=0.05)
        assert second[0] - first[1] > 1.5

    in_some_take(attempt)


@pytest.mark.parametrize("name", ["take.wav", "take.flac"])
@pytest.mark.slow
def test_a_recording_survives_a_killed_process(jack, organ, tmp_path, name):
    play = jack.play(*organ, "--bits", 24, "--record", tmp_path / name)
    jack.keyboard(patched_to="windchest:windchest").play("904564")
    before = (tmp_path / name).stat().st_size
    eventually(lambda: (tmp_path / name).stat().st_size > before + 100_000)
    time.sleep(0.6)
    play.stop(signal.SIGKILL)
    assert amplitude_at(latest(tmp_path / name), 440) > 0.2


@pytest.mark.slow
def test_a_full_disk_stops_the_recording_and_not_the_organ(jack, organ, take, tmp_path):
    import resource

    play = jack.play(*organ, "--record", take)
    _, ceiling = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(play.child.pid, resource.RLIMIT_FSIZE, (400_000, ceiling))
    play.wait_for("the recording has stopped")
    assert len(soundfile.read(take)[0]) > 0
    resource.prlimit(play.child.pid, resource.RLIMIT_FSIZE, (ceiling, ceiling))
    play.type(f"record {tmp_path / 'second.wav'}")
    play.wait_for("Recording to")
    jack.keyboard(patched_to="windchest:windchest").play("904564")
    hears(tmp_path / "second.wav", 440)


@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_a_vanished_device_is_reported_and_reconnected(jack, organ, take, how):
    play = jack.play(*organ, "--record", take)
    jack.server.stop(signal.Signals[how])
    play.wait_for("is gone", 30)
    jack.start()
    play.wait_for("Reconnected", 30)
    keyboard = jack.keyboard("again")
    play.wait_for("MIDI input: again", 30)
    keyboard.play("904564")
    hears(take, 440)
    assert play.stop() == 0


@pytest.mark.slow
def test_a_flood_of_midi_loses_no_note_off(jack, organ, take):
    keyboard = jack.keyboard("flood")
    play = jack.play(*organ, "--record", take)
    keys = [f"{key:02x}" for key in range(30, 90)]
    burst = " ".join([f"90{key}64" for key in keys] + [f"80{key}00" for key in keys])
    keyboard.play(f"{burst} +0.003 " * 200 + "914564")
    eventually(lambda: abs(rms_db(latest(take)) + 15.05) < 0.05)
    keyboard.play("814500")
    falls_silent(take)
    assert play.stop() == 0


@pytest.mark.slow
def test_devices_lists_the_output_and_the_keyboard(jack):
    jack.keyboard("manual")
    listing = jack.run("-m", "synth", "devices")
    assert listing.stop(None) == 0
    assert "JACK" in listing.text
    assert "manual:out" in listing.text


@pytest.mark.slow
def test_a_keyboard_that_is_replugged_in_an_instant_lifts_its_keys_and_plays_on(jack, organ, take):
    keyboard = jack.keyboard("quick")
    play = jack.play(*organ, "--record", take)
    keyboard.play("904564")
    hears(take, 440)
    keyboard.play("replug")
    play.wait_for("is gone")
    play.wait_for("MIDI input: quick")
    falls_silent(take)
    keyboard.play("904564")
    hears(take, 440)


@pytest.mark.slow
def test_no_client_leaves_jack_with_a_keyboard_as_that_can_stall_the_server(jack, organ):
    keyboard = jack.keyboard("quick")
    play = jack.play(*organ)
    events = Process(["stdbuf", "-oL", "jack_evmon"], jack.environment)
    jack.clients.append(events)
    events.wait_for("Graph reordered")
    for _ in range(2):
        keyboard.play("replug")
        play.wait_for("MIDI input quick:out is gone")
        play.wait_for("MIDI input: quick")
    jack.keyboard("last")
    events.wait_for("Client last registered")
    assert re.findall("Client (.*) unregistered", events.text) == ["quick", "quick"]


@pytest.mark.slow
def test_open_plays_grandorgues_demo_from_a_midi_port(jack, take):
    windchest("organs", "add", demo_package())
    name = json.loads(windchest("organs", "--json"))[1]["name"]
    keyboard = jack.keyboard("manual")
    organ = jack.run("-m", "synth", "open", "--no-browser", "--device", "JACK", "--web", "0")
    organ.wait_for("Playing ", PATIENCE_S)
    organ.type(f"organ {name}")

    def has_changed():
        organ.type("stops")
        return "Montre" in organ.text

    eventually(has_changed, PATIENCE_S, 0.5)
    for line in ("only Montre 8", "temperament equal", f"record {take}"):
        organ.type(line)
    organ.wait_for("Recording to")
    keyboard.play("904564")
    eventually(lambda: amplitude_at(latest(take), 440) > 0.003)
    assert organ.stop() == 0
