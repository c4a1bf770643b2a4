"""How a `.cmb` file's voicing differs from the definition's, which it repeats for every pipe."""

from math import isfinite, log10
from typing import NamedTuple

from synth.files.text import decimal
from synth.organ.model import Organ
from synth.sets.grandorgue.definition import Definition, Section, quoted
from synth.sets.grandorgue.saved.file import SavedFile

_SILENT_PERCENT = 1e-3


class Change(NamedTuple):
    level_db: float = 0.0
    cents: float = 0.0
    delay_ms: float = 0.0
    balance: float = 0.0
    """Of bass against treble, from -100, the darkest, to 100."""


def _number(saved: Section, key: str, default: float) -> float:
    if not (text := saved.get(key)):
        return default
    try:
        if isfinite(number := decimal(text)) and abs(number) < 1e6:
            return number
    except ValueError:
        pass
    raise saved.error(key, f"it is {quoted(text)}. Give a number, or export the file again.")


def _change(saved: Section | None, defined: Section | None, pipe: str, tuning_key: str) -> Change:
    """Older files have `Tuning` in place of the definition's; newer ones add `tuning_key`."""
    if saved is None or defined is None:
        return Change()

    def both(key: str, defined_key: str, usual: float = 0) -> tuple[float, float]:
        before = defined.number(pipe + defined_key, -1800, 10_000, usual)
        return _number(saved, pipe + key, before), before

    def rise(key: str, defined_key: str) -> float:
        after, before = both(key, defined_key)
        return after - before

    after, before = (max(own, _SILENT_PERCENT) for own in both("Amplitude", "AmplitudeLevel", 100))
    return Change(
        20 * log10(after / before) + rise("UserGain", "Gain"),
        _number(saved, pipe + tuning_key, rise("Tuning", "PitchTuning")),
        rise("Delay", "TrackerDelay"),
        _number(saved, pipe + "ToneBalance", 0),
    )


def organ_change(file: SavedFile, definition: Definition, tuning_key: str) -> Change:
    return _change(file.organ, definition.find("Organ"), "", tuning_key)


def pipe_changes(
    file: SavedFile, definition: Definition, organ: Organ, tuning_key: str
) -> dict[int, Change]:
    """Those of each pipe's windchest, its rank and itself, added up. The nearest balance wins."""

    def change_in(name: str, pipe: str = "") -> Change:
        return _change(file.find(name), definition.find(name), pipe, tuning_key)

    changes, usual_balance = {}, change_in("Organ").balance
    for name, rank in organ.sections.items():
        if rank.pipes and name[:-3] in ("rank", "stop") and (defined := definition.find(name)):
            chest = defined.integer("WindchestGroup", 1, 999, 1)
            above = change_in(f"WindchestGroup{chest:03}"), change_in(name)
            for position, pipe in enumerate(rank.pipes, 1):
                if pipe is not None:
                    levels = *above, change_in(name, f"Pipe{position:03}")
                    balance = next((c.balance for c in levels[::-1] if c.balance), usual_balance)
                    total = Change(*map(sum, zip(*levels, strict=True)))
                    changes[pipe] = total._replace(balance=balance)
    return changes
