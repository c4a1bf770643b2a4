"""windchest service"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from synth.cli.render import Loudness, write
from synth.cli.sound import Setup, Sound, with_sound_options
from synth.cli.terminal import warn
from synth.errors import WindchestError

if TYPE_CHECKING:
    from synth.memory.organ_memory import OrganMemory
    from synth.preset.model import Preset

LONGEST_NAME = 30


def _as_remembered(setup: Setup, memory: "OrganMemory") -> "Preset":
    """Give the preset the player's settings for this organ, where no option has named them."""
    from synth.console.console import Console
    from synth.control.entries import sift
    from synth.control.settings import REMEMBERED, WITH_ONE_KEYBOARD
    from synth.memory.keyboard_memory import KeyboardMemory

    stored = {**WITH_ONE_KEYBOARD} if KeyboardMemory(warn).content.one_keyboard else {}
    stored |= {k: v for k, v in memory.content.settings.items() if k in REMEMBERED}
    stored["pistons"] = memory.levels[memory.position.content.level].pistons  # type: ignore[assignment]
    own = {name: value for name, value in stored.items() if name not in setup.overrides}
    usable, _, faults = sift(Console(setup.stoplist, noises=False), own, setup.sound.rate or 48000)
    for fault in faults:
        warn(f"A remembered setting is not used: {fault}")
    return replace(setup.preset, **usable)


@with_sound_options
def service(
    name: Annotated[str, typer.Argument(metavar="LIST", help="The name of a service list.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the files.")
    ],
    format: Annotated[
        Literal["mp3", "ogg", "flac", "wav"],
        typer.Option(case_sensitive=False, help="Of the files."),
    ] = "mp3",
    loudness: Loudness = None,
    *,
    sound: Sound,
) -> None:
    """Render each MIDI file of a service list, as the organ would play it."""
    from synth.control.piece import kept_cues
    from synth.control.step_music import step_programme
    from synth.files.folders import made_folder
    from synth.files.writing import set_aside
    from synth.memory.console_memory import ConsoleMemory
    from synth.memory.organ_memory import OrganMemory
    from synth.preset.library import readable_stem

    for option in ("stops", "tempo", "verses", "cues", "tracks"):
        if getattr(sound, option) is not None:
            raise WindchestError(f"Each step has its own {option}. Leave out --{option}.")
    setup = Setup(replace(sound, organ=sound.organ or ConsoleMemory(warn).content.last_organ))
    memory = OrganMemory(setup.stoplist.organ, warn)
    found = memory.find_service(name)
    if not sound.preset:
        setup.preset = _as_remembered(setup, memory)
    steps = {number: step for number, step in enumerate(found.steps, 1) if step.music}
    if not steps:
        raise WindchestError(f'No step of "{found.name}" has a MIDI file.')
    read = partial(step_programme, stoplist=setup.stoplist, preset=setup.preset)
    lacking, written = [], 0
    for number, step in steps.items():
        try:
            programme = read(step, kept_cues=partial(kept_cues, memory))
        except WindchestError as error:
            lacking.append(f"Step {number} is left out. {error}")
            continue
        if faults := programme.faults:
            cues = "a wrong cue" if len(faults) == 1 else f"{len(faults)} wrong cues"
            lacking.append(f"Step {number} is played without {cues}. {faults[0]}")
        if not step.stops and not programme.sheet.cues:
            lacking.append(f"Step {number} has no stops. Draw some, and store them in it.")
        stem = readable_stem(f"{found.name[:LONGEST_NAME]} {number:02} {step.title[:LONGEST_NAME]}")
        if (path := made_folder(output) / f"{stem}.{format}").exists():
            set_aside(path, "earlier")
        write(setup, [programme._replace(title=step.title)], path, lufs=loudness)
        written += 1
    if lacking:
        raise WindchestError(" ".join([f"Files written: {written} of {len(steps)}.", *lacking]))
