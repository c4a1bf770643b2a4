"""Each inner loop against plain sums. Without AVX-512, the wide one runs on stand-ins."""

import ctypes
import itertools
import mmap
import os

import numpy as np
import pytest
from llvmlite import ir
from numba import njit

from synth.engine import compiling
from synth.engine.constants import FINE_PHASE_BITS, FINE_ROW_WORDS, FRACTION_BITS, ONE_FRAME, TAPS
from synth.engine.filters import standard, wide
from synth.engine.filters.finest import add_finely
from synth.engine.filters.turns import pick
from synth.engine.intrinsics import I32, call_named
from synth.engine.memory import aligned
from synth.engine.processors import Target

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


def random_table(words):
    table = aligned(words, np.dtype(np.int16))
    table[:] = np.random.default_rng(0).integers(-2000, 2000, words)
    return table


def check(add, sums_at, taps):
    """`sums_at(fractions, samples)` is what the loop should add, for samples of 24 bits."""
    random, either = np.random.default_rng(0), (False, True)
    for step, count, shaped in itertools.product(STEPS, (*range(1, 50), 301), either):
        positions = random.integers(ONE_FRAME) + step * np.arange(count)
        places = (positions >> FRACTION_BITS)[:, None] + np.arange(taps)
        samples = random.integers(-(2**23), 2**23, (2, places.max() + 1))
        planes = [*map(fenced, (samples >> 8).astype("i2")), *map(fenced, samples.astype("u1"))]
        envelope = fenced(random.random(count, np.float32) if shaped else np.ones(count, "f4"))
        scratch = fenced(np.zeros(count + -count % 16, np.int32))
        for stereo, deep in itertools.product(either, either):
            bus = fenced(np.full(2 * count, 1e6, np.float32))
            out = bus.ctypes.data, envelope.ctypes.data * shaped, GAINS
            there = True, stereo, deep, stereo and deep
            addresses = tuple(own.ctypes.data * n for own, n in zip(planes, there, strict=True))
            add(out, count, addresses, positions[0], step, scratch.ctypes.data)

            heard = samples[[0, int(stereo)]][:, places] & (-1 if deep else -256)
            sums = sums_at(positions % ONE_FRAME, heard).T / 256
            expected = 1e6 + sums * GAINS * envelope[:, None]
            np.testing.assert_allclose(bus.reshape(-1, 2), expected, rtol=3e-7, atol=16)


def without_avx512(b, name, result, *arguments):
    """Stands in for `call_named`, and spells out the instructions that only AVX-512 has."""
    if "avx512" not in name:
        return call_named(b, name, result, *arguments)
    kind, name = ir.FunctionType(result, [own.type for own in arguments]), name.removeprefix("llvm")
    if name not in b.module.globals:
        function = ir.Function(b.module, kind, name)
        function.attributes.add("noinline")
        inner, (x, y) = ir.IRBuilder(function.append_basic_block()), function.args
        if "pmaddw" in name:
            terms = inner.mul(*(inner.sext(own, ir.VectorType(I32, 32)) for own in (x, y)))
            value = inner.add(*(pick(inner, terms, terms, range(n, 32, 2)) for n in (0, 1)))
        else:
            value, places = x, inner.and_(y, ir.Constant(y.type, [result.count - 1] * result.count))
            for n in map(I32, range(result.count)):
                chosen = inner.extract_element(x, inner.extract_element(places, n))
                value = inner.insert_element(value, chosen, n)
        inner.ret(value)
    return b.call(b.module.globals[name], arguments)


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.slow
def test_a_loop_gives_the_sums_and_touches_nothing_past_its_end(monkeypatch, is_wide):
    if not wide.is_available():
        monkeypatch.setattr(wide, "call_named", without_avx512)
        monkeypatch.setattr(wide, "opaque", lambda _, value: value)
    monkeypatch.setattr(wide, "is_available", lambda: is_wide)
    intrinsic, table = standard.resampler(fetches=True), random_table(TAPS << PHASE_BITS)
    address = table.ctypes.data

    @njit
    def add(out, count, planes, position, step, scratch):
        intrinsic(out, count, planes, address, PHASE_BITS, position, step, ROOM, scratch)

    def sums_at(fractions, samples):
        return (samples * table.reshape(-1, TAPS)[fractions >> FRACTION_BITS - PHASE_BITS]).sum(2)

    check(add, sums_at, TAPS)


@pytest.mark.parametrize("has_avx2", sorted({False, compiling.target.has_avx2}))
@pytest.mark.slow
def test_so_does_the_finest(monkeypatch, has_avx2):
    monkeypatch.setattr(Target, "has_avx2", has_avx2)
    table = random_table(FINE_ROW_WORDS << FINE_PHASE_BITS)
    address, middle = table.ctypes.data, 8

    @njit
    def add(out, count, planes, position, step, _):
        add_finely(out, count, planes, address, middle, position, step, ROOM)

    def sums_at(fractions, samples):
        phases, shares = np.divmod(fractions >> FRACTION_BITS - FINE_PHASE_BITS - 16, 1 << 16)
        coarse, fine, slopes = np.split(table.reshape(-1, FINE_ROW_WORDS)[phases], [16, 48], axis=1)
        fine = fine + np.floor(slopes * (shares[:, None] / 2**15 - 1) + 0.5)
        return (samples[..., middle:][..., :TAPS] * coarse).sum(2) + ((samples >> 8) * fine).sum(2)

    check(add, sums_at, 2 * TAPS)
