"""A simulated console of each scheme on real MIDI ports, all of them at one organ."""

import contextlib
import random
import threading
import time
from types import SimpleNamespace

import httpx
import pytest

from synth.hosts.device import lamp_ports
from tests.consoles import SCHEMES, STOPS, Controllers, Notes, Nrpn, Pad, Rodgers
from tests.jack import JackServer, eventually
from tests.making import OrganFile, write_pipe
from tests.sessions import hear, start

ECHOING = Nrpn, Rodgers
"""A toggle's echo is told from a push by its time, which only a simulated clock can promise."""


@pytest.fixture
def jack():
    """With a long period, as each console's Python is called in every one."""
    with contextlib.closing(JackServer(period=1024)) as server:
        server.start()
        yield server


class Plugged:
    """It lights its lamps by what it receives, and may send that back."""

    def __init__(self, jack, scheme, echoes):
        self.desk, self.name, self._echoes = scheme(), scheme.__name__, echoes
        self._port, self._taken, self._lock = jack.keyboard(self.name), 0, threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def move(self, stop):
        with self._lock:
            self._port.type(" ".join(message.hex() for message in self.desk.move(stop)))

    def _listen(self):
        read = 0
        while self._port.child.poll() is None:
            time.sleep(0.02)
            if read == (read := len(self._port.text)):
                continue
            with self._lock:
                news = self._port.received[self._taken :]
                self._taken += len(news)
                for message in news:
                    self.desk.take(bytes.fromhex(message))
                if news and self._echoes:
                    self.desk.sent = {}
                    with contextlib.suppress(OSError):  # It has been unplugged.
                        self._port.type(" ".join(news))

    def unplug(self):
        self._port.child.kill()
        self._port.child.wait()

    def lamps(self):
        return {stop for stop, on in enumerate(self.desk.lamps) if on}


class Organ:
    def __init__(self, jack, path, consoles, *options):
        self.process = jack.play("--organ", path, "--stops", "", "--web", "0", *options)
        url = self.process.text.split("Console: ")[1].split()[0]
        self.http = httpx.Client(base_url=f"{url}api/", trust_env=False, timeout=30)
        eventually(lambda: len(self.state()["midi_devices"]) > len(consoles))

    def state(self):
        return self.http.get("state").json()

    def do(self, command, **fields):
        assert self.http.post(command, json=fields).json() == {}

    def drawn(self):
        return {int(name[1:]) for name in self.state()["stops"]}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.slowest
def test_each_is_learned_works_thirty_stops_survives_a_restart_and_shows_the_organ(jack, tmp_path):
    chance, odf = random.Random(0), OrganFile()
    for stop in range(STOPS):
        odf.stop(f"S{stop}", [write_pipe(tmp_path / "a.wav", 262).name] * 2)
    path = odf.write(tmp_path)
    schemes = (
        scheme for scheme in SCHEMES if scheme is not Controllers
    )  # As slow to show as notes.
    consoles = [Plugged(jack, scheme, scheme in ECHOING) for scheme in schemes]
    organ = Organ(jack, path, consoles)

    def has_learned(count):
        state = organ.state()
        return len(state["learned"]) == count and not (state["learning"] or state["showing"])

    for before, console in enumerate(consoles):
        is_drawknob = type(console.desk) is Notes
        for count, stop in enumerate(chance.sample(range(STOPS), STOPS), before * STOPS + 1):
            organ.do("learn", action="stop", target=f"S{stop}")
            console.move(stop)
            if not isinstance(console.desk, Pad):
                if is_drawknob:
                    eventually(lambda: organ.state()["showing"])
                    time.sleep(0.75)
                console.move(stop)
            eventually(lambda count=count: has_learned(count))
    assert organ.process.stop() == 0

    organ = Organ(jack, path, consoles, *(f"--midi-out={own.name}:in" for own in consoles))
    eventually(lambda: len(organ.state()["midi_outputs"]) == len(consoles))

    def all_show(expected):
        def wrong():
            shown = {own.name: own.lamps() for own in consoles} | {"organ": organ.drawn()}
            return {name: stops ^ expected for name, stops in shown.items() if stops != expected}

        with contextlib.suppress(AssertionError):
            eventually(lambda: not wrong())
        assert not wrong()
        time.sleep(0.2)  # A hand cannot move a knob while its echo is still on the way.

    expected = set()
    for console in consoles:
        for stop in chance.sample(range(STOPS), STOPS):
            console.move(stop)
        expected ^= set(range(STOPS))
        all_show(expected)
        console.move(stop := chance.randrange(STOPS))
        all_show(expected := expected ^ {stop})
    organ.do("set")
    organ.do("piston", name="1")
    organ.do("cancel")
    all_show(set())
    organ.do("crescendo", position=127)
    organ.do("piston", name="1")
    all_show(expected)
    organ.do("crescendo", position=0)
    organ.do("cancel")
    all_show(set())

    gone = consoles.pop()
    gone.unplug()
    organ.do("piston", name="1")
    all_show(expected)
    consoles.append(Plugged(jack, type(gone.desk), False))
    all_show(expected)


def test_an_output_that_hangs_delays_no_note(monkeypatch):
    session, type_ = start()
    type_("learn stop Oboe 8")
    hear(session, "b0147f b01400")
    session.instrument.mapping.teaching.end()
    entered, release = threading.Event(), threading.Event()

    def send(data):
        entered.set()
        release.wait()

    port = SimpleNamespace(send=send, is_connected=lambda: True, close=lambda: None)
    monkeypatch.setattr(lamp_ports, "output_names", lambda: ["slow"])
    monkeypatch.setattr(lamp_ports, "MidiOutput", lambda name: port)
    with contextlib.closing(lamp_ports.LampPorts(lambda: session, print)) as lamps:
        lamps.wanted = ["slow"]
        assert entered.wait(30)
        hear(session, "903c40")
        assert session.instrument.console.keyboards.held
        release.set()
