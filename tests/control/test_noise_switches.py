"""A blower that the player has switched off stays off."""

import pytest

from tests.making import OrganFile, write_pipe
from tests.sessions import do, open_live


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "home"))
    odf, pipe = OrganFile(), write_pipe(tmp_path / "a.wav", 440).name
    odf.stop("Flute 8", [pipe, pipe])
    odf.stop("Blower", [pipe], switches=[odf.switch("Motor", DefaultToEngaged=True)])
    return open_live(odf.write(tmp_path)).session


def is_blowing(session):
    return session.console.mixer.shown()["Blower noise"] != "off"


def test_presets_come_and_go_without_starting_it(session):
    do(session, "load", name="Flutes")
    assert is_blowing(session)
    do(session, "stop", name="Motor", drawn=False)
    for name in (None, "Flutes", "Hymn", None):
        do(session, "load", name=name)
        assert not is_blowing(session)


def test_what_a_preset_says_of_it_ends_with_that_preset(session):
    do(session, "stop", name="Motor", drawn=False)
    do(session, "save", name="Quiet")
    do(session, "load", name=None)
    do(session, "stop", name="Motor", drawn=True)
    for name in ("Quiet", None, "Quiet", "Flutes"):
        do(session, "load", name=name)
        assert is_blowing(session) == (name != "Quiet")
