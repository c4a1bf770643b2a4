"""What keeps a sounding organ free of clicks, from its start to its last block."""

import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from synth.bank.loading import Bank
from synth.bank.residence import lock_in_memory, touch
from synth.control.session import Session
from synth.engine.records import Order
from synth.hosts.device.output import Output
from synth.system import system

FADE_OUT_S = 0.25
TOUCH_S = 20.0
OBJECTS_IN_A_COLLECTION = 700


def fade_out(session: Session, output: Output) -> None:
    """Returns when the silence has reached the loudspeakers."""
    stream, engine = session.stream, session.instrument.engine
    with session.lock:
        engine.send(stream.taped, Order.FADE_OUT, a=FADE_OUT_S)
    needed_s = FADE_OUT_S + 0.08 + (output.latency_s or 0) + 3 * stream.block / stream.rate
    end, deadline_s = stream.taped + needed_s * stream.rate, time.monotonic() + needed_s + 1
    while stream.taped < end and time.monotonic() < deadline_s:
        time.sleep(0.01)


@contextmanager
def responsive() -> Iterator[None]:
    """Keep the interpreter from holding MIDI up."""
    usual_s, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(system.switch_interval_s)
    gc.freeze()  # A full collection of an organ's objects takes many blocks.
    gc.set_threshold(OBJECTS_IN_A_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        gc.unfreeze()
        sys.setswitchinterval(usual_s)


@contextmanager
def kept_in_memory(bank: Bank) -> Iterator[None]:
    audio, stopping = bank.tables.audio, threading.Event()

    def keep() -> None:
        if not lock_in_memory(audio, is_empty=bank.on_disk is not None):
            while not stopping.wait(TOUCH_S):
                touch(audio)

    threading.Thread(target=keep, name="residence", daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
