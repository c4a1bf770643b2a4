"""Finding slots for the pages that are missed, and handing them to the readers in order."""

from synth.engine.access import Record, compiled, inlined, place_at, reader_at
from synth.engine.intrinsics import call_c, exchange, ints, load_acquire, replace_if, store_release
from synth.engine.streaming.reading import state_of
from synth.engine.streaming.records import ABSENT, QUEUED, RANKS, READER_BYTES, READING, READY


@inlined
def want(store: Record, number: int, rank: int, is_near: bool) -> bool:
    """Keep a page, or ask for it. Gives whether it is there."""
    place, is_there = place_at(store.places, number), load_acquire(state_of(store, number)) == READY
    if place.wanted_at == store.looks:
        place.rank, place.is_near = min(place.rank, rank), place.is_near or is_near
    else:
        place.wanted_at, place.rank, place.is_near = store.looks, rank, is_near
        if not is_there:
            ints(store.missing, store.missing_count)[0] = number
            store.missing_count += 1
    return is_there


@inlined
def _vacate(store: Record, slot: int, is_pressed: bool) -> bool:
    number = ints(store.tenants, slot)[0]
    if number < 0:
        return True
    place = place_at(store.places, number)
    if place.wanted_at == store.looks and (place.is_near or not is_pressed):
        return False
    state = load_acquire(state_of(store, number))
    return state != READING and replace_if(state_of(store, number), state, ABSENT)


@compiled
def _house(store: Record, is_pressed: bool) -> bool:
    """Give the missing pages slots, and say whether there were enough.

    When pressed, near pages displace far ones: reading less far ahead beats losing a voice.
    """
    queue, lap = ints(store.requests.pages, 0), store.slots - store.head_slots
    for n in range(store.missing_count - 1, -1, -1):
        place = place_at(store.places, queue[n])
        while place.state == ABSENT and (place.is_near or not is_pressed):
            if not lap:
                return False
            lap -= 1
            store.hand = store.hand + 1 if store.hand + 1 < store.slots else store.head_slots
            if _vacate(store, store.hand, is_pressed):
                ints(store.tenants, store.hand)[0], place.slot = queue[n], store.hand
                store_release(state_of(store, queue[n]), QUEUED)
    return True


@inlined
def _sort(store: Record) -> None:
    """From `missing` into the queue, with the most urgent at its end."""
    missing, queue = ints(store.missing, 0), ints(store.requests.pages, 0)
    for rank in range(RANKS):
        store.ranks[rank] = 0
    for n in range(store.missing_count):
        store.ranks[place_at(store.places, missing[n]).rank] += 1
    end = store.missing_count
    for rank in range(RANKS):
        store.ranks[rank], end = end, end - store.ranks[rank]
    for n in range(store.missing_count):
        rank = place_at(store.places, missing[n]).rank
        store.ranks[rank] -= 1
        queue[store.ranks[rank]] = missing[n]


@compiled
def request(store: Record, address: int) -> bool:
    """Replace the queue. Gives whether the readers had got through the last one.

    One reader keeps up with a fast disk, and more would only take the processor from the mixing.
    """
    kept_up = exchange(address, 0) == 0
    _sort(store)
    if not _house(store, is_pressed=False):
        store.full_at = store.looks
        _house(store, is_pressed=True)
    store_release(address, store.missing_count)

    wanted = min(store.missing_count, 1 if kept_up else store.reader_count)
    for number in range(store.reader_count):
        if wanted and exchange(store.readers + READER_BYTES * number, 0):
            call_c(store.wake, reader_at(store.readers, number).semaphore, 1, 0)
            wanted -= 1
    return kept_up
