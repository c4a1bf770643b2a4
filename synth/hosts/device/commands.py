"""The commands that concern this computer and its devices."""

from typing import Annotated

from synth.control.commands.table import Caller, command
from synth.errors import WindchestError
from synth.hosts.device.hardware import Hardware
from synth.hosts.device.midi_ports import output_names
from synth.hosts.shortcut import install_shortcut
from synth.memory.console_memory import BLOCKS
from synth.memory.fields import Verbatim
from synth.preset import values as check
from synth.preset.outputs import MOST_CHANNELS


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


@command()
def shortcut(caller: Caller) -> None:
    caller.require_trust()
    caller.live.notify(install_shortcut())
