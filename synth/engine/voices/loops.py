"""A voice's way through its sample: which loop comes next, and what lies across a seam."""

import math

from synth.engine.access import Record, chance, clip_at, compiled, inlined, loop_at
from synth.engine.constants import (
    END_TAPER_FRAMES,
    FRACTION_BITS,
    SEAM_LEFT,
    SEAM_LOW_LEFT,
    SEAM_LOW_RIGHT,
    SEAM_RIGHT,
    SEAM_SPARES,
    SPARE_BYTES,
)
from synth.engine.intrinsics import octets, shorts
from synth.engine.streaming.pages import borrowed_page, page_address, planes_of


@compiled
def choose_loop(engine: Record, voice: Record, frame: int, jumps: int) -> int:
    """One of the loops that end after `frame`. Looking ahead gives the same answer as arriving."""
    clip = clip_at(engine.clips, voice.clip)
    chosen = clip.first_loop + clip.loops - 1  # The last to end.
    ahead = 0
    for index in range(clip.first_loop, clip.first_loop + clip.loops):
        loop = loop_at(engine.loops, index)
        if frame < clip.start <= loop.end:  # A take, once it has joined the sustain, is over.
            break
        if loop.end + 1 - loop.crossfade >= frame and loop.end >= frame:
            ahead += 1
            if chance(voice.seed + index, jumps) % ahead == 0:
                chosen = index
    return chosen


@compiled
def wrap(engine: Record, voice: Record, position: int) -> tuple[int, int, int]:
    """Take every jump on the way to `position`. Gives the position, loop and count of jumps."""
    index, jumps = voice.loop, voice.jumps
    while index >= 0:
        loop = loop_at(engine.loops, index)
        if position >> FRACTION_BITS <= loop.end:
            break
        position -= (loop.end + 1 - loop.start) << FRACTION_BITS
        jumps += 1
        index = choose_loop(engine, voice, loop.start, jumps)
    return position, index, jumps


@inlined
def _taper_frames(clip: Record) -> int:
    return min(END_TAPER_FRAMES, (clip.end - clip.start) // 4)


@inlined
def _plain_until(engine: Record, clip: Record, index: int) -> int:
    """Where the crossfade of loop `index` begins, or with no loop the final taper."""
    if index < 0:
        return clip.end - _taper_frames(clip)
    loop = loop_at(engine.loops, index)
    return loop.end + 1 - loop.crossfade


@compiled
def follow(engine: Record, voice: Record) -> None:
    """Bring the voice back into its loop, point it at its page, and note how far it is clear."""
    clip = clip_at(engine.clips, voice.clip)
    if voice.loop >= 0:
        voice.position, voice.loop, voice.jumps = wrap(engine, voice, voice.position)
    elif voice.position >> FRACTION_BITS >= clip.end:
        voice.stop = 0
    page = min(max(voice.position >> FRACTION_BITS, 0), clip.end - 1) // clip.page_frames
    address = page_address(engine, clip, page)
    voice.left, voice.low_left, page_end = planes_of(clip, page, address or engine.audio, 0)
    voice.right = voice.low_right = 0
    if clip.channels == 2:
        voice.right, voice.low_right, _ = planes_of(clip, page, address or engine.audio, 1)
    voice.clear_until = min(_plain_until(engine, clip, voice.loop), page_end) if address else 0


@compiled
def _find(
    engine: Record, clip: Record, channel: int, frame: int, spare: int
) -> tuple[int, int, int]:
    """As `planes_of` for the page of `frame`, but all 0 if that is not to be had."""
    page = frame // clip.page_frames
    address = page_address(engine, clip, page) or borrowed_page(engine, clip, page, spare)
    return planes_of(clip, page, address, channel) if address else (0, 0, 0)


@inlined
def _value(high: int, low: int, frame: int) -> int:
    return shorts(high, frame)[0] * 256 + (octets(low, frame)[0] if low else 0)


@inlined
def _faded(engine: Record, clip: Record, index: int, frame: int, value: int, lead_in: int) -> int:
    """A frame in the crossfade of loop `index`, or in the final taper."""
    if index < 0:
        return round(value * (clip.end - frame) / (_taper_frames(clip) + 1))
    loop = loop_at(engine.loops, index)
    into = frame - (loop.end + 1 - loop.crossfade)
    kept = 0.5 + 0.5 * math.cos(math.pi * (into + 0.5) / loop.crossfade)
    return lead_in + round((value - lead_in) * kept)


@compiled
def _copy_channel(engine: Record, voice: Record, seam: int, count: int, channel: int) -> None:
    clip, spare = clip_at(engine.clips, voice.clip), seam + SEAM_SPARES
    frame, index, jumps = voice.position >> FRACTION_BITS, voice.loop, voice.jumps
    done = 0
    while done < count:
        if index >= 0 and frame > loop_at(engine.loops, index).end:
            frame = loop_at(engine.loops, index).start
            jumps += 1
            index = choose_loop(engine, voice, frame, jumps)
        words = shorts(seam + (SEAM_RIGHT if channel else SEAM_LEFT), done)
        bytes_ = octets(seam + (SEAM_LOW_RIGHT if channel else SEAM_LOW_LEFT), done)
        high = low = page_end = 0
        if 0 <= frame < clip.end:
            high, low, page_end = _find(engine, clip, channel, frame, spare)
        run, plain_until = min(count - done, page_end - frame), _plain_until(engine, clip, index)
        if not page_end:
            run, words[0], bytes_[0] = 1, 0, 0
        elif frame < plain_until:
            run = min(run, plain_until - frame)
            for n in range(run):
                words[n] = shorts(high, frame)[n]
                bytes_[n] = octets(low, frame)[n] if low else 0
        else:
            end, back, lead_high, lead_low, lead_end = clip.end, 0, 0, 0, 0
            if index >= 0:
                end = loop_at(engine.loops, index).end + 1
                back = end - loop_at(engine.loops, index).start
                lead_high, lead_low, lead_end = _find(
                    engine, clip, channel, frame - back, spare + SPARE_BYTES
                )
            run = min(run, (min(end, lead_end + back) if lead_end else end) - frame)
            for n in range(run):
                lead_in = _value(lead_high, lead_low, frame + n - back) if lead_end else 0
                value = _faded(
                    engine, clip, index, frame + n, _value(high, low, frame + n), lead_in
                )
                words[n], bytes_[n] = value >> 8, value & 255
        frame += run
        done += run


@compiled
def copy_ahead(engine: Record, voice: Record, seam: int, count: int) -> None:
    """Lay the next `count` frames that the voice will meet side by side in the seam buffer."""
    for channel in range(clip_at(engine.clips, voice.clip).channels):
        _copy_channel(engine, voice, seam, count, channel)
