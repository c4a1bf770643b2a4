"""MIDI files written in beats, as notation programs write them."""

import mido

TICKS = 480


def signature(beat, beats, unit=4):
    return beat, mido.MetaMessage("time_signature", numerator=beats, denominator=unit)


def tempo(beat, per_minute):
    return beat, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(per_minute))


def notes(keys, start=0, length=1, channel=1):
    """One after another, each `length` crotchets long."""
    return [
        (start + (number + is_end) * length, mido.Message(kind, note=key, channel=channel - 1))
        for number, key in enumerate(keys)
        for is_end, kind in enumerate(("note_on", "note_off"))
    ]


def write_score(path, *tracks, **options):
    """Each track is pairs of a time in crotchets and a message."""
    file = mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8", **options)
    for events in tracks:
        track, before = file.add_track(), 0
        for beat, message in sorted(events, key=lambda e: (e[0], e[1].type == "note_on")):
            track.append(message.copy(time=round(beat * TICKS) - before))
            before = round(beat * TICKS)
    file.save(path)
    return path


def marker(beat, text, kind="marker"):
    return beat, mido.MetaMessage(kind, text=text)
