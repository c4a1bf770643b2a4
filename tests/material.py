"""Other people's files, which tests use where they are present."""

from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def shared(relative):
    path = SHARED_DATA / relative
    if not path.exists():
        pytest.skip(f"needs the third-party file ../shared/data/{relative}")
    return path


def demo_package():
    found = sorted(Path("/usr/share/GrandOrgue/packages").glob("demo-*.orgue"))
    if not found:
        pytest.skip("needs Debian's package grandorgue-demo")
    return found[0]
