"""windchest import"""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.terminal import say, warn
from synth.errors import WindchestError


def import_(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE.cmb|FILE.yaml...", show_default=False)
    ],
    organ: Annotated[
        str,
        typer.Option(metavar="PATH", help="The .organ or .orgue file that it was saved for."),
    ],
) -> None:
    """Bring pistons, service lists, voicing and tuning from GrandOrgue."""
    from synth.console.stoplist import Stoplist
    from synth.files.small_file import read_small_file
    from synth.hosts.drivers.midi.names import current_name
    from synth.instrument.choosing import choose_organ
    from synth.memory.importing import bring
    from synth.memory.importing.report import Report
    from synth.memory.organ_memory import OrganMemory
    from synth.sets.grandorgue.definition import MAX_DEFINITION_BYTES
    from synth.sets.grandorgue.saved import read_saved

    chosen = choose_organ(organ)
    # All are read first, so that one wrong file leaves the memory as it was.
    saved = [
        read_saved(read_small_file(file, "file to import", MAX_DEFINITION_BYTES), str(file), chosen)
        for file in files
    ]
    memory, stoplist, report = OrganMemory(chosen, warn, current_name), Stoplist(chosen), Report()
    for own in saved:
        bring(own, stoplist, memory, report)
    memory.save()
    if not memory.is_saved:
        raise WindchestError(f"Nothing is imported, as the memory of {chosen.name} is not saved.")
    say(report.text())
    if report.brought:
        say(f"\nIt is in the memory of {chosen.name}. If that is playing, open it again.")
