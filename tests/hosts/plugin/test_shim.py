"""The C, under a strict compiler and under sanitizers."""

import os
import shutil
import subprocess
import sys

import pytest

from synth.hosts.plugin import building
from tests.hosts.plugin.hosting import installed

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")]
WARNINGS = "-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Wno-unused-parameter", "-Werror"
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"


@pytest.mark.parametrize("target", ["x86_64-windows-gnu", "aarch64-macos"])
def test_what_other_systems_compile_has_no_warning(target, tmp_path):
    own = "windows.c" if "windows" in target else "posix.c"
    whole = "".join(
        f'#include "{building.SHIM / name}"\n' for name in (own, "timer.c", "factory.c")
    )
    (tmp_path / "whole.c").write_text(whole)
    flags = *building.FLAGS[-1:], *WARNINGS, "-c", "whole.c"
    command = [sys.executable, "-m", "ziglang", "cc", "-target", target, *flags]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert not done.returncode, done.stderr


def test_it_has_no_warning_and_sanitizers_find_nothing(tmp_path):
    if not shutil.which("gcc"):
        pytest.skip("needs Debian's package gcc")
    flags = *building.FLAGS, "-O1", "-g", *WARNINGS, *SANITIZERS
    subprocess.run(["gcc", *flags, *building.sources(), "-o", tmp_path / "shim"], check=True)
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    log = f"log_path={tmp_path / 'found'}"
    # Python keeps much until it ends. The organ's process inherits all this, and is checked too.
    options = {"ASAN_OPTIONS": f"detect_leaks=0:{log}", "UBSAN_OPTIONS": log}
    environment = os.environ | options | {"LD_PRELOAD": f"{runtime} libstdc++.so.6"}
    bundle = installed(tmp_path, tmp_path / "shim")
    command = [sys.executable, "-m", "tests.hosts.plugin.rough_handling", bundle]
    done = subprocess.run(command, env=environment, cwd=building.SHIM.parents[3], timeout=300)
    assert not [path.read_text() for path in tmp_path.glob("found*")]
    assert not done.returncode
