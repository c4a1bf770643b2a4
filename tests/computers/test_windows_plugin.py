"""Run as `.ci/everywhere plugin`: the plug-in's own tests, with its Windows build under Wine."""

import os
import subprocess


def test_the_windows_build_does_as_this_one_does(request):
    tests = "tests/hosts/plugin", "--ignore=tests/hosts/plugin/test_shim.py"
    command = ["winpython", "-m", "pytest", "-p", "no:cacheprovider", "--tb=short", *tests]
    options = {"cwd": request.config.rootpath, "env": os.environ | {"CI": "true"}}  # None may skip.
    done = subprocess.run(command, input=b"", capture_output=True, **options)
    assert not done.returncode, (done.stdout + done.stderr).decode(errors="replace")
