"""A player's settings in a `.cmb` or YAML file, as plain data about an organ that has been read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from synth.organ.model import Organ
from synth.sets.grandorgue.definition import Definition
from synth.sets.grandorgue.saved.combinations import Combinations, read_combinations
from synth.sets.grandorgue.saved.file import SavedFile, check_fit, definition_of
from synth.sets.grandorgue.saved.piece import Piece, read_piece
from synth.sets.grandorgue.saved.voicing import Change, organ_change, pipe_changes

USUAL_VOLUME_DB = -15
FULLY_OPEN = 127
_YAML_HEAD = re.compile(rb"^ +organ-name:", re.MULTILINE)


@dataclass(frozen=True)
class Saved:
    combinations: Combinations
    temperament: str
    """By GrandOrgue's name."""
    whole: Change
    """Of the whole organ, on top of that of each of its `pipes`."""
    pipes: dict[int, Change]
    volume_db: float
    """From GrandOrgue's usual volume."""
    others: list[str]
    """What else has been set in it, and is not read."""
    doubts: list[str]


def read_saved(data: bytes, name: str, organ: Organ) -> Saved | Piece:
    """Read a file's bytes. `name` is the file's, and becomes that of a piece."""
    if name.lower().endswith((".yaml", ".yml")) or _YAML_HEAD.search(data[:4096]):
        return read_piece(data, name, organ)
    file = SavedFile(data, name)
    definition = definition_of(organ)
    doubts = check_fit(file, definition, organ)
    temperament = file.organ.get("Temperament") or "Original temperament"
    is_original = temperament.lower().startswith("original")
    tuning_key = "ManualTuning" if is_original else "AutoTuningCorrection"
    return Saved(
        read_combinations(file, definition, organ),
        temperament,
        organ_change(file, definition, tuning_key),
        pipe_changes(file, definition, organ, tuning_key),
        file.organ.integer("Volume", -999, 999, USUAL_VOLUME_DB) - USUAL_VOLUME_DB,
        [*_others(file, is_original=is_original), *_changed_boxes(file, definition)],
        doubts,
    )


def _others(file: SavedFile, *, is_original: bool) -> list[str]:
    unused = "AutoTuningCorrection" if is_original else "ManualTuning"
    mode = "other temperaments" if is_original else "the original temperament"
    windchests = file.numbered(r"SetterMaster(\d{3})")
    found = {
        "MIDI settings: Windchest learns a console when you show it, under Settings": (
            file.has("", "NumberOfMIDI(Send)?Events")
        ),
        "The crescendo: Windchest builds its own, or takes a preset's": (
            file.has("SetterCrescendo", "NumberOf(Stops|Couplers|Switches|Tremulants)")
        ),
        f"The tuning for {mode}: a stop has one tuning here": file.has("", rf"(Pipe\d+)?{unused}"),
        "Shortened releases: Windchest plays them whole": file.has("", r"(Pipe\d+)?ReleaseTail"),
        "Audio groups: send stops to their outputs under Loudspeakers": (
            file.has("", r"(Pipe\d+)?AudioGroup")
        ),
        "Ignoring the samples' pitch: a temperament retunes each pipe from its recorded pitch": (
            file.has("", r"(Pipe\d+)?IgnorePitch")
        ),
        "The windchests' volume pedals: use the mixer, or voice the stops": any(
            section.integer("Value", 0, FULLY_OPEN, FULLY_OPEN) < FULLY_OPEN
            for _, section in windchests
        ),
    }
    return [text for text, is_set in found.items() if is_set]


def _changed_boxes(file: SavedFile, definition: Definition) -> Iterator[str]:
    for match, saved in file.named(r"Enclosure\d{3}"):
        if defined := definition.find(match[0]):
            usual = defined.integer("AmpMinimumLevel", 0, 100, 0)
            if (level := saved.integer("AmpMinimumLevel", 0, 100, usual)) != usual:
                yield (
                    f'The level of "{defined.get("Name")[:80]}" when it is closed, {level}%: '
                    f"Windchest keeps the set's {usual}%"
                )
