"""windchest bench"""

import json
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from synth.bench.wording import PARTS, PEER, in_words
from synth.cli.info import Json
from synth.cli.terminal import say, warn
from synth.errors import WindchestError
from synth.organ.names import suggestion


def bench(
    parts: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PART]...", help=f"Of: {', '.join(PARTS)}. The first by default."),
    ] = None,
    peer: Annotated[
        bool, typer.Option("--peer", help="Run GrandOrgue's benchmark too: twelve minutes.")
    ] = False,
    piece: Annotated[
        Path | None, typer.Option(metavar="FILE.mid", help="For rendering and streaming.")
    ] = None,
    minutes: Annotated[float, typer.Option(min=0.1, help="For the long live ones.")] = 20,
    gigabytes: Annotated[float, typer.Option(min=0.1, max=150, help="For streaming.")] = 16,
    memory: Annotated[
        str | None, typer.Option(metavar="2G", help="For soak: stream a set.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure this machine: stereo voices a core, and on request much else."""
    from synth.bench import peer as grandorgue
    from synth.engine.machine_code import processor_name

    chosen = parts or ["polyphony"]
    for part in chosen:
        if part not in PARTS:
            raise WindchestError(f'There is no benchmark "{part[:40]}". {suggestion(part, PARTS)}')
        if part in ("rendering", "streaming") and piece is None:
            raise WindchestError(f"The {part} benchmark needs music. Add --piece FILE.mid.")
    if peer:
        grandorgue.require()
    arguments: dict[str, tuple[Any, ...]] = {
        "rendering": (piece,),
        "held-up": (minutes,),
        "soak": (minutes, memory),
        "streaming": (piece, gigabytes, minutes),
    }
    figures: dict[str, float] = {}
    if not as_json:
        say(f"The engine's code for this processor: {processor_name()}")
    try:
        for part in chosen + ["peer"] * peer:
            warn(f"Measuring {part}… {PARTS.get(part, PEER)}")
            module = import_module(f"synth.bench.{part.replace('-', '_')}")
            found = module.measure(*arguments.get(part, ()))
            # A long part gives a few at a time.
            for some in [found] if isinstance(found, dict) else found:
                figures |= some
                if not as_json:
                    say("\n".join(in_words(*figure) for figure in some.items()))
    finally:  # What was measured before Ctrl-C or a failure is not lost.
        if as_json and figures:
            if "voices_per_core_16_bit" in figures:
                figures = {"voices_per_core": figures["voices_per_core_16_bit"], **figures}
            say(json.dumps({**figures, "compiled_for": processor_name()}, indent=2))
