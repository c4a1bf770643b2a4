"""The engine as Python sees it: commands in, frames out."""

import ctypes
import math
import weakref
from collections import deque
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from synth.engine import records
from synth.engine.constants import (
    DELAYED_COMMANDS,
    LIMITER_FRAMES,
    LOUDNESS_CLASSES,
    SHELF_HZ,
    SMOOTHING_S,
    SPAN,
    WIND_TICK,
)
from synth.engine.crew.helpers import Crew
from synth.engine.filters.kernels import kernels_for
from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.records import COMMAND, Order
from synth.engine.ring import Ring
from synth.engine.rooms.building import Room
from synth.engine.routing import Outputs, Routing
from synth.engine.streaming.store import PageStore
from synth.engine.tables import Tables
from synth.engine.wiring import Wiring
from synth.resources import Quality

T = TypeVar("T", Room, Routing)


class Engine:
    """One thread may send commands while another renders. Frames must be sent in order."""

    def __init__(
        self,
        wiring: Wiring,
        tables: Tables,
        pipe_sounds: NDArray[np.int64],
        *,
        rate: int,
        voices: int,
        raw: bool,
        seed: int,
        threads: int,
        quality: Quality,
        store: PageStore | None = None,
    ) -> None:
        arena = self._arena = Arena()
        states = aligned(1, records.ENGINE)
        self.address = arena.keep(states)
        self._width = states["width"].data
        self.ring = Ring(self.address)
        self._code = machine_code()
        self._loans: deque[tuple[int, Any]] = deque()
        self._rooms: list[tuple[int, Room]] = []
        self._routings: list[tuple[int, Routing]] = []

        state = self._state = states[0]
        fill(state, rate=rate, raw=raw, limits=not raw, seed=seed % 2**40 << 20, volume=1)
        fill(state, smoothing=1 - math.exp(-1 / (SMOOTHING_S * rate)))
        fill(state, shelf=1 - math.exp(-2 * math.pi * SHELF_HZ / rate))
        fill(state, **{name: arena.keep(table) for name, table in tables._asdict().items()})
        self.store = store
        fill(state, store=store.address if store else 0)
        kernels = kernels_for(rate, quality)
        fill(state, kernels=arena.keep(kernels), kernel_count=len(kernels))
        fill(state, is_finest=quality == "finest")
        fill(state, ring=arena.keep(self.ring.slots))
        fill(state, delayed=arena.zeros(DELAYED_COMMANDS, records.DELAYED))
        fill(state, pool=voices, budget=voices, voices=arena.zeros(voices, records.VOICE))
        fill(state, roster=arena.copy(np.arange(voices), np.int32))
        fill(state, census=arena.zeros(LOUDNESS_CLASSES, np.int32))
        for buffer in ("envelope", "mix", "send", "wet", "echo", "master_gains"):
            state[buffer] = arena.zeros(2 * SPAN)
        fill(state["master"], gain=1, gain_target=1)
        fill(state["limiter"], gain=1)
        rising = np.sin(np.linspace(0, np.pi / 2, SPAN)) ** 2
        fill(state, rising=arena.copy(rising), falling=arena.copy(1 - rising))
        fill(state, nothing=arena.zeros(SPAN), width=2)
        wiring.lay_out(state, arena, pipe_sounds)
        self.set_routing(0, Routing(wiring, Outputs(), rate))
        self.crew = Crew(self.address, arena, voices, threads)
        fill(state, crew=self.crew.address, breath=arena.copy(np.ones(SPAN)))
        self.crew.start(live=False)
        weakref.finalize(self, self.crew.stop)

    @property
    def frame(self) -> int:
        """The next frame to be rendered."""
        return int(self._state["frame"])

    @property
    def sounding(self) -> int:
        return int(self._state["sounding"])

    @property
    def shed(self) -> int:
        """How many tails were faded early to make room."""
        return int(self._state["shed"])

    @property
    def pressure(self) -> float:
        """The wind's departure from its steady pressure in the last frame, as a share of that."""
        return float(self._state["pressure"][(self.frame - 1) % SPAN // WIND_TICK])

    @property
    def idle(self) -> bool:
        """No voice sounds and no command waits. The room may still ring."""
        waiting = self.ring.taken < self.ring.sent or self._state["delayed_count"]
        return not (waiting or self.sounding)

    def bypass_limiter(self) -> None:
        """Leave limiting, and its delay, to a `Limiter` further on. Before any is rendered."""
        self._state["limits"] = False

    def send(
        self, frame: int, order: Order, index: int = 0, a: float = 0, b: float = 0, c: float = 0
    ) -> None:
        self.ring.send(np.array([(frame, order, index, 0, a, b, c)], COMMAND))

    def set_pipes(
        self,
        frame: int,
        pipes: NDArray[Any],
        velocities: NDArray[Any],
        sliders: NDArray[Any],
        keys: NDArray[Any],
    ) -> None:
        commands = np.zeros(len(pipes), COMMAND)
        fill(commands, frame=frame, index=pipes, a=velocities, link=sliders, b=keys)
        self.ring.send(commands)

    def set_tuning(self, frame: int, ratios: NDArray[np.float64]) -> None:
        """Give every pipe its speed, as a ratio to its recording's."""
        self._lend(frame, Order.TUNING, np.array(ratios, np.float64))

    def voice_keys(self, frame: int, changes: list[tuple[int, float, float, float]]) -> None:
        """Each change is a key, its gain, its treble and its pitch ratio."""
        self._lend(frame, Order.KEYS, np.array(changes, records.KEY_CHANGE))

    def _lend(self, frame: int, order: Order, rows: NDArray[Any]) -> None:
        while self._loans and self._loans[0][0] <= self.ring.taken:
            self._loans.popleft()
        self.ring.send(np.array([(frame, order, len(rows), rows.ctypes.data, 0, 0, 0)], COMMAND))
        self._loans.append((self.ring.sent, rows))

    def _still_needed(self, sent: list[tuple[int, T]], *fields: str) -> list[tuple[int, T]]:
        """Each passes through `fields` in this order, so reading them so cannot miss one."""
        taken = self.ring.taken
        in_use = [int(self._state[name]) for name in fields]
        return [(n, old) for n, old in sent if n > taken or old.address in in_use]

    @property
    def routing(self) -> Routing:
        """The last that was sent."""
        return self._routings[-1][1]

    def set_routing(self, frame: int, routing: Routing) -> None:
        needed = self._still_needed(self._routings, "next_routing", "routing", "old_routing")
        self._routings = [*needed, (self.ring.sent + 1, routing)]
        self.ring.send(np.array([(frame, Order.ROUTING, 0, routing.address, 0, 0, 0)], COMMAND))

    def set_room(self, frame: int, room: Room | None, gain: float) -> None:
        self._rooms = self._still_needed(self._rooms, "next_room", "room", "old_room")
        address = room.address if room else 0
        self.ring.send(np.array([(frame, Order.ROOM, 0, address, gain, 0, 0)], COMMAND))
        if room:
            self._rooms.append((self.ring.sent, room))

    def render(self, out: NDArray[np.float32]) -> None:
        """Fill `out`, contiguous and shaped (frames, channels). Not while a card is rendering."""
        if self.store:
            with self.store.waited_for():
                self._render(out)
        else:
            self._render(out)

    def _render(self, out: NDArray[np.float32]) -> None:
        frames, width = out.shape
        # NumPy's own ways to an address or a field would take a twentieth of a short block.
        address = ctypes.addressof(ctypes.c_char.from_buffer(out.data)) if frames else 0
        if width != self._width[0]:
            self._state["limiter"]["delays"][width * LIMITER_FRAMES :] = 0
            self._state["width"] = width
        while frames:
            self.ring.flush()
            count = frames
            if self.ring.backlog:
                count = min(frames, max(self.ring.first_waiting_frame() - self.frame, 1))
            self._code.render(self.address, address, count)
            address += 4 * width * count
            frames -= count
