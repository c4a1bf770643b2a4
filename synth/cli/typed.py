"""What can be typed while the organ plays, translated into commands."""

from typing import Any

from synth.cli.info import stop_lines
from synth.cli.typed_lessons import TypedLessons
from synth.control.commands import Caller, run
from synth.control.commands.lines import number, orders_in
from synth.control.live_organ import LiveOrgan
from synth.control.saving import SAVE_GROUPS
from synth.errors import Notify, WindchestError
from synth.preset.parameters import OFF
from synth.supervision import guarded

HELP = """\
STOP, STOP…         draw or retire, by name or number; +STOP draws, -STOP retires
stops               list them
only STOP, STOP…    draw exactly these
piston NAME         press a piston; set NAME stores the registration on it
cancel, next, previous, panic
swell 0–127, crescendo 0–127
temperament NAME, pitch HZ, transpose N, gain DB, reverb NAME, or any other setting of a preset
auto_pedal on|off, fold_keys on|off, melody DIVISION|off
split [KEY|off]     at a key such as C4, or else at the next key that you play
metronome [TEMPO [BEATS]|off], tap
keep                keep the last hour of playing as a MIDI file
level N             choose a memory level
undo                take back the last thing that was set, replaced or deleted
service [NAME]      make the stepper walk this list, or the generals
play, finish        play the list's next MIDI file; end it after this verse. faster, slower
preset [NAME]       load one, or put it away; save [NAME] saves the registration, and with
                    +tuning, +room, +voicing, +swell, +pistons, +loudspeakers or +keyboard, those
organ NAME          change to another of `windchest organs`
learn keys DIVISION | stop STOP | piston NAME | swell [BOX] | crescendo | cancel | set | next
                    | previous | panic | record | transpose | gain | level up | preset next…
                    then play or move it. To a question: learn yes, learn both or learn off
learned             list what is learned; unlearn N forgets one, and unlearn alone forgets all
handover            give an absent keyboard's part to the one that is being played
record FILE         to .wav, .flac or .mid; record off
quit"""


class TypedCommands:
    """For one thread, which is not the control thread."""

    def __init__(self, live: LiveOrgan, tell: Notify) -> None:
        self._live, self._tell = live, tell
        self._caller = Caller(live, "terminal", trusted=True, at_terminal=True)
        self.lessons = TypedLessons(live, self._do, tell)

    def _do(self, command: str, /, **fields: Any) -> None:
        run(self._caller, command, fields).result()

    def run(self, line: str) -> None:
        """Obey one line, and answer it."""
        word, _, rest = line.partition(" ")
        word, rest = word.lower(), rest.strip()
        with guarded("a typed command"):
            try:
                if word in ("quit", "exit") and not rest:
                    self._do("quit")
                elif line:
                    self._live.submit(lambda: None).result()  # Until an organ plays.
                    if self._caller.stoplist.matches(line) or not self._obey(word, rest):
                        self._change_sound(line)
                    elif word == "preset":
                        self.report()
            except (WindchestError, OSError) as error:
                self._tell(str(error))

    def _obey(self, word: str, rest: str) -> bool:
        """Run what this word begins, if only the terminal has it. Tell whether it does."""
        stoplist = self._caller.stoplist
        match word:
            case "help" | "?":
                self._tell(HELP)
            case "stops":
                drawn = self._caller.session.console.registration.is_drawn
                self._tell("\n".join(stop_lines(stoplist, drawn, numbered=True)))
            case "set":
                self._do("piston", name=rest, store=True)
            case "panic":
                self._do(word)
            case "level":
                self._do("level", level=number(rest))
            case "undo":
                self._undo()
            case "service":
                self._do("service", name=rest or None)
            case "preset":
                self._do("load", name=rest or None)
            case "save":
                also = [group for group in SAVE_GROUPS if f"+{group}" in rest.split()]
                words = (own for own in rest.split(" ") if own[1:] not in also or own[0] != "+")
                self._do("save", name=" ".join(words) or None, also=also)
            case "organ":
                self._do("open_organ", name=rest)
            case "learn":
                self.lessons.learn(*rest.partition(" ")[::2])
            case "learned":
                self.lessons.list_learned()
            case "unlearn":
                self.lessons.unlearn(rest)
            case "handover":
                self._hand_over()
            case "record" if rest.lower() in ("off", "stop"):
                self._do("record", format=None)
            case "record":
                self._do("record_to", path=rest)
            case "split" if not rest:
                self._do("choose_split")
                self._tell("Now play the lowest key of the right hand's part.")
            case "metronome" if rest.lower() == OFF:
                self._do("metronome", on=False)
            case "metronome":
                numbers = map(number, rest.lower().removeprefix("on").split(maxsplit=1))
                self._do(
                    "metronome", on=True, **dict(zip(("tempo", "beats"), numbers, strict=False))
                )
            case "tap":
                self._do("tap")
            case "play" | "finish":
                self._do("play_next" if word == "play" else "last_verse")
            case "faster" | "slower":
                self._do("nudge", way=word)
            case "keep":
                self._do("keep_last_hour")
            case _:
                return False
        return True

    def _change_sound(self, line: str) -> None:
        orders = orders_in(line, self._caller.stoplist)
        for name, fields in orders:
            self._do(name, **fields)
        if not any(order.name in ("swell", "crescendo", "settings") for order in orders):
            self.report()

    def report(self) -> None:
        """Say which stops are drawn."""
        names = self._caller.session.console.registration.names()
        self._tell(f"Drawn: {', '.join(names) or 'nothing'}")

    def _undo(self) -> None:
        changes = self._live.history.on(self._caller.session.memory.name)
        if not (last := next((own for own in changes if not own.is_undo), None)):
            raise WindchestError("There is nothing to undo.")
        self._do("undo", number=last.number)
        self._tell(f"Undid: {last.text}.")

    def _hand_over(self) -> None:
        if not (offers := self._caller.session.learned.offers):
            raise WindchestError("No learned device is absent, or no other has been played.")
        self._do("hand_over", absent=offers[0].absent, to=offers[0].stranger)
        self._tell(f"{offers[0].stranger} plays for {offers[0].absent} while that is away.")
