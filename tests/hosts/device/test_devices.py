"""Audio and MIDI devices on a JACK dummy server: their coming and going, and `doctor`."""

import json
import os
import subprocess
import sys

import pytest

from tests.computers.sink import small_organ
from tests.jack import PATIENCE_S, Process, eventually

ECHO = """
import sys
from synth.hosts.device.midi_ports import MidiOutput, MidiPorts, input_names, output_names
output = MidiOutput("console:in")
ports = MidiPorts((), lambda messages: [output.send(m.data) for m in messages], id, id)
print("names", input_names(), output_names(), flush=True)
for line in sys.stdin:
    print("connected", output.is_connected(), flush=True)
"""


@pytest.mark.slow
def test_sysex_goes_both_ways_whole_and_a_broken_one_costs_no_note(jack):
    console = jack.keyboard("console")
    echo = jack.run("-c", ECHO)
    assert echo.wait_for("names (.*)\n", PATIENCE_S)[1] == "['console:out'] ['console:in']"
    longest = f"f0{'01' * 1022}f7"
    console.play(f"f0411012f7 {longest} f0{'02' * 1023}f7 f04110 903c64 803c00")
    eventually(lambda: "803c00" in console.received)
    assert console.received == ["f0411012f7", longest, "903c64", "803c00"]
    echo.type("")
    echo.wait_for("connected True")
    console.play("replug")
    echo.type("")
    echo.wait_for("connected False")


@pytest.mark.slow
def test_it_returns_to_a_device_that_has_come_back_at_another_rate_and_in_mono(jack, tmp_path):
    play = jack.play(*small_organ(tmp_path))
    jack.server.stop()
    play.wait_for("is gone")
    jack.rate, jack.channels = 44100, 1
    jack.start()
    play.wait_for("runs at 44100 Hz")
    play.wait_for("Reconnected")
    graph = subprocess.check_output(["jack_lsp", "-c"], env=jack.environment, text=True)
    assert "Windchest:mono\n   system:playback_1" in graph
    assert play.stop() == 0


@pytest.mark.slow
def test_doctor_measures_and_says_what_to_do_when_priority_is_refused(jack):
    jack.keyboard("manual")
    # As a user with no right to real-time priority or to locked memory.
    plain = ["prlimit", "--rtprio=0", "--memlock=65536"]
    if os.getuid() == 0:
        plain += ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"]
    doctor = Process(
        [*plain, sys.executable, "-m", "synth", "doctor", "--device", "JACK", "--json"],
        jack.environment,
    )
    assert doctor.stop(None) == 0
    report = json.loads(doctor.text[doctor.text.index("{") :])
    checks = {check["subject"]: check for check in report["checks"]}
    assert [checks[subject]["verdict"] for subject in ("audio", "MIDI")] == ["ok", "ok"]
    assert "1000 voices" in checks["load"]["found"]
    assert " ms from key to sound" in checks["latency"]["found"]
    assert "rtprio 95" in checks["priority"]["advice"]
    assert "memlock unlimited" in checks["memory locking"]["advice"]
    assert "numba" in report["computer"]["libraries"]


WITHOUT = """
import ctypes, sys
class Jack1(ctypes.CDLL):
    def __getattr__(self, name):
        if name == "jack_get_version_string":
            raise AttributeError(name)
        return super().__getattr__(name)
ctypes.CDLL = Jack1
from synth.hosts.drivers.audio import devices, portaudio
from synth.hosts.drivers.midi import clients
usual = devices.find_device("JACK")
portaudio.devices = list
own = devices.find_device("JACK")
print("result", own[1:] == usual._replace(is_default=True)[1:], own.own_block(), clients.ports())
"""


def test_jack_is_found_with_no_version_string_and_no_help_from_portaudio(jack):
    assert jack.run("-c", WITHOUT).wait_for("result (.*)", 60)[1] == "True 256 []"
