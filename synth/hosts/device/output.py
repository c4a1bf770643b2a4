"""Keeping a stream on its device, and going on without one until it is back."""

import contextlib
import threading
import time
from collections import deque

from synth.control.stream import FADE_S, Outlet, Stream
from synth.engine.constants import MOST_CHANNELS
from synth.errors import Notify, WindchestError
from synth.hosts.drivers.audio import sound_server
from synth.hosts.drivers.audio.devices import choose_device, output_devices, start_playback
from synth.hosts.drivers.audio.playback import Device, NoAudioError, Playback, RateError
from synth.supervision import start_thread
from synth.system import system
from synth.system.interface import Urgency

TICK_S = 0.1
"""Counting ticks, not seconds, keeps a suspended process from blaming the device."""
STALLED_TICKS = 10
PACE_TICKS = 4
SLOW_SPELLS = 3
SLOW = 0.9
RETRY_S = 1.0
LOYAL_TRIES = 5
"""So many times only the lost device will do, before the system's new default is taken."""
LONGEST_BUFFER_S = 0.35
BUSY_LOAD = 0.7
CLOSING_S = 5.0


class Output:
    """Plays `stream` on `device`, which `wanted` named; None there means the system's default.

    A `device` that will not open raises `NoAudioError`. With none, the stream runs by the clock
    until `wanted` can be opened, as it does whenever its device is lost.
    """

    def __init__(
        self, stream: Stream, device: Device | None, wanted: str | None, notify: Notify
    ) -> None:
        self.stream, self.device = stream, device
        self.problem = ""
        """Why it is not connected."""
        self.latency_s: float | None = None
        """From the engine to the loudspeakers' socket, as far as the system knows."""
        self.realtime: bool | None = None
        """Whether the audio thread has real-time priority, once it has run."""
        self.warning = ""
        """That the device has too few channels."""
        self._tones: deque[int] = deque(maxlen=MOST_CHANNELS)
        self._wanted, self._notify = wanted, notify
        self._chosen: Device | None = None
        self._least_buffer_s = 0.0
        self._playback: Playback | None = None
        self._census, self._default = system.audio_census(), system.default_output()
        self._closing = threading.Event()
        if device:
            self._open(device)
        self._watcher = start_thread("the audio output", self._run)

    @property
    def connected(self) -> bool:
        return self._playback is not None

    @property
    def channels(self) -> int:
        """How many the device has, up to the most that can be used."""
        return min(self.device.channels, MOST_CHANNELS) if self.device else 0

    def sound_tone(self, channel: int) -> None:
        """On a channel from 1, over whatever is played."""
        if not self.connected:
            raise WindchestError(self.problem or "The audio device is not ready. Try again.")
        if channel > self.channels:
            raise WindchestError(f"The device has no channel {channel}: it has {self.channels}.")
        self.stream.widen(channel)
        self._tones.append(channel - 1)

    def _channels_to_open(self, device: Device) -> int:
        """Beyond two, all: systems lay out four channels otherwise than the first four of six."""
        if self.stream.width == 2 or device.takes_any_channels:
            return min(device.channels, self.stream.width)
        return min(device.channels, MOST_CHANNELS)

    def _start(self, device: Device, channels: int) -> Playback:
        """At the stream's rate if it can be, or else at its own."""
        rate = self.stream.rate
        while True:
            self._outlet = Outlet(self.stream, rate, channels)
            if self.stream.calls:
                self._outlet.fade_in()
            try:
                return start_playback(device, self._outlet, self._least_buffer_s)
            except WindchestError as error:
                if not (isinstance(error, RateError) and rate != device.rate):
                    raise NoAudioError(
                        f'The audio output "{device.name}" will not open at {rate} Hz ({error}). '
                        "Close other programs that use it, or choose another with --device."
                    ) from error
            rate = device.rate

    def _open(self, device: Device) -> None:
        self._asked = self._channels_to_open(device)
        if self.stream.engine and (workgroup := system.workgroup(device.name)):
            self.stream.engine.crew.start(live=True, workgroup=workgroup)
        try:
            playback = self._start(device, self._asked)
        except NoAudioError:
            if self._asked <= 2:
                raise
            playback = self._start(device, 2)
        self._warn_of_folding(device)
        rate = self._outlet.rate
        self.device, self.problem, self._chosen = device, "", self._chosen or device
        self.latency_s, self._playback = playback.latency_s, playback
        if rate != self.stream.rate:
            self._notify(f"The device runs at {rate} Hz; {self.stream.rate} Hz is converted to it.")

    def _warn_of_folding(self, device: Device) -> None:
        warning, channels = "", self._outlet.channels
        if self._outlet.folds and (folded := self.stream.folded(channels)):
            fate = f"The rest are folded down into the first{' two' * (channels > 1)}."
            warning = (
                f'The organ is sent to {self.stream.channels} channels, but "{device.name}" '
                f"{'has' if channels == self._asked else 'opens with'} only {channels}. "
                f"{fate if any(map(any, folded.values())) else 'The subwoofer is left out.'}"
            )
        told, self.warning = self.warning, warning
        if warning not in ("", told):
            self._notify(f"Warning: {warning}")

    def _is_outgrown(self) -> bool:
        assert self.device
        must_fold = self.stream.is_wider_than(self._outlet.channels) and not self._outlet.folds
        return must_fold or self._channels_to_open(self.device) != self._asked

    def _reopen(self) -> None:
        """If that fails, it is tried again as a lost device is."""
        assert self.device
        self._shut()
        with contextlib.suppress(NoAudioError):
            self._open(self.device)

    def _shut(self) -> None:
        playback, self._playback, self.latency_s = self._playback, None, None
        if playback:
            playback.close()

    def _run(self) -> None:
        with system.kept_awake():
            while not self._closing.is_set():
                if self._playback and self.device:
                    self._watch(self._playback, self.device)
                else:
                    self._reconnect()
        self._shut()

    def _hasten(self) -> None:
        told = self.realtime is False
        self.realtime = system.hasten(self._outlet.thread_id or -1, Urgency.AUDIO)
        if not (self.realtime or told):
            self._notify(
                "Real-time priority was refused, so other programs may cause dropouts. "
                + system.priority_advice
            )

    def _watch(self, playback: Playback, device: Device) -> None:
        """Returns when this playback has ended."""
        outlet, patience = self._outlet, STALLED_TICKS + 3 * (playback.buffer_s or 0) / TICK_S
        ticks = stalled = slow = delivered = 0
        spell_s, spell_frames = time.perf_counter(), 0
        while not self._closing.wait(TICK_S):
            if outlet.delivered and not delivered:
                self._hasten()
            ticks, stalled = ticks + 1, stalled + 1 if outlet.delivered == delivered else 0
            delivered, self.latency_s = outlet.delivered, playback.latency_s
            if ticks % PACE_TICKS == 0:
                due = (time.perf_counter() - spell_s - (playback.buffer_s or 0) / 2) * outlet.rate
                slow = slow + 1 if delivered - spell_frames < SLOW * due else 0
                spell_s, spell_frames = time.perf_counter(), delivered
            if not playback.alive or stalled >= patience:
                return self._lose()
            if slow >= SLOW_SPELLS and not stalled and self._grow(playback):
                return None
            if self._may_return():
                return self._shut()
            if ticks % PACE_TICKS == 0 and self._has_new_default():
                self._fade_out(playback)
                return self._shut()
            tones = len(self._tones)  # Counted first, as a later one may need more channels.
            if self._is_outgrown():
                self._fade_out(playback)
                return self._reopen()
            self._warn_of_folding(device)
            for channel in [self._tones.popleft() for _ in range(tones)]:
                if channel < outlet.channels:
                    outlet.sound_tone(channel)
                else:
                    self._notify(
                        f"The device opens with only {outlet.channels} channels, "
                        f"so {channel + 1} is silent."
                    )
        return None

    def _fade_out(self, playback: Playback) -> None:
        self._outlet.fade_out()
        self._closing.wait(FADE_S + 2 * playback.latency_s + TICK_S / 2)

    def _has_new_default(self) -> bool:
        """Whether it is to play on the system's default, and the system has chosen another."""
        return self._wanted is None and system.default_output() != self._default

    def _may_return(self) -> bool:
        """Whether it plays on a stand-in, and the chosen device may be back."""
        assert self.device and self._chosen
        is_stand_in = self.device.selector != self._chosen.selector
        return is_stand_in and system.audio_census() != self._census

    def _grow(self, playback: Playback) -> bool:
        """A device that keeps falling behind, with the processor idle, wants more at a time."""
        buffer_s = playback.buffer_s
        if not buffer_s or buffer_s >= LONGEST_BUFFER_S or self.stream.load > BUSY_LOAD:
            return False
        self._least_buffer_s = 2 * buffer_s
        self._reopen()
        if self.connected:
            latency_ms = 1000 * (self.latency_s or 0)
            self._notify(f"The device fell behind, so its buffer is longer: {latency_ms:.0f} ms.")
        return True

    def _lose(self) -> None:
        assert self.device
        self.problem = f'The audio device "{self.device.name}" is gone.'
        self._notify(f"{self.problem} Any recording goes on; waiting to reconnect.")
        self._shut()

    def _run_by_the_clock(self, origin_s: float, seconds: float) -> None:
        stream, end_s = self.stream, time.perf_counter() + seconds
        while (now_s := time.perf_counter()) < end_s and not self._closing.is_set():
            time.sleep(max(origin_s + stream.taped / stream.rate - now_s, 0))
            stream.run_without_device()

    def _find(self, *, loyal: bool) -> Device:
        if self._has_new_default():
            self._chosen = None
        self._census, self._default = system.audio_census(), system.default_output()
        devices = output_devices()
        if not self._chosen:
            return choose_device(devices, self._wanted)
        for device in devices:
            if device.selector == self._chosen.selector:
                return device
        # To take the card of a sound server that is restarting would keep it from coming back.
        if loyal or self._wanted is not None or self._chosen.name in sound_server.ROUTES:
            raise NoAudioError(f'The audio device "{self._chosen.name}" is gone.')
        return choose_device(devices, None)

    def _reconnect(self) -> None:
        origin_s = time.perf_counter() - self.stream.taped / self.stream.rate
        lost, tries, refusal = bool(self.problem), 0, ""
        while not self._closing.is_set():
            if tries or lost:
                self._run_by_the_clock(origin_s, RETRY_S)
            tries += 1
            try:
                device = self._find(loyal=lost and tries <= LOYAL_TRIES)
            except WindchestError as error:
                self.problem = self.problem or str(error)
                continue
            if self._closing.is_set():
                return
            verb = "Reconnected" if self._chosen else "Connected"
            try:
                self._open(device)
            except WindchestError as error:
                if str(error) != refusal:
                    self._notify(refusal := str(error))
                self.problem = refusal
                continue
            self._notify(f'{verb} to "{device.name}".')
            return

    def close(self) -> None:
        """Afterwards nothing calls the stream, and another `Output` may take it."""
        self._closing.set()
        self._watcher.join(CLOSING_S)  # A driver may hang.
        if self.device:
            self._outlet.give_up()
