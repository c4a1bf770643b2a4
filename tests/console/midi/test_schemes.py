"""Every way of sending stops is learned by showing, and lights its lamps."""

import random

import pytest

from synth.console.midi.routes import route_for
from synth.preset.file import read_preset, write_preset
from synth.preset.model import Preset
from tests.consoles import SCHEMES, STOPS, Pad, Rodgers, SevenInAValue


def taught(bench, scheme, chance):
    desk = scheme()
    for stop in chance.sample(range(STOPS), STOPS):
        bench.mapping.learn("stop", f"S{stop}")
        for _ in range(1 if scheme is Pad else 2):
            bench.hear(desk.move(stop), gap_s=0.03)
            bench.wait(1)
    bench.wait(20)
    return desk


def drawn(bench):
    return [bench.registration.is_drawn(stop) for stop in range(STOPS)]


def work(bench, desk, chance):
    expected = drawn(bench)
    for stop in chance.choices(range(STOPS), k=90):
        expected[stop] ^= True
        bench.hear(desk.move(stop))
        assert drawn(bench) == expected
        yield


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.slow
def test_thirty_stops_follow_their_knobs_also_when_written_in_a_preset(
    bench, scheme, seed, tmp_path
):
    chance = random.Random(seed)
    desk = taught(bench, scheme, chance)
    assert (len(bench.mapping.learned), bench.drawn) == (STOPS, ())
    list(work(bench, desk, chance))
    write_preset(
        tmp_path / "p.toml", Preset(bindings=tuple(r.binding for r in bench.mapping.learned))
    )
    bench.mapping.learned = []
    bench.mapping.routes = [
        route_for(bench.console, b) for b in read_preset(tmp_path / "p.toml").bindings
    ]
    list(work(bench, desk, chance))
    assert not bench.held


@pytest.mark.parametrize("echo_s", [None, 0.001, 0.2])
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.slow
def test_lamps_follow_the_organ_and_an_echo_causes_no_loop(bench, scheme, echo_s):
    chance = random.Random(1)
    desk = taught(bench, scheme, chance)

    def light():
        before, sent = drawn(bench), bench.lamps()
        for message in sent:
            desk.take(message)
        bench.wait(echo_s or 0.3)
        if echo_s:
            bench.hear(sent, gap_s=0.0001)
        assert (desk.lamps, drawn(bench), bench.lamps()) == (before, before, [])
        return sent

    for _ in range(4):
        bench.registration.draw_only(dict.fromkeys(chance.sample(range(STOPS), 12), True))
        light()
        desk.sent = {}  # An echo has changed what the receiver has selected.
        for _ in work(bench, desk, chance):
            assert bool(light()) == (scheme is Pad)


def test_the_echo_of_an_earlier_state_moves_nothing(bench):
    desk = taught(bench, SevenInAValue, random.Random(0))
    sent = []
    for stops in ({1: True}, {2: True}, {}):
        bench.registration.draw_only(stops)
        sent += bench.lamps()
    for message in sent:
        desk.take(message)
        bench.hear([message], gap_s=0.001)
        assert bench.drawn == ()


@pytest.mark.parametrize("scheme", [SevenInAValue, Rodgers])
def test_a_bitmap_moves_only_the_stops_whose_bits_changed(bench, scheme):
    desk = taught(bench, scheme, random.Random(0))
    bench.hear(desk.move(0))
    bench.registration.draw_only({3: True})
    desk.lamps[1] = True
    bench.hear(desk.move(2))
    assert bench.drawn == ("S1", "S2", "S3")


def test_a_bitmap_is_learned_while_other_knobs_are_out(bench):
    desk = Rodgers()
    desk.lamps[3:20:2] = [True] * 9
    for stop in (4, 5):  # The second is pushed in first.
        bench.teach("stop", f"S{stop}", desk.move(stop) + desk.move(stop))
    desk.lamps = [False] * STOPS
    bench.hear(desk.move(4) + desk.move(5))
    assert bench.drawn == ("S4", "S5")


@pytest.mark.parametrize(
    "damage",
    [
        "f041103012010001" + "00f7",
        "f04110301201000" + "17f",
        "f0" + "01" * 2000 + "f7",
        "f0f7",
        "f04190f7",
    ],
)
def test_broken_or_oversized_sysex_does_nothing(bench, damage):
    taught(bench, Rodgers, random.Random(0))
    bench.hear(damage)
    assert bench.drawn == ()


def test_no_bytes_at_all_can_raise(bench):
    chance = random.Random(0)
    taught(bench, Rodgers, chance)
    for turn in range(1500):
        if turn % 7 == 0:
            bench.mapping.learn(
                *chance.choice(
                    [
                        ("stop", "S1"),
                        ("stop", "S2"),
                        ("swell", ""),
                        ("piston", "1"),
                        ("keys", "Swell"),
                        ("transpose", ""),
                    ]
                )
            )
        body = chance.choices([0, 1, 2, 6, 32, 64, 98, 99, 127], k=chance.randrange(4))
        status = chance.choice([0x80, 0x90, 0xB0, 0xB0, 0xC0, 0xE0, 0xF0])
        bench.hear(
            [bytes([status, *body, *[0xF7] * (status == 0xF0)])],
            chance.choice("ab"),
            chance.random() / 20,
        )
        bench.lamps()
    bench.mapping.unplug("a", "b")
    bench.mapping.unplug("b", "a")
    assert not bench.held
