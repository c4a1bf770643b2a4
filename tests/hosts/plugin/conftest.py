import shlex
import sys
from contextlib import closing
from pathlib import Path

import pytest

from synth.bench.vst3_host import Host
from tests.hosts.plugin.hosting import NEW, RATE, installed


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    return installed(tmp_path_factory.mktemp("plugins") / "Dvořák's plug-ins")


@pytest.fixture
def new_host(bundle):
    """Its organ has not started."""
    with closing(Host(bundle)) as host:
        yield host


@pytest.fixture(scope="module")
def running_host(bundle, tmp_path_factory):
    with closing(Host(bundle)) as host:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("WINDCHEST_HOME", str(tmp_path_factory.mktemp("home")))
            host.activate(RATE, 512)
            host.process(1)
        yield host


@pytest.fixture
def host(running_host):
    """As a new instance, but without the time that a process takes to start."""
    running_host.activate(RATE, 512)
    running_host.state = NEW
    running_host.reported.clear()
    return running_host


@pytest.fixture
def shown(monkeypatch, tmp_path):
    """The file to which the browser of any organ that starts from now on adds its address."""
    note = "import sys\nwith open(sys.argv[1], 'a') as file: print(sys.argv[2], file=file)"
    (script := tmp_path / "browser.py").write_text(note)
    command = (Path(own).as_posix() for own in (sys.executable, script, tmp_path / "shown"))
    monkeypatch.setenv("BROWSER", f"{shlex.join(command)} %s")
    return tmp_path / "shown"
