"""windchest devices"""

import json

from synth.cli.info import Json
from synth.cli.terminal import say
from synth.errors import WindchestError


def devices(as_json: Json = False) -> None:
    """List audio outputs and MIDI inputs."""
    from synth.hosts.live.midi_ports import input_names
    from synth.hosts.live.portaudio import find_device, output_devices

    outputs, inputs, problems = [], [], {}
    try:
        find_device(None)
        outputs = output_devices()
    except WindchestError as error:
        problems["audio"] = str(error)
    try:
        inputs = input_names()
    except WindchestError as error:
        problems["midi"] = str(error)
    if as_json:
        audio = [device._asdict() for device in outputs]
        say(json.dumps({"audio": audio, "midi": inputs, "problems": problems}, indent=2))
        return
    lines = [
        f"{d.number:2} {d.name} ({d.system}, {d.rate} Hz){', the default' * d.is_default}"
        for d in outputs
    ]
    say("\n  ".join(["Audio outputs", *(lines or [problems["audio"]])]))
    none = problems.get("midi", "None. Plug a keyboard in; `play` finds it even while it runs.")
    say("\n  ".join(["MIDI inputs", *(inputs or [none])]))
