"""The opcodes that organs use, and the values that they may have."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from synth.files.text import decimal
from synth.organ.sample import Source

Opcodes = dict[str, Any]
FAULTY = object()
"""Stands for a value that could not be read."""

_NOTE = re.compile(r"([a-g])([#♯b♭]?)(-?\d)")
_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_NUMBERED = re.compile(r"(\w*?cc)0*(\d{1,3})", re.ASCII)
# As in gain_oncc1, gain_cc1 and ampeg_attackcc1; but not locc1 or set_hdcc1.
_BY_CONTROLLER = re.compile(r"(\w+?)(_oncc|_cc|(?<!lo)(?<!hi)(?<!hd)cc)")
_CURVE_POINT = re.compile(r"v([0-9]{1,3})")


def _number(low: float, high: float, kind: type = float) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            if low <= (value := decimal(text)) <= high:
                return kind(value)
        except ValueError:
            pass
        raise ValueError(f"a number from {low:,} to {high:,}")

    return read


def _key(text: str) -> int:
    if note := _NOTE.fullmatch(text.lower()):
        accidental = (note[2] in ("#", "♯")) - (note[2] in ("b", "♭"))
        return 12 * (int(note[3]) + 1) + _SEMITONES[note[1]] + accidental
    try:
        return int(_number(-1, 255)(text))
    except ValueError:
        raise ValueError("a key, such as 60 or c4") from None


def _one_of(*words: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text.lower() not in words:
            raise ValueError(f"one of {', '.join(words)}")
        return text.lower()

    return read


def _text(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


_FRAME, _MIDI, _SECONDS = _number(-1, 2**32, int), _number(-1, 128, int), _number(0, 100)
_CURVE = _number(0, 255, int)
_READERS: dict[str, Callable[[str], Any]] = {
    name: reader
    for names, reader in {
        "sample default_path sw_label group_label master_label global_label label_cc": _text,
        "key lokey hikey fil_keycenter fil2_keycenter sw_last sw_lolast sw_default": _key,
        "xfin_lokey xfin_hikey xfout_lokey xfout_hikey amp_keycenter": _key,
        "xfin_lovel xfin_hivel xfout_lovel xfout_hivel": _MIDI,
        "xfin_locc xfin_hicc xfout_locc xfout_hicc": _MIDI,
        "xf_keycurve xf_velcurve xf_cccurve": _one_of("gain", "power"),
        "oscillator": _one_of("on", "off", "auto"),
        "rt_decay": _number(0, 200),
        "amp_keytrack": _number(-96, 12),
        "pitch_keycenter": lambda text: None if text.lower() == "sample" else _key(text),
        "transpose note_offset": _number(-127, 127, int),
        "octave_offset": _number(-10, 10, int),
        "tune tune_cc cutoff_cc cutoff2_cc pitchlfo_depth pitchlfo_depth_cc": _number(
            -12_000, 12_000
        ),
        "pitch_keytrack fil_keytrack fil2_keytrack": _number(-1200, 1200),
        "volume group_volume master_volume global_volume gain_cc": _number(-200, 96),
        "amplitude amplitude_cc": _number(-1000, 1000),
        "pan pan_cc ampeg_start ampeg_sustain ampeg_sustain_cc": _number(-200, 200),
        "amplfo_depth amplfo_depth_cc amplfo_freq amplfo_freq_cc": _number(-100, 100),
        "pitchlfo_freq pitchlfo_freq_cc": _number(-200, 200),
        "offset loop_start loop_end": _FRAME,
        "end offset_cc": _number(-(2**32), 2**32, int),
        "loop_mode": _one_of("no_loop", "one_shot", "loop_continuous", "loop_sustain"),
        "trigger": _one_of("attack", "release", "release_key", "first", "legato"),
        "ampeg_delay ampeg_attack ampeg_hold ampeg_decay ampeg_release": _SECONDS,
        "ampeg_attack_cc ampeg_hold_cc ampeg_decay_cc ampeg_release_cc": _number(-100, 100),
        "delay loop_crossfade": _SECONDS,
        "lovel hivel locc hicc seq_position loprog lochan": _MIDI,
        "set_cc": _number(0, 127),
        "set_hdcc lorand hirand": _number(0, 2),
        "cutoff cutoff2": _number(0, 200_000),
        "fil_type fil2_type": str.lower,
    }.items()
    for name in names.split()
}
_ALIASES = {
    "loopmode": "loop_mode",
    "loopstart": "loop_start",
    "loopend": "loop_end",
    "pitch": "tune",
    "filtype": "fil_type",
    "volume_cc": "gain_cc",
    "pitch_cc": "tune_cc",
}
# An organ answers to no touch, and its keyswitches are knobs.
_NEEDLESS = re.compile(
    r"amp_veltrack|amp_velcurve_\d+|ampeg_dynamic|sw_(lokey|hikey|hilast)|seq_length|hiprog|hichan"
    r"|region_label|name|oscillator_quality|amp_veltrack_\w+|(note_)?polyphony"
)


def _own_name(name: str) -> str:
    """The one spelling of an opcode that is used here."""
    if by_controller := _BY_CONTROLLER.fullmatch(name):
        name = f"{by_controller[1]}_cc"
    return _ALIASES.get(name, name)


def read_curve_opcode(name: str, text: str) -> Opcodes | None:
    """The same as `read_opcode`, under `<curve>`. A point's name is its number."""
    if point := _CURVE_POINT.fullmatch(name):
        return {str(int(point[1])): _number(-100, 100)(text)}
    return {name: _CURVE(text)} if name == "curve_index" else None


def read_opcode(name: str, text: str) -> Opcodes | None:
    """What it sets; None if it is unknown. Raises `ValueError` with what the value should be."""
    number = ""
    if numbered := _NUMBERED.fullmatch(name):
        name, number = numbered[1], numbered[2]
        if name.endswith("_curvecc"):
            stem = _own_name(name.removesuffix("_curvecc") + "_cc")
            if stem in _READERS:
                return {f"curve_{stem}{number}": _CURVE(text)}
    name = _own_name(name)
    if name not in _READERS or name.endswith("cc") != bool(number):
        return {} if _NEEDLESS.fullmatch(name) else None
    value = _READERS[name](text)
    if name == "key":
        return dict.fromkeys(("lokey", "hikey", "pitch_keycenter"), value)
    if name == "set_hdcc":
        return {f"set_cc{number}": 127 * value}
    return {name + number: value}


@dataclass(frozen=True, eq=False)
class Region:
    source: Source
    opcodes: Opcodes
    key_offset: int = 0
    """Added to each key that is played, before the opcodes see it."""
    file: Path | None = None
    """Where it is written."""

    def get(self, name: str, default: Any = None) -> Any:
        return self.opcodes.get(name, default)

    def by_controller(self, stem: str) -> dict[int, Any]:
        """The values of `gain_cc1`, `gain_cc11` and so on, for the stem `gain_cc`."""
        own = (name for name in self.opcodes if name.startswith(stem))
        return {int(name[len(stem) :]): self.opcodes[name] for name in own}

    @property
    def keys(self) -> range:
        lowest, highest = self.get("lokey", 0), self.get("hikey", 127)
        return range(max(lowest - self.key_offset, 0), min(highest - self.key_offset, 127) + 1)

    @property
    def is_release(self) -> bool:
        return bool(self.get("trigger", "").startswith("release"))
