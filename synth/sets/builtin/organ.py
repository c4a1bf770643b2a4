"""The stoplist, set out as an `Organ`."""

import random

import numpy as np

from synth.organ.model import (
    Attack,
    Control,
    Coupler,
    Enclosure,
    Organ,
    Pipe,
    Piston,
    Sound,
    Stop,
    Sway,
    Tremulant,
    Windchest,
)
from synth.sets.builtin.mechanism import with_mechanism
from synth.sets.builtin.source import SynthesisedPipe
from synth.sets.builtin.stoplist import (
    COUPLERS,
    DIVISIONS,
    PEDAL,
    PISTONS,
    REGISTRATION,
    STOPS,
    SWELL,
    StopDesign,
)
from synth.sets.builtin.voicing import usual_speech_s

PRINCIPAL_DBFS = -24.0
"""The RMS level of the Principal's middle C, against which all is balanced."""
MASTER_GAIN_DB = -12.5
"""Ten notes on the plenum then peak near -6 dBFS."""

HEAD_START = 0.6
"""The share of its speech time that a pipe saves when it is struck again at once."""
_MOST_UNEVENNESS_DB = 3.0

# Big pipes need more power to be heard as equals, and the smallest would scream with it.
_LEVEL_BY_NOTE_DB = np.interp(
    np.arange(128), (24, 36, 48, 60, 72, 84, 96, 108, 127), (3.5, 2, 0.5, 0, 0, -1, -2, -4, -12)
).tolist()
# Pressure bends a flute's pitch most. A reed's tongue holds the pitch, but beats harder.
_SWAYS = {
    "flute": Sway(level=0.9, pitch=1.25, treble=1.2),
    "string": Sway(level=0.7, pitch=0.7, treble=1.5),
    "reed": Sway(level=1.0, pitch=0.25, treble=1.9),
}


def describe_organ() -> Organ:
    """The built-in organ. No pipe is synthesised until its source is read."""
    controls: list[Control] = []
    stops: list[Stop] = []
    pipes: list[Pipe] = []
    for place, design in enumerate(STOPS):
        by_key = {}
        for key in DIVISIONS[design.division].compass:
            first = len(pipes)
            pipes += (_pipe(design, place, key, harmonic) for harmonic in design.harmonics(key))
            by_key[key] = tuple(range(first, len(pipes)))
        stops.append(Stop(len(controls), design.division, by_key, design.feet, design.family))
        controls.append(Control(design.name, design.division))

    couplers = []
    for name, source, destination, shift in COUPLERS:
        couplers.append(Coupler(len(controls), source, destination, shift))
        controls.append(Control(name, source))
    tremulant = Tremulant(
        len(controls), rate_hz=5.4, depth=0.14, depth_cents=8.0, start_s=0.3, lets_out_wind=True
    )
    controls.append(Control("Tremulant", SWELL))

    organ = Organ(
        name="Windchest built-in organ",
        identity="built-in",
        divisions=DIVISIONS,
        controls=tuple(controls),
        stops=tuple(stops),
        pipes=tuple(pipes),
        windchests=(
            Windchest("Pedal", tails_escape=False),
            Windchest("Great", tails_escape=False),
            *(
                Windchest(f"Swell {family}s", (0,), (0,), tails_escape=False, sway=sway)
                for family, sway in _SWAYS.items()
            ),
        ),
        couplers=tuple(couplers),
        tremulants=(tremulant,),
        enclosures=(Enclosure("Swell", closed_gain=0.15, closed_treble=0.18),),
        pistons=tuple(
            Piston(str(number), {i: control.name in drawn for i, control in enumerate(controls)})
            for number, drawn in enumerate(PISTONS, 1)
        ),
        gain_db=MASTER_GAIN_DB,
        room="church",
        wind=1.0,
        registration=REGISTRATION,
    )
    return with_mechanism(organ, PRINCIPAL_DBFS)


def _pipe(design: StopDesign, place: int, key: int, harmonic: int) -> Pipe:
    source = SynthesisedPipe(design, key, harmonic)
    level_db = PRINCIPAL_DBFS + design.level_db + _LEVEL_BY_NOTE_DB[round(source.ideal_note)]
    level_db += _unevenness_db(source)
    sharp_cents = _celeste_cents(key) if design.celeste else 0.0
    return Pipe(
        Sound((Attack(source),)),
        key,
        harmonic,
        windchest=_windchest(design),
        gain=10 ** ((level_db - source.rms_dbfs) / 20),
        original_cents=sharp_cents,
        correction_cents=sharp_cents,
        # A temperament takes the pipe to be in tune, and so leaves it its own slight error.
        recorded_note=source.ideal_note,
        pan=_pan(design, place + design.harmonics(key).index(harmonic), key, source.ideal_note),
        attacks_in_turn=True,
        head_start_ms=1000 * HEAD_START * usual_speech_s(design.timbre, source.ideal_note),
    )


def _unevenness_db(source: SynthesisedPipe) -> float:
    """A voicer sets middle C, and matches the rest of the rank to it by ear."""
    chance = random.Random(source.name).random
    return 0.0 if source.key == 60 else _MOST_UNEVENNESS_DB * (chance() - chance())


def _windchest(design: StopDesign) -> int:
    """The Swell has one for each way of answering the tremulant. Its mutations are flutes."""
    if design.division != SWELL:
        return design.division
    return SWELL + list(_SWAYS).index(design.family if design.family in _SWAYS else "flute")


def _celeste_cents(key: int) -> float:
    """The beat quickens up the compass, but by less than the pitch rises."""
    return 10.0 * 2 ** ((60 - key) / 30)


def _pan(design: StopDesign, row: int, key: int, note: float) -> float:
    """C pipes stand left and C♯ pipes right, the tallest outermost."""
    side = 1 if key % 2 else -1
    outermost = 0.45 if design.division == PEDAL else 0.36
    # Ranks stand a little apart, so that two pipes in unison never cancel in both ears at once.
    place = side * outermost * (1 - (key - 36) / 75) + 0.11 * (row * 2 % 5 - 2)
    # A long wave is as loud in the far ear as in the near one.
    return place * min(2 ** ((note - 57) / 12), 1.0) ** 0.8
