"""Letting tablets in and shutting them out."""

import json
import os
import socket
import sys
from contextlib import ExitStack

import httpx
import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from synth.errors import WindchestError
from synth.hosts.web import address, listen
from synth.hosts.web.network import Network
from synth.system import macos
from tests.jack import PATIENCE_S, Process, eventually
from tests.namespaces import organ_and_tablet


def ask(computer, url, route="", body=None):
    """One request from that computer, with the token of this address if it has one."""
    base, _, query = url.partition("?")
    with computer.entered():
        method = "GET" if body is None else "POST"
        return httpx.request(
            method, f"{base}{route}?{query}", json=body, trust_env=False, timeout=PATIENCE_S
        )


def read_until_closed(page):
    with pytest.raises(ConnectionClosed):
        for _ in range(100):
            page.recv(20)


@pytest.mark.slow
def test_a_tablet_on_the_network_is_let_in_remembered_and_shut_out():
    with organ_and_tablet() as (desk, tablet), ExitStack() as stack:

        def run(*options):
            with desk.entered():
                command = [sys.executable, "-m", "synth", "open", "--no-browser", *options]
                stack.callback((process := Process(command, os.environ)).close)
            return process, process.wait_for(r"Console: (\S+)", PATIENCE_S)[1]

        def page_on_the_tablet(url):
            with tablet.entered():
                place = url.replace("http", "ws", 1).replace("/?", "/api/socket?")
                return stack.enter_context(connect(place, proxy=None, max_queue=None))

        def is_unreachable(url):
            with pytest.raises(httpx.ConnectError):
                ask(tablet, url)

        organ, local = run("--device", "Nothing")
        assert ask(desk, local, "api/tablet", {"on": True}).json()["addresses"] == []
        desk.join_the_network()
        tablet.join_the_network()
        url = eventually(lambda: ask(desk, local, "api/state").json()["tablet"]["addresses"])[0]
        assert url.startswith(f"http://{desk.address}:8433/?token=")
        is_unreachable(url.replace("8433", "8432"))

        bare = url.partition("?")[0]
        refusal = ask(tablet, bare)
        assert (refusal.status_code, "Scan the code" in refusal.text) == (401, True)
        assert "token" in ask(tablet, bare, "api/state").json()["error"]
        state = ask(tablet, url, "api/state").json()
        assert (state["trusted"], state["tablet"]) == (False, None)
        for route in ("api/tablet", "api/renew_token", "api/open_again"):
            assert ask(tablet, url, route, {}).status_code == 403
        assert ask(tablet, url, "api/tablet.svg").status_code == 403

        assert organ.stop() == 0
        organ, local = run("--device", "Nothing")
        assert organ.wait_for(r"Tablet: (\S+)")[1] == url
        page = page_on_the_tablet(url)
        page.send(json.dumps({"do": "key", "division": "Great", "note": 60, "velocity": 90}))
        eventually(lambda: any(ask(desk, local, "api/state").json()["keys"]))

        renewed = ask(desk, local, "api/renew_token", {}).json()["addresses"][0]
        read_until_closed(page)
        assert [ask(tablet, own).status_code for own in (url, renewed)] == [401, 200]
        eventually(lambda: not any(ask(tablet, renewed, "api/state").json()["keys"]))

        second, added = run("--web", "0.0.0.0:8432")
        assert (second.stop(None), added) == (0, renewed.replace("8433", "8432"))
        page = page_on_the_tablet(added)
        local = f"{local.partition('?')[0]}?{renewed.partition('?')[2]}"
        assert not ask(desk, local, "api/tablet", {"on": False}).json()["on"]
        read_until_closed(page)
        is_unreachable(renewed)
        is_unreachable(added)


@pytest.fixture
def starts(monkeypatch):
    """Gives the network of each new start, and ends the one before."""
    monkeypatch.setattr(address, "outward_addresses", lambda families: ["127.0.0.1"])
    monkeypatch.setattr("synth.hosts.web.network.TABLET_PORT", 0)
    networks, said = [], []

    def end():
        for listener in networks[-1].listeners if networks else ():
            listener.socket.close()

    def start(web="0"):
        end()
        listener = stack.enter_context(listen(web, with_token=True))
        networks.append(network := Network(listener, said.append))
        network.recall()
        return network

    start.said = said
    with ExitStack() as stack:
        yield start
        end()


def test_the_switch_is_remembered_either_way_in_a_file_of_its_own(starts, own_home):
    assert starts().tablet_urls() == []
    (network := starts()).let_tablets_in()
    urls, stored = network.tablet_urls(), json.loads((own_home / "tablet.json").read_text())
    assert (stored["format"], stored["on"]) == (1, True)
    network = starts()
    assert network.tablet_urls() == urls
    with network.listeners[-1].socket:
        network.shut_tablets_out()
    assert starts().tablet_urls() == []


def test_a_busy_port_is_told_of_and_is_used_again_when_it_is_free(starts, own_home):
    with socket.create_server(("0.0.0.0", 0)) as other:
        port = other.getsockname()[1]
        (own_home / "tablet.json").write_text(json.dumps({"format": 1, "on": True, "port": port}))
        assert f":{port}/" not in starts().tablet_urls()[0]
        assert "Scan the code again" in starts.said[0]
    assert f":{port}/" in starts().tablet_urls()[0]


def test_the_switch_cannot_undo_an_option(starts):
    network = starts("0.0.0.0:0")
    assert network.describe().items() >= {"on": True, "fixed": True}.items()
    with pytest.raises(WindchestError, match="Start it without"):
        network.shut_tablets_out()


def test_a_token_that_cannot_be_kept_is_not_renewed(serve, own_home):
    web = serve("127.0.0.1:0")
    (own_home / "web-token").unlink()
    (own_home / "web-token").mkdir()
    answer = web.http.post("/api/renew_token", params={"token": web.token})
    assert "The old address still works" in answer.json()["error"]
    assert web.http.get(web.printed).status_code == 200


def test_a_page_without_the_token_never_hears_it_nor_works_the_switch(web):
    assert web.state["tablet"] is None
    assert web.http.post("/api/tablet", json={"on": True}).status_code == 403


@pytest.mark.parametrize("body", [{}, {"on": "yes"}, {"on": True, "port": 80}])
def test_a_slip_in_the_switchs_fields_is_refused(serve, body):
    web = serve("127.0.0.1:0")
    assert web.http.post("/api/tablet", params={"token": web.token}, json=body).status_code == 400


@pytest.mark.skipif(os.name == "nt", reason="its stand-in is a shell script")
def test_a_macs_bonjour_name_is_accepted_and_offered(serve, monkeypatch, tmp_path):
    scutil = tmp_path / "scutil"
    monkeypatch.setattr(macos, "SCUTIL", str(scutil))
    monkeypatch.setattr(address, "system", macos.MacOS())
    monkeypatch.setattr(address, "outward_addresses", lambda families: ["127.0.0.1"])
    monkeypatch.setattr(socket, "gethostname", lambda: "dhcp-17.example")
    assert macos.MacOS().network_name() == "dhcp-17.local"
    scutil.write_text('#!/bin/sh\ntest "$*" = "--get LocalHostName" && echo Annas-MacBook\n')
    scutil.chmod(0o755)

    web = serve("0.0.0.0:0")
    for name, status in (("Bens-MacBook.local", 403), ("Annas-MacBook.local", 200)):
        host = {"Host": f"{name}:{web.port}"}
        answer = web.http.get("/api/state", params={"token": web.token}, headers=host)
        assert answer.status_code == status
    assert answer.json()["tablet"]["addresses"][1].startswith("http://annas-macbook.local:")


def test_a_second_open_is_given_a_new_address_once_and_no_more_than_eight(serve):
    web = serve("127.0.0.1:0")

    def open_again(**wishes):
        return web.http.post("/api/open_again", params={"token": web.token}, json=wishes)

    with ExitStack() as stack:
        free = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(8)]
        ports = [own.getsockname()[1] for own in free]
        assert "in use" in open_again(web=str(ports[0])).json()["refused"][0]
    for port in (ports[0], *ports[:7]):
        url = open_again(web=str(port)).json()["url"]
        assert f":{port}/" in url
    assert web.http.get(url).status_code == 200
    assert "8 addresses" in open_again(web=str(ports[7])).json()["refused"][0]
    for slip in ({"web": 7}, {"resources": {"threads": 0}}, {"colour": "red"}):
        assert open_again(**slip).status_code == 400
    web.live.stopping.set()
    assert open_again().status_code == 503
