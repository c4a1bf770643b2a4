"""Playing a piece through a live session, beside whoever else is at the console."""

import threading

from synth.hosts.live.session import Session
from synth.hosts.programme import Programme, perform

LEAD_IN_S = 0.1
AHEAD_S = 0.012
"""Cues are queued this far ahead of live notes, so that each lands on its own frame."""


class FilePlayer:
    def __init__(self, session: Session, programme: Programme) -> None:
        self._session, self._programme = session, programme
        self._stopping = threading.Event()
        self._origin = session.stream.taped + int(LEAD_IN_S * session.stream.rate)
        self._thread = threading.Thread(target=self._run, name="file", daemon=True)
        self._thread.start()

    @property
    def position_s(self) -> float:
        return max((self._session.stream.taped - self._origin) / self._session.stream.rate, 0)

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive() and self.position_s >= self._programme.length_s

    def _run(self) -> None:
        session, stream = self._session, self._session.stream
        ahead = int(AHEAD_S * stream.rate) + 2 * stream.block
        for cue in self._programme.cues:
            frame = self._origin + round(cue.time_s * stream.rate)
            while (early := frame - ahead - stream.taped) > 0:
                if self._stopping.wait(max(early / stream.rate / 2, 0.001)):
                    return
            with session.lock:
                perform(session.instrument, self._programme, cue, frame)
                session.follow(frame)

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
