"""The description of an organ, which every format yields.

Parts refer to each other by their index in the `Organ`'s tuples. Keys are MIDI note numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from synth.organ.panels import Panelling
from synth.organ.sample import Loop, Source

Logic = Literal["input", "and", "or", "xor", "nand", "nor", "not"]
Family = Literal["principal", "flute", "string", "reed", "mixture", "mutation", "other"]
CouplerKind = Literal["normal", "bass", "melody", "unison off"]
Reach = Literal["unison", "up across", "down across", "up within", "down within"]
"""What a coupler does: its shift, and whether it leaves its own division."""
Noise = Literal["Key noise", "Stop noise", "Blower noise"]
EFFECT_KINDS: tuple[Noise | None, ...] = (*get_args(Noise), None)
NO_KEY = 128
"""Stands for an effect's key, and for any that has no MIDI number. Those cannot be voiced."""


@dataclass(frozen=True, slots=True)
class Attack:
    """A recording that starts a note. With a loop and a cue, its end is a release as well."""

    source: Source
    start: int = 0
    loops: tuple[Loop, ...] | None = None
    """None takes the file's."""
    loop_crossfade_ms: float = 0
    tremulant: bool | None = None
    """Recorded with or without the sampled tremulant; None suits both."""
    min_velocity: int = 0
    max_rest_ms: float | None = None
    """Usable only this soon after the pipe last stopped."""
    has_release: bool = True
    cue: int | None = None
    """None takes the file's. This and the rest describe the release, as in `Release`."""
    end: int | None = None
    max_held_ms: float | None = None
    crossfade_ms: float | None = None
    fade_out_ms: float | None = None
    """How long it takes to die away at key-up where no release takes over, even with no loop.

    None lets a looped pipe's period decide, and any other play to its end.
    """


@dataclass(frozen=True, slots=True)
class Release:
    """A separate recording that ends a note."""

    source: Source
    cue: int | None = None
    """None takes the file's, or else its first frame."""
    end: int | None = None
    """The frame after the last."""
    tremulant: bool | None = None
    """Serves only attacks with the same value."""
    max_held_ms: float | None = None
    crossfade_ms: float | None = None
    """None lets the pipe's period decide."""


@dataclass(frozen=True, slots=True)
class Sound:
    """The recordings of one pipe. Pipes with equal sounds share storage and analysis."""

    attacks: tuple[Attack, ...]
    releases: tuple[Release, ...] = ()
    percussive: bool = False
    """Loops and cues are ignored: the attack plays once, to its end."""
    independent_release: bool = False
    """Key-up starts a release while an attack without loops plays on."""
    measure_pitch: bool = False
    """If the first attack's header gives no pitch, measure it."""
    find_loops: bool = False
    """A sustained attack with no loop is given loops, and a release if it has none."""


@dataclass(frozen=True, slots=True)
class Pipe:
    """One pipe. It sounds once, however many keys and stops ask for it."""

    sound: Sound
    key: int
    """The key that it is tuned for; a temperament goes by this, so mutations stay pure."""
    harmonic: float | None = 8
    """64 over the stop's length in feet. None infers it from the recorded pitch."""
    windchest: int = 0
    gain: float = 1.0
    original_cents: float = 0.0
    """The shift from the recording in the `original` temperament."""
    correction_cents: float = 0.0
    """The offset from the ideal pitch in every other temperament, as of a celeste."""
    recorded_note: float | None = None
    """The recording's pitch as a fractional MIDI note. None takes the first attack's."""
    recorded_cents: float | None = None
    """Replaces only the fraction of the first attack's pitch."""
    original_note: float | None = None
    """Its pitch in the `original` temperament, before `original_cents`. None is as recorded."""
    keeps_tuning: bool = False
    """It moves towards that by whole semitones only, as a borrowed recording must."""
    retunable: bool = True
    delay_ms: float = 0.0
    velocity_gains: tuple[float, float] = (1.0, 1.0)
    """At velocities 0 and 127."""
    pan: float = 0.0
    """From -1 (left) to 1 (right)."""
    twin: int | None = None
    """Recordings of one pipe from several places share this index, and every random choice."""
    at_key_up: bool = False
    """A percussive sound that is struck when it is let go, as a key's return is."""
    attacks_in_turn: bool = False
    """It goes through its attacks one by one, so that no note begins as the last did."""
    head_start_ms: float = 0.0
    """Struck again before its release has ended, it skips up to so much of its attack."""


@dataclass(frozen=True, slots=True)
class Control:
    """Anything that is on or off: behind each stop, coupler and tremulant, or a bare switch."""

    name: str
    division: int | None = None
    logic: Logic = "input"
    """Only inputs can be set. The others are computed from `inputs`, which come earlier."""
    inputs: tuple[int, ...] = ()
    default: bool = False
    cancel_to: bool | None = False
    """What general cancel makes of it; None leaves it."""
    in_generals: bool = True
    in_divisionals: bool = True
    aliases: tuple[str, ...] = ()
    inverted: bool = False
    """Its knob is drawn while it is off."""


@dataclass(frozen=True, slots=True)
class Stop:
    """A speaking stop: the pipes, of one rank or several, that each key of a division opens."""

    control: int
    division: int
    pipes: Mapping[int, tuple[int, ...]]
    feet: str = ""
    """As engraved on the knob: "8′", "2⅔′", "IV"."""
    family: Family = "other"
    noise: bool = False
    """Its pipes are mechanical noises, such as the key action's."""


@dataclass(frozen=True, slots=True)
class Effect:
    """A pipe that sounds for as long as its control is on: a blower or a drawstop's thump."""

    control: int
    pipe: int
    noise: Noise | None = None
    """None for one that is music, such as a Zimbelstern."""
    when_played: bool = False
    """It waits for the first key, so that an organ which nobody has played is silent."""


@dataclass(frozen=True, slots=True)
class Division:
    """A manual or the pedal."""

    name: str
    keys: range = range(36, 97)
    """The keys that a player can press."""
    compass: range = range(36, 97)
    """The keys that couplers can reach."""
    is_pedal: bool = False
    key_map: Mapping[int, int] = field(default_factory=dict)
    """Incoming notes that stand for other keys."""


@dataclass(frozen=True, slots=True)
class Coupler:
    """Makes the keys of `source` press those of `destination`."""

    control: int
    source: int
    destination: int
    shift: int = 0
    kind: CouplerKind = "normal"
    keys: range = range(-256, 384)
    """The source keys that it passes on."""
    feeds: frozenset[Reach] = frozenset()
    """The kinds of coupler on `destination` that carry its keys further."""


@dataclass(frozen=True, slots=True)
class Tremulant:
    """Shakes the wind of the windchests that name it."""

    control: int
    sampled: bool = False
    """It modulates nothing, and selects the recordings made with it."""
    rate_hz: float = 5.5
    depth: float = 0.15
    """The gain swings between 1 - depth and 1 + depth."""
    depth_cents: float = 0.0
    start_s: float = 0.1
    stop_s: float = 0.2
    lets_out_wind: bool = False
    """The pressure falls fast and recovers slowly, and no two beats are alike. Else a sine."""


@dataclass(frozen=True, slots=True)
class Enclosure:
    """A swell box."""

    name: str
    closed_gain: float = 0.2
    closed_treble: float = 1.0
    """A further gain on the treble when it is closed."""


@dataclass(frozen=True, slots=True)
class Sway:
    """How a kind of pipe answers a tremulant."""

    level: float = 1.0
    """A factor on the tremulant's `depth`."""
    pitch: float = 1.0
    """A factor on its `depth_cents`."""
    treble: float = 0.0
    """A further swing of the treble alone, as a factor on its `depth`."""


@dataclass(frozen=True, slots=True)
class Windchest:
    """A group of pipes that share swell boxes and tremulants."""

    name: str = ""
    enclosures: tuple[int, ...] = ()
    tremulants: tuple[int, ...] = ()
    tails_escape: bool = True
    """Releases are room sound, already out of the box: its later moves leave them alone."""
    perspectives: tuple[int, ...] = ()
    """Where its pipes were recorded from."""
    sway: Sway = Sway()


@dataclass(frozen=True, slots=True)
class Fader:
    """An enclosure that the definition uses as a volume control. No shoe moves it unasked."""

    enclosure: Enclosure
    levels: tuple[str, ...]
    """The perspectives or noises that it governs."""


@dataclass(frozen=True, slots=True)
class Section:
    """What one part of a definition became, for other files that refer to it."""

    control: int | None = None
    division: int | None = None
    pipes: tuple[int | None, ...] = ()
    """In the definition's order; None where it has a gap or borrows."""
    enclosure: str | None = None
    """The name of a swell box or of a fader."""


@dataclass(frozen=True, slots=True)
class Piston:
    """A button that sets or toggles controls. Those that it does not list stay as they are."""

    name: str
    sets: Mapping[int, bool] = field(default_factory=dict)
    toggles: int | None = None
    """The control of a reversible piston."""
    division: int | None = None
    """The owner of a divisional; None for a general or a reversible."""


@dataclass(frozen=True, slots=True)
class DivisionalCoupler:
    """While on, a divisional also fires its counterparts on the later of these divisions."""

    control: int
    divisions: tuple[int, ...]
    both_ways: bool = False


@dataclass(frozen=True, eq=False)
class Organ:
    """A whole instrument, without its audio."""

    name: str
    identity: str
    """Tells organs apart in caches and stored mappings: the resolved path, or "built-in".

    An organ with none is not cached.
    """
    divisions: tuple[Division, ...]
    controls: tuple[Control, ...]
    stops: tuple[Stop, ...]
    pipes: tuple[Pipe, ...]
    windchests: tuple[Windchest, ...] = (Windchest(),)
    couplers: tuple[Coupler, ...] = ()
    tremulants: tuple[Tremulant, ...] = ()
    enclosures: tuple[Enclosure, ...] = ()
    effects: tuple[Effect, ...] = ()
    pistons: tuple[Piston, ...] = ()
    divisional_couplers: tuple[DivisionalCoupler, ...] = ()
    perspectives: tuple[str, ...] = ()
    """The microphone positions, each of which has a level in the mixer."""
    muted: tuple[str, ...] = ()
    """Those of them that are off until they are given a level."""
    faders: tuple[Fader, ...] = ()
    sections: Mapping[str, Section] = field(default_factory=dict)
    """By the definition's own names for its parts, in lower case."""
    gain_db: float = -15.0
    """The master gain that leaves this organ room; a preset's gain is added to it."""
    room: str = "off"
    """The reverb that suits it. Recorded organs bring their own."""
    wind: float = 0.0
    """How far its wind gives way, unless the player chooses: 0 is steady and 1 natural."""
    registration: tuple[str, ...] = ()
    """Stops to draw when none are named. If empty, some are chosen."""
    code_page: str = ""
    """Of its definition, if not Western. Stored files may have its names as read in that."""
    files: tuple[Path, ...] = ()
    """Those that define it, apart from its samples."""
    panels: Callable[["Organ"], Panelling] | None = None
    """Reads its painted console, if it has one. Call it through `sets.panels.read_panels`."""
    warnings: tuple[str, ...] = ()
    """What was odd about its files, for the user to read."""
