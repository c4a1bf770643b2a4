"""The control thread, which runs jobs one at a time and does chores between them."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from synth.errors import WindchestError
from synth.supervision import guarded, start_thread

T = TypeVar("T")
CHORES_S = 0.05


class ControlThread:
    """Any thread may call any method."""

    def __init__(self, chores: Callable[[], None]) -> None:
        self._chores = chores
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]
        self._jobs = queue.SimpleQueue()
        self._lock, self._is_closed = threading.Lock(), False
        self._thread = start_thread("control", self._run)

    def submit(self, job: Callable[[], T], outcome: Future[T] | None = None) -> Future[T]:
        """Queue a job. The future gives its result, or raises what it raised."""
        outcome = outcome or Future()
        with self._lock:
            if self._is_closed:
                outcome.set_exception(WindchestError("Windchest is stopping."))
            else:
                self._jobs.put((job, outcome))
        return outcome

    def call(self, job: Callable[[], T]) -> T:
        """Run a job on the control thread, and wait for it."""
        return job() if threading.current_thread() is self._thread else self.submit(job).result()

    def _run(self) -> None:
        due_s = 0.0
        while self._run_next(max(due_s - time.monotonic(), 0)):
            if time.monotonic() >= due_s:
                with guarded("the control thread"):
                    self._chores()
                due_s = time.monotonic() + CHORES_S

    def _run_next(self, patience_s: float) -> bool:
        """Run a job if one comes in time. False once it is closed."""
        try:
            entry = self._jobs.get(timeout=patience_s)
        except queue.Empty:
            return True
        if entry and entry[1].set_running_or_notify_cancel():
            try:
                entry[1].set_result(entry[0]())
            except Exception as error:
                entry[1].set_exception(error)
        return entry is not None

    def close(self) -> None:
        """Finish the jobs that are waiting, and take no more."""
        with self._lock:
            self._is_closed = True
            self._jobs.put(None)
        self._thread.join()
