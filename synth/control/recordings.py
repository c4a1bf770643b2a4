"""The recordings that are running, and the folder of those made from a page or a piston."""

import itertools
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from synth.console.keyboards import Key
from synth.control.performance import LONGEST_PAUSE_S, Performance
from synth.control.recorders import (
    MIDI_SUFFIXES,
    MidiRecorder,
    Recorder,
    SoundRecorder,
    check_recording,
)
from synth.errors import WindchestError
from synth.files.folders import made_folder, user_folder
from synth.files.inputs import protect_inputs
from synth.files.writing import set_aside
from synth.instrument.inputs import input_files

if TYPE_CHECKING:
    from synth.control.session import Session

RECORDING_FORMATS = ("wav", "flac", "mp3", "mid")
DELETED_DAYS = 30


def recordings() -> dict[str, Path]:
    """List them by name, the latest first. A link could lead anywhere, so it is not one."""
    paths = sorted((user_folder() / "recordings").glob("[!.]*"), reverse=True)
    own = (path for path in paths if path.suffix[1:].lower() in RECORDING_FORMATS)
    return {path.name: path for path in own if path.is_file() and not path.is_symlink()}


def find_recording(name: str) -> Path:
    if path := recordings().get(name):
        return path
    raise WindchestError(f'There is no recording "{name[:80]}".')


def new_recording(ending: str) -> Path:
    """Give a path that is named for this moment, and that nothing has yet."""
    folder = made_folder(user_folder() / "recordings")
    moment = time.strftime("%Y-%m-%d_%H-%M-%S")
    stems = itertools.chain([moment], (f"{moment}_{n}" for n in itertools.count(2)))
    paths = (folder / f"{stem}.{ending}" for stem in stems)
    return next(path for path in paths if not os.path.lexists(path))


def clear_out_deleted() -> None:
    """Free the disk of recordings that were deleted long ago."""
    for path in (user_folder() / "recordings" / "deleted").glob("*"):
        with suppress(OSError):
            is_old = time.time() - path.stat().st_mtime > DELETED_DAYS * 86400
            if is_old and path.suffix[1:].lower() in RECORDING_FORMATS:
                path.unlink()


class Recordings:
    """For the control thread, unless a method says otherwise."""

    def __init__(self, session: "Session") -> None:
        self._session = session
        self.running: list[Recorder] = []
        identity = session.console.organ.identity
        self.last_hour = session.live.last_hours.setdefault(identity, Performance(3600))
        self.last_hour.begin_at(-LONGEST_PAUSE_S)
        self._moved_keys: list[tuple[Key, int]] = []
        session.console.on_key = lambda *moved: self._moved_keys.append(moved)

    def note(self, frame: int) -> None:
        """Tell the MIDI recordings what has moved. For any holder of the lock."""
        instrument = self._session.instrument
        self.last_hour.note(instrument, frame / instrument.rate, self._moved_keys)
        for recorder in self.running:
            if isinstance(recorder, MidiRecorder) and not recorder.failed:
                recorder.note(frame, self._moved_keys)
        self._moved_keys.clear()

    def drop_failed(self) -> None:
        self.running = [recorder for recorder in self.running if not recorder.failed]

    def is_recording(self, path: Path) -> bool:
        return any(recorder.path.resolve() == path.resolve() for recorder in self.running)

    def _inputs(self) -> Iterator[Path]:
        session = self._session
        yield from filter(None, (session.presets.path, *session.live.options.inputs))
        yield from input_files(session.instrument.organ, session.instrument.settings)

    def start(self, path: Path) -> None:
        """Record sound or MIDI, by the name's ending. Several may run at once."""
        session, notify, bits = self._session, self._session.notify, self._session.live.options.bits
        check_recording(path, bits, session.stream.channels)
        if loading := session.live.loading:
            raise WindchestError(f"{loading.organ} is loading. Record once it is playing.")
        if self.is_recording(path):
            raise WindchestError(f"{path}: it is being recorded already.")
        protect_inputs(self._inputs(), [path])
        if path.is_file() and path.stat().st_size:
            notify(f"The file that was there is now {set_aside(path, 'earlier')}")
        if path.suffix.lower() in MIDI_SUFFIXES:
            with session.playing():
                midi = MidiRecorder(path, session.instrument, session.stream.taped, notify)
                self.running = [*self.running, midi]
        else:
            self.running = [*self.running, SoundRecorder(path, session.stream, bits, notify)]
        notify(f"Recording to {path}")

    def stop(self) -> None:
        session = self._session
        with session.playing() as console:
            # A file ends with its last event, which would cut off a chord that is still held.
            recorders, self.running = self.running, []
            for recorder in recorders:
                if isinstance(recorder, MidiRecorder):
                    recorder.note(session.frame_now(), [(key, 0) for key in console.keyboards.held])
        for recorder in recorders:
            recorder.stop()
            if not recorder.failed:
                session.notify(f"Wrote {recorder.path}")
