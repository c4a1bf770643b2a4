"""Keeping the organ as its host wants it, and the host's project as the organ is."""

import time
from collections.abc import Mapping
from dataclasses import replace

from synth.control.devices import Devices
from synth.control.session import Session
from synth.errors import WindchestError
from synth.hosts.plugin import parameters as p
from synth.hosts.plugin.channels import usual_channels
from synth.hosts.plugin.hosted_organ import HostedOrgan, is_same_organ
from synth.hosts.plugin.link import Counter, Link
from synth.hosts.plugin.panel import first_panel
from synth.hosts.plugin.performer import Performer
from synth.hosts.plugin.serving import Serving
from synth.hosts.plugin.state import State, decode, encode
from synth.instrument.instrument import RATES
from synth.organ.model import Organ
from synth.preset.paths import BUILT_IN

SAVING_S = 0.25
"""How much of what was done at the console is lost if the organ's process dies."""


class Project(Devices):
    """Becomes the devices of `live`, and so is for its control thread.

    While the project's organ cannot be had, the built-in one stands in, unheard, so that the
    console can be used; and the host keeps the state that it has.
    """

    is_heard = True

    def __init__(self, live: HostedOrgan, link: Link) -> None:
        self._live, self._link = live, link
        self._state: State | None = None
        """The last that was taken from the host or posted to it."""
        self._fault = ""
        """Why the host's state cannot be read."""
        self._tried: set[str] = set()
        self._performer: Performer | None = None
        self._serving: Serving | None = None
        self._is_restoring = True
        """The next organ to sound is the one that the host's parameters were set for."""
        self._saved_s = 0.0
        live.devices = self

    def choose_format(self) -> tuple[int, int]:
        return min(max(self._link[Counter.RATE], RATES[0]), RATES[-1]), self._link[Counter.BLOCK]

    def channels_for(self, organ: Organ) -> Mapping[int, str]:
        return usual_channels(organ)

    def fade_out(self, session: Session) -> None:
        if self._serving:
            self._serving.fade_out()
        self._stop_serving()

    def detach(self, session: Session) -> None:
        self._performer = None

    def _stop_serving(self) -> None:
        serving, self._serving = self._serving, None
        if serving:
            serving.close()

    def catch_up(self) -> None:
        """Play the events that have come. For any thread but the control thread."""
        if serving := self._serving:
            serving.catch_up()

    def tend(self) -> None:
        wanted = self._link[Counter.WANTED]  # Before the state, which the host posts first.
        try:
            self._tend(wanted)
        except Exception:
            if not (self._serving or self._live.loading):  # A bounce must not wait for ever.
                self._link[Counter.IS_SILENT], self._link[Counter.READY] = 1, wanted
                self._link.post_status("Windchest has met a fault of its own. See plugin.log.")
            raise

    def _tend(self, wanted: int) -> None:
        live, link = self._live, self._link
        live.share_organs()
        if not (live.loading or live.stopping.is_set()):
            self._open_what_is_wanted()
        if not (live.loading or live.stopping.is_set() or link.has_state()):
            self._serve(wanted)
        if self._performer and self._serving:
            self._performer.tell(by_hand=True)
        if time.monotonic() > self._saved_s + SAVING_S:
            self.save()
        link.post_status(self._status())

    def _open_what_is_wanted(self) -> None:
        live = self._live
        if self._link.has_state() and (data := self._link.take_state()) is not None:
            self._take(data)
        if live.own_session and live.own_session.instrument.rate != self.choose_format()[0]:
            self.save()
            self._restore(self._state)
        if live.own_session:
            return
        if self._state is None and not (self._fault or self._tried):
            self._tried.add(BUILT_IN)
            live.open(BUILT_IN)
            return
        places = live.places_of(self._state.organ) if self._state else []
        places += [] if live.session else [BUILT_IN]
        if place := next((own for own in places if own not in self._tried), None):
            self._tried.add(place)
            live.open(place, is_wanted=False)

    def _take(self, data: bytes) -> None:
        try:
            state, self._fault = decode(data), ""
        except WindchestError as error:
            state, self._fault = None, str(error)
        # Hosts often set the state that they have just saved, and a large set is slow to load.
        if not (state and self._performer and state == self._present(self._performer)):
            self._restore(state)

    def _restore(self, state: State | None) -> None:
        self._stop_serving()
        self._state, self._tried, self._is_restoring = state, set(), True
        self._live.expect(state)

    def _serve(self, wanted: int) -> None:
        link, session = self._link, self._live.own_session
        if not session or self._link[Counter.RATE] not in RATES:
            self._stop_serving()
            self._is_restoring = self._is_restoring and not self._fault
            self._live.stand_in_reason = self._trouble()
            link[Counter.IS_SILENT], link[Counter.READY] = 1, wanted
        elif not (self._serving and self._serving.wanted == wanted):
            self._stop_serving()
            self._live.stand_in_reason = self._fault = ""
            self._performer = self._performer or self._performer_for(session)
            self._serving = Serving(link, self._performer, wanted)
            self.save(always=True)

    def _performer_for(self, session: Session) -> Performer:
        state, organ = self._state, self._live.state(session).organ
        is_same = is_same_organ(state.organ, organ) if state else organ.path == BUILT_IN
        steps = (state and state.steps) or first_panel()[0]
        slots = state.slots if state and is_same else {}
        performer = Performer(self._link, session, slots, steps * (is_same and self._is_restoring))
        self._is_restoring = False
        if performer.panel.left_out:
            session.notify(
                f"This organ has {performer.panel.left_out} more stops than the host has "
                "parameters for. Pistons can draw them."
            )
        return performer

    def _present(self, performer: Performer) -> State:
        state = self._live.state(performer.session)
        steps = (0,) * (p.STATUS + 1) + tuple(performer.steps[p.STATUS + 1 :])
        slots = {kind: tuple(names) for kind, names in performer.panel.slots.items()}
        return replace(state, slots=slots, steps=steps)

    def save(self, *, always: bool = False) -> None:
        """Post the state to the host, if it has changed."""
        self._saved_s = time.monotonic()
        if not (performer := self._performer) or self._link.has_state():
            return
        performer.tell(by_hand=True)
        before, self._state = self._state, self._present(performer)
        if self._state == before and not always:
            return
        if not self._link.post_state(encode(self._state, performer.panel.titles())):
            self._live.notify("This organ's voicing and pistons are too many for a project.")
        # The host knows of what its parameters show.
        if before and replace(before, position=self._state.position, steps=()) != replace(
            self._state, steps=()
        ):
            self._link[Counter.EDITS] += 1

    def _trouble(self) -> str:
        if self._live.own_session:
            return f"Windchest cannot play at {self._link[Counter.RATE]} Hz."
        if self._fault or not self._state:
            return f"{self._fault or 'No organ can be opened.'} Its state is kept."
        name, path = self._state.organ.name, self._state.organ.path
        return (
            f"{name} cannot be opened. Add it at the console, or open another. "
            f"Its state is kept. It was at {path}"
        )

    def _status(self) -> str:
        if loading := self._live.loading:
            tenths = int(10 * loading.fraction)
            return f"{loading.task}: {10 * tenths}%" if loading.task else "Loading"
        session = self._live.own_session
        return self._live.stand_in_reason or (session.instrument.organ.name if session else "")
