"""Everything that a player can choose, apart from which keys are down.

A field is a key of the file. Its annotation says how it is read: a function in it checks the value,
and a text in it is the example that messages give. The fields with a `Parameter` are the parameter
table: presets, memories, recordings, JSON, MIDI and the page's controls all follow it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, get_args, get_type_hints

from synth.errors import WindchestError
from synth.organ.temperament_names import canonical_temperament
from synth.organ.timbres import Ensemble
from synth.preset import values as check
from synth.preset.bindings import Binding, DataByte
from synth.preset.outputs import OutputTable
from synth.preset.parameters import OFF as OFF
from synth.preset.parameters import Parameter
from synth.preset.values import Name, PresetError, Where, number_in

LEVEL_DB, CENTS = (-60, 20), (-100, 100)
BRIGHTNESS_DB = -12, 12
Names = Annotated[tuple[Name, ...], '["Principal 8\'", "Octave 4\'"]']
Level = float | Literal["off"]
"""In the mixer, in dB."""
_KEY_NUMBERS = frozenset(map(str, range(128)))


def _level(value: object, where: Where) -> Level:
    if value is False or (isinstance(value, str) and value.strip().lower() == OFF):
        return OFF
    if isinstance(value, bool) or not isinstance(value, int | float) or not -60 <= value <= 12:
        raise check.wrong(value, where, 'Give a number of dB from -60 to 12, or "off".')
    return float(value)


def _temperament(value: object, where: Where) -> str:
    name = check.name_or_path(value, where)
    try:
        canonical_temperament(name)
    except WindchestError as error:
        raise PresetError(str(error), where) from None
    return name


def _reverb(value: object, where: Where) -> str:
    if not isinstance(value, str):
        raise check.wrong(value, where, 'Give a room or a file in double quotes, or "off".')
    return check.name_or_path(value, where)


def _key(value: object, where: Where) -> int:
    if value not in _KEY_NUMBERS:
        raise PresetError(
            f"{check.label(where)} is not a key. Give its MIDI number, from 0 to 127: "
            "60 is middle C, and 61 the C♯ above.",
            where,
        )
    return int(str(value))


@dataclass(frozen=True)
class Tone:
    """A change to the sound of some pipes."""

    level_db: Annotated[float, number_in(*LEVEL_DB)] = 0.0
    cents: Annotated[float, number_in(*CENTS)] = 0.0
    brightness_db: Annotated[float, number_in(*BRIGHTNESS_DB)] = 0.0


@dataclass(frozen=True)
class Voicing(Tone):
    """A change to one stop, and on top of that to the pipes of single keys."""

    keys: Annotated[
        Mapping[Annotated[int, _key], Annotated[Tone, "{level_db = -2}"]], "{61 = {level_db = -2}}"
    ] = field(default_factory=dict)

    @classmethod
    def of(cls, whole: Tone, keys: Mapping[int, Tone]) -> "Voicing":
        return cls(**vars(whole), keys={key: keys[key] for key in sorted(keys)})

    @property
    def whole(self) -> Tone:
        return Tone(self.level_db, self.cents, self.brightness_db)


@dataclass(frozen=True)
class Preset:
    """A preset's content. None leaves the choice to the organ."""

    name: str = ""
    description: str = ""
    organ: Annotated[str, check.name_or_path] | None = None
    stops: Names | None = None
    """Exactly these are drawn; couplers and tremulants may be named here too."""
    couplers: Names = ()
    solo: Name | None = None
    """The division that has the tune. This and `ensemble` say what the stops are for."""
    ensemble: Ensemble | None = None
    # fmt: off
    temperament: Annotated[str, Parameter(
        "Temperament", "tuning", type="choice", read_choice=_temperament)] = "original"
    pitch: Annotated[float, Parameter("Pitch of a′", "tuning", 380, 480, "Hz")] = 440.0
    transpose: Annotated[int, Parameter(
        "Transpose", "tuning", -24, 24, "keys", type="whole", slider=(-12, 12))] = 0
    gain_db: Annotated[float, Parameter(
        "Gain", "level", -60, 24, "dB", step=0.5, slider=(-40, 12))] = 0.0
    reverb: Annotated[str | None, Parameter(
        "Room", "room", type="choice", read_choice=_reverb)] = None
    reverb_wet_db: Annotated[float, Parameter(
        "Room level", "room", -40, 20, "dB", step=0.5, slider=(-24, 12), needs="room")] = 0.0
    reverb_decay_s: Annotated[float | None, Parameter(
        "Decay", "room", 0.2, 15, "s", step=0.1, needs="built-in room")] = None
    tremulant_rate_hz: Annotated[float | None, Parameter(
        "Tremulant speed", "wind", 1, 12, "Hz", step=0.1, needs="synthetic tremulant")] = None
    tremulant_depth: Annotated[float, Parameter(
        "Tremulant depth", "wind", 0, 3, "times", step=0.1, needs="synthetic tremulant")] = 1.0
    tremulant_cents: Annotated[float, Parameter(
        "Tremulant pitch", "wind", 0, 50, "cents", step=0.5, needs="synthetic tremulant")] = 0.0
    wind: Annotated[float | None, Parameter(
        "Wind", "wind", 0, 3, "times", step=0.1, note="0 is steady, and 1 is natural.")] = None
    swell_darkening_db: Annotated[float, Parameter(
        "Box darkening", "wind", 0, 24, "dB", step=0.5, needs="box")] = 0.0
    swell_inertia_s: Annotated[float, Parameter(
        "Box inertia", "wind", 0, 2, "s", step=0.05, needs="box")] = 0.0
    tail_limit_s: Annotated[float | None, Parameter(
        "Longest tail", "room", 0.2, 10, "s", step=0.1, when_on=1.5,
        note="Shortens the echo that was recorded with the pipes.")] = None
    auto_pedal: Annotated[bool, Parameter(
        "Automatic pedal", "keyboard", type="switch", needs="pedal",
        note="The lowest voice also plays the pedal.")] = False
    melody: Annotated[str | None, Parameter(
        "Melody", "keyboard", type="division", needs="manuals",
        note="The highest voice also plays this division.")] = None
    fold_keys: Annotated[bool, Parameter(
        "Every key sounds", "keyboard", type="switch",
        note="Keys beyond the organ's compass sound an octave or two nearer.")] = False
    split_key: Annotated[int | None, Parameter(
        "Split", "keyboard", 1, 127, type="key",
        note="The keys below this one play another division.")] = None
    split_division: Annotated[str | None, Parameter(
        "Left of the split", "keyboard", type="division", needs="split")] = None
    split_octaves: Annotated[int, Parameter(
        "Left hand's octave", "keyboard", -2, 2, type="whole", needs="split")] = 0
    # fmt: on
    crescendo: Annotated[tuple[Names, ...], '[["Gedackt 8\'"], ["Principal 8\'"]]'] = ()
    """The stops that each step of the crescendo pedal adds to those of the steps before."""
    swell: Annotated[Mapping[str, DataByte], "{Swell = 64}"] = field(default_factory=dict)
    """Positions of swell boxes, from 0 (closed) to 127."""
    perspectives: Annotated[Mapping[str, Annotated[Level, _level]], "{Rear = -3}"] = field(
        default_factory=dict
    )
    """The mixer: the levels of microphone positions and of noises."""
    outputs: Annotated[OutputTable, "{Rear = [3, 4]}"] = field(default_factory=dict)
    """The loudspeakers of perspectives, divisions, stops and the room."""
    voicing: Annotated[
        Mapping[str, Annotated[Voicing, "{level_db = -3}"]], '{"Oboe 8\'" = {level_db = -3}}'
    ] = field(default_factory=dict)
    pistons: Annotated[Mapping[str, Names], '{1 = ["Gedackt 8\'"]}'] = field(default_factory=dict)
    """The stops of each piston, by its name: "1", "2"… for generals, "Swell 1" for divisionals."""
    channels: Mapping[int, str] = field(default_factory=dict)
    """MIDI channels, from 1, to divisions. This and `bindings` stand under `[midi]`."""
    bindings: tuple[Binding, ...] = ()


PARAMETERS: dict[str, Parameter] = {
    name: row
    for name, hint in get_type_hints(Preset, include_extras=True).items()
    for row in get_args(hint)
    if isinstance(row, Parameter)
}
RECORDED = [*(name for name, row in PARAMETERS.items() if row.group != "keyboard"), "fold_keys"]
"""A recording has the keys that the others pressed. Folding, like transposing, comes after them."""
DEFAULTS = vars(Preset())
PURPOSE = ("solo", "ensemble")
"""What is said of a preset's own stops, and of no others."""
