"""A live organ whose memories are in a host's project, and not on the disk."""

import os
from contextlib import suppress
from copy import copy
from dataclasses import replace

from synth.control import position
from synth.control.live_organ import LiveOrgan
from synth.control.options import Options
from synth.control.session import Session
from synth.errors import WindchestError
from synth.files.folders import user_folder
from synth.hosts.plugin.state import State
from synth.memory.console_memory import ConsoleMemory, Listed
from synth.memory.history import History
from synth.memory.organ_memory import OrganContent, OrganMemory
from synth.memory.recognising import RELATED, STILL_IT, Likeness, find_home, likeness_of
from synth.memory.store import read_stored
from synth.organ.model import Organ
from synth.supervision import supervising

INHERITED = ("voicing", "perspectives")
"""Of the player's settings for an organ. The others belong to an occasion, and not to a project."""


class HostedOrgan(LiveOrgan):
    """Of the player's memories it changes only the list of organs, which all of them share.

    What it adds is for the control thread.
    """

    def __init__(self) -> None:
        self._computer = ConsoleMemory(lambda text: None)
        self._listed: tuple[Listed, ...] = ()
        self._likenesses: dict[OrganMemory, Likeness] = {}
        self._unclaimed: State | None = None
        self._heirs: list[OrganMemory] = []
        """Those that were given that state, though their organ may yet fail to open."""
        self._own: OrganMemory | None = None
        super().__init__(lambda text: None, Options(seed=0, remembers=False))
        self._closing.enter_context(supervising(user_folder() / "plugin.log", lambda text: None))
        self.memory.content.resources = self._computer.content.resources

    @property
    def own_session(self) -> Session | None:
        """The session, unless its organ only stands in for the project's."""
        session = self.session
        return session if session and session.memory is self._own else None

    def share_organs(self) -> None:
        """Exchange changes to the list of organs with the computer's memory."""
        self._computer.refresh()
        before, mine = self._listed, self.memory.content.organs
        kept = (own for own in self._computer.content.organs if own in mine or own not in before)
        organs = tuple(dict.fromkeys([*kept, *(own for own in mine if own not in before)]))
        self._listed = self.memory.content.organs = self._computer.content.organs = organs
        self._computer.keep_saved()

    def places_of(self, organ: Likeness) -> list[str]:
        """List where an organ may be: where it was, and in the list of organs under its name."""
        file = os.path.basename(organ.path.replace("\\", "/"))  # noqa: PTH119
        alike = (
            own
            for own in self.memory.organs
            if own.name.startswith(organ.name) or own.path.endswith(file)
        )
        return [own.path for own in (Listed("", organ.path), *alike) if not own.is_missing]

    def expect(self, state: State | None) -> None:
        """Close the organ and forget all. The organ that a state names gets it when it opens."""
        self.close_session()
        self._memories, self._likenesses, self._heirs = {}, {}, []
        self._own, self._unclaimed = None, state
        self.history = History(self.notify, kept=False)
        if state:
            content = self.memory.content
            content.outputs, content.bindings = state.outputs, state.bindings
            content.resources, self.keyboard.content = state.resources, copy(state.keyboard)

    def memory_of(self, organ: Organ) -> OrganMemory:
        memory = super().memory_of(organ)
        if memory not in self._likenesses:
            likeness = self._likenesses[memory] = likeness_of(organ)
            home, _ = find_home(user_folder() / "organs", likeness)
            memory.name = home.name  # By this it finds the organ's own presets.
            if (state := self._unclaimed) and is_same_organ(state.organ, likeness):
                memory.content, memory.position.content = copy(state.memory), copy(state.position)
                self._heirs.append(memory)
            else:
                with suppress(WindchestError):
                    memory.content = _inherited(read_stored(home / "memory.json", OrganContent))
        return memory

    def end_loading(self, path: str, failure: WindchestError | None, *, tell: bool) -> None:
        if self.session and self.session.memory in self._heirs and not failure:
            self._own, self._unclaimed = self.session.memory, None
        elif self.session and self._is_wanted and not failure:
            self._own = self.session.memory
        super().end_loading(path, failure, tell=tell)

    def state(self, session: Session) -> State:
        """Give all that would bring a session back, but for the host's parameters."""
        session.take_note()
        position.note(session)
        memory, content = session.memory, self.memory.content
        return State(
            self._likenesses[memory],
            copy(memory.content),
            copy(memory.position.content),
            copy(self.keyboard.content),
            content.outputs,
            content.bindings,
            content.resources,
        )


def is_same_organ(saved: Likeness, found: Likeness) -> bool:
    if saved.path == found.path and not saved.stops:
        return True
    return saved.to(found) >= (STILL_IT if saved.path == found.path else RELATED)


def _inherited(players: OrganContent) -> OrganContent:
    settings = {name: own for name, own in players.settings.items() if name in INHERITED}
    return replace(players, settings=settings, bindings=(), services=(), cues={})
