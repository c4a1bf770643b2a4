"""Rendering a piece as fast as the processor allows, in constant memory."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from synth.control.performing import perform
from synth.control.programme import Programme
from synth.engine.records import Order
from synth.engine.routing import Outputs
from synth.instrument.instrument import Instrument

CHUNK = 4096
LONGEST_TAIL_S = 120
PAUSE_S = 2


def chunks(
    instrument: Instrument, programme: Programme, block: int = CHUNK
) -> Iterator[NDArray[np.float32]]:
    """The piece and its whole tail. Each chunk is overwritten by the next."""
    engine, rate = instrument.engine, instrument.rate
    chunk = np.zeros((CHUNK, engine.routing.channels), np.float32)

    def rendered() -> NDArray[np.float32]:
        for first in range(0, CHUNK, block):
            engine.render(chunk[first : first + block])
        return chunk

    for cue in programme.cues:
        frame = round(cue.time_s * rate)
        instrument.follow_until(frame)
        while engine.frame + CHUNK <= frame:
            yield rendered()
        perform(instrument, programme, cue, frame)
    end = round(programme.length_s * rate)
    while engine.frame + CHUNK <= end:
        yield rendered()
    instrument.console.blowing = False
    instrument.follow(end)
    yield rendered()
    while not engine.idle:
        if 0 <= engine.frame - end - LONGEST_TAIL_S * rate < CHUNK:
            engine.send(engine.frame, Order.PANIC)
        yield rendered()
    for _ in range(math.ceil((instrument.tail_s * rate + instrument.latency_frames) / CHUNK)):
        yield rendered()


def in_turn(
    instrument: Instrument,
    programmes: Sequence[Programme],
    *,
    block: int = CHUNK,
    outputs: Outputs | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Iterator[NDArray[np.float32]]:
    """Each piece as it would sound alone, with a pause between them, and as yet with no limiter.

    `outputs` take the place of the preset's.
    """
    rate, frames = instrument.rate, 0
    expected = sum(own.length_s + instrument.tail_s + PAUSE_S for own in programmes) * rate
    for number, programme in enumerate(programmes):
        if number:
            yield np.zeros((PAUSE_S * rate, instrument.engine.routing.channels), np.float32)
            instrument.start_afresh()
        instrument.engine.bypass_limiter()
        if outputs:
            instrument.route(outputs)
        for chunk in chunks(instrument, programme, block):
            yield chunk
            frames += len(chunk)
            progress(min(frames / expected, 0.99))
    progress(1)
