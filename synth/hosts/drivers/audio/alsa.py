"""Playing on an ALSA device, which may be a way into PipeWire or PulseAudio.

PortAudio's own loop will not do. After an underrun it asks for a status that makes libasound
1.2.8 abort on dmix; and when PipeWire ends, it spins, prints, and cannot be stopped.
"""

import ctypes
import functools
import math
import re
import threading
from concurrent.futures import Future
from ctypes import byref, c_ulong, c_void_p
from typing import Any

import numpy as np

from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.stream_records import ALSA_FEEDER
from synth.errors import WindchestError
from synth.hosts.drivers.audio import sound_server
from synth.hosts.drivers.audio.playback import Device, RateError, Source
from synth.hosts.drivers.hush import hushed
from synth.system import system
from synth.system.interface import Urgency, address_of

PLAYBACK, NONBLOCKING, INTERLEAVED_WRITING, FLOAT = 0, 1, 3, 14
PERIODS = 3
PARAMETER_BYTES = 4096
CLOSING_S = 2.0


@functools.cache
def _library() -> Any:
    alsa = ctypes.CDLL("libasound.so.2")
    alsa.snd_strerror.restype = ctypes.c_char_p
    return alsa


def _pcm_name(device: Device) -> bytes:
    """ALSA's `plug` turns floats into whatever the device takes."""
    card = re.search(r" \((?:plug)?(hw:\d+,\d+)\)$", device.name)
    return f'plug:"{card[1] if card else device.name}"'.encode(errors="surrogateescape")


class AlsaPlayback:
    def __init__(self, device: Device, source: Source, least_buffer_s: float) -> None:
        self._source, self._pcm, self._arena = source, c_void_p(), Arena()
        self._feeders = aligned(1, ALSA_FEEDER)
        if device.name in sound_server.ROUTES:
            least_buffer_s = max(least_buffer_s, PERIODS * sound_server.least_period_s())
        blocks = max(math.ceil(least_buffer_s * source.rate / source.block / PERIODS - 0.01), 1)
        opened: Future[int] = Future()
        self._thread = threading.Thread(
            target=self._run, args=(_pcm_name(device), blocks, opened), name="audio", daemon=True
        )
        self._thread.start()
        self.buffer_s: float | None = opened.result() / source.rate

    def _run(self, name: bytes, blocks: int, opened: Future[int]) -> None:
        # The thread that PulseAudio's plugin starts as it opens inherits this.
        system.hasten(threading.get_native_id(), Urgency.AUDIO, heirs=True)
        try:
            with hushed():
                self._check("open", byref(self._pcm), name, PLAYBACK, NONBLOCKING)
                buffer = self._shape(blocks)
            self._prepare_feeder(buffer)
        except Exception as error:
            self._release()
            opened.set_exception(error)
            return
        opened.set_result(buffer)
        machine_code().feed_alsa(self._feeders.ctypes.data)
        self._release()

    def _prepare_feeder(self, buffer: int) -> None:
        source, feeder = self._source, self._feeders[0]
        source.expect(buffer / source.rate)
        calls = [name for name in ALSA_FEEDER.names or () if name.startswith("snd_")]
        fill(feeder, **{name: address_of(getattr(_library(), name)) for name in calls})
        fill(feeder, callback=source.callback, outlet=source.address)
        fill(feeder, pcm=self._pcm.value, block=source.block, delay=buffer)
        fill(feeder, audio=self._arena.zeros(source.block * source.channels, np.float32))

    def _release(self) -> None:
        if self._pcm:
            with hushed():
                _library().snd_pcm_close(self._pcm)

    def _check(
        self, call: str, *arguments: Any, kind: type[WindchestError] = WindchestError
    ) -> None:
        if (error := getattr(_library(), f"snd_pcm_{call}")(*arguments)) < 0:
            raise kind(_library().snd_strerror(error).decode(errors="replace"))

    def _shape(self, blocks: int) -> int:
        """With this many blocks to a period. Gives the frames in the buffer."""
        source = self._source
        about = self._pcm, ctypes.create_string_buffer(PARAMETER_BYTES)
        period, buffer = (c_ulong(n * blocks * source.block) for n in (1, PERIODS))
        self._check("hw_params_any", *about)
        self._check("hw_params_set_rate_resample", *about, 0)  # Its converter is only linear.
        self._check("hw_params_set_access", *about, INTERLEAVED_WRITING)
        self._check("hw_params_set_format", *about, FLOAT)
        self._check("hw_params_set_channels", *about, source.channels)
        self._check("hw_params_set_rate", *about, source.rate, 0, kind=RateError)
        self._check("hw_params_set_period_size_near", *about, byref(period), None)
        buffer.value = max(buffer.value, 2 * period.value)
        self._check("hw_params_set_buffer_size_near", *about, byref(buffer))
        self._check("hw_params", *about)
        if buffer.value < 2 * source.block:
            source.block = buffer.value // 2
        full = buffer.value // source.block * source.block
        self._check("sw_params_current", *about)
        self._check("sw_params_set_avail_min", *about, c_ulong(max(period.value, source.block)))
        self._check("sw_params_set_start_threshold", *about, c_ulong(full))
        self._check("sw_params", *about)
        return buffer.value

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    @property
    def latency_s(self) -> float:
        return max(int(self._feeders[0]["delay"]) / self._source.rate, self.buffer_s or 0)

    def close(self) -> None:
        self._source.give_up()
        self._thread.join(CLOSING_S)
