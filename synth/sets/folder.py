"""A folder of samples as an organ: each folder that holds samples is a stop."""

import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from math import log2
from pathlib import Path

from synth.audio.reading import FileSource, unreadable
from synth.errors import WindchestError
from synth.files.text import decode_text
from synth.organ.model import Attack, Control, Division, Organ, Pipe, Release, Sound, Stop
from synth.organ.names import fold
from synth.organ.roles import names_a_division, role
from synth.organ.stopnames import guess_family, guess_feet, names_a_noise

SAMPLE_SUFFIXES = (".wav", ".wave", ".flac", ".wv")
MAX_ENTRIES = 100_000
MAX_DEPTH = 4
MAX_BORROWING_SEMITONES = 60

KEYS = range(128)
MANUAL = "Manual"
GAIN_DB = -6.0
_LEADING_NUMBER = re.compile(r"\s*0*([0-9]{1,3})(?![0-9])")
_RELEASE_FOLDER = re.compile(r"rel(?:eases?)?[ _-]?([0-9]{0,6})", re.IGNORECASE)
_UNLIMITED_MS = 99_999


def read_folder(path: Path, auto_loop: bool = False) -> Organ:
    """Describe a folder of samples, or a single sample."""
    root = path.resolve()
    warnings: list[str] = []
    folders = dict(_sample_folders(root, warnings)) if root.is_dir() else {root: [root]}
    releases = _take_releases(folders)
    divisions: dict[str, int] = {}
    controls: list[Control] = []
    stops: list[Stop] = []
    pipes: list[Pipe] = []
    for folder, files in folders.items():
        sounds = {
            key: Sound(
                (Attack(FileSource(file)),),
                tuple(releases.get((folder, file.stem.casefold()), ())),
                measure_pitch=True,
                find_loops=auto_loop,
            )
            for key, file in _by_key(files, warnings).items()
        }
        if not sounds:
            continue
        rank = list(whole_rank(sounds))
        parts = [readable_name(part) for part in folder.relative_to(root).parts] or [_title(root)]
        place, name = _placed(parts) if folder != root else (MANUAL, parts[0])
        place = next((own for own in divisions if fold(own) == fold(place)), place)
        division, whole_name = divisions.setdefault(place, len(divisions)), " ".join(parts)
        by_key = {pipe.key: (index,) for index, pipe in enumerate(rank, len(pipes))}
        is_noise = names_a_noise(name) and folder != root and len(folders) > 1
        feet, family = guess_feet(name), guess_family(name)
        stops.append(Stop(len(controls), division, by_key, feet, family, is_noise))
        # Stored registrations may know it by its whole path.
        controls.append(Control(name, division, aliases=(whole_name,) * (name != whole_name)))
        pipes += rank
    if not stops:
        cure = "Name a folder of WAV or FLAC files, an .organ file or an .orgue package."
        details = "\n".join(warnings[:20]) or cure
        raise WindchestError(f"{path}: there are no usable samples here. {details}")
    return Organ(
        name=_title(root),
        identity=str(root),
        divisions=divisions_named(divisions),
        controls=tuple(controls),
        stops=tuple(stops),
        pipes=tuple(pipes),
        gain_db=GAIN_DB,
        warnings=tuple(warnings),
    )


def divisions_named(names: Iterable[str]) -> tuple[Division, ...]:
    return tuple(Division(name, KEYS, KEYS, role(name) == "pedal") for name in names)


def _placed(folders: list[str]) -> tuple[str, str]:
    """The division and the name of the stop at this path."""
    for depth, name in enumerate(folders[:-1]):
        if names_a_division(name):
            return name, " ".join(folders[:depth] + folders[depth + 1 :])
    name = " ".join(folders)
    return "Pedal" if role(name) == "pedal" and not names_a_noise(name) else MANUAL, name


def _title(root: Path) -> str:
    return readable_name(root.name if root.is_dir() else root.stem) or "Samples"


def readable_name(file_name: str) -> str:
    """Names unpacked from old archives are often not UTF-8."""
    return decode_text(os.fsencode(file_name))


def _sample_folders(root: Path, warnings: list[str]) -> Iterator[tuple[Path, list[Path]]]:
    pending, seen, count = [root], {root}, 0
    while pending:
        folder = pending.pop()
        try:
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: (entry.name.casefold(), entry.name))
            entries = [entry for entry in entries if not entry.name.startswith((".", "__MACOSX"))]
        except OSError as error:
            warnings.append(str(unreadable(folder, error)))
            continue
        count += len(entries)
        if count > MAX_ENTRIES:
            raise WindchestError(
                f"{root}: it holds more than {MAX_ENTRIES:,} files. Name the folder of one organ."
            )
        files = []
        for entry in reversed(entries):
            child = folder / entry.name
            if not os.path.isdir(child):  # noqa: PTH112 (Path.is_dir raises without permission)
                if child.suffix.lower() in SAMPLE_SUFFIXES:
                    files.append(child)
            elif len(child.relative_to(root).parts) <= MAX_DEPTH and child.resolve() not in seen:
                seen.add(child.resolve())
                pending.append(child)
        if files:
            yield folder, files[::-1]


def _take_releases(folders: dict[Path, list[Path]]) -> dict[tuple[Path, str], list[Release]]:
    """Remove subfolders such as `rel00250`, which hold releases for notes of up to 250 ms."""
    releases: dict[tuple[Path, str], list[Release]] = {}
    for folder in list(folders):
        match = _RELEASE_FOLDER.fullmatch(folder.name)
        if match and folder.parent in folders:
            held_ms = int(match[1] or 0)
            limit = held_ms if 0 < held_ms < _UNLIMITED_MS else None
            for file in folders.pop(folder):
                release = Release(FileSource(file), max_held_ms=limit)
                releases.setdefault((folder.parent, file.stem.casefold()), []).append(release)
    return releases


def _by_key(files: list[Path], warnings: list[str]) -> dict[int, Path]:
    keys: dict[Path, int | str] = {}
    for file in files:
        if (number := _LEADING_NUMBER.match(file.name)) and int(number[1]) in KEYS:
            keys[file] = int(number[1])
    unnumbered = [file for file in files if file not in keys]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        keys.update(zip(unnumbered, pool.map(_key_or_complaint, unnumbered), strict=True))
    found: dict[int, Path] = {}
    for file, key in keys.items():
        if isinstance(key, str):
            warnings.append(key)
        elif found.setdefault(key, file) != file:
            warnings.append(
                f"{file}: left out, as {found[key].name} has key {key} too. "
                "Start each name with its own key number, or give each stop its own folder."
            )
    return found


def _key_or_complaint(file: Path) -> int | str:
    try:
        sample = FileSource(file).read()
    except WindchestError as error:
        return str(error)
    if sample.note is not None and int(sample.note) in KEYS:
        return int(sample.note)

    from dsp.pitch import measure_pitch

    hz = measure_pitch(sample.audio, sample.rate)
    if hz and (key := round(69 + 12 * log2(hz / 440))) in KEYS:
        return key
    return f"{file}: it has no clear pitch. Start its name with its key number, as in 060-C.wav."


def whole_rank(sounds: dict[int, Sound]) -> Iterator[Pipe]:
    """Give every key a pipe, from the nearest recording."""
    for key in KEYS:
        # Of two equally near, the upper: transposing down cannot lose partials.
        nearest = -min((abs(own - key), -own) for own in sounds)[1]
        if abs(key - nearest) <= MAX_BORROWING_SEMITONES:
            yield Pipe(sounds[nearest], key, harmonic=None, original_cents=100.0 * (key - nearest))
