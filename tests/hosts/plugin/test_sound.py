"""What a host hears."""

import time

import numpy as np
import psutil
import pytest

from synth.bench.vst3_host import PREFETCH, REAL_TIME
from synth.hosts.plugin import parameters as p
from tests.hosts.plugin.hosting import (
    NUMBERS,
    RATE,
    assert_same,
    bounce,
    from_synth,
    move,
    off,
    on,
    organs,
    state_of,
    until,
)

pytestmark = pytest.mark.slow


def setting(**state):
    return lambda organ: organ.set_state(state)


def test_a_bounce_is_what_synth_gives_at_any_block_size(host):
    both = [(3, on()), (3, on(40, 3)), (700, on(67, 16)), (901, on(72, 2))]
    automation = [
        (1500, move("Swell: Oboe 8'", 1), lambda organ: organ.draw("Oboe 8'")),
        (2500, move("Box: Swell", 30), setting(swell={"Swell": 30})),
        (3500, move("Swell: Tremulant", 1), lambda organ: organ.draw("Tremulant")),
        (4500, move("Temperament", 2), setting(temperament="meantone")),
        (5500, move("Pitch of a′", 350), setting(pitch=415)),
        (6500, move("Room", 2), setting(reverb="chapel")),
        (7500, move("Gain", 555), setting(gain_db=-4.5)),
        (8500, move("Piston 3", 1), bytes([0xC0, 2])),
        (9500, bytes([0xC5, 0]), bytes([0xC5, 0])),
        (10500, off(), off()),
    ]
    wanted = from_synth(14000, both + [(frame, own) for frame, _, own in automation])
    first = host.state
    for block, blocks in ((512, (512,)), (300, (1, 300, 17, 0, 128)), (64, (5000,))):
        host.state = first
        host.activate(RATE, block)
        assert host.latency == block + 32
        moves = both + [(frame, own) for frame, own, _ in automation]
        assert_same(bounce(host, 14000, moves, blocks), wanted)


def test_the_blower_stops_and_the_automatic_pedal_waits_as_in_synth(host):
    host.activate(8000, 4096)
    host.set_value(*move("Automatic pedal", 1))
    moves = [(10, on(48)), (30, on(64)), (2000, off(48)), (2000, off(64))]
    heard = bounce(host, 8 * 8000, moves, (4096,))
    assert_same(heard, from_synth(8 * 8000, moves, 8000, auto_pedal=True))


def test_live_it_sounds_as_in_a_bounce(host):
    host.activate(RATE, 8192)  # Long blocks, so that a busy computer has time.
    host.process(0)
    host.process(1)
    host.mode = PREFETCH
    moves = [(100, on()), (9000, move("Great: Trumpet 8'", 1)), (20000, off())]
    wanted = [(101, on()), (9001, lambda organ: organ.draw("Trumpet 8'")), (20001, off())]
    assert_same(bounce(host, 30000, moves, (8192,)), from_synth(30001, wanted)[1:])


def test_what_a_piston_draws_is_reported_and_a_repeated_value_does_nothing(host):
    trumpet, held = NUMBERS["Great: Trumpet 8'"], move("Piston 8", 1)
    bounce(host, 1000, [(0, held)])
    assert (trumpet, 0, 1.0) in host.reported
    host.idle()
    assert not host.recorded  # It was the host's own doing.
    bounce(host, 1000, [(0, (trumpet, 0.0)), (600, held)])
    assert host.value(trumpet) == 0
    bounce(host, 1000, [(0, move("Piston 8", 0)), (1, held)])
    assert host.value(trumpet) == 1


def test_a_host_that_restores_every_parameter_changes_nothing(host):
    midi = range(1 << 16, (1 << 16) + 16 * 129)
    every = [(0, (number, host.value(number))) for number in (*range(p.COUNT), *midi)]
    assert_same(bounce(host, 3000, [*every, (9, on())]), from_synth(3000, [(9, on())]))


def test_each_division_has_an_output_and_none_is_lost_if_the_host_leaves_it_out(host):
    notes = [(5, on()), (5, on(72, 2)), (5, on(40, 3))]
    host.activate(RATE, 512, buses=8)
    assert not bounce(host, 3000, notes)[:, 2:].any()
    host.set_value(*move("Separate outputs", 1))
    host.activate(RATE, 512, buses=8)
    apart = bounce(host, 6000, notes)
    outputs = {"Great": [3, 4], "Swell": [5, 6], "Pedal": [7, 8]}
    assert_same(apart[:, :8], from_synth(6000, notes, outputs=outputs))
    host.activate(RATE, 512)
    np.testing.assert_allclose(bounce(host, 6000, notes), apart.reshape(-1, 8, 2).sum(1), atol=1e-6)


def test_keys_come_up_when_the_host_stops_or_more_events_come_than_fit(host):
    quiet = {"reverb": "off", "perspectives": {"Blower noise": "off"}}
    host.state = state_of({"memory": {"settings": quiet}})
    host.activate(RATE, 512)
    loud = np.abs(bounce(host, 6000, [(0, on())])).max()
    host.set_processing(False)
    assert np.abs(bounce(host, 12000)[-512:]).max() < loud / 100
    assert np.abs(bounce(host, 6000, [(0, on())])).max() > loud / 2
    flood = [(0, move("Crescendo", 0))] * 17000
    assert np.abs(bounce(host, RATE, [*flood, (1, off())], (8192,))[-512:]).max() < loud / 100


def test_live_a_stalled_organ_neither_holds_up_the_host_nor_clicks(host):
    sounding = bounce(host, 12000, [(0, on(36))])
    host.mode, (organ,) = REAL_TIME, organs()
    organ.suspend()
    try:
        until(lambda: psutil.WINDOWS or organ.status() == psutil.STATUS_STOPPED)
        stalled = np.concatenate([host.process(512).copy() for _ in range(20)])
    finally:
        organ.resume()
    assert not stalled[-512:].any()
    steps = np.abs(np.diff(np.concatenate([sounding[-1:], stalled]), axis=0))
    assert steps.max() <= np.abs(np.diff(sounding, axis=0)).max() * 1.5
    until(lambda: time.sleep(0.02) or host.process(512).any())
