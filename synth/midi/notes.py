"""A score's messages paired into notes, as a General MIDI synthesiser would understand them."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from synth.midi.reading import Event, Score

Kind = Literal["tune", "drum", "probably drum"]

_BANK, _DATA, _EXPRESSION, _SUSTAIN = 0, 6, 11, 64
_NRPN_LOW, _NRPN_HIGH, _RPN_LOW, _RPN_HIGH = 98, 99, 100, 101
_ALL_SOUND_OFF, _RESET, _ALL_NOTES_OFF = 120, 121, 123
_FINE_TUNING, _COARSE_TUNING, _NO_PARAMETER = (0, 1), (0, 2), (127, 127)
_GM2_DRUM_BANK, _GM2_MELODY_BANK, _XG_DRUM_BANKS = 120, 121, (126, 127)
_GS_PART_CHANNELS = (10, *range(1, 10), *range(11, 17))


@dataclass(slots=True)
class Note:
    """One note. The orders are the indices of the events that start and end it."""

    track: int
    channel: int
    """From 1."""
    key: int
    velocity: int
    start_s: float
    end_s: float
    start_order: int
    end_order: int
    kind: Kind
    program: int
    lifted_s: float | None = None
    """When its finger came up, if the sustain pedal then held it."""


class Expression(NamedTuple):
    time_s: float
    track: int
    channel: int
    position: int
    order: int


@dataclass
class _Channel:
    kind: Kind
    program: int = 0
    semitones: int = 0
    parameter: tuple[int, int] = _NO_PARAMETER
    has_expression: bool = False
    is_sustained: bool = False
    sustained: list[Note] = field(default_factory=list)
    held: dict[int, dict[int, deque[Note]]] = field(default_factory=dict)
    """By the key as written, then by track, oldest first."""


class Notes:
    """The notes and expression of a score, each in order of time."""

    def __init__(self, score: Score) -> None:
        self.notes: list[Note] = []
        self.expression: list[Expression] = []
        self.bends_pitch = False
        self._end = (score.length_s, len(score.events))
        self._channels = {n: _Channel("probably drum" if n == 10 else "tune") for n in range(1, 17)}
        self._master_semitones = 0
        self._is_xg = False
        self._missing_offs, self._last_offs = _survey(score.events)
        for order, event in enumerate(score.events):
            self._take(event, order)
        self.notes = [note for note in self.notes if note.end_s > note.start_s]

    def _take(self, event: Event, order: int) -> None:
        data = event.data
        command, number = data[0] & 0xF0, (data[0] & 15) + 1
        channel = self._channels[number]
        if command == 0x90 and data[2]:
            key = data[1] + channel.semitones + self._master_semitones
            end_s, end_order = self._end
            times = (event.time_s, end_s, order, end_order)
            note = Note(event.track, number, key, data[2], *times, channel.kind, channel.program)
            channel.held.setdefault(data[1], {}).setdefault(event.track, deque()).append(note)
            self.notes.append(note)
        elif command in (0x80, 0x90):
            self._note_off(channel, event, order)
        elif command == 0xB0:
            self._control(channel, event, order)
        elif command == 0xC0:
            channel.program = data[1]
        elif command == 0xE0:
            self.bends_pitch |= data[2] != 64
        elif command == 0xF0:
            self._sysex(data)

    def _note_off(self, channel: _Channel, event: Event, order: int) -> None:
        if not (by_track := channel.held.get(event.data[1])):
            return
        track = event.track if event.track in by_track else next(iter(by_track))
        queue = by_track[track]
        _release(channel, queue.popleft(), event.time_s, order)
        # Some files strike a key twice and lift it once. Counting would leave it sounding.
        key = _channel_key(event.data)
        while queue and queue[0].start_s < event.time_s and self._is_lost(key, order):
            self._missing_offs[key] -= 1
            _release(channel, queue.popleft(), event.time_s, order)
        if not queue:
            del by_track[track]

    def _is_lost(self, key: int, order: int) -> bool:
        return self._missing_offs[key] > 0 and order in self._last_offs

    def _control(self, channel: _Channel, event: Event, order: int) -> None:
        status, control, value = event.data
        if control == _EXPRESSION or (control == _RESET and channel.has_expression):
            channel.has_expression = control == _EXPRESSION
            position = value if channel.has_expression else 127
            move = Expression(event.time_s, event.track, (status & 15) + 1, position, order)
            self.expression.append(move)
        if control in (_SUSTAIN, _RESET):
            channel.is_sustained = control == _SUSTAIN and value >= 64
        elif control == _ALL_SOUND_OFF or control >= _ALL_NOTES_OFF:
            _release_all(channel, event, order)
        elif control == _BANK:
            if value == _GM2_DRUM_BANK or (self._is_xg and value in _XG_DRUM_BANKS):
                channel.kind = "drum"
            elif value == _GM2_MELODY_BANK or (self._is_xg and channel.kind == "drum"):
                channel.kind = "tune"
        elif control == _RPN_HIGH:
            channel.parameter = (value, channel.parameter[1])
        elif control == _RPN_LOW:
            channel.parameter = (channel.parameter[0], value)
        elif control == _DATA and channel.parameter == _COARSE_TUNING:
            channel.semitones = value - 64
        elif control == _DATA and channel.parameter == _FINE_TUNING:
            self.bends_pitch |= value != 64
        if control in (_NRPN_LOW, _NRPN_HIGH, _RESET):
            channel.parameter = _NO_PARAMETER
        if control == _ALL_SOUND_OFF or not channel.is_sustained:
            for note in channel.sustained:
                note.end_s, note.end_order = event.time_s, order
            channel.sustained.clear()

    def _sysex(self, data: bytes) -> None:
        match tuple(data[:12]):
            case (_, 0x7F, _, 0x04, 0x04, _, semitones, 0xF7):
                self._master_semitones = semitones - 64
            case (_, 0x7F, _, 0x04, 0x03, _, fine, 0xF7):
                self.bends_pitch |= fine != 64
            case (_, 0x7E | 0x7F, _, 0x08, *_):  # Tuning tables.
                self.bends_pitch = True
            case (_, 0x43, _, 0x4C, 0x00, 0x00, 0x7E, *_):
                self._is_xg = True
            case (_, 0x41, _, 0x42, 0x12, 0x40, part, address, value, *_) if part >> 4 == 1:
                if address == 0x15:  # Roland GS: "use for rhythm part".
                    self._channels[_GS_PART_CHANNELS[part & 15]].kind = "drum" if value else "tune"
                self.bends_pitch |= 0x40 <= address < 0x4C and value != 64


def _release(channel: _Channel, note: Note, time_s: float, order: int) -> None:
    if channel.is_sustained:
        note.lifted_s = time_s
        channel.sustained.append(note)
    else:
        note.end_s, note.end_order = time_s, order


def _release_all(channel: _Channel, event: Event, order: int) -> None:
    for key, by_track in list(channel.held.items()):
        for track, queue in list(by_track.items()):
            # Tracks often open with a reset, which is not meant for another track's first chord.
            while queue and (track == event.track or queue[0].start_s < event.time_s):
                _release(channel, queue.popleft(), event.time_s, order)
            if not queue:
                del by_track[track]
        if not by_track:
            del channel.held[key]


def _channel_key(data: bytes) -> int:
    return (data[0] & 15) << 7 | data[1]


def _survey(events: tuple[Event, ...]) -> tuple[Counter[int], set[int]]:
    """How many note-offs each channel's key lacks, and those that no other directly follows."""
    missing: Counter[int] = Counter()
    offs: defaultdict[int, list[int]] = defaultdict(lambda: [-1])
    for order, (_, _, data) in enumerate(events):
        if data[0] < 0xA0:
            key = _channel_key(data)
            if data[0] >= 0x90 and data[2]:
                missing[key] += 1
                offs[key].append(-1)
            else:
                missing[key] -= 1
                offs[key][-1] = order
    return missing, {order for key, orders in offs.items() if missing[key] > 0 for order in orders}
