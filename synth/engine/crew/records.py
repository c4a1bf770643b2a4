"""What the audio thread and its helpers share."""

from synth.engine.constants import BUS_BYTES
from synth.engine.records import ADDRESS, VOICE
from synth.engine.tables import layout, whole_lines

JOB_VOICES = 32
JOB_BUSES = 2 * JOB_VOICES
"""A voice whose key has a brightness adds to two."""
VOICE_BYTES = VOICE.itemsize
assert VOICE.fields is not None
MOVING_BYTES = VOICE.fields["step"][1]

CREW = layout(
    turn="i8",  # First, as it is published. It counts the calls to mix.
    dismissed="i8",
    first="i8",
    end="i8",
    places="i8",
    # For each job: -2·turn if free, one less if a helper is at it, the address of that helper's
    # sums when it has finished, and 0 once the audio thread has come to it.
    tickets=ADDRESS,
    desks=ADDRESS,  # The audio thread's, then the helpers'.
    threads="i8",
    helped="i8",  # Jobs that helpers did in time.
    wake=ADDRESS,  # The system's functions on a semaphore.
    sleep=ADDRESS,
)
# One thread's scratch.
DESK = whole_lines(
    layout(
        asleep="i8",  # First, as it is exchanged.
        semaphore="i8",
        engine=ADDRESS,
        frames_after="i8",  # Of this block, once the voice has played its present stretch.
        seam=ADDRESS,
        envelope=ADDRESS,
        rows=ADDRESS,
        solo=ADDRESS,
        voice=ADDRESS,
        sums=ADDRESS,  # One job's after another.
        sums_end=ADDRESS,
    )
)
# What a job gives. The audio for each of its buses follows.
SUMS = whole_lines(
    layout(
        moved=("u1", JOB_VOICES * MOVING_BYTES),  # First, so that it is found by its address.
        bus_count="i8",
        buses=(ADDRESS, JOB_BUSES),
    )
)
assert CREW.fields is not None
DISMISSED = CREW.fields["dismissed"][1]
HEAD_BYTES = SUMS.itemsize
MOST_SUMS_BYTES = HEAD_BYTES + JOB_BUSES * BUS_BYTES
DESK_BYTES = DESK.itemsize
