"""Recording, and playing a MIDI file."""

import os
from pathlib import Path
from typing import Annotated, Literal

from synth.control.commands.playing import Division, division_of
from synth.control.commands.table import Caller, Name, command
from synth.control.piece import TEMPOS
from synth.control.programme import read_programme
from synth.control.recordings import find_recording, new_recording
from synth.errors import WindchestError
from synth.preset import values as check


@command()
def record(caller: Caller, *, format: Literal["wav", "flac", "mid"] | None) -> None:
    recordings = caller.session.recordings
    if format is None:
        recordings.stop()
    elif any(recorder.path.suffix == f".{format}" for recorder in recordings.running):
        raise WindchestError(f"A .{format} recording is running already. Stop it first.")
    else:
        recordings.start(new_recording(format))


@command(terminal_only=True)
def record_to(caller: Caller, *, path: str) -> None:
    caller.session.recordings.start(Path(os.path.expanduser(path)))  # noqa: PTH111


@command()
def delete_recording(caller: Caller, *, name: Name) -> None:
    path = find_recording(name)
    if caller.session.recordings.is_recording(path):
        raise WindchestError(f"{path.name} is still being recorded. Stop that first.")
    with caller.session.undoable(f"Deleted the recording {path.name}", on_every_organ=True):
        caller.live.history.discard(path)


def open_file(caller: Caller, path: Path, name: str) -> None:
    """Share a MIDI file out among the divisions, and wait at its start. For the control thread."""
    session = caller.session
    try:
        programme = read_programme(path, caller.stoplist, session.preset)
    except WindchestError as error:
        raise WindchestError(str(error).replace(str(path), name)) from None
    remarks = [remark.replace(str(path), name) for remark in programme.remarks]
    session.open_piece(programme._replace(remarks=remarks), name)


@command()
def open_piece(caller: Caller, *, name: Name | None) -> None:
    if name is None:
        caller.session.open_piece(None)
    else:
        open_file(caller, find_recording(name), name)


@command()
def piece(
    caller: Caller,
    *,
    playing: bool | None = None,
    position_s: Annotated[float, check.number_in(0, 10**6)] | None = None,
    tempo: Annotated[float, check.number_in(*TEMPOS)] | None = None,
    muted: Annotated[tuple[Division, ...], '["Pedal"]'] | None = None,
) -> None:
    if not (own := caller.session.piece):
        raise WindchestError("No MIDI file is open. Open one first.")
    check.number(position_s or 0, ("position_s",), 0, own.player.programme.length_s + 1)
    parts = None if muted is None else [division_of(caller, part, "muted") for part in muted]
    own.move(playing=playing, position_s=position_s, tempo=tempo, muted=parts)
