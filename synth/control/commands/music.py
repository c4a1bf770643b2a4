"""Recording, and playing a MIDI file."""

import os
from pathlib import Path
from typing import Annotated, Literal

from synth.control.commands.playing import Division, division_of
from synth.control.commands.table import Caller, Name, command
from synth.control.piece import TEMPOS, Piece, kept_cues
from synth.control.programme import read_programme
from synth.control.recordings import find_recording, new_recording
from synth.errors import WindchestError, named
from synth.midi.reading import MAX_CUES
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
    with named(path, name):
        programme = read_programme(path, caller.stoplist, session.preset)
        if (kept := kept_cues(session.memory, programme)) and programme.rearranged:
            programme = programme.rearranged(session.preset, cue_file=kept)
    remarks = [remark.replace(str(path), name) for remark in programme.remarks]
    session.open_piece(programme._replace(remarks=remarks), name)


@command()
def open_piece(caller: Caller, *, name: Name | None) -> None:
    if name is None:
        caller.session.open_piece(None)
    else:
        open_file(caller, find_recording(name), name)


def open_one(caller: Caller) -> Piece:
    if not (own := caller.session.piece):
        raise WindchestError("No MIDI file is open. Open one first.")
    return own


def _store_cues(caller: Caller, lines: list[str], what: str) -> None:
    session, own = caller.session, open_one(caller)
    fingerprint, content = own.player.programme.fingerprint, session.memory.content
    with session.undoable(f"{what} the cues of {own.name}"):
        others = {key: kept for key, kept in content.cues.items() if key != fingerprint}
        content.cues = others | ({fingerprint: tuple(lines)} if lines else {})
    own.tend()


@command()
def keep_cues(caller: Caller, *, keep: bool = True) -> None:
    """Add the stops that were changed while the file played to its cues, or else forget them."""
    player = open_one(caller).player
    if not player.by_hand.noted:
        raise WindchestError("No stop has been changed while this file played.")
    if keep:
        if caller.session.organist.has_stops_for_verses:
            raise WindchestError(
                "Cues would replace the stops that this step has for its verses. To change a "
                "verse, draw its stops and press Store beside it, under Settings, Memory."
            )
        lines = player.by_hand.cue_lines(player.programme)
        if len(lines) > MAX_CUES:
            raise WindchestError(f"A file has {MAX_CUES:,} cues at most. Delete the kept ones.")
        _store_cues(caller, lines, "Added to")
    with caller.session.lock:
        player.by_hand.noted = {}


@command()
def delete_cues(caller: Caller) -> None:
    if not open_one(caller).kept:
        raise WindchestError("No cues are kept for this file.")
    _store_cues(caller, [], "Deleted")


@command()
def piece(
    caller: Caller,
    *,
    playing: bool | None = None,
    position_s: Annotated[float, check.number_in(0, 10**6)] | None = None,
    tempo: Annotated[float, check.number_in(*TEMPOS)] | None = None,
    muted: Annotated[tuple[Division, ...], '["Pedal"]'] | None = None,
) -> None:
    own = open_one(caller)
    check.number(position_s or 0, ("position_s",), 0, own.player.programme.length_s + 1)
    parts = None if muted is None else [division_of(caller, part, "muted") for part in muted]
    own.move(playing=playing, position_s=position_s, tempo=tempo, muted=parts)
