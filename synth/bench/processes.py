"""Running `windchest` as a user does, and watching its time and memory."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import mido
import psutil

from synth.engine.machine_code import machine_code, ready_made_library
from synth.engine.object_file import code_folder
from synth.errors import WindchestError

COMMAND = (sys.executable, "-m", "synth")


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def _environment(cache: Path | None) -> dict[str, str]:
    return os.environ | ({"WINDCHEST_CACHE": str(cache)} if cache else {})


def own_cache(folder: Path) -> Path:
    """One that goes when the folder does, with the engine compiled."""
    if not ready_made_library():
        machine_code()
        shutil.copytree(code_folder(), folder / "cache" / "code" / code_folder().name)
    return folder / "cache"


class Playing:
    """`windchest play`, at home in `folder`, from the moment that it has printed `ready`."""

    def __init__(
        self, folder: Path, ready: str, *arguments: object, cache: Path | None = None
    ) -> None:
        self._log = folder / "log"
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [*COMMAND, "play", *map(str, arguments), "--midi", "none at all"],
                env=_environment(cache) | {"WINDCHEST_HOME": str(folder)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        while ready not in self.printed:
            if self.process.poll() is not None:
                raise WindchestError(f"`windchest play` failed: {self.printed[-500:]}")
            time.sleep(0.02)

    @property
    def printed(self) -> str:
        return self._log.read_text(errors="replace")

    def close(self) -> None:
        if self.process.poll() is None:
            self.process.terminate()
            self.process.wait(20)


def cost_of(*arguments: object, cache: Path | None = None) -> Cost:
    began_s, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = [*COMMAND, *map(str, arguments)]
        child = psutil.Popen(command, env=_environment(cache), stdout=log, stderr=log)
        while child.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, child.memory_info().rss)
            time.sleep(0.01)
        if child.returncode:
            log.seek(0)
            raise WindchestError(f"`windchest {arguments[0]}` failed: {log.read()[-500:]}")
    return Cost(time.perf_counter() - began_s, peak / 1e6)


def one_note(folder: Path) -> tuple[object, ...]:
    """Arguments that render as little as can be, so that the time is the start's."""
    track = mido.MidiTrack(
        [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=9)]
    )
    mido.MidiFile(tracks=[track]).save(folder / "note.mid")
    return "render", folder / "note.mid", "-o", folder / "note.wav"
