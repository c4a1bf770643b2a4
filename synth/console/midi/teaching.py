"""What has been learned, and the lesson that is adding to it."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from synth.console.console import Console
from synth.console.midi.contacts import Bit
from synth.console.midi.displacing import surviving
from synth.console.midi.guidance import Answer, Doubt, Guidance, Pupil, Report
from synth.console.midi.lessons import PUSH_IN_S, KnobLesson, Lesson, SweepLesson, lesson_for
from synth.console.midi.objections import KeyboardOf, Objections
from synth.console.midi.routes import Route, Switchboard, by_role, learned_route, route_for
from synth.console.midi.signals import Signal
from synth.console.midi.steadying import JITTER
from synth.errors import WindchestError
from synth.preset.bindings import Action, Binding

TREMBLE_S, BURST_S = 2.0, 0.2


class Teaching:
    """A lesson with a `Pupil` asks and replaces. One without, a program's, takes what it hears."""

    def __init__(
        self, console: Console, changed: Callable[[], None], keyboard_of: KeyboardOf
    ) -> None:
        self._console, self._changed, self._keyboard_of = console, changed, keyboard_of
        self.board = Switchboard(())
        """Replaced whenever something is learned."""
        self.lesson: Lesson | None = None
        self.subject: tuple[Action, str] | None = None
        """The lesson's action and target, as they were asked for."""
        self.unsure: Sequence[Binding] = ()
        """What the lesson has found so far."""
        self.guidance: Guidance | None = None
        """That of the latest lesson, if it had a pupil."""
        self.guesses: set[Binding] = set()
        """All that the latest lesson has wired at some time."""
        self._before = self.board
        self._last_piston: KnobLesson | None = None
        self._now_s, self._stop_heard_s = 0.0, -math.inf
        self._recent: dict[tuple[str, Signal], deque[tuple[int, float]]] = defaultdict(
            lambda: deque(maxlen=4)
        )

    @property
    def report(self) -> Report | None:
        return self.guidance.report(self.lesson) if self.guidance else None

    @property
    def is_guessing(self) -> bool:
        """Whether something is wired that a followed lesson has not yet called learned."""
        return bool(self.unsure and self.guidance and not self.guidance.is_settled)

    def know(self, routes: Sequence[Route]) -> None:
        """Put these in the place of all that is learned. Any lesson ends."""
        self.end()
        if self.guidance and self.guidance.found:
            self.guidance = None  # Its report may be of something that is forgotten now.
        self._wire(routes)

    def _wire(self, routes: Sequence[Route]) -> None:
        self.board = Switchboard(routes)
        self._changed()

    def begin(self, action: Action, target: str, pupil: Pupil | None = None) -> None:
        wanted = by_role(self._console, Binding(action, target))
        route = route_for(self._console, wanted)
        self.end()
        self.lesson, self._before = lesson_for(wanted), self.board
        self.guesses = set()
        self.subject = action, route.name if action == "piston" else target
        objections = Objections(self._console, route, self.board, self._keyboard_of)
        self.guidance = Guidance(pupil, route, objections) if pupil else None

    def end(self) -> None:
        if self.lesson and self.guidance:
            self.guidance.finish(self.lesson)
            self._last_piston = self.lesson if isinstance(self.lesson, KnobLesson) else None
        self.lesson, self.subject, self.unsure = None, None, ()

    def leave(self, owner: Hashable) -> None:
        """End the lesson if this is who follows it."""
        if self.guidance and self.guidance.pupil.owner == owner:
            self.end()

    def answer(self, answer: Answer) -> None:
        """Carry out one of the report's `answers`."""
        guidance, report = self.guidance, self.report
        if not guidance or not report or answer not in report.answers:
            raise WindchestError("That question is no longer open. Show the control again.")
        if answer == "both":
            self._wire([*guidance.replaced, *self.board.routes])
            guidance.keeps_both, guidance.replaced = True, ()
        elif guidance.doubt:
            self.lesson = lesson = guidance.doubt.lesson
            guidance.is_overruled = True
            self._keep(_found_by(lesson))
            if lesson.wants_more and lesson.wanted.action == "stop":
                lesson.ends_s = (
                    self._now_s + PUSH_IN_S
                )  # Its knob was left out during the question.

    def expire(self, time_s: float) -> None:
        self._now_s, lesson, guidance = time_s, self.lesson, self.guidance
        if lesson and guidance:
            guidance.settle(lesson, time_s)
        if not lesson or time_s <= lesson.ends_s:
            return
        if guidance and not guidance.found:
            self._hold_back(guidance, Doubt(lesson, guidance.objections.to_short_travel()))
        else:
            self.end()

    def hear(self, signal: Signal, device: str, time_s: float) -> bool:
        """Offer a signal to the lesson. True if it took it."""
        trembles = signal.kind == "control" and self._trembles(signal, device, time_s)
        self.expire(time_s)
        lesson, doubt = self.lesson, self.guidance and self.guidance.doubt
        if doubt and doubt.lesson.goes_on_with(signal, time_s):
            lesson = doubt.lesson
        if lesson is None or self._is_beside_the_point(lesson, signal, device, trembles):
            return False
        if self.guidance and self._last_piston and self._last_piston.is_let_go_by(signal, time_s):
            self._last_piston = None  # The next lesson began while it was still held.
            return False
        if lesson is self.lesson and self._was_a_stop(lesson, signal, device, time_s):
            self.lesson = lesson = lesson_for(lesson.wanted)
        was_in, taken = lesson.pushed_in, lesson.hear(signal, device, time_s)
        if lesson.binding and (found := _found_by(lesson)) != self.unsure:
            if not self._may_keep(lesson, found):
                return False  # Until it is taken, a key sounds and a piston does its old job.
            self.lesson = lesson
            self._keep(found)
        if lesson.pushed_in and not was_in:
            self._console.registration.draw(dict.fromkeys(self.board.routes[-1].targets, False))
        return taken

    def _may_keep(self, lesson: Lesson, found: Sequence[Binding]) -> bool:
        """Tell whether a guess can be wired unasked. If it needs asking, put the question."""
        guidance = self.guidance
        if not guidance or guidance.is_overruled:
            return True
        assert lesson.first
        if objection := guidance.objections.to(found, lesson.first):
            self._hold_back(guidance, Doubt(lesson, objection))
            return False
        # One message from a brushed wheel is no shoe.
        if isinstance(lesson, SweepLesson) and lesson.wants_more:
            self._withdraw(guidance)
            return False
        return True

    def _hold_back(self, guidance: Guidance, doubt: Doubt) -> None:
        """Ask about one control, and listen for another meanwhile."""
        guidance.doubt, self.lesson = doubt, lesson_for(doubt.lesson.wanted)
        self._withdraw(guidance)

    def _withdraw(self, guidance: Guidance) -> None:
        if self.unsure:
            self.unsure = ()
            guidance.note((), (), self._now_s)
            self._wire(self._before.routes)

    def _was_a_stop(self, lesson: Lesson, signal: Signal, device: str, time_s: float) -> bool:
        """A piston may report the stops that it has moved before it says its own message."""
        if lesson.wanted.action == "stop" or lesson.wanted.is_shoe or signal.selects:
            return False
        worked = self._before.worked_by(signal, device)
        is_stop = any(route.binding.action == "stop" for route, _, _ in worked)
        if lesson.binding is None:
            self._stop_heard_s = time_s if is_stop else -math.inf
        elif not is_stop and time_s - self._stop_heard_s < BURST_S:
            self._stop_heard_s = -math.inf
            return True
        return False

    def _trembles(self, signal: Signal, device: str, time_s: float) -> bool:
        recent = self._recent[device, signal.control]
        recent.append((signal.value, time_s))
        values = [value for value, heard_s in recent if time_s - heard_s < TREMBLE_S]
        return len(values) > 3 and 0 < max(values) - min(values) <= 2 * JITTER

    def _is_beside_the_point(
        self, lesson: Lesson, signal: Signal, device: str, trembles: bool
    ) -> bool:
        """A shoe that trembles, or the last piston being let go, is not what is being shown."""
        worked = self._before.worked_by(signal, device)
        if isinstance(lesson, SweepLesson):
            lesson.doubts = trembles or any(route.binding.is_shoe for route, _, _ in worked)
            return False
        if signal.kind == "program":
            return bool(worked) and lesson.binding is not None and not lesson.began_with(signal)
        if not worked:
            return trembles
        if any(route.binding.is_shoe for route, _, _ in worked):
            return not lesson.wanted.is_shoe and (trembles or signal.value not in (0, 127))
        return lesson.binding is None and not any(on or isinstance(c, Bit) for _, c, on in worked)

    def _keep(self, found: list[Binding]) -> None:
        self.unsure, self.guesses = found, {*self.guesses, *found}
        kept = surviving([route.binding for route in self._before.routes], found)
        old = [route for route in self._before.routes if route.binding in kept]
        new = [learned_route(self._console, binding) for binding in found]
        if guidance := self.guidance:
            replaced = [route for route in old if guidance.replaces(route, new)]
            old = [route for route in old if route not in replaced]
            guidance.doubt = None
            guidance.note(new, replaced, self._now_s)
        self._wire([*old, *new])


def _found_by(lesson: Lesson) -> list[Binding]:
    assert lesson.binding
    return [replace(lesson.binding, device=device or None) for device in lesson.devices]
