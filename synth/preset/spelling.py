"""A preset's data in the words of the file that it is saved over."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from pathlib import Path
from typing import Any

from synth.organ.names import fold
from synth.organ.temperament_names import canonical_temperament
from synth.preset.model import OFF, Preset
from synth.preset.paths import names_a_file, portable, same_file
from synth.preset.schema import from_mapping, to_mapping

Identify = Callable[[str], Hashable]
_Table = dict[str, Any]


def respelled(
    preset: Preset, old: _Table, folder: Path, identify: Identify = fold, said: Collection[str] = ()
) -> _Table:
    """TOML data that means `preset`, and differs as little as it can from `old`.

    `old` is a valid preset's data. Stop names are alike if `identify` gives the same for both.
    """
    unsaid = to_mapping(Preset())
    was = {fold(key): value for key, value in old.items()}
    new: _Table = {}
    for key, value in to_mapping(preset).items():
        before = was.get(fold(key))
        if value is None and key in said and key in ("melody", "split_key"):
            value = OFF
        if value is None or (before is None and value == unsaid[key] and key not in said):
            continue
        if names_a_file(key, value):
            unchanged = names_a_file(key, before) and same_file(str(before), folder, value)
            value = before if unchanged else portable(value, folder)
        elif key == "temperament" and before:
            unchanged = canonical_temperament(before) == canonical_temperament(value)
            value = before if unchanged else value
        elif key in ("organ", "reverb") and before and not names_a_file(key, before):
            value = before if fold(before) == fold(value) else value
        elif key in ("stops", "couplers"):
            value = _names(value, before or [], identify)
        elif key == "crescendo":
            steps = dict(enumerate(before or []))
            value = [_names(step, steps.get(i, []), identify) for i, step in enumerate(value)]
        elif key in ("swell", "perspectives"):
            value = _table(value, before or {})
        elif key == "outputs":
            value = _table(value, before or {}, lambda now, then: then if now == [then] else now)
        elif key == "pistons":
            value = _table(value, before or {}, lambda now, then: _names(now, then or [], identify))
        elif key == "voicing":
            value = _table(value, before or {}, _voicing, identify)
        elif key == "midi":
            value = _midi(preset, before or {})
        new[key] = value
    return _table(new, old)


def _table(
    new: _Table,
    old: _Table,
    merge: Callable[[Any, Any], Any] = lambda now, then: now,
    identify: Identify = fold,
) -> _Table:
    """`new` with the keys that `old` has too in its spelling and order."""
    spellings = {identify(key): key for key in old if key not in new}
    merged = {}
    for key, value in new.items():
        spelled = key if key in old else spellings.pop(identify(key), key)
        merged[spelled] = merge(value, old.get(spelled))
    return {key: merged[key] for key in old if key in merged} | merged


def _names(new: list[str], old: list[str], identify: Identify) -> list[str]:
    wanted, had = set(map(identify, new)), set(map(identify, old))
    kept = [name for name in old if identify(name) in wanted]
    return kept + [name for name in new if identify(name) not in had]


def _voicing(new: _Table, old: _Table | None) -> _Table:
    """Without the zeros that the file does not have, in a stop's table and in its keys'."""
    said = set(map(fold, old or {}))
    kept = {key: value for key, value in new.items() if value or fold(key) in said}
    return _table(
        kept, old or {}, lambda now, then: _voicing(now, then) if isinstance(now, dict) else now
    )


def _midi(preset: Preset, old: _Table) -> _Table:
    was = {fold(key): value for key, value in old.items()}
    new: _Table = {}
    if preset.channels or "channels" in was:
        channels = {str(channel): name for channel, name in preset.channels.items()}
        new["channels"] = _table(channels, was.get("channels", {}), _same_name)
    bindings = list(preset.bindings)
    if "split" in was:
        halves = from_mapping({"midi": {"split": was["split"]}}).bindings
        if all(half in bindings for half in halves):
            new["split"] = was["split"]
            bindings = [binding for binding in bindings if binding not in halves]
    if bindings:
        written = was.get("bind", [])
        as_written = dict(
            zip(from_mapping({"midi": {"bind": written}}).bindings, written, strict=True)
        )
        plain = to_mapping(replace(preset, bindings=tuple(bindings)))["midi"]["bind"]
        new["bind"] = [as_written.get(b, data) for b, data in zip(bindings, plain, strict=True)]
    elif was.get("bind") == []:
        new["bind"] = []
    return _table(new, old)


def _same_name(new: str, old: str | None) -> str:
    return old if old and fold(old) == fold(new) else new
