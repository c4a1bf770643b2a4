"""The terminal during live play: messages, a status line, and a prompt beneath it."""

import contextlib
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence

from synth.cli.terminal import clock_text, level_text, plain
from synth.control.session import Session
from synth.control.stream import Stream
from synth.system import system

REDRAW_S = 0.2
LOG_S = 60.0
"""With no terminal, the status is logged this often, and only if it has changed."""
LONGEST_LINE = 4096
INVITATION = "Type a stop's name to draw or retire it, or help. Ctrl-C stops."
TROUBLE_WORDS = {
    "slow": "DISK TOO SLOW",
    "failing": "DISK FAILING",
    "damaged": "DAMAGE ON DISK",
    "cramped": "MEMORY TOO SMALL",
}
UP, CLEAR_LINE, CLEAR_BELOW, SAVE, RESTORE = "\x1b[A", "\x1b[K", "\x1b[J", "\x1b7", "\x1b8"


def status_line(session: Session, is_connected: bool = True) -> str:
    stream = session.stream
    parts = [
        f"voices {session.instrument.voices:4}",
        f"load {stream.load:4.0%}",
        f"peak {level_text(stream.peak):>8}",
        f"underruns {stream.underruns}",
    ]
    if piece := session.piece:
        parts.insert(0, clock_text(piece.player.position_s))
    parts += ["recording"] * bool(session.recordings.running) + ["NO DEVICE"] * (not is_connected)
    parts[:0] = ["NOT SAVED"] * bool(session.live.unsaved)
    if store := session.instrument.store:
        parts.append(f"late {store.late}")
        if trouble := store.trouble:  # First, as a narrow terminal cuts the line short.
            parts.insert(0, TROUBLE_WORDS[trouble])
    return "  ".join(parts)


def summary(stream: Stream) -> str:
    times, store = stream.timings(), stream.engine and stream.engine.store
    late = f", late reads {store.late}" if store else ""
    return (
        f"Stopped; underruns {stream.underruns}{late}. Of each {times.period_ms:.2f} ms, the "
        f"callback took {times.median_ms:.2f} (median), {times.rare_ms:.2f} (99.9%), "
        f"{times.worst_ms:.2f} (worst)."
    )


def _read_input() -> bytes:
    """Nothing once the input has ended. A job in the background waits for its `fg`."""
    while True:
        try:
            # Unlike `os.read`, this gets UTF-8 from a Windows console.
            with open(0, "rb", buffering=0, closefd=False) as typed:
                if (data := typed.read(LONGEST_LINE)) is not None:
                    return data
        except OSError:
            if not system.in_background():
                return b""
        time.sleep(REDRAW_S)
        while system.in_background():
            time.sleep(REDRAW_S)


def typed_text(line: bytes, encodings: Sequence[str]) -> str:
    """UTF-8 if it can be; otherwise the reading with the most letters, small ones above all."""
    with contextlib.suppress(UnicodeError):
        return line.decode("utf-8-sig")
    readings = []
    for encoding in encodings:
        with contextlib.suppress(UnicodeError, LookupError):
            readings.append(line.decode(encoding))
    return max(
        readings,
        key=lambda text: sum(letter.isalpha() + letter.islower() for letter in text),
        default=line.decode(errors="replace"),
    )


class Screen:
    """Typing is left to the terminal's own line editing; the status is redrawn above it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._has_terminal = self._prompting = False
        self._status, self._shown_s = "", 0.0

    def _write(self, text: str) -> None:
        # A closed terminal or pipe must not stop the organ.
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stdout.write(text)
            sys.stdout.flush()

    def tell(self, text: str) -> None:
        with self._lock:
            if self._prompting:
                self._write(f"\r{UP}{CLEAR_BELOW}{plain(text)}\n{self._status}\n> ")
            else:
                self._write(f"{plain(text)}\n")

    def _prompt_if_ours(self) -> None:
        with self._lock:
            ours = self._has_terminal and not system.in_background()
            if ours and not self._prompting:
                self._write(f"{INVITATION}\n{self._status}\n> ")
            self._prompting = ours

    def show(self, status: str) -> None:
        self._prompt_if_ours()
        status = status[: shutil.get_terminal_size().columns - 1]
        now_s = time.monotonic()
        if status != self._status and now_s - self._shown_s > (
            REDRAW_S if self._prompting else LOG_S
        ):
            with self._lock:
                self._status, self._shown_s = status, now_s
                redrawn = f"{SAVE}\r{UP}{status}{CLEAR_LINE}{RESTORE}"
                self._write(redrawn if self._prompting else f"{status}\n")

    def _read(self, run: Callable[[str], None]) -> None:
        pending = b""
        while data := _read_input():
            *lines, pending = (pending[-LONGEST_LINE:] + data).split(b"\n")
            for line in lines:
                text = typed_text(line, system.typed_encodings()).strip()
                with self._lock:
                    if self._prompting:
                        self._write(f"{UP}{UP}{CLEAR_BELOW}> {plain(text)}\n{self._status}\n> ")
                run(text)

    @contextlib.contextmanager
    def listening(self, run: Callable[[str], None]) -> Iterator[None]:
        """Hand each typed line to `run`. The end of input stops nothing: a service has none."""
        if hasattr(signal, "SIGTTIN"):  # Reading would suspend a job in the background.
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        self._has_terminal = system.obeys_escape_codes()
        self._prompt_if_ours()
        threading.Thread(target=self._read, args=(run,), name="typing", daemon=True).start()
        try:
            yield
        finally:
            with self._lock:
                self._write(f"\r{UP}{CLEAR_BELOW}" * self._prompting)
                self._prompting = False
