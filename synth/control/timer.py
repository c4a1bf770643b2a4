"""The thread that lets the console act when a wait of its own ends, though no key has moved."""

import threading
import time
from typing import TYPE_CHECKING

from synth.supervision import start_thread
from synth.system import system
from synth.system.interface import Urgency

if TYPE_CHECKING:
    from synth.control.session import Session

LONGEST_SLEEP_S = 0.005
"""A later key may bring the time nearer, and Windows waits for events too coarsely to use one."""


class Timer:
    """Any thread may call `wake`."""

    def __init__(self, session: "Session") -> None:
        self._session, self._needed, self._is_closed = session, threading.Event(), False
        self._thread: threading.Thread | None = None

    def wake(self) -> None:
        """Call this with the lock held, when the instrument has a `due_frame`."""
        self._needed.set()
        if not (self._thread or self._is_closed):
            self._thread = start_thread("the automatic pedal and melody", self._run)

    def _run(self) -> None:
        session = self._session
        system.hasten(threading.get_native_id(), Urgency.MIDI)
        while self._needed.wait() and not self._is_closed:
            with session.lock:
                if (due := session.instrument.due_frame) is None:
                    if not self._is_closed:
                        self._needed.clear()
                    continue
                if (early := due - session.frame_now()) <= 0:
                    session.follow(due)
            time.sleep(min(max(early / session.stream.rate, 0), LONGEST_SLEEP_S))

    def close(self) -> None:
        with self._session.lock:
            self._is_closed = True
            self._needed.set()
        if self._thread:
            self._thread.join()
