"""The two threads that serve a host while an organ sounds: one plays events, and one renders."""

import threading
import time
from contextlib import ExitStack

import numpy as np

from synth.control.stream import Outlet
from synth.engine.machine_code import machine_code
from synth.engine.records import Order
from synth.errors import WindchestError
from synth.hosts.device.running import FADE_OUT_S, kept_in_memory, responsive
from synth.hosts.plugin.link import Counter, Link
from synth.hosts.plugin.performer import Performer
from synth.supervision import start_thread
from synth.system import system
from synth.system.interface import Urgency

STARTING_S = 1.0


class Serving:
    """For the control thread. It serves one of the host's activations, from silence."""

    def __init__(self, link: Link, performer: Performer, wanted: int) -> None:
        self._link, self._performer, self._session = link, performer, performer.session
        self.wanted = wanted
        self._stream = performer.begin()
        self._stack = ExitStack()
        self._stack.enter_context(responsive())
        self._stack.enter_context(kept_in_memory(self._session.instrument.bank))
        for counter in (Counter.FIRST, Counter.RENDERED, Counter.TO_PLAY, Counter.PLAYED):
            link[counter] = self._stream.first
        link[Counter.WIDTH] = link[Counter.IS_SILENT] = link[Counter.MUST_RETURN] = 0
        link[Counter.DUE] = 0
        self._is_ready = threading.Event()
        self._threads = [start_thread("events", self._play), start_thread("audio", self._render)]
        self._is_ready.wait(STARTING_S)
        link[Counter.READY] = wanted

    def _play(self) -> None:
        link = self._link
        system.hasten(threading.get_native_id(), Urgency.MIDI)
        while not link[Counter.MUST_RETURN]:
            link.await_events()
            self.catch_up()

    def catch_up(self) -> None:
        """Play the events that have come. Not on the control thread, which they may wait for."""
        end = max(self._link[Counter.TO_PLAY], self._link[Counter.RENDERED])
        self._performer.play_until(self._stream, end)

    def _render(self) -> None:
        """Live, it comes back to the interpreter only when the number of channels changes."""
        link, stream, callback = self._link, self._stream, machine_code().callback_address
        end = 0
        while end >= 0:
            if link[Counter.IS_BOUNCE]:
                self._is_ready.set()
                self._bounce(end)
                end = link.render(callback, None, 0)
            else:
                system.hasten(threading.get_native_id(), Urgency.AUDIO)
                outlet = Outlet(stream, stream.rate, stream.width)
                self._is_ready.set()
                end = link.render(callback, outlet.address, outlet.channels)

    def _bounce(self, end: int) -> None:
        """As `Synth` does, it waits for every event and for the disk, and sheds no tail."""
        link, session, stream = self._link, self._session, self._stream
        if end <= link[Counter.RENDERED]:
            return
        if link[Counter.EVENTS_PLAYED] < link[Counter.EVENTS_WRITTEN] or link[Counter.DUE] < end:
            self._performer.play_until(stream, end)
        audio = np.zeros((end - stream.first - stream.taped, stream.width), np.float32)
        try:
            with session.lock:  # It feeds the ring.
                session.instrument.engine.render(audio)
        except WindchestError as error:
            session.notify(str(error))
        finally:
            link.deliver(audio)
            stream.add(audio)

    def fade_out(self) -> None:
        """Return once the organ is silent, or at once if the host is not listening."""
        link, stream = self._link, self._stream
        with self._session.lock:
            self._session.instrument.engine.send(stream.taped, Order.FADE_OUT, a=FADE_OUT_S)
        end, before = stream.taped + FADE_OUT_S * stream.rate + 2 * stream.block, -1
        while before < stream.taped < end and link[Counter.WANTED] == self.wanted:
            before = stream.taped
            time.sleep(0.05 + stream.block / stream.rate)

    def close(self) -> None:
        self._link[Counter.READY], self._link[Counter.MUST_RETURN] = 0, 1
        for thread in self._threads:
            thread.join()
        self._stack.close()
