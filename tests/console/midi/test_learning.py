"""Keyboards, shoes and pistons."""

import random

import pytest

from synth.console.midi.routes import route_for
from synth.preset.bindings import Binding

PEDAL, GREAT, SWELL = range(3)


def test_two_devices_on_one_channel_learn_different_manuals(bench):
    for device, division in (("upper", "Swell"), ("feet", "Pedal")):
        bench.teach("keys", division, "b00b40 903c40 803c00", device=device)
    for device in ("upper", "feet", "another"):
        bench.hear("903040", device, gap_s=0)
    assert bench.held == {(SWELL, 48), (PEDAL, 48), (GREAT, 48)}
    bench.mapping.unplug("feet", "virtual")
    assert bench.held == {(SWELL, 48), (GREAT, 48)}


def test_two_keyboards_of_one_make_are_told_apart(bench):
    for device, division in (("Keys", "Great"), ("Keys #2", "Swell")):
        bench.teach("keys", division, "903c40 803c00", device=device)
    bench.hear("903040", "Keys #2")
    assert bench.held == {(SWELL, 48)}


def twice(bench, text, devices):
    for word in text.split():
        bench.wait(0.1)
        for device in devices:
            bench.hear(word, device, gap_s=0.002)


def test_a_console_that_is_learned_on_two_routes_plays_once_on_either(bench):
    for action, target, text in (("keys", "Swell", "903c40 803c00"), ("stop", "S1", "c001 c001")):
        bench.mapping.learn(action, target)
        twice(bench, text, ["usb", "din"])
    bench.wait(20)
    twice(bench, "903040 c001", ["din", "usb"])
    bench.hear("903140", "din")
    assert (bench.held, bench.drawn) == ({(SWELL, 48), (SWELL, 49)}, ("S1",))


def test_a_second_route_that_comes_later_is_known_after_one_note_until_it_parts(bench):
    bench.teach("keys", "Swell", "903c40 803c00", device="usb")
    twice(bench, "903040 803000 903140", ["din", "usb"])
    assert bench.held == {(SWELL, 49)}
    twice(bench, "803100", ["din", "usb"])
    bench.hear("903240 803200 903340", "din")
    assert bench.held == {(GREAT, 51)}


def test_a_drawknob_follows_and_a_push_button_toggles(bench):
    bench.teach("stop", "S1", "9f0140 +2 8f0100")
    bench.teach("stop", "S2", "9f0240 8f0200")
    bench.hear("9f0140 9f0240")
    assert bench.drawn == ("S1", "S2")
    bench.hear("8f0100 8f0200")
    assert bench.drawn == ("S2",)


def test_a_drawknob_that_bounces_while_it_is_shown_is_still_a_drawknob(bench):
    bench.teach("stop", "S1", "9f0140 8f0100 9f0140 +2 8f0100", gap_s=0.001)
    bench.hear("9f0140 8f0100")
    assert bench.drawn == ()


def test_learning_a_control_again_replaces_its_old_meaning(bench):
    for stop in ("S1", "S2"):
        bench.teach("stop", stop, "c001")
    bench.hear("c001")
    assert bench.drawn == ("S2",)


def test_one_program_in_two_banks_is_two_stops(bench):
    bench.teach("stop", "S1", "c005 c005")
    bench.teach("stop", "S2", "b00001 b02000 c005 c005")
    bench.hear("c005")
    assert bench.drawn == ("S2",)
    bench.hear("b00000 c005 b00002 c005")
    assert bench.drawn == ("S1", "S2")


def test_an_unlearned_tab_calls_no_general_but_another_channel_does(bench):
    bench.teach("stop", "S1", "cb20 cb20")
    bench.hear("cb07")
    assert bench.registration.last_piston is None
    bench.hear("c007")
    assert bench.registration.last_piston == "8"


@pytest.mark.parametrize(
    "press",
    [
        "99{n:02x}40 89{n:02x}00",
        "c0{n:02x}",
        "b00001 b020{n:02x} c000",
        "b06300 b062{n:02x} b0067f b00600",
        "b049{n:02x} b04a{n:02x}",
        "b051{n:02x}",
        "b051{bit:02x} b05100",
        "f0004a4f484153{n:02x}f7",
        "f0004a4f4841530210{n:02x}f7",
        "f0312f6c{n:02x}f7",
    ],
)
def test_pistons_of_every_scheme(bench, press):
    def message(n):
        return press.format(n=n, bit=1 << n)

    for n in (1, 2, 3):
        bench.teach("piston", str(n + 4), message(n))
    bench.teach("cancel", "", message(4))
    for n, lit in ((3, "7"), (1, "5"), (4, None), (2, "6")):
        bench.hear(message(n))
        assert bench.registration.last_piston == lit
    assert not bench.held


@pytest.mark.parametrize("closed, open_", [(0, 127), (55, 127), (63, 127), (118, 9), (30, 70)])
def test_a_shoe_of_any_range_and_direction_opens_and_closes_fully(bench, closed, open_):
    chance = random.Random(closed)

    def at(value):
        return f"b20b{min(max(value + chance.randint(-2, 2), 0), 127):02x}"

    way = range(closed, open_, 1 if open_ > closed else -1)
    other_shoe = "b00740 b00741 b00740"
    bench.teach("swell", "Swell", f"{other_shoe} {' '.join(map(at, [*way, open_]))}", gap_s=0.01)
    assert [route.binding.number for route in bench.mapping.learned] == [11]
    for value, low, high in ((closed, 0, 0), ((closed + open_) // 2, 55, 72), (open_, 127, 127)):
        bench.hear(" ".join(at(value) for _ in range(20)))
        positions = {bench.hear(at(value)) or bench.console.swell[0] for _ in range(40)}
        assert len(positions) == 1
        assert low <= positions.pop() <= high


def test_a_shoe_that_is_shown_by_one_message_keeps_the_whole_range(bench):
    bench.mapping.learn("swell", "Swell")
    bench.hear("b20710 b20720")
    assert bench.console.swell == [0x20]


def test_a_trembling_shoe_is_not_taken_for_a_stop(bench):
    bench.hear("b00740 b00741 b00740 b00742")
    bench.teach("stop", "S1", "b00741 b00740 9f0140 b00741 +1 8f0100")
    assert [route.binding.message for route in bench.mapping.learned] == ["note"]


def test_a_sustain_pedal_learned_while_it_is_down_does_not_stick(bench):
    bench.hear("b0407f")
    bench.teach("swell", "", "b04000 903c40 803c00")
    assert not bench.held


@pytest.fixture
def stepping(bench):
    bindings = Binding("next", number=1), Binding("next", message="control", number=4)
    bench.mapping.routes = [route_for(bench.console, binding) for binding in bindings]
    return bench


def test_a_contact_that_bounces_both_ways_or_comes_by_two_routes_steps_once(stepping):
    stepping.hear("900140 800100 900140 +0.3 800100 900140 800100", gap_s=0.003)
    twice(stepping, "900140 800100", ["jamb", "virtual"])
    assert stepping.registration.last_piston == "2"


def test_a_pedal_that_wavers_at_half_way_steps_once(stepping):
    stepping.hear(
        " ".join(
            f"b004{v:02x}" for v in (0, 40, 60, 64, 62, 66, 66, 63, 90, 127, 66, 63, 65, 61, 0)
        )
    )
    assert stepping.registration.last_piston == "1"
    stepping.hear("b0047f b0047f")
    assert stepping.registration.last_piston == "3"


def test_a_bouncing_drawknob_moves_its_stop_once_and_ends_where_it_rests(bench):
    bench.teach("stop", "S1", "9f0140 +2 8f0100")
    for word in ("9f0140", "8f0100", "9f0140", "8f0100"):
        bench.hear(word, gap_s=0.003)
        assert bench.drawn == ("S1",)
    bench.wait(0.05)
    assert bench.drawn == ()


def test_keys_are_never_filtered(bench):
    for word, held in (("903c40", 1), ("803c00", 0)) * 3:
        bench.hear(word, gap_s=0.001)
        assert len(bench.held) == held


def test_a_piston_switches_a_keyboard_and_strands_no_key(bench):
    bench.teach("keyboard", "Great", "9f0140 8f0100")
    bench.registration.draw({0: True})
    bench.hear("903c40 9f0140 8f0100 903e40")
    assert bench.held == {(GREAT, 60), (SWELL, 62)}
    assert bench.lamps() == [bytes.fromhex("9f017f")]
    bench.hear("803c00 9f0140 8f0100 904040")
    assert bench.held == {(SWELL, 62), (GREAT, 64)}


def test_a_pad_gets_the_colours_that_are_set_by_hand_and_a_piston_its_lamp(bench):
    bench.teach("stop", "S1", "902440 802400")
    bench.teach("piston", "2", "902540 802500")
    bench.mapping.set_lamp(bench.mapping.learned_for("stop", "s1"), "90 24 15", "90 24 05")
    assert [message.hex() for message in bench.lamps()] == ["902405", "802500"]
    bench.hear("902405")  # Its echo is no push.
    assert bench.drawn == ()
    bench.hear("+1 902440 902540")
    assert [message.hex() for message in bench.lamps()] == ["902415", "90257f"]


def test_the_monitor_says_what_each_message_did(bench):
    bench.teach("stop", "S1", "b0147f +1 b01400")
    bench.hear("903c40 b0147f b00b10 e00040 f00102")
    effects = [heard.effect for heard in bench.mapping.heard]
    assert effects[:6] == ["learned", "learned", "Great C4", "stop S1: on", "swell: 16", ""]
    assert "broken" in effects[6]


def sweep(controller, values):
    return " ".join(f"b0{controller:02x}{value:02x}" for value in values)


def ends(bench):
    return [(r.binding.action, r.binding.closed, r.binding.open) for r in bench.mapping.learned]


@pytest.mark.parametrize(
    "messages",
    [
        sweep(7, [1, 3, 8, 17, 28, 41, 55, 70, 85, 99, 111, 120, 127]),
        f"{sweep(7, range(1, 39))} +3 {sweep(7, range(39, 128))}",
        sweep(32, range(1, 128)),
    ],
)
def test_a_sweep_may_be_quick_or_rest_on_the_way_or_use_the_banks_controller(bench, messages):
    bench.teach("swell", "Swell", messages, gap_s=0.04)
    assert ends(bench) == [("swell", 1, 127)]


def test_a_learned_shoe_that_trembles_is_not_taken_for_the_next(bench):
    bench.teach("swell", "Swell", sweep(7, range(9, 121)))
    bench.teach("crescendo", "", sweep(7, [120, 119, 120, 118]))
    assert (ends(bench), bench.registration.crescendo) == ([("swell", 9, 120)], 0)


def test_a_later_second_route_works_tabs_and_shoes_once(bench):
    bench.teach("keys", "Swell", "903c40 803c00")
    bench.teach("stop", "S0", "cb03 cb03")
    bench.teach("swell", "Swell", sweep(11, range(55, 128)))
    twice(bench, "903c40 803c00 cb03 b00b37", "ab")
    assert (bench.drawn, bench.console.swell, bench.registration.last_piston) == (
        ("S0",),
        [0],
        None,
    )


def test_a_thumb_piston_and_a_toe_stud_may_do_the_same(bench):
    for message in ("f0004a4f48415320f7", "f0004a4f48415321f7"):
        bench.teach("next", "", message)
    assert len(bench.mapping.learned) == 2


def test_a_piston_that_first_reports_its_stops_takes_none_of_them(bench):
    for stop in (0, 1):
        bench.teach("stop", f"S{stop}", f"cb0{stop} cb0{stop}")
    bench.teach("piston", "1", "cb00 cb01 f0004a4f48415301f7", gap_s=0.002)
    assert [(r.name, bool(r.binding.on)) for r in bench.mapping.learned] == [
        ("S0", False),
        ("S1", False),
        ("1", True),
    ]


def test_a_lamp_that_went_unanswered_does_not_turn_later_echoes_into_pushes(bench):
    for stop in range(3):
        bench.teach("stop", f"S{stop}", f"cb0{stop} cb0{stop}")
    bench.registration.draw_only({0: True})
    bench.lamps()
    bench.wait(5)
    bench.registration.draw_only({1: True, 2: True})
    bench.hear(bench.lamps(), gap_s=0.005)
    assert bench.drawn == ("S1", "S2")


def test_a_key_is_never_taken_for_the_echo_of_another_devices_lamp(bench):
    bench.teach("stop", "S1", "903c7f 803c00", device="pad")
    bench.teach("keys", "Great", "903e40 803e00", device="keys")
    bench.registration.draw({1: True})
    bench.hear(bench.lamps(), "keys", gap_s=0.001)
    assert bench.held == {(GREAT, 60)}


def test_forgetting_a_keyboard_leaves_another_that_plays_the_same_division(bench):
    bench.teach("keys", "main manual", "903c40 803c00")
    bench.teach("keys", "third manual", "923c40 823c00")
    for name, channel in (("Great", 1), ("third manual", 3)):
        assert [r.binding.channel for r in bench.mapping.learned_for("keys", name)] == [channel]


@pytest.mark.parametrize(
    "there, back",
    [
        (range(118, 8, -1), range(10, 119)),
        (range(9, 119), range(117, 8, -1)),
        ([110, 85, 60, 30, 9], [40, 75, 100, 118]),
    ],
)
def test_a_shoe_that_is_moved_there_and_back_is_closed_where_it_started(bench, there, back):
    bench.teach("swell", "Swell", sweep(7, [*there, *back]), gap_s=0.01)
    assert ends(bench) == [("swell", back[-1], there[-1])]
