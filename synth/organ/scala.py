"""Scala (.scl) files of twelve notes to the octave, which may be stretched."""

import math
import re
from pathlib import Path

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.organ.temperaments import about_a

MAX_BYTES = 256 << 10
MAX_OFFSET_CENTS = 200.0
"""How far from equal temperament a note may lie."""
MAX_STRETCH_CENTS = 50.0
_OCTAVE_TOLERANCE_CENTS = 0.05

# Anything may follow a value, but not so closely that it could be part of it.
_END = r"(?=$|[!;(]|\s(?!\s*/))"
_CENTS = re.compile(r"[-+]?(?:[0-9]{1,9}[.,][0-9]*|[.,][0-9]+)(?=$|[\s!;(c¢])")
_RATIO = re.compile(r"([0-9]{1,60})(?:\s*/\s*([0-9]{1,60}))?" + _END)
_COUNT = re.compile(r"[0-9]{1,9}" + _END)


def read_scala(path: Path) -> tuple[float, ...]:
    """Cents from equal temperament for C … B. The scale starts on C, and A is at 0.

    If the octave is not pure, a thirteenth number gives the cents by which it is wider.
    """
    text = decode_text(read_small_file(path, "Scala file", MAX_BYTES))
    if not text.strip():
        raise WindchestError(f"{path}: it is empty. Download or save it again.")
    rows = enumerate((line.strip() for line in re.split(r"\r\n?|\n", text)), 1)
    lines = [(number, line) for number, line in rows if line and not line.startswith("!")]
    # The description may be blank, and it may start with a number.
    if len(lines) > 1 and (_is_twelve(lines[1][1]) or not _COUNT.fullmatch(_bare(lines[0][1]))):
        del lines[0]
    if not lines or not (count := _COUNT.match(lines[0][1])):
        place = f", line {lines[0][0]}" if lines else ""
        raise WindchestError(
            f"{path}{place}: the number of notes is missing. A Scala file has a line of "
            "description, then 12, then twelve pitches."
        )
    if int(count[0]) != 12:
        raise WindchestError(
            f"{path}, line {lines[0][0]}: this scale has {int(count[0])} notes. "
            "Choose one with 12, as a keyboard has."
        )
    pitches = lines[1:13]
    if len(pitches) < 12:
        raise WindchestError(
            f"{path}, line {lines[-1][0]}: it ends after {len(pitches)} of its 12 pitches. "
            "List them from C♯ up to the octave, 2/1."
        )
    *degrees, octave = (_cents(line, f"{path}, line {number}") for number, line in pitches)
    stretch = round(octave - 1200, 9)
    if abs(stretch) > MAX_STRETCH_CENTS:
        raise WindchestError(
            f"{path}, line {pitches[-1][0]}: the last pitch is {octave:.2f} cents. "
            f"It must be the octave, 2/1 or 1200.0, or within {MAX_STRETCH_CENTS:g} cents of that."
        )
    offsets = [cents - 100 * step for step, cents in enumerate([0.0, *degrees])]
    for (number, _), cents, offset in zip(pitches, degrees, offsets[1:], strict=False):
        if abs(offset) > MAX_OFFSET_CENTS / 2:
            raise WindchestError(
                f"{path}, line {number}: {cents:.2f} cents is more than a semitone from its key, "
                f"at {cents - offset:.0f}. List the pitches in rising order, and give cents a "
                "decimal point: 100.0, since 100 is a ratio."
            )
    return about_a(offsets) + ((stretch,) if abs(stretch) > _OCTAVE_TOLERANCE_CENTS else ())


def _bare(line: str) -> str:
    return line.partition("!")[0].strip()


def _is_twelve(line: str) -> bool:
    count = _COUNT.match(line)
    return count is not None and int(count[0]) == 12


def _cents(line: str, place: str) -> float:
    if cents := _CENTS.match(line.replace("−", "-")):
        return float(cents[0].replace(",", "."))
    if ratio := _RATIO.match(line):
        above, below = int(ratio[1]), int(ratio[2] or 1)
        if above and below:
            return 1200 * math.log2(above / below)
    raise WindchestError(
        f'{place}: "{line[:40]}" is not a pitch. Write cents, as 701.955, or a ratio, as 3/2.'
    )
