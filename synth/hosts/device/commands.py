"""The commands that concern this computer and its devices."""

from dataclasses import fields, replace
from typing import Annotated, Any

from synth.control.commands.table import Caller, command
from synth.errors import WindchestError
from synth.hosts.device.hardware import Hardware
from synth.hosts.device.midi_ports import output_names
from synth.hosts.shortcut import install_shortcut
from synth.memory.console_memory import BLOCKS
from synth.memory.display_memory import Display
from synth.memory.fields import Verbatim
from synth.preset import values as check
from synth.preset.outputs import MOST_CHANNELS
from synth.preset.schema import read_value

MOST_DISPLAYS = 32
DisplayPlace = Annotated[int, check.whole_in(1, MOST_DISPLAYS)]


def _hardware(caller: Caller) -> Hardware:
    if not isinstance(devices := caller.live.devices, Hardware):
        raise WindchestError("No audio device is playing this organ.")
    return devices


@command()
def audio(
    caller: Caller,
    *,
    device: Verbatim | None,
    block: Annotated[int, check.whole_in(*BLOCKS)] | None = None,
) -> None:
    _hardware(caller).choose_audio(device, block)


@command()
def test_tone(caller: Caller, *, channel: Annotated[int, check.whole_in(1, MOST_CHANNELS)]) -> None:
    if not (output := _hardware(caller).output):
        raise WindchestError("No audio device is playing yet. Wait until the organ has loaded.")
    output.sound_tone(channel)


@command()
def midi_out(caller: Caller, *, name: str, on: bool = True) -> None:
    content, lamps = caller.live.memory.content, _hardware(caller).lamps
    known = output_names() if on else [*content.midi_outputs, *lamps.devices]
    name = check.choice(name, ("name",), known)
    content.midi_outputs = (*(own for own in content.midi_outputs if own != name), *[name] * on)
    lamps.wanted = [part for part in lamps.wanted if part.casefold() not in name.casefold()]


@command(more=(own.name for own in fields(Display)))
def display(caller: Caller, *, place: DisplayPlace | None = None, **given: Any) -> None:
    """Add a text display, or change the one at this place in the list."""
    content = caller.live.displays.content
    listed = list(content.displays)
    index = check.whole(place, ("place",), 1, len(listed)) - 1 if place else len(listed)
    new = read_value(Display, (vars(listed[index]) if place else {}) | given, ("display",))
    if not any(own.device == new.device for own in listed):
        new = replace(new, device=check.choice(new.device, ("device",), output_names()))
    listed[index : index + 1] = [new]
    if len({own.address for own in listed}) < len(listed):
        raise WindchestError(
            f"That output has a display {new.number} already. Give another number."
        )
    if len(listed) > MOST_DISPLAYS:
        raise WindchestError(f"A console has {MOST_DISPLAYS} displays at most. Remove one.")
    content.displays = tuple(listed)


@command()
def remove_display(caller: Caller, *, place: DisplayPlace) -> None:
    content = caller.live.displays.content
    check.whole(place, ("place",), 1, len(content.displays))
    with caller.session.undoable(f"Removed display {place}", on_every_organ=True):
        content.displays = content.displays[: place - 1] + content.displays[place:]


@command()
def shortcut(caller: Caller) -> None:
    caller.require_trust()
    caller.live.notify(install_shortcut())
