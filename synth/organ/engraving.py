"""What a knob is called where its definition's name says too little, and what its face shows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from synth.organ.knobs import Knob
from synth.organ.model import Coupler, Organ
from synth.organ.names import fold
from synth.organ.roles import role

_NUMBERED = re.compile(r" \(\d+\)$")
_CRYPTIC = re.compile(r"(coupler\W*)?(\d+ to \d+\W*\d*|0\d+|\d{3,})?( \(\d+\))?", re.IGNORECASE)
_MANUAL = re.compile(r"(?:manual\W*([1-5])|([1-5])\W*manual)\b.*", re.IGNORECASE)
_SHIFTS = {12: " 4′", -12: " 16′", 24: " 2′", -24: " 32′", 0: ""}
_FIRST_WORD = re.compile(r"([^\W_]+)[\s.:_-]+(?=\S)")
_PITCH = re.compile(
    r"(?<![\w.,/])(?:\d+[ .-]?\d/\d|\d+ ?[¼-¾⅐-⅞]|\d/\d|\d+)"
    r"(?: ?(?:['′’`´]|ft\b\.?|feet\b|fu(?:ss|ß)\b|p\b\.?)|(?![\w.]))",
    re.IGNORECASE,
)
_RANKS = re.compile(
    r"(?<=\s)(?:[IVX]+(?:-[IVX]+)?|\d+(?:-\d+)? ?(?i:f|fach|r|rks?|ranks?|rgs?|st|ch)\.?)(?![\w/])"
)
_HALF = re.compile(
    r"[\s,(\[/-]+(b|d|t|bass?e?|bajos?|bassi|treble|dis[ck](ant)?|desc?ant|dessus|tiples?|soprani)"
    r"\.?[)\]]?(?=\s|$)",
    re.IGNORECASE,
)


def plainly_named(organ: Organ, knobs: Sequence[Knob]) -> tuple[Knob, ...]:
    """Halves of one name are told apart, and a cryptic coupler is called by what it does."""
    taken = {fold(name) for knob in knobs for name in (knob.name, *knob.aliases)}
    renamed: set[tuple[int | None, str]] = set()
    named = []
    for knob in knobs:
        name = _plain_name(organ, knobs, knob)
        is_free = fold(name) not in taken and (knob.division, fold(name)) not in renamed
        renamed.add((knob.division, fold(name)))
        named.append(replace(knob, name=name, former_name=knob.name) if is_free else knob)
    return tuple(named)


def _plain_name(organ: Organ, knobs: Sequence[Knob], knob: Knob) -> str:
    if knob.other_half is not None:
        own, other = (_NUMBERED.sub("", k.name) for k in (knob, knobs[knob.other_half]))
        return f"{own} {knob.half}" if fold(own) == fold(other) else knob.name
    if knob.kind == "coupler" and _CRYPTIC.fullmatch(knob.name):
        return coupler_name(organ, next(c for c in organ.couplers if c.control in knob.parts))
    return knob.name


def coupler_name(organ: Organ, coupler: Coupler) -> str:
    """As a builder would engrave it: "Swell to Great 4′"."""
    played, heard = (_short(organ.divisions[d].name) for d in (coupler.source, coupler.destination))
    if coupler.kind == "unison off":
        return f"{played} Unison Off"
    kind = "" if coupler.kind == "normal" else f" {coupler.kind.capitalize()}"
    route = heard if coupler.source == coupler.destination else f"{heard}{kind} to {played}"
    return route + _SHIFTS.get(coupler.shift, f" {coupler.shift:+}")


def _short(division: str) -> str:
    numbered = _MANUAL.fullmatch(division)
    return (
        ("I", "II", "III", "IV", "V")[int(numbered[1] or numbered[2]) - 1] if numbered else division
    )


def faces(organ: Organ, knobs: Sequence[Knob]) -> list[str]:
    """Each knob's words, without the division, pitch and half that are shown beside them."""
    marks = [_marks(organ, knobs, division) for division in range(len(organ.divisions))]
    return [
        _face(knob, marks[knob.division])
        if knob.kind == "stop" and knob.division is not None
        else knob.name
        for knob in knobs
    ]


def _marks(organ: Organ, knobs: Sequence[Knob], division: int) -> set[str]:
    """The folded words by which stops' names repeat their division."""
    own = [knob for knob in knobs if knob.kind == "stop" and knob.division == division]
    name = organ.divisions[division].name
    firsts = Counter(fold(match[1]) for knob in own if (match := _FIRST_WORD.match(knob.name)))
    marks = {fold(name)}
    for word, count in firsts.items():
        is_shared = len(word) <= 3 and count > max(len(own) / 2, 1) and not word.isdigit()
        is_role = role(word) is not None and role(word) == role(name)
        if is_shared or is_role or (count == len(own) and fold(name).startswith(word)):
            marks.add(word)
    return marks


def _face(knob: Knob, marks: set[str]) -> str:
    def without(words: str, match: re.Match[str] | None) -> str:
        rest = f"{words[: match.start()]} {words[match.end() :]}" if match else words
        return " ".join(rest.split()).strip(" ,:-") if any(map(str.isalpha, rest)) else words

    words = _NUMBERED.sub("", knob.name) if knob.half else knob.name
    if (first := _FIRST_WORD.match(words)) and fold(first[1]) in marks:
        words = without(words, first)
    if (last := re.search(r" \(?(\w+)\.?\)?$", words)) and fold(last[1]) in marks:
        words = without(words, last)
    if knob.half:
        words = without(words, next(reversed(list(_HALF.finditer(words))), None))
    if knob.feet:
        repeated = _PITCH if knob.feet.endswith("′") else _RANKS
        matches = [m for m in repeated.finditer(words) if words[m.start() - 1 : m.start()] != "("]
        words = without(words, matches[-1] if matches else None)
    return words
