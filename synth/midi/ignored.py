"""What a MIDI file asks for that an organ does not do, and how to have it after all."""

from collections.abc import Collection, Iterator

from synth.midi.reading import Score

_VOLUME, _USUAL_VOLUME = 7, 100
_NO_CHOICE_OF_SOUND = frozenset({0, *range(16, 21)})
"""The program that a channel has anyway, and General MIDI's organs."""


def ignored_messages(score: Score, channels: Collection[int]) -> Iterator[str]:
    """Tell of program and volume changes on these channels, from 1.

    Nearly every file chooses an organ and a volume before its first note. That loses nothing.
    """
    has_begun: set[int] = set()
    programs: dict[int, int] = {}
    volumes: dict[int, int] = {}
    program_s = volume_s = None
    for time_s, _, data in score.events:
        command, channel = data[0] & 0xF0, (data[0] & 15) + 1
        if channel not in channels:
            continue
        is_late = channel in has_begun and time_s > 0
        if command == 0x90:
            has_begun.add(channel)
        elif command == 0xC0:
            is_new = data[1] != programs.get(channel, 0)
            if program_s is None and is_new and (is_late or data[1] not in _NO_CHOICE_OF_SOUND):
                program_s = time_s
            programs[channel] = data[1]
        elif command == 0xB0 and data[1] == _VOLUME:
            if volume_s is None and is_late and data[2] != volumes.get(channel, _USUAL_VOLUME):
                volume_s = time_s
            volumes[channel] = data[2]
    if program_s is not None:
        yield (
            f"Program changes are ignored, from bar {score.bars.place_at(program_s).bar} on. "
            'To change stops there, add a marker such as "organ: piston 2", or give --cues.'
        )
    if volume_s is not None:
        yield (
            f"Changes of volume (CC 7) are ignored, from bar {score.bars.place_at(volume_s).bar} "
            "on. Send expression (CC 11) instead, which moves the swell box."
        )
