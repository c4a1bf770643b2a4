"""Sharing the voices out among threads, so that the number of threads leaves no trace.

A job is a run of the roster. Its voices are summed by themselves, and the jobs' sums are added to
the buses in order. The audio thread takes jobs from the front, and helpers from the back. Helpers
play copies of the voices, so the audio thread never waits: a job that is not ready when its turn
comes, it does itself.
"""

from synth.engine.access import (
    Record,
    compiled,
    engine_at,
    inlined,
    key_at,
    slider_at,
    slot,
    voice_at,
)
from synth.engine.constants import BUS_BYTES
from synth.engine.crew.records import (
    CREW,
    DESK,
    DESK_BYTES,
    DISMISSED,
    HEAD_BYTES,
    JOB_VOICES,
    MOST_SUMS_BYTES,
    MOVING_BYTES,
    SUMS,
    VOICE_BYTES,
)
from synth.engine.intrinsics import (
    call_c,
    copier,
    exchange,
    floats,
    ints,
    load_acquire,
    load_afterwards,
    record_at,
    replace_if,
    store_release,
)
from synth.engine.voices.fetching import fetch_for_voices
from synth.engine.voices.playing import play

WORTH_WAKING = 24_000
"""Voices times frames for each helper. Less is done before it would be awake."""
Work = tuple[int, int, int, int]
"""A job, the places on the roster, and the frames from and up to which to mix."""
crew_at, desk_at, sums_at = record_at(CREW), record_at(DESK), record_at(SUMS)
_copy_voice, _copy_moving = copier(VOICE_BYTES), copier(MOVING_BYTES)


@inlined
def _audio_of(sums: int, number: int, count: int) -> int:
    return sums + HEAD_BYTES + number * ((8 * count + 63) & -64)


@inlined
def _audio_for(address: int, bus: int, count: int) -> int:
    """Where this job sums what is bound for `bus`."""
    sums = sums_at(address, 0)
    for number in range(sums.bus_count - 1, -1, -1):
        if sums.buses[number] == bus:
            return _audio_of(address, number, count)
    audio = _audio_of(address, sums.bus_count, count)
    sums.buses[sums.bus_count] = bus
    sums.bus_count += 1
    for n in range(2 * count):
        floats(audio, 0)[n] = 0
    return audio


@compiled
def _do(engine: Record, desk: Record, sums: int, work: Work, claim: int) -> bool:
    """With a `claim`, on copies of the voices, and only for as long as the claim stands."""
    job, places, first, end = work
    ticket = crew_at(engine.crew, 0).tickets + 8 * job
    sums_at(sums, 0).bus_count = 0
    job_end = min((job + 1) * JOB_VOICES, places)
    way = places, job_end, (job - 1 if claim else job + 1) * JOB_VOICES
    for place in range(job * JOB_VOICES, job_end):
        fetch_for_voices(engine, way, place, end - first)
        address = engine.voices + VOICE_BYTES * ints(engine.roster, place)[0]
        if claim:
            _copy_voice(desk.voice, address)
            if load_afterwards(ticket) != claim:  # The copy may be torn.
                return False
            address = desk.voice
        voice = voice_at(address, 0)
        if not voice.done:
            slider, bass = slider_at(engine.sliders, voice.slider), 0
            if engine.has_bright_keys and first < key_at(engine.keys, voice.key).filtered_until:
                bass = _audio_for(sums, slider.own_bus + BUS_BYTES, end - first)
            play(engine, desk, voice, (_audio_for(sums, slider.bus, end - first), bass), first, end)
        if claim:
            _copy_moving(sums + place % JOB_VOICES * MOVING_BYTES, address)
    return True


@inlined
def _accept(engine: Record, address: int, job: int, end: int, copied: bool) -> None:
    for place in range(job * JOB_VOICES, min((job + 1) * JOB_VOICES, engine.occupied)):
        at = engine.voices + VOICE_BYTES * ints(engine.roster, place)[0]
        if copied:
            _copy_moving(at, address + place % JOB_VOICES * MOVING_BYTES)
        voice = voice_at(at, 0)
        if voice.stop <= end and not voice.done:
            voice.done = True
            engine.sounding -= 1
    sums, count = sums_at(address, 0), end - engine.mixed
    for number in range(sums.bus_count):
        audio = floats(_audio_of(address, number, count), 0)
        bus = floats(sums.buses[number], 2 * slot(engine.mixed))
        for n in range(2 * count):
            bus[n] += audio[n]


@compiled
def mix_voices(engine: Record, end: int) -> None:
    """Add every voice to its bus, from `engine.mixed` up to `end`."""
    crew, first, places = crew_at(engine.crew, 0), engine.mixed, engine.occupied
    jobs = (places + JOB_VOICES - 1) // JOB_VOICES
    helpers = min(crew.threads - 1, jobs - 2, engine.sounding * (end - first) // WORTH_WAKING)
    if helpers > 0:
        crew.first, crew.end, crew.places = first, end, places
        for job in range(jobs):
            store_release(crew.tickets + 8 * job, -2 * (crew.turn + 1))
        exchange(engine.crew, crew.turn + 1)
        for helper in range(1, 1 + helpers):
            if exchange(crew.desks + DESK_BYTES * helper, 0):
                call_c(crew.wake, desk_at(crew.desks, helper).semaphore, 1, 0)
    desk = desk_at(crew.desks, 0)
    for job in range(jobs):
        sums = exchange(crew.tickets + 8 * job, 0) if helpers > 0 else 0
        copied = sums > 0
        if copied:
            crew.helped += 1
        else:
            sums = desk.sums
            _do(engine, desk, sums, (job, places, first, end), 0)
        _accept(engine, sums, job, end, copied)


@inlined
def _help(engine: Record, desk: Record, turn: int) -> None:
    """A claim succeeds only within its turn, which shows that the rest was read within it too."""
    crew, sums, claim = crew_at(engine.crew, 0), desk.sums, -2 * turn - 1
    first, end, places = crew.first, crew.end, crew.places
    for job in range((places - 1) // JOB_VOICES, 0, -1):
        ticket = crew.tickets + 8 * job
        if load_acquire(ticket) == 0 or sums + MOST_SUMS_BYTES > desk.sums_end:
            return
        if replace_if(ticket, claim + 1, claim):
            finished = _do(engine, desk, sums, (job, places, first, end), claim)
            if not (finished and replace_if(ticket, claim, sums)):
                return
            sums = _audio_of(sums, sums_at(sums, 0).bus_count, end - first)


def help_out(address: int) -> None:
    """The whole life of the helper at this desk."""
    desk = desk_at(address, 0)
    engine, last_turn = engine_at(desk.engine, 0), 0
    while not load_acquire(engine.crew + DISMISSED):
        turn = load_acquire(engine.crew)
        if turn != last_turn:  # Twice in one turn, it would write over its own sums.
            _help(engine, desk, turn)
            last_turn = turn
        elif exchange(address, 1):  # Between saying so and sleeping, it looks once more.
            call_c(crew_at(engine.crew, 0).sleep, desk.semaphore, -1, 0)
