"""An instance's console in the browser."""

import secrets
import threading
import webbrowser
from contextlib import ExitStack

from synth.control.live_organ import LiveOrgan
from synth.errors import WindchestError
from synth.hosts.web import serving
from synth.hosts.web.address import LOOPBACK, Listener, bind
from synth.hosts.web.network import Network
from synth.hosts.web.token import RANDOM_BYTES, Token

NO_TABLETS = "A plug-in's console is only for this computer. Tablets work with `windchest open`."


class _OwnToken(Token):
    """For this process alone. The one that the player's tablets have is not touched."""

    def __init__(self) -> None:
        self.text, self.on_renewal = secrets.token_urlsafe(RANDOM_BYTES), []

    def renew(self) -> None:
        raise WindchestError(NO_TABLETS)


class _ThisComputer(Network):
    def let_tablets_in(self) -> None:
        raise WindchestError(NO_TABLETS)

    def shut_tablets_out(self) -> None:
        """None was ever let in."""

    def add(self, address: str) -> Listener:
        raise WindchestError(NO_TABLETS)


def serve_console(live: LiveOrgan, stack: ExitStack) -> str:
    """Serve it until `stack` closes, and give its address. Every request needs the token."""
    listener = Listener(stack.enter_context(bind(f"{LOOPBACK}:0")), LOOPBACK, _OwnToken())
    stack.enter_context(serving(live, _ThisComputer(listener, live.notify)))
    return listener.local_url


def show(url: str, live: LiveOrgan) -> None:
    def run() -> None:
        if not webbrowser.open(url):
            live.notify("No browser would start.")

    threading.Thread(target=run, name="browser", daemon=True).start()
