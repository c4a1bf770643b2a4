"""windchest devices"""

import json
from typing import Any

from synth.cli.info import Json
from synth.cli.terminal import say
from synth.errors import WindchestError


def survey() -> dict[str, Any]:
    from synth.hosts.device.midi_ports import input_names, output_names
    from synth.hosts.drivers.audio.devices import choose_device, output_devices

    found: dict[str, Any] = {"audio": [], "midi": [], "midi_out": [], "problems": {}}
    try:
        choose_device(outputs := output_devices(), None)
        found["audio"] = [device._asdict() for device in outputs]
    except WindchestError as error:
        found["problems"]["audio"] = str(error)
    try:
        found.update(midi=input_names(), midi_out=output_names())
    except WindchestError as error:
        found["problems"]["midi"] = str(error)
    return found


def listing(found: dict[str, Any]) -> str:
    audio = [
        f'{d["number"]:2} "{d["selector"]}": {d["rate"]} Hz'
        + ", mono" * (d["channels"] == 1)
        + f", {d['channels']} channels" * (d["channels"] > 2)
        + ", the default" * d["is_default"]
        for d in found["audio"]
    ]
    problems = found["problems"]
    no_input = problems.get("midi", "None. Plug a keyboard in; `play` finds it even while it runs.")
    sections = (
        ["Audio outputs", *(audio or [problems["audio"]])],
        ["MIDI inputs", *(found["midi"] or [no_input])],
        ["MIDI outputs", *(found["midi_out"] or ["None."])],
    )
    return "\n".join("\n  ".join(section) for section in sections)


def devices(as_json: Json = False) -> None:
    """List audio outputs, and MIDI inputs and outputs."""
    found = survey()
    say(json.dumps(found, indent=2) if as_json else listing(found))
