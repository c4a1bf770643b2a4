"""The options that choose the sound, which `play` and `render` share."""

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.terminal import progress_bars, say, warn
from synth.errors import Alert, WindchestError
from synth.files.text import decimal
from synth.resources import QUALITIES, THREADS, Quality, Resources

if TYPE_CHECKING:
    from synth.control.options import Options, Start
    from synth.control.programme import Programme
    from synth.instrument.instrument import Instrument


def number(text: str) -> float:
    """Read the value of an option."""
    try:
        return decimal(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a number. Write it without a unit.') from None


def _option(metavar: str, text: str, *names: str, **limits: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False, **limits)


Organ = Annotated[
    str | None, _option("PATH", "A folder of samples, or a GrandOrgue, Hauptwerk or SFZ set.")
]
Memory = Annotated[
    str | None, _option("2G", "The most that samples may take; the rest is streamed from disk.")
]
Threads = Annotated[
    int | None,
    _option("N", "Threads that mix; the sound is the same.", min=THREADS[0], max=THREADS[-1]),
]
Resampler = Annotated[
    Quality | None,
    _option("|".join(QUALITIES), "The resampler; finest plays fewer voices.", case_sensitive=False),
]


@dataclass(frozen=True)
class Sound:
    organ: Organ = None
    preset: Annotated[str | None, _option("NAME|FILE", "The other options override it.")] = None
    stops: Annotated[
        str | None, _option("LIST", "Exactly these: Stop or Division:Stop, with commas; or all.")
    ] = None
    channels: Annotated[str | None, _option("1=Great,3=Pedal", "MIDI channels to divisions.")] = (
        None
    )
    tracks: Annotated[
        str | None, _option("1=Swell,2=Great", "A MIDI file's tracks with notes, to divisions.")
    ] = None
    cues: Annotated[
        list[Path] | None, _option("FILE", "Stop changes by bar; one for each MIDI file.")
    ] = None
    tempo: Annotated[
        float | None, _option("0.9", "Times a MIDI file's own tempo.", parser=number)
    ] = None
    verses: Annotated[int | None, _option("N", "Play a MIDI file so many times.")] = None
    temperament: Annotated[
        str | None, _option("NAME|FILE.scl", "original, equal, meantone, werckmeister3 and more.")
    ] = None
    pitch: Annotated[float | None, _option("HZ", "a′, from 380 to 480.", parser=number)] = None
    transpose: Annotated[int | None, _option("N", "In semitones.")] = None
    reverb: Annotated[
        str | None,
        _option("NAME|FILE|off", "chapel, hall, church, basilica, cathedral, or a response."),
    ] = None
    gain: Annotated[float | None, _option("DB", "Added to the organ's own.", parser=number)] = None
    rate: Annotated[int | None, _option("HZ", "The sample rate.", min=8000, max=384_000)] = None
    block: Annotated[int | None, _option("N", "Frames in a block.", min=1, max=65536)] = None
    bits: Annotated[int | None, _option("16|24|32", "Of sound files; 32 is float.")] = None
    voices: Annotated[int, _option("N", "The size of the pool; 8192.", min=8, max=131_072)] = 8192
    load: Annotated[str | None, _option("LIST", "Load only these stops and those drawn.")] = None
    memory: Memory = None
    threads: Threads = None
    quality: Resampler = None
    no_auto_loop: Annotated[
        bool, typer.Option("--no-auto-loop", help="Samples with no loop play once.")
    ] = False
    raw: Annotated[
        bool, typer.Option("--raw", help="Speaking pipes only, at 0 dB, as 32-bit float.")
    ] = False

    @property
    def depth(self) -> int:
        return (32 if self.raw else 24) if self.bits is None else self.bits


def with_sound_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show the fields of `Sound` as options, and hand them to `command` as its `sound`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "sound"]
    parameters = [*own, *inspect.signature(Sound).parameters.values()]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        sound = Sound(**{field.name: options.pop(field.name) for field in fields(Sound)})
        command(sound=sound, **options)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _divisions(option: str, text: str) -> dict[str, str]:
    pairs = [entry.partition("=") for entry in text.split(",") if entry.strip()]
    if not all(equals and re.fullmatch(r"\s*[0-9]{1,9}\s*", number) for number, equals, _ in pairs):
        raise WindchestError(f'{option} cannot be "{text[:80]}". Write it as 1=Great,3=Pedal.')
    return {number.strip(): division.strip() for number, _, division in pairs}


class Setup:
    """The options, checked as far as they can be before any sample is loaded."""

    def __init__(self, sound: Sound) -> None:
        from synth.console.stoplist import Stoplist
        from synth.instrument.choosing import blaming, choose_organ, choose_preset, suited, updated
        from synth.midi.shaping import Shape
        from synth.organ.roles import find_division

        self.sound = sound
        self.shape = Shape(
            1.0 if sound.tempo is None else sound.tempo, 1 if sound.verses is None else sound.verses
        )
        self.resources = Resources.checked(sound.memory, sound.threads, sound.quality)
        self.pieces: list[Path] = []
        self.file_preset, self.preset_path = choose_preset(sound.preset, sound.organ)
        named = self.file_preset.organ if sound.organ is None else sound.organ
        organ = choose_organ(named, not sound.no_auto_loop)
        self.stoplist = Stoplist(organ)
        tracks = _divisions("--tracks", sound.tracks or "").items()
        self.tracks = {int(number): find_division(organ, name) for number, name in tracks}
        self.load, stops = self._names(sound.load), self._names(sound.stops)
        given = {
            "organ": sound.organ and organ.identity,
            "stops": self.load if stops is None and self.file_preset.stops is None else stops,
            "temperament": sound.temperament,
            "pitch": sound.pitch,
            "transpose": sound.transpose,
            "reverb": sound.reverb,
            "gain_db": sound.gain,
            "midi": sound.channels and {"channels": _divisions("--channels", sound.channels)},
        }
        self.overrides = {key: value for key, value in given.items() if value is not None}
        self._fitting: list[str] = []
        tell = None if "stops" in self.overrides else self._fitting.append
        with blaming(self.preset_path):
            fitted = suited(self.file_preset, self.preset_path, self.stoplist, tell)
        self.preset = updated(fitted, self.overrides)
        self._load_too(self.preset.stops or ())
        if sound.channels:  # A preset's own keyboards would hide the channels.
            bindings = tuple(b for b in self.preset.bindings if b.action != "keys")
            self.preset = replace(self.preset, bindings=bindings)

    def _names(self, text: str | None) -> tuple[str, ...] | None:
        if text is None:
            return None
        return tuple(
            own for name in self.stoplist.split(text) for own in self.stoplist.spelled_out(name)
        )

    def programmes(self, paths: Sequence[Path], *, is_live: bool = False) -> list["Programme"]:
        """Refuses wrong cues. Live, those of pistons wait for the player's own to be known."""
        from synth.control.rehearsal import refuse

        cue_paths = self.sound.cues or []
        if cue_paths and len(cue_paths) != len(paths):
            raise WindchestError("Give --cues once for each MIDI file, in the same order.")
        programmes = [self.programme(*own) for own in zip_longest(paths, cue_paths)]
        for path, programme in zip(paths, programmes, strict=True):
            refuse([own for own in programme.faults if not (is_live and own.is_of_a_piston)], path)
        return programmes

    def programme(self, path: Path, cues: Path | None = None) -> "Programme":
        from synth.control.programme import read_programme
        from synth.instrument.choosing import blaming
        from synth.midi.cue_sheet import read_cue_file
        from synth.midi.cues import StateCue

        self.pieces.append(path)
        with blaming(self.preset_path, self.overrides):
            programme = read_programme(
                *(path, self.stoplist, self.preset, self.overrides, self.tracks, self.shape),
                cue_file=read_cue_file(cues) if cues else None,
            )
        if programme.sheet.cues:
            states = (cue.changes for cue in programme.cues if isinstance(cue, StateCue))
            self._load_too({name for state in states for name in state.get("stops") or ()})
        return programme

    def _load_too(self, stops: Iterable[str]) -> None:
        from synth.console.stoplist import NOT

        if self.load is not None:
            drawn = (name for name in stops if not name.lower().startswith(NOT))
            self.load += tuple(filter(self.stoplist.knows, drawn))

    def inputs(self) -> Iterator[Path]:
        """Every file that the options, and the pieces read so far, have named."""
        from synth.instrument.inputs import input_files

        yield from filter(None, (self.preset_path, *self.pieces, *(self.sound.cues or ())))
        yield from input_files(self.stoplist.organ, self.file_preset, self.preset)

    def options(self, *, remembers: bool = True) -> "Options":
        """Give what holds for a whole live run."""
        from synth.control.options import Options
        from synth.preset.paths import with_absolute_paths
        from synth.preset.schema import changes_in

        sound, given = self.sound, self.overrides.items()
        settings = changes_in({key: value for key, value in given if key not in ("organ", "stops")})
        return Options(
            settings=with_absolute_paths(settings, Path()),
            resources=self.resources,
            rate=sound.rate,
            block=sound.block,
            bits=sound.depth,
            voices=sound.voices,
            raw=sound.raw,
            auto_loop=not sound.no_auto_loop,
            load={} if self.load is None else {self.stoplist.organ.identity: self.load},
            inputs=[*self.pieces, *(sound.cues or ())],
            remembers=remembers,
        )

    def start(self) -> "Start":
        """Give what holds only for a live run's first organ."""
        from synth.control.options import Start

        stops = self.preset.stops if "stops" in self.overrides else None
        return Start(
            self.stoplist, self.preset, self.preset_path and self.preset_path.absolute(), stops
        )

    def instrument(self, rate: int, seed: int = 0) -> "Instrument":
        """Make the instrument of a render."""
        from synth.instrument.choosing import blaming
        from synth.instrument.instrument import Instrument

        with blaming(self.preset_path, self.overrides), progress_bars() as progress:
            instrument = Instrument(
                self.stoplist,
                self.preset,
                rate=rate,
                voices=self.sound.voices,
                raw=self.sound.raw,
                seed=seed,
                load=self.load,
                resources=self.resources,
                progress=progress,
            )
        report_warnings(instrument.warnings)
        for remarks in self._fitting:
            say(remarks)
        return instrument


def say_remarks(programmes: Sequence["Programme"]) -> None:
    """Say how each piece is shared out, under its title if there are several."""
    for programme in programmes:
        for line in [f"{programme.title}:"] * (len(programmes) > 1) + [*programme.remarks]:
            say(line)


def report_warnings(warnings: tuple[str, ...], most: int = 30) -> None:
    """Every `Alert` is shown, and at the end, where it does not scroll away."""
    alerts = [warning for warning in warnings if isinstance(warning, Alert)]
    others = [warning for warning in warnings if not isinstance(warning, Alert)]
    for warning in others[:most]:
        warn(f"Warning: {warning}")
    if len(others) > most:
        warn(f"…and {len(others) - most} more warnings.")
    for warning in alerts:
        warn(f"Warning: {warning}")
