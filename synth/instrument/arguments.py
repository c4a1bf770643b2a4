"""Checking what a Python program passes to `Synth` and `render`."""

import numbers
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from synth.console.stoplist import Stoplist
from synth.errors import WindchestError, WrongTypeError
from synth.instrument.choosing import (
    PathLike,
    blaming,
    choose_organ,
    choose_preset,
    suited,
    updated,
)
from synth.instrument.instrument import RATES, Instrument
from synth.organ.listening import with_stops_classed
from synth.organ.model import Organ
from synth.organ.roles import find_division
from synth.preset.model import Preset
from synth.preset.schema import from_mapping
from synth.resources import Resources

OrganArgument = PathLike | Mapping[str, Mapping[int, Any]] | None
PresetArgument = PathLike | Mapping[str, Any] | None
Progress = Callable[[str, float], None]
_DEEPEST = 8
"""No preset is nested so deeply, and a list may hold itself."""


class Division(NamedTuple):
    """A manual or the pedal."""

    name: str
    keys: range
    is_pedal: bool


class Stop(NamedTuple):
    """A speaking stop. Its `name` means it alone."""

    name: str
    division: str
    feet: str
    family: str
    keys: tuple[int, ...]
    """Those of its division's that have a pipe."""
    is_drawn: bool


def wrong_type(what: str, value: object, wanted: str) -> WrongTypeError:
    return WrongTypeError(f"{what} must be {wanted}, not {type(value).__name__}.")


def whole(what: str, value: Any, low: int | None = 0, high: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise wrong_type(what, value, "a whole number") from None
    if (low is not None and number < low) or (high is not None and number > high):
        limits = f"{low} or more" if high is None else f"from {low} to {high}"
        raise WindchestError(f"{what} must be {limits}, not {min(max(number, -(10**20)), 10**20)}.")
    return number


def real(what: str, value: Any, high: float) -> float:
    if not isinstance(value, numbers.Real):
        raise wrong_type(what, value, "a number")
    if not 0 <= value <= high:  # type: ignore[operator]
        raise WindchestError(f"{what} must be from 0 to {high:g}.")
    return float(value)


def path_of(what: str, value: Any, wanted: str = "a path") -> str:
    if not isinstance(path := os.fspath(value) if isinstance(value, os.PathLike) else value, str):
        raise wrong_type(what, value, wanted)
    return path


def plain_data(value: Any, depth: int = 0) -> Any:
    """Put Python's own numbers, lists and texts in place of NumPy's and of paths."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, Mapping) and depth < _DEEPEST:
        return {plain_data(key, _DEEPEST): plain_data(own, depth + 1) for key, own in value.items()}
    if isinstance(value, list | tuple) and depth < _DEEPEST:
        return [plain_data(own, depth + 1) for own in value]
    return value


def message_bytes(message: Any) -> Sequence[int] | None:
    """Give the bytes of one MIDI message, or None for a meta event."""
    if hasattr(message, "is_meta") and hasattr(message, "bytes"):
        return None if message.is_meta else message.bytes()
    if not isinstance(message, bytes | bytearray | memoryview | list | tuple | np.ndarray):
        raise wrong_type("A message", message, "a mido message or bytes")
    import mido

    try:
        return list(mido.Message.from_bytes(list(bytes(list(message)))).bytes())
    except (ValueError, TypeError, LookupError):
        raise WrongTypeError(
            f"{message!r:.60} is not one whole MIDI message, such as bytes([0x90, 60, 100])."
        ) from None


def division_index(organ: Organ, division: Any) -> int:
    """Find a division by its name, its record or its index."""
    name = division.name if isinstance(division, Division) else division
    if isinstance(name, str):
        return find_division(organ, name)
    return whole("A division that is no name", division, 0, len(organ.divisions) - 1)


def stop_names(stoplist: Stoplist, stops: Any) -> list[str]:
    """Spell out names and records of stops. One text is a list with commas."""
    if isinstance(stops, str | Stop):
        stops = stoplist.split(stops) if isinstance(stops, str) else [stops]
    if not np.iterable(stops):
        raise wrong_type("stops", stops, "a list of names")
    names = []
    for stop in stops:
        if not isinstance(name := stop.name if isinstance(stop, Stop) else stop, str):
            raise wrong_type("A stop", stop, "a name")
        names += stoplist.spelled_out(name)
    return names


class Chosen(NamedTuple):
    """An organ and a preset that suits it, before any sample is loaded."""

    stoplist: Stoplist
    preset: Preset
    preset_path: Path | None
    rate: int
    overrides: Mapping[str, Any]
    fitting: str

    def instrument(
        self, voices: Any, raw: Any, seed: Any, resources: Resources, progress: Any
    ) -> Instrument:
        if not (progress is None or callable(progress)):
            raise wrong_type("progress", progress, "a function")
        with blaming(self.preset_path, self.overrides):
            return Instrument(
                self.stoplist,
                self.preset,
                rate=self.rate,
                voices=plain_data(voices),
                raw=bool(plain_data(raw)),
                seed=whole("seed", seed, None),
                resources=resources,
                progress=progress,
            )


def choose(
    organ: OrganArgument, preset: PresetArgument, rate: Any, auto_loop: Any, stops: Any = None
) -> Chosen:
    rate, auto_loop = plain_data(rate), bool(plain_data(auto_loop))
    if rate not in RATES:
        raise WindchestError(
            f"The sample rate cannot be {rate!s:.40}. Give {RATES[0]} to {RATES[-1]}."
        )
    is_path = not (organ is None or isinstance(organ, Mapping))
    place = path_of("organ", organ, "a path, or a mapping of stops") if is_path else None
    if isinstance(preset, Mapping):
        settings, path = from_mapping(plain_data(preset)), None
    else:
        name = None if preset is None else path_of("preset", preset, "a name, a path or a mapping")
        settings, path = choose_preset(name, place)
    if isinstance(organ, Mapping):
        from synth.sets.arrays import organ_of_arrays

        description = with_stops_classed(organ_of_arrays(organ, int(rate), auto_loop))
    else:
        description = choose_organ(settings.organ if place is None else place, auto_loop)
    stoplist, fitting = Stoplist(description), list[str]()
    with blaming(path):
        settings = suited(settings, path, stoplist, fitting.append)
    if organ is not None:
        settings = replace(settings, organ=description.identity or None)
    overrides = {} if stops is None else {"stops": stop_names(stoplist, stops)}
    report = "" if overrides else "".join(fitting)  # It is of the stops that were overridden.
    return Chosen(stoplist, updated(settings, overrides), path, int(rate), overrides, report)
