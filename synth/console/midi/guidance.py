"""A lesson that a player follows: it asks before it takes a control, and says how it stands."""

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from synth.console.midi.lessons import Lesson, SweepLesson
from synth.console.midi.objections import Objection, Objections, works_the_same
from synth.console.midi.routes import Route
from synth.console.midi.wording import how_to_finish, how_to_show, source, title

Status = Literal["listening", "showing", "asking", "learned", "stopped"]
Answer = Literal["take", "both"]
SETTLE_S, SHOE_SETTLE_S = 0.2, 1.0
"""How long a guess must stand to be called learned: a second route or a foot may still alter it."""


@dataclass(frozen=True)
class Pupil:
    """Who follows a lesson."""

    owner: Hashable
    tag: str = ""
    """Its own name for this lesson, by which it knows the report."""
    devices: Collection[str] = ()
    """Those that are plugged in. What was learned from others is for another place, and stays."""


class Report(NamedTuple):
    """How a lesson stands, or how it ended."""

    tag: str
    title: str
    status: Status
    text: str
    answers: dict[Answer, str]
    """What the player may choose now, each with its label."""


class Doubt(NamedTuple):
    """A control that was shown, and is not taken unless the player says so."""

    lesson: Lesson
    objection: Objection


class Guidance:
    """All that a followed lesson has besides the `Lesson` itself. It outlasts it, as its report."""

    def __init__(self, pupil: Pupil, wanted: Route, objections: Objections) -> None:
        self.pupil, self.wanted, self.objections = pupil, wanted, objections
        self.doubt: Doubt | None = None
        self.is_overruled = False
        self.keeps_both = False
        self.found: Sequence[Route] = ()
        """What is wired."""
        self.replaced: Sequence[Route] = ()
        self._changed_s = -math.inf
        self.is_settled = False
        self._never_pushed_in = False

    def replaces(self, old: Route, found: Sequence[Route]) -> bool:
        """Tell whether an earlier showing of the same subject gives way."""
        here = None, *self.pupil.devices, *(route.binding.device for route in found)
        return (
            not self.keeps_both and works_the_same(old, self.wanted) and old.binding.device in here
        )

    def note(self, found: Sequence[Route], replaced: Sequence[Route], time_s: float) -> None:
        """Record what is wired now, which may be nothing."""
        self.found, self.replaced, self._changed_s = found, replaced, time_s
        self.is_settled &= bool(found)

    def settle(self, lesson: Lesson, time_s: float) -> None:
        wait_s = SHOE_SETTLE_S if isinstance(lesson, SweepLesson) else SETTLE_S
        if self.found and not lesson.wants_more and time_s - self._changed_s > wait_s:
            self.is_settled = True

    def finish(self, lesson: Lesson) -> None:
        self.doubt, self.is_settled = None, bool(self.found)
        self._never_pushed_in = lesson.wanted.action == "stop" and lesson.wants_more

    def report(self, lesson: Lesson | None) -> Report:
        name = title(self.wanted)
        return Report(self.pupil.tag, name, *self._standing(name, lesson))

    def _standing(self, name: str, lesson: Lesson | None) -> tuple[Status, str, dict[Answer, str]]:
        wanted = self.wanted.binding
        if self.is_settled:
            return "learned", self._outcome(name), {"both": "Keep both"} if self.replaced else {}
        if lesson is None:
            return "stopped", f"Nothing was learned for “{name}”.", {}
        if lesson.binding and (lesson.wants_more or isinstance(lesson, SweepLesson)):
            return "showing", f"{name}: {how_to_finish(wanted)}.", {}
        if self.doubt:
            return "asking", self.doubt.objection.text, {"take": self.doubt.objection.overrule}
        return "listening", f"{name}: on your console, {how_to_show(wanted)}.", {}

    def _outcome(self, name: str) -> str:
        is_stop = self.wanted.binding.action == "stop"
        text = f"Learned {self.wanted.name if is_stop else name}: {source(self.found[0].binding)}."
        if self.replaced:
            earlier = "; ".join(dict.fromkeys(source(own.binding) for own in self.replaced))
            text += f" It replaces {earlier}."
        if self._never_pushed_in:
            text += " It was not seen going in: if it does not retire the stop, show it again."
        return text
