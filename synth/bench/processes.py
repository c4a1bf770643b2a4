"""Running `windchest` as a user does, and watching its time and memory."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import mido
import psutil

from synth.errors import WindchestError

COMMAND = (sys.executable, "-m", "synth")


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def cost_of(*arguments: object, cache: Path | None = None) -> Cost:
    environment = os.environ | ({"WINDCHEST_CACHE": str(cache)} if cache else {})
    began_s, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = [*COMMAND, *map(str, arguments)]
        child = psutil.Popen(command, env=environment, stdout=log, stderr=subprocess.STDOUT)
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
