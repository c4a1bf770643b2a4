import json
import plistlib
import re
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest

from synth.control.commands import Caller, NotTrustedError
from synth.hosts import shortcut as installer
from synth.hosts.device.commands import shortcut as web_command
from synth.system.shortcuts import linux, macos

AWKWARD = "Orgel à 100% $HOME \"a\" 'b' `c` \\ d=e"
posix = pytest.mark.skipif(sys.platform == "win32", reason="It needs a POSIX shell.")


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    """The menu is in `tmp_path` too."""
    compose, desktop = installer.shortcut_for, tmp_path / "Bureau é"
    desktop.mkdir()
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(installer.platformdirs, "user_desktop_path", lambda: desktop)
    monkeypatch.setattr(
        installer, "shortcut_for", lambda launch: compose(launch)._replace(menu=tmp_path / "menu")
    )
    return desktop


def exec_of(entry):
    """As the Desktop Entry Specification reads it."""
    value = re.search("^Exec=(.*)$", entry.read_text("utf-8"), re.M)[1].replace("\\\\", "\\")
    words = re.findall(r'"((?:\\.|[^"\\])*)"|(\S+)', value)
    return [re.sub(r"\\(.)", r"\1", quoted or bare).replace("%%", "%") for quoted, bare in words]


@posix
@pytest.mark.parametrize("system", [linux, macos])
def test_it_runs_this_python_whatever_its_path(system, desktop, tmp_path, monkeypatch):
    python, heard = tmp_path / AWKWARD / "python", tmp_path / "heard"
    python.parent.mkdir()
    python.write_text(
        f'#!/bin/sh\nprintf "%s\\n" "$WINDCHEST_HOME" "$@" >{shlex.quote(str(heard))}'
    )
    python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(
        installer, "shortcut_for", lambda own: system.shortcut(own)._replace(menu=tmp_path / "menu")
    )
    installer.install_shortcut(["--device", AWKWARD])
    (made,) = desktop.iterdir()
    if system is macos:
        about = plistlib.loads((made / "Contents/Info.plist").read_bytes())
        script = made / "Contents/MacOS" / about["CFBundleExecutable"]
        command = ["/bin/sh", "-c", 'test -x "$0" && . "$0"; wait', script]
    else:
        command = exec_of(made)
    subprocess.run(command, env={}, check=True)
    wanted = [str(tmp_path / "home"), "-m", "synth", "open", "--device", AWKWARD]
    assert heard.read_text().splitlines() == wanted


def test_it_replaces_only_its_own(desktop, tmp_path):
    installer.install_shortcut()
    installer.install_shortcut(["--web", "0.0.0.0:8432"])
    (own,) = desktop.iterdir()
    assert [path.name for path in (tmp_path / "menu").iterdir()] == [own.name]
    own.rename(tmp_path / "moved")
    own.write_text("Windchest, by hand")
    for _ in range(2):
        assert str(own.with_stem("Windchest-2")) in installer.install_shortcut()
    assert own.read_text() == "Windchest, by hand"
    assert len(list(desktop.iterdir())) == 2


def test_only_a_trusted_page_makes_one(desktop):
    said = []
    live = SimpleNamespace(notify=said.append)
    with pytest.raises(NotTrustedError):
        web_command(Caller(live, "tablet"))
    assert not list(desktop.iterdir())
    web_command(Caller(live, "page", trusted=True))
    assert str(next(desktop.iterdir())) in said[0]


@posix
@pytest.mark.parametrize(("words", "fails"), [("organs --json", False), ("organs Ångström", True)])
@pytest.mark.slow
def test_with_no_streams_it_keeps_a_log_and_shows_a_failure(words, fails, tmp_path, monkeypatch):
    shown, log = tmp_path / "shown", tmp_path / "log.txt"
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path))
    monkeypatch.setenv("BROWSER", f"sh -c 'echo $0 >\"{shown}\"' %s")
    line = f'"$0" -m synth {words} <&- >&- 2>&-'
    assert subprocess.run(["/bin/sh", "-c", line, sys.executable]).returncode == fails
    assert log.stat().st_mode & 0o077 == 0
    if fails:
        assert "windchest: Write" in log.read_text()
        assert shown.read_text().strip() == log.as_uri()
    else:
        assert json.loads(log.read_text())[0]["last"]
        assert not shown.exists()


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("WindchestError('The disk is full.')", "stop. The disk is full."),
        ("KeyError(7)", "stop. KeyError: 7"),
        ("ImportError('libblas')", "stop. A part of it is missing or damaged. Install it again."),
    ],
)
@posix
def test_where_there_are_alerts_a_failure_is_shown_in_one(error, words, own_home):
    script = f"""
import synth.cli, synth.system, pathlib
from synth.errors import WindchestError
def fail(): raise {error}
synth.cli.application = fail
synth.system.system.show_alert = pathlib.Path({str(own_home / "alert")!r}).write_text
synth.cli.main()"""
    assert (
        subprocess.call(["/bin/sh", "-c", '"$0" -c "$1" <&- >&- 2>&-', sys.executable, script]) == 1
    )
    assert (
        own_home / "alert"
    ).read_text() == f"Windchest had to {words}\n\nMore is in {own_home}/log.txt"


@pytest.mark.slow
def test_open_ends_and_says_why_if_no_organ_at_all_will_open():
    script = """
import synth.cli, synth.instrument.instrument as instrument
def full(*arguments, **options): raise synth.WindchestError("The disk is full.")
instrument.load_bank = full
synth.cli.main()"""
    command = [sys.executable, "-c", script, "open", "--no-browser", "--web", "0"]
    done = subprocess.run(command, capture_output=True, text=True, input="", timeout=120)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "windchest: The disk is full.")
