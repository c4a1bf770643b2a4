"""A lesson that a player follows never calls wrong wiring learned."""

import random

import pytest

from synth.console.midi.guidance import Pupil
from synth.console.midi.wording import title
from synth.errors import WindchestError
from tests.consoles import SCHEMES, STOPS, Pad

PEDAL, GREAT, SWELL = range(3)


def ask(bench, action, target="", messages="", **options):
    """Begin a followed lesson, show it these messages, and give its report a moment later."""
    bench.mapping.learn(action, target, Pupil("page"))
    return show(bench, messages, **options)


def show(bench, messages, **options):
    bench.hear(messages, **options)
    bench.wait(1.5)
    return bench.mapping.teaching.report


def answer(bench, choice):
    bench.mapping.teaching.answer(choice)
    return show(bench, "")


def wiring(bench):
    return [(r.name or r.binding.action, r.binding.channel) for r in bench.mapping.learned]


def sweep(values, controller=7):
    return " ".join(f"b0{controller:02x}{value:02x}" for value in values)


@pytest.fixture
def great(bench):
    """The Great's keyboard is known, on channel 1."""
    assert ask(bench, "keys", "main manual", "903c40 803c00").status == "learned"
    return bench


def test_playing_on_names_the_keyboard_and_the_lesson_waits_for_another(great):
    report = ask(great, "keys", "second manual", "903e40 803e00 904040")
    assert (report.status, great.held) == ("asking", {(GREAT, 64)})
    assert "your main manual, and plays the Great" in report.text
    assert "both send on MIDI channel 1" in report.text
    great.wait(60)
    assert show(great, "913c40 813c00").status == "learned"
    assert wiring(great) == [("Great", 1), ("Swell", 2)]


def test_a_keyboard_changes_its_division_when_the_player_says_so(great):
    ask(great, "keys", "second manual", "903e40 803e00")
    assert answer(great, "take").status == "learned"
    assert wiring(great) == [("Swell", 1)]


def test_a_manual_that_this_organ_lacks_does_not_take_the_main_one(great):
    assert ask(great, "keys", "third manual", "903e40").status == "asking"


def test_a_keyboard_that_a_preset_gave_its_division_is_asked_about(bench):
    bench.mapping.channels = {1: GREAT, 2: SWELL}
    assert "plays the Great" in ask(bench, "keys", "Swell", "903e40").text
    assert show(bench, "913e40").status == "learned"


def test_the_second_route_of_a_known_keyboard_is_not_a_new_keyboard(great):
    great.mapping.learn("keys", "second manual", Pupil("page"))
    great.hear("903e40", "din", gap_s=0.002)
    assert great.mapping.teaching.report.status == "listening"
    assert show(great, "903e40", device="a", gap_s=0.002).status == "asking"
    assert wiring(great) == [("Great", 1)]


def test_a_piston_is_not_taken_for_a_keyboard(great):
    ask(great, "piston", "1", "9f0140 8f0100")
    assert "“Piston 1” already" in ask(great, "keys", "pedal", "9f0140 8f0100").text
    assert wiring(great) == [("Great", 1), ("1", 16)]


@pytest.mark.parametrize("subject", [("piston", "1"), ("stop", "S1")])
@pytest.mark.parametrize("keyboard_is_known", [True, False])
def test_a_brushed_key_sounds_on_and_the_real_control_is_learned(bench, subject, keyboard_is_known):
    if keyboard_is_known:
        ask(bench, "keys", "Great", "903e40 803e00")
    report = ask(bench, *subject, "903c40")
    assert (report.status, bench.held) == ("asking", {(GREAT, 60)})
    assert "the key C4 of the Great" in report.text
    assert show(bench, "803c00 cf01 cf01").status == "learned"
    bench.hear("+20 903c40")
    assert bench.held == {(GREAT, 60)}
    assert wiring(bench)[keyboard_is_known:] == [(subject[1], 16)]


def test_a_key_that_is_given_up_works_its_stop_as_it_was_shown(great):
    ask(great, "stop", "S1", "902440 802400")
    great.wait(60)
    assert answer(great, "take").status == "learned"
    great.hear("902440 802400")
    assert (great.drawn, great.held) == (("S1",), set())


def test_a_knob_that_stayed_out_during_the_question_can_still_be_pushed_in(bench):
    ask(bench, "piston", "1", "c005")
    ask(bench, "stop", "S1", "c005")
    bench.wait(60)
    assert answer(bench, "take").status == "showing"
    assert show(bench, "c037").status == "learned"
    bench.hear("c005 c005")
    assert bench.drawn == ("S1",)


def test_notes_beyond_the_keys_or_on_a_silent_channel_need_no_question(great):
    for stop, messages in enumerate(("900140 800100", "9f3c40 8f3c00")):
        assert ask(great, "stop", f"S{stop}", messages).status == "learned"


def test_a_jamb_of_notes_is_asked_about_only_at_first_unless_it_is_played(bench):
    def status(stop):
        return ask(bench, "stop", f"S{stop}", f"9f3{stop}40 8f3{stop}00").status

    for stop in range(3):
        assert (status(stop), answer(bench, "take").status) == ("asking", "learned")
    assert status(3) == "learned"
    bench.hear("9f4040 8f4000")
    assert status(4) == "asking"


def test_a_piston_pressed_twice_keeps_its_first_job(bench):
    ask(bench, "piston", "1", "c001")
    assert "“Piston 1” already" in ask(bench, "piston", "2", "c001").text
    assert show(bench, "c002").status == "learned"
    assert [(r.name, r.binding.number) for r in bench.mapping.learned] == [("1", 1), ("2", 2)]


@pytest.mark.parametrize("press, release", [("b04905", "b04a05"), ("b05102", "b05100")])
def test_a_piston_that_is_held_into_the_next_lesson_is_not_learned_again(bench, press, release):
    assert ask(bench, "piston", "1", press).status == "learned"
    assert ask(bench, "piston", "2", release).status == "listening"
    assert show(bench, f"{press[:4]}08").status == "learned"


def test_the_swell_shoe_is_not_taken_for_the_crescendo_unasked(bench):
    ask(bench, "swell", "Swell", sweep(range(128)), gap_s=0.01)
    report = ask(bench, "crescendo", "", sweep(range(10, 100)), gap_s=0.01)
    assert (report.status, wiring(bench)) == ("asking", [("Swell", 1)])
    answer(bench, "take")
    assert [(r.binding.closed, r.binding.open) for r in bench.mapping.learned] == [(10, 99)]
    assert wiring(bench) == [("crescendo", 1)]


def test_a_nudged_wheel_is_no_shoe_unless_the_player_says_so(bench):
    assert ask(bench, "swell", "Swell", "b00105").status == "showing"
    assert "hardly moved" in show(bench, "+10").text
    assert wiring(bench) == []
    assert answer(bench, "take").status == "learned"
    assert wiring(bench) == [("Swell", 1)]


def test_a_shoe_is_not_called_learned_while_it_is_on_its_way(bench):
    bench.mapping.learn("swell", "Swell", Pupil("page"))
    for value in range(128):
        bench.hear(sweep([value]), gap_s=0.03)
        assert bench.mapping.teaching.report.status == "showing"
    assert show(bench, "").status == "learned"


def test_a_new_showing_replaces_the_last_unless_both_are_kept(bench):
    ask(bench, "next", "", "c001")
    assert "replaces a, channel 1, program 1" in ask(bench, "next", "", "c002").text
    assert [route.binding.number for route in bench.mapping.learned] == [2]
    bench.wait(60)
    assert answer(bench, "both").answers == {}
    assert [route.binding.number for route in bench.mapping.learned] == [1, 2]


def test_a_key_that_was_taken_by_mistake_sounds_again_after_a_new_showing(bench):
    bench.teach("stop", "s1", "903c40 803c00")
    ask(bench, "stop", "S1", "c001 c001")
    bench.hear("903c40")
    assert bench.held == {(GREAT, 60)}


def test_what_was_learned_from_an_absent_console_is_not_replaced(bench):
    for device in ("church", "spare"):
        bench.teach("keys", "Great", "903c40 803c00", device=device)
        bench.mapping.unplug(device, "")
    bench.mapping.learn("keys", "Great", Pupil("page", devices=["spare", "home"]))
    bench.hear("903c40", "home")
    assert [route.binding.device for route in bench.mapping.learned] == ["church", "home"]


def test_a_lesson_that_is_ended_says_that_nothing_was_learned(great):
    ask(great, "keys", "second manual", "903c40")
    teaching = great.mapping.teaching
    teaching.leave("another page")
    assert teaching.report.status == "asking"
    teaching.leave("page")
    assert (show(great, "913c40").status, wiring(great)) == ("stopped", [("Great", 1)])
    with pytest.raises(WindchestError, match="no longer open"):
        teaching.answer("take")


def test_a_stop_that_was_never_pushed_in_says_so(bench):
    assert "not seen going in" in ask(bench, "stop", "S1", "b0147f +11").text


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_is_learned_with_no_question(great, scheme):
    desk, chance = scheme(), random.Random(0)
    for stop in chance.sample(range(STOPS), STOPS):
        great.mapping.learn("stop", f"S{stop}", Pupil("page"))
        for _ in range(1 if scheme is Pad else 2):
            report = show(great, desk.move(stop), gap_s=0.03)
            assert report.status != "asking"
        assert report.status == "learned"
    great.wait(20)
    for stop in range(STOPS):
        great.hear(desk.move(stop))
        assert great.drawn == tuple(f"S{number}" for number in range(stop + 1))


def test_a_division_that_is_named_after_its_role_is_not_named_twice(bench):
    ask(bench, "keys", "second manual", "913c40 813c00")
    (route,) = bench.mapping.learned
    assert title(route) == "Second manual (Swell)"
    assert title(route._replace(name="Second Manual")) == "Second manual"
