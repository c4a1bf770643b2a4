"""Run as `.ci/computers/windows .venv/bin/pytest tests/computers/test_windows_installer.py`.

It has a new Wine prefix, with no Python. The tests follow one installation to its end.
"""

import json
import os
import pty
import re
import select
import shutil
import subprocess
import termios
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from synth import __version__
from tests.computers.installers import ask, assert_licensed, installer
from tests.computers.sink import Sink, hears_note, one_note, small_organ
from tests.jack import PATIENCE_S, eventually

KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Windchest"
LONG_PATH = ";".join(rf"%SystemDrive%\Programs\number {n}" for n in range(100))
"""Longer than NSIS's strings."""


class Computer:
    def __init__(self, prefix):
        # Wine has stand-ins for Microsoft's C++ runtime, which a new Windows has not.
        native = "ucrtbase,msvcp140,vcruntime140,vcruntime140_1=n"
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("WINDCHEST")}
        self.environment |= {"WINEPREFIX": str(prefix)}
        self.wine("wineboot", "--init")
        self.wine("winecfg", "-v", "win10")
        self.server("-w")
        for lacking in ("ucrtbase.dll", "bcryptprimitives.dll"):  # Wine lacks what these do.
            system32 = "drive_c/windows/system32"
            shutil.copy(Path(os.environ["WINEPREFIX"], system32, lacking), prefix / system32)
        self.server("-p")
        self.wine("wineboot")
        self.environment["WINEDLLOVERRIDES"] += f";{native};winedbg.exe,winebrowser.exe="
        (self.user,) = (own.parent for own in prefix.glob("drive_c/users/*/AppData"))
        self.program = self.user / "AppData/Local/Programs/Windchest"
        self.home = self.user / "AppData/Local/windchest/windchest"
        self.start_menu = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs"

    def server(self, option):
        self.run("/usr/lib/wine/wineserver64", option)

    def run(self, *command):
        """With no pipe, which Wine's own processes would keep open."""
        nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        return subprocess.call(command, env=self.environment, timeout=600, **nowhere)

    def wine(self, *command):
        return self.run("wine", *command)

    def output(self, *command):
        done = subprocess.run(
            ["wine", *map(str, command)], env=self.environment, capture_output=True, input=b""
        )
        return (done.stdout + done.stderr).decode(errors="replace")

    def windchest(self, *arguments):
        return self.output(self.program / "bin/windchest.exe", *arguments)

    def path(self):
        return (
            self.output("reg", "query", r"HKCU\Environment", "/v", "Path").split(None, 3)[3].strip()
        )

    def double_click(self):
        """Gives the console's address."""
        (log := self.home / "log.txt").unlink(missing_ok=True)
        self.wine("start", "/unix", self.start_menu / "Windchest.lnk")
        address = lambda: log.exists() and re.search(r"Console: (\S+)", log.read_text())  # noqa: E731
        return eventually(address, PATIENCE_S)[1]

    def quit(self, address):
        ask(address, "quit")
        eventually(lambda: not any(map(self.is_organ, psutil.process_iter())), 60, 0.5)

    def is_organ(self, process):
        with suppress(psutil.Error):
            is_ours = process.environ().get("WINEPREFIX") == self.environment["WINEPREFIX"]
            return is_ours and process.name() == "pythonw.exe"


@pytest.fixture(scope="module")
def computer(tmp_path_factory):
    computer = Computer(tmp_path_factory.mktemp("Dvořák"))
    computer.wine(
        "reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", LONG_PATH
    )
    assert computer.wine(installer(".exe"), "/S") == 0
    yield computer
    computer.server("-k")


@pytest.fixture
def sink():
    with closing(Sink()) as sink:
        yield sink


def test_it_is_installed_for_one_user_with_its_command_on_the_path(computer):
    assert_licensed(computer.program)
    assert re.fullmatch(rf"{re.escape(LONG_PATH)};C:.*\\Programs\\Windchest\\bin", computer.path())
    assert computer.windchest("--version").strip() == f"windchest {__version__}"
    assert __version__ in computer.output("reg", "query", KEY, "/v", "DisplayVersion")
    assert list(
        computer.program.parent.glob("Common/VST3/Windchest.vst3/Contents/*/Windchest.vst3")
    )


def test_a_note_reaches_the_sink(computer, sink, tmp_path):
    def play():
        said = computer.windchest(
            "play", one_note(tmp_path, 3), *small_organ(tmp_path), "--block", 1024
        )
        assert re.search("Playing .*WASAPI", said), said
        assert "Compiling" not in said

    hears_note(sink, play, 3)


def test_every_library_loads(computer, tmp_path):
    options = one_note(tmp_path, 1, 0), *small_organ(tmp_path), "-o", tmp_path / "note.mp3"
    assert "→" in computer.windchest("render", *options)
    computer.windchest("inspect", tmp_path / "organ/Flöte/069.wav", "--plot", tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    listed = json.JSONDecoder().raw_decode(computer.windchest("devices", "--json"))[0]
    assert listed["problems"] == {}


def test_it_opens_on_a_console_while_it_draws_its_progress(computer, tmp_path):
    """Wine gives a program that is started on a terminal a real console."""
    keyboard, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (30, 200))
    command = (
        "setsid",
        "-wc",
        "wine",
        computer.program / "bin/windchest.exe",
        "open",
        "--no-browser",
    )
    environment = computer.environment | {"WINDCHEST_HOME": f"Z:{tmp_path}"}
    streams, shown = dict.fromkeys(("stdin", "stdout", "stderr"), terminal), bytearray()

    def shows(text):
        while select.select([keyboard], [], [], 0.2)[0] and text not in shown:
            shown.extend(os.read(keyboard, 4096))
        assert organ.poll() is None, shown.decode(errors="replace")
        return text in shown

    organ = subprocess.Popen(command, env=environment, **streams)
    try:
        eventually(lambda: shows(b"underruns"), PATIENCE_S)
        os.write(keyboard, b"quit\r")
        with suppress(AssertionError):
            eventually(lambda: shows(b"its end"), 60)
        assert organ.wait(5) == 0
    finally:
        organ.kill()
    assert b"Playing" in shown
    assert not re.search(b"fault|Traceback|WinMM", shown), shown


def test_the_start_menu_opens_it_and_an_upgrade_keeps_what_the_player_left(computer, sink):
    address = computer.double_click()
    ask(address, "only", names=["Trumpet 8"])
    ask(address, "key", division="Great", note=60, velocity=100)
    eventually(lambda: np.abs(sink.audio[-4800:]).max() > 0.01)
    assert "Preparing" not in (computer.home / "log.txt").read_text()
    (stale := computer.program / "python/Lib/site-packages/synth/left_over.py").touch()
    assert computer.wine(installer(".exe"), "/S") == 2  # It is open.
    assert stale.exists()
    computer.quit(address)

    path, banks = (
        computer.path(),
        {own: own.stat().st_mtime_ns for own in computer.home.rglob("*.bank")},
    )
    assert computer.wine(installer(".exe"), "/S") == 0
    assert not stale.exists()
    assert computer.path() == path
    address = computer.double_click()
    assert ask(address)["stops"] == ["Trumpet 8'"]
    computer.quit(address)
    assert banks and banks == {own: own.stat().st_mtime_ns for own in banks}


def test_uninstalling_leaves_only_the_players_files(computer):
    kept = {own: own.read_bytes() for own in computer.home.rglob("*.json")}
    computer.wine(computer.program / "uninstall.exe", "/S")
    eventually(
        lambda: "Windchest" not in computer.output("reg", "query", KEY.rpartition("\\")[0]), 120, 1
    )
    assert not computer.program.exists()
    assert computer.path() == LONG_PATH
    assert not [
        *computer.user.rglob("Windchest.lnk"),
        *computer.user.rglob("*.vst3"),
        *computer.home.rglob("*.bank"),
    ]
    assert kept and kept == {own: own.read_bytes() for own in kept}
