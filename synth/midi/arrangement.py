"""A MIDI file arranged for one organ: which key of which division moves, and when."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

from synth.errors import WindchestError
from synth.midi import sysex
from synth.midi.bound import take_bound
from synth.midi.cues import (
    CouplerCue,
    Cue,
    FingerCue,
    KeyCue,
    MessageCue,
    SectionCue,
    StateCue,
    SwellCue,
)
from synth.midi.divisions import choose_divisions
from synth.midi.grandorgue import read_performance
from synth.midi.ignored import ignored_messages
from synth.midi.notes import Note, Notes
from synth.midi.parts import Part, division_named
from synth.midi.reading import Score, Track
from synth.midi.solo import Solo
from synth.organ.model import Organ
from synth.organ.roles import division_for, main_manual, pedal_division, role
from synth.preset.bindings import Binding

_MAX_CHOICES = 64
_Ordered = tuple[Cue, int]
"""A cue with the index of the event that it comes from."""
_Settled = Callable[[int, int], int | None]
"""The division that the user or a recording gave to a track's channel."""


@dataclass(frozen=True)
class Arrangement:
    """Cues in order of time; at one instant, changes of state and then each division in turn."""

    cues: tuple[Cue, ...]
    length_s: float
    choices: tuple[str, ...] = ()
    """Which division plays what, as lines to print."""
    warnings: tuple[str, ...] = ()
    """The score's own, and what could not be arranged."""
    moves: Sequence[SectionCue | CouplerCue] = ()
    """The drawstops and boxes of another program's recording."""
    fingers: Sequence[FingerCue] = ()
    unwritten: frozenset[int] = frozenset()
    """The divisions that have no part. A recording leaves none."""


def arrange(
    score: Score,
    organ: Organ,
    channels: Mapping[int, int] | None = None,
    *,
    tracks: Mapping[int, int] | None = None,
    bindings: Sequence[Binding] = (),
    second_manual: int | None = None,
    solo: Solo | None = None,
    auto_pedal: bool = False,
) -> Arrangement:
    """Share `score` among the divisions.

    `channels`, and before them the `tracks` that hold notes, are fixed: from 1, to a division.
    """
    performance, recorded = read_performance(score, organ), _recorded_divisions(score, organ)
    channels = performance.channels | dict(channels or {})
    numbered = sorted({track for _, track, data in score.events if data[0] >> 4 == 9 and data[2]})
    fixed = _fixed_tracks(numbered, tracks or {})
    # A recording holds what the keys and knobs did, after any bindings.
    score, messages = take_bound(score, () if recorded or performance.channels else bindings, fixed)
    played = Notes(score)

    def settled(track: int, channel: int) -> int | None:
        return fixed.get(track, channels.get(channel, recorded.get(track)))

    parts, drums = _parts(score, played.notes, settled)
    free = [part for part in parts if part.track not in recorded]
    parts += choose_divisions(free, organ, second_manual, solo, auto_pedal=auto_pedal)

    states, warnings = _states(score)
    ordered = [*states, *_swells(score, played, parts, organ, settled)]
    ordered += _keys(parts, organ)
    ordered += [(cue, order) for order, cue in enumerate(messages)]
    # A recording's own order is right. Anywhere else, keys lift before they are struck again.
    is_exact = all(p.track in recorded for p in parts) and len({p.division for p in parts}) == len(
        parts
    )

    def place(item: _Ordered) -> tuple[float, int, bool, int]:
        cue, order = item
        strikes = not is_exact and isinstance(cue, KeyCue) and cue.velocity > 0
        return (
            cue.time_s,
            -1 if isinstance(cue, StateCue | MessageCue) else cue.division,
            strikes,
            order,
        )

    if played.bends_pitch:
        warnings.append("The file's pitch bends and fine tunings are ignored: pipes cannot bend.")
    warnings += ignored_messages(score, {p.channel for p in parts if p.division is not None})
    if performance.is_foreign:
        warnings.append("The file was recorded on another organ, so its stops are not followed.")
    if drums and not parts:
        cure = f"--channels {drums[0].channel}={organ.divisions[main_manual(organ)].name}"
        warnings.append(f"The file has only drums. To play them as pipes, give {cure}.")
    elif not parts and not any(cue.strikes for cue in messages):
        warnings.append("The file has no notes.")
    return Arrangement(
        cues=tuple(cue for cue, _ in sorted(ordered, key=place)),
        length_s=score.length_s,
        choices=_choices(parts + drums, organ, numbered, by_track=bool(fixed)),
        warnings=(*score.warnings, *warnings),
        moves=performance.moves,
        fingers=sorted(_fingers(parts), key=lambda cue: (cue.time_s, cue.is_down)),
        unwritten=frozenset(() if recorded else range(len(organ.divisions)))
        - {part.division for part in parts},
    )


def _fixed_tracks(numbered: list[int], tracks: Mapping[int, int]) -> dict[int, int]:
    for number in tracks:
        if not 1 <= number <= len(numbered):
            raise WindchestError(
                f"--tracks names track {number}, but the file has {len(numbered)} with notes. "
                "Count only those, from 1."
            )
    return {numbered[number - 1]: division for number, division in tracks.items()}


def _recorded_divisions(score: Score, organ: Organ) -> dict[int, int]:
    """The division for each track that `write_performance` wrote, perhaps on another organ."""
    divisions = {}
    for _, track, data in score.events:
        if data.startswith(sysex.DIVISION) and len(data) == len(sysex.DIVISION) + 3:
            index, is_pedal, name = data[-3], data[-2], score.tracks[track].name
            if index < len(organ.divisions) and organ.divisions[index].name.strip() == name:
                found: int | None = index
            else:
                found = pedal_division(organ) if is_pedal else _named(organ, name)
            divisions[track] = main_manual(organ) if found is None else found
    return divisions


def _named(organ: Organ, name: str) -> int | None:
    own, kind = division_named(organ, name), role(name)
    return division_for(organ, kind) if own is None and kind else own


def _parts(score: Score, notes: list[Note], settled: _Settled) -> tuple[list[Part], list[Part]]:
    """The parts to play, and the drums."""
    groups = defaultdict(list)
    for note in notes:
        kind = note.kind if settled(note.track, note.channel) is None else "tune"
        groups[note.track, note.channel, kind].append(note)
    in_track = defaultdict(set)
    for track, channel, _ in groups:
        in_track[track].add(channel)
    parts, drums = [], []
    for (track, channel, kind), members in sorted(groups.items(), key=itemgetter(0)):
        is_alone = len(in_track[track]) == 1
        # The name of a track that holds all the channels is the title of the piece.
        describes_part = is_alone or (len(in_track) > 1 and kind == "tune")
        part = Part(track, channel, score.tracks[track] if describes_part else Track(), members)
        part.division = settled(track, channel)
        part.is_settled = part.division is not None
        if kind == "tune":
            is_drums = part.is_named_drums and len(in_track) > 1 and is_alone
        else:
            is_drums = kind == "drum" or not part.is_plainly_organ
        if is_drums and not part.is_settled:
            part.remark = "drums"
            drums.append(part)
        else:
            parts.append(part)
    return parts, drums


def _states(score: Score) -> tuple[list[_Ordered], list[str]]:
    cues: list[_Ordered] = []
    faulty_s = []
    for order, (time_s, _, data) in enumerate(score.events):
        if data.startswith(sysex.STATE):
            changes, is_whole = sysex.decode_state(data)
            cues += [(StateCue(time_s, changes), order)] if changes else []
            faulty_s += [] if is_whole else [time_s]
    if not faulty_s:
        return cues, []
    more = f", and in {len(faulty_s) - 1} more" if len(faulty_s) > 1 else ""
    return cues, [
        f"Invalid settings are ignored in the registration change at {faulty_s[0]:.1f} s{more}."
    ]


def _swells(
    score: Score,
    played: Notes,
    parts: list[Part],
    organ: Organ,
    settled: _Settled,
) -> Iterator[_Ordered]:
    on_channel = defaultdict(set)
    own = defaultdict(set)
    for part in parts:
        own[part.track, part.channel].add(part.division)
        on_channel[part.channel].add(part.division)
    named = [_named(organ, track.name) for track in score.tracks] if played.expression else []
    for time_s, track, channel, position, order in played.expression:
        if settled(track, channel) is not None or (track, channel) in own:
            divisions = own.get((track, channel), {settled(track, channel)})
        else:
            divisions = on_channel.get(channel) or {named[track]}
        for division in divisions:
            if division is not None:
                yield SwellCue(time_s, division, position), order


def _keys(parts: list[Part], organ: Organ) -> Iterator[_Ordered]:
    """Each key's presses, with those that overlap merged into one."""
    presses = defaultdict(list)
    pedal = pedal_division(organ) or 0
    for part in parts:
        if part.division is not None:
            for note in part.notes:
                presses[part.division, note.key + part.shift].append(note)
            for note, key in part.lent_to_pedal:
                presses[pedal, key].append(note)
    for (division, key), notes in presses.items():
        if not 0 <= key <= 127:
            continue
        last, *later = sorted(notes, key=lambda note: note.start_s)
        yield KeyCue(last.start_s, division, key, last.velocity), last.start_order
        for note in later:
            if note.start_s >= last.end_s:
                yield KeyCue(last.end_s, division, key, 0), last.end_order
                yield KeyCue(note.start_s, division, key, note.velocity), note.start_order
            last = note if note.end_s > last.end_s else last
        yield KeyCue(last.end_s, division, key, 0), last.end_order


def _fingers(parts: list[Part]) -> Iterator[FingerCue]:
    """Tell what the fingers do in the parts that use the sustain pedal."""
    for part in parts:
        if part.division is not None and any(note.lifted_s for note in part.notes):
            for note in part.notes:
                yield FingerCue(note.start_s, part.division, note.key + part.shift, True)
                if note.lifted_s:
                    yield FingerCue(note.lifted_s, part.division, note.key + part.shift, False)


def _choices(
    parts: list[Part], organ: Organ, numbered: list[int], *, by_track: bool
) -> tuple[str, ...]:
    """Tracks are named where a channel alone does not tell the parts apart."""
    lines = []
    numbers = {track: number for number, track in enumerate(numbered, 1)}
    sharing = Counter(channel for channel, _ in {(part.channel, part.track) for part in parts})
    for part in sorted(parts, key=lambda part: (part.channel, part.track)):
        name = " ".join(part.label.name.split())[:40].strip(": ")
        start = f"Channel {part.channel}"
        if by_track or sharing[part.channel] > 1:
            start = f"Track {numbers[part.track]}, {start.lower()}"
        start += f' "{name}"' if name else ""
        if part.division is None:
            lines.append(f"{start} is left out: {part.remark}")
        else:
            remark = f", {part.remark}" if part.remark else ""
            lines.append(f"{start} → {organ.divisions[part.division].name}{remark}")
    lines = list(dict.fromkeys(lines))
    more = [f"… and {len(lines) - _MAX_CHOICES} more"] if len(lines) > _MAX_CHOICES else []
    return (*lines[:_MAX_CHOICES], *more)
