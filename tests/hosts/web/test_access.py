"""Where the console listens, and whom it answers."""

import os
import socket
import stat
from types import SimpleNamespace

import psutil
import pytest
from websockets.exceptions import InvalidStatus

from synth.errors import WindchestError
from synth.hosts.web import listen
from synth.hosts.web.address import outward_addresses


def test_a_bare_port_is_on_loopback_with_no_token():
    with listen("0") as listener:
        host, port = listener.socket.getsockname()
        assert (host, listener.url) == ("127.0.0.1", f"http://127.0.0.1:{port}/")


@pytest.mark.parametrize(
    "address", ["", "organ", "70000", "-1", ":80", "localhost:", "a b:80", "²"]
)
def test_a_malformed_address_is_refused(address):
    with pytest.raises(WindchestError, match="Give a port"), listen(address):
        pass


def test_a_busy_port_is_refused():
    with listen("0") as first:
        port = str(first.socket.getsockname()[1])
        with pytest.raises(WindchestError, match="in use"), listen(port):
            pass


def test_a_wildcard_is_printed_as_the_home_network_address(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "10.0.0.2", "wlan0": "192.168.1.7"}
    found = {n: [SimpleNamespace(family=socket.AF_INET, address=ip)] for n, ip in cards.items()}
    up = {name: SimpleNamespace(isup=name != "eth0") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: up)
    assert outward_addresses({socket.AF_INET}) == ["192.168.1.7", "172.17.0.1"]


def test_a_named_host_needs_the_printed_token(serve):
    web = serve("127.0.0.1:0")
    for path in ("/", "/api/state", "/api/state?token=wrong", "/api/organ?token=é"):
        assert web.http.get(path).status_code == 401
    assert web.http.post("/api/cancel").status_code == 401
    with pytest.raises(InvalidStatus, match="401"):
        web.socket()
    assert "script-src 'self'" in web.http.get(web.printed).headers["content-security-policy"]
    bearer = {"Authorization": f"Bearer {web.token}"}
    assert web.http.get("/api/state", headers=bearer).json()["stops"] == ["Low"]
    assert "organ" in web.socket(f"?token={web.token}").recv(10)


def test_the_token_is_private_and_lasts_until_its_file_is_deleted(own_home):
    def token():
        with listen("127.0.0.1:0") as listener:
            return listener.token

    first = token()
    assert os.name == "nt" or stat.S_IMODE((own_home / "web-token").stat().st_mode) == 0o600
    assert token() == first
    (own_home / "web-token").unlink()
    assert token() != first


def test_ipv6_is_served(serve):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        with pytest.raises(WindchestError, match="cannot listen"):
            serve("[::1]:0")
    else:
        web = serve("[::1]:0")
        assert web.printed.startswith("http://[::1]:")
        assert web.http.get(web.printed).status_code == 200


def test_foreign_hosts_are_refused(web):
    for host in ("organ.example", f"localhost.example:{web.port}", "a@localhost", ""):
        assert web.http.get("/api/state", headers={"Host": host}).status_code == 403
    assert web.http.get("/", headers={"Host": f"LOCALHOST:{web.port}"}).status_code == 200
    web.url = f"http://organ.example:{web.port}"
    with pytest.raises(InvalidStatus, match="403"):
        web.socket(sock=socket.create_connection(("127.0.0.1", web.port)))


def test_foreign_origins_are_refused(web):
    for origin in ("http://organ.example", "null", "http://127.0.0.1:1", f"{web.url}.example"):
        assert web.http.post("/api/cancel", headers={"Origin": origin}).status_code == 403
        with pytest.raises(InvalidStatus, match="403"):
            web.socket(origin=origin)
    assert web.state["stops"] == ["Low"]
    assert "organ" in web.socket(origin=web.url).recv(10)


def test_a_browser_that_is_turned_away_is_told_what_to_do_and_a_program_gets_json(serve):
    web = serve("127.0.0.1:0")
    for headers, status in (({}, 401), ({"Host": "organ.example"}, 403)):
        page = web.http.get("/", headers=headers)
        assert (page.status_code, page.headers["content-type"][:9]) == (status, "text/html")
        assert "Tablet or phone" in page.text
        assert web.token not in page.text
        assert "address" in web.http.get("/api/state", headers=headers).json()["error"]
