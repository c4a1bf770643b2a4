"""Recording what is heard, as sound, or what is played, as MIDI."""

import contextlib
import threading
import time
from pathlib import Path

from synth.audio.writing import FLAC_CHANNELS, open_sound_file, sound_format
from synth.console.keyboards import Key
from synth.control.performance import Performance
from synth.control.stream import Stream
from synth.engine.stream_records import TAPE_FRAMES
from synth.errors import Notify, WindchestError
from synth.files.inputs import Identity, identity
from synth.files.writing import free_name, real_path
from synth.instrument.instrument import Instrument
from synth.midi.writing import write_performance
from synth.supervision import report_fault

MIDI_SUFFIXES = (".mid", ".midi")
DRAIN_S = 0.1
SAVE_MIDI_S = 2.0


def check_recording(path: Path, bits: int, channels: int) -> None:
    if path.suffix.lower() not in MIDI_SUFFIXES:
        if path.suffix.lower() not in (".wav", ".flac"):
            raise WindchestError(f"{path}: give it a name that ends in .wav, .flac or .mid.")
        sound_format(path, bits, channels)
    if not real_path(path).parent.is_dir():
        raise WindchestError(f"{path}: there is no such folder. Make it first.")


class Recorder:
    """Writes on a thread of its own. A disk that fails stops it, and nothing else."""

    def __init__(self, path: Path, notify: Notify) -> None:
        self.path, self.failed = path, False
        self._notify = notify
        self._interval_s = DRAIN_S
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def _save(self) -> None:
        raise NotImplementedError

    def _finish(self) -> None:
        """After the last `_save`, whether or not that worked."""

    def _run(self) -> None:
        try:
            with contextlib.ExitStack() as finishing:
                finishing.callback(self._finish)
                self._save()
                while not self._stopping.wait(self._interval_s):
                    self._save()
                self._save()
        except Exception as error:
            self.failed = True
            if not isinstance(error, OSError | WindchestError):
                report_fault("a recording", error)
            reason = getattr(error, "strerror", None) or error
            self._notify(
                f"{self.path}: the recording has stopped ({reason}). "
                "What was written is kept, and the organ plays on."
            )

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()


class SoundRecorder(Recorder):
    def __init__(self, path: Path, stream: Stream, bits: int, notify: Notify) -> None:
        super().__init__(path, notify)
        self._stream, self._bits, self._named = stream, bits, path
        try:
            self._open(path, stream.channels)
        except OSError as error:
            reason = error.strerror or error
            raise WindchestError(f"{path}: cannot record there ({reason}).") from error
        self._next = stream.taped
        self._thread.start()

    def _open(self, path: Path, channels: int) -> None:
        kind = sound_format(path, self._bits, channels)
        self._file = open_sound_file(path, kind, self._stream.rate, self._bits, channels=channels)
        self.path, self._channels = path, channels

    def _go_on_with(self, channels: int) -> None:
        """A file cannot gain channels on the way."""
        path = self._named if channels <= FLAC_CHANNELS else self._named.with_suffix(".wav")
        with contextlib.closing(self._file):
            self._open(free_name(path, "continued"), channels)
        self._notify(f"The recording goes on with {channels} channels in {self.path}")

    def _save(self) -> None:
        last, channels = self._stream.taped, self._stream.channels
        if channels > self._channels:
            self._go_on_with(channels)
        first = max(self._next, last - TAPE_FRAMES * 7 // 8)
        if first > self._next:
            lost_s = (first - self._next) / self._stream.rate
            self._notify(f"{self.path}: the disk stalled, and {lost_s:.1f} s are missing.")
        self._file.write(self._stream.tape(first, last, self._channels))
        self._next = last

    def _finish(self) -> None:
        self._file.close()


class MidiRecorder(Recorder):
    """Keys by division, and every change of state, so that it renders as it sounded."""

    def __init__(self, path: Path, instrument: Instrument, frame: int, notify: Notify) -> None:
        super().__init__(path, notify)
        self._instrument, self._performance, self._saved = instrument, Performance(), 0
        self._written: Identity | None = identity(path)
        self._interval_s = SAVE_MIDI_S
        self._performance.begin_at(frame / instrument.rate)
        self.note(frame, list(instrument.console.keyboards.held.items()))
        self._thread.start()

    def note(self, frame: int, keys: list[tuple[Key, int]]) -> None:
        """Call this after each change at the console, with the keys that moved."""
        self._performance.note(self._instrument, frame / self._instrument.rate, keys)

    def _save(self) -> None:
        if (count := self._performance.count) > self._saved:
            began_s, cues = time.perf_counter(), self._performance.cues()
            if identity(self.path) not in (None, self._written):  # Another program has the name.
                self.path = free_name(self.path, "earlier")
                self._notify(f"The recording goes on in {self.path}")
            write_performance(self.path, self._instrument.organ, cues)
            self._written = identity(self.path)
            self._saved = count
            # The whole file is written each time, so a long one is saved less often.
            self._interval_s = max(SAVE_MIDI_S, 50 * (time.perf_counter() - began_s))
