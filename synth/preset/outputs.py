"""The table `[outputs]`: the channels that each part of an organ is sent to."""

import difflib
from collections.abc import Mapping
from typing import Annotated

from synth.organ.names import fold
from synth.preset import values as check
from synth.preset.values import Where

MOST_CHANNELS, MOST_PLACES = 32, 16
ROOM, SUBWOOFER = "room", "subwoofer"
NUMBERS = {"subwoofer_hz": (30, 250), "subwoofer_db": (-40, 20)}
"""The keys that take a number, with its range."""
TAKES_BASS = "subwoofer_takes_bass"
KEYS = (ROOM, SUBWOOFER, *NUMBERS, TAKES_BASS)
"""Those that name no pipes."""
Channels = tuple[int | tuple[int, ...], ...]
"""As written: channels from 1, either all in a row or in lists of one or two."""
_CURE = "Give channels, such as [3, 4], or [[1, 2], [3, 4]] for pairs that take turns."


def groups(channels: Channels) -> list[tuple[int, ...]]:
    """Pairs and single loudspeakers. Channels in a row go two at a time."""
    row = [own for own in channels if isinstance(own, int)]
    pairs = [tuple(row[n : n + 2]) for n in range(0, len(row), 2)]
    return pairs + [own for own in channels if isinstance(own, tuple)]


def _row(value: object, where: Where, most: int) -> tuple[int, ...]:
    if not isinstance(value, list | tuple):
        return (check.whole(value, where, 1, MOST_CHANNELS),)
    if not 0 < len(value) <= most:
        raise check.PresetError(f"{check.label(where)} has {len(value)} channels. {_CURE}", where)
    return tuple(check.whole(own, (*where, n), 1, MOST_CHANNELS) for n, own in enumerate(value))


def _channels(value: object, where: Where) -> Channels:
    if not isinstance(value, int | list | tuple):
        raise check.wrong(value, where, _CURE)
    if isinstance(value, int) or not any(isinstance(own, list | tuple) for own in value):
        return _row(value, where, MOST_CHANNELS)
    if len(value) > MOST_PLACES:
        raise check.wrong(value, where, f"Shorten it to {MOST_PLACES} pairs.")
    return tuple(_row(own, (*where, n), 2) for n, own in enumerate(value))


def output_key(value: object, where: Where = ()) -> str:
    return next((key for key in KEYS if fold(key) == fold(str(value))), str(value))


def _output(value: object, where: Where) -> Channels | float:
    if output_key(where[-1]) == TAKES_BASS:
        return check.flag(value, where)
    limits = NUMBERS.get(output_key(where[-1]))
    if limits:
        return check.number(value, where, *limits)
    try:
        return _channels(value, where)
    except check.PresetError:
        for key in difflib.get_close_matches(str(where[-1])[:40], [*NUMBERS, TAKES_BASS], 1, 0.88):
            fault = f'{check.label(where)} is not known. Did you mean "{key}"?'
            raise check.PresetError(fault, where) from None
        raise


OutputTable = Mapping[Annotated[str, output_key], Annotated[Channels | float, _output]]


def channel_count(table: OutputTable) -> int:
    lists = (own for own in table.values() if isinstance(own, tuple))
    return max([2, *(channel for own in lists for group in groups(own) for channel in group)])
