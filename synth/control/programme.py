"""A piece made ready for one organ."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from heapq import merge
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from synth.console.console import OPEN, Console
from synth.console.fitting.palette import Palette
from synth.console.fitting.scheme import part_of, scheme_on
from synth.console.fitting.solo import accompanying
from synth.console.stoplist import Stoplist
from synth.control.recalling import registrations
from synth.control.rehearsal import Fault, opening_stops, rehearse
from synth.errors import WindchestError
from synth.instrument.choosing import updated
from synth.instrument.settings import drawn_knobs, mapped_channels, resolve, solo_division
from synth.midi.arrangement import arrange
from synth.midi.bars import Bars
from synth.midi.cue_sheet import CueFile, CueSheet, from_file, from_markers
from synth.midi.cues import Cue, KeyCue, MessageCue, StateCue, SwellCue
from synth.midi.reading import Score, read_midi
from synth.midi.shaping import AS_WRITTEN, Passage, Shape, reshape
from synth.midi.solo import Solo
from synth.organ.names import note_name
from synth.organ.roles import division_for, find_division
from synth.preset.model import Preset


class Rearrange(Protocol):
    def __call__(self, preset: Preset, *, cue_file: CueFile | None = ...) -> "Programme":
        """Share the same file out again, for another preset, and with any other cues."""


class Programme(NamedTuple):
    cues: Sequence[Cue]
    length_s: float
    remarks: Sequence[str] = ()
    """How the parts were shared out, and what cannot be played."""
    roaming: frozenset[int] = frozenset()
    """The divisions whose parts go to another for as long as nothing is drawn on them."""
    rearranged: Rearrange | None = None
    sheet: CueSheet = CueSheet()
    """Its bars and typed cues, in the file's own time. `passages` relate that to this one's."""
    faults: Sequence[Fault] = ()
    """The typed cues that are wrong, and left out."""
    fingerprint: str = ""
    passages: tuple[Passage, ...] = ()
    title: str = ""
    unwritten: frozenset[int] = frozenset()
    """The divisions that the automatic pedal and melody may play for it."""

    @property
    def bars(self) -> Bars:
        return self.sheet.bars

    def seat(self, console: Console, division: int) -> int:
        """Give the division that plays this one's part, with the stops as they stand."""
        return console.speaking_division(division) if division in self.roaming else division

    def written_time(self, time_s: float) -> float:
        """Give the time in the file that is played at this one, to the millisecond."""
        if not self.passages:
            return 0.0
        own = next((own for own in self.passages if time_s <= own.end_s), self.passages[-1])
        every_ms = range(int(own.written_end_s * 1000))
        return bisect_left(every_ms, time_s, key=lambda ms: own.played_time(ms / 1000)) / 1000


def _usable(
    cue: StateCue, console: Console, pinned: Collection[str], unknown: set[str]
) -> StateCue:
    """The cue without what the user has fixed, and without names that this organ lacks."""

    def known(key: str, value: Any, name: str) -> bool:
        try:
            preset = updated(Preset(), {key: value})
            resolve(console, preset, [key])
        except WindchestError:
            unknown.add(name)
            return False
        return True

    changes = {k: v for k, v in cue.changes.items() if k.removesuffix("_cents") not in pinned}
    if stops := changes.get("stops"):
        changes["stops"] = [name for name in stops if known("stops", [name], name)] or None
    for key in {"voicing", "swell", "perspectives"} & changes.keys():
        table = changes[key].items()
        changes[key] = {name: value for name, value in table if known(key, {name: value}, name)}
    return StateCue(cue.time_s, changes)


def unplayable(programme: Programme, console: Console) -> Iterator[str]:
    """Tell of notes that no pipe plays, by trying them on a console connected to nothing."""
    lost: dict[int, list[int]] = defaultdict(list)
    for cue in programme.cues:
        if isinstance(cue, StateCue):
            console.transpose = cue.changes.get("transpose", console.transpose)
            console.fold_keys = cue.changes.get("fold_keys", console.fold_keys)
            if "stops" in cue.changes:
                console.registration.draw_only(
                    drawn_knobs(console, Preset(stops=cue.changes["stops"]))
                )
        elif isinstance(cue, KeyCue) and cue.velocity:
            division = programme.seat(console, cue.division)
            if not len(console.pipes_of((division, cue.key))):
                lost[division].append(cue.key)
    for division, keys in lost.items():
        count = "1 note" if len(keys) == 1 else f"{len(keys)} notes"
        span = " to ".join(
            dict.fromkeys(f"{note_name(k)} (key {k})" for k in (min(keys), max(keys)))
        )
        yield (
            f"{console.organ.divisions[division].name}: no pipe can play {count}, {span}. "
            "Draw other stops, or transpose."
        )


def _boxless(cues: Sequence[Cue], stoplist: Stoplist, *, moves_main_box: bool) -> Iterator[str]:
    """Tell of expression for divisions that have no swell box."""
    divisions, owners = stoplist.organ.divisions, stoplist.box_owners
    closed = {cue.division for cue in cues if isinstance(cue, SwellCue) and cue.position < OPEN}
    owner = next((owners[box] for box in stoplist.main_box()), None)
    for division in sorted(own for own in closed if not stoplist.boxes_of(own)):
        start = f"{divisions[division].name} has no swell box, so its expression (CC 11)"
        if owner is None:
            yield f'{start} is ignored. Change stops with markers such as "organ: piston 2".'
        else:
            other = divisions[owner].name
            effect = f"moves only the box of {other}" if moves_main_box else "is ignored"
            yield f"{start} {effect}. To play that part in the box, name its track {other}."


def _second_manual(console: Console) -> int | None:
    """A manual with stops of its own drawn, if the main one has some too."""
    stoplist, divisions = console.stoplist, console.organ.divisions
    drawn = {
        stoplist.knobs[k].division for k in stoplist.speaking if console.registration.is_drawn(k)
    }
    manuals = (division_for(console.organ, "swell"), *range(len(divisions)))
    others = (d for d in manuals if d is not None and d in drawn - {console.main_manual})
    playable = (d for d in others if divisions[d].keys and not divisions[d].is_pedal)
    return next(playable, None) if console.main_manual in drawn else None


def drawn_solo(console: Console, preset: Preset) -> Solo | None:
    """Find the preset's solo and what accompanies it, if the stops that are drawn bear it out."""
    if (tune := solo_division(console, preset)) is None:
        return None
    palette = Palette(console.stoplist)
    scheme = scheme_on(palette, console.registration.names())
    if not scheme.can_lead(part_of(palette, tune)):
        return None
    others = {own: scheme.stops[part_of(palette, own)] for own in palette.manuals if own != tune}
    beside = accompanying(palette, scheme.stops[part_of(palette, tune)], others)
    return None if beside is None else Solo(tune, beside)


def read_programme(
    path: Path,
    stoplist: Stoplist,
    preset: Preset,
    pinned: Collection[str] = (),
    tracks: Mapping[int, int] | None = None,
    shape: Shape = AS_WRITTEN,
    cue_file: CueFile | None = None,
) -> Programme:
    """Arrange a MIDI file. Only its typed cues may change the settings named in `pinned`.

    A `cue_file` takes the place of the cues in its markers.
    """
    score = read_midi(path)
    programme = _arranged(score, str(path), stoplist, pinned, tracks, preset, cue_file=cue_file)
    return reshaped(programme, shape)


def reshaped(programme: Programme, shape: Shape) -> Programme:
    """Give a programme that is as written its tempo, introduction and verses."""
    bars, rearranged = programme.bars, programme.rearranged
    cues, length_s, passages = reshape(programme.cues, programme.length_s, bars, shape)
    again = rearranged and (lambda preset, **cues: reshaped(rearranged(preset, **cues), shape))
    return programme._replace(cues=cues, length_s=length_s, passages=passages, rearranged=again)


def _arranged(
    score: Score,
    name: str,
    stoplist: Stoplist,
    pinned: Collection[str],
    tracks: Mapping[int, int] | None,
    preset: Preset,
    *,
    cue_file: CueFile | None = None,
) -> Programme:
    again = partial(_arranged, score, name, stoplist, pinned, tracks, cue_file=cue_file)
    organ, console = stoplist.organ, Console(stoplist, noises=False)
    sheet = from_file(cue_file, score) if cue_file else from_markers(score)
    first_s = next((event.time_s for event in score.events if event.data[0] >> 4 == 9), 0)
    at_start = [cue for cue in sheet.cues if cue.time_s <= first_s]
    opening = opening_stops(at_start, stoplist, preset) if at_start else preset
    console.registration.draw_only(drawn_knobs(console, opening))
    console.transpose, console.fold_keys = preset.transpose, preset.fold_keys
    channels = mapped_channels(console, preset)
    arrangement = arrange(
        score,
        organ,
        channels,
        tracks=tracks,
        bindings=preset.bindings,
        auto_pedal=preset.auto_pedal,
        second_manual=None if opening.stops is None else _second_manual(console),
        solo=(solo := drawn_solo(console, preset)),
    )
    recalled = registrations(arrangement.moves, stoplist)
    remarks = [*arrangement.choices, *arrangement.warnings]
    if preset.solo and not solo:
        remarks.append(f"{preset.solo} is given no solo, as no softer manual can accompany it.")

    unknown: set[str] = set()
    played = {cue.division for cue in arrangement.cues if isinstance(cue, KeyCue)}
    pedalled = {cue.division for cue in arrangement.cues if isinstance(cue, SwellCue)}
    # A part with no box of its own may move the main one, if no other part has a claim on it.
    claimed = any(stoplist.box_owners[box] in played | pedalled for box in stoplist.main_box())
    cues = [
        _usable(cue, console, pinned, unknown) if isinstance(cue, StateCue) else cue
        for cue in merge(
            recalled, arrangement.fingers, arrangement.cues, key=lambda cue: cue.time_s
        )
        if not (isinstance(cue, SwellCue) and claimed and not stoplist.boxes_of(cue.division))
    ]
    if unknown:
        remarks.append(f"{name} names what this organ lacks: {', '.join(sorted(unknown)[:20])}.")
    remarks += _boxless(arrangement.cues, stoplist, moves_main_box=not claimed)

    is_recorded = any(isinstance(cue, StateCue) and "stops" in cue.changes for cue in cues)
    cues, faults = rehearse(sheet.cues, cues, stoplist, preset) if sheet.cues else (cues, [])
    prose = [fault for fault in faults if fault.cue.may_be_prose]
    remarks += [f"{fault} It is taken for a remark." for fault in prose[:5]]
    wrong = {fault.cue for fault in prose}
    programme = Programme(
        cues,
        arrangement.length_s,
        remarks,
        rearranged=again,
        sheet=sheet._replace(cues=[cue for cue in sheet.cues if cue not in wrong]),
        faults=[fault for fault in faults if fault.cue not in wrong],
        fingerprint=score.fingerprint,
        title=score.title,
        unwritten=arrangement.unwritten,
    )
    if any(b.action not in ("keys", "swell") for b in preset.bindings) and any(
        isinstance(cue, MessageCue) for cue in cues
    ):  # The file may draw stops, so there is no telling what will be silent.
        return programme
    roaming: set[int] = set()
    if not is_recorded:
        roaming = played - {*channels.values(), *(tracks or {}).values()}
        for division in sorted(roaming):
            if (other := console.speaking_division(division)) != division:
                silent, speaking = organ.divisions[division].name, organ.divisions[other].name
                remarks.append(f"Nothing is drawn on {silent}, so its part goes to {speaking}.")
    programme = programme._replace(roaming=frozenset(roaming))
    return programme._replace(remarks=[*remarks, *unplayable(programme, console)])


def demo_programme(stoplist: Stoplist) -> Programme:
    from synth.sets.builtin.demo import Note, score

    cues: list[Cue] = []
    for entry in score():
        if isinstance(entry, Note):
            division = find_division(stoplist.organ, entry.division)
            cues.append(KeyCue(entry.start_s, division, entry.key, 100))
            cues.append(KeyCue(entry.start_s + entry.length_s, division, entry.key, 0))
        else:
            cues.append(StateCue(entry.time_s, {"stops": list(entry.stops)}))
    cues.sort(key=lambda cue: (round(cue.time_s, 6), isinstance(cue, KeyCue) and cue.velocity))
    return Programme(cues, cues[-1].time_s)
