"""`render`: from a MIDI file, or a list of notes, to an array."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.console.console import Console
from synth.control.programme import Programme, read_programme, reshaped, unplayable
from synth.control.rehearsal import refuse
from synth.engine.constants import DEFAULT_VOICES
from synth.errors import WindchestError, WrongTypeError
from synth.hosts.offline import chunks
from synth.instrument import arguments as check
from synth.instrument.arguments import Chosen, OrganArgument, PresetArgument, Progress, Stop
from synth.instrument.choosing import PathLike, blaming
from synth.instrument.settings import drawn_knobs
from synth.midi.cue_sheet import read_cue_file
from synth.midi.cues import KeyCue
from synth.midi.reading import MAX_LENGTH_S
from synth.midi.shaping import Shape
from synth.resources import Quality, Resources

VELOCITY = 100


def render(
    music: PathLike | Iterable[Sequence[Any]],
    organ: OrganArgument = None,
    preset: PresetArgument = None,
    sample_rate: int = 48000,
    *,
    stops: str | Sequence[str | Stop] | None = None,
    cues: PathLike | None = None,
    tempo: float = 1.0,
    verses: int = 1,
    tell: Callable[[str], object] | None = None,
    voices: int = DEFAULT_VOICES,
    raw: bool = False,
    seed: int = 0,
    auto_loop: bool = True,
    memory: int | str | None = None,
    threads: int | None = None,
    quality: Quality = "standard",
    progress: Progress | None = None,
) -> NDArray[np.float32]:
    """Play `music` with its whole tail, and give it shaped (frames, channels).

    It is a MIDI file, or notes: a start and a length in seconds, a key, and perhaps a division.
    `stops`, `cues`, `tempo` and `verses` are the command's options, and `tell` is given each remark
    that the command would print. The other arguments are `Synth`'s.

    >>> render([(0.0, 1.5, 60), (0.5, 1.0, 36, "Pedal")], preset="plenum").shape[1]
    2
    """
    if not (tell is None or callable(tell)):
        raise check.wrong_type("tell", tell, "a function")
    shape = Shape(check.real("tempo", tempo, np.inf), check.whole("verses", verses, 0, 10**9))
    resources = Resources.checked(*check.plain_data([memory, threads, quality]))
    chosen = check.choose(organ, preset, sample_rate, auto_loop, stops)
    with blaming(chosen.preset_path, chosen.overrides):
        if isinstance(music, str | os.PathLike):
            programme = _of_file(Path(check.path_of("music", music)), chosen, shape, cues)
        elif cues is None:
            programme = reshaped(_of_notes(music, chosen), shape)
        else:
            raise WindchestError("cues go by bars, so they need a MIDI file.")
    with closing(chosen.instrument(voices, raw, seed, resources, progress)) as instrument:
        for remark in (*programme.remarks, *instrument.warnings, chosen.fitting):
            if tell and remark:
                tell(remark)
        return np.concatenate([chunk.copy() for chunk in chunks(instrument, programme)])


def _of_file(path: Path, chosen: Chosen, shape: Shape, cues: PathLike | None) -> Programme:
    cue_file = None if cues is None else read_cue_file(Path(check.path_of("cues", cues)))
    programme = read_programme(
        path, chosen.stoplist, chosen.preset, chosen.overrides, shape=shape, cue_file=cue_file
    )
    refuse(programme.faults, path)
    return programme


def _of_notes(notes: Any, chosen: Chosen) -> Programme:
    """Notes with no division play the main manual, or another if only that has stops drawn."""
    if isinstance(notes, bytes) or not np.iterable(notes):
        raise check.wrong_type("music", notes, "a MIDI file's path, or a list of notes")
    console = Console(chosen.stoplist, noises=False)
    console.registration.draw_only(drawn_knobs(console, chosen.preset))
    usual = console.speaking_division(console.main_manual)
    moves = []
    for number, note in enumerate(notes, 1):
        note = note.tolist() if isinstance(note, np.ndarray) else note
        if not isinstance(note, list | tuple) or len(note) not in (3, 4):
            raise WrongTypeError(
                f"Note {number} must be a start and a length in seconds, a key, and perhaps a "
                'division, such as (0.5, 1.0, 36, "Pedal").'
            )
        start_s = check.real(f"The start of note {number}", note[0], MAX_LENGTH_S)
        end_s = start_s + check.real(
            f"The length of note {number}", note[1], MAX_LENGTH_S - start_s
        )
        # In an array of notes, the keys are floats like the times.
        is_whole = isinstance(note[2], float) and note[2].is_integer()
        key = check.whole(
            f"The key of note {number}", int(note[2]) if is_whole else note[2], 0, 127
        )
        division = check.division_index(console.organ, note[3]) if len(note) == 4 else usual
        # Rounded, so that a note which ends at 0.1 + 0.2 is lifted before one at 0.3 is struck.
        start_s, end_s = round(start_s, 9), round(end_s, 9)
        if end_s > start_s:
            moves += [KeyCue(start_s, division, key, VELOCITY), KeyCue(end_s, division, key, 0)]
    cues, holding = [], Counter[tuple[int, int]]()
    for cue in sorted(moves, key=lambda cue: (cue.time_s, cue.division, cue.strikes)):
        holding[cue.division, cue.key] += 1 if cue.strikes else -1
        if holding[cue.division, cue.key] == cue.strikes:  # Overlapping notes are one.
            cues.append(cue)
    programme = Programme(cues, cues[-1].time_s if cues else 0.0)
    console.transpose, console.fold_keys = chosen.preset.transpose, chosen.preset.fold_keys
    return programme._replace(remarks=list(unplayable(programme, console)))
