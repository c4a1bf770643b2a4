"""Learned controls and lessons, in a player's words. The page and the terminal both use these."""

import zlib
from dataclasses import replace

from synth.console.midi import roles
from synth.console.midi.routes import Route
from synth.console.midi.signals import signal_in
from synth.preset.bindings import Binding
from synth.preset.model import PARAMETERS

_TITLES = {
    "swell": "Swell shoe",
    "crescendo": "Crescendo shoe",
    "cancel": "General cancel",
    "set": "Set piston",
    "next": "Stepper, forward",
    "previous": "Stepper, back",
    "gain": "Volume",
    "level": "Memory level",
    "keyboard": "Keyboard switch",
    "auto_pedal": "Automatic pedal",
    "fold_keys": "Every key sounds",
    "play_next": "Play the next music",
    "last_verse": "End after this verse",
    "tap": "Tap the tempo",
    "keep": "Keep the last hour",
}


def title(route: Route) -> str:
    """Name what a control works, as "Stop Oboe 8'" or "Second manual (Swell)"."""
    binding, name = route.binding, route.name
    if binding.action == "keys":
        role = "pedalboard" if binding.target == roles.PEDAL else binding.target
        kind = role.capitalize() if roles.is_role(binding.target) else "Keyboard"
        return kind if kind.casefold() == name.casefold() else f"{kind} ({name})"
    if binding.action == "transpose" and binding.is_shoe:
        return "Transposer dial"
    if binding.action == "setting":
        return f"Dial or pedal ({PARAMETERS[name].label})"
    kind = _TITLES.get(binding.action, binding.action.capitalize())
    if binding.action in ("swell", "keyboard") and name:
        return f"{kind} ({name})"
    return f"{kind} {name}".strip()


def spelled_out(binding: Binding) -> Binding:
    """Give a binding the kind, channel and number of its `on`."""
    if binding.on and (on := signal_in(binding.on)):
        number = None if on.sysex else on.number
        return replace(binding, message=on.kind, channel=on.channel or None, number=number)
    return binding


def source(binding: Binding) -> str:
    """Say where a control's messages come from, as "USB Keys, channel 1, control 20"."""
    binding = spelled_out(binding)
    parts = [binding.device or "any device"]
    if binding.message == "sysex":
        parts.append("SysEx")
    if binding.channel:
        parts.append(f"channel {binding.channel}")
    if binding.number is not None:
        parts.append(f"{binding.message} {binding.number}")
    return ", ".join(parts)


def row_id(binding: Binding) -> str:
    """Name one learned control among those of one subject. Setting its lamp does not change it."""
    text = ascii(replace(binding, lamp_on=None, lamp_off=None))
    return f"{zlib.crc32(text.encode()):08x}"


def how_to_show(wanted: Binding) -> str:
    """Say what the player is to do first."""
    if wanted.action == "keys":
        return "play one pedal" if wanted.target == roles.PEDAL else "play one key"
    if wanted.action == "stop":
        return "pull it out, or tap its button"
    if wanted.action in ("swell", "crescendo"):
        return "start with it closed, and open it slowly all the way"
    if wanted.action == "transpose" and wanted.is_shoe:
        return "turn it"
    if wanted.is_shoe:
        return "start at its lowest, and move it slowly to its highest"
    return "press it, and let it go"


def how_to_finish(wanted: Binding) -> str:
    """Say what remains to do with a control that has been heard."""
    if wanted.action == "stop":
        return "after a second, push it in again"
    return "go on to the end of its travel"
