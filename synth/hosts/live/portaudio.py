"""Everything that touches sounddevice, its underscored parts included."""

import os
import sys
import threading
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from synth.errors import WindchestError
from synth.hosts.live.hush import hushed
from synth.hosts.live.jack import Onlooker
from synth.organ.names import suggestion

CLOSING_S = 2.0
_abandoned: list[Any] = []
"""Copies of PortAudio with a stream that cannot be closed. They stay loaded, and are not used."""


class NoAudioError(WindchestError):
    """There is nothing to play through."""


class Device(NamedTuple):
    number: int
    name: str
    system: str
    rate: int
    is_default: bool

    @property
    def is_jack(self) -> bool:
        return "JACK" in self.system

    def own_block(self) -> int | None:
        """JACK's period. A longer block would still have to be rendered within one of them."""
        if not self.is_jack:
            return None
        with closing(Onlooker()) as server:
            return server.period()


def _library() -> Any:
    os.environ.setdefault("JACK_NO_START_SERVER", "1")
    try:
        import sounddevice
    except (OSError, ImportError) as error:
        raise NoAudioError(
            "Playing needs the PortAudio library. Install it: `sudo apt install libportaudio2` on "
            "Debian or Ubuntu, `sudo dnf install portaudio` on Fedora. "
            "`windchest render` works without it."
        ) from error
    except Exception as error:  # Its own error class cannot be imported if it fails to start.
        raise NoAudioError(f"PortAudio cannot start ({error}). Check the sound server.") from error
    return sounddevice


def _fresh_copy(library: Any) -> Any:
    """Load PortAudio a second time, from memory, so that it shares no state with the first."""
    if sys.platform != "linux":
        raise NoAudioError("PortAudio is stuck on a device that has gone. Restart Windchest.")
    mapped = Path("/proc/self/maps").read_text().splitlines()
    path = next(line.split(maxsplit=5)[5] for line in mapped if "/libportaudio" in line)
    copy = os.memfd_create("portaudio")  # Left open, as the loader knows a library by its path.
    os.write(copy, Path(path).read_bytes())
    return library._ffi.dlopen(f"/proc/self/fd/{copy}")


def rescan() -> None:
    """PortAudio looks for devices only when it starts. No stream may be open."""
    library = _library()
    try:
        with hushed():
            if library._lib in _abandoned:
                library._lib = _fresh_copy(library)
            elif library._initialized:
                library._terminate()
            library._initialize()
    except (library.PortAudioError, OSError) as error:
        raise NoAudioError(f"PortAudio cannot start ({error}).") from error


def output_devices() -> list[Device]:
    library = _library()
    systems, default = library.query_hostapis(), library.default.device[1]
    return [
        Device(
            number,
            device["name"],
            systems[device["hostapi"]]["name"],
            round(device["default_samplerate"]),
            number == default,
        )
        for number, device in enumerate(library.query_devices())
        if device["max_output_channels"] >= 2
    ]


def find_device(name: str | None) -> Device:
    """By its number or part of its name; with neither, the system's default."""
    devices = output_devices()
    if not devices:
        raise NoAudioError(
            "There is no audio output device. Plug one in or start your sound server (PipeWire, "
            "JACK), and check with `windchest devices`. `windchest render` needs none."
        )
    if name is None:
        return max(devices, key=lambda device: device.is_default)
    wanted = name.casefold()
    exact = [d for d in devices if wanted in (str(d.number), d.name.casefold())]
    found = exact or [d for d in devices if wanted in f"{d.name} {d.system}".casefold()]
    if not found:
        hint = suggestion(name, [device.name for device in devices])
        raise WindchestError(f'There is no audio output "{name[:80]}". {hint}')
    return found[0]


class OpenDevice:
    """A running stream whose callback is the C function at `callback`."""

    def __init__(self, device: Device, rate: int, block: int, callback: int, userdata: int) -> None:
        library = _library()
        cast = library._ffi.cast
        self._stream = None
        try:
            with hushed():
                self._stream = library._StreamBase(
                    "output",
                    samplerate=rate,
                    blocksize=block,
                    device=device.number,
                    channels=2,
                    dtype="float32",
                    latency="low",
                    callback=cast("PaStreamCallback*", callback),
                    userdata=cast("void*", userdata),
                    wrap_callback=None,
                )
                self._stream.start()
        except library.PortAudioError as error:
            self.close()
            raise NoAudioError(
                f'The audio output "{device.name}" will not open at {rate} Hz ({error.args[0]}). '
                f"Its own rate is {device.rate} Hz. Close other programs that use it, or choose "
                "another with --device."
            ) from error

    def close(self) -> None:
        if self._stream is not None:
            closer = threading.Thread(target=self._stream.close, daemon=True)
            closer.start()
            closer.join(CLOSING_S)
            if closer.is_alive():
                self.abandon()

    def abandon(self) -> None:
        """Closing a stream whose JACK server has died blocks for ten minutes, as does exiting."""
        library = _library()
        _abandoned.append(library._lib)
        library._initialized = 0
