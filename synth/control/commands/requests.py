"""What a console's pistons and dials ask for, as commands."""

from dataclasses import replace
from typing import TYPE_CHECKING

from synth.console.midi.controls import Request
from synth.console.midi.routes import STEPS
from synth.control.commands import combinations, music, one_keyboard, service_music, sound
from synth.control.commands.table import Caller
from synth.control.entries import layer_of
from synth.control.layers import GAIN, balance_db
from synth.instrument.adjusting import adjustment
from synth.memory.levels import LEVELS
from synth.organ.names import fold

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan


def take_request(live: "LiveOrgan", request: Request) -> None:
    """Pass on what a MIDI control has asked for. Any thread may call this."""
    if request.action == "tap" and live.session:
        one_keyboard.tap(Caller(live))
    else:
        live.post(lambda: _obey(live, request))


def _obey(live: "LiveOrgan", request: Request) -> None:
    if not (session := live.session):
        return
    caller, step, heard = Caller(live), STEPS.get(fold(request.target)), session.instrument.settings
    # A volume pedal is the player's own level, whatever the preset adds to it.
    own = replace(
        heard, gain_db=session.settings.in_force[GAIN] - balance_db(session.settings.layers)
    )
    if changes := adjustment(own, request):
        session.settings.adjust(layer_of(session.console, changes))
    elif request.action == "level":
        number = session.combinations.level + step if step else int(request.target)
        combinations.level(caller, level=min(max(number, LEVELS[0]), LEVELS[1]))
    elif request.action == "preset":
        session.presets.step(step) if step else sound.load(caller, name=request.target)
    elif request.action == "metronome":
        one_keyboard.metronome(caller, on=not session.metronome.is_on)
    elif request.action == "keep":
        one_keyboard.keep_last_hour(caller)
    elif request.action == "play_next":
        service_music.play_next(caller)
    elif request.action == "last_verse":
        service_music.last_verse(caller)
    elif request.action == "faster" or request.action == "slower":
        service_music.nudge(caller, way=request.action)
    elif request.action == "record":
        music.record(caller, format=None if session.recordings.running else "wav")
