"""The WebSocket: staying in step, and clients that are slow, wrong or gone."""

import json
import socket
import threading
import time

import pytest
from websockets.client import ClientProtocol
from websockets.exceptions import ConnectionClosed
from websockets.uri import parse_uri

from synth.hosts.web import hub, servers
from tests.jack import eventually

KEY = {"do": "key", "division": 0, "note": 69, "velocity": 100}


def tell(page, **message):
    page.send(json.dumps(message))


def next_with(page, field):
    """The next message, or change of state, that has this field."""
    deadline = time.monotonic() + 20
    while True:
        message = json.loads(page.recv(deadline - time.monotonic()))
        if field in (message := message.get("state", message)):
            return message


def deaf_page_holding_a_key(web):
    """It never reads again, so it answers no ping."""
    line = socket.socket()
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    line.connect(("127.0.0.1", web.port))
    protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1:{web.port}/api/socket"))
    protocol.send_request(protocol.connect())
    line.sendall(b"".join(protocol.data_to_send()))
    while not protocol.events_received():
        protocol.receive_data(line.recv(1))
    protocol.send_text(json.dumps(KEY).encode())
    line.sendall(b"".join(protocol.data_to_send()))
    eventually(lambda: web.state["keys"][0])
    return line


def test_every_page_is_told_only_what_changed(web):
    pages = web.socket(), web.socket()
    for page in pages:
        assert next_with(page, "stops") == web.state
    tell(pages[0], do="stop", name="High")
    for page in pages:
        assert next_with(page, "stops") == {"stops": ["Low", "High"], "controls": [0, 1]}


def test_a_closing_page_lifts_only_its_own_keys(web):
    leaving, staying = web.socket(), web.socket()
    for page, note in ((leaving, 60), (leaving, 69), (staying, 69)):
        tell(page, **KEY | {"note": note, "id": 1})
        assert next_with(page, "id") == {"id": 1}
    leaving.close()
    eventually(lambda: web.state["keys"] == [[69], []])


def test_a_page_that_drops_off_the_network_lifts_its_keys(serve, monkeypatch):
    monkeypatch.setattr(servers, "PING_S", 0.1)
    monkeypatch.setattr(servers, "PONG_S", 1.0)
    web = serve()
    with deaf_page_holding_a_key(web):
        eventually(lambda: not web.state["keys"][0])


def test_a_stalled_page_holds_up_nobody_and_is_dropped(serve, monkeypatch):
    monkeypatch.setattr(servers, "PING_S", None)
    monkeypatch.setattr(hub, "STALLED_S", 1.0)
    web = serve()
    with deaf_page_holding_a_key(web):
        lively = web.socket(max_size=None)
        next_with(lively, "notices")
        for _ in range(400):  # Until every buffer on the way to the deaf page is full.
            web.session.notify("x" * 50_000)
            next_with(lively, "notices")
            if not web.session.instrument.console.keyboards.held:
                break
        assert not web.state["keys"][0]


def test_keys_pass_a_slow_command_and_other_commands_keep_their_order(web, monkeypatch):
    disk, load = threading.Event(), web.session.presets.load
    web.do("save", name="Mine")
    monkeypatch.setattr(web.session.presets, "load", lambda *name: disk.wait(20) and load(*name))
    page = web.socket()
    tell(page, do="load", name="Mine", id=1)
    tell(page, do="stop", name="High", id=2)
    tell(page, **KEY, id=3)
    assert next_with(page, "id") == {"id": 3}
    page.close()
    eventually(lambda: not web.state["keys"][0])
    disk.set()
    eventually(lambda: web.state["stops"] == ["Low", "High"])


def test_wrong_messages_are_answered_and_the_socket_stays_open(web):
    page = web.socket()
    for text, words in [
        ("{", "not JSON"),
        (b"\x80", "not JSON"),
        ("{}", "do is null"),
        ('{"do": "leave"}', 'no command "leave"'),
        ('{"do": "cancel", "id": []}', "id is a list"),
        ('{"do": "settings", "pitch": 1e999}', "380 to 480"),
    ]:
        page.send(text)
        assert words in next_with(page, "error")["error"]
    tell(page, do="cancel", id=7)
    assert next_with(page, "id") == {"id": 7}


def test_an_oversized_message_closes_the_socket_and_lifts_its_keys(web):
    page = web.socket()
    tell(page, **KEY, id=1)
    next_with(page, "id")
    page.send(" " * 20000)
    with pytest.raises(ConnectionClosed, match="1009"):
        next_with(page, "error")
    eventually(lambda: not web.state["keys"][0])


def test_one_page_too_many_is_told_why(web, monkeypatch):
    monkeypatch.setattr(hub, "MAX_PAGES", 1)
    web.socket().recv(10)
    with pytest.raises(ConnectionClosed, match="open already"):
        web.socket().recv(10)
