"""Rendering a service list among the recordings, while the organ plays on.

Another process does it, at a low priority, so that it never holds the interpreter from MIDI.
"""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from synth.control.layers import GAIN, in_force
from synth.errors import Notify, WindchestError
from synth.files.folders import made_folder, user_folder
from synth.preset.file import write_preset
from synth.preset.model import PARAMETERS, Preset
from synth.supervision import start_thread

if TYPE_CHECKING:
    from synth.control.session import Session

LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Rendering:
    """For the control thread. Any thread may read `name`."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self.name = ""
        """That of the list which is being rendered."""
        self._running: tuple[subprocess.Popen[bytes], threading.Thread] | None = None

    def begin(self, session: "Session", ending: str) -> None:
        service = session.combinations.service_in_use()
        if self.name:
            raise WindchestError(f"“{self.name}” is still being rendered. Wait for it.")
        if not any(step.music for step in service.steps):
            raise WindchestError(f"No step of “{service.name}” has a MIDI file. Give one a file.")
        scratch = tempfile.TemporaryDirectory()
        write_preset(preset := Path(scratch.name, "sound.toml"), _own_sound(session))
        options = {
            "organ": session.console.organ.identity,
            "preset": preset,
            "format": ending,
            "output": made_folder(user_folder() / "recordings"),
        }
        command = [sys.executable, "-P", "-X", "utf8", "-m", "synth", "service"]
        command += [*(f"--{name}={own}" for name, own in options.items()), "--", service.name]
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env={**os.environ, "COLUMNS": "1000"},
            creationflags=NO_WINDOW,
        )
        with suppress(psutil.Error):
            psutil.Process(process.pid).nice(LOW_PRIORITY)

        def wait() -> None:
            with scratch:
                last_line = (
                    process.communicate()[1].decode(errors="replace").strip().rpartition("\n")[2]
                )
            if self.name and process.returncode:
                reason = last_line.removeprefix("windchest: ")
                self._notify(f"“{service.name}” was not rendered whole. {reason}")
            elif self.name:
                self._notify(f"“{service.name}” is rendered. Its files are among the recordings.")
            self.name = ""

        self.name = service.name
        self._running = process, start_thread("rendering a list", wait)

    def close(self) -> None:
        if self._running:
            process, thread = self._running
            self.name = ""
            process.terminate()
            thread.join()


def _own_sound(session: "Session") -> Preset:
    """Give the settings that a step is played with: none of a file's, and no preset's gain."""
    layers, heard = session.settings.layers, session.preset
    preset = {name: value for name, value in layers.preset.items() if name != GAIN}
    values = in_force(layers._replace(preset=preset, file={})).values
    return Preset(
        **{name: values[name] for name in PARAMETERS},
        voicing=heard.voicing,
        perspectives=heard.perspectives,
        pistons=heard.pistons,
        swell=heard.swell,
    )
