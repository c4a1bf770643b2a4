"""What each MIDI message does at the console."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from synth.console.console import Console
from synth.console.midi.contacts import Numbered
from synth.console.midi.controls import IGNORED, Controls, Request
from synth.console.midi.guidance import Pupil
from synth.console.midi.lamps import Outgoing
from synth.console.midi.objections import Keyboard
from synth.console.midi.routes import Route, Switchboard, by_role, route_for
from synth.console.midi.seating import Player, Seating
from synth.console.midi.signals import SYSEX, Decoder, Signal
from synth.console.midi.steadying import BOUNCE_S
from synth.console.midi.teaching import Teaching
from synth.errors import WindchestError
from synth.organ.names import fold, note_name
from synth.preset.bindings import Action, Binding

MODULATION, VOLUME, EXPRESSION, SUSTAIN = 1, 7, 11, 64
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123
SYSTEM_RESET = 0xFF
MONITORED, MONITORED_BYTES = 60, 48
_GENERALS = Route(Binding("piston"), []), Numbered("program", None, None)


class Heard(NamedTuple):
    number: int
    device: str
    data: Sequence[int]
    effect: str


class MidiMapping:
    """Learned bindings come before a preset's, those before its channels, and those before the
    defaults: keys play the main manual, CC 11 is the swell pedal, programs call generals."""

    def __init__(self, console: Console) -> None:
        self._console, self._decoder = console, Decoder()
        self.seating = Seating(console)
        self.controls = Controls(console, self.seating)
        self.teaching = Teaching(console, self._rewire, self._keyboard_of)
        self._presets = Switchboard(())
        self._rewire()
        self.stand_ins: Mapping[str, str] = {}
        """Devices that play the part of others."""
        self.played: dict[str, None] = {}
        """The devices that have been heard, in order."""
        self._playing: set[Player] = set()
        """Those whose notes have been played as keys, other than during a lesson."""
        self.heard: deque[Heard] = deque(maxlen=MONITORED)
        self.has_one_keyboard = False
        """Then a device's modulation wheel is a swell pedal, and its volume slider the level."""

    def _rewire(self) -> None:
        self.seating.boards = self.teaching.board, self._presets

    def _keyboard_of(self, player: Player, learned: Switchboard) -> Keyboard:
        """Say what a device's channel would play, if only these were learned."""
        seating, stands_in = copy(self.seating), player[0] in self.stand_ins.values()
        seating.boards = learned, self._presets
        seats, _ = seating.seats(player, stands_in=stands_in)
        players = filter(None, (player, seating.twins.twin_of(player)))
        is_assigned = any(map(seating.has_keyboard, players)) or any(b.target for b, _ in seats)
        return Keyboard(seats, is_assigned, player in self._playing)

    @property
    def channels(self) -> Mapping[int, int]:
        return self.seating.channels

    @channels.setter
    def channels(self, divisions: Mapping[int, int]) -> None:
        self.seating.channels = divisions

    @property
    def routes(self) -> Sequence[Route]:
        """The preset's."""
        return self._presets.routes

    @routes.setter
    def routes(self, routes: Sequence[Route]) -> None:
        self._presets = Switchboard(routes)
        self._rewire()

    @property
    def learned(self) -> Sequence[Route]:
        return self.teaching.board.routes

    @learned.setter
    def learned(self, routes: Sequence[Route]) -> None:
        self.teaching.know(routes)

    def learn(self, action: Action, target: str, pupil: Pupil | None = None) -> None:
        """Bind the next suitable message to this. A pupil is asked first where there is doubt."""
        if pupil:
            here = {self.stand_ins.get(own, own) for own in (*pupil.devices, *self.played)}
            pupil = replace(pupil, devices=here)
        self.teaching.begin(action, target, pupil)

    def unlearn(self, chosen: Callable[[Route], bool]) -> None:
        self.learned = [route for route in self.learned if not chosen(route)]

    def learned_for(self, action: Action, target: str) -> list[Route]:
        """By their role, or the name under which they are listed, or what that name means."""
        own = [route for route in self.learned if route.binding.action == action]
        names = {target}
        with suppress(WindchestError):
            names.add(by_role(self._console, Binding(action, target)).target)
        if exact := [route for route in own if route.binding.target in names]:
            return exact
        if named := [route for route in own if fold(target) == fold(route.name)]:
            return named
        try:
            meant = route_for(self._console, Binding(action, target)).targets
        except WindchestError:
            return []
        return [route for route in own if meant and route.targets == meant]

    def set_lamp(self, routes: Sequence[Route], on: str | None, off: str | None) -> None:
        self.learned = [
            r._replace(binding=replace(r.binding, lamp_on=on, lamp_off=off)) if r in routes else r
            for r in self.learned
        ]

    def lamps_due(self, time_s: float, *, dark: bool = False) -> list[Outgoing]:
        controls = (control for board in self.seating.boards for control in board.controls)
        sure = (control for control in controls if control[0].binding not in self.teaching.unsure)
        return self.controls.lamps.due(sure, time_s, dark=dark)

    def held_boxes(self, devices: Sequence[str]) -> set[int]:
        """The swell boxes that a shoe of one of these devices stands for."""
        held = {box for box, device in self.controls.shoes.items() if device in devices}
        known = [self.stand_ins.get(device, device) for device in devices]
        for route in (route for board in self.seating.boards for route in board.routes):
            if (
                route.binding.action == "swell"
                and route.binding.device
                and any(map(route.hears, known))
            ):
                held.update(self.controls.boxes_of(route))
        return held

    def tick(self, time_s: float) -> bool:
        """Call this now and then. True if a stop moved."""
        self.teaching.expire(time_s)
        self.controls.awaits_split(time_s)
        return self.controls.settle(before_s=time_s - BOUNCE_S)

    def receive(self, data: Sequence[int], device: str = "", time_s: float = 0.0) -> None:
        if data[0] == SYSTEM_RESET:
            self._console.panic()
            effect = "panic"
        elif signals := self._decoder.read(data, device):
            self.played[device] = None
            self._let_go(signals[0], device)
            effect = self._hear(signals, device, time_s)
        else:
            effect = "dropped, as it is broken or too long" if data[0] == SYSEX else ""
        number = self.heard[-1].number + 1 if self.heard else 1
        self.heard.append(Heard(number, device, data[:MONITORED_BYTES], effect))

    def _let_go(self, signal: Signal, device: str) -> None:
        """Whatever a message has come to mean, it still lets go of what it took hold of."""
        if signal.kind == "note" and not signal.value:
            self._console.keyboards.lift((device, signal.channel), signal.number)
        elif (signal.kind, signal.number, signal.pressed) == ("control", SUSTAIN, False):
            self._console.keyboards.sustain((device, signal.channel), False)

    def _hear(self, signals: list[Signal], device: str, time_s: float) -> str:
        signal, known_as = signals[0], self.stand_ins.get(device, device)
        is_key = signal.kind == "note" and self.seating.has_keyboard((known_as, signal.channel))
        if self.controls.lamps.is_echo(signal, known_as, time_s, is_key=is_key):
            return "the echo of a lamp"
        if self.teaching.hear(signal, known_as, time_s):
            return "learned"
        names = known_as, *self.seating.twins.other_routes(known_as)
        for board in self.seating.boards:
            for meaning, name in product(signals, names):
                if worked := board.worked_by(meaning, name):
                    done = [
                        self.controls.work(r, c, meaning, on, device, time_s) for r, c, on in worked
                    ]
                    return ", ".join(filter(None, done)) or "no change"
        if signal.kind == "note":
            return self._key(signal, device, time_s)
        if signal.kind == "control":
            return self._control(signal, device)
        if signal.kind != "program":
            return ""
        # A tab that was never learned must not call full organ.
        controls = (control for board in self.seating.boards for control in board.controls)
        tabs = (own for route, own in controls if route.binding.action == "stop")
        if any(tab.kind == "program" and tab.channel in (None, signal.channel) for tab in tabs):
            return ""
        done_once = self.controls.work(*_GENERALS, signal, True, device, time_s)
        return done_once if done_once == IGNORED else f"general {signal.number + 1}"

    def _key(self, signal: Signal, device: str, time_s: float) -> str:
        player, note = (self.stand_ins.get(device, device), signal.channel), signal.number
        self.seating.twins.hear(player, signal, time_s)
        if not signal.value:
            return f"{note_name(note)} up"
        if not self.teaching.lesson:
            self._playing.add(player)
        if device and self.controls.awaits_split(time_s):
            self.controls.split_at(note)
            return f"split at {note_name(note)}"
        seats, roams = self.seating.seats(player, stands_in=device in self.stand_ins)
        keys = [
            (division, note + binding.shift)
            for binding, division in seats
            if binding.lowest <= note <= binding.highest and 0 <= note + binding.shift < 128
        ]
        self._console.keyboards.press(
            (device, signal.channel), note, keys, signal.value, roams=roams
        )
        divisions = self._console.organ.divisions
        return ", ".join(f"{divisions[division].name} {note_name(key)}" for division, key in keys)

    def _control(self, signal: Signal, device: str) -> str:
        console, player = self._console, (device, signal.channel)
        is_spare = self.has_one_keyboard and bool(device)  # A file's messages have no device.
        if signal.number == VOLUME and is_spare:
            self.controls.requests.append(Request("gain", "", signal.value))
            return f"level: {signal.value}"
        if signal.number == EXPRESSION or (signal.number == MODULATION and is_spare):
            stoplist, mapped = console.stoplist, self.seating.mapped_divisions()
            seats, _ = self.seating.seats((self.stand_ins.get(device, device), signal.channel))
            boxes = [box for _, division in seats for box in stoplist.boxes_of(division)]
            spare = [box for box in stoplist.main_box() if stoplist.box_owners[box] not in mapped]
            self.controls.move_swell(boxes or spare, signal.value, device)
            return f"swell: {signal.value}" if boxes or spare else ""
        if signal.number in (SUSTAIN, RESET_CONTROLLERS):
            console.keyboards.sustain(player, down := signal.number == SUSTAIN and signal.pressed)
            return f"sustain: {'on' if down else 'off'}"
        if signal.number == ALL_SOUND_OFF or signal.number >= ALL_NOTES_OFF:
            console.keyboards.forget(lambda other: other == player)
            if signal.number == ALL_SOUND_OFF and not console.keyboards.held:
                console.panic()
            return "every key up"
        return "selects a bank or parameter" if signal.selects else ""

    def unplug(self, device: str, echo: str) -> None:
        """Lift a device's keys, and the same notes where it was also heard as `echo`."""
        keyboards = self._console.keyboards
        for channel in range(1, 17):
            if notes := keyboards.notes_of((device, channel)):
                keyboards.sustain((echo, channel), False)
            for note in notes:
                keyboards.lift((echo, channel), note)
            keyboards.forget(lambda player, gone=(device, channel): player == gone)  # type: ignore[misc]
        self.played.pop(device, None)
        self.controls.lamps.switch_off(device)
