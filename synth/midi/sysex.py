"""Windchest's own SysEx messages, under the non-commercial ID 7D and the letters "WC"."""

import json
from collections.abc import Mapping
from typing import Any

from synth.organ.scala import MAX_OFFSET_CENTS
from synth.preset import values as check
from synth.preset.model import RECORDED
from synth.preset.paths import names_a_file
from synth.preset.schema import PresetError, from_mapping

STATE = b"\xf0\x7d\x57\x43\x01"
"""Followed by ASCII JSON: a change of state."""
DIVISION = b"\xf0\x7d\x57\x43\x02"
"""Followed by a division's index and 1 for a pedal, else 0: this track was played on it."""
END = b"\xf7"

_MAX_STATE_BYTES = 1 << 20
_STATE_KEYS = frozenset(
    {*RECORDED, "stops", "swell", "perspectives", "voicing", "temperament_cents"}
)


def encode_state(changes: Mapping[str, Any]) -> bytes | None:
    """The message for those of `changes` that a MIDI file may carry, if there are any."""
    allowed = {key: value for key, value in changes.items() if _is_allowed(key, value)}
    return STATE + json.dumps(allowed, separators=(",", ":")).encode() + END if allowed else None


def decode_state(message: bytes) -> tuple[dict[str, Any], bool]:
    """The changes that are valid, and whether that is all of them."""
    try:
        payload = message[len(STATE) : -1]
        changes = json.loads(payload.decode("ascii")) if len(payload) <= _MAX_STATE_BYTES else None
    except (ValueError, RecursionError):
        changes = None
    if not isinstance(changes, dict):
        return {}, False
    allowed = {key: value for key, value in changes.items() if _is_allowed(key, value)}
    return allowed, len(allowed) == len(changes)


def _is_allowed(key: str, value: Any) -> bool:
    # A file from a stranger must not make Windchest open other files.
    if key not in _STATE_KEYS or names_a_file(key, value):
        return False
    try:
        if key == "temperament_cents":
            notes = check.items(value, (key,), "")
            offsets = [check.number(*note, -MAX_OFFSET_CENTS, MAX_OFFSET_CENTS) for note in notes]
            return len(offsets) in (12, 13)  # The last may be the octave's stretch.
        from_mapping({key: value})
    except PresetError:
        return False
    return True
