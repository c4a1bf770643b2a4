"""The plug-in in a host that is built on JUCE."""

import gc
import re

import numpy as np
import pytest

from tests.hosts.plugin.hosting import RATE, assert_same, from_synth, off, on, organs, until

pedalboard = pytest.importorskip("pedalboard")
pytestmark = pytest.mark.slow
# JUCE moves a controller to the start of its block, so these stand there at either size.
MUSIC = [(0, bytes([0xB0, 64, 127])), (1001, on()), (1001, on(43, 3)), (7001, off())]
MUSIC += [(7777, on(72, 2)), (12800, bytes([0xB0, 64, 0])), (12800, bytes([0xB1, 11, 20]))]


def load(bundle):
    """On Windows, pedalboard wants the binary within the bundle."""
    return pedalboard.load_plugin(str(next(bundle.glob("*/*/*.vst3"), bundle)))


def play(plugin, frames, moves=(), block=512, rate=RATE):
    """Another rate or a larger block makes pedalboard activate the plug-in afresh."""
    messages = [(own, (frame + 0.25) / rate) for frame, own in moves]
    return plugin(messages, (frames + 0.25) / rate, rate, buffer_size=block, reset=False).T


def play_afresh(plugin, frames, moves, block=512, rate=RATE):
    play(plugin, 1, block=block + 1, rate=rate + 1)
    heard = play(plugin, frames + block, moves, block, rate)
    assert plugin.reported_latency_samples == block + 32
    return heard[block:]


def test_all_that_a_composer_does(bundle):
    """In one test, as each instance takes seconds to load."""
    # Else it tries a thousand values of each parameter that is not in use.
    pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(r"\("))
    others = organs()
    plugin = load(bundle)  # It probes with a note that it never releases.
    assert plugin.is_instrument
    assert not play_afresh(plugin, 2000, []).any()
    for block, rate in ((512, RATE), (100, 44100)):
        heard = play_afresh(plugin, 20000, MUSIC, block, rate)
        assert_same(heard, from_synth(20000, MUSIC, rate))
        play(plugin, 1, [(0, bytes([0xB1, 11, 127]))], block, rate)
        play(plugin, 2 * block, block=block, rate=rate)

    # Blocks change in size, and parameters are moved between them.
    play_afresh(plugin, 0, [], 1000)
    parts = [play(plugin, 3000, [(10, on())], 333)]
    plugin.great_trumpet_8 = True
    parts.append(play(plugin, 2000, block=7))
    plugin.parameters["gain_db"].raw_value = 540 / 840
    parts.append(play(plugin, 6000, block=1000))
    moves = [(1010, on()), (4000, lambda organ: organ.draw("Trumpet 8'"))]
    moves.append((6000, lambda organ: organ.set_state({"gain_db": -6})))
    assert_same(np.concatenate(parts), from_synth(11000, moves))

    # A second instance takes the state, and then each goes its own way.
    (first,) = organs() - others
    second = load(bundle)
    second.raw_state = plugin.raw_state
    assert second.parameters["gain_db"].string_value == "-6.0"
    plugin.parameters["gain_db"].raw_value = 600 / 840
    stops = ["Principal 8'", "Octave 4'", "Fifteenth 2'", "Trumpet 8'"]
    for instance, gain_db in ((second, -6), (plugin, 0)):
        wanted = from_synth(5000, [(10, on())], stops=stops, gain_db=gain_db)
        assert_same(play_afresh(instance, 5000, [(10, on())]), wanted)

    # The organ comes back as it was, with the key that is still held.
    first.kill()
    until(lambda: len(organs() - others - {first}) == 2)
    heard = play(plugin, 5512)[512:]
    assert_same(heard, from_synth(5000, [(0, on())], stops=stops))

    # On a reset, pedalboard makes a new instance, and puts the values that it knows over the state.
    plugin.cancel = True
    play(plugin, 2000)
    assert plugin.parameters["great_trumpet_8"].raw_value == 0
    plugin.great_octave_4 = True  # As it was before Cancel, so it is sent only if that was heard.
    play(plugin, 2000)
    plugin([], 0.01, RATE, reset=True)
    wanted = from_synth(5000, [(10, on())], stops=["Octave 4'"])
    assert_same(play_afresh(plugin, 5000, [(10, on())]), wanted)
    del plugin, second, instance
    gc.collect()
    assert organs() == others
