"""Each standard loop against plain sums. The wide one runs only where the processor has it."""

import ctypes
import itertools
import mmap
import os

import numpy as np
import pytest
from numba import njit

from synth.engine.constants import FRACTION_BITS, ONE_FRAME, TAPS
from synth.engine.filters import standard, wide
from synth.engine.memory import aligned

PHASE_BITS, GAINS = 9, (np.float32(1), np.float32(-2))
STEPS = (ONE_FRAME // 9, round(0.91875 * ONE_FRAME), ONE_FRAME, wide.FASTEST_STEP, 3 * ONE_FRAME)
ROOM = 1 << 16


def fenced(values):
    """A copy that ends where memory does, so that on POSIX one byte too far is a crash."""
    memory = np.frombuffer(mmap.mmap(-1, 2 * ROOM), np.uint8)
    if os.name == "posix":
        fence = ctypes.c_void_p(memory.ctypes.data + ROOM)
        assert ctypes.CDLL(None).mprotect(fence, ctypes.c_size_t(ROOM), 0) == 0
    copy = memory[ROOM - values.nbytes : ROOM].view(values.dtype)
    copy[:] = values
    return copy


@pytest.mark.parametrize(("stereo", "deep"), [(True, True), (False, False)])
@pytest.mark.parametrize("is_wide", sorted({False, wide.is_available()}))
@pytest.mark.slow
def test_a_loop_gives_the_sums_and_touches_nothing_past_its_end(monkeypatch, is_wide, stereo, deep):
    monkeypatch.setattr(wide, "is_available", lambda: is_wide)
    intrinsic = standard.resampler(stereo=stereo, deep=deep)

    @njit
    def add(out, count, planes, table, position, step, scratch):
        intrinsic(out, count, planes, table, PHASE_BITS, position, step, ROOM, scratch)

    random, table = np.random.default_rng(0), aligned(TAPS << PHASE_BITS, np.dtype(np.int16))
    table[:] = random.integers(-2000, 2000, len(table))
    for step, count, shaped in itertools.product(STEPS, (*range(1, 50), 301), (False, True)):
        positions = random.integers(ONE_FRAME) + step * np.arange(count)
        places = (positions >> FRACTION_BITS)[:, None] + np.arange(TAPS)
        rows = table.reshape(-1, TAPS)[positions % ONE_FRAME >> FRACTION_BITS - PHASE_BITS]
        samples = random.integers(-(2**23), 2**23, (2, places.max() + 1)) & (-1 if deep else -256)
        planes = [*map(fenced, (samples >> 8).astype("i2")), *map(fenced, samples.astype("u1"))]
        envelope = fenced(random.random(count, np.float32) if shaped else np.ones(count, "f4"))
        bus = fenced(np.full(2 * count, 1e6, np.float32))
        scratch = fenced(np.zeros(count + -count % 16, np.int32))

        out = bus.ctypes.data, envelope.ctypes.data * shaped, GAINS
        addresses = tuple(plane.ctypes.data for plane in planes)
        add(out, count, addresses, table.ctypes.data, positions[0], step, scratch.ctypes.data)
        sums = (samples[[0, int(stereo)]][:, places] * rows).sum(2).T / 256
        expected = 1e6 + sums * GAINS * envelope[:, None]
        np.testing.assert_allclose(bus.reshape(-1, 2), expected, rtol=3e-7, atol=16)
