"""What the settings for one keyboard mean on an organ."""

from synth.console.console import Console, Split
from synth.console.midi.roles import MANUALS, PEDAL, divisions_by_role, find_keyboard
from synth.errors import WindchestError
from synth.preset.model import Preset
from synth.preset.values import PresetError

DIVISIONS = ("melody", "split_division")


def division_in(console: Console, preset: Preset, name: str) -> int | None:
    """Find the division that one of the `DIVISIONS` names, by its own name or by its role."""
    try:
        return find_keyboard(console.organ, own) if (own := getattr(preset, name)) else None
    except WindchestError as error:
        raise PresetError(str(error), (name,)) from None


def usual_left_hand(console: Console) -> int:
    roles = divisions_by_role(console.organ)
    return roles.get(PEDAL, roles.get(MANUALS[1], console.main_manual))


def arrange_keyboard(console: Console, preset: Preset) -> None:
    """Set the console as these settings say."""
    melody, left = (division_in(console, preset, name) for name in DIVISIONS)
    console.accompanist.engage(pedal=preset.auto_pedal, melody=melody)
    console.fold_keys, left = preset.fold_keys, usual_left_hand(console) if left is None else left
    console.split = (
        Split(key, left, 12 * preset.split_octaves) if (key := preset.split_key) else None
    )
