"""Reading and writing the JSON that pages and scripts exchange."""

import json
from typing import Any, NoReturn

from synth.errors import WindchestError

MAX_MESSAGE_BYTES = 16384


def _not_a_number(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number")


def read_message(data: bytes | str) -> dict[str, Any]:
    try:
        message = json.loads(data, parse_constant=_not_a_number)
    except (ValueError, RecursionError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise WindchestError(f"This is not JSON ({reason}). Send one JSON object.") from None
    if not isinstance(message, dict):
        raise WindchestError('Send a JSON object, such as {"name": "Oboe 8\'"}.')
    return message


def encode(value: Any) -> str:
    """Write it in ASCII, so that a file name with stray bytes in it can still be sent."""
    return json.dumps(value, separators=(",", ":"))
