"""Reading a sample at any speed into a bus."""

from synth.engine.access import Record, compiled, f32
from synth.engine.constants import (
    FINE_FRAMES,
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
from synth.engine.intrinsics import floats, octets, shorts
from synth.engine.voices.loops import copy_ahead, follow

Planes = tuple[int, int, int, int]
Out = tuple[int, int, tuple[float, float]]
"""A bus, the address of a gain for each frame or 0, and the gains of left and right."""


_mono_16 = resampler(stereo=False, deep=False)
_mono_24 = resampler(stereo=False, deep=True)
_stereo_16 = resampler(stereo=True, deep=False)
_stereo_24 = resampler(stereo=True, deep=True)


@compiled
def _as_floats(to: int, high: int, low: int, first: int, count: int) -> None:
    out, words, low_bytes = floats(to, 0), shorts(high, first), octets(low, first)
    # A test within one loop would keep it from using vectors.
    for n in range(0 if low else count):
        out[n] = f32(words[n])
    for n in range(count if low else 0):
        out[n] = f32(words[n]) + f32(low_bytes[n]) * f32(1 / 256)


@compiled
def _filter_finely(
    desk: Record, voice: Record, out: Out, count: int, planes: Planes, at: int, step: int
) -> None:
    """Each frame of the sample meets many taps, so it is turned into a float first."""
    bus, envelope, gains = out
    taps, left = voice.chunks * TAPS, desk.floats
    right = left + 4 * FINE_FRAMES if voice.right else left
    while count > 0:
        frames = min(count, ((FINE_FRAMES - taps) << FRACTION_BITS) // step)
        first, fraction = at >> FRACTION_BITS, at & (ONE_FRAME - 1)
        needed = ((fraction + (frames - 1) * step) >> FRACTION_BITS) + taps
        _as_floats(left, planes[0], planes[2], first, needed)
        if voice.right:
            _as_floats(right, planes[1], planes[3], first, needed)
        add_finely((bus, envelope, gains), frames, left, right, voice.kernel, taps, fraction, step)
        bus, at, count = bus + 8 * frames, at + frames * step, count - frames
        envelope += 4 * frames if envelope else 0


@compiled
def _filter(
    voice: Record, out: Out, count: int, planes: Planes, at: int, step: int, reach: int, rows: int
) -> None:
    """A filter longer than 16 taps is the sum of its 16-tap chunks."""
    bits, deep = voice.phase_bits, planes[2] != 0
    for chunk in range(voice.chunks):
        table = voice.kernel + (chunk * 2 * TAPS << bits)
        start = at + (chunk * TAPS << FRACTION_BITS)
        if voice.right and deep:
            _stereo_24(out, count, planes, table, bits, start, step, reach, rows)
        elif voice.right:
            _stereo_16(out, count, planes, table, bits, start, step, reach, rows)
        elif deep:
            _mono_24(out, count, planes, table, bits, start, step, reach, rows)
        else:
            _mono_16(out, count, planes, table, bits, start, step, reach, rows)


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
                seam + SEAM_RIGHT,
                seam + SEAM_LOW_LEFT,  # Crossfaded frames keep their fractions.
                seam + SEAM_LOW_RIGHT,
            )
        if voice.phase_bits == FRACTION_BITS:
            _filter_finely(desk, voice, (bus, envelope, gains), frames, planes, at, step)
        else:
            reach = ((at + (count + desk.frames_after) * step) >> FRACTION_BITS) + taps
            _filter(voice, (bus, envelope, gains), frames, planes, at, step, reach, desk.rows)
        voice.position += frames * step
        if (voice.position >> FRACTION_BITS) + taps > voice.clear_until:
            follow(engine, voice)
        bus += 8 * frames
        envelope += 4 * frames if envelope else 0
        count -= frames
