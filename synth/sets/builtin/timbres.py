"""How each kind of pipe sounds. docs/measurements.md compares these with recorded pipes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

PARTIALS = (1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64, 128)
"""The partials whose levels a spectrum lists. A shorter list is silent past its end."""

SPEECH_PARTIALS = (1, 2, 3, 5, 10)
"""The partials whose pace and overshoot a timbre lists."""


@dataclass(frozen=True, eq=False)
class Timbre:
    """One way of building and voicing a pipe."""

    spectra_db: Mapping[int, tuple[float, ...]]
    """The levels of `PARTIALS`, at several sounding pitches (MIDI notes, rising)."""
    speech_ms: float
    """How long the fundamental of middle C takes to come within 3 dB of its level."""
    pace: tuple[float, ...]
    """The speech time of `SPEECH_PARTIALS`, relative to the fundamental's."""
    overshoot: tuple[float, ...]
    """What they add to their steady amplitude while the fundamental is still growing."""
    wind_db: float
    """The noise midway between two low partials, in a band one fundamental wide."""
    chiff_db: float
    """The burst of noise as the jet finds the lip."""
    slowing: float = 0.42
    """The speech time grows as this power of the pipe's length."""
    cough_db: float = -90.0
    cough_mode: int = 3
    """The resonance that rings briefly, out of tune, before the note settles."""
    even_db: float = 0.0
    """How far the even partials lie below the listed curve."""
    stopped: bool = False
    """A stopped pipe resonates only near its odd partials."""
    reed: bool = False
    rasp_db: float = -31.0
    """The noise beside a reed's seventh partial, against that partial, in the biggest pipes."""
    scoop_cents: float = 10.0
    """How sharp the note starts."""
    sag_cents: float = 25.0
    """How far it falls as the wind fails."""
    ring_ms: float = 20.0
    """The time constant of the fundamental's decay at middle C."""
    wander_cents: float = 0.35
    flutter: float = 0.015
    """The RMS swing of the amplitude."""
    irregularity_db: float = 2.5
    """How far a partial strays from the curve, from pipe to pipe."""


PRINCIPAL = Timbre(
    spectra_db={
        24: (-3, -3, -13, -18, -24, -28, -33, -44, -52, -66, -76),
        42: (-3, -4, -14, -19, -25, -28, -33, -46, -55, -70),
        54: (-1, -7, -14, -20, -23, -25, -31, -48, -58, -75),
        66: (-1, -9, -14, -18, -25, -25, -35, -52, -61, -80),
        78: (0, -11, -18, -21, -30, -31, -44, -56, -72),
        90: (0, -15, -19, -28, -38, -43, -52, -73),
        102: (0, -18, -26, -37, -46, -54, -75),
        120: (0, -28, -45, -70),
    },
    speech_ms=98,
    slowing=0.56,
    pace=(1, 0.55, 0.7, 0.75, 1.0),
    overshoot=(0, 0.65, 0.6, 0.7, 0.3),
    wind_db=-54,
    chiff_db=-24,
    cough_db=-24,
)

OPEN_FLUTE = Timbre(
    spectra_db={
        36: (0, -11, -15, -27, -30, -39, -46, -60, -72),
        54: (0, -14, -18, -29, -32, -40, -48, -62, -74),
        66: (0, -19, -23, -32, -39, -46, -57, -68, -78),
        78: (0, -21, -24, -32, -41, -47, -58, -72),
        90: (0, -23, -28, -38, -50, -56, -68),
        102: (0, -25, -38, -54, -60, -70),
        120: (0, -32, -50, -75),
    },
    speech_ms=76,
    slowing=0.48,
    pace=(1, 0.4, 0.6, 0.7, 0.8),
    overshoot=(0.05, 1.8, 0.7, 0.6, 0.3),
    wind_db=-49,
    chiff_db=-24,
    cough_db=-27,
    cough_mode=2,
    ring_ms=18,
    wander_cents=0.4,
    flutter=0.02,
)

STOPPED_FLUTE = Timbre(
    spectra_db={
        24: (0, -14, -17, -29, -34, -39, -44, -57, -68),
        42: (0, -18, -19, -33, -37, -41, -45, -59, -70),
        54: (0, -20, -18, -31, -36, -40, -47, -62, -74),
        66: (0, -16, -23, -27, -37, -41, -52, -70),
        78: (0, -14, -24, -27, -40, -43, -54, -74),
        96: (0, -16, -26, -31, -44, -50, -66),
    },
    speech_ms=80,
    slowing=0.5,
    pace=(1, 0.5, 0.55, 0.35, 0.4),
    overshoot=(0.1, 1.0, 0.7, 2.0, 1.2),
    wind_db=-55,
    chiff_db=-24,
    cough_db=-21,
    cough_mode=5,
    even_db=-26,
    stopped=True,
    scoop_cents=14,
    sag_cents=35,
    wander_cents=0.45,
    flutter=0.018,
)

# The chimney lets through some of the even partials, and favours the fifth.
CHIMNEY_FLUTE = replace(
    STOPPED_FLUTE,
    spectra_db={
        48: (0, -11, -16, -20, -23, -32, -43, -58, -72),
        66: (0, -13, -19, -23, -26, -37, -50, -68),
        84: (0, -15, -22, -29, -34, -45, -58, -78),
        108: (0, -20, -32, -45, -55, -72),
    },
    even_db=-14,
    cough_db=-22,
    cough_mode=3,
    overshoot=(0.1, 0.8, 0.9, 0.9, 0.6),
)

STRING = Timbre(
    spectra_db={
        36: (-10, -4, -5, -10, -12, -17, -23, -32, -42, -58, -70),
        54: (-8, -4, -5, -11, -12, -18, -24, -34, -45, -64, -76),
        66: (-3, -6, -7, -14, -17, -22, -29, -41, -54, -72),
        78: (-1, -9, -12, -20, -23, -27, -31, -49, -68),
        96: (-1, -12, -16, -21, -24, -31, -43, -70),
    },
    speech_ms=105,
    pace=(1, 0.7, 0.6, 0.75, 0.9),
    overshoot=(0, 0.35, 0.25, 0.1, 0),
    wind_db=-61,
    chiff_db=-34,
    cough_db=-32,
    cough_mode=4,
    scoop_cents=-6,
    sag_cents=15,
    ring_ms=26,
    wander_cents=0.25,
    irregularity_db=2,
)

TRUMPET = Timbre(
    spectra_db={
        24: (-14, -9, -9, -9, -11, -10, -11, -17, -23, -32, -38, -51, -68),
        42: (-15, -9, -9, -10, -11, -9, -10, -20, -26, -37, -43, -55, -71),
        54: (-6, -8, -9, -11, -10, -10, -14, -28, -35, -47, -54, -65, -82),
        66: (-4, -8, -10, -10, -11, -9, -18, -33, -41, -50, -57, -72),
        78: (-4, -7, -6, -9, -16, -23, -36, -48, -54, -64, -74),
        90: (-2, -5, -15, -25, -29, -30, -40, -70),
        102: (-2, -6, -23, -36, -40, -44, -70),
    },
    speech_ms=34,
    pace=(1, 1, 1.1, 1.3, 1.7),
    overshoot=(0.2, 0.15, 0.15, 0.1, 0.1),
    wind_db=-62,
    chiff_db=-22,
    reed=True,
    scoop_cents=-35,
    sag_cents=45,
    ring_ms=13,
    wander_cents=0.25,
    flutter=0.012,
    irregularity_db=2,
)

OBOE = replace(
    TRUMPET,
    spectra_db={
        36: (-15, -10, -5, -6, -8, -11, -14, -23, -31, -39, -48, -72),
        54: (-11, -11, -3, -8, -10, -17, -27, -41, -52, -60, -68),
        66: (-11, -8, -3, -6, -10, -15, -33, -48, -56, -72),
        78: (-8, -6, -3, -11, -24, -34, -42, -57, -68),
        90: (-3, -5, -8, -21, -31, -36, -55, -72),
        102: (-1, -8, -17, -30, -42, -52, -74),
    },
    speech_ms=36,
    wander_cents=0.36,
    chiff_db=-33,
    rasp_db=-42,
    scoop_cents=-22,
    sag_cents=30,
)

TROMBONE = replace(
    TRUMPET,
    spectra_db={
        24: (-11, -8, -10, -10, -10, -9, -10, -15, -21, -30, -36, -48, -68),
        55: (-8, -8, -9, -9, -8, -8, -15, -25, -31, -45, -55, -66, -82),
    },
)
