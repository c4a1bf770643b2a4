"""Playing small organs in a line or two."""

import subprocess
import sys

import mido
import numpy as np

from synth import Synth
from tests.listening import RATE
from tests.making import write_wav


def on(key=60, velocity=100, channel=1):
    return mido.Message("note_on", note=key, velocity=velocity, channel=channel - 1)


def off(key=60, channel=1):
    return mido.Message("note_off", note=key, channel=channel - 1)


def control(number, value, channel=1):
    return mido.Message("control_change", control=number, value=value, channel=channel - 1)


def program(number, channel=1):
    return mido.Message("program_change", program=number, channel=channel - 1)


def raw_organ(path, *, rate=RATE, voices=8192, seed=0, **state):
    organ = Synth(path, sample_rate=rate, raw=True, voices=voices, seed=seed)
    organ.set_state(state)
    return organ


def play(organ, seconds, *events, block=None):
    """Render `events`, each a message or a (time, message) pair."""
    for event in events:
        time_s, message = event if isinstance(event, tuple) else (0, event)
        organ.send(message, round(time_s * organ.sample_rate))
    frames = round(seconds * organ.sample_rate)
    sizes = np.diff([*range(0, frames, block or frames), frames])
    return np.concatenate([organ.process(size) for size in sizes])


def one_pipe(folder, audio, *, out_rate=RATE, **file):
    """An organ whose key 60 plays `audio` as it is."""
    write_wav(folder / "060.wav", audio, **file)
    return raw_organ(folder, rate=out_rate)


def sine(hz, frames, rate=RATE, level=0.5):
    return level * np.sin(2 * np.pi * hz * np.arange(frames) / rate)


def write_midi(path, notes):
    """Each note is (start_s, length_s, key) or those and a channel, from 1."""
    events = []
    for start_s, length_s, key, *channel in notes:
        events += [(start_s, on(key, 100, *channel)), (start_s + length_s, off(key, *channel))]
    track, before = mido.MidiTrack(), 0
    for time_s, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=round(time_s * 960) - before))
        before = round(time_s * 960)
    mido.MidiFile(tracks=[track]).save(path)
    return path


def windchest(*arguments, status=0, **options):
    """Run the command, and give all that it printed."""
    command = [sys.executable, "-X", "utf8", "-m", "synth", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr
