"""Memory levels and service lists."""

import pytest

from synth.errors import WindchestError
from tests.material import demo_package
from tests.sessions import do, hear, said, start


@pytest.mark.slow
def test_levels_are_separate_and_can_be_named_copied_locked_and_undone():
    session, type_ = start()
    type_(
        "only Oboe",
        "set 1",
        "level 100",
        "only Gamba",
        "set 1",
        "set 1",
        "only Trumpet",
        "set 1",
        "undo",
    )
    do(session, "label_level", level=100, name="Advent", locked=True)
    do(session, "copy_level", level=100, to=2)
    type_("only Nazard", "set 1")
    assert "level 100 is locked" in said(session)
    with pytest.raises(WindchestError, match="locked"):
        do(session, "copy_level", level=1, to=100)
    session, type_ = start()
    for level, stop in ((100, "Gamba 8'"), (1, "Oboe 8'"), (2, "Gamba 8'")):
        type_(f"level {level}", "piston 1")
        assert session.preset.stops == (stop,)
    assert session.memory.levels[100].name == "Advent"


@pytest.mark.slow
def test_every_piston_of_a_set_that_protects_them_can_be_set():
    session, type_ = start(path=demo_package())
    registration, stoplist = (
        session.instrument.console.registration,
        session.instrument.console.stoplist,
    )
    names = [name for name, piston in registration.pistons.items() if piston.toggles is None]
    assert len(registration.generals) >= 8
    for name in names:
        division = registration.pistons[name].division
        for knob in (
            k for k in stoplist.speaking if division in (None, stoplist.knobs[k].division)
        ):
            type_(f"only {knob + 1}", f"set {name}", "cancel", f"piston {name}")
            assert session.preset.stops == (stoplist.labels[knob],)


@pytest.mark.slow
def test_the_stepper_walks_a_service_list_from_a_piston():
    session, type_ = start()
    do(session, "new_service", name="Sunday")
    for stop in ("Oboe", "Gamba", "Trumpet"):
        type_(f"only {stop}")
        do(session, "insert_step", label=stop)
    do(session, "move_step", step=3, to=1)
    do(session, "delete_step", step=3)
    type_("service Sunday")
    type_("learn next")
    hear(session, "c005")
    session.live.close()
    session, _ = start(resume=True)
    for expected in ("Trumpet 8'", "Oboe 8'", "Oboe 8'"):
        hear(session, "c005")
        assert session.preset.stops == (expected,)


@pytest.mark.slow
def test_a_list_that_two_running_organs_edit_is_kept_both_ways_and_play_keeps_it_chosen():
    do(start()[0], "new_service", name="Sun")
    start()[0].live.close()
    for session, label in [(start(resume=True)[0], label) for label in "ab"]:
        do(session, "insert_step", label=label)
    assert {own.name: own.steps[0].label for own in start()[0].memory.services} == {
        "Sun": "b",
        "Sun (2)": "a",
    }


@pytest.mark.slow
def test_more_generals_stand_in_order():
    start()[1]("set 11", "set 9", "set 10")
    assert start()[0].instrument.console.registration.generals[7:] == ["8", "9", "10", "11"]
