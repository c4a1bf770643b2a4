"""Starting and stopping everything that a live session needs, in the right order."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from synth.bank.residence import lock_in_memory, touch
from synth.engine.records import Order
from synth.hosts.live.midi_ports import MidiPorts
from synth.hosts.live.output import Output
from synth.hosts.live.portaudio import Device
from synth.hosts.live.session import Session

TEND_S = 0.05
FADE_OUT_S = 0.25
TOUCH_S = 20.0
SWITCH_INTERVAL_S = 0.0002
"""How long MIDI may wait for a busy thread to give up the GIL. Python's own is a whole block."""


def _fade_out(session: Session) -> None:
    stream, engine = session.stream, session.instrument.engine
    with session.lock:
        engine.send(stream.taped, Order.FADE_OUT, a=FADE_OUT_S)
    end = stream.taped + int((FADE_OUT_S + 0.08) * stream.rate) + 3 * stream.block
    deadline_s = time.monotonic() + 1 + 4 * stream.block / stream.rate
    while stream.taped < end and time.monotonic() < deadline_s:
        time.sleep(0.01)


def _keep_in_memory(session: Session, stopping: threading.Event) -> None:
    audio = session.instrument.bank.tables.audio
    if not lock_in_memory(audio):
        while not stopping.wait(TOUCH_S):
            touch(audio)


@contextmanager
def running(
    session: Session,
    device: Device,
    *,
    device_name: str | None = None,
    midi: Sequence[str] | None = (),
    record: Sequence[Path] = (),
) -> Iterator[Callable[[], None]]:
    """Sound while inside, and fade out on leaving. `midi=None` opens no port.

    Yields a function to call over and over, which waits a moment and does the chores.
    """
    with ExitStack() as stack:
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        gc.freeze()  # A full collection of the compiler's objects would hold MIDI up.
        stack.callback(gc.unfreeze)
        stopping = threading.Event()
        stack.callback(stopping.set)
        threading.Thread(target=_keep_in_memory, args=(session, stopping), daemon=True).start()

        output = stack.enter_context(
            closing(Output(session.stream, device, device_name, session.notify))
        )
        stack.callback(session.stop_recording)
        for path in record:
            session.start_recording(path)
        ports = None
        if midi is not None:
            ports = MidiPorts(midi, session.receive, session.unplug, session.notify)
            stack.callback(ports.close)
            output.on_jack_lost = ports.restart
        stack.callback(session.tend)  # Stores a piston set at the last moment.
        stack.callback(_fade_out, session)

        def tend() -> None:
            time.sleep(TEND_S)
            session.tend()
            session.audio_connected = output.connected
            if ports:
                session.midi_devices = ports.devices

        yield tend
