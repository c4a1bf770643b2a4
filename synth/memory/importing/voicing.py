"""Voicing, which is by the pipe there, and here by the stop and on top of that by the key."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, replace
from statistics import median

from synth.console.stoplist import Stoplist
from synth.console.voicing import by_knob, keys_with_pipes, revoiced
from synth.memory.importing.report import Report, counted, some
from synth.memory.organ_memory import OrganMemory
from synth.preset.model import BRIGHTNESS_DB, CENTS, LEVEL_DB, Tone, Voicing
from synth.sets.grandorgue.saved import Saved
from synth.sets.grandorgue.saved.voicing import Change

SLIGHT = 0.05
"""In dB or cents. The file's numbers are rounded."""
DB_PER_BALANCE = BRIGHTNESS_DB[1] / 100
"""GrandOrgue moves a filter's corner, and Windchest a shelf, so only the ranges are matched."""
_NONE = Change()


def _median(changes: Iterable[Change]) -> Change:
    return Change(*(median(column) for column in zip(*changes, strict=True)))


def _differs(change: Change, other: Change = _NONE) -> bool:
    gaps = change.level_db - other.level_db, change.cents - other.cents
    return max(map(abs, gaps)) > SLIGHT or change.balance != other.balance


def _rise(change: Change, base: Change = _NONE) -> Tone:
    level_db, cents = change.level_db - base.level_db, change.cents - base.cents
    brightness_db = (change.balance - base.balance) * DB_PER_BALANCE
    return Tone(*(round(own, 1) + 0.0 for own in (level_db, cents, brightness_db)))


def _possible(tone: Tone) -> Tone:
    ranges = zip(astuple(tone), (LEVEL_DB, CENTS, BRIGHTNESS_DB), strict=True)
    return Tone(*(float(min(max(own, low), high)) for own, (low, high) in ranges))


def _is_earlier_import(own: Voicing, voicing: Voicing) -> bool:
    """Earlier releases brought no brightness, and the first of them no keys."""
    keys = {key: replace(tone, brightness_db=0.0) for key, tone in voicing.keys.items()}
    keys = {key: tone for key, tone in keys.items() if tone != Tone()}
    return own in (replace(voicing, brightness_db=0.0, keys=some_keys) for some_keys in ({}, keys))


def _pipes_by_key(stoplist: Stoplist, knob: int) -> dict[int, list[int]]:
    pipes: dict[int, list[int]] = defaultdict(list)
    for key in keys_with_pipes(stoplist, knob):
        for stop in stoplist.knobs[knob].stops:
            pipes[key] += stoplist.organ.stops[stop].pipes.get(key, ())
    return pipes


def _voicings(saved: Saved, stoplist: Stoplist, report: Report) -> dict[int, Voicing]:
    """A stop takes the median of its keys, so that one mended pipe stays one mended key."""
    voicings, unused = {}, {pipe for pipe, change in saved.pipes.items() if _differs(change)}
    uneven, limited = [], []
    for knob in stoplist.speaking:
        label, changes = stoplist.labels[knob], {}
        for key, pipes in _pipes_by_key(stoplist, knob).items():
            changes[key] = [saved.pipes.get(pipe, _NONE) for pipe in pipes]
            unused.difference_update(pipes)
        middles = {key: _median(own) for key, own in changes.items()}
        if odd := sum(any(_differs(c, middles[key]) for c in own) for key, own in changes.items()):
            uneven.append(f"{label} ({counted(odd, 'key')})")
        usual = _median(middles.values())
        whole, rises = _rise(usual), {key: _rise(own, usual) for key, own in middles.items()}
        if any(_possible(tone) != tone for tone in (whole, *rises.values())):
            limited.append(label)
        keys = {key: _possible(tone) for key, tone in rises.items() if tone != Tone()}
        if (voicing := Voicing.of(_possible(whole), keys)) != Voicing():
            voicings[knob] = voicing
    if uneven:
        report.altered.append(
            "The ranks or microphone positions of one key are voiced together, so they have "
            f"their median. They differed in {some(uneven, 200)}"
        )
    if any(change.balance for change in saved.pipes.values()):
        report.altered.append("Tone balance became brightness, by another filter: check it by ear")
    if limited:
        report.altered.append(f"Voicing beyond Windchest's range is limited: {some(limited)}")
    if unused:
        what = counted(len(unused), "pipe")
        report.left.append(f"The voicing of {what} in no speaking stop: noises are in the mixer")
    return voicings


def bring_voicing(saved: Saved, stoplist: Stoplist, memory: OrganMemory, report: Report) -> None:
    theirs = by_knob(stoplist, memory.content.settings.get("voicing", {}))
    for knob, voicing in _voicings(saved, stoplist, report).items():
        label, own = stoplist.labels[knob], theirs.get(knob)
        shown = f"Voicing of {label}, {voicing.level_db:+g} dB and {voicing.cents:+g} cents"
        shown += f", brightness {voicing.brightness_db:+g} dB" if voicing.brightness_db else ""
        shown += f", and of {counted(len(voicing.keys), 'key')}" if voicing.keys else ""
        if own == voicing:
            report.there.append(shown)
        elif own is None or _is_earlier_import(own, voicing):
            settings, tones = (
                memory.content.settings,
                [(None, voicing.whole), *voicing.keys.items()],
            )
            changes = {key: vars(tone) for key, tone in tones}
            table = revoiced(stoplist, settings.get("voicing", {}), label, changes)
            memory.content.settings = {**settings, "voicing": table}
            report.brought.append(shown)
        else:
            report.left.append(f"{shown}: you have voiced it here, and that stays")
