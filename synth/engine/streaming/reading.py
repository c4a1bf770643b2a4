"""From the disk into memory. The readers stay in compiled code, so the GIL never holds them up."""

from synth.engine.access import (
    Record,
    compiled,
    inlined,
    page_at,
    place_at,
    queue_at,
    reader_at,
    store_at,
)
from synth.engine.intrinsics import (
    call_c,
    call_c6,
    exchange,
    ints,
    load_acquire,
    longs,
    replace_if,
    store_release,
)
from synth.engine.streaming.records import (
    CLOSED,
    DAMAGED,
    FAILED,
    HEADS,
    PLACE_BYTES,
    QUEUED,
    READER_CALL,
    READING,
    READY,
)
from synth.engine.tables import PAGE_BYTES
from synth.system.interface import SECTOR


@inlined
def _read(store: Record, file: int, call: int, offset: int, size: int, to: int) -> int:
    """Gives how many bytes came."""
    if not store.overlapped:
        return call_c6(store.read, file, to, size, offset, 0, 0)
    words = longs(call, 0)
    words[0] = words[1] = words[3] = words[4] = 0
    words[2] = offset
    call_c6(store.read, file, to, size, call + 32, call, 0)
    return int(words[4])


@compiled
def read_page(store: Record, file: int, call: int, number: int, to: int, sectors: int) -> int:
    """Gives 0, or what went wrong. `call` is the address of the thread's own `CALL_WORDS`.

    An uncached file is read by way of `sectors`, which is else 0.
    """
    page = page_at(store.pages, number)
    size, unit = page.size, SECTOR if sectors else 1
    skipped = page.offset % unit
    asked = (skipped + size + unit - 1) // unit * unit
    came = _read(store, file, call, page.offset - skipped, asked, sectors if sectors else to)
    if not skipped + size <= came <= asked:
        return FAILED
    if sectors:
        for n in range(size >> 3):
            longs(to, 0)[n] = longs(sectors + skipped, 0)[n]
    total = 0
    for n in range(size >> 3):
        total += longs(to, 0)[n]
    return 0 if total == page.sum else DAMAGED


@inlined
def state_of(store: Record, number: int) -> int:
    """The address of a page's state."""
    return store.places + PLACE_BYTES * number


@inlined
def slot_address(store: Record, number: int) -> int:
    return store.slab + PAGE_BYTES * place_at(store.places, number).slot


@compiled
def bring_in(store: Record, file: int, call: int, number: int, sectors: int) -> int:
    """Read a page into its slot. Gives what `read_page` does, or -1 if there was no need."""
    if not replace_if(state_of(store, number), QUEUED, READING):
        return -1
    # Heads take slots in turn, as the first touch of scattered memory is slower than the disk.
    place = place_at(store.places, number)
    while place.slot < 0:
        placed = load_acquire(store.heads_placed)
        place.slot = placed if replace_if(store.heads_placed, placed, placed + 1) else -1
    fault = read_page(store, file, call, number, slot_address(store, number), sectors)
    store_release(state_of(store, number), QUEUED if fault else READY)
    return fault


@compiled
def _take(queue: int) -> int:
    left = load_acquire(queue)
    while left > 0 and not replace_if(queue, left, left - 1):
        left = load_acquire(queue)
    return ints(queue_at(queue, 0).pages, left - 1)[0] if left > 0 else -1


def read_ahead(address: int) -> int:
    """The life of the reader at `address`, until a read goes wrong. Gives 0 at its end."""
    reader = reader_at(address, 0)
    store = store_at(reader.store, 0)
    while not load_acquire(reader.store + CLOSED):
        number = _take(reader.store)
        is_requested = number >= 0
        if reader.fills_heads and not is_requested:
            number = _take(reader.store + HEADS)
        if number >= 0:
            fault = bring_in(store, reader.file, address + READER_CALL, number, reader.sectors)
            if fault > 0:
                return fault
            reader.pages_read += is_requested and fault == 0
        elif exchange(address, 1):  # Between saying so and sleeping, it looks once more.
            call_c(store.sleep, reader.semaphore, -1, 0)
    return 0
