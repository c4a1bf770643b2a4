"""windchest demo"""

import os
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from synth.cli.sound import Setup, Sound
from synth.cli.terminal import say


def _free_name() -> Path:
    names = (Path(f"windchest-demo{f'-{n}' if n > 1 else ''}.wav") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def demo(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write a file instead.")
    ] = None,
) -> None:
    """Hear the built-in organ."""
    from synth.cli.play import perform_live
    from synth.cli.render import write
    from synth.control.programme import demo_programme
    from synth.hosts.drivers.audio.playback import NoAudioError
    from synth.sets.builtin.demo import TITLE

    setup = Setup(Sound())
    programme = demo_programme(setup.stoplist)._replace(title=TITLE)
    say(TITLE)
    if output is None:
        try:
            perform_live(setup, [programme], midi=None, block=1024)
            return
        except NoAudioError as error:
            output = _free_name()
            say(f"{error}\nWriting the demo to a file instead.")
    write(setup, [programme], output)
