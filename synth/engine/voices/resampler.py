"""Reading a sample at any speed into a bus."""

from synth.engine.access import Record, compiled, inlined, never_inlined
from synth.engine.constants import (
    FINE_PHASE_BITS,
    FINE_ROW_WORDS,
    FINE_TAPS,
    FRACTION_BITS,
    ONE_FRAME,
    SEAM_FRAMES,
    SEAM_LEFT,
    SEAM_LOW_LEFT,
    SEAM_LOW_RIGHT,
    SEAM_RIGHT,
    TAPS,
)
from synth.engine.filters.finest import add_finely
from synth.engine.filters.standard import resampler
from synth.engine.voices.loops import copy_ahead, follow

Planes = tuple[int, int, int, int]
Out = tuple[int, int, tuple[float, float]]
"""A bus, the address of a gain for each frame or 0, and the gains of left and right."""

_add, _add_fetched = resampler(fetches=True), resampler(fetches=False)


@never_inlined
def _filter(
    voice: Record, out: Out, count: int, planes: Planes, at: int, step: int, reach: int, rows: int
) -> None:
    """A filter longer than 16 taps is the sum of its 16-tap chunks."""
    bits = voice.phase_bits
    for chunk in range(voice.chunks):
        table = voice.kernel + (chunk * 2 * TAPS << bits)
        start = at + (chunk * TAPS << FRACTION_BITS)
        _add(out, count, planes, table, bits, start, step, reach, rows)


@never_inlined
def _filter_finely(
    voice: Record, out: Out, count: int, planes: Planes, at: int, step: int, reach: int
) -> None:
    """Each chunk has the next 32 fine parts, and the next 16 coarse parts of the middle half."""
    taps = voice.chunks * TAPS
    for chunk in range(taps // FINE_TAPS):
        table = voice.kernel + (chunk * 2 * FINE_ROW_WORDS << FINE_PHASE_BITS)
        start, middle = at + (chunk * FINE_TAPS << FRACTION_BITS), taps // 4 - chunk * TAPS
        add_finely(out, count, planes, table, middle, start, step, reach)


@inlined
def read_if_clear(desk: Record, voice: Record, out: Out, count: int, step: int) -> bool:
    """As `read_into` for a short block, but only through 16 taps, and with no seam or end near."""
    at, end = voice.position, voice.position + count * step
    if voice.chunks > 1 or at < 0 or (end >> FRACTION_BITS) + TAPS > voice.clear_until:
        return False
    voice.position = end
    planes = voice.left, voice.right, voice.low_left, voice.low_right
    _add_fetched(out, count, planes, voice.kernel, voice.phase_bits, at, step, 0, desk.rows)
    return True


@compiled
def read_into(engine: Record, desk: Record, voice: Record, out: Out, count: int, step: int) -> None:
    """Add the voice's next `count` frames to a bus, and move it on."""
    bus, envelope, gains = out
    taps = voice.chunks * TAPS
    while count > 0 and voice.stop > 0:
        at = voice.position
        room = ((voice.clear_until - taps + 1) << FRACTION_BITS) - 1 - at
        if at >= 0 and room >= 0:
            frames = count if (count - 1) * step <= room else room // step + 1
            planes = (voice.left, voice.right, voice.low_left, voice.low_right)
        else:
            frames = min(count, SEAM_FRAMES)
            at &= ONE_FRAME - 1
            seam = desk.seam
            copy_ahead(engine, voice, seam, ((at + (frames - 1) * step) >> FRACTION_BITS) + taps)
            planes = (
                seam + SEAM_LEFT,
                seam + SEAM_RIGHT if voice.right else 0,
                seam + SEAM_LOW_LEFT,  # Crossfaded frames keep their fractions.
                seam + SEAM_LOW_RIGHT,
            )
        reach = ((at + (count + desk.frames_after) * step) >> FRACTION_BITS) + taps
        if engine.is_finest:
            _filter_finely(voice, (bus, envelope, gains), frames, planes, at, step, reach)
        else:
            _filter(voice, (bus, envelope, gains), frames, planes, at, step, reach, desk.rows)
        voice.position += frames * step
        if (voice.position >> FRACTION_BITS) + taps > voice.clear_until:
            follow(engine, voice)
        bus += 8 * frames
        envelope += 4 * frames if envelope else 0
        count -= frames
