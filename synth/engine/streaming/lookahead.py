"""Going ahead of each voice: asking for its pages, and fading it out before it would run dry."""

from synth.engine.access import (
    Record,
    clip_at,
    compiled,
    inlined,
    loop_at,
    pipe_at,
    place_at,
    reader_at,
    slot,
    store_at,
    voice_at,
)
from synth.engine.constants import FRACTION_BITS, LOUDNESS_CLASSES, NEVER, ONE_FRAME, SPAN, TAPS
from synth.engine.intrinsics import ints, load_acquire
from synth.engine.streaming.reading import bring_in, state_of
from synth.engine.streaming.records import ABSENT, RANKS, READY, STORE_CALL
from synth.engine.streaming.requests import request, want
from synth.engine.voices.envelopes import cut, settle
from synth.engine.voices.loops import choose_loop, follow
from synth.engine.voices.shedding import loudness_class
from synth.engine.voices.speech import choose_release

SUSTAIN_AHEAD_S, TAIL_AHEAD_S = 0.6, 0.35
"""Each outlasts a stall of 200 ms. In a longer one, the tails run out first."""
FIRST_AHEAD_S = 0.28
"""Most notes are short, so a new one looks only this far, and further as it lasts."""
DRY_FADE_S = 0.03
WAVERING = 1.1
"""Tremulant and wind may hurry a voice by so much."""
LATEST_START_S = 0.25
RETRY_S = 0.5

RANK_S = 0.02
SUSTAINS, TAILS, RELEASES, AWAITED = 0, 32, RANKS - 2, RANKS - 1
"""A page's rank is one of these, and for the first two, one more for each `RANK_S` in hand."""
NEAR_RANKS = 8
"""With less in hand, a page keeps its slot however short memory is."""
CLASSES_A_RANK = 4
"""A tail that is 6 dB softer waits one rank longer, so a slow disk serves the loudest."""
RELEASE_TURNS = 4
"""A held note asks for its release at once, and then at one look in so many."""


@compiled
def _want_frames(
    store: Record, clip: Record, first: int, end: int, rank: int, is_near: bool
) -> int:
    """Gives the first page that is missing, or -1."""
    missed = -1
    for page in range((end - 1) // clip.page_frames, first // clip.page_frames - 1, -1):
        if not want(store, clip.first_page + page, rank, is_near):
            missed = clip.first_page + page
    return missed


@inlined
def _walk(
    engine: Record, store: Record, voice: Record, reach: int, base: int, ranks_a_frame: float
) -> tuple[int, int]:
    """Want the next `reach` frames of its clip. Gives how many are there, and what is missing."""
    clip = clip_at(engine.clips, voice.clip)
    frame, index, jumps = max(voice.position >> FRACTION_BITS, 0), voice.loop, voice.jumps
    gone, there, missed = 0, NEVER, -1
    # Loops so short that they all come round twice have shown every page that they have.
    while gone < reach and jumps <= voice.jumps + 2 * clip.loops:
        loop = loop_at(engine.loops, index)
        end = clip.end if index < 0 else loop.end + 1
        if frame >= end:
            if index < 0:
                break
            frame, jumps = loop.start, jumps + 1
            index = choose_loop(engine, voice, frame, jumps)
            continue
        until = min(end, (frame // clip.page_frames + 1) * clip.page_frames, frame + reach - gone)
        in_hand = min(int(gone * ranks_a_frame), TAILS - 1)
        rank, is_near = base + in_hand, in_hand < NEAR_RANKS
        page = _want_frames(store, clip, frame, until, rank, is_near)
        if index >= 0 and until > end - loop.crossfade:
            back, first = end - loop.start, max(frame, end - loop.crossfade)
            page = max(page, _want_frames(store, clip, first - back, until - back, rank, is_near))
        if missed < 0 <= page:
            there, missed = gone, page
        gone, frame = gone + until - frame, until
    return there, missed


@inlined
def _expect_release(engine: Record, store: Record, voice: Record) -> None:
    """So the key-up of a large chord does not ask for everything at once."""
    soon = engine.mixed + RELEASE_TURNS * SPAN
    held_s = (soon - pipe_at(engine.pipes, voice.pipe).started) / engine.rate
    tremulant = clip_at(engine.clips, voice.clip).tremulant
    number = choose_release(engine, voice.pipe, tremulant, held_s)
    if number >= 0:
        clip = clip_at(engine.clips, number)
        end = min(clip.start + 1 + int(FIRST_AHEAD_S * clip.rate), clip.end)
        # Its head may not be in yet.
        _want_frames(store, clip, clip.start, clip.start + 1, TAILS, is_near=True)
        _want_frames(store, clip, clip.start, end, RELEASES, is_near=False)
    if store.heads.left:  # Nor that of the release which a longer note would take.
        number = choose_release(engine, voice.pipe, tremulant, held_s + FIRST_AHEAD_S)
        if number >= 0:
            clip = clip_at(engine.clips, number)
            _want_frames(store, clip, clip.start, clip.start + 1, RELEASES - 1, is_near=False)


@compiled
def _go_without(engine: Record, store: Record, number: int, page: int, frames: int) -> None:
    """The voice has only `frames` left to play, and then needs `page`."""
    voice, now = voice_at(engine.voices, number), engine.mixed
    store.late_at = store.looks
    if store.full_at >= store.looks - 1 and place_at(store.places, page).state == ABSENT:
        store.cramped_at = store.looks
    is_unheard = voice.start >= now
    store.late += not (is_unheard and voice.start > voice.settle_start and not voice.fade_in_frames)
    if not is_unheard:
        frames = max(min(frames, int(DRY_FADE_S * engine.rate)), 1)
        cut(voice, now, frames)
        if voice.stop > now + frames:  # It was being cut already, but too slowly.
            settle(voice, now, frames, 0.0)
            voice.stop = now + frames
    elif not voice.fade_in_frames and now - voice.settle_start < LATEST_START_S * engine.rate:
        voice.start = (now | (SPAN - 1)) + 1
        voice.shaped_until = max(voice.shaped_until, voice.start)
        return
    else:
        voice.stop = voice.start
    pipe = pipe_at(engine.pipes, voice.pipe)
    if pipe.voice == number:
        pipe.voice, pipe.waiting = -1, True
        store.awaited, store.starved_at = page, store.looks


@inlined
def _provide(engine: Record, store: Record, number: int) -> None:
    voice = voice_at(engine.voices, number)
    follow(engine, voice)  # It may still point at the overlap of a page that it has left.
    first, speed = max(engine.mixed, voice.start), WAVERING * voice.step / ONE_FRAME
    is_tail, taps = voice.is_tail and not store.patient, voice.chunks * TAPS
    safe = (engine.mixed | (SPAN - 1)) + 1 + int(DRY_FADE_S * engine.rate) - first
    age_s = (first - voice.start) / engine.rate
    ahead_s = min(FIRST_AHEAD_S + age_s, TAIL_AHEAD_S if voice.is_tail else SUSTAIN_AHEAD_S)
    frames = max(min(int(ahead_s * engine.rate) + SPAN, voice.stop - first), 0)
    ranks_a_frame, asked = 1 / (speed * RANK_S * engine.rate), store.missing_count
    base = TAILS if is_tail else SUSTAINS
    there, missed = _walk(engine, store, voice, int(frames * speed) + taps, base, ranks_a_frame)
    if store.patient:
        return
    if is_tail and store.missing_count > asked:
        softness = (LOUDNESS_CLASSES - loudness_class(engine, voice, first)) // CLASSES_A_RANK
        for n in range(asked, store.missing_count):
            place_at(store.places, ints(store.missing, n)[0]).rank += softness
    left = int(max(there - taps, 0) / speed) if missed >= 0 else NEVER
    if left < min(safe, frames):
        _go_without(engine, store, number, missed, left)
    elif voice.stop == NEVER and not is_tail:
        is_new = engine.mixed - voice.start <= SPAN
        if is_new or (number + store.looks) % RELEASE_TURNS == 0:
            _expect_release(engine, store, voice)


@inlined
def _recover(engine: Record, store: Record, kept_up: bool) -> None:
    """Held notes that fell silent speak again once the disk answers, and has time to spare."""
    pages_read = 0
    for number in range(store.reader_count):
        pages_read += reader_at(store.readers, number).pages_read
    has_read, store.pages_read = pages_read > store.pages_read, pages_read
    is_time = (store.looks - store.starved_at) * SPAN > RETRY_S * engine.rate
    if store.awaited < 0 or not (kept_up and is_time):
        return
    if has_read or load_acquire(state_of(store, store.awaited)) == READY:
        store.awaited, engine.any_waiting = -1, True


@inlined
def _read_what_is_due(engine: Record, store: Record) -> None:
    """Offline. A read that fails here is tried again by the voice that needs it."""
    for n in range(store.missing_count - 1, -1, -1):
        number = ints(store.requests.pages, n)[0]
        if place_at(store.places, number).rank * RANK_S * engine.rate > SPAN:
            break
        bring_in(store, store.file, engine.store + STORE_CALL, number, 0)


@compiled
def look_ahead(engine: Record) -> None:
    """Before voices are mixed: for all of them as a span begins, and else for the new ones."""
    store, begins = store_at(engine.store, 0), slot(engine.mixed) == 0
    if begins:
        store.looks += 1
        store.missing_count = store.voices_seen = 0
    for place in range(store.voices_seen, engine.occupied):
        number = ints(engine.roster, place)[0]
        if not voice_at(engine.voices, number).done:
            _provide(engine, store, number)
    store.voices_seen = engine.occupied
    if begins:
        if store.awaited >= 0:
            want(store, store.awaited, AWAITED, is_near=False)
        _recover(engine, store, request(store, engine.store))
        if store.patient:
            _read_what_is_due(engine, store)
