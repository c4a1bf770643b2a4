"""What the audio thread and the readers share.

Only the audio thread gives a page a slot or takes it away, and only between spans. So a page that
a voice finds in memory stays there until the next look ahead.
"""

from synth.engine.records import ADDRESS
from synth.engine.tables import layout, whole_lines

ABSENT, QUEUED, READING, READY = range(4)
FAILED, DAMAGED = 1, 2
RANKS = 128
CALL_WORDS = 5
"""Windows is told where to read in four words, and answers in a fifth."""

# Where one page of the bank is.
PLACE = layout(
    state="i8",  # First, as it is exchanged.
    wanted_at="i8",  # The last look ahead that met it.
    slot="i4",  # -1 for a head that has not been read.
    rank="i2",  # The lowest is read first.
    is_near="?",  # A voice will soon play it, or is playing it.
)
# Page numbers, which the readers take from the end. One that is out of date does no harm.
QUEUE = layout(left="i8", pages=ADDRESS)

STORE = layout(
    requests=QUEUE,  # First, as it is published.
    heads=QUEUE,
    closed="i8",
    read=ADDRESS,  # The system's function.
    overlapped="?",
    patient="?",  # Nobody is listening, so the mixing threads may read for themselves.
    file="i8",  # Theirs.
    fault="i8",  # What came of that, if it failed.
    wake=ADDRESS,
    sleep=ADDRESS,
    readers=ADDRESS,
    reader_count="i8",
    pages=ADDRESS,
    places=ADDRESS,
    slab=ADDRESS,
    tenants=ADDRESS,  # The page in each slot, or -1.
    heads_placed=ADDRESS,  # Of a count that the readers share.
    head_slots="i8",  # The first slots, which never change hands.
    slots="i8",
    hand="i8",
    missing=ADDRESS,
    missing_count="i8",
    ranks=("i4", RANKS),
    call=("i8", CALL_WORDS),
    looks="i8",  # Counts the looks ahead, and is the clock of the fields that end in `_at`.
    voices_seen="i8",
    pages_read="i8",
    awaited="i8",  # The page that the last held note went without, or -1.
    starved_at="i8",
    late="i8",  # Voices that ended early or began late.
    late_at="i8",
    full_at="i8",  # A page found no slot...
    cramped_at="i8",  # ...and a voice went without it.
    failed_at="i8",
)
READER = whole_lines(
    layout(
        asleep="i8",  # First, as it is exchanged.
        call=("i8", CALL_WORDS),
        semaphore="i8",
        store=ADDRESS,
        file="i8",
        pages_read="i8",  # Of those requested.
        fills_heads="?",  # While nothing is requested.
        sectors=ADDRESS,  # Where its reads land, if its file is uncached.
    )
)
assert STORE.fields is not None
assert READER.fields is not None
HEADS, CLOSED, STORE_CALL = (STORE.fields[name][1] for name in ("heads", "closed", "call"))
READER_CALL = READER.fields["call"][1]
PLACE_BYTES, READER_BYTES = PLACE.itemsize, READER.itemsize
