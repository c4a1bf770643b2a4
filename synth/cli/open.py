"""windchest open"""

import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.play import DeviceName, Web
from synth.cli.sound import Memory, Resampler, Threads
from synth.cli.terminal import say, stopping_on_signals
from synth.errors import Notify, WindchestError
from synth.resources import Resources

if TYPE_CHECKING:
    from synth.cli.only_one import First, Reply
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


def _addresses(url: str, tablet_urls: list[str]) -> str:
    return "\n".join(
        [f"Console: {url}", *(f"Tablet: {own}" for own in tablet_urls[:1] if own != url)]
    )


def _show_the_first(reply: "Reply", *, in_browser: bool) -> None:
    """Say what the organ that is open already has made of this command's options."""
    say("\n".join(["Windchest is open already.", *reply.said]))
    say(_addresses(reply.url, reply.tablet_urls))
    if in_browser and not webbrowser.open(reply.local_url):
        say(f"No browser would start. Open {reply.local_url}")
    if reply.refused:
        raise WindchestError("\n".join(reply.refused))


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

    from synth.cli.only_one import Reply, first_or_reply

    wishes = {"web": web, "device": device, "resources": resources.chosen or None}
    with first_or_reply({k: v for k, v in wishes.items() if v is not None}, say) as first:
        if isinstance(first, Reply):
            _show_the_first(first, in_browser=not no_browser)
        else:
            _play(first, web, device, resources, in_browser=not no_browser)


def _play(
    first: "First", web: str | None, device: str | None, resources: Resources, *, in_browser: bool
) -> None:
    from synth.cli.live import announce, attend, wait_for_organ
    from synth.cli.screen import Screen
    from synth.control.live_organ import LiveOrgan
    from synth.control.options import Options
    from synth.hosts.device.hardware import Hardware
    from synth.hosts.web import serving
    from synth.hosts.web.network import Network

    screen = Screen()
    with ExitStack() as stack:
        listener = stack.enter_context(_listening(web, screen.tell))
        first.publish(listener.local_url)
        assert listener.secret
        listener.secret.on_renewal.append(lambda: first.publish(listener.local_url))
        live = stack.enter_context(LiveOrgan(screen.tell, Options(resources=resources)))
        network = Network(listener, live.notify)
        network.recall()
        hardware = Hardware(live, device)
        stack.enter_context(stopping_on_signals(live.stopping.set))
        stack.callback(live.close)  # While a second Ctrl-C still cannot cut a recording short.
        opened = live.open(live.memory.content.last_organ)
        stack.enter_context(serving(live, network))
        if in_browser:
            _show(listener.local_url, screen.tell)
        hardware.listen(())
        wait_for_organ(live, opened)
        if opened.done() and not (live.session or live.loading or live.stopping.is_set()):
            opened.result()  # Not even the built-in organ opens, so there is no console to say why.
        if device:
            live.post(hardware.remember_device)
        screen.tell(_addresses(listener.url, network.tablet_urls()))
        if live.session:
            screen.tell(announce(live, hardware))
        attend(live, hardware, screen)
