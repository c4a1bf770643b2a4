"""The automatic pedal and melody follow the bass and the tune as a musician hears them."""

from itertools import permutations

import numpy as np
import pytest

from tests.console.one_keyboard.hymn_playing import (
    GREAT,
    PEDAL,
    SWELL,
    followed,
    played,
    shares,
    three_keyboards,
    voices_in,
)
from tests.material import shared

CHORDS = [(72, 64, 55, 48), (74, 65, 57, 50), (71, 67, 62, 43), (72, 64, 55, 48)]
HYMN = [[(beat, 1, chord[voice]) for beat, chord in enumerate(CHORDS)] for voice in range(4)]


def line(events, division, **settings):
    """The keys that a division is given, in order."""
    keys = followed(*three_keyboards(**settings), events, division)
    changes = [now for now, before in zip(keys[1:], keys, strict=False) if now != before]
    return [key for now in changes for key in sorted(now)]


def chorales(count):
    """Bach's, from the part of the collection that the constants were not chosen on."""
    corpus = pytest.importorskip("music21.corpus")
    paths = sorted(path for path in corpus.getComposer("bach") if path.suffix == ".mxl")[100:]
    scores = (corpus.parse(path, forceSource=True) for path in paths[:: len(paths) // count])
    for score in (own.stripTies() for own in scores if len(own.parts) == 4):
        notes = (
            [n for n in part.flatten().notes if n.isNote and n.quarterLength]
            for part in score.parts
        )
        yield [
            [(float(n.offset), float(n.quarterLength), n.pitch.midi) for n in own] for own in notes
        ]


@pytest.mark.slow
def test_real_chorales_with_uneven_fingers_and_legato_pedalling():
    found = [shares(hymn, seed) for seed, hymn in enumerate(chorales(28))]
    right, written = sum(found).T
    assert len(found) >= 20
    assert min(right / written) > 0.98


def test_the_old_hundredth_has_its_bass_in_every_chord_though_the_pedal_comes_late():
    notes = [note for staff in voices_in(shared("midi/old-hundredth.mid")) for note in staff]
    bass = [
        min((n for n in notes if n[0] == beat), key=lambda n: n[2])
        for beat in sorted({n[0] for n in notes})
    ]
    bass = [
        n for n in bass if not any(o[0] < n[0] < o[0] + o[1] - 0.1 and o[2] < n[2] for o in notes)
    ]
    performance = played([[n for n in notes if n not in bass], bass], 0, pedal_s=0.3)
    keys = followed(*three_keyboards(auto_pedal=True), performance.events, PEDAL)
    assert len(bass) > 29
    for down, up, key in performance.voices[-1]:
        assert set(keys[round(1000 * down) + 100 : round(1000 * up) - 60]) == {frozenset({key})}


@pytest.mark.parametrize("seed", range(5))
def test_a_detached_bass_never_jumps_to_the_tenor(seed):
    hymn = [*HYMN[:3], [(beat, 0.5, key) for beat, _, key in HYMN[3]]]
    events = played(hymn, seed, pedal_s=None).events
    assert line(events, PEDAL, auto_pedal=True) == [48, 50, 43, 48]


@pytest.mark.parametrize("seed", range(5))
def test_chords_that_overlap_in_a_finger_legato_are_followed(seed):
    events = played(HYMN, seed, pedal_s=None, held=1.15).events
    assert line(events, PEDAL, auto_pedal=True) == [48, 50, 43, 48]
    assert line(events, SWELL, melody="Swell") == [72, 74, 71, 72]


@pytest.mark.parametrize("seed", range(5))
def test_a_held_alto_is_not_the_tune_between_two_of_its_notes(seed):
    tune = [(beat, 0.7, key) for beat, key in enumerate((72, 74, 71, 72))]
    events = played([tune, [(0, 4, 67)], [(0, 4, 48)]], seed, pedal_s=None).events
    assert line(events, SWELL, melody="Swell") == [72, 74, 71, 72]


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_a_chord_that_arrives_in_one_instant_gives_its_outer_notes_in_any_order(order):
    chords = [(64, 60, 57, 55), (72, 67, 55, 48), (79, 74, 47, 43)]
    events = [
        (time_s, bytes([0x90, chord[voice], velocity]))
        for beat, chord in enumerate(chords)
        for time_s, velocity in ((beat, 64), (beat + 0.9, 0))
        for voice in order
    ]
    assert line(events, PEDAL, auto_pedal=True) == [55, 48, 43]
    assert line(events, SWELL, melody="Swell") == [64, 72, 79]


@pytest.mark.parametrize("pedal_s", [None, 0.2])
def test_a_melody_played_alone_has_no_pedal_and_a_bass_alone_has(pedal_s):
    def alone(*keys):
        voice = [(beat, 1.1, key) for beat, key in enumerate(keys)]
        return line(played([voice], 0, pedal_s=pedal_s).events, PEDAL, auto_pedal=True)

    assert alone(60, 62, 64, 55, 57, 60) == []
    assert alone(43, 45, 47, 48) == [43, 45, 47, 48]


def test_no_manual_note_is_delayed_and_none_is_left_sounding():
    events = played(HYMN, 0).events
    plain = followed(*three_keyboards(), events, GREAT)
    console, mapping = three_keyboards(auto_pedal=True, melody="Swell")
    assert np.array_equal(followed(console, mapping, events, GREAT), plain)
    assert not console.keyboards.held


def test_real_feet_take_the_pedal_over():
    console, mapping = three_keyboards(auto_pedal=True)
    events = [(0.1, (0x90, key, 80)) for key in CHORDS[0]] + [(0.5, (0xB0, 11, 127))]
    assert followed(console, mapping, events, PEDAL)[-1] == {48}
    console.keyboards.press("feet", 36, [(PEDAL, 36)], 80)
    console.wanted(0.6)
    assert [key for division, key in console.keyboards.held if division == PEDAL] == [36]
