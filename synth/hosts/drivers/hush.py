"""ALSA, JACK and RtMidi report every door that they try straight to standard error."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def hushed() -> Iterator[None]:
    """Also lets only one thread at a time open or close their clients."""
    with _lock:
        try:
            saved = os.dup(2)
        except OSError:  # There is no standard error.
            yield
            return
        nowhere = os.open(os.devnull, os.O_WRONLY)
        try:
            os.dup2(nowhere, 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
            os.close(nowhere)
