"""The programme of a step that holds a MIDI file. Playing and rendering both use it."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from synth.console.registration import Registration
from synth.console.stoplist import Stoplist
from synth.control.programme import Programme, read_programme
from synth.errors import named
from synth.memory import music_library
from synth.memory.services import Music, Step
from synth.midi.cue_sheet import CueFile
from synth.midi.cues import Cue, StateCue
from synth.midi.shaping import Passage, Shape, stop_change_time, strikes
from synth.preset.model import PARAMETERS, Names, Preset

BROADENED = 0.75
"""The share of its tempo at which a broader last line ends."""


def shape_of(music: Music) -> Shape:
    return Shape(
        tempo=music.tempo,
        verses=music.verses,
        breath_s=music.breath_s,
        introduction_bars=music.introduction_bars,
        introduction_from=music.introduction_from,
        broaden_to=BROADENED if music.broaden else 1,
    )


def step_programme(
    step: Step,
    stoplist: Stoplist,
    preset: Preset,
    kept_cues: Callable[[Programme], CueFile | None],
) -> Programme:
    """Read a step's file, and give it the step's shape, transposition and stops."""
    assert step.music
    path = music_library.find(name := step.music.file, "Add it to its step again.")
    registration, shape = Registration(stoplist), shape_of(step.music)

    def known(names: Names) -> Names:
        return registration.names_in(registration.known_of(names))

    verse_stops = {verse: known(own) for verse, own in step.music.verse_stops.items()}
    step = replace(
        step, stops=known(step.stops), music=replace(step.music, verse_stops=verse_stops)
    )
    with named(path, name):
        plain = read_programme(path, stoplist, _starting(step, preset), shape=shape)
    if kept := kept_cues(plain):
        return _rearranged(step, plain, preset, cue_file=kept)
    return _registered(step, plain, preset)


def _starting(step: Step, preset: Preset) -> Preset:
    transpose = int(PARAMETERS["transpose"].nearest(preset.transpose + step.transpose))
    return replace(preset, stops=step.stops, couplers=(), solo=None, transpose=transpose)


def _rearranged(step: Step, plain: Programme, preset: Preset, **cues: CueFile | None) -> Programme:
    assert plain.rearranged
    return _registered(step, plain.rearranged(_starting(step, preset), **cues), preset)


def _registered(step: Step, plain: Programme, preset: Preset) -> Programme:
    assert step.music
    transposed = {"transpose": _starting(step, preset).transpose} if step.transpose else {}
    cues: list[Cue] = [StateCue(0, {"stops": list(step.stops), **transposed})]
    # Typed cues have started from the step's transposition. The piece ends with its last note.
    length_s = plain.passages[-1].end_s if plain.passages else 0.0
    semitones = 0 if plain.sheet.cues else step.transpose
    cues += (_transposed(cue, semitones) for cue in plain.cues if cue.time_s <= length_s + 1e-6)
    for before, passage, stops in _changes(step, step.music, plain.passages):
        # Late in the breath, but after what the file itself sets before its first note.
        first = bisect_left(cues, passage.start_s - 1e-6, key=lambda cue: cue.time_s)
        place = next((n for n in range(first, len(cues)) if strikes(cues[n])), len(cues))
        time_s = stop_change_time(before, passage)
        cues.insert(place, StateCue(max(time_s, cues[place - 1].time_s), {"stops": list(stops)}))
    return plain._replace(
        cues=cues, length_s=length_s, rearranged=partial(_rearranged, step, plain)
    )


def _changes(
    step: Step, music: Music, passages: Sequence[Passage]
) -> Iterator[tuple[Passage | None, Passage, Names]]:
    """Give each passage that has other stops than the one before, after that one."""
    for before, passage in zip((None, *passages), passages, strict=False):
        if (stops := music.verse_stops.get(str(passage.verse))) is not None:
            yield before, passage, stops
        elif before and before.verse == 0 and "0" in music.verse_stops:
            yield before, passage, step.stops


def _transposed(cue: Cue, semitones: int) -> Cue:
    """Add to a transposition that the file sets, as a recording does."""
    if not (isinstance(cue, StateCue) and "transpose" in cue.changes):
        return cue
    total = int(PARAMETERS["transpose"].nearest(cue.changes["transpose"] + semitones))
    return cue._replace(changes={**cue.changes, "transpose": total})
