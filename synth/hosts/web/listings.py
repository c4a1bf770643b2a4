"""What a page can choose from. It asks disks and drivers, so it stays off the event loop."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import psutil
import soundfile

from synth.audio.reading import unreadable
from synth.control.live_organ import LiveOrgan
from synth.control.recordings import recordings
from synth.errors import WindchestError
from synth.hosts.device.hardware import Hardware
from synth.hosts.device.midi_ports import output_names
from synth.hosts.drivers.audio.devices import fresh_output_devices
from synth.memory import music_library
from synth.midi.reading import read_midi
from synth.preset.library import naturally
from synth.sets.folder import SAMPLE_SUFFIXES

SET_SUFFIXES = (".organ", ".orgue", ".organ_hauptwerk_xml", ".sfz", ".zip")
MOST_ENTRIES = 2000


def watched_lists(live: LiveOrgan) -> dict[str, Any]:
    """Fields of the state."""
    session = live.session
    playing = session and session.instrument.organ.identity
    presets = session.presets.catalogue.offered() if session else {}
    return {
        "organs": [
            {"name": own.name, "playing": own.path == playing, "missing": own.is_missing}
            for own in live.memory.organs
        ],
        "library": list(music_library.listed()),
        "presets": list(presets),
        "own_presets": [name for name, entry in presets.items() if entry.is_own],
    }


def devices(live: LiveOrgan) -> dict[str, Any]:
    audio: list[str] = []
    outputs: list[str] = []
    with suppress(WindchestError):
        audio = [device.selector for device in fresh_output_devices()]
    with suppress(WindchestError):
        outputs = output_names()
    output = live.devices.output if isinstance(live.devices, Hardware) else None
    if output and output.device:  # One that is in use may not be listed.
        audio.append(output.device.selector)
    return {"audio": list(dict.fromkeys(audio)), "midi_outputs": outputs}


@lru_cache(4096)
def _length_s(path: Path, size: int) -> float | None:
    try:
        is_midi = path.suffix.lower() == ".mid"
        return round(read_midi(path).length_s if is_midi else soundfile.info(path).duration, 1)
    except (WindchestError, RuntimeError):
        return None


def recorded() -> list[dict[str, Any]]:
    listed = []
    for name, path in recordings().items():
        with suppress(OSError):
            size = path.stat().st_size
            listed.append({"name": name, "bytes": size, "seconds": _length_s(path, size)})
    return listed


def _places() -> list[str]:
    """Where a player's sets are likely to be."""
    home, mounts = Path.home(), (disk.mountpoint for disk in psutil.disk_partitions())
    usual = (home / name for name in ("Downloads", "Documents", "GrandOrgue", "Hauptwerk"))
    drives = (path for path in mounts if not path.startswith(("/boot", "/snap", "/System", "/var")))
    return list(filter(os.path.isdir, dict.fromkeys(map(str, [home, *usual, *drives]))))


def folder(path: str | None) -> dict[str, Any]:
    """List a folder's folders and sets. A file's path gives its folder, with that file chosen."""
    place = Path(os.path.abspath(os.path.expanduser(path or "~")))  # noqa: PTH100, PTH111
    chosen = str(place) if os.path.isfile(place) else None  # noqa: PTH113
    place = place.parent if chosen else place
    try:
        with os.scandir(place) as found:
            visible = [entry for entry in found if not entry.name.startswith((".", "$"))]
    except (OSError, ValueError) as error:
        raise unreadable(place, error) from error
    entries = [
        {"name": entry.name, "path": entry.path, "is_folder": is_folder}
        for entry in sorted(visible, key=lambda entry: naturally(entry.name))
        if (is_folder := os.path.isdir(entry)) or entry.name.lower().endswith(SET_SUFFIXES)  # noqa: PTH112
    ]
    entries.sort(key=lambda entry: bool(entry["is_folder"]))
    parent = None if place.parent == place else str(place.parent)
    return {
        "path": str(place),
        "parent": parent,
        "chosen": chosen,
        "samples": sum(entry.name.lower().endswith(SAMPLE_SUFFIXES) for entry in visible),
        "places": _places(),
        "entries": entries[:MOST_ENTRIES],
    }
