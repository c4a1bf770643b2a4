"""The state of a convolution, and of an algorithmic room."""

from synth.engine.records import ADDRESS
from synth.engine.tables import layout

HEAD = 64
LONG = 4096
HISTORY = 2 * LONG

STAGE = layout(
    size="i8",  # Frames in a partition. The FFT has twice as many points.
    passes="i8",
    partitions="i8",
    slices="i8",  # Steps over which the multiplying is spread.
    newest="i8",
    cosines=ADDRESS,  # For butterflies h apart, the twiddles start at index h.
    sines=ADDRESS,
    reversed=ADDRESS,
    real=ADDRESS,  # The left channel is transformed as the real part, the right as imaginary.
    imaginary=ADDRESS,
    # A spectrum is four rows of size + 1 bins: left real, left imaginary, and the same for right.
    response=ADDRESS,
    inputs=ADDRESS,
    total=ADDRESS,
    output=ADDRESS,
)
CONVOLVER = layout(
    clock="i8",
    paths="i8",  # With 2, the next record takes each side of the input to the other of the output.
    head=ADDRESS,
    recent=ADDRESS,
    history=ADDRESS,
    stages=ADDRESS,
)

LINES = 16
DIFFUSERS = 4
"""For each channel. The first is a plain delay: the time before the first reflection."""

DELAY = layout(
    audio=ADDRESS,
    frames="i8",
    place="i8",
    # A one-pole loss filter: air and walls take more treble than bass on each trip.
    feed="f4",
    pole="f4",
    state="f4",
    into_left="f4",
    into_right="f4",
    out_left="f4",
    out_right="f4",
)
# One side of the organ, heard from a wall. `back` counts floats in the interleaved history.
REFLECTION = layout(back="i8", left="f4", right="f4")
NETWORK = layout(
    lines=ADDRESS,
    diffusers=ADDRESS,
    values=ADDRESS,
    reflections=ADDRESS,
    reflection_count="i8",
    history=ADDRESS,
    history_mask="i8",
    newest="i8",
    bass_feed="f4",  # A one-pole low-pass of what the two sides share, and of their difference.
    shared_bass="f4",
    apart_bass="f4",
)
