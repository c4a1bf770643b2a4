"""GrandOrgue's own benchmark, in turns with ours on the same core.

A shared machine changes its pace from minute to minute, so only figures from the same seconds
compare. The peer counts processor time, and so loses nothing while it is held.
"""

import contextlib
import os
import re
import select
import shutil
import statistics
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterator

import psutil

from synth.bench.polyphony import Chord
from synth.errors import WindchestError
from synth.resources import Quality

PROGRAM = "GrandOrguePerfTest"
COMMAND = ("xvfb-run", "-a", "stdbuf", "-oL", PROGRAM)
TURN_S = 0.5
BLOCK, BLOCKS_A_TURN = 1024, 40
QUALITIES: dict[str, Quality] = {"": "standard", "_finest": "finest"}
# Only rows without compression ("N"): the others fall back to linear whatever they say.
_ROW = re.compile(r"(16|24) bits, \d+, N, (\w+), (\d+) block.*limit: (\d+)")
Ours = dict[tuple[int, str], float]
"""Voices a core, by bits and by the suffix of the quality."""


def require() -> None:
    if not (shutil.which(PROGRAM) and shutil.which("xvfb-run")):
        raise WindchestError(
            f"--peer needs {PROGRAM} and xvfb-run: `sudo apt install grandorgue xvfb xauth`."
        )


def _with_heirs(process: psutil.Process, action: Callable[[psutil.Process], None]) -> None:
    for own in (process, *process.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            action(own)


def in_turns(command: tuple[str, ...], play: Callable[[], Ours]) -> Iterator[tuple[str, Ours]]:
    """Each line that `command` prints, and our pace over the turns since the line before."""
    cores, turns = os.sched_getaffinity(0), defaultdict[tuple[int, str], list[float]](list)
    os.sched_setaffinity(0, {max(cores)})
    with psutil.Popen(command, bufsize=0, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as peer:
        try:
            while True:
                if not select.select([peer.stdout], [], [], TURN_S)[0]:
                    _with_heirs(peer, psutil.Process.suspend)
                    for case, voices in play().items():
                        turns[case].append(voices)
                    _with_heirs(peer, psutil.Process.resume)
                elif line := peer.stdout.readline():
                    pace = {case: statistics.fmean(own) for case, own in turns.items()}
                    yield line.decode(errors="replace"), pace
                    turns.clear()
                else:
                    return
        finally:
            os.sched_setaffinity(0, cores)
            _with_heirs(peer, psutil.Process.resume)
            _with_heirs(peer, psutil.Process.terminate)


def compared(lines: list[tuple[str, Ours]]) -> dict[str, float]:
    """Its rows, and ours over them. Of several rows of a kind, the one that is worst for us."""
    figures: dict[str, float] = {}
    for line, ours in lines:
        for bits, kind, block, voices in _ROW.findall(line):
            row = f"{kind.lower()}_{bits}_bit"
            figures[f"peer_{row}_blocks_of_{block}"] = int(voices)
            figures[f"ours_beside_{row}_blocks_of_{block}"] = round(ours[int(bits), ""])
            for suffix in QUALITIES:
                name, times = f"times_peer_{row}{suffix}", ours[int(bits), suffix] / int(voices)
                figures[name] = min(times, figures.get(name, times))
    return figures


def measure() -> Iterator[dict[str, float]]:
    """Each row as the peer prints it, and at the end the ratios."""
    chords = {
        (bits, suffix): Chord(300, bits, 1, quality)
        for bits in (16, 24)
        for suffix, quality in QUALITIES.items()
    }

    def play() -> Ours:
        return {case: chord.pace(BLOCK, BLOCKS_A_TURN) for case, chord in chords.items()}

    lines = []
    for line in in_turns(COMMAND, play):
        lines.append(line)
        if row := {name: n for name, n in compared([line]).items() if not name.startswith("times")}:
            yield row
    if not (figures := compared(lines)):
        printed = "".join(line for line, _ in lines)
        raise WindchestError(f"{PROGRAM} printed no results: {printed[-300:]}")
    yield {name: times for name, times in figures.items() if name.startswith("times")}
