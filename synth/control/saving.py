"""Saving, renaming and deleting presets. For the control thread."""

import os
from collections.abc import Collection
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from synth.console.stoplist import Stoplist
from synth.control.entries import Values, values_of
from synth.control.layers import GAIN, TABLES, WIRING, balance_db
from synth.control.presets import explaining
from synth.control.session import Session
from synth.errors import WindchestError
from synth.instrument.choosing import choose_organ, is_for
from synth.instrument.suiting import count_lacking
from synth.organ.names import fold
from synth.preset import library
from synth.preset.file import read_named, read_preset, write_preset
from synth.preset.model import PARAMETERS, Preset, Tone
from synth.preset.parameters import GROUPS
from synth.preset.paths import BUILT_IN

SAVE_GROUPS = {
    name: [*(key for key, row in PARAMETERS.items() if GROUPS[row.group].saved_with == name), *more]
    for name, more in {
        "tuning": (),
        "room": ("perspectives",),
        "voicing": ("voicing",),
        "swell": ("swell",),
        "pistons": ("pistons", "crescendo"),
        "loudspeakers": ("outputs",),
        "keyboard": (),
    }.items()
}
"""What a preset gains if the player asks, besides the registration and what it names already."""


def _is_another_organs(path: Path, stoplist: Stoplist) -> bool:
    """A preset that names no organ is the built-in one's, unless only this one has its stops."""
    try:
        preset = read_preset(path)
    except WindchestError:
        return False  # There is none, or it is refused in writing.
    if preset.organ is None and count_lacking(preset, Stoplist(choose_organ(None))):
        return bool(count_lacking(preset, stoplist))
    return not is_for(preset, stoplist.organ.identity)


def _place_for(session: Session, name: str | None) -> Path:
    current, organ = session.presets.path, session.memory.name
    if name is None:
        if current is None:
            raise WindchestError("No preset is in use. Give the new one a name.")
        if session.presets.catalogue.lookup(name := library.preset_name(current)) != current:
            return current  # The command line named a file elsewhere.
    shared, listed = library.user_preset_path(name), session.presets.catalogue.lookup(name)
    has_own = listed is not None and listed.parent == library.preset_folder(organ)
    if has_own or _is_another_organs(listed or shared, session.console.stoplist):
        return library.user_preset_path(name, organ)
    return shared


def _undoable(session: Session, text: str, path: Path) -> AbstractContextManager[None]:
    """A change to a preset can be undone on every organ that lists it."""
    return session.undoable(text, on_every_organ=path.parent == library.preset_folder())


def _as_heard(session: Session, named: Values, asked: Collection[str]) -> dict[str, Any]:
    """Give what is `named`, and the fields that are `asked` for, at their present values."""
    console, now, heard = session.console, session.settings.in_force, session.preset
    values = {**named, "stops": heard.stops, "couplers": heard.couplers, "solo": heard.solo}
    written = console.registration.known_of(session.presets.named.get("stops") or ())
    drawn = set(filter(console.registration.is_drawn, console.stoplist.speaking))
    is_unchanged = drawn == written.keys() & console.stoplist.speaking
    values["ensemble"] = heard.ensemble if is_unchanged else None
    for name in {*named, *asked} & {*PARAMETERS, *TABLES, "crescendo"}:
        values[name] = getattr(heard, name)
    for name, entries in session.presets.layer_for(named).items():
        if name in TABLES and name not in asked:  # Only its own entries, in its own spelling.
            neutral = Tone() if name == "voicing" else None
            present = {key: now[name].get(key, neutral) for key in entries}
            kept = {key: own for key, own in present.items() if own is not None}
            values[name] = named.get(name, {}) if kept == entries else values_of({name: kept})[name]
    boxes = range(len(console.swell)) if "swell" in asked else session.presets.boxes_in(named)
    if (positions := {n: console.swell[n] for n in boxes}) != session.presets.boxes_in(named):
        values["swell"] = {console.stoplist.box_names[n]: own for n, own in positions.items()}
    if GAIN in named:  # What `--gain` hides is still the preset's.
        values[GAIN] = balance_db(session.settings.layers._replace(options={}))
    if "reverb" in values:
        values["reverb"] = heard.reverb or console.organ.room
        values["reverb_decay_s"] = heard.reverb_decay_s
    return values


def save(session: Session, name: str | None, also: Collection[str] = ()) -> Path:
    """Save what is heard, so that loading it changes nothing. With no name, save the one in use."""
    presets, stoplist, path = session.presets, session.console.stoplist, _place_for(session, name)
    title, named = library.preset_name(path), dict(presets.named)
    is_namesake = presets.path is not None and fold(presets.path.stem) == fold(path.stem)
    if not is_namesake:
        named = {k: v for k, v in named.items() if k != "description"} | {"name": title}
    with suppress(WindchestError):  # A file that is not valid is refused in writing.
        own = read_named(path)
        unheard = WIRING if path != presets.path else ()
        named |= {k: v for k, v in own.items() if k not in named and k not in unheard}
        named |= {k: own[k] for k in ("name", "description") if k in own}
        named = dict(session.settings.sifted(named))
    asked = {field for group in also for field in SAVE_GROUPS[group]}
    values = _as_heard(session, named, asked)
    is_plain = stoplist.organ.identity == BUILT_IN and path.parent == library.preset_folder()
    values["organ"] = None if is_plain else stoplist.organ.identity
    hides_another = presets.catalogue.lookup(title) is not None and not os.path.lexists(path)
    with explaining(path), _undoable(session, f"Saved over the preset “{title}”", path):
        write_preset(
            path,
            Preset(**values),
            template=presets.path if is_namesake else None,
            identify=lambda stop: tuple(stoplist.matches(stop)) or fold(stop),
            said=asked | named.keys() & PARAMETERS.keys(),
            before_replacing=lambda: session.live.history.discard(path, copy=True),
        )
        if hides_another:
            session.live.history.note_new(path)
    presets.adopt(path)
    return path


def _own(session: Session, name: str) -> Path:
    if library.is_shipped(path := session.presets.catalogue.find(name)):
        raise WindchestError(f'"{path.stem}" comes with Windchest, and stays. Save your own.')
    return path


def rename(session: Session, name: str, to: str) -> None:
    path, taken = _own(session, name), session.presets.catalogue.lookup(to)
    target = library.preset_path(to, path.parent)
    if taken not in (None, path) and not library.is_shipped(taken or path):
        raise WindchestError(f'There is a preset "{to[:80]}" already. Give another name.')
    if target.is_symlink():
        raise WindchestError(f"{target}: this is a link out of its folder. Choose another name.")
    path.rename(target)
    if session.presets.path == path:
        session.presets.follow(target, session.presets.named)


def delete(session: Session, name: str) -> None:
    """Delete one of the player's presets. If it is in use its settings end, but its stops stay."""
    path = _own(session, name)
    with _undoable(session, f"Deleted the preset “{library.preset_name(path)}”", path):
        session.live.history.discard(path)
    if session.presets.path == path:
        session.presets.put_away(with_stops=False)
