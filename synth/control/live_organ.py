"""The live organ: the one owner of the memories, and of which organ is open."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

from synth.control import position
from synth.control.commands.requests import take_request
from synth.control.devices import Devices
from synth.control.notices import Notices
from synth.control.opening import Loading, load
from synth.control.options import Options, Start
from synth.control.performance import Performance
from synth.control.recordings import clear_out_deleted
from synth.control.rendering import Rendering
from synth.control.session import Session
from synth.control.thread import ControlThread
from synth.engine.streaming.store import TROUBLES, Trouble
from synth.errors import Alert, Notify, WindchestError
from synth.files.folders import user_folder
from synth.memory.console_memory import ConsoleMemory
from synth.memory.display_memory import DisplayMemory
from synth.memory.history import History
from synth.memory.keyboard_memory import KeyboardMemory
from synth.memory.organ_memory import OrganMemory
from synth.memory.store import Store
from synth.organ.model import Organ
from synth.resources import Resources
from synth.supervision import guarded, log, supervising

POSITION_TURNS = 8
"""Stops and shoes move all the time, so their place is saved only at every so many chores."""
LAST_SAVE_S, LAST_LOAD_S = 2.0, 5.0
Job = Callable[[], None]


class LiveOrgan:
    """Any thread may read its attributes. The control thread changes all but `loading`."""

    def __init__(self, tell: Notify, options: Options | None = None) -> None:
        self._tell, self.notify, self.options = tell, Notices(tell), options or Options()
        self.devices, remembers = Devices(), self.options.remembers
        self._closing = ExitStack()
        log_path = user_folder() / "windchest.log" if remembers else None
        self._closing.enter_context(supervising(log_path, self.notify))
        self.memory = ConsoleMemory(self.notify, kept=remembers)
        self.history = History(self.notify, kept=remembers)
        self.displays = DisplayMemory(self.notify, kept=remembers)
        self.keyboard = KeyboardMemory(self.notify, kept=remembers)
        self.rendering = Rendering(self.notify)
        self._closing.callback(self.rendering.close)
        self.last_hours: dict[str, Performance] = {}
        """What has been played on each organ, by its identity."""
        self.session: Session | None = None
        self.loading: Loading | None = None
        self.stand_in_reason = ""
        """Why the organ that plays is not the one that was asked for."""
        self.stopping = threading.Event()
        """Set it to ask the host to close."""
        self._memories: dict[str, OrganMemory] = {}
        """Of every organ opened in this run, as some may have changes that cannot be saved yet."""
        self._held: list[tuple[Job, Future[None]]] = []
        self._loader: threading.Thread | None = None
        self._disk_trouble: Trouble | None = None
        self._turns, self._is_wanted = 0, False
        self.control = ControlThread(self._tend)
        if remembers:
            self.post(clear_out_deleted)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *fault: object) -> None:
        self.close()

    # Any thread.

    @property
    def playing(self) -> Session:
        if session := self.session:
            return session
        raise WindchestError("No organ is playing yet. Wait until it has loaded.")

    @property
    def is_between_organs(self) -> bool:
        return self.loading is not None and self.session is None

    @property
    def resources(self) -> Resources:
        return self.options.resources.over(self.memory.content.resources)

    @property
    def unsaved(self) -> str:
        """Why some changes are not on the disk; nothing if all are."""
        return next((store.problem for store in self._stores() if store.problem), "")

    def submit(self, job: Job) -> Future[None]:
        """Run a job in its turn, once an organ plays, and save what it has changed."""
        outcome: Future[None] = Future()
        queued = self.control.submit(partial(self._run, job, outcome))
        if queued.done() and (refusal := queued.exception()):
            outcome.set_exception(refusal)
        return outcome

    def post(self, job: Job) -> None:
        """Queue a job that nobody waits for. The player is told if it fails."""

        def run() -> None:
            with guarded("the control thread"):
                try:
                    if self.session:
                        self.session.take_note()
                    job()
                except (WindchestError, OSError) as error:
                    self.notify(str(error))

        self.control.submit(run)

    def open(
        self, path: str, start: Start | None = None, *, is_wanted: bool = True
    ) -> Future[None]:
        """Begin to open an organ. If it `is_wanted`, the next `windchest open` opens it too."""
        return self.control.call(partial(self._begin_loading, path, start, is_wanted))

    def close(self) -> None:
        """Fade out, finish the recordings and save. It may be called again, but not by a job."""
        self.stopping.set()
        if self._loader:
            self._loader.join(LAST_LOAD_S)  # So that it tidies a cache that it was writing.
        self.control.submit(self._close)
        self.control.close()
        self._closing.close()

    # The control thread.

    def _run(self, job: Job, outcome: Future[None]) -> None:
        if self.is_between_organs and not self.stopping.is_set():
            self._held.append((job, outcome))
        elif outcome.set_running_or_notify_cancel():
            try:
                if self.session:
                    self.session.take_note()
                job()
                self._save(with_position=True)
                outcome.set_result(None)
            except Exception as error:
                outcome.set_exception(error)

    def _release_held(self) -> None:
        held, self._held = self._held, []
        for job, outcome in held:
            self._run(job, outcome)

    def memory_of(self, organ: Organ) -> OrganMemory:
        own = organ if self.options.remembers else None
        memory = OrganMemory(own, self.notify, self.devices.name_today)
        return self._memories.setdefault(memory.name or organ.identity, memory)

    def identity_playing(self) -> list[str]:
        return [self.session.instrument.organ.identity] if self.session else []

    def _begin_loading(self, path: str, start: Start | None, is_wanted: bool) -> Future[None]:
        if self.loading:
            raise WindchestError(f"{self.loading.organ} is still loading. Wait for it.")
        if self.session and self.session.recordings.running:
            raise WindchestError("That would end the recording. Stop it first.")
        listed = (own.name for own in self.memory.organs if own.path == path)
        self.loading, self._is_wanted = Loading(next(listed, path)), is_wanted
        outcome: Future[None] = Future()
        how = self, path, start, outcome
        self._loader = threading.Thread(target=load, args=how, name="loading", daemon=True)
        self._loader.start()
        return outcome

    def begin_session(self, session: Session) -> None:
        self.devices.attach(session)
        session.instrument.on_request = partial(take_request, self)
        self.session = session
        log.info("Opened %s", session.instrument.organ.identity)

    def end_loading(self, path: str, failure: WindchestError | None, *, tell: bool) -> None:
        """Remember the organ that has opened, or say and raise why it has not."""
        name = next((own.name for own in self.memory.organs if own.path == path), path)
        if failure and tell and not self.stopping.is_set():
            self.notify(f"{name} cannot be opened. {failure}".replace(f". {name}: ", ": ", 1))
        for warning in self.session.instrument.warnings if self.session and tell else ():
            if isinstance(warning, Alert) and not failure:  # A page has them in its banner.
                self._tell(f"Warning: {warning}")
        if self.session and not failure and self._is_wanted:
            listed = self.memory.add_organ(self.session.instrument.organ)
            self.memory.content.last_organ, self.stand_in_reason = listed.path, ""
        elif self.session and path == self.memory.content.last_organ not in self.identity_playing():
            playing = self.session.instrument.organ.name
            self.stand_in_reason = f"{playing} is playing, as {name} cannot be opened. {failure}"
        self._save(with_position=True)
        self.loading = None
        self._release_held()
        if failure:
            raise failure

    def close_session(self) -> None:
        """Close the organ that plays, and end its threads."""
        session, self.session = self.session, None
        if session:
            if session.piece and not self.stopping.is_set():
                self.notify(f"{session.piece.name or 'The MIDI file'} is closed with its organ.")
            self.devices.fade_out(session)
            session.close()
            self.devices.detach(session)
            session.instrument.close()
            self._save()

    def _stores(self) -> Iterator[Store[Any]]:
        # The history first: a change must not be on the disk without the way to undo it.
        yield from (self.history, self.memory, self.keyboard, self.displays)
        for memory in list(self._memories.values()):
            yield from (memory, memory.position)

    def _save(self, *, with_position: bool = False) -> None:
        if self.session and with_position:
            self.session.take_note()
            position.note(self.session)
        for store in self._stores():
            store.keep_saved()

    def _tend(self) -> None:
        was_unsaved, self._turns = self.unsaved, self._turns + 1
        self.memory.refresh()
        self.devices.tend()
        if session := self.session:
            session.tend()
            trouble = session.instrument.store.trouble if session.instrument.store else None
            if trouble and trouble != self._disk_trouble:
                self.notify(TROUBLES[trouble])
            self._disk_trouble = trouble
        self._save(with_position=self._turns % POSITION_TURNS == 0)
        if was_unsaved and not self.unsaved:
            self.notify("Your changes are saved now.")

    def _close(self) -> None:
        with guarded("closing the organ"):
            self.close_session()
        self._release_held()
        for store in self._stores():
            store.save(LAST_SAVE_S)
            store.keep_spare()
        if self.unsaved:
            self.notify(f"Windchest has stopped, and some changes are lost. {self.unsaved}")
        self.devices.close()
