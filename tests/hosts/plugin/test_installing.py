import sys

import pytest
from typer.testing import CliRunner

from synth.cli import application
from synth.errors import WindchestError
from synth.hosts.plugin import building, installing


@pytest.fixture(autouse=True)
def ready_made(monkeypatch, tmp_path):
    (path := tmp_path / "ready-made").write_bytes(b"binary")
    monkeypatch.setattr(building, "READY_MADE", path)
    monkeypatch.setattr(building.importlib.util, "find_spec", lambda name: None)
    return path


def plugin(*arguments):
    words = ["plugin", *map(str, arguments)]
    return CliRunner().invoke(application(), words, catch_exceptions=False).output


def test_a_ready_made_binary_needs_no_compiler_and_can_be_replaced_and_removed(
    tmp_path, ready_made
):
    bundle = tmp_path / "é/Windchest.vst3"
    assert str(bundle) in plugin("install", "--to", bundle.parent)
    ready_made.write_bytes(b"newer")
    plugin("install", "--to", bundle.parent)
    assert installing.binary_in(bundle).read_bytes() == b"newer"
    lines = (bundle / installing.COMMAND).read_text("utf-8").splitlines()
    assert [lines[0], *lines[2:]] == ["format 1", "-P", "-m", "synth.hosts.plugin"]
    assert lines[1].replace("pythonw", "python") == sys.executable
    plugin("remove", "--to", bundle.parent)
    assert not any(bundle.parent.iterdir())
    with pytest.raises(WindchestError, match="There is no"):
        plugin("remove", "--to", bundle.parent)


def test_the_bundles_own_path_does_for_its_folder(tmp_path):
    bundle = tmp_path / "Windchest.vst3"
    plugin("install", "--to", bundle)
    assert installing.binary_in(bundle).is_file()
    plugin("remove", "--to", bundle)
    assert not bundle.exists()


def test_with_no_binary_and_no_compiler_it_says_what_to_install(tmp_path, ready_made):
    ready_made.unlink()
    with pytest.raises(WindchestError, match="pip install ziglang"):
        plugin("install", "--to", tmp_path)
    assert not (tmp_path / "Windchest.vst3").exists()


@pytest.mark.parametrize("action", ["install", "remove"])
def test_another_makers_bundle_is_left_alone(tmp_path, action):
    (theirs := tmp_path / "Windchest.vst3/Contents").mkdir(parents=True)
    with pytest.raises(WindchestError, match="left alone"):
        plugin(action, "--to", tmp_path)
    assert not any(theirs.iterdir())
