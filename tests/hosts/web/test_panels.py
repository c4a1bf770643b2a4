import pytest

from tests.painting import add_panel, at, write_picture
from tests.sessions import open_live, settle


@pytest.fixture
def live(organ_file, organ_folder):
    write_picture(organ_folder / "knob.bmp"), write_picture(organ_folder / "unnamed.png")
    low = at(5, 5, "Stop", Manual=1, Stop=1, ImageOn="knob.bmp", ImageOff="knob.bmp")
    add_panel(organ_file, "Main", low)
    return open_live(organ_file.write(organ_folder), stops="Low,Oboe", voices=64)


def test_only_named_pictures_are_served_and_only_with_the_token(serve, organ_folder):
    web = serve("127.0.0.1:0")
    token = {"token": web.token}
    panel = web.http.get("/api/panel", params={"name": "Main", **token}).json()
    named = panel["elements"][-1]["frames"][0]["picture"]
    address = f"/api/pictures/{named}"
    assert panel["pictures"][named].startswith("data:image/png;base64,iVBOR")
    for guarded in (address, "/api/panels", "/api/panel?name=Main"):
        assert web.http.get(guarded).status_code == 401
    picture = web.http.get(address, params=token)
    assert picture.headers["content-type"] == "image/png" and picture.content[1:4] == b"PNG"
    assert picture.headers["x-content-type-options"] == "nosniff"
    for other in ("unnamed.png", "knob.bmp", "..%2Ftest.organ", "0"):
        assert web.http.get(f"/api/pictures/{other}", params=token).status_code == 404
    (organ_folder / "knob.bmp").write_text("<html><script></script></html>")
    changed = web.http.get(address, params=token)
    assert (changed.status_code, changed.headers["content-type"]) == (400, "application/json")


def test_panels_are_read_only_when_they_are_asked_for(web, organ_folder):
    assert web.http.get("/api/organ").json()["has_panels"]
    (organ_folder / "test.organ").unlink()
    listed = web.http.get("/api/panels").json()
    assert listed["panels"] == [] and "cannot be read" in listed["warnings"][0]
    web.do("stop", name="High")
    assert "High" in web.state["stops"]


def test_the_choice_is_remembered_for_each_organ(web, live, organ_folder):
    assert web.state["panel"] is None
    web.do("panel", name="Main")
    settle(live.session)
    live.close()
    assert open_live(organ_folder).session.memory.content.panel == "Main"
    assert open_live(organ_folder / "440.wav").session.memory.content.panel is None


def test_one_division_can_be_cancelled(web):
    web.do("cancel", division="Swell")
    assert web.state["stops"] == ["Low"]
