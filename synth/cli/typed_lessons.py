"""Teaching a console from the terminal: what is typed for it, and how a lesson is told of."""

import itertools
from collections.abc import Callable
from typing import get_args

from synth.console.midi.guidance import Answer, Report
from synth.console.midi.wording import row_id, source, title
from synth.control.live_organ import LiveOrgan
from synth.errors import Notify, WindchestError
from synth.organ.names import suggestion
from synth.preset.bindings import Action

ANSWERS: dict[str, Answer] = {"yes": "take", "both": "both"}
_numbers = itertools.count(1)


class TypedLessons:
    """`follow` is for one thread, and the other methods for one that may be another."""

    def __init__(self, live: LiveOrgan, do: Callable[..., None], tell: Notify) -> None:
        self._live, self._do, self._tell = live, do, tell
        self._tag = ""
        self._told: Report | None = None

    def _report(self) -> Report | None:
        if not (session := self._live.session):
            return None
        with session.lock:
            return session.instrument.mapping.teaching.report

    def learn(self, word: str, target: str) -> None:
        """Begin a lesson, answer its question, or end it."""
        if word in ANSWERS:
            self._do("answer", answer=ANSWERS[word])
        elif word == "off":
            self._do("learn", action=None)
            self._tell("No control is being listened for.")
        elif word in get_args(Action):
            tag = f"terminal {next(_numbers)}"
            self._do("learn", action=word, target=target.strip(), ask=True, tag=tag)
            how = report.text if (report := self._report()) else ""
            self._tell(f"Now play, press or move it, or type learn off. {how}")
            self._tag = tag
        else:
            raise WindchestError(f"Learn what? {suggestion(word, get_args(Action))}")

    def follow(self) -> None:
        """Tell of any news of the lesson that was begun here. Call this often."""
        tag, told = self._tag, self._told
        if not tag or (report := self._report()) == told:
            return
        if report and report.tag == tag:
            self._told = report
            if report.status != "listening":
                words = {answer: word for word, answer in ANSWERS.items()}
                ways = (
                    f"{label}: type learn {words[own]}." for own, label in report.answers.items()
                )
                self._tell(" ".join((report.text, *ways)))
        elif told and told.tag == tag and told.status not in ("learned", "stopped"):
            self._told = told._replace(status="stopped")
            if not (report and report.tag.startswith("terminal ")):
                self._tell(f"“{told.title}” was stopped from somewhere else.")

    def list_learned(self) -> None:
        routes = self._live.playing.instrument.mapping.learned
        lines = (f"{n:3}  {title(own)}: {source(own.binding)}" for n, own in enumerate(routes, 1))
        self._tell("\n".join(lines) or "Nothing is learned.")

    def unlearn(self, number: str) -> None:
        """Forget the control with that number in the list, or with none all of them."""
        routes = self._live.playing.instrument.mapping.learned
        if number in ("", "all"):
            self._do("unlearn")
            self._tell("Everything learned for this console and this organ is forgotten.")
        elif route := {str(n): own for n, own in enumerate(routes, 1)}.get(number):
            binding = route.binding
            self._do("forget", action=binding.action, target=binding.target, row=row_id(binding))
            self._tell(f"Forgot {title(route)}: {source(binding)}. To bring it back, type undo.")
        else:
            raise WindchestError("Give unlearn a control's number. Type learned to list them.")
