"""Playing a programme's cues at a console."""

from dataclasses import replace

from synth.control.programme import Programme
from synth.errors import WindchestError
from synth.instrument.choosing import updated
from synth.instrument.instrument import Instrument, differences
from synth.instrument.settings import Change
from synth.midi.cues import Cue, FingerCue, KeyCue, MessageCue, StateCue, SwellCue

PLAYER = "file"


def _change_for(instrument: Instrument, cue: StateCue) -> Change:
    changes = dict(cue.changes)
    cents = changes.pop("temperament_cents", None)
    old = instrument.preset
    new = updated(old, changes)
    names = differences(old, new) | ({"temperament"} & changes.keys())
    try:
        change = instrument.prepare(new, names)
    except WindchestError:  # A room of a later release: the music matters more.
        change = instrument.prepare(replace(new, reverb=old.reverb), names - {"reverb"})
    return replace(change, temperament=tuple(cents)) if cents else change


def perform(instrument: Instrument, programme: Programme, cue: Cue, frame: int) -> None:
    """Play a cue on an instrument that has no other player."""
    if isinstance(cue, StateCue):
        change, console = _change_for(instrument, cue), instrument.console
        if programme.roaming and change.knobs is not None:  # Held notes follow the stops.
            console.registration.draw_only(change.knobs)
            for note in console.keyboards.notes_of(PLAYER):
                console.keyboards.move(PLAYER, note, programme.seat(console, note[0]))
        instrument.apply(change, frame)
    else:
        move_console(instrument, programme, cue)
        instrument.follow(frame)


def move_console(
    instrument: Instrument, programme: Programme, cue: KeyCue | FingerCue | SwellCue | MessageCue
) -> None:
    """Move what a cue moves. It sounds at the instrument's next `follow`."""
    console = instrument.console
    if isinstance(cue, MessageCue):
        instrument.mapping.receive(cue.data, "", cue.time_s)
    elif isinstance(cue, SwellCue):
        boxes = console.stoplist.boxes_of(cue.division) or console.stoplist.main_box()
        console.move_swell(boxes, cue.position)
    elif isinstance(cue, FingerCue):
        console.keyboards.finger(PLAYER, (cue.division, cue.key), cue.is_down)
    elif cue.velocity:
        console.accompanist.allowed[PLAYER] = programme.unwritten
        key = programme.seat(console, cue.division), cue.key
        console.keyboards.press(PLAYER, (cue.division, cue.key), [key], cue.velocity)
    else:
        console.keyboards.lift(PLAYER, (cue.division, cue.key))
