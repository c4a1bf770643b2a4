"""What a page can do to the computer, and who may."""

from contextlib import ExitStack

import httpx
import pytest

from synth.hosts.web import listen, serving
from synth.hosts.web.guard import _is_local
from tests.jack import eventually
from tests.playing import write_midi


def test_the_disk_is_reached_only_with_the_token_from_this_computer(live, organ_folder):
    with ExitStack() as stack:
        listener = stack.enter_context(listen("0", with_token=True))
        url = stack.enter_context(serving(live, listener)).partition("?")[0]
        http = stack.enter_context(httpx.Client(base_url=f"{url}api/", trust_env=False))
        token = {"Authorization": f"Bearer {listener.token}"}
        body = {"path": str(organ_folder)}
        for headers in ({}, {"Authorization": "Bearer wrong"}, token | {"X-Forwarded-For": "x"}):
            for route in ("folder", "add_organ"):
                assert http.post(route, json=body, headers=headers).status_code == 403
        assert http.post("open_organ", json={"name": str(organ_folder)}).status_code == 400
        listed = http.post("folder", json=body, headers=token).json()["entries"]
        assert [entry["name"] for entry in listed] == ["test.organ"]
        assert http.post("add_organ", json=body, headers=token).status_code == 200
        assert http.get("state").json()["organs"][1] == {
            "name": "Test",
            "playing": True,
            "missing": False,
        }
        for path in ("", "\0", 7, str(organ_folder / "nothing")):
            assert http.post("add_organ", json={"path": path}, headers=token).status_code == 400


@pytest.mark.parametrize(
    "client, is_local", [("::ffff:127.0.0.1", True), ("192.0.2.1", True), ("192.0.2.9", False)]
)
def test_a_tablet_is_not_this_computer(client, is_local):
    assert _is_local({"client": (client, 1), "server": ("192.0.2.1", 2), "headers": []}) == is_local


def test_only_recordings_can_be_fetched_or_deleted(web, own_home):
    web.do("record", format="wav")
    (name,) = web.state["recording"]
    assert "still being recorded" in web.refusal("delete_recording", name=name)
    web.do("record", format=None)
    (own_home / "secret.wav").write_text("secret")
    assert web.http.get(f"/api/recordings/{name}").content.startswith(b"RIFF")
    for other in ("..%2fsecret.wav", "..%5csecret.wav", "secret.wav"):
        assert web.http.get(f"/api/recordings/{other}").status_code in (400, 404)
    web.refusal("delete_recording", name="../secret.wav")
    web.do("delete_recording", name=name)
    assert web.http.get("/api/recordings").json() == []


def test_an_upload_is_limited_and_must_be_midi(web):
    response = web.http.post("/api/upload", content=iter([bytes(1 << 20)] * 5))
    assert response.status_code == 413
    response = web.http.post("/api/upload?name=notes.txt", content=b"not MIDI")
    assert response.json()["error"].startswith("notes.txt")


def test_a_piece_is_sought_paused_slowed_and_muted(web, tmp_path):
    piece = write_midi(tmp_path / "piece.mid", [(0, 4, 69), (4, 4, 70)])
    assert web.http.post("/api/upload?name=tune", content=piece.read_bytes()).status_code == 200

    def run(seconds):
        for _ in range(round(seconds * 48000 / 256)):
            web.session.stream.run_without_device()

    def holds(*keys):
        eventually(lambda: web.state["keys"][0] == list(keys))

    web.do("piece", playing=True, position_s=3, tempo=0.5)
    holds(69)
    run(1.6)
    assert (web.state["piece"]["position_s"], web.state["keys"][0]) == (3.8, [69])
    run(0.8)
    holds(70)
    for fields, keys in (
        ({"playing": False}, ()),
        ({"playing": True}, (70,)),
        ({"muted": ["Great"]}, ()),
    ):
        web.do("piece", **fields)
        holds(*keys)
    web.do("piece", muted=[], position_s=1)
    holds(69)
    web.do("open_piece", name=None)
    holds()


def test_steps_keep_their_place_in_the_list_as_it_is_edited(web):
    web.do("new_service", name="Evensong")
    for label in "abc":
        web.do("stop", name="High")
        web.do("insert_step", label=label)
    web.do("go_to", step=2)
    web.do("insert_step", label="x", step=1)
    web.do("go_to", step=3)
    web.do("move_step", step=4, to=1)
    web.do("delete_step", step=2)
    web.do("change_step", step=1, label="C")
    assert (web.state["service"]["steps"], web.state["step"]) == (["C", "a", "b"], 3)
    assert web.state["stops"] == ["Low"]
    web.do("previous")
    assert web.state["stops"] == ["Low", "High"]
    assert "no step 9" in web.refusal("go_to", step=9)
    assert "already" in web.refusal("new_service", name="evensong")


def test_a_coupler_that_the_set_lacks_is_added_and_sounds(web):
    assert "Great Octave" not in [
        stop["name"] for stop in web.http.get("/api/organ").json()["stops"]
    ]
    web.do("coupler", name="great octave")
    assert web.http.get("/api/organ").json()["stops"][-1]["name"] == "Great Octave"
    web.do("stop", name="Great Octave")
    web.do("key", division="Great", note=57, velocity=90)
    for _ in range(20):
        web.session.stream.run_without_device()
    assert web.state["meters"]["voices"] == 1
    assert "organ's own" in web.refusal("coupler", name="Swell to Great", added=False)
