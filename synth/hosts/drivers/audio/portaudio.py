"""Everything that touches sounddevice, its underscored parts included.

One thread does it all, as WASAPI and ASIO expect the thread that initialised PortAudio.
PortAudio runs only while it lists or plays: it looks for devices only as it starts, and aborts
the process as it ends if a JACK server has ended before it.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from synth.errors import WindchestError
from synth.hosts.drivers import jack
from synth.hosts.drivers.audio.playback import Device, NoAudioError, RateError, Source
from synth.hosts.drivers.hush import hushed
from synth.hosts.drivers.own_thread import OwnThread
from synth.system import system

PATIENCE_S = 30.0
CLOSING_S = 2.0
INVALID_RATE = -9997
CHOSEN_PRIORITY, PRO_AUDIO = 16, 6
"""PortAudio's paWinWasapiThreadPriority and eThreadPriorityProAudio."""
EXCLUSIVE = " exclusive"
Result = TypeVar("Result")
_playing: list["PortAudioPlayback"] = []
_thread = OwnThread("portaudio")


def _call(job: Callable[[], Result], patience_s: float = PATIENCE_S) -> Result:
    try:
        return _thread.call(job, patience_s)
    except TimeoutError as error:
        raise NoAudioError("An audio driver does not answer. Restart Windchest.") from error


def _library() -> Any:
    system.prepare_audio()
    try:
        import sounddevice
    except (OSError, ImportError) as error:
        raise NoAudioError(
            f"Playing needs the PortAudio library. {system.portaudio_advice} "
            "`windchest render` works without it."
        ) from error
    return sounddevice


@contextmanager
def _running() -> Iterator[Any]:
    with hushed():
        jack.forget_lost_server()
        try:
            library = _library()  # Importing it starts it.
            if not library._initialized:
                library._initialize()
        except WindchestError:
            raise
        except Exception as error:  # Its own error class cannot be imported if it fails to start.
            raise NoAudioError(
                f"PortAudio cannot start ({error}). Check the sound server."
            ) from error
        try:
            yield library
        finally:
            if not _playing:
                library._terminate()


def _listed(library: Any) -> list[Device]:
    systems = library.query_hostapis()
    return [
        Device(
            number,
            device["name"],
            systems[device["hostapi"]]["name"],
            round(device["default_samplerate"]),
            number == systems[device["hostapi"]]["default_output_device"],
            device["max_output_channels"],
        )
        for number, device in enumerate(library.query_devices())
        if device["max_output_channels"]
    ]


def has_missed_devices() -> bool:
    """While it plays, `devices` gives those that there were when it began."""
    return any(playback.census != system.audio_census() for playback in _playing)


def devices() -> list[Device]:
    """WASAPI's are there a second time, for its exclusive mode."""

    def look() -> list[Device]:
        with _running() as library:
            found, count = _listed(library), len(library.query_devices())
        shared = [device for device in found if device.interface == "WASAPI"]
        return found + [
            device._replace(number=count + n, system=device.system + EXCLUSIVE)
            for n, device in enumerate(shared)
        ]

    return _call(look)


def _wasapi_settings(library: Any, *, exclusive: bool) -> Any:
    # Without converting, a shared device with six channels may refuse two.
    settings = library.WasapiSettings(exclusive=exclusive, auto_convert=not exclusive)
    # In shared mode its thread would only be in the class Audio, with those that help it.
    settings._streaminfo.flags |= CHOSEN_PRIORITY
    settings._streaminfo.threadPriority = PRO_AUDIO
    return settings


class PortAudioPlayback:
    def __init__(self, device: Device, source: Source, least_buffer_s: float) -> None:
        self._source, self.census = source, system.audio_census()
        self._stream: Any = _call(lambda: self._open(device, least_buffer_s))
        self.latency_s = float(self._stream.latency)
        self.buffer_s: float | None = self.latency_s

    def _open(self, device: Device, least_buffer_s: float) -> Any:
        source, key = self._source, (device.name, device.system.removesuffix(EXCLUSIVE))
        with _running() as library:
            numbers = [d.number for d in _listed(library) if (d.name, d.system) == key]
            if not numbers:
                raise WindchestError("it is not plugged in")
            twin = re.search(r" #(\d+), [^,]*$", device.selector)
            number = numbers[: int(twin[1]) if twin else 1][-1]
            stream, settings, cast = None, None, library._ffi.cast
            if device.interface.startswith("WASAPI"):
                settings = _wasapi_settings(library, exclusive=device.system.endswith(EXCLUSIVE))
            lowest_s = library.query_devices(number)["default_low_output_latency"]
            try:
                stream = library._StreamBase(
                    "output",
                    samplerate=source.rate,
                    blocksize=source.block,
                    device=number,
                    channels=source.channels,
                    dtype="float32",
                    latency=max(lowest_s, least_buffer_s),
                    extra_settings=settings,
                    callback=cast("PaStreamCallback*", source.callback),
                    userdata=cast("void*", source.address),
                    wrap_callback=None,
                )
                source.expect(stream.latency)
                stream.start()
            except library.PortAudioError as error:
                if stream:
                    stream.close()
                kind = RateError if error.args[1:2] == (INVALID_RATE,) else WindchestError
                raise kind(str(error).partition(": ")[2] or str(error)) from error
            _playing.append(self)
            return stream

    @property
    def alive(self) -> bool:
        return True

    def _close(self) -> None:
        with _running():
            self._stream.close()
            _playing.remove(self)

    def close(self) -> None:
        """If the driver hangs, `_playing` keeps alive all that its callback reads."""
        self._source.give_up()
        try:
            _call(self._close, CLOSING_S)
        except NoAudioError:
            _library()._initialized = 0  # Or it would hang again as the program ends.
