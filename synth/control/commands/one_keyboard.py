"""Playing from one keyboard, and practising."""

import time

from synth.control.commands.table import Caller, command
from synth.control.recordings import new_recording
from synth.control.settings import WITH_ONE_KEYBOARD
from synth.errors import WindchestError
from synth.memory.keyboard_memory import Beats, Tempo
from synth.midi.writing import write_performance


@command()
def one_keyboard(caller: Caller, *, on: bool = True) -> None:
    caller.live.keyboard.content.one_keyboard = on
    caller.session.settings.lay()
    caller.session.settings.adjust(dict.fromkeys(WITH_ONE_KEYBOARD, on))


@command(quick=True)
def choose_split(caller: Caller, *, on: bool = True) -> None:
    """Let the next key that is played be the split point."""
    with (session := caller.session).playing():
        session.instrument.mapping.controls.await_split(time.perf_counter() if on else None)


@command()
def metronome(
    caller: Caller,
    *,
    on: bool | None = None,
    tempo: Tempo | None = None,
    beats: Beats | None = None,
) -> None:
    content, own = caller.live.keyboard.content, caller.session.metronome
    content.tempo, content.beats = tempo or content.tempo, beats or content.beats
    own.switch(own.is_on if on is None else on)


@command(quick=True)
def tap(caller: Caller) -> None:
    """The time is taken here, as the queue may hold it up."""
    time_s, own = time.perf_counter(), caller.session.metronome
    caller.live.post(lambda: own.tap(time_s, time.perf_counter() - time_s))


@command()
def keep_last_hour(caller: Caller) -> None:
    session = caller.session
    if not (cues := session.recordings.last_hour.cues(from_first_key=True)):
        raise WindchestError("Nothing has been played on this organ yet.")
    write_performance(path := new_recording("mid"), session.console.organ, cues)
    session.notify(f"What you have played is kept among the recordings, as {path.name}.")
