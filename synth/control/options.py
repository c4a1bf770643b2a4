"""What one run of Windchest was asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from synth.console.stoplist import Stoplist
from synth.engine.constants import DEFAULT_VOICES
from synth.preset.model import Names, Preset
from synth.resources import Resources


@dataclass
class Options:
    """They hold for every organ that is opened, and are never remembered."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    """Some fields of a preset. Each lasts until the player changes that setting."""
    resources: Resources = field(default_factory=Resources)
    rate: int | None = None
    block: int | None = None
    bits: int = 24
    voices: int = DEFAULT_VOICES
    seed: int | None = None
    """By default each opening has its own."""
    raw: bool = False
    auto_loop: bool = True
    load: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For an organ's identity, the only stops to load."""
    inputs: Sequence[Path] = ()
    """Files that the command line named, which no recording may replace."""
    remembers: bool = True
    """If false, no memory is read or written."""


class Start(NamedTuple):
    """How to begin an organ that is not to be as it was left."""

    stoplist: Stoplist
    preset: Preset
    """With the options in it, so that a slip shows before any sample is loaded."""
    preset_path: Path | None = None
    stops: Names | None = None
    """In place of the preset's."""
