"""The command table: all that can be asked of a live organ, a module a subject.

The web, the terminal and MIDI only translate into it. A host adds the commands of its devices.
"""

from synth.control.commands import (  # noqa: F401
    combinations,
    midi,
    music,
    one_keyboard,
    organs,
    playing,
    service_music,
    sound,
)
from synth.control.commands.table import COMMANDS, Caller, NotTrustedError, find_command, run

__all__ = ["COMMANDS", "Caller", "NotTrustedError", "find_command", "run"]
