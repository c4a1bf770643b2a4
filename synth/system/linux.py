"""Linux."""

import contextlib
import ctypes
import mmap
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from synth.system.interface import SECTOR, OpenFile, Semaphore, Urgency, address_of
from synth.system.posix import Posix

CARDS = Path("/sys/class/sound")
SPARE_LIBRARY = Path("spare/libasound.so.2")
"""Within the Python of the archive for Linux, for a system that has no ALSA library."""
FIRST_CARD_CLIENT, CLIENTS_A_CARD, FIRST_PROGRAM_CLIENT = 16, 4, 128
"""How ALSA's sequencer numbers its clients."""
_LIMIT = (
    'Run `echo "$USER - {}" | sudo tee -a /etc/security/limits.d/windchest.conf`, '
    "then log out and in again. A systemd service needs {}."
)


class Linux(Posix):
    interfaces = ("ALSA", "JACK", "PulseAudio", "OSS")
    latency_advice = "Or name the sound card itself with --device; with PipeWire, force no quantum."
    priority_advice = _LIMIT.format("rtprio 95", "LimitRTPRIO=95")
    locking_advice = _LIMIT.format("memlock unlimited", "LimitMEMLOCK=infinity")
    portaudio_advice = (
        "Install it: `sudo apt install libportaudio2` on Debian or Ubuntu, "
        "`sudo dnf install portaudio` on Fedora."
    )
    no_midi_advice = "Load ALSA's sequencer (`sudo modprobe snd-seq`), or start a JACK server."

    def open_uncached(self, file: OpenFile) -> OpenFile | None:
        with contextlib.suppress(OSError), mmap.mmap(-1, SECTOR) as trial:
            own = os.open(f"/proc/self/fd/{file.handle}", os.O_RDONLY | os.O_DIRECT)
            uncached = OpenFile(own, file.read, False).closed_by(os.close, own)
            os.preadv(own, [trial], SECTOR)  # Some file systems refuse only now.
            return uncached
        return None

    def thread_id_function(self) -> int:
        return address_of(getattr(ctypes.CDLL(None), "gettid", None))

    def hasten(self, thread_id: int, urgency: Urgency, *, heirs: bool = False) -> bool:
        import resource

        try:
            policy = os.sched_getscheduler(thread_id) & ~os.SCHED_RESET_ON_FORK
        except OSError:
            return False
        if policy in (os.SCHED_FIFO, os.SCHED_RR):  # A sound server has seen to it.
            return True
        _, ceiling = resource.getrlimit(resource.RLIMIT_RTPRIO)
        resource.setrlimit(resource.RLIMIT_RTPRIO, (ceiling, ceiling))
        policy = os.SCHED_FIFO | (0 if heirs else os.SCHED_RESET_ON_FORK)
        for priority in (urgency, max(ceiling - Urgency.AUDIO + urgency, 1)):
            try:
                os.sched_setscheduler(thread_id, policy, os.sched_param(int(priority)))
            except OSError:
                continue
            return True
        return False

    def semaphore(self) -> Semaphore:
        libc, state = ctypes.CDLL(None), (ctypes.c_int64 * 8)()
        libc.sem_init(state, 0, 0)
        calls = map(address_of, (libc.sem_post, libc.sem_wait))
        return Semaphore(ctypes.addressof(state), *calls).freed_by(libc.sem_destroy, state)

    def prepare_audio(self) -> None:
        super().prepare_audio()
        _load_spare_alsa()
        # Each route to PipeWire would otherwise show in its graph as "python".
        names = "application.name=Windchest node.name=Windchest node.description=Windchest"
        os.environ.setdefault("PIPEWIRE_ALSA", f"{{ {names} media.name=Organ }}")
        # Or its JACK would fix the quantum as it was when the first MIDI port opened.
        os.environ.setdefault("PIPEWIRE_PROPS", "{ node.lock-quantum=false }")
        os.environ.setdefault("PULSE_PROP_OVERRIDE", f"{names} media.name=Organ")

    def audio_census(self) -> object:
        return sorted(CARDS.glob("pcm*p"))

    def midi_interfaces(self) -> list[str]:
        sequencer = os.access("/dev/snd/seq", os.R_OK | os.W_OK)
        return ["LINUX_ALSA"] * sequencer + ["UNIX_JACK"]

    def midi_sockets(self, ports: Sequence[str], *, outputs: bool) -> list[str]:
        return [_socket(port) for port in ports]


def _load_spare_alsa() -> None:
    if (spare := sys.prefix / SPARE_LIBRARY).exists():
        try:
            ctypes.CDLL(spare.name)
        except OSError:
            # ALSA would split the folder's own path at its spaces.
            folder = os.open(Path(sys.prefix, "share/alsa"), os.O_RDONLY)
            os.environ["ALSA_CONFIG_DIR"] = f"/proc/{os.getpid()}/fd/{folder}"
            ctypes.CDLL(str(spare))


def _socket(port: str) -> str:
    """A card's number follows the order of plugging in, but its path in sysfs does not."""
    if not (found := re.search(r" (\d+):(\d+)$", port)):
        return ""
    client = int(found[1])
    device = CARDS / f"card{(client - FIRST_CARD_CLIENT) // CLIENTS_A_CARD}" / "device"
    is_card = client < FIRST_PROGRAM_CLIENT and device.exists()
    return f"{device.resolve() if is_card else client} {found[2]}"
