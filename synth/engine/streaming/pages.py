"""Where in memory a frame of a clip lies."""

from synth.engine.access import Record, compiled, inlined, store_at
from synth.engine.constants import SPARE_HEAD_BYTES
from synth.engine.intrinsics import load_acquire, longs
from synth.engine.streaming.reading import read_page, slot_address, state_of
from synth.engine.streaming.records import READY
from synth.engine.tables import OVERLAP_FRAMES, PAGE_BYTES


@inlined
def page_address(engine: Record, clip: Record, page: int) -> int:
    """Of a page of this clip, or 0 if it is not in memory."""
    if not engine.store:
        return engine.audio + clip.offset + page * PAGE_BYTES
    store, number = store_at(engine.store, 0), clip.first_page + page
    return slot_address(store, number) if load_acquire(state_of(store, number)) == READY else 0


@compiled
def borrowed_page(engine: Record, clip: Record, page: int, spare: int) -> int:
    """Offline, a missing page is read on the spot, so that no cap can change the sound."""
    store, number, held = store_at(engine.store, 0), clip.first_page + page, longs(spare, 0)
    if not store.patient or store.fault:
        return 0
    if held[0] != number + 1:
        held[0] = 0
        fault = read_page(store, store.file, spare + 8, number, spare + SPARE_HEAD_BYTES, 0)
        if fault:
            store.fault = fault
            return 0
        held[0] = number + 1
    return spare + SPARE_HEAD_BYTES


@inlined
def planes_of(clip: Record, page: int, address: int, channel: int) -> tuple[int, int, int]:
    """Where frame 0 of a channel's words and low bytes would lie, and the frame after the page."""
    first = page * clip.page_frames
    frames = min(clip.page_frames + OVERLAP_FRAMES, clip.frames - first)
    high = address + 2 * (channel * frames - first)
    low = address + (2 * clip.channels + channel) * frames - first
    return high, low if clip.deep else 0, first + frames
