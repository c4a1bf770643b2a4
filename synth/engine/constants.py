"""The engine's sizes and time constants."""

from synth.engine.tables import PAGE_BYTES

SPAN = 1024
"""Housekeeping falls on multiples of this many frames, so no block size can move it."""
BUS_BYTES = 8 * SPAN
TICK = 128
"""Frames between a tremulant's changes of pitch."""
WIND_TICK = 2 * TICK
"""The same for the wind, which moves pitch by less, and moves that of every pipe."""
FRACTION_BITS = 32
ONE_FRAME = 1 << FRACTION_BITS
NEVER = 1 << 60

TAPS = 16
KERNEL_ONE = 1 << 14
"""Coefficients are 16-bit; this leaves 32-bit sums room for any full-scale signal."""
FINE_TAPS = 2 * TAPS
"""The finest filters are applied so many at a time."""
FINE_PHASE_BITS = 7
FINE_ROW_WORDS = TAPS + 2 * FINE_TAPS
"""Coarse parts, fine parts, and the fine parts' slopes."""
MAX_STEP = 64.0
PREFETCH_FRAMES = 160
"""So many are asked of the memory before a voice's turn, and the inner loop keeps as far ahead."""
SHORT_BLOCK = 128
"""Those frames are all that a block of this length reads."""
SEAM_FRAMES = 32
"""Frames rendered at a time from a copy, where the filter straddles a seam or an end."""
SEAM_CAPACITY = 8192
SPARE_HEAD_BYTES = 64
SPARE_BYTES = SPARE_HEAD_BYTES + PAGE_BYTES
"""A mixing thread's room for a page: one more than its number, the words of a call, the page."""
SEAM_LEFT, SEAM_RIGHT, SEAM_LOW_LEFT, SEAM_LOW_RIGHT = (n * SEAM_CAPACITY for n in (0, 2, 4, 5))
SEAM_SPARES = 6 * SEAM_CAPACITY
SEAM_BYTES = SEAM_SPARES + 2 * SPARE_BYTES
"""A crossfade reads two pages at once."""
END_TAPER_FRAMES = 96
"""A recording cut off in mid-wave would click."""

DEFAULT_VOICES = 8192
SHED_ABOVE = 0.8
"""The share of the pool above which tails fade early; the rest is room for the next chord."""
LOUDNESS_CLASSES = 128
SHED_S = 0.08
URGENT_SHED_S = 0.012
PANIC_S = 0.03
VELOCITY_RAMP_S = 0.01
SETTLE_S = 0.08
"""For a voice to glide from the level that a fade matched to the level that it should have."""
DETUNE_CENTS = 1.0

SMOOTHING_S = 0.012
"""Of swell, gain and voicing: quick under the foot, yet a step of CC 11 makes no zip."""
REVOICING_S = 0.04
"""For one key's level and brightness to glide: more than a period of a 16′ pipe."""
SHELF_HZ = 1000.0
"""Where treble begins, for swell shutters and brightness."""
SILENCE = 1e-15
"""Feedback below this is cleared, as denormal numbers are very slow."""

LIMITER_FRAMES = 32
LIMITER_CEILING = 0.89
LIMITER_HOLD_S = 0.07
"""Longer than a period of a 32′ pipe, so that the gain cannot ride the waveform."""
LIMITER_RECOVERY_S = 0.4
MOST_CHANNELS = 32
UNUSED = -1
"""The share in a fold-down of a channel that nothing is sent to."""
MOST_LANES = 16
"""The places that one rank can be spread over."""
ROOM_SEND_S = 0.05
ROOM_FADE_S = 1.0

RING_COMMANDS = 1 << 16
DELAYED_COMMANDS = 1 << 15
