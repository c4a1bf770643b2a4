"""Learning by showing: the player works a control, and its scheme follows from what differed.

The first suitable message is bound at once. Those that follow improve on that.
"""

import math
from collections import defaultdict
from dataclasses import replace

from synth.console.midi.bitmaps import payload, raised_bit
from synth.console.midi.signals import FINE_DATA_ENTRY, Signal
from synth.console.midi.steadying import BOUNCE_S, FULL, JITTER, JUMP
from synth.preset.bindings import Binding

PUSH_BUTTON_S = 0.7
"""A stop that is let go this soon is a push button, not a drawknob."""
PUSH_IN_S, LET_GO_S, SWEEP_PAUSE_S, PEDAL_STEP_S, REBOUND_S = 10.0, 2.0, 2.0, 0.2, 0.01
HELD_S = 4.0
"""The longest that a piston is taken to be held."""
LEAST_SWEEP, LEAST_SWEEP_VALUES = 16, 4
FIRST_MODE_MESSAGE = 120


class Lesson:
    """For a keyboard or a transposer, which one message shows."""

    def __init__(self, wanted: Binding) -> None:
        self.wanted = wanted
        self.binding: Binding | None = None
        """The best guess so far, for any device."""
        self.devices: list[str] = []
        """More than one if the control arrives by two routes."""
        self.ends_s = math.inf
        self.pushed_in = False
        """The knob was shown both ways, and is now in."""
        self.first: Signal | None = None
        self._first_s = 0.0

    @property
    def wants_more(self) -> bool:
        return False

    def hear(self, signal: Signal, device: str, time_s: float) -> bool:
        """True if the signal was part of the lesson, and should do nothing else."""
        if self.first is None:
            if suits := self._suits(signal):
                self._begin(signal, device, time_s)
            return suits
        if device == self.devices[0]:
            return self._go_on(self.first, signal, time_s)
        if device in self.devices:
            return self._suits(signal) and self.wanted.action == "stop"
        if twin := signal == self.first and time_s - self._first_s < BOUNCE_S:
            self.devices.append(device)
        return twin

    def began_with(self, signal: Signal) -> bool:
        return signal == self.first

    def goes_on_with(self, signal: Signal, time_s: float) -> bool:
        """Tell whether a signal is more of the control that it began with."""
        if self.first is None or time_s > self.ends_s:
            return False
        is_other_half = self.wanted.action == "stop" and self.wants_more
        return signal.control == self.first.control or (
            is_other_half and _belong_together(self.first, signal)
        )

    def _begin(self, signal: Signal, device: str, time_s: float) -> None:
        self.first, self._first_s, self.devices = signal, time_s, [device]
        self.binding, self.ends_s = self._numbered(signal), time_s + BOUNCE_S

    def _numbered(self, signal: Signal) -> Binding:
        number = None if self.wanted.action == "keys" else signal.number
        return replace(self.wanted, message=signal.kind, channel=signal.channel, number=number)

    def _suits(self, signal: Signal) -> bool:
        if self.wanted.action == "keys":
            return signal.kind == "note" and signal.pressed
        is_mode = signal.kind == "control" and signal.number >= FIRST_MODE_MESSAGE
        return signal.kind in ("control", "nrpn", "rpn") and not (signal.selects or is_mode)

    def _go_on(self, first: Signal, signal: Signal, time_s: float) -> bool:
        return False


class KnobLesson(Lesson):
    """For a stop that is pulled and pushed in, or a piston that is pressed and let go."""

    def __init__(self, wanted: Binding) -> None:
        super().__init__(wanted)
        self._is_stop = wanted.action == "stop"
        self._second: Signal | None = None
        self._second_s = 0.0
        self._selector: tuple[Signal, float] | None = None

    @property
    def wants_more(self) -> bool:
        return self._is_stop and self._second is None

    def hear(self, signal: Signal, device: str, time_s: float) -> bool:
        if self.first is None and signal.selects:
            # With nothing after it but its own opposite, it selected nothing.
            before, self._selector = self._selector, (signal, time_s)
            if before and before[0] == signal._replace(value=FULL) and not signal.value:
                self._begin(before[0], device, before[1])
        return super().hear(signal, device, time_s)

    def is_let_go_by(self, signal: Signal, time_s: float) -> bool:
        """Tell whether a signal looks like the release of this piston, which is still held."""
        first = self.first
        if self._is_stop or not first or self._second or time_s - self._first_s > HELD_S:
            return False
        if first.kind != "control" or not _belong_together(first, signal):
            return False
        return first.number != signal.number or signal.value in (0, first.value - 64)

    def _suits(self, signal: Signal) -> bool:
        if signal.kind == "note":
            return signal.pressed
        return signal.kind in ("program", "sysex") or super()._suits(signal)

    def _begin(self, signal: Signal, device: str, time_s: float) -> None:
        super()._begin(signal, device, time_s)
        self.ends_s = time_s + (PUSH_IN_S if self._is_stop else LET_GO_S)
        has_own_value = signal.kind != "note" and signal.value != FULL
        if signal.bank is not None or signal.sysex or has_own_value:
            self.binding = replace(self.wanted, on=signal.hex())

    def _go_on(self, first: Signal, signal: Signal, time_s: float) -> bool:
        if self._second:
            return self._go_further(first, self._second, signal, time_s)
        if not _belong_together(first, signal) or (first.kind == "program" and not self._is_stop):
            return False
        if signal == first and first.kind not in ("program", "sysex"):
            return False  # A button that only ever sends this, pushed again.
        self._second, self._second_s = signal, time_s
        self.ends_s = time_s + (PEDAL_STEP_S if first.kind == "control" else BOUNCE_S)
        if signal != first:
            self.binding = self._two_way(first, signal, time_s - self._first_s)
        self.pushed_in = self._is_stop and not (self.binding and self.binding.toggle)
        return self._is_stop

    def _go_further(self, first: Signal, second: Signal, signal: Signal, time_s: float) -> bool:
        if signal.control != first.control:
            return False
        bounced = signal.pressed and time_s - self._first_s < REBOUND_S and time_s > self._second_s
        if first.kind == "note" and bounced:
            self._second, self.pushed_in = None, False
            self.binding, self.ends_s = self._numbered(first), time_s + PUSH_IN_S
            return True
        on_its_way = (second.value - first.value) * (signal.value - second.value) > 0
        if second.control == first.control and on_its_way:
            self.binding = self._numbered(first)  # A pedal, which has every value.
        return False

    def _two_way(self, on: Signal, off: Signal, held_s: float) -> Binding:
        same_control = on.control == off.control
        backwards = same_control and (on.value, off.value) == (0, FULL)
        if backwards or (payload(on).family[0] != "sysex" and raised_bit(off, on)):
            on, off, held_s = off, on, math.inf  # The knob was out to begin with.
        if same_control and on.pressed and not off.pressed and not raised_bit(on, off):
            is_button = on.kind in ("note", "control") and held_s < PUSH_BUTTON_S
            return replace(self._numbered(on), toggle=self._is_stop and is_button)
        return replace(self.wanted, on=on.hex(), off=off.hex())


def _belong_together(first: Signal, second: Signal) -> bool:
    if first[:2] != second[:2] or (second.selects and first.number != second.number):
        return False
    if first.kind == "sysex":
        return payload(first).family == payload(second).family
    if first.kind == "note":
        return first.number == second.number and not second.pressed
    if first.number == second.number or first.kind == "program":
        return True
    return first.value == second.value != FULL and second.number != FINE_DATA_ENTRY


class SweepLesson(Lesson):
    """For a shoe that is moved from closed to open. Of all that tremble, it moves the furthest."""

    def __init__(self, wanted: Binding) -> None:
        super().__init__(wanted)
        self.doubts = False
        """The next signal may be another shoe's, so it counts only as part of a sweep."""
        self._values: dict[tuple[str, Signal], list[int]] = defaultdict(list)
        self._shown: list[int] = []
        self._paused_s = math.inf

    @property
    def wants_more(self) -> bool:
        return self.binding is None or self.binding.closed is None

    def hear(self, signal: Signal, device: str, time_s: float) -> bool:
        if not (self._suits(signal) or signal.selects):
            return False
        values, is_first = self._values[device, signal.control], not self._shown
        if time_s > self._paused_s:
            if values is self._shown:
                self._open_further(signal.value, time_s)
            return False
        if values is self._shown and self._jumps_back(signal.value):
            self.ends_s = -math.inf  # No foot does that: the sweep is over.
            return False
        values.append(signal.value)
        if (self.doubts or signal.selects) and not _is_sweep(values):
            return False
        is_twin = self.first and signal.control == self.first.control
        if is_twin and values is not self._shown and values[-4:] == self._shown[-4:]:
            self.devices += [device] * (device not in self.devices and _is_sweep(values))
        elif is_first or (
            device not in self.devices[1:] and _span(values) > _span(self._shown) + 2 * JITTER
        ):
            self._shown = values
            self._begin(signal, device, time_s)
            self.ends_s = time_s + PUSH_IN_S
        if values is self._shown and _is_sweep(values):
            self._measure(signal, values, time_s)
        return is_first

    def _ends(self) -> tuple[int, int]:
        assert self.binding
        return self.binding.closed or 0, self.binding.open or 0

    def _jumps_back(self, value: int) -> bool:
        closed, open_ = self._ends()
        return 2 * (self._shown[-1] - value) * (open_ - closed) > (open_ - closed) ** 2 > 0

    def _measure(self, signal: Signal, values: list[int], time_s: float) -> None:
        closed, open_ = _closed_and_open(values)
        measured = replace(self._numbered(signal), closed=closed, open=open_)
        if measured != self.binding or _span(values[-8:]) > 2 * JITTER:
            self.binding, self._paused_s = measured, time_s + SWEEP_PAUSE_S
            self.ends_s = time_s + PUSH_IN_S

    def _open_further(self, value: int, time_s: float) -> None:
        """A foot that has rested may go on from there."""
        closed, open_ = self._ends()
        if self.binding and 0 < (value - open_) * math.copysign(1, open_ - closed) <= JUMP:
            self.binding, self.ends_s = replace(self.binding, open=value), time_s + PUSH_IN_S


def _span(values: list[int]) -> int:
    return max(values) - min(values)


def _closed_and_open(values: list[int]) -> tuple[int, int]:
    """Give a shoe's two ends. Closed is the one that it was near first, wherever it came to rest.

    Near is enough, as a shoe's first message is sent when it has left its end.
    """
    low, high, near = min(values), max(values), _span(values) / 8
    first = next(value for value in values if not low + near < value < high - near)
    return (low, high) if first <= low + near else (high, low)


def _is_sweep(values: list[int]) -> bool:
    return _span(values) >= LEAST_SWEEP and len(set(values)) >= LEAST_SWEEP_VALUES


def lesson_for(wanted: Binding) -> Lesson:
    if wanted.action == "keys" or (wanted.action == "transpose" and wanted.is_shoe):
        return Lesson(wanted)
    return SweepLesson(wanted) if wanted.is_shoe else KnobLesson(wanted)
