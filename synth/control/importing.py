"""Bringing a file of GrandOrgue's into the organ that is playing."""

from synth.control.session import Session
from synth.memory.importing import bring
from synth.memory.importing.report import Report
from synth.sets.grandorgue.saved import read_saved


def import_file(session: Session, data: bytes, name: str) -> str:
    """Import it as one change that can be undone, and give the report. For the control thread."""
    stoplist, report = session.console.stoplist, Report()
    name = "".join(filter(str.isprintable, name)) or "GrandOrgue"
    saved = read_saved(data, name, stoplist.organ)
    with session.undoable(f"Imported “{name}”"):
        bring(saved, stoplist, session.memory, report)
    session.take_note()
    return report.text()
