"""windchest render"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.sound import Setup, Sound, with_sound_options
from synth.cli.terminal import clock_text, level_text, progress_bars, say, stopping_on_signals, warn
from synth.files.inputs import protect_inputs

if TYPE_CHECKING:
    from synth.control.programme import Programme


def write(setup: Setup, programme: "Programme", output: Path, seed: int = 0) -> None:
    from synth.hosts.offline import CHUNK, render_to_file, require_room
    from synth.preset.outputs import channel_count

    sound = setup.sound
    rate, channels = sound.rate or 48000, channel_count(setup.preset.outputs)
    protect_inputs(setup.inputs(), [output])
    require_room(output, programme.length_s, rate, sound.depth, channels)
    for remark in programme.remarks:
        say(remark)
    with stopping_on_signals():
        instrument = setup.instrument(rate, seed)
        with progress_bars() as progress:
            seconds, peak = render_to_file(
                instrument,
                programme,
                output,
                bits=sound.depth,
                block=sound.block or CHUNK,
                seed=seed,
                progress=progress,
            )
    width = f", {channels} channels" * (channels > 2)
    say(f"Wrote {output}: {clock_text(seconds)}{width}, peak {level_text(peak)}.")
    if peak > 1 and sound.depth != 32:
        warn("Warning: it is clipped, as --raw has no limiter. Lower --gain, or write 32 bits.")


@with_sound_options
def render(
    file: Annotated[Path, typer.Argument(metavar="FILE.mid", help="A standard MIDI file.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .wav or .flac.")],
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same bytes.")] = 0,
    *,
    sound: Sound,
) -> None:
    """Render a MIDI file to WAV or FLAC."""
    setup = Setup(sound)
    write(setup, setup.programme(file), output, seed)
