"""`windchest presets`: list, show and copy presets."""

from typing import Annotated

import typer

from synth.cli.terminal import say
from synth.errors import WindchestError


def presets(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME | show NAME | copy NAME [NEW]]",
            help="Nothing lists the presets. A copy goes to your own folder, for you to edit.",
            show_default=False,
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="List or show as JSON.")] = False,
) -> None:
    """List the presets, show one, or copy one to your own folder."""
    match words or []:
        case [] | ["list"]:
            _list(as_json)
        case ["copy", name]:
            _copy(name, None)
        case ["copy", name, new]:
            _copy(name, new)
        case ["show", name]:
            _show(name, as_json)
        case [name] if name not in ("show", "copy"):
            _show(name, as_json)
        case _:
            raise WindchestError(
                "Write `windchest presets`, `windchest presets show NAME` or "
                "`windchest presets copy NAME [NEW]`. Put a name with blanks in quotes."
            )


def _list(as_json: bool) -> None:
    import json

    from synth.preset.file import read_preset
    from synth.preset.library import (
        is_shipped,
        list_presets,
        organs_own_presets,
        preset_folder,
        preset_name,
    )

    folder = preset_folder()
    rows = []
    for name, path in [
        *list_presets().items(),
        *((preset_name(p), p) for p in organs_own_presets()),
    ]:
        try:
            preset = read_preset(path)
            about = preset.description or preset.name
        except WindchestError as error:
            about = f"Cannot be used. {error}"
        rows.append((name, " ".join(about.split()), path))
    if as_json:
        listed = [
            {"name": name, "description": about, "file": str(path)} for name, about, path in rows
        ]
        say(json.dumps(listed, indent=2))
        return
    whose = {path.parent: "" for _, _, path in rows if is_shipped(path)} | {folder: "(yours) "}
    width = max((len(name) for name, _, _ in rows), default=0)
    for name, about, path in rows:
        owner = whose.get(path.parent, f"(yours, on {path.parent.name}) ")
        say(f"{name:<{width}}  {owner}{about}".rstrip())
    say(f"\nPlay one with --preset NAME. `windchest presets copy NAME` puts a copy in {folder}")


def _show(name: str, as_json: bool) -> None:
    import json

    from synth.preset.file import preset_text, read_preset
    from synth.preset.library import find_preset
    from synth.preset.schema import to_mapping

    path = find_preset(name)
    if as_json:
        say(json.dumps(to_mapping(read_preset(path)), indent=2))
        return
    say(f"# {path}\n{preset_text(path).rstrip()}")
    read_preset(path)  # Says what is wrong with it, below the text.


def _copy(name: str, new: str | None) -> None:
    from synth.preset.file import read_preset, write_preset
    from synth.preset.library import find_preset, preset_name, user_preset_path

    source = find_preset(name)
    preset = read_preset(source)
    target = user_preset_path(preset_name(source) if new is None else new)
    if target.exists():
        raise WindchestError(
            f"{target}: you have this preset already. Give the copy another name: "
            f'windchest presets copy "{name}" NEW'
        )
    write_preset(target, preset, template=source)
    say(f"Copied to {target}")
    say(f'Play it with --preset "{preset_name(target)}", and edit it as you play.')
