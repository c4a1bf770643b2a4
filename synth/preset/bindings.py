"""What a MIDI message does, as a preset or a console's memory writes it."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any, Literal, get_args

from synth.preset import values as check
from synth.preset.values import Name, PresetError, Where, whole_in

Action = Literal[
    "keys", "stop", "piston", "swell", "crescendo", "cancel", "set", "next", "previous",
    "transpose", "gain", "temperament", "level", "preset", "keyboard", "panic", "record",
    "setting", "auto_pedal", "melody", "fold_keys", "split", "metronome", "tap", "keep",
    "play_next", "last_verse", "faster", "slower",
]  # fmt: skip
MessageKind = Literal["note", "control", "program", "nrpn", "rpn", "sysex"]
MAX_SYSEX_BYTES = 1024
_MESSAGE = re.compile(
    rb"[\x80-\xbf\xe0-\xef][\0-\x7f]{2}|[\xc0-\xdf][\0-\x7f]|\xf0[\0-\x7f]{1,%d}\xf7"
    % (MAX_SYSEX_BYTES - 2)
)
_NEEDED_TARGETS = {
    "keys": "division",
    "stop": "stop",
    "piston": "piston",
    "setting": 'setting, such as "wind"',
    "temperament": 'temperament, or "next"',
    "level": 'memory level, or "up" or "down"',
    "preset": 'preset, or "next" or "previous"',
}


def messages_in(text: str) -> list[bytes]:
    """Whole MIDI messages, from bytes in hex. Raises `ValueError` if that is not what it is."""
    data = bytes.fromhex(re.sub(r"(?i)0x|[h,$]", " ", text))
    messages = _MESSAGE.findall(data)
    if not messages or b"".join(messages) != data:
        raise ValueError(text)
    return messages


def _hex(value: object, where: Where) -> str:
    try:
        return b"".join(messages_in(check.text(value, where))).hex(" ").upper()
    except ValueError:
        cure = 'Give whole MIDI messages in hex, such as "B0 49 05" or "F0 31 2F 70 01 F7".'
        raise check.wrong(value, where, cure) from None


Hex = Annotated[str, _hex]
Channel = Annotated[int, whole_in(1, 16)]
DataByte = Annotated[int, whole_in(0, 127)]
Shift = Annotated[int, whole_in(-127, 127)]
ReadRecord = Callable[[type, object, Where, str], dict[str, Any]]
"""Gives those fields of a dataclass that a table names, each checked by its annotation."""


@dataclass(frozen=True)
class Binding:
    """What one kind of MIDI message does. None matches anything."""

    action: Action
    target: str = ""
    """The division, stop, piston or swell box, or what a setting is set to."""
    message: MessageKind = "note"
    device: str | None = None
    """Part of a port's name."""
    channel: Channel | None = None
    number: Annotated[int, whole_in(0, 16383)] | None = None
    """The note, controller, program or parameter, from 0. Keys have none."""
    lowest: DataByte = 0
    highest: DataByte = 127
    shift: Shift = 0
    """With `lowest` and `highest`, the part of a keyboard that plays a division, and where."""
    toggle: bool = False
    """Each press moves the stop, as a push button's must. Otherwise it follows on and off."""
    on: Hex | None = None
    off: Hex | None = None
    """These messages exactly, in place of `message`, `channel` and `number`."""
    bitmap: bool | None = None
    """Only the bit in which `on` and `off` differ counts. None works it out."""
    closed: DataByte | None = None
    open: DataByte | None = None
    """The ends of a shoe's travel."""
    lamp_on: Hex | None = None
    lamp_off: Hex | None = None
    """What is sent back, if not the control's own messages."""

    @property
    def is_shoe(self) -> bool:
        """It gives a position, and not on and off."""
        by_value = self.action in ("transpose", "gain") and not self.target
        return by_value or self.action in ("swell", "crescendo", "setting")


@dataclass(frozen=True)
class _Split:
    key: Annotated[int, whole_in(1, 127)]
    below: Name
    above: Name
    below_shift: Shift = 0
    above_shift: Shift = 0
    device: str | None = None
    channel: Channel | None = None


def read_split(value: object, where: Where, record: ReadRecord) -> tuple[Binding, ...]:
    example = '{key = 60, below = "Pedal", above = "Great"}'
    given = record(_Split, value, where, example)
    for key in ("key", "below", "above"):
        if key not in given:
            raise PresetError(f'The split has no "{key}". Write it as {example}.', where)
    split = _Split(**given)
    keyboard = partial(Binding, "keys", device=split.device, channel=split.channel)
    return (
        keyboard(split.below, highest=split.key - 1, shift=split.below_shift),
        keyboard(split.above, lowest=split.key, shift=split.above_shift),
    )


def read_bindings(value: object, where: Where, record: ReadRecord) -> tuple[Binding, ...]:
    listed = check.items(value, where, "entries under [[midi.bind]], with two brackets")
    example = '{action = "keys", target = "Great", channel = 1}'
    return tuple(_binding(record(Binding, *item, example), item[1]) for item in listed)


def _binding(given: dict[str, Any], where: Where) -> Binding:
    if "action" not in given:
        actions = ", ".join(get_args(Action))
        raise PresetError(f"This binding has no action. Give one of: {actions}.", where)
    given.setdefault("message", _usual_message(given["action"]))
    binding = Binding(**given)
    needs = _NEEDED_TARGETS.get(binding.action)
    # A program change can name its own piston.
    if needs and not binding.target.strip() and (needs, binding.message) != ("piston", "program"):
        raise PresetError(f"This binding has no target. Name the {needs}.", where)
    if binding.action == "keys" and (
        binding.message != "note" or binding.number is not None or binding.on
    ):
        raise PresetError(
            'A "keys" binding takes all notes from lowest to highest. '
            "Remove its message and number.",
            where,
        )
    if binding.lowest > binding.highest:
        raise PresetError("This binding's lowest is above its highest. Swap them.", where)
    if binding.message not in ("nrpn", "rpn") and (binding.number or 0) > 127:
        check.whole(binding.number, (*where, "number"), 0, 127)
    if not binding.on and (binding.off or binding.message == "sysex"):
        raise PresetError('This binding needs its message, such as on = "F0 35 01 02 F7".', where)
    if binding.is_shoe and binding.on:
        raise PresetError("A shoe or a dial goes by its message and number. Remove its on.", where)
    if binding.closed == binding.open is not None:
        raise PresetError("This shoe's closed and open are the same. Give its two ends.", where)
    return binding


def _usual_message(action: str) -> str:
    return "control" if action in ("swell", "crescendo", "setting") else "note"


def binding_data(binding: Binding) -> dict[str, Any]:
    usual = asdict(Binding(binding.action))
    usual |= {"action": None, "message": _usual_message(binding.action)}
    return {key: value for key, value in asdict(binding).items() if value != usual[key]}
