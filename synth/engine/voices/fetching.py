"""Thousands of voices outgrow the caches, so memory is asked for ahead of its turn.

A prefetch never faults, so these may overshoot.
"""

from synth.engine.access import (
    Record,
    clip_at,
    command_at,
    compiled,
    inlined,
    join_at,
    loop_at,
    pipe_at,
    run_at,
    sound_at,
    voice_at,
)
from synth.engine.constants import FRACTION_BITS, PREFETCH_FRAMES, RING_COMMANDS, TAPS
from synth.engine.intrinsics import ints, prefetch
from synth.engine.records import KEY, PIPE, VOICE, Order
from synth.engine.streaming.pages import page_address, planes_of
from synth.engine.tables import CLIP, JOIN, LOOP, RUN, SOUND

PIPE_BYTES, VOICE_BYTES, KEY_BYTES = PIPE.itemsize, VOICE.itemsize, KEY.itemsize
SOUND_BYTES, CLIP_BYTES, LOOP_BYTES, JOIN_BYTES, RUN_BYTES = (
    layout.itemsize for layout in (SOUND, CLIP, LOOP, JOIN, RUN)
)
LOCATED_TOGETHER = 16
"""The processor stands still while it translates an address, but can translate several at once."""
FEW_VOICES = 384
"""The records of so many stay in the cache, and so do the translations of their addresses."""
LINKS = 6
Way = tuple[int, int, int]
"""The places on the roster, the one after this job's last, and the first of the next job."""


@inlined
def _fetch(address: int, size: int) -> None:
    for line in range((size + 63) >> 6):
        prefetch(address + 64 * line)
    prefetch(address + size - 1)


@inlined
def _fetch_voice(engine: Record, number: int) -> None:
    for line in range(VOICE_BYTES >> 6):
        prefetch(engine.voices + VOICE_BYTES * number + 64 * line)


@inlined
def _fetch_frames(high: int, low: int, first: int) -> None:
    """Always as many: to count what is needed would cost more than to fetch the rest."""
    for line in range(1 + (2 * PREFETCH_FRAMES >> 6)):
        prefetch(high + 2 * first + 64 * line)
    if low:
        for line in range(1 + (PREFETCH_FRAMES + 63 >> 6)):
            prefetch(low + first + 64 * line)


@inlined
def _reach(voice: Record, count: int) -> int:
    """The frame after the last that it reads for the next `count`."""
    return ((voice.position + count * voice.step) >> FRACTION_BITS) + TAPS


@inlined
def _locate(engine: Record, voice: Record, count: int) -> None:
    """One line of each plane of its samples, and the records that it will need."""
    first = voice.position >> FRACTION_BITS
    prefetch(voice.left + 2 * first)
    if voice.right:
        prefetch(voice.right + 2 * first)
    if voice.low_left:
        prefetch(voice.low_left + first)
        if voice.right:
            prefetch(voice.low_right + first)
    _fetch(engine.keys + KEY_BYTES * voice.key, KEY_BYTES)
    if _reach(voice, count) > voice.clear_until:
        _fetch(engine.clips + CLIP_BYTES * voice.clip, 64)
        _fetch(engine.loops + LOOP_BYTES * voice.loop, LOOP_BYTES)


@compiled
def _fetch_beyond(engine: Record, voice: Record) -> None:
    """What follows its clear stretch: the next page, or the start of its loop."""
    clip, index, frame = clip_at(engine.clips, voice.clip), voice.loop, voice.clear_until - TAPS
    if index >= 0 and frame + TAPS > loop_at(engine.loops, index).end:
        frame = loop_at(engine.loops, index).start
    page = min(max(frame, 0), clip.end - 1) // clip.page_frames
    address = page_address(engine, clip, page)
    for channel in range(clip.channels if address else 0):
        high, low, _ = planes_of(clip, page, address, channel)
        _fetch_frames(high, low, frame)


@inlined
def _coming(engine: Record, way: Way, place: int) -> int:
    """The number of the voice that this thread will find, going on to `place`."""
    places, job_end, next_job = way
    place = place if place < job_end else next_job + place - job_end
    return ints(engine.roster, 0)[min(place, places - 1)]


@inlined
def fetch_for_voices(engine: Record, way: Way, place: int, count: int) -> None:
    """While the voice at this place of the roster is mixed for `count` frames."""
    if way[0] > FEW_VOICES:
        _fetch_voice(engine, _coming(engine, way, place + 5 + LOCATED_TOGETHER))
        if place % LOCATED_TOGETHER == 0:
            for ahead in range(place + 2, place + 2 + LOCATED_TOGETHER):
                _locate(engine, voice_at(engine.voices, _coming(engine, way, ahead)), count)
    voice = voice_at(engine.voices, _coming(engine, way, place + 2))
    first = voice.position >> FRACTION_BITS
    _fetch_frames(voice.left, voice.low_left, first)
    if voice.right:
        _fetch_frames(voice.right, voice.low_right, first)
    if _reach(voice, count) > voice.clear_until:
        _fetch_beyond(engine, voice)


@inlined
def guiding_run(join: Record, position: float) -> int:
    """The run whose guide serves this position."""
    return join.first_run + min(max(int(position * join.runs_a_frame), 0), join.runs - 1)


@compiled
def fetch_for_commands(engine: Record, taken: int, written: int) -> None:
    """A pipe leads to its sound, clips, joins and runs: the nearer its turn, the further we go."""
    _fetch_voice(engine, ints(engine.roster, min(engine.occupied + 2, engine.pool - 1))[0])
    for link in range(LINKS):
        ahead = taken + 2 * (LINKS - link)
        command = command_at(engine.ring, ahead & (RING_COMMANDS - 1))
        if ahead >= written or command.order != Order.PIPE:
            continue
        pipe = pipe_at(engine.pipes, command.index)
        if link == 0:
            _fetch(engine.pipes + PIPE_BYTES * command.index, PIPE_BYTES)
        elif pipe.sound < 0:
            continue
        elif link == 1:
            _fetch(engine.sounds + SOUND_BYTES * pipe.sound, SOUND_BYTES)
            _fetch_voice(engine, pipe.voice)
            _fetch(engine.keys + KEY_BYTES * pipe.key, KEY_BYTES)
        elif link == 2:
            first = sound_at(engine.sounds, pipe.sound).first_clip
            _fetch(engine.clips + CLIP_BYTES * first, 2 * CLIP_BYTES)
        elif link == 3:
            clip = clip_at(engine.clips, sound_at(engine.sounds, pipe.sound).first_clip)
            _fetch(engine.loops + LOOP_BYTES * clip.first_loop, LOOP_BYTES)
            _fetch(engine.joins + JOIN_BYTES * clip.first_join, 2 * JOIN_BYTES)
        elif pipe.voice >= 0 and sound_at(engine.sounds, pipe.sound).releases:
            voice = voice_at(engine.voices, pipe.voice)
            first = clip_at(engine.clips, voice.clip).first_join
            join = join_at(engine.joins, first + sound_at(engine.sounds, pipe.sound).attacks)
            guiding = guiding_run(join, float(voice.position >> FRACTION_BITS))
            if link == 4:
                _fetch(engine.runs + RUN_BYTES * guiding, RUN_BYTES)
            elif join.runs:
                near = join.first_run + run_at(engine.runs, guiding).guide
                _fetch(engine.runs + RUN_BYTES * near, 3 * RUN_BYTES)
