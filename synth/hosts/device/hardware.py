"""The sound card and the MIDI ports, which stay while the organ that plays on them changes."""

from collections.abc import Sequence
from contextlib import ExitStack

from synth.control.devices import BLOCK, RATE, Devices
from synth.control.live_organ import LiveOrgan
from synth.control.session import Message, Session
from synth.engine.constants import LIMITER_FRAMES
from synth.errors import WindchestError
from synth.hosts.device.lamp_ports import LampPorts
from synth.hosts.device.midi_ports import NAME, MidiPorts
from synth.hosts.device.output import Output
from synth.hosts.device.running import fade_out, kept_in_memory, responsive
from synth.hosts.drivers.audio.devices import find_device
from synth.hosts.drivers.audio.playback import Device
from synth.hosts.drivers.midi.names import current_name


class Hardware(Devices):
    """Becomes the devices of `live`. Any thread may read its attributes and properties."""

    def __init__(self, live: LiveOrgan, device_name: str | None = None, block: int = BLOCK) -> None:
        """Without a name, the device is the remembered one. `block` is for want of any other."""
        self._live, self._usual_block = live, block
        self.device_name = device_name or live.memory.content.audio_device
        """None stands for the system's default."""
        self.output: Output | None = None
        self.lamps = LampPorts(lambda: live.session, live.notify)
        self._required: Device | None = None
        self._ports: MidiPorts | None = None
        self._sounding = ExitStack()
        live.devices = self

    @property
    def midi_inputs(self) -> Sequence[str]:
        return self._ports.devices if self._ports else ()

    @property
    def latency_s(self) -> float | None:
        """From a key to the loudspeakers' socket."""
        if not (output := self.output) or (device_s := output.latency_s) is None:
            return None
        return device_s + (output.stream.delay_frames + LIMITER_FRAMES) / output.stream.rate

    # The host's thread, before an organ plays.

    def require_device(self, *, or_default: bool) -> None:
        """Raise if the device is absent now, or will not open for the first organ."""
        try:
            self._required = find_device(self.device_name)
        except WindchestError as error:
            if not (or_default and self.device_name):
                raise
            self._live.notify(f"{error} The default one is used.")
            self.device_name, self._required = None, find_device(None)

    def listen(self, inputs: Sequence[str], outputs: Sequence[str] = ()) -> None:
        """Open the MIDI inputs with these parts in their names, or all, and these outputs."""
        self.lamps.wanted = outputs
        self._ports = MidiPorts(inputs, self._receive, self._unplug, self._live.notify)

    # The MIDI threads.

    def _receive(self, messages: list[Message]) -> None:
        if session := self._live.session:
            session.receive(messages)

    def _unplug(self, device: str) -> None:
        if session := self._live.session:
            with session.playing():
                session.instrument.mapping.unplug(device, NAME)

    # The control thread.

    def name_today(self, port: str) -> str:
        return current_name(port)

    def _free_device(self) -> Device | None:
        try:
            return self._required or find_device(self.device_name)
        except WindchestError:
            return None

    def choose_format(self) -> tuple[int, int]:
        device = self.output.device if self.output else self._free_device()
        block = (device and device.own_block()) or self._live.memory.content.block
        return device.rate if device else RATE, block or self._usual_block

    def attach(self, session: Session) -> None:
        """If the device will not open, the organ runs unheard and waits for it."""
        stream, notify, device = session.stream, self._live.notify, self._free_device()
        is_required, self._required = self._required is not None, None
        with ExitStack() as stack:
            stack.enter_context(responsive())
            stack.enter_context(kept_in_memory(session.instrument.bank))
            try:
                self.output = Output(stream, device, self.device_name, notify)
            except WindchestError:
                if is_required:
                    raise
                self.output = Output(stream, None, self.device_name, notify)
            self._sounding = stack.pop_all()

    def fade_out(self, session: Session) -> None:
        if self.output:
            fade_out(session, self.output)

    def detach(self, session: Session) -> None:
        output, self.output = self.output, None
        if output:
            output.close()
        self.lamps.put_out(session)
        self._sounding.close()

    def choose_audio(self, name: str | None, block: int | None) -> None:
        """Change to another device or block. If that will not open, the one in use plays on."""
        stream, notify = self._live.playing.stream, self._live.notify
        assert self.output
        old_block = stream.block
        self.output.close()  # Some devices are listed only while they are free.
        try:
            device = find_device(name)
            stream.block = block or device.own_block() or BLOCK
            self.output = Output(stream, device, name, notify)
        except WindchestError:
            stream.block = old_block
            self.output = Output(stream, None, self.device_name, notify)
            raise
        self._live.options.block = block
        self._live.memory.content.block = block
        self.remember_device(is_default=name is None)

    def remember_device(self, *, is_default: bool = False) -> None:
        """Use the device that is playing at the next start too."""
        if self.output and self.output.device:
            self.device_name = None if is_default else self.output.device.selector
            self._live.memory.content.audio_device = self.device_name

    def tend(self) -> None:
        self.lamps.chosen = self._live.memory.content.midi_outputs
        self.lamps.displays = self._live.displays.content.displays

    def close(self) -> None:
        self.lamps.close()
        if self._ports:
            self._ports.close()
