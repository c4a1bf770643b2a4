"""The threads that help to mix. Each enters compiled code once, and leaves it to end."""

import contextlib
import threading

import numpy as np

from synth.engine.constants import SEAM_BYTES, SPAN
from synth.engine.crew.records import CREW, DESK, DISMISSED, JOB_VOICES, MOST_SUMS_BYTES
from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.records import VOICE
from synth.system import system
from synth.system.interface import Urgency

MOST_CHOSEN_THREADS = 8
SUMS_BYTES_A_VOICE = 512
PARTING_S = 2.0


def chosen_threads() -> int:
    """One for each real core. With more than two, one is left to MIDI, the disk and the browser."""
    import psutil

    cores = psutil.cpu_count(logical=False) or 1
    with contextlib.suppress(AttributeError, psutil.Error):  # macOS does not tell.
        cores = min(cores, len(psutil.Process().cpu_affinity()))
    return min(cores if cores <= 2 else cores - 1, MOST_CHOSEN_THREADS)


class Crew:
    """Its helpers keep `arena`, and so all that they read, alive until they have ended."""

    def __init__(self, engine_address: int, arena: Arena, voices: int, threads: int) -> None:
        self._arena, records = arena, aligned(1, CREW)
        self.address, self._record = arena.keep(records), records[0]
        self._desks = desks = aligned(threads, DESK)
        for number, desk in enumerate(desks):
            size = MOST_SUMS_BYTES + (voices * SUMS_BYTES_A_VOICE if number else 0)
            fill(desk, engine=engine_address, sums=arena.zeros(size, np.uint8))
            fill(desk, sums_end=desk["sums"] + size, voice=arena.zeros(1, VOICE))
            fill(desk, seam=arena.zeros(SEAM_BYTES, np.uint8), envelope=arena.zeros(2 * SPAN))
            fill(desk, solo=arena.zeros(2 * SPAN))
            fill(desk, rows=arena.zeros(SPAN, np.int32))
        self._semaphores = [system.semaphore() for _ in desks[1:]]
        for desk, semaphore in zip(desks[1:], self._semaphores, strict=True):
            fill(desk, semaphore=semaphore.handle)
            fill(self._record, wake=semaphore.wake, sleep=semaphore.sleep)
        fill(self._record, tickets=arena.zeros(voices // JOB_VOICES + 1, np.int64))
        fill(self._record, desks=arena.keep(desks), threads=threads)
        self.helpers: list[threading.Thread] = []

    @property
    def helped(self) -> int:
        """How many jobs the helpers have done in time."""
        return int(self._record["helped"])

    def start(self, *, live: bool, workgroup: int = 0) -> None:
        """Not while the engine renders."""
        self.stop(patience_s=None)
        fill(self._record, dismissed=0)
        for number in range(1, len(self._desks)):
            how = self._desks[number:].ctypes.data, live, workgroup
            helper = threading.Thread(target=self._run, args=how, name="mixer", daemon=True)
            helper.start()
            self.helpers.append(helper)

    def _run(self, desk: int, live: bool, workgroup: int) -> None:
        if live:
            system.hasten(threading.get_native_id(), Urgency.MIXING)
        with system.joined(workgroup):
            machine_code().help_out(desk)

    def stop(self, patience_s: float | None = PARTING_S) -> None:
        machine_code().publish(self.address + DISMISSED, 1)
        for semaphore in self._semaphores:
            semaphore.post()
        while self.helpers:
            helper = self.helpers.pop()
            if helper is not threading.current_thread():  # Any thread may collect the engine.
                helper.join(patience_s)
