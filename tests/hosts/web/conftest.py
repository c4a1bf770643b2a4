import json
import re
import shutil
from contextlib import ExitStack

import httpx
import pytest
from websockets.sync.client import connect

from synth.hosts.web import listen, serving
from tests.making import OrganFile, write_pipe
from tests.sessions import open_live

OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
OFFLINE += ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def organ_file():
    """Key 69 sounds 440 Hz on Low and 1000 Hz on High, and the Swell's Oboe 700 Hz."""
    odf = OrganFile(manuals=2)
    odf.stop("Low", ["440.wav"] * 2, first_key=69)
    odf.stop("High", ["1000.wav"] * 2, first_key=69)
    odf.stop("Oboe 8'", ["700.wav"] * 2, manual=2, first_key=69)
    odf.coupler("Swell to Great", 1, 2)
    odf.add("Enclosure", Name="Swell", AmpMinimumLevel=20)
    return odf


@pytest.fixture
def organ_folder(tmp_path):
    for hz in (440, 700, 1000):
        write_pipe(tmp_path / f"organ/{hz}.wav", hz, release_s=0.02)
    return tmp_path / "organ"


class Served:
    """A real server in this process, for an organ with no audio device."""

    def __init__(self, live, stack, address):
        self.live, self.session, self._stack = live, live.session, stack
        listener = stack.enter_context(listen(address))
        self.printed = stack.enter_context(serving(live, listener))
        self.token, self.port = listener.token, listener.socket.getsockname()[1]
        self.url = self.printed.partition("/?")[0].rstrip("/")
        client = httpx.Client(base_url=self.url, trust_env=False, verify=False)
        self.http = stack.enter_context(client)

    @property
    def state(self):
        return self.http.get("/api/state").json()

    def do(self, command, **fields):
        response = self.http.post(f"/api/{command}", json=fields)
        assert response.status_code == 200, response.text

    def refusal(self, command, /, **fields):
        response = self.http.post(f"/api/{command}", content=json.dumps(fields))
        assert response.status_code == 400, response.text
        return response.json()["error"]

    def socket(self, query="", **options):
        address = f"ws{self.url[4:]}/api/socket{query}"
        options = {"proxy": None, "max_queue": None, "close_timeout": 0.2, **options}
        return self._stack.enter_context(connect(address, **options))


@pytest.fixture
def live(organ_file, organ_folder):
    return open_live(organ_file.write(organ_folder), stops="Low", voices=64)


@pytest.fixture
def serve(live):
    with ExitStack() as stack:
        yield lambda address="0", live=live: Served(live, stack, address)


@pytest.fixture
def web(serve):
    return serve()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Debian's package chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Opens pages, and fails the test if one throws or asks another site for anything."""
    from tests.hosts.web.pages import expect

    faults = []

    def visit(url, sounding=True, **options):
        page = browser.new_context(**options).new_page()
        page.set_default_timeout(30_000)
        own = re.split("[?#]", url)[0]
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(url)
        if sounding:
            expect(page.locator("#trouble")).to_be_hidden()
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert not faults
