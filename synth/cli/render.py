"""windchest render"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.sound import Setup, Sound, number, say_remarks, with_sound_options
from synth.cli.terminal import clock_text, level_text, progress_bars, say, stopping_on_signals, warn
from synth.errors import WindchestError
from synth.files.inputs import protect_inputs

if TYPE_CHECKING:
    from synth.control.programme import Programme
    from synth.hosts.finishing import Delivery, Finished

Loudness = Annotated[
    float | None, typer.Option(metavar="LUFS", help="Such as -16, by EBU R 128.", parser=number)
]


def write(
    setup: Setup,
    programmes: Sequence["Programme"],
    output: Path,
    seed: int = 0,
    lufs: float | None = None,
    stems: Path | None = None,
) -> None:
    from synth.audio.lossy import Tags
    from synth.hosts.finishing import Delivery, finish
    from synth.hosts.offline import CHUNK, in_turn
    from synth.hosts.stems import stems_of, with_mix
    from synth.preset.outputs import channel_count

    sound, organ = setup.sound, setup.stoplist.organ
    names, outputs = stems_of(organ) if stems else ([], None)
    suffix = ".flac" if output.suffix.lower() == ".flac" else ".wav"
    delivery = Delivery(
        output,
        rate=sound.rate or 48000,
        bits=sound.depth,
        channels=channel_count(setup.preset.outputs),
        stems=[stems / f"{name}{suffix}" for name in names] if stems else (),
        lufs=lufs,
        is_limited=not sound.raw,
        tags=Tags(" / ".join(programme.title for programme in programmes), organ.name),
        seed=seed,
    )
    protect_inputs(setup.inputs(), delivery.paths)
    delivery.check(sum(programme.length_s for programme in programmes))
    if output.resolve() in map(Path.resolve, delivery.stems):
        raise WindchestError(f"{output}: a stem has this name. Give the mix another.")
    say_remarks(programmes)
    with stopping_on_signals():
        instrument = setup.instrument(delivery.rate, seed)
        if stems:
            stems.mkdir(parents=True, exist_ok=True)
        with progress_bars() as progress:
            blocks = in_turn(
                instrument,
                programmes,
                block=sound.block or CHUNK,
                outputs=outputs,
                progress=lambda share: progress(f"Rendering {output.name}", share),
            )
            finished = finish(with_mix(blocks) if stems else blocks, delivery, progress)
        instrument.close()
    for line in _account(finished, delivery):
        say(line)
    for line in _warnings(finished, delivery):
        warn(f"Warning: {line}")


def _account(finished: "Finished", delivery: "Delivery") -> Iterator[str]:
    level, limiter = f"peak {level_text(finished.peak)}", finished.limiter
    if loudness := finished.loudness:
        level = f"{loudness.lufs:.1f} LUFS, true peak {loudness.true_peak_db:.1f} dB"
    width = f", {delivery.channels} channels" * (delivery.channels > 2)
    yield f"Wrote {delivery.path}: {clock_text(finished.seconds)}{width}, {level}."
    if stems := delivery.stems:
        yield f"Wrote in {stems[0].parent}: {', '.join(path.name for path in stems)}."
    if cut_db := math.ceil(10 * limiter.deepest_db) / 10:
        yield (
            f"The limiter worked for {max(limiter.worked_s, 0.1):.1f} s, by up to {cut_db} dB, "
            f"at {clock_text(limiter.deepest_at_s)}. "
            f"To spare it, lower {'--loudness' if loudness else '--gain'} by that much."
        )


def _warnings(finished: "Finished", delivery: "Delivery") -> Iterator[str]:
    from synth.hosts.finishing import HIGHEST_TRUE_PEAK_DB, TOLERANCE_LU

    if finished.peak > 1 and (delivery.bits != 32 or delivery.path.suffix.lower() != ".wav"):
        yield "it is clipped, as --raw has no limiter. Lower --gain, or write 32 bits."
    if (loudness := finished.loudness) and delivery.lufs is not None:
        is_off = abs(loudness.lufs - delivery.lufs) > TOLERANCE_LU
        if is_off or loudness.true_peak_db >= HIGHEST_TRUE_PEAK_DB:
            yield f"it cannot reach {delivery.lufs:g} LUFS with peaks under −1 dB. Ask for less."


@with_sound_options
def render(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE.mid…", help="MIDI files, played in turn.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .wav, .flac, .mp3 or .ogg.")
    ],
    loudness: Loudness = None,
    stems: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also a file for each division and room.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same sound.")] = 0,
    *,
    sound: Sound,
) -> None:
    """Render MIDI files to WAV, FLAC, MP3 or Ogg."""
    setup = Setup(sound)
    write(setup, setup.programmes(files), output, seed, loudness, stems)
