"""From the organ and preset that a user names to their descriptions."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from synth.console.stoplist import Stoplist
from synth.console.translation import translated
from synth.errors import WindchestError
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.preset.model import Preset
from synth.preset.paths import BUILT_IN, absolute
from synth.preset.schema import PresetError, from_mapping

PathLike = str | os.PathLike[str]


def choose_organ(path: PathLike | None, auto_loop: bool = True) -> Organ:
    if path is None or path == BUILT_IN:
        from synth.sets.builtin import describe_organ

        return describe_organ()
    from synth.sets.reading import read_organ

    return read_organ(os.path.expanduser(path), auto_loop)  # noqa: PTH111  (this one never raises)


def choose_preset(
    name: PathLike | None, organ: PathLike | None = None
) -> tuple[Preset, Path | None]:
    """Give the preset and its file. If several organs have one of that name, it is `organ`'s."""
    if name is None:
        return Preset(), None
    from synth.preset.file import read_preset
    from synth.preset.library import find_preset, organs_own_presets, preset_name

    namesakes = [
        path for path in organs_own_presets() if fold(preset_name(path)) == fold(str(name))
    ]
    for path in namesakes if organ is not None else ():
        with suppress(WindchestError):
            if is_for(preset := read_preset(path), os.fspath(organ or "")):
                return preset, path
    try:
        path = find_preset(os.fspath(name))
    except WindchestError:
        if len(namesakes) != 1:
            raise
        path = namesakes[0]
    return read_preset(path), path


def is_for(preset: Preset, organ: str) -> bool:
    """Tell whether a preset names the organ at this path, or one within that folder."""
    own, other = (
        name if name == BUILT_IN else os.path.realpath(absolute(name, Path()))
        for name in (preset.organ or BUILT_IN, organ)
    )
    return other in (own, str(Path(own).parent))


def suited(preset: Preset, path: Path | None, stoplist: Stoplist) -> Preset:
    """A shipped preset is written for the built-in organ; another gets its nearest stops."""
    from synth.preset.library import is_shipped

    if path is None or stoplist.organ.identity == BUILT_IN or not is_shipped(path):
        return preset
    names = (*(preset.stops or ()), *preset.couplers)
    stops = translated(names, Stoplist(choose_organ(None)), stoplist)
    return replace(preset, stops=stops, couplers=(), reverb=None, gain_db=0.0)


def updated(preset: Preset, changes: Mapping[str, Any]) -> Preset:
    """`preset` with plain data in place of some keys. Stops named alone are all that is drawn."""
    named = isinstance(changes, Mapping) and "stops" in changes
    return from_mapping(changes, base=replace(preset, couplers=()) if named else preset)


@contextmanager
def blaming(path: Path | None, overridden: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Give a preset's faults their file and line, unless the key came from elsewhere."""
    try:
        yield
    except PresetError as error:
        if path is None or (error.where and error.where[0] in (overridden or ())):
            raise
        from synth.preset.file import locate

        raise locate(path, error) from None
