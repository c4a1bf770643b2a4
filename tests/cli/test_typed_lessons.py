"""Teaching a console from the terminal."""

import time

import pytest

from synth.cli.typed import TypedCommands
from synth.control.session import Message
from tests.jack import eventually
from tests.sessions import do, open_live, plug_in, settle


class Terminal:
    def __init__(self):
        self.session, self._lines = open_live().session, []
        self._typed = TypedCommands(self.session.live, self._lines.append)
        plug_in(self.session, "Keys")

    def type(self, line):
        self._lines.clear()
        self._typed.run(line)
        settle(self.session)
        return "\n".join(self._lines)

    def play(self, text):
        for word in text.split():
            self.session.receive([Message(bytes.fromhex(word), "Keys", time.perf_counter())])

    def says(self, words):
        eventually(lambda: self._typed.lessons.follow() or words in "".join(self._lines))

    def teach(self, subject, text, words="Learned"):
        self.type(f"learn {subject}")
        self.play(text)
        self.says(words)

    def rows(self):
        return [line.strip() for line in self.type("learned").splitlines()]


@pytest.fixture
def terminal():
    return Terminal()


def test_a_question_is_printed_with_what_to_type_and_the_lesson_waits(terminal):
    terminal.teach("keys Great", "903c40 803c00")
    terminal.teach("keys Swell", "903c40 803c00", "is your main manual, and plays the Great")
    terminal.play("913c40 813c00")
    terminal.says("Learned Second manual (Swell): Keys, channel 2.")
    terminal.teach("piston 1", "902440 802400", "Use that key: type learn yes.")
    terminal.type("learn yes")
    terminal.says("Learned Piston 1")
    assert terminal.rows()[2] == "3  Piston 1: Keys, channel 1, note 36"
    assert "no longer open" in terminal.type("learn yes")


def test_replacing_and_forgetting_one_row_can_each_be_undone(terminal):
    first, second = (f"Stepper, forward: Keys, channel 1, program {n}" for n in (1, 2))
    terminal.teach("next", "c001")
    terminal.teach("next", "c002", "Keep both: type learn both.")
    assert terminal.rows() == [f"1  {second}"]
    assert "Replaced what was learned for “Stepper, forward”" in terminal.type("undo")
    assert terminal.rows() == [f"1  {first}"]

    terminal.teach("next", "c002")
    terminal.type("learn both")
    for slip in ("3", "0", "next"):
        assert "number" in terminal.type(f"unlearn {slip}")
    terminal.type("unlearn 1")
    assert terminal.rows() == [f"1  {second}"]
    terminal.type("undo")
    assert len(terminal.rows()) == 2


def test_a_lesson_that_is_stopped_here_or_on_a_page_says_so_and_takes_nothing(terminal):
    terminal.type("learn keys Swell")
    terminal.type("learn off")
    terminal.says("Nothing was learned")
    terminal.teach("keys Swell", "", "Now play")
    do(terminal.session, "learn", action="cancel")
    terminal.says("stopped from somewhere else")
    assert terminal.rows() == ["Nothing is learned."]


def test_a_guess_is_not_stored_or_called_learned_until_the_knob_is_pushed_in(terminal):
    terminal.teach("stop Oboe 8", "c005", "push it in")
    settle(terminal.session)
    assert not terminal.session.memory.content.bindings
    terminal.play("c037")
    terminal.says("Learned Oboe 8")
    settle(terminal.session)
    assert [own.off for own in terminal.session.memory.content.bindings] == ["C0 37"]
    assert not terminal.session.notify.latest
