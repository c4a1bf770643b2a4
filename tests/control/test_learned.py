"""What is learned once, and what it can be bound to."""

from tests.console.organs import two_manuals
from tests.sessions import hear, plug_in, said, start


def test_keyboards_shoes_and_pistons_serve_every_organ_and_stops_only_their_own(tmp_path):
    session, type_ = start()
    lessons = {
        "keys Swell": "913c40",
        "swell": "b10700 b10728 b10754 b1077f",
        "piston 2": "c001",
        "piston Swell 1": "c002",
    }
    for subject, text in {**lessons, "stop Oboe 8": "f03501f7 f03502f7"}.items():
        type_(f"learn {subject}")
        hear(session, text)
    odf = two_manuals(tmp_path)
    odf["Manual001"]["Name"], odf["Manual002"]["Name"] = "Récit", "Grand Orgue"
    odf["Stop001"]["WindchestGroup"] = odf["Stop002"]["WindchestGroup"] = 2
    session, type_ = start(path=odf.write(tmp_path))
    type_("only Bass", "set 2", "only Flute", "set Récit 1", "cancel")
    hear(session, "913c40 b10700 c001 c002 f03501f7")
    assert session.instrument.console.keyboards.held == {(1, 60): 64}
    assert (session.preset.swell, set(session.preset.stops)) == ({"Box": 0}, {"Bass", "Flute"})


def test_an_absent_keyboards_part_is_offered_to_another_until_it_returns():
    session, type_ = start()
    type_("learn keys Great")
    hear(session, "913c40 813c00", "old")
    session, type_ = start()
    plug_in(session, "new")
    keyboards = session.console.keyboards
    hear(session, "903c40", "new")
    assert "old is not plugged in, and new is being played" in said(session)
    assert not keyboards.held
    type_("handover")
    hear(session, "903e40", "new")
    assert set(keyboards.held) == {(1, 62)}
    plug_in(session, "new", "old")
    hear(session, "803e00")
    hear(session, "803e00 904040", "new")
    assert not keyboards.held


def test_settings_presets_levels_and_recording_can_be_bound(own_home):
    session, type_ = start("cornet")
    subjects = ("gain down", "temperament next", "level up", "preset next", "record", "panic")
    for program, subject in enumerate(subjects):
        type_(f"learn {subject}")
        hear(session, f"c0{program:02x}")
    type_("learn transpose")
    hear(session, "b06500 b06402 b00640")
    hear(session, "b0063e c002 c003 c004 903c40 c005")
    hear(session, "c000 c001 c004")
    now = session.preset
    assert (now.transpose, now.temperament, now.name, session.combinations.level) == (
        -2,
        "equal",
        "Flutes",
        2,
    )
    assert session.memory.content.settings["gain_db"] == -1
    assert not session.instrument.console.keyboards.held
    assert len(list(own_home.glob("recordings/*.wav"))) == 1


def test_a_forgotten_keyboard_can_be_brought_back_at_another_organ_but_a_stop_only_at_its_own(
    player,
):
    lessons = {("keys", "second manual"): "913c40 813c00", ("stop", "Oboe"): "f03501f7 f03502f7"}
    for (action, target), text in lessons.items():
        player.do("learn", action=action, target=target)
        hear(player.session, text)
    for action, target in lessons:
        player.do("forget", action=action, target=target)
    assert len(player.state["changes"]) == 2
    player.do("open_organ", name="Minster")
    assert len(player.state["changes"]) == 1
    player.undo()
    assert [row["role"] for row in player.state["learned"]] == ["second manual"]
