"""What a console's pistons and dials ask for, as commands."""

from dataclasses import replace
from typing import TYPE_CHECKING

from synth.console.midi.controls import Request
from synth.console.midi.routes import STEPS
from synth.control.commands import combinations, music, sound
from synth.control.commands.table import Caller
from synth.control.layers import GAIN, balance_db
from synth.instrument.adjusting import adjustment
from synth.memory.levels import LEVELS
from synth.organ.names import fold

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan


def obey_request(live: "LiveOrgan", request: Request) -> None:
    """Do what a MIDI control has asked for. For the control thread."""
    if not (session := live.session):
        return
    caller, step, heard = Caller(live), STEPS.get(fold(request.target)), session.instrument.settings
    # A volume pedal is the player's own level, whatever the preset adds to it.
    own = replace(
        heard, gain_db=session.settings.in_force[GAIN] - balance_db(session.settings.layers)
    )
    if changes := adjustment(own, request):
        session.settings.adjust(changes)
    elif request.action == "level":
        number = session.combinations.level + step if step else int(request.target)
        combinations.level(caller, level=min(max(number, LEVELS[0]), LEVELS[1]))
    elif request.action == "preset":
        session.presets.step(step) if step else sound.load(caller, name=request.target)
    else:
        music.record(caller, format=None if session.recordings.running else "wav")
