"""A solo preset gives a file's tune to its solo stop."""

import pytest

from synth.cli.sound import Setup, Sound
from synth.midi.cues import KeyCue
from tests.material import shared
from tests.playing import write_midi
from tests.sessions import start

PEDAL, GREAT, SWELL = range(3)
TUNE = [(0, 2, 72), (2, 1, 74), (3, 1, 71), (5, 1, 72), (6, 2, 69)]
# The alto moves under a held note, and the tenor goes on through the tune's rest.
INNER = [(0, 1, 64), (1, 1, 67), (2, 2, 65), (4, 1, 57), (5, 3, 64), (0, 4, 55), (5, 3, 53)]


def keys_by_division(programme):
    played = {}
    for cue in programme.cues:
        if isinstance(cue, KeyCue) and cue.velocity:
            played.setdefault(cue.division, []).append(cue.key)
    return played


def arranged(path, **options):
    return keys_by_division(Setup(Sound(**options)).programme(path))


@pytest.mark.parametrize("channel", [1, 2], ids=["one channel", "the tune on its own"])
@pytest.mark.parametrize(
    ("preset", "solo", "rest"), [("oboe", SWELL, GREAT), ("trumpet", GREAT, SWELL)]
)
def test_the_tune_goes_to_the_solo_and_the_rest_below_it(tmp_path, channel, preset, solo, rest):
    path = write_midi(tmp_path / "a.mid", [(*note, channel) for note in TUNE] + INNER)
    played = arranged(path, preset=preset)
    assert played[solo] == [key for *_, key in TUNE]
    assert sorted(played[rest]) == sorted(key for *_, key in INNER)


def test_the_players_own_stops_or_channels_come_first(tmp_path):
    path = write_midi(tmp_path / "a.mid", TUNE + INNER)
    assert arranged(path, preset="oboe", stops="Oboe,Open Flute").keys() == {GREAT}
    assert arranged(path, preset="oboe", channels="1=Great").keys() == {GREAT}


def test_a_real_hymn_keeps_its_soprano_and_its_bass():
    played = arranged(shared("midi/old-hundredth.mid"), preset="cornet")
    # This setting has the psalm tune in its tenor, under a soprano of 34 notes.
    assert played[SWELL][:7] == [71, 71, 69, 72, 71, 71, 74] and len(played[SWELL]) == 34
    assert played[PEDAL] == arranged(shared("midi/old-hundredth.mid"), preset="hymn")[PEDAL]


@pytest.mark.slow
def test_live_an_open_file_follows_the_preset(tmp_path):
    session, type_ = start("hymn")
    programme = Setup(Sound(preset="hymn")).programme(write_midi(tmp_path / "a.mid", TUNE + INNER))
    session.live.submit(lambda: session.open_piece(programme)).result()
    for line, divisions in (("preset oboe", {GREAT, SWELL}), ("piston 6", {GREAT})):
        type_(line)
        type_("")
        assert keys_by_division(session.piece.player.programme).keys() == divisions
