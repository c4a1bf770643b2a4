"""What `open` and `play` share: waiting for the organ, and the terminal while it plays."""

import time
from collections.abc import Callable
from concurrent.futures import Future

from synth.bank.residence import size_text
from synth.cli.screen import Screen, status_line
from synth.cli.terminal import progress_bars
from synth.cli.typed import TypedCommands
from synth.control.live_organ import LiveOrgan
from synth.hosts.device.hardware import Hardware

POLL_S = 0.05


def wait_for_organ(live: LiveOrgan, opened: Future[None]) -> None:
    """Show the progress of loading until it ends, or Windchest is told to stop."""
    shown = ""
    with progress_bars() as progress:
        while not (opened.done() or live.stopping.is_set()):
            if (loading := live.loading) and loading.task:
                progress(shown := loading.task, loading.fraction)
            time.sleep(POLL_S / 5)
        if shown and live.session:
            progress(shown, 1)


def announce(live: LiveOrgan, hardware: Hardware) -> str:
    """Say what is playing, and on what."""
    instrument, stream, output = live.playing.instrument, live.playing.stream, hardware.output
    name = instrument.organ.name
    if store := instrument.store:
        sizes = map(size_text, (store.bank_bytes, store.memory_bytes))
        name += " ({}, streamed through {})".format(*sizes)
    if not (output and output.device and output.latency_s is not None):
        return f"Playing {name}, but unheard. {output.problem if output else ''}"
    return (
        f"Playing {name} on {output.device.selector}, {stream.rate} Hz, blocks of {stream.block}. "
        f"Output latency {1000 * output.latency_s:.0f} ms."
    )


def attend(
    live: LiveOrgan, hardware: Hardware, screen: Screen, is_over: Callable[[], bool] = lambda: False
) -> None:
    """Take typed commands and show the status, until Windchest stops or it `is_over`."""
    typed = TypedCommands(live, screen.tell)
    if live.session and not live.session.piece:
        typed.report()
    with screen.listening(typed.run):
        while not (live.stopping.is_set() or is_over()):
            if session := live.session:
                screen.show(
                    status_line(session, bool(hardware.output and hardware.output.connected))
                )
            del session  # Its memory may be wanted for another organ.
            typed.lessons.follow()
            time.sleep(POLL_S)
