"""ALSA and JACK report every door that they try straight to standard error."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from synth.system import system

_lock = threading.RLock()


@contextmanager
def hushed() -> Iterator[None]:
    """Also lets only one thread at a time open or close their clients.

    Windows has neither, and there a write to a console raises if its descriptor has been moved.
    """
    with _lock, ExitStack() as stack:
        if system.has_talkative_drivers:
            with suppress(OSError):  # There may be no standard error.
                stack.callback(os.close, saved := os.dup(2))
                stack.callback(os.close, nowhere := os.open(os.devnull, os.O_WRONLY))
                stack.callback(os.dup2, saved, 2)
                os.dup2(nowhere, 2)
        yield
