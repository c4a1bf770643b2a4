import os
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.jack import JackServer

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Kept between runs, as compiling takes a while. Banks of test organs are removed at the end.
CACHE = Path(__file__).resolve().parents[1] / ".pytest_cache" / "windchest"
os.environ["WINDCHEST_CACHE"] = os.environ.get("WINDCHEST_TEST_CACHE", str(CACHE))
PREPARATIONS = (
    "from synth.engine.machine_code import machine_code; machine_code()",
    "from synth.bank.loading import load_bank; from synth.sets.builtin import describe_organ; "
    "load_bank(describe_organ())",
)
preparing = []


@pytest.fixture(autouse=True)
def own_home(monkeypatch):
    """No test sees the user's presets, or another test's."""
    with tempfile.TemporaryDirectory() as home:
        monkeypatch.setenv("WINDCHEST_HOME", home)
        yield Path(home)
        running = getattr(sys.modules.get("tests.sessions"), "running", [])
        while running:
            running.pop().close()
        monkeypatch.undo()  # Windows removes no folder that a test has changed into.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Windows lets few users make symbolic links, and Wine only pretends to."""
    symlink = os.symlink

    def link_or_skip(target, link, *arguments, **options):
        with suppress(OSError):
            symlink(target, link, *arguments, **options)
        if not Path(link).is_symlink():
            pytest.skip("needs symbolic links")

    with pytest.MonkeyPatch.context() as patch:
        if os.name == "nt":
            patch.setattr(os, "symlink", link_or_skip)
        return (yield)


@pytest.fixture
def jack():
    """A JACK dummy server of the test's own."""
    with closing(JackServer()) as server:
        server.start()
        yield server


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever drives a browser is slow."""
    for item in items:
        if {"browser", "firefox"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile the engine and voice the built-in organ once, while the workers collect."""
    if session.config.getoption("numprocesses", None):
        preparing.extend(subprocess.Popen([sys.executable, "-c", code]) for code in PREPARATIONS)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_node_collection_finished():
    if any(child.wait() for child in preparing):
        pytest.exit("The engine or the built-in organ cannot be prepared.")


def pytest_sessionfinish(session):
    if hasattr(session.config, "workerinput"):
        return
    from synth.bank.cache import bank_path

    built_in = bank_path("built-in")
    for path in set(built_in.parent.glob("*.bank")) - {built_in}:
        with suppress(OSError):  # Windows keeps one that is still mapped.
            path.unlink()

    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("No test may be skipped in CI.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
