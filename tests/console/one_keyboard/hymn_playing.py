"""Four-part music as a pianist plays it on one channel, and how well a line is followed.

A hymn is its voices from the tune down, and a voice its notes as (beat, beats, key).
"""

import random
from collections import defaultdict
from typing import NamedTuple

import mido
import numpy as np

from synth.console.console import Console
from synth.console.midi.mapping import MidiMapping
from synth.console.one_keyboard.accompanist import folded
from synth.console.stoplist import Stoplist
from synth.instrument.one_keyboard import arrange_keyboard
from synth.organ.model import Division, Organ
from synth.preset.model import Preset

PEDAL, GREAT, SWELL = range(3)
UNEVEN_S = 0.03
STEP_S = 0.001


class Played(NamedTuple):
    events: list
    """Each is a time and a MIDI message's bytes."""
    voices: list
    """Each note as (down, up, key), in seconds."""


def played(hymn, seed, *, beat_s=0.75, pedal_s=0.3, held=1.0):
    """Every finger is up to 30 ms early or late, and holds its note for the share `held`.

    The pedal is changed `pedal_s` after each new bass note, or never used if that is None.
    """
    chance, strokes = random.Random(seed), defaultdict(dict)
    for voice in hymn:
        for beat, beats, key in voice:  # Two voices in unison have one finger.
            strokes[key][beat] = max(strokes[key].get(beat, 0), beats)
    events, times = [], {}
    for key, own in strokes.items():
        beats = sorted(own)
        downs = [1 + beat * beat_s + chance.uniform(-UNEVEN_S, UNEVEN_S) for beat in beats]
        for beat, down, again in zip(beats, downs, [*downs[1:], np.inf], strict=True):
            end = 1 + (beat + own[beat] * held) * beat_s + chance.uniform(-UNEVEN_S, UNEVEN_S)
            up = max(min(end, again - 0.02), down + 0.01)
            times[key, beat] = down, up
            events += [(down, (0x90, key, 80)), (up, (0x80, key, 0))]
    for beat, beats, _ in hymn[-1] if pedal_s is not None else ():
        change_s = 1 + beat * beat_s + min(pedal_s, 0.5 * beats * beat_s * held)
        events += [(change_s, (0xB0, 64, 0)), (change_s + 0.05, (0xB0, 64, 127))]
    events.append((max(events)[0] + 0.1, (0xB0, 64, 0)))
    voices = [[(*times[key, beat], key) for beat, _, key in voice] for voice in hymn]
    return Played(sorted(events), voices)


def followed(console, mapping, events, division):
    """The keys that are down on `division` in each millisecond, as sets."""
    changes = [(0.0, frozenset())]

    def look(time_s):
        console.wanted(time_s)
        changes.append((time_s, frozenset(k for d, k in console.keyboards.held if d == division)))

    for time_s, data in events:
        while (due_s := console.accompanist.due_s) < time_s:
            look(due_s)
        mapping.receive(data, "keyboard", time_s)
        look(time_s)
    times, keys = zip(*changes, strict=True)
    return np.array(keys)[np.searchsorted(times, np.arange(0, times[-1], STEP_S), "right") - 1]


def share_right(keys, voice):
    """Of the time for which a voice's finger is down, the share in which its note alone is had.

    While two of its notes overlap, either is right.
    """
    is_down, is_right = np.zeros((2, len(keys)), bool)
    for down, up, key in voice:
        span = slice(int(np.ceil(down / STEP_S)), int(up / STEP_S))
        is_down[span] = True
        is_right[span] |= keys[span] == frozenset({key})
    return int(is_right.sum()), int(is_down.sum())


def voices_in(path):
    """A four-part MIDI file's voices: its notes by track and channel, from the highest."""
    file, voices = mido.MidiFile(path), defaultdict(list)
    for number, track in enumerate(file.tracks):
        tick, struck = 0, {}
        for message in track:
            tick += message.time
            if message.type == "note_on" and message.velocity:
                struck[message.channel, message.note] = tick / file.ticks_per_beat
            elif message.type.startswith("note") and (message.channel, message.note) in struck:
                beat = struck.pop((message.channel, message.note))
                beats = tick / file.ticks_per_beat - beat
                voices[number, message.channel].append((beat, beats, message.note))
    return sorted(voices.values(), key=lambda voice: -np.mean([key for _, _, key in voice]))


def three_keyboards(**settings):
    """A console with no sound, with a Great, a Swell and a pedal of the usual compass."""
    manual, pedal = range(36, 97), range(36, 68)
    organ = Organ(
        name="Test",
        identity="",
        divisions=(
            Division("Pedal", pedal, pedal, is_pedal=True),
            Division("Great", manual),
            Division("Swell", manual),
        ),
        controls=(),
        stops=(),
        pipes=(),
    )
    console = Console(Stoplist(organ), noises=False)
    arrange_keyboard(console, Preset(**settings))
    return console, MidiMapping(console)


def shares(hymn, seed, **manner):
    """How long the pedal had the bass and the Swell the tune, each with how long it should have."""
    performance, found = played(hymn, seed, **manner), []
    for division, voice in ((PEDAL, -1), (SWELL, 0)):
        keys = followed(
            *three_keyboards(auto_pedal=True, melody="Swell"), performance.events, division
        )
        compass = range(36, 68 if division == PEDAL else 97)
        notes = [(down, up, folded(key, compass)) for down, up, key in performance.voices[voice]]
        found.append(share_right(keys, notes))
    return np.array(found)
