"""An algorithmic room: early reflections, and diffusers into a feedback delay network."""

from synth.engine.access import Pointer, Record, compiled, f32, flushed, inlined
from synth.engine.intrinsics import floats, record_at
from synth.engine.rooms.records import DELAY, DIFFUSERS, LINES, NETWORK, REFLECTION

DIFFUSION = 0.62

delay_at = record_at(DELAY)
network_at = record_at(NETWORK)
reflection_at = record_at(REFLECTION)


@inlined
def _oldest(delay: Record) -> float:
    return floats(delay.audio, delay.place)[0]


@inlined
def _push(delay: Record, value: float) -> None:
    floats(delay.audio, delay.place)[0] = flushed(value)
    delay.place = delay.place + 1 if delay.place + 1 < delay.frames else 0


@inlined
def _diffuse(network: Record, first: int, value: float) -> float:
    gap = delay_at(network.diffusers, first)
    gap.state = flushed(gap.feed * value + gap.pole * gap.state)
    value = _oldest(gap)
    _push(gap, gap.state)
    for index in range(first + 1, first + DIFFUSERS):
        allpass = delay_at(network.diffusers, index)
        delayed = _oldest(allpass)
        inner = value + f32(DIFFUSION) * delayed
        _push(allpass, inner)
        value = delayed - f32(DIFFUSION) * inner
    return value


@inlined
def _reflect(values: Pointer, first: int, stride: int) -> None:
    """I − 2vvᵀ on four values, with v = (½, ½, ½, ½)."""
    total = f32(0)
    for n in range(4):
        total += values[first + n * stride]
    for n in range(4):
        values[first + n * stride] -= f32(0.5) * total


@inlined
def _early(network: Record) -> tuple[float, float]:
    """Note the frame that the diffusers have just dulled, and give the walls' reflections."""
    history, mask = floats(network.history, 0), network.history_mask
    newest = network.newest = (network.newest + 2) & mask
    history[newest] = delay_at(network.diffusers, 0).state
    history[newest + 1] = delay_at(network.diffusers, DIFFUSERS).state
    left = right = f32(0)
    for index in range(network.reflection_count):
        reflection = reflection_at(network.reflections, index)
        value = history[(newest - reflection.back) & mask]
        left += reflection.left * value
        right += reflection.right * value
    return left, right


@inlined
def _join_bass(network: Record, left: float, right: float) -> tuple[float, float]:
    """A long wave reaches both ears alike. The sum gains the power that the difference loses."""
    shared, apart = f32(0.5) * (left + right), f32(0.5) * (left - right)
    feed = network.bass_feed
    network.shared_bass = flushed(network.shared_bass + feed * (shared - network.shared_bass))
    network.apart_bass = flushed(network.apart_bass + feed * (apart - network.apart_bass))
    shared += f32(2**0.5 - 1) * network.shared_bass
    apart -= network.apart_bass
    return shared + apart, shared - apart


@compiled
def reverberate(address: int, dry: Pointer, wet: Pointer, count: int) -> None:
    network = network_at(address, 0)
    values = floats(network.values, 0)
    for n in range(count):
        from_left = _diffuse(network, 0, dry[2 * n])
        from_right = _diffuse(network, DIFFUSERS, dry[2 * n + 1])
        left, right = _early(network)
        for index in range(LINES):
            line = delay_at(network.lines, index)
            value = line.state = flushed(line.feed * _oldest(line) + line.pole * line.state)
            values[index] = value
            left += line.out_left * value
            right += line.out_right * value
        # Reflecting rows, then columns, spreads each line equally over all sixteen. One
        # reflection of sixteen would send most of each line back into itself.
        for group in range(4):
            _reflect(values, 4 * group, 1)
        for group in range(4):
            _reflect(values, group, 4)
        for index in range(LINES):
            line = delay_at(network.lines, index)
            _push(line, values[index] + line.into_left * from_left + line.into_right * from_right)
        wet[2 * n], wet[2 * n + 1] = _join_bass(network, left, right)
