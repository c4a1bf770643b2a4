"""From the organ and preset that a user names to their descriptions."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from synth.console.stoplist import Stoplist
from synth.errors import Notify, WindchestError
from synth.instrument.suiting import carried_over, count_lacking
from synth.organ.listening import with_stops_classed
from synth.organ.model import Organ
from synth.organ.names import fold
from synth.preset.model import Preset
from synth.preset.paths import BUILT_IN, absolute
from synth.preset.schema import PresetError, from_mapping

PathLike = str | os.PathLike[str]


def choose_organ(path: PathLike | None, auto_loop: bool = True, *, listen: bool = True) -> Organ:
    """Describe an organ. To `listen` is to read a few pipes of each stop whose name is unknown."""
    if path is None or path == BUILT_IN:
        from synth.sets.builtin import describe_organ

        return describe_organ()
    from synth.sets.reading import read_organ

    organ = read_organ(os.path.expanduser(path), auto_loop)  # noqa: PTH111  (this one never raises)
    return with_stops_classed(organ) if listen else organ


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


def is_built_ins(preset: Preset, stoplist: Stoplist, built_in: Stoplist) -> bool:
    """Tell whether a preset that names no organ has the built-in one's stops, not this one's."""
    return count_lacking(preset, built_in) < max(count_lacking(preset, stoplist), 1)


def suited(
    preset: Preset, path: Path | None, stoplist: Stoplist, tell: Notify | None = None
) -> Preset:
    """Fit a preset to an organ that it was not written for, and `tell` how.

    On its own organ it is left as it is, so that a misspelt stop is refused.
    """
    from synth.preset.library import is_shipped

    identity, is_ours = stoplist.organ.identity, path is not None and is_shipped(path)
    is_plain = preset.organ in (None, BUILT_IN)
    has_purpose = is_plain and bool(is_ours or preset.solo or preset.ensemble)
    if is_for(preset, identity) or not (has_purpose or count_lacking(preset, stoplist)):
        return preset
    source = None
    with suppress(WindchestError):  # Its organ may be on another computer.
        source = Stoplist(choose_organ(preset.organ))
    if source and source.organ.identity == identity:
        return preset
    if source and preset.organ is None and not is_built_ins(preset, stoplist, source):
        return preset
    fitted, remarks = carried_over(preset, source, stoplist, is_shipped=is_ours)
    if tell:
        tell("\n".join(remarks))
    return fitted


def updated(preset: Preset, changes: Mapping[str, Any]) -> Preset:
    """`preset` with plain data in place of some keys. Stops named alone are all that is drawn."""
    if isinstance(changes, Mapping) and "stops" in changes:
        preset = replace(preset, couplers=(), solo=None, ensemble=None)
    return from_mapping(changes, base=preset)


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
