"""A second `open` makes no second organ."""

import json
import signal
import threading
import webbrowser
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from synth.cli import only_one
from synth.cli.only_one import First, Reply, first_or_reply
from synth.cli.open import open as open_command
from synth.errors import WindchestError
from tests.jack import PATIENCE_S, eventually


def get(url, route="api/state", body=None):
    base, _, query = url.partition("?")
    method, address = "POST" if body else "GET", f"{base}{route}?{query}"
    return httpx.request(method, address, json=body, trust_env=False, timeout=PATIENCE_S).json()


@pytest.mark.slow
def test_two_at_once_make_one_organ_which_takes_the_wishes_of_later_ones(jack, monkeypatch):
    def run(*options):
        return jack.run("-m", "synth", "open", "--no-browser", *options)

    def ended(*options):
        process = run(*options)
        return process.stop(None), process.text

    both = [run("--web", "0", "--device", "Nothing") for _ in range(2)]
    (url,) = {own.wait_for(r"Console: (\S+)", PATIENCE_S)[1] for own in both}
    eventually(lambda: any(own.child.poll() is not None for own in both), PATIENCE_S)
    (organ,) = (own for own in both if own.child.poll() is None)
    assert ["open already" in own.text for own in both] == [own is not organ for own in both]

    assert ended("--device", "JACK", "--threads", "1", "--quality", "finest", "--memory=1G")[0] == 0
    state = eventually(lambda: not (now := get(url))["loading"] and now, PATIENCE_S)
    assert "JACK" in state["audio"]["playing_on"]
    wished = {"memory": 10**9, "threads": 1, "quality": "finest"}
    assert state["resources"] == wished | {"fixed": [*wished]}

    get(url, "api/record", {"format": "wav"})
    status, text = ended("--threads", "2", "--device", "Nothing", "--web", "organ")
    assert status == 1
    assert all(words in text for words in ("recording", "Nothing", "Give a port"))
    assert get(url)["resources"] == state["resources"]
    assert get(url)["recording"]

    shown = []
    monkeypatch.setattr(webbrowser, "open", lambda url: shown.append(url) or True)
    open_command()
    assert shown == [url]

    organ.stop(signal.SIGKILL)
    assert "open already" not in run("--web", "0").wait_for("(?s).*Playing", PATIENCE_S)[0]


@pytest.fixture
def stand_in():
    """A server that answers as a first `open` would, and lists what it was asked."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.asked.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(json.dumps(Reply("far", "near", [], [], [])._asdict()).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status = [], 200
        server.url = f"http://127.0.0.1:{server.server_port}/?token=t"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def while_it_waits(monkeypatch, act):
    monkeypatch.setattr(only_one, "_pause", act)


def test_one_that_is_starting_is_waited_for_and_an_old_address_is_never_asked(
    stand_in, own_home, monkeypatch
):
    (own_home / ".open").write_text(stand_in.url)
    with first_or_reply({}, print) as first:
        asked_too_soon = []
        while_it_waits(
            monkeypatch,
            lambda: (asked_too_soon.append(len(stand_in.asked)), first.publish(stand_in.url)),
        )
        with first_or_reply({"threads": 2}, print) as reply:
            assert (reply.url, asked_too_soon, stand_in.asked[-1]) == ("far", [0], {"threads": 2})


def test_one_that_is_quitting_is_succeeded(stand_in, monkeypatch):
    stand_in.status = 503
    with ExitStack() as quitting:
        quitting.enter_context(first_or_reply({}, print)).publish(stand_in.url)
        while_it_waits(monkeypatch, quitting.close)
        with first_or_reply({}, print) as second:
            assert isinstance(second, First)


@pytest.mark.parametrize("note", [b"", b"\xff", b"not an address", b"http://127.0.0.1:port/"])
def test_one_that_cannot_be_reached_is_not_doubled(own_home, monkeypatch, note):
    monkeypatch.setattr(only_one, "PATIENCE_S", 0)
    with first_or_reply({}, print):
        (own_home / ".open").write_bytes(note)
        with pytest.raises(WindchestError, match="open already"), first_or_reply({}, print):
            pass


def test_an_older_one_is_shown_but_cannot_take_options(stand_in):
    stand_in.status = 404
    with first_or_reply({}, print) as first:
        first.publish(stand_in.url)
        with first_or_reply({"device": "USB"}, print) as reply:
            assert (reply.local_url, "Quit it first" in reply.refused[0]) == (stand_in.url, True)


def test_a_home_that_cannot_be_written_has_one_organ_too(stand_in, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "file/home"))
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path / "cache"))
    with first_or_reply({}, print) as first:
        first.publish(stand_in.url)
        with first_or_reply({}, print) as second:
            assert isinstance(second, Reply)
