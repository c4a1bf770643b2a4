"""What the trials of the three installers share."""

import json
import re
import urllib.request
from pathlib import Path

from synth import __version__

DIST = Path(__file__).parents[2] / "dist"


def installer(suffix):
    """`python3 run.py package` must have made it."""
    (path,) = DIST.glob(f"*-{__version__}-*{suffix}")
    assert path.stat().st_size < 250e6
    return path


def assert_licensed(folder):
    """Every Python library in it, and Python itself, has the text of its licence."""
    licensed = {
        own.name.lower().replace("_", "-")
        for own in (folder / "licences").iterdir()
        if own.is_file() or any(own.iterdir())
    }
    wheels = {
        own.name.partition("-")[0].lower().replace("_", "-") for own in folder.rglob("*.dist-info")
    }
    assert {"numpy", "windchest"} < wheels
    assert wheels | {"python", "openssl"} <= licensed
    assert not wheels & {"numba", "llvmlite"}


def ask(address, command=None, **fields):
    """Give the state of the organ whose console has this address, or send it a command."""
    origin, token = re.fullmatch(r"(http://[^/]+)/\?token=(\S+)", address).groups()
    request = urllib.request.Request(
        f"{origin}/api/{command or 'state'}",
        json.dumps(fields).encode() if command else None,
        {"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
    )
    with urllib.request.urlopen(request, timeout=60) as response:
        return json.load(response)
