"""Playing through JACK, at whatever period it has or changes to.

PortAudio's stream cannot be closed once its server has ended: that blocks for ten minutes.
"""

from ctypes import c_void_p

from synth.engine.machine_code import machine_code
from synth.engine.memory import Arena, aligned, fill
from synth.engine.stream_records import JACK_FEEDER
from synth.errors import WindchestError
from synth.hosts.drivers import jack
from synth.hosts.drivers.audio.playback import Device, RateError, Source
from synth.system.interface import address_of

LONGEST_PERIOD = 8192
_patches: dict[int, list[str]] = {}
"""The other ports that the player had connected each channel to. JACK forgets them at a close."""


class JackPlayback:
    buffer_s: float | None = None

    def __init__(self, device: Device, source: Source, least_buffer_s: float) -> None:
        self._source, self._arena = source, Arena()
        self._inputs: list[str] = []
        self._outputs: list[str] = []
        with jack.asking_pipewire_for(source.block, source.rate):
            self._client = jack.Client("Windchest")
        try:
            self._start(device)
        except WindchestError:
            self.close()
            raise

    def _start(self, device: Device) -> None:
        client, source = self._client, self._source
        # Until its first cycle, PipeWire answers with the rate that was asked of it.
        if source.rate != device.rate or not self.alive:
            raise RateError("the JACK server has another rate")
        self._inputs = client.audio_inputs().get(device.name, [])[: source.channels]
        if not self._inputs:
            raise WindchestError("it has no ports")
        numbered = [f"out_{n + 1}" for n in range(source.channels)]
        names = {1: ["mono"], 2: ["left", "right"]}.get(source.channels, numbered)
        ports = [client.add_audio_output(name) for name in names]
        feeders = aligned(1, JACK_FEEDER)
        feeder, address = feeders[0], c_void_p(self._arena.keep(feeders))
        fill(feeder, callback=source.callback, outlet=source.address)
        fill(feeder, block=LONGEST_PERIOD, audio=self._arena.zeros(len(ports) * LONGEST_PERIOD))
        feeder["ports"][: len(ports)] = [port for port, _ in ports]
        fill(feeder, jack_port_get_buffer=address_of(jack.system_library().jack_port_get_buffer))
        source.expect(self.latency_s)
        client.call("set_process_callback", c_void_p(machine_code().feed_jack_address), address)
        client.call("set_xrun_callback", jack.flag_setter(), address)
        client.activate()
        self._outputs = [name for _, name in ports]
        for channel, ours in enumerate(self._outputs):
            for theirs in (*self._inputs[channel : channel + 1], *_patches.get(channel, ())):
                client.connect(ours, theirs)

    @property
    def alive(self) -> bool:
        """PipeWire may change its rate, or take a sound card away, and go on calling."""
        same_rate = self._client.call("get_sample_rate") == self._source.rate
        return same_rate and all(self._client.partners(port) is not None for port in self._inputs)

    @property
    def latency_s(self) -> float:
        period = self._client.call("get_buffer_size") or 0
        return max(self._client.playback_latency(self._inputs[0]), period) / self._source.rate

    def close(self) -> None:
        self._source.give_up()
        for channel, ours in enumerate(self._outputs):
            if (partners := self._client.partners(ours)) is not None:
                _patches[channel] = [port for port in partners if port not in self._inputs]
        self._client.close()
