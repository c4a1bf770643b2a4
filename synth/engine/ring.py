"""The writing end of the lock-free ring that carries commands to the audio thread."""

from collections import deque
from typing import Any

import numpy as np

from synth.engine.constants import RING_COMMANDS
from synth.engine.machine_code import machine_code
from synth.engine.memory import aligned
from synth.engine.records import COMMAND, TAKEN, WRITTEN
from synth.engine.tables import Rows


class Ring:
    """One thread at a time may write. What does not fit waits its turn: nothing is dropped."""

    def __init__(self, engine_address: int) -> None:
        self.slots = aligned(RING_COMMANDS, COMMAND)
        self.sent = 0
        self._bytes = self.slots.view(np.uint8).reshape(RING_COMMANDS, -1)
        self._engine = engine_address
        self._code = machine_code()
        self._written = 0
        self._backlog: deque[Rows] = deque()

    @property
    def taken(self) -> int:
        return self._code.observe(self._engine + TAKEN)

    @property
    def backlog(self) -> int:
        return self.sent - self._written

    def send(self, commands: Rows) -> None:
        self.sent += len(commands)
        # As plain bytes, they are copied at once rather than field by field.
        self._backlog.append(commands.view(np.uint8).reshape(-1, COMMAND.itemsize))
        self.flush()

    def flush(self) -> None:
        while self._backlog:
            place = self._written % RING_COMMANDS
            room = min(RING_COMMANDS - (self._written - self.taken), RING_COMMANDS - place)
            if room == 0:
                return
            batch: Any = self._backlog.popleft()
            if len(batch) > room:
                self._backlog.appendleft(batch[room:])
                batch = batch[:room]
            self._bytes[place : place + len(batch)] = batch
            self._written += len(batch)
            self._code.publish(self._engine + WRITTEN, self._written)

    def first_waiting_frame(self) -> int:
        return int(self._backlog[0][0].view(COMMAND)["frame"][0])
