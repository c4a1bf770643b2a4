"""Convolution with no latency and an even load.

The first HEAD taps are applied directly. Two stages of overlap-save follow: short partitions,
done at once every HEAD frames, and long ones, whose work is spread over a whole partition.
"""

from synth.engine.access import Pointer, Record, compiled, f32, flushed
from synth.engine.intrinsics import floats, ints, record_at
from synth.engine.rooms.records import CONVOLVER, HEAD, HISTORY, LONG, STAGE

stage_at = record_at(STAGE)
convolver_at = record_at(CONVOLVER)


@compiled
def _butterflies(stage: Record, half: int, forward: bool) -> None:
    """One pass. Forward leaves the bins in bit-reversed order, and the inverse takes them so."""
    cosines, sines = floats(stage.cosines, half), floats(stage.sines, half)
    for group in range(stage.size // half):
        first = 2 * half * group
        a_re, a_im = floats(stage.real, first), floats(stage.imaginary, first)
        b_re, b_im = floats(stage.real, first + half), floats(stage.imaginary, first + half)
        if forward:
            for n in range(half):
                re, im = a_re[n] - b_re[n], a_im[n] - b_im[n]
                a_re[n], a_im[n] = a_re[n] + b_re[n], a_im[n] + b_im[n]
                b_re[n], b_im[n] = re * cosines[n] + im * sines[n], im * cosines[n] - re * sines[n]
        else:
            for n in range(half):
                re = b_re[n] * cosines[n] - b_im[n] * sines[n]
                im = b_im[n] * cosines[n] + b_re[n] * sines[n]
                b_re[n], b_im[n] = a_re[n] - re, a_im[n] - im
                a_re[n], a_im[n] = a_re[n] + re, a_im[n] + im


@compiled
def _separate(stage: Record) -> None:
    """Store the spectrum of each channel, doubled, as the newest input."""
    bins, points = stage.size + 1, 2 * stage.size
    stage.newest = (stage.newest + 1) % stage.partitions
    spectrum, total = floats(stage.inputs, stage.newest * 4 * bins), floats(stage.total, 0)
    re, im, order = floats(stage.real, 0), floats(stage.imaginary, 0), ints(stage.reversed, 0)
    for k in range(bins):
        up, down = order[k], order[(points - k) & (points - 1)]
        spectrum[k], spectrum[bins + k] = re[up] + re[down], im[up] - im[down]
        spectrum[2 * bins + k], spectrum[3 * bins + k] = im[up] + im[down], re[down] - re[up]
    for k in range(4 * bins):
        total[k] = 0


@compiled
def _multiply(stage: Record, part: int) -> None:
    bins, count = stage.size + 1, stage.partitions
    for partition in range(part * count // stage.slices, (part + 1) * count // stage.slices):
        age = (stage.newest - partition + count) % count
        for side in range(2):
            row = 2 * side
            x, h = (4 * age + row) * bins, (4 * partition + row) * bins
            x_re, x_im = floats(stage.inputs, x), floats(stage.inputs, x + bins)
            h_re, h_im = floats(stage.response, h), floats(stage.response, h + bins)
            y_re, y_im = floats(stage.total, row * bins), floats(stage.total, (row + 1) * bins)
            for k in range(bins):
                re = x_re[k] * h_re[k] - x_im[k] * h_im[k]
                im = x_re[k] * h_im[k] + x_im[k] * h_re[k]
                y_re[k] += re
                y_im[k] += im


@compiled
def _combine(stage: Record) -> None:
    bins, points = stage.size + 1, 2 * stage.size
    total, order = floats(stage.total, 0), ints(stage.reversed, 0)
    re, im = floats(stage.real, 0), floats(stage.imaginary, 0)
    for k in range(bins):
        up, down = order[k], order[(points - k) & (points - 1)]
        re[up], im[up] = total[k] - total[3 * bins + k], total[bins + k] + total[2 * bins + k]
        re[down], im[down] = total[k] + total[3 * bins + k], total[2 * bins + k] - total[bins + k]


@compiled
def _work(convolver: Record, stage: Record, step: int) -> None:
    """One of the 2 * passes + slices + 4 steps that turn the latest input into output."""
    passes, size = stage.passes, stage.size
    re, im = floats(stage.real, 0), floats(stage.imaginary, 0)
    inverse = step - (passes + stage.slices + 3)
    if step == 0:
        for n in range(2 * size):
            frame = floats(convolver.history, 2 * ((convolver.clock - 2 * size + n) % HISTORY))
            re[n], im[n] = frame[0], frame[1]
    elif step <= passes or 0 <= inverse < passes:
        forward = step <= passes
        _butterflies(stage, size >> (step - 1) if forward else 1 << inverse, forward)
    elif step == passes + 1:
        _separate(stage)
    elif inverse < -1:
        _multiply(stage, step - passes - 2)
    elif inverse == -1:
        _combine(stage)
    else:
        output = floats(stage.output, 0)
        for n in range(size):
            output[2 * n], output[2 * n + 1] = re[size + n], im[size + n]


@compiled
def _turn(convolver: Record) -> None:
    """What falls due every HEAD frames."""
    short, long = stage_at(convolver.stages, 0), stage_at(convolver.stages, 1)
    for step in range(2 * short.passes + short.slices + 4):
        _work(convolver, short, step)
    if long.partitions:
        tick = convolver.clock // HEAD % (LONG // HEAD)
        if tick == 0:
            _work(convolver, long, LONG // HEAD)  # The last step of the round before.
        _work(convolver, long, tick)
    recent = floats(convolver.recent, 0)
    for n in range(2 * HEAD):
        recent[n] = recent[2 * HEAD + n]


@compiled
def _add_path(convolver: Record, crossed: int, dry: Pointer, wet: Pointer, count: int) -> None:
    short, long = stage_at(convolver.stages, 0), stage_at(convolver.stages, 1)
    done = 0
    while done < count:
        place = convolver.clock % HEAD
        frames = min(count - done, HEAD - place)
        history = floats(convolver.history, 2 * (convolver.clock % HISTORY))
        recent = floats(convolver.recent, 2 * (HEAD + place))
        early, late = (
            floats(short.output, 2 * place),
            floats(long.output, 2 * (convolver.clock % LONG)),
        )
        for n in range(2 * frames):
            history[n] = recent[n] = flushed(dry[2 * done + (n ^ crossed)])
        for n in range(frames):
            # `head` is the response reversed; four sums at once hide the adder's latency.
            taps, past = floats(convolver.head, 0), floats(convolver.recent, 2 * (place + n + 1))
            a = b = c = d = f32(0)
            for pair in range(HEAD // 2):
                k = 4 * pair
                a += taps[k] * past[k]
                b += taps[k + 1] * past[k + 1]
                c += taps[k + 2] * past[k + 2]
                d += taps[k + 3] * past[k + 3]
            wet[2 * (done + n)] += a + c + early[2 * n] + late[2 * n]
            wet[2 * (done + n) + 1] += b + d + early[2 * n + 1] + late[2 * n + 1]
        done += frames
        convolver.clock += frames
        if convolver.clock % HEAD == 0:
            _turn(convolver)


@compiled
def convolve(address: int, dry: Pointer, wet: Pointer, count: int) -> None:
    for n in range(2 * count):
        wet[n] = 0
    for path in range(convolver_at(address, 0).paths):
        _add_path(convolver_at(address, path), path, dry, wet, count)
