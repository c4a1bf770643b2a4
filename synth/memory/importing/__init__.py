"""From GrandOrgue's settings into an organ's memory. Nothing that is there is changed."""

from synth.console.stoplist import Stoplist
from synth.memory.importing.pistons import bring_combinations, bring_piece
from synth.memory.importing.report import Report
from synth.memory.importing.sound import bring_sound
from synth.memory.organ_memory import OrganMemory
from synth.sets.grandorgue.saved import Saved
from synth.sets.grandorgue.saved.piece import Piece


def bring(saved: Saved | Piece, stoplist: Stoplist, memory: OrganMemory, report: Report) -> None:
    """The caller saves the memory."""
    report.altered += saved.doubts
    if isinstance(saved, Piece):
        bring_piece(saved, stoplist, memory, report)
    else:
        bring_combinations(saved.combinations, stoplist, memory, report)
        bring_sound(saved, stoplist, memory, report)
    report.left += saved.others
