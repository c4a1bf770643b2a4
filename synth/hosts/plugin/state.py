"""An instance's state, as its host's project holds it. shim/state.c reads the lines before it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from synth.errors import WindchestError
from synth.memory.fields import Bindings, StoredResources, Verbatim
from synth.memory.keyboard_memory import KeyboardContent
from synth.memory.organ_memory import OrganContent, Position
from synth.memory.recognising import Likeness
from synth.preset.outputs import OutputTable
from synth.preset.paths import BUILT_IN
from synth.preset.schema import plain, read_record
from synth.preset.values import whole_in
from synth.resources import Resources

FORMAT = 1
_NAME = b"Windchest "


@dataclass(frozen=True)
class State:
    """What the memories of a live organ hold, for one organ."""

    organ: Likeness = field(default_factory=lambda: Likeness(path=BUILT_IN))
    memory: OrganContent = field(default_factory=OrganContent)
    position: Position = field(default_factory=Position)
    keyboard: KeyboardContent = field(default_factory=KeyboardContent)
    outputs: OutputTable = field(default_factory=dict)
    bindings: Bindings = ()
    resources: StoredResources = field(default_factory=Resources)
    slots: Mapping[str, tuple[Verbatim, ...]] = field(default_factory=dict)
    """As `Panel.slots`."""
    steps: tuple[Annotated[int, whole_in(0, 2**31)], ...] = ()
    """The parameters as they stood then. One that stands elsewhere now was moved since."""


def encode(state: State, titles: Sequence[str] = ()) -> bytes:
    rows = (f"{step}\t{title}\n" for step, title in zip(state.steps, titles, strict=False))
    return _NAME + f"{FORMAT}\n{''.join(rows)}\n{json.dumps(plain(state))}".encode()


def decode(data: bytes) -> State | None:
    """Check a state. None for that of an instance whose organ has never started."""
    heading, _, rest = data.partition(b"\n")
    number = heading.removeprefix(_NAME)
    if heading.startswith(_NAME) and number.isdigit() and number != b"%d" % FORMAT:
        raise WindchestError("A newer Windchest saved this project. Upgrade Windchest.")
    _, gap, text = (b"\n" + rest).partition(b"\n\n")
    try:
        if heading != _NAME + b"%d" % FORMAT or not gap:
            raise ValueError("It is not Windchest's.")
        return State(**read_record(State, json.loads(text), (), "")) if text else None
    except (ValueError, RecursionError) as error:
        reason = error if isinstance(error, WindchestError) else "It cannot be read."
        raise WindchestError(f"The project's organ is damaged. {reason}") from None
