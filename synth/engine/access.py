"""What every compiled module needs: the decorator, and the ways into the engine's records."""

from typing import Any

from numba import float32, int32

from synth.engine import records, tables
from synth.engine.compiling import compiled as compiled
from synth.engine.compiling import inlined as inlined
from synth.engine.compiling import never_inlined as never_inlined
from synth.engine.constants import SILENCE, SPAN
from synth.engine.intrinsics import record_at
from synth.engine.streaming import records as streaming

Record = Any
Pointer = Any

f32: Any = float32
i32: Any = int32


sound_at = record_at(tables.SOUND)
clip_at = record_at(tables.CLIP)
loop_at = record_at(tables.LOOP)
join_at = record_at(tables.JOIN)
run_at = record_at(tables.RUN)
engine_at = record_at(records.ENGINE)
command_at = record_at(records.COMMAND)
delayed_at = record_at(records.DELAYED)
kernel_at = record_at(records.KERNEL)
voice_at = record_at(records.VOICE)
pipe_at = record_at(records.PIPE)
key_at = record_at(records.KEY)
slider_at = record_at(records.SLIDER)
chest_at = record_at(records.CHEST)
enclosure_at = record_at(records.ENCLOSURE)
tremulant_at = record_at(records.TREMULANT)
room_at = record_at(records.ROOM)
page_at = record_at(tables.PAGE)
place_at = record_at(streaming.PLACE)
queue_at = record_at(streaming.QUEUE)
store_at = record_at(streaming.STORE)
reader_at = record_at(streaming.READER)


@inlined
def slot(frame: int) -> int:
    """Where a frame lies in the buffers of the current span."""
    return frame & (SPAN - 1)


@inlined
def flushed(value: Any) -> Any:
    return value if abs(value) > SILENCE else value - value


@inlined
def approach(value: float, target: float, rate: float) -> float:
    """One frame of smoothing, which arrives exactly."""
    return target if abs(target - value) < 1e-6 else value + (target - value) * rate


@compiled
def glide(values: Pointer, count: int, value: float, target: float, rate: float) -> float:
    """Write so many frames of `approach`, and give the last."""
    moved = 0
    while moved < count and value != target:
        value = values[moved] = approach(value, target, rate)
        moved += 1
    for n in range(moved, count):
        values[n] = value
    return value


@compiled
def chance(seed: int, draw: int) -> int:
    """31 random bits that depend on nothing but the arguments."""
    bits = (seed * 0x2545F4914F6CDD1D + draw + 1) * 0x5851F42D4C957F2D
    bits = (bits ^ (bits >> 31)) * 0x14057B7EF767814F
    return ((bits ^ (bits >> 29)) * 0x5851F42D4C957F2D >> 32) & 0x7FFFFFFF
