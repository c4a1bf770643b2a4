"""The quick checks. Those that build and install are in `tests/computers`."""

import os
import runpy
import sys
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from installers import parts
from installers.systems import PROJECT, PYTHON, SYSTEMS
from installers.user_path import changed
from synth.errors import WindchestError


@pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)
def test_the_pins_have_all_that_windchest_asks_for(system):
    """If not, run `python3 run.py package --pin windows linux macos`."""
    wheels, packages = (
        {p.name: p.version for p in parts.pinned(system, kind)} for kind in ("wheels", "conda")
    )
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = [own for own in map(Requirement, project["dependencies"]) if own.name != "numba"]
    assert all(own.specifier.contains(wheels[own.name.lower()], True) for own in wanted)
    assert packages["python"].startswith(f"{PYTHON}.")


def test_a_part_that_is_not_the_pinned_one_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "WORK", tmp_path)
    monkeypatch.setattr(parts, "_download", lambda part: b"something else")
    with pytest.raises(WindchestError, match="hash differs"):
        parts.conda_package(parts.pinned(SYSTEMS["linux"], "conda")[0])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["", "%TOOLS%", r"C:\a;;C:\Windchest\bin2;"])
def test_the_path_gains_the_folder_once_and_is_left_as_it_was(path):
    added = changed(path, r"C:\Windchest\bin", is_wanted=True)
    assert added.startswith(path) and added.split(";")[-1] == r"C:\Windchest\bin"
    assert changed(f"{added}\\", r"c:\WINDCHEST\bin", is_wanted=True) == f"{added}\\"
    assert changed(added, r"C:\Windchest\bin", is_wanted=False) == path


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The names of `run.py`, with an environment that is only an empty folder."""
    names = runpy.run_path(str(PROJECT / "run.py"))["install"].__globals__
    names["ENVIRONMENT"] = tmp_path / ".venv"
    names["venv"] = SimpleNamespace(create=lambda folder, **how: folder.mkdir())
    return names


@pytest.mark.parametrize(
    ("this", "ready", "said"),
    [
        (14, {11, 12, 13}, "ready for Python 3.13"),
        (13, {14}, "ready for Python 3.14"),
        (13, set(), "pip says why"),
        (13, {12, 13}, "pip says why"),
    ],
)
def test_a_python_with_no_wheels_is_told_which_one_has_them(run, this, ready, said):
    run["sys"] = SimpleNamespace(version_info=(3, this), exit=sys.exit)
    run["_pip"] = lambda *words, **how: any(f"--python-version=3.{n}" in words for n in ready)
    with pytest.raises(SystemExit, match=said):
        run["install"]("")
    assert not run["ENVIRONMENT"].exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows may have it")
def test_a_missing_cpp_runtime_is_named(run):
    with pytest.raises(SystemExit, match="Visual C"):
        run["require_cpp_runtime"]()
