"""The JSON interface over HTTP."""

import re
from pathlib import Path

import pytest

from synth.control.commands import COMMANDS, Caller, run
from tests.sessions import change

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "reference" / "json-interface.md"


def test_the_manual_names_every_command_and_field(web):
    quoted = set(re.findall(r"`(\w+)`", MANUAL.read_text("utf-8")))
    commands = [name for name, command in COMMANDS.items() if not command.terminal_only]
    assert {*commands, *web.state, *web.http.get("/api/organ").json()} <= quoted


def test_a_stop_is_drawn_retired_and_toggled_by_any_spelling(web):
    web.do("stop", name="swell:oboe 8", drawn=True)
    web.do("stop", name="Low", drawn=False)
    assert web.state["stops"] == ["Oboe 8'"]
    web.do("stop", name="High")
    web.do("stop", name="Oboe 8'")
    assert web.state["stops"] == ["High"]


def test_pistons_store_recall_and_step(web):
    for piston, stop in (("1", "High"), ("2", "Oboe 8'")):
        web.do("cancel")
        web.do("stop", name=stop)
        web.do("set")
        web.do("piston", name=piston)
    web.do("piston", name="1")
    assert web.state["stops"] == ["High"]
    web.do("next")
    assert web.state["stops"] == ["Oboe 8'"]
    assert [piston["name"] for piston in web.state["pistons"] if piston["lit"]] == ["2"]
    web.do("previous")
    assert web.state["stops"] == ["High"]


def test_reversibles_light_with_their_stop_and_divisionals_name_their_division(organ_file, request):
    organ_file.add("ReversiblePiston", Name="Hi", ObjectType="STOP", ManualNumber=1, ObjectNumber=2)
    web = request.getfixturevalue("web")
    change(web.session, {"pistons": {"Swell 1": ["Oboe 8'"]}})
    web.do("piston", name="Hi")
    assert web.state["pistons"][-2:] == [
        {"name": "Hi", "kind": "reversible", "division": None, "lit": True},
        {"name": "Swell 1", "kind": "divisional", "division": 1, "lit": False},
    ]


def test_the_crescendo_adds_stops_and_moves_no_knob(web):
    web.do("crescendo", position=127)
    assert (web.state["stops"], web.state["crescendo_stops"]) == (["Low"], ["High", "Oboe 8'"])


def test_keys_stay_down_until_lifted_or_panic(web):
    web.do("key", division="Swell", note=69, velocity=90)
    web.do("key", division=0, note=60, velocity=90)
    web.do("key", division=0, note=62, velocity=90)
    web.do("key", division="Great", note=60, velocity=0)
    assert web.state["keys"] == [[62], [69]]
    assert web.http.post("/api/panic").status_code == 200
    assert web.state["keys"] == [[], []]


def test_voicing_keeps_what_the_preset_gave_under_other_names(web):
    change(web.session, {"voicing": {"all": {"cents": 2}, "oboe 8": {"level_db": -3}}})
    web.do("voicing", name="Oboe 8'", cents=5)
    web.do("voicing", name="Low", cents=0)
    assert web.state["voicing"] == {
        "High": {"level_db": 0, "cents": 2, "brightness_db": 0},
        "Oboe 8'": {"level_db": -3, "cents": 5, "brightness_db": 0},
    }


def test_a_control_is_learned_listed_and_forgotten(web):
    web.do("learn", action="swell", target="Swell")
    assert web.state["learning"] == {"action": "swell", "target": "Swell"}
    for value in (1, 33):
        web.session.instrument.mapping.receive([0xB2, 7, value], "shoe")
    assert web.state["swell"] == {"Swell": 33}
    assert [(b["device"], b["channel"], b["number"]) for b in web.state["learned"]] == [
        ("shoe", 3, 7)
    ]
    web.do("forget", action="swell", target="Swell")
    assert web.state["learned"] == []


def test_recordings_overwrite_nothing(web, own_home):
    for _ in range(3):
        web.do("record", format="wav")
        assert "already" in web.refusal("record", format="wav")
        web.do("record", format=None)
    assert len(list(own_home.glob("recordings/*.wav"))) == 3


def test_wrong_values_are_refused_by_name_and_change_nothing(web):
    before = web.state
    for command, fields, words in [
        ("stop", {"name": "Lov"}, 'Did you mean "Low"'),
        ("stop", {"name": ["Low"]}, "name is a list"),
        ("stop", {"name": "\ud800"}, "not text"),
        ("stop", {"name": "Low", "drawn": 0}, "true or false"),
        ("stop", {"name": "Low", "draw": False}, 'Did you mean "drawn"'),
        ("stop", {}, 'needs the field "name"'),
        ("key", {"division": 2, "note": 60, "velocity": 1}, "from 0 to 1"),
        ("key", {"division": 0, "note": 60.5, "velocity": 1}, "note is 60.5"),
        ("swell", {"position": True}, "position is true"),
        ("swell", {"position": 10**400}, "a huge number"),
        ("settings", {"gain_db": float("nan")}, "NaN is not a number"),
        ("settings", {"pitch": 415, "gain_db": 99}, "-60 to 24"),
        ("settings", {"self": 1}, 'no field "self"'),
        ("settings", {"temperament": None}, "temperament is null"),
        ("voicing", {"name": "Low", "cents": None}, "cents is null"),
        ("voicing", {"name": "Swell to Great", "cents": 1}, "no pipes"),
        ("learn", {"action": "stop", "target": "Tuba"}, 'no stop "Tuba"'),
        ("record", {"format": "../wav"}, "format is"),
    ]:
        assert words in web.refusal(command, **fields)
    assert web.state == before


def test_malformed_and_oversized_bodies_are_refused(web):
    for body in (b"{", b"[]", b"\xff\xfe\xfd", b"[" * 15000, b"1" * 9000):
        response = web.http.post("/api/cancel", content=body)
        assert response.status_code == 400 and "JSON" in response.json()["error"]
    for body in (b" " * 20000, iter([b" " * 10000] * 2)):
        response = web.http.post("/api/cancel", content=body)
        assert response.status_code == 413 and "16384" in response.json()["error"]
    assert web.http.get("/api/cancel").status_code == 405
    assert web.state["stops"] == ["Low"]


def test_no_setting_can_name_a_file(web, organ_folder, monkeypatch):
    monkeypatch.chdir(organ_folder)
    Path("echo").write_bytes(Path("440.wav").read_bytes())
    Path("just.scl").write_text("Equal\n12\n" + "".join(f"{n}00.\n" for n in range(1, 13)))
    named = [{"reverb": "440.wav"}, {"reverb": "echo"}, {"Reverb": "echo"}, {"re-verb": "echo"}]
    for fields in (*named, {"temperament": "just.scl"}, {"organ": str(organ_folder)}):
        web.refusal("settings", **fields)
    for fields in (*named[:2], {"temperament": "just.scl"}):  # They are good from the terminal.
        run(Caller(web.live, at_terminal=True), "settings", fields).result()


def test_presets_outside_their_folder_are_neither_read_nor_written(web, own_home, monkeypatch):
    monkeypatch.chdir(own_home)
    outside, text = own_home / "outside.toml", "format = 1\npitch = 415\n"
    outside.write_text(text)
    (own_home / "presets").mkdir()
    (own_home / "presets/link.toml").symlink_to(outside)
    for name in (str(outside), "../outside", "outside.toml", "outside", "link"):
        assert "no preset" in web.refusal("load", name=name)
    assert web.state["settings"]["pitch"] == 440
    run(Caller(web.live, at_terminal=True), "load", {"name": str(outside)}).result()
    for name in (str(outside), "../outside", "link", None):
        web.refusal("save", name=name)
    web.do("save", name="outside")
    assert outside.read_text() == text and (own_home / "presets/outside.toml").exists()


@pytest.mark.parametrize("path", ["/page/..%2fserver.py", "/page/index.html", "/server.py"])
def test_only_the_page_is_served(web, path):
    assert web.http.get(path).status_code == 404
