"""windchest open"""

import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.play import DeviceName, Web
from synth.cli.sound import Memory, Resampler, Threads
from synth.cli.terminal import say, stopping_on_signals
from synth.errors import Notify, WindchestError
from synth.files.folders import user_folder
from synth.files.writing import replacing
from synth.resources import Resources

if TYPE_CHECKING:
    from synth.hosts.web.address import Listener

USUAL_PORT = "8432"


def _show(url: str, tell: Notify) -> None:
    def show() -> None:
        if not webbrowser.open(url):
            tell(f"No browser would start. Open {url}")

    threading.Thread(target=show, name="browser", daemon=True).start()


@contextmanager
def _listening(address: str | None, tell: Notify) -> Iterator["Listener"]:
    """By default on the same port every time, so that a bookmark lasts."""
    from synth.hosts.web import listen

    with ExitStack() as stack:
        try:
            listener = stack.enter_context(listen(address or USUAL_PORT, tell, with_token=True))
        except WindchestError:
            if address:
                raise
            listener = stack.enter_context(listen("0", tell, with_token=True))
        yield listener


@contextmanager
def _the_only_one() -> Iterator[str | None]:
    """Yields the address of the organ that is open already, if one is."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        address = None
        with suppress(OSError):
            user_folder().mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(user_folder() / ".open.lock", 0))
            except Timeout:
                address = (user_folder() / ".open").read_text("ascii")
        yield address


def open(
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print its address.")
    ] = False,
    device: DeviceName = None,
    web: Web = None,
    memory: Memory = None,
    threads: Threads = None,
    quality: Resampler = None,
    shortcut: Annotated[
        bool, typer.Option("--shortcut", help="Make a desktop shortcut that does this, and exit.")
    ] = False,
) -> None:
    """Open the organ as it was left, in a browser."""
    resources = Resources.checked(memory, threads, quality)
    if shortcut:
        from synth.hosts.shortcut import install_shortcut

        kept: dict[str, object] = {"--web": web, "--device": device}
        kept |= {"--memory": memory, "--threads": threads, "--quality": quality}
        options = [f"{name}={value}" for name, value in kept.items() if value is not None]
        say(install_shortcut(options + ["--no-browser"] * no_browser))
        return

    from synth.cli.live import announce, attend, wait_for_organ
    from synth.cli.screen import Screen
    from synth.control.live_organ import LiveOrgan
    from synth.control.options import Options
    from synth.hosts.device.hardware import Hardware
    from synth.hosts.web import serving

    screen = Screen()
    with ExitStack() as stack:
        other = stack.enter_context(_the_only_one())
        # A second click on the shortcut must not make a second organ.
        if other and (web is None or f":{web.rpartition(':')[2]}/" in other):
            say(f"Windchest is open already.\nConsole: {other}")
            if not no_browser:
                webbrowser.open(other)
            return
        listener = stack.enter_context(_listening(web, screen.tell))
        with suppress(WindchestError):
            if not other:
                with replacing(user_folder() / ".open") as scratch:
                    scratch.chmod(0o600)
                    scratch.write_text(listener.local_url, "ascii")
        live = stack.enter_context(LiveOrgan(screen.tell, Options(resources=resources)))
        hardware = Hardware(live, device)
        stack.enter_context(stopping_on_signals(live.stopping.set))
        stack.callback(live.close)  # While a second Ctrl-C still cannot cut a recording short.
        opened = live.open(live.memory.content.last_organ)
        stack.enter_context(serving(live, listener))
        if not no_browser:
            _show(listener.local_url, screen.tell)
        hardware.listen(())
        wait_for_organ(live, opened)
        if device:
            live.post(hardware.remember_device)
        screen.tell(f"Console: {listener.url}")
        if live.session:
            screen.tell(announce(live, hardware))
        attend(live, hardware, screen)
