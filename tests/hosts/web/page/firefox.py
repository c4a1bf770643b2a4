"""Real Firefox, driven over WebDriver BiDi. Playwright can drive only a build of its own."""

import itertools
import json
import subprocess
from contextlib import ExitStack, contextmanager

from websockets.sync.client import connect

from tests.jack import PATIENCE_S, eventually

PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "intl.accept_languages": "de-DE",
}
KEYS = {"Enter": "\ue006", "Tab": "\ue004", "PageDown": "\ue00f", "ArrowDown": "\ue015"}
FIND = """(name) => [...document.querySelectorAll("button, input, select, [role=slider]")].find(
  (own) => (own.ariaLabel ?? own.lastChild?.textContent) === name && own.checkVisibility())"""


class Firefox:
    """One tab. Controls are found by their names, and worked with real input events."""

    def __init__(self, socket):
        self._socket, self._numbers, self.errors = socket, itertools.count(), []
        self._ask("session.new", capabilities={})
        self._ask("session.subscribe", events=["log.entryAdded"])
        self._tab = self._ask("browsingContext.create", type="tab")["context"]

    def _ask(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE_S))).get("id") != number:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def visit(self, url):
        self._ask("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def resize(self, size):
        self._ask("browsingContext.setViewport", context=self._tab, viewport=size)

    def evaluate(self, expression):
        answer = self._ask(
            "script.evaluate",
            expression=f"(async () => JSON.stringify(await ({expression}) ?? null))()",
            target={"context": self._tab},
            awaitPromise=True,
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def read(self, name, field):
        return self.evaluate(f"({FIND})({json.dumps(name)})?.{field}")

    def shows(self, selector, text):
        found = f"document.querySelector({json.dumps(selector)})?.textContent"
        eventually(lambda: text in (self.evaluate(found) or ""))

    def _perform(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self._ask("input.performActions", context=self._tab, actions=[source])

    def point_at(self, name):
        eventually(lambda: self.read(name, "tagName"))

        def aim():
            self.read(name, "scrollIntoView({block: 'nearest'})")
            box = self.read(name, "getBoundingClientRect()")
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.7
            self._perform("pointer", [{"type": "pointerMove", "x": round(x), "y": round(y)}])
            return box == self.read(name, "getBoundingClientRect()")

        eventually(aim)  # An answer from the organ may move it meanwhile.

    def mouse(self, *moves):
        self._perform("pointer", [{"type": f"pointer{move}", "button": 0} for move in moves])

    def click(self, name, times=1):
        self.point_at(name)
        self.mouse(*["Down", "Up"] * times)

    def press(self, *keys):
        moves = [(way, KEYS.get(key, key)) for key in keys for way in ("keyDown", "keyUp")]
        self._perform("key", [{"type": way, "value": key} for way, key in moves])

    def fill(self, name, text):
        self.click(name)
        self.read(name, "select()")
        self.press(*text)


@contextmanager
def running(program, profile):
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile]
    address = profile / "WebDriverBiDiServer.json"
    with ExitStack() as stack:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([*command, "--remote-debugging-port", "0"], **quiet)
        stack.enter_context(process)
        stack.callback(process.terminate)
        eventually(lambda: address.exists() and address.read_text().rstrip().endswith("}"))
        url = "ws://{ws_host}:{ws_port}/session".format(**json.loads(address.read_text()))
        yield Firefox(stack.enter_context(connect(url, proxy=None)))
