"""A console's own text display, on a stand-in for its MIDI output."""

from collections import defaultdict
from types import SimpleNamespace

import pytest

from synth.errors import WindchestError
from synth.hosts.device import commands, lamp_ports
from synth.memory.display_memory import DisplayMemory
from tests.jack import eventually
from tests.making import OrganFile, write_pipe
from tests.sessions import do, hear, plug_in, start


@pytest.fixture
def desk(tmp_path, monkeypatch):
    odf = OrganFile(ChurchName="Bureå Große Kirche, Västerbotten, Sverige")
    odf.stop("Flute", [write_pipe(tmp_path / "a.wav", 440) and "a.wav"] * 2)
    session, _ = start(path=odf.write(tmp_path))
    plugged, sent = ["Desk"], defaultdict(list)

    def port(name):
        return SimpleNamespace(
            send=sent[name].append, is_connected=lambda: name in plugged, close=lambda: None
        )

    for module in (commands, lamp_ports):
        monkeypatch.setattr(module, "output_names", plugged.copy)
    monkeypatch.setattr(lamp_ports, "MidiOutput", port)
    monkeypatch.setattr(lamp_ports, "SCAN_S", 0.02)
    ports = lamp_ports.LampPorts(lambda: session, print)

    def shows(text):
        ports.displays = session.live.displays.content.displays
        eventually(lambda: sent["Desk"] and sent["Desk"][-1].endswith(text.encode() + b"\xf7"))
        return sent["Desk"][-1]

    yield SimpleNamespace(
        session=session, shows=shows, sent=sent["Desk"], plugged=plugged, ports=ports
    )
    ports.close()


def test_it_shows_the_organ_the_level_and_the_step(desk):
    session = desk.session
    do(session, "display", device="Desk", number=300, colour=2)
    assert desk.shows("Burea Grosse KirLevel 1         ")[:6] == bytes.fromhex("F0 7D 01 02 2C 02")
    do(session, "level", level=12)
    do(session, "new_service", name="Advent")
    do(session, "insert_step", label="Hymn")
    assert len(desk.shows("L12 Step 1/1    ")) == 39
    do(session, "display", place=1, lower=None)
    desk.shows("Burea Grosse Kirche, Vasterbotte")
    do(session, "display", place=1, kind="status", number=5, upper="step")
    assert desk.shows("1 Hymn          ")[:4] == bytes.fromhex("F0 7D 19 05")
    assert DisplayMemory(print).content.displays == session.live.displays.content.displays
    do(session, "remove_display", place=1)
    desk.shows(" " * 16)
    do(session, "undo", number=session.live.history.on("")[0].number)
    desk.shows("1 Hymn          ")


def test_it_gets_only_news_and_no_lamps_and_all_again_once_replugged(desk):
    plug_in(desk.session, "Desk")
    do(desk.session, "learn", action="stop", target="Flute")
    hear(desk.session, "9F0140 8F0100", "Desk")
    do(desk.session, "learn", action=None)
    do(desk.session, "display", device="Desk", lower="level")
    desk.shows("Level 1         ")
    do(desk.session, "stop", name="Flute")
    do(desk.session, "level", level=2)
    desk.shows("Level 2         ")
    assert len(desk.sent) == 2
    desk.ports.chosen = ["Desk"]
    eventually(lambda: desk.sent[-1][0] & 0x0F == 0x0F)
    desk.plugged.clear()
    eventually(lambda: not desk.ports.devices)
    desk.sent.clear(), desk.plugged.append("Desk")
    eventually(lambda: any(b"Level 2" in own for own in desk.sent))


@pytest.mark.parametrize(
    "fields",
    [
        {"device": "Other"},
        {"device": "Desk"},
        {"place": 2},
        {"place": 1, "kind": "status", "number": 128},
        {"place": 1, "upper": "weather"},
    ],
)
def test_a_refusal_changes_nothing(desk, fields):
    do(desk.session, "display", device="Desk")
    before = desk.session.live.displays.content.displays
    with pytest.raises(WindchestError):
        do(desk.session, "display", **fields)
    assert desk.session.live.displays.content.displays == before
