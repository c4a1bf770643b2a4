"""A service with no organist: the library of MIDI files, a step's music, and playing it."""

import tempfile
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from synth.control.commands.combinations import StepNumber, list_with
from synth.control.commands.music import open_file, open_one
from synth.control.commands.table import Caller, Name, command
from synth.control.piece import TEMPOS
from synth.errors import WindchestError, named
from synth.memory import music_library
from synth.memory.services import Music
from synth.midi.reading import read_midi
from synth.midi.shaping import MAX_VERSES
from synth.preset import values as check
from synth.preset.library import preset_name
from synth.preset.schema import read_record

NUDGE = 0.02


def take_upload(caller: Caller, content: bytes, name: str, step: str | None) -> None:
    """Keep a MIDI file in the library, and open it or else give it to a step."""
    number = step and check.whole(int(step[:9]) if step.isdecimal() else step, ("step",), 1, 10**6)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "piece.mid")).write_bytes(content)
        if not number:
            open_file(caller, path, name)
        else:
            list_with(caller, number)
            with named(path, name):
                read_midi(path)
    if number:
        return step_music(caller, step=number, file=music_library.keep(name, content))
    try:
        music_library.keep(name, content)
    except (WindchestError, OSError) as error:
        caller.session.notify(f"{name} is open, but is not kept. {error}")
    return None


@command()
def open_music(caller: Caller, *, name: Name) -> None:
    path = music_library.find(name)
    open_file(caller, path, preset_name(path))


@command()
def delete_music(caller: Caller, *, name: Name) -> None:
    path = music_library.find(name)
    text = f"Deleted the MIDI file “{preset_name(path)}”"
    with caller.session.undoable(text, on_every_organ=True):
        caller.live.history.discard(path)


def _store(caller: Caller, step: int, music: Music | None, loss: str = "") -> None:
    """If something of the player's is replaced, `loss` says what, and it can be undone."""
    combinations, old = caller.session.combinations, list_with(caller, step)
    new = old.changed(step, replace(old.step(step), music=music))
    if not loss:
        return combinations.replace_service(old, new)
    with combinations.undoable(f"{loss} step {step} of “{old.name}”", old):
        return combinations.replace_service(old, new)


def _music_of(caller: Caller, step: int) -> Music:
    if music := list_with(caller, step).step(step).music:
        return music
    raise WindchestError(f"Step {step} has no MIDI file. Choose one first.")


@command(more=[own.name for own in fields(Music) if own.name not in ("file", "verse_stops")])
def step_music(caller: Caller, /, *, step: StepNumber, file: Name | None = "", **how: Any) -> None:
    """Give a step a file, or with None take it away; and change how it is played."""
    old = list_with(caller, step).step(step).music
    if file is None:
        return _store(caller, step, None, "Took the music from" if old else "")
    name = preset_name(music_library.find(file)) if file else _music_of(caller, step).file
    music = replace(old or Music(name), file=name, **read_record(Music, how, (), ""))
    return _store(caller, step, music, "Replaced the music of" if old and old.file != name else "")


@command()
def verse_stops(
    caller: Caller,
    *,
    step: StepNumber,
    verse: Annotated[int, check.whole_in(0, MAX_VERSES)],
    store: bool = True,
) -> None:
    """Give a verse, or as 0 the introduction, the stops that are drawn; or else none of its own."""
    music, drawn = _music_of(caller, step), caller.session.combinations.step_now("").stops
    stops = {key: own for key, own in music.verse_stops.items() if key != str(verse)}
    loss = "Changed the stops of a verse in" if str(verse) in music.verse_stops else ""
    stops |= {str(verse): drawn} if store else {}
    _store(caller, step, replace(music, verse_stops=stops), loss)


@command()
def play_next(caller: Caller) -> None:
    caller.session.organist.play_next()


@command()
def last_verse(caller: Caller, *, on: bool = True) -> None:
    caller.session.organist.end_after_this_verse(on)


@command()
def nudge(caller: Caller, *, way: Literal["faster", "slower"]) -> None:
    piece = open_one(caller)
    tempo = round(piece.player.tempo + (NUDGE if way == "faster" else -NUDGE), 2)
    piece.move(tempo=min(max(tempo, TEMPOS[0]), TEMPOS[1]))


@command()
def render_service(caller: Caller, *, format: Literal["wav", "flac", "mp3"] = "mp3") -> None:
    caller.live.rendering.begin(caller.session, format)
