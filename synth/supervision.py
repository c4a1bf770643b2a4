"""The log, and the rule that no thread fails in silence."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from synth.errors import Notify

MAX_LOG_BYTES = 1 << 20
REPEAT_S = 60.0
"""A fault that keeps happening is reported this often."""
REST_S = 0.1

log = logging.getLogger("windchest")
log.addHandler(logging.NullHandler())
_listeners: list[Notify] = []
_reported_s: dict[tuple[str, type], float] = {}


def report_fault(where: str, error: BaseException) -> None:
    """Log a fault of Windchest's own, and tell the player. Any thread may call it."""
    kind, now_s = (where, type(error)), time.monotonic()
    if now_s - _reported_s.get(kind, -REPEAT_S) >= REPEAT_S:
        _reported_s[kind] = now_s
        log.error("A fault in %s", where, exc_info=error)
        for notify in list(_listeners):
            notify(
                f"Windchest has met a fault of its own in {where} ({type(error).__name__}). "
                "If anything stops working, restart it. The details are in windchest.log."
            )


@contextmanager
def guarded(where: str) -> Iterator[None]:
    """Report an exception in the block, and go on after it."""
    try:
        yield
    except Exception as error:
        report_fault(where, error)


def start_thread(name: str, loop: Callable[[], None]) -> threading.Thread:
    """Run `loop` on a thread of its own until it returns. After an exception it begins again."""

    def run() -> None:
        while True:
            with guarded(name):
                return loop()
            time.sleep(REST_S)

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    return thread


class _LogFile(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """Lose the line. A full disk is reported by what matters more than the log."""


@contextmanager
def supervising(path: Path | None, notify: Notify) -> Iterator[None]:
    """Write the log to `path`, and `notify` of faults, also of one that ends any thread."""

    def report_end(end: threading.ExceptHookArgs) -> None:
        if isinstance(end.exc_value, Exception):
            report_fault(end.thread.name if end.thread else "a thread", end.exc_value)

    handler: logging.Handler = logging.NullHandler()
    with suppress(OSError):
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            handler = _LogFile(path, "a", MAX_LOG_BYTES, 1, "utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s [%(threadName)s] %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    _listeners.append(notify)
    _reported_s.clear()
    usual, threading.excepthook = threading.excepthook, report_end
    try:
        yield
    finally:
        threading.excepthook = usual
        _listeners.remove(notify)
        log.removeHandler(handler)
        with suppress(OSError):
            handler.close()
