"""The part that a division plays, whatever language names it."""

import re
from typing import Literal

from synth.errors import WindchestError
from synth.files.code_pages import ungarbled
from synth.organ.model import Organ
from synth.organ.names import fold, suggestion

Role = Literal["pedal", "great", "swell", "choir"]

_WORDS: dict[Role, str] = {
    "pedal": "pedal pedals pedale pedales pedali pedalier pedaliera pedalero pedaleira pedaal "
    "pedalwerk pedalboard pedał jalkio ped feet",
    "great": "great hauptwerk hauptmanual grandorgue grandeorgue grandorgano grandeorgano "
    "organomayor hoofdwerk huvudverk huvudverket hovedværk hovedverk paapillisto",
    "swell": "swell schwellwerk schweller recit recitatif recitativo espressivo expresivo "
    "zwelwerk svallverk svallverket svelleværk svellverk paisutuspillisto",
    "choir": "choir chair positiv positif positive positivo positief ruckpositiv rueckpositiv "
    "ryggpositiv rygpositiv rugwerk rugpositief cadereta",
}
# Too short to be trusted inside a longer name.
_ABBREVIATIONS: dict[Role, str] = {
    "pedal": "pd pw",
    "great": "gt hw go",
    "swell": "sw rec",
    "choir": "pos rp",
}
_BY_WORD = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_BY_ABBREVIATION = {word: kind for kind, short in _ABBREVIATIONS.items() for word in short.split()}
_MANUAL_NUMBER = re.compile(r"(?:manuale?|manuaal|man|clavier|klavier)?(iv|i{1,3}|v|[1-5])")
_OTHER_DIVISION = re.compile(r"solo|echo|antiphonal|manuale?|manuaal|\w+(werk|verk|verket)")
_LENGTH = re.compile(r"\d[\W_]*feet", re.IGNORECASE)
_ROMAN = ("i", "ii", "iii", "iv", "v")


def words(name: str) -> list[str]:
    """The folded words and numbers of a name: "PedalOrgan2" has three."""
    spaced = re.sub(r"(?<=[a-zß-ÿ])(?=[A-ZÀ-Þ])", " ", name[:200])
    folded = " ".join(fold(part) for part in re.split(r"[\s_.'’\-–]+", spaced))
    return re.findall(r"[^\W\d_]+|\d+", folded)


def role(name: str) -> Role | None:
    """What the name of a division or a track says that it is."""
    parts = words(_LENGTH.sub(" ", name[:200]))
    for word, following in zip(parts, [*parts[1:], ""], strict=False):
        if found := _BY_WORD.get(word + following) or _BY_WORD.get(word):
            return found
    return _BY_ABBREVIATION.get(fold(name))


def names_a_division(name: str) -> bool:
    """Tell whether a name is a division's, such as "Swell", "Brustwerk" or "Manual II"."""
    is_other = any(_OTHER_DIVISION.fullmatch(word) for word in words(name))
    return bool(role(name) or is_other or _MANUAL_NUMBER.fullmatch(fold(name)))


def pedal_division(organ: Organ) -> int | None:
    """The index of the pedal, if there is one."""
    indices = range(len(organ.divisions))
    marked = (i for i in indices if organ.divisions[i].is_pedal)
    named = (i for i in indices if role(organ.divisions[i].name) == "pedal")
    return next(marked, next(named, None))


def main_manual(organ: Organ) -> int:
    """The index of the Great, or else of the first manual."""
    manuals = _manuals(organ)
    great = (i for i in manuals if role(organ.divisions[i].name) == "great")
    return next(great, manuals[0] if manuals else 0)


def division_for(organ: Organ, wanted: Role) -> int | None:
    """The division that bears this role's name, or else the one that would stand in for it."""
    if wanted == "pedal":
        return pedal_division(organ)
    main = main_manual(organ)
    if wanted == "great":
        return main
    others = {i: role(organ.divisions[i].name) for i in _manuals(organ)}
    if named := [i for i, kind in others.items() if kind == wanted]:
        return named[0]
    others.pop(main, None)
    if wanted == "choir" and (swell := division_for(organ, "swell")) is not None:
        others.pop(swell, None)
    unnamed = (i for i, kind in others.items() if kind is None)
    return next(unnamed, next(iter(others), None) if wanted == "swell" else None)


def numbered_manual(organ: Organ, name: str) -> int | None:
    """The division that "II" or "Manual 2" means."""
    if not (match := _MANUAL_NUMBER.fullmatch(fold(name))):
        return None
    place = int(match[1]) - 1 if match[1].isdigit() else _ROMAN.index(match[1])
    manuals = _manuals(organ)
    return manuals[place] if place < len(manuals) else None


def find_division(organ: Organ, name: str) -> int:
    """The index of a division, by its own name, its role in any language, or its number."""
    names = [division.name for division in organ.divisions]
    for same, given in ((str, name), (fold, name), (fold, ungarbled(name, organ.code_page))):
        if matches := [i for i, own in enumerate(names) if same(own) == same(given)]:
            return matches[0]
    # Stored files may name the one manual that a folder of samples had without its divisions.
    wanted = "great" if fold(name) == "manual" else role(name)
    found = division_for(organ, wanted) if wanted else numbered_manual(organ, name)
    if found is None:
        raise WindchestError(
            f'{organ.name} has no division "{name[:80]}". {suggestion(name, names)}'
        )
    return found


def _manuals(organ: Organ) -> list[int]:
    pedal = pedal_division(organ)
    return [i for i, division in enumerate(organ.divisions) if i != pedal and not division.is_pedal]
