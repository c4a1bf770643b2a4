"""An algorithmic room: diffusers, then a feedback delay network with a Householder matrix."""

from synth.engine.access import Pointer, Record, compiled, f32, flushed, inlined
from synth.engine.intrinsics import floats, record_at
from synth.engine.rooms.records import DELAY, DIFFUSERS, LINES, NETWORK

DIFFUSION = 0.62

delay_at = record_at(DELAY)
network_at = record_at(NETWORK)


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


@compiled
def reverberate(address: int, dry: Pointer, wet: Pointer, count: int) -> None:
    network = network_at(address, 0)
    values = floats(network.values, 0)
    for n in range(count):
        from_left = _diffuse(network, 0, dry[2 * n])
        from_right = _diffuse(network, DIFFUSERS, dry[2 * n + 1])
        left = right = f32(0)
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
        wet[2 * n], wet[2 * n + 1] = left, right
