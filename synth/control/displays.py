"""What a console's own text displays show, as the SysEx that they take. For any thread."""

import re
import unicodedata
from collections.abc import Iterable

from synth.control.session import Session
from synth.memory.display_memory import Display, Subject

LINE = 16
_WHOLE_DISPLAY, _STATUS_TEXT = b"\xf0\x7d\x01", b"\xf0\x7d\x19"
_SPELLED = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
    | dict.fromkeys("′’‘", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("–—−", "-")
    | {"⁄": "/", "♯": "#", "♭": "b"}
)


def _in_ascii(text: str, length: int) -> bytes:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = re.sub(r"[^ -~]", "?", " ".join("".join(letters).translate(_SPELLED).split()))
    return plain[:length].ljust(length).encode()


def texts(session: Session) -> dict[Subject, str]:
    """The caller holds the lock."""
    registration, combinations = session.console.registration, session.combinations
    level, service, place = combinations.level, combinations.service, registration.place
    named = session.memory.content.levels.get(str(level))
    steps = [f"{n} {own.label}" for n, own in enumerate(service.steps if service else (), 1)]
    piston = registration.source if isinstance(registration.source, str) else ""
    step = f"Step {place}/{len(steps)}" if service else piston and f"Gen {piston}"
    following = f"Next {steps[place]}" if place < len(steps) else "End" if service else ""
    semitones = session.console.transposition
    return {
        "organ": session.console.organ.name,
        "level": f"Level {level} {named.name if named else ''}",
        "step": steps[place - 1] if 0 < place <= len(steps) else service.name if service else step,
        "level and step": f"{'L' if step else 'Level '}{level} {step}",
        "next step": following,
        "transposer": f"Transpose {semitones:+}" if semitones else "No transposition",
        "nothing": "",
    }


def message_for(display: Display, told: dict[Subject, str]) -> bytes:
    """With no `lower` line, a whole display gives both its lines to the upper one."""
    if display.kind == "status":
        head, text = _STATUS_TEXT + bytes([display.number]), _in_ascii(told[display.upper], LINE)
    else:
        head = _WHOLE_DISPLAY + bytes([*divmod(display.number, 128), display.colour])
        lines: Iterable[Subject] = filter(None, (display.upper, display.lower))
        text = b"".join(_in_ascii(told[own], LINE if display.lower else 2 * LINE) for own in lines)
    return head + text + b"\xf7"


class Displays:
    """What has been sent, so that a display gets only what is new. For one thread."""

    def __init__(self) -> None:
        self._sent: dict[tuple[str, str, int], tuple[Display, bytes]] = {}

    def forget(self, device: str) -> None:
        """It was unplugged, and must be told again."""
        self._sent = {key: own for key, own in self._sent.items() if key[0] != device}

    def due(
        self, wanted: Iterable[Display], session: Session, *, dark: bool = False
    ) -> list[tuple[str, bytes]]:
        """Each device and message, which count as sent. A display that is removed is blanked."""
        now = {} if dark else {own.address: own for own in wanted}
        if not (now or self._sent):
            return []
        with session.lock:
            told = texts(session)
        before, blank = self._sent, dict.fromkeys(told, "")
        self._sent = {key: (own, message_for(own, told)) for key, own in now.items()}
        due = [
            (key[0], message_for(own, blank)) for key, (own, _) in before.items() if key not in now
        ]
        return due + [(key[0], own[1]) for key, own in self._sent.items() if before.get(key) != own]
