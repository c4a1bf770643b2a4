"""What can be typed while the organ plays, translated into commands."""

from typing import Any

from synth.cli.info import stop_lines
from synth.cli.typed_lessons import TypedLessons
from synth.control.commands import Caller, run
from synth.control.live_organ import LiveOrgan
from synth.control.saving import SAVE_GROUPS
from synth.errors import Notify, WindchestError
from synth.files.text import decimal
from synth.preset.model import PARAMETERS
from synth.preset.parameters import OFF, Parameter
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
SETTINGS = {"gain": "gain_db", "split": "split_key"} | {name: name for name in PARAMETERS}
MOVE_STOPS = ("piston", "next", "previous", "cancel", "only", "preset")


def _number(text: str) -> float:
    try:
        value = decimal(text)
    except ValueError:
        raise WindchestError(f'"{text[:40]}" is not a number.') from None
    return int(value) if value.is_integer() else value


def _value(row: Parameter, text: str) -> object:
    """Read what was typed for a setting. The table's row checks it afterwards."""
    if row.type in ("number", "whole") or (row.type == "key" and text.isdecimal()):
        return _number(text)
    if row.type == "switch":
        if text.lower() not in ("", "on", OFF):
            raise WindchestError(f"{row.label}: type on or off.")
        return text.lower() != OFF
    return text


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
                    # "Swell to Great" is no command.
                    if self._caller.stoplist.matches(line) or not self._obey(word, rest):
                        self._move(line)
                    elif word in MOVE_STOPS:
                        self.report()
            except (WindchestError, OSError) as error:
                self._tell(str(error))

    def _obey(self, word: str, rest: str) -> bool:
        """Run the command that begins with this word. False if there is none."""
        stoplist = self._caller.stoplist
        match word:
            case "help" | "?":
                self._tell(HELP)
            case "stops":
                drawn = self._caller.session.console.registration.is_drawn
                self._tell("\n".join(stop_lines(stoplist, drawn, numbered=True)))
            case "only":
                names = [own for name in stoplist.split(rest) for own in self._full_names(name)]
                self._do("only", names=names)
            case "piston" | "set":
                self._do("piston", name=rest, store=word == "set")
            case "next" | "previous" | "cancel" | "panic":
                self._do(word)
            case "swell" | "crescendo" if word == "crescendo" or rest.isdecimal():
                self._do(word, position=_number(rest))
            case "level":
                self._do("level", level=_number(rest))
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
                numbers = map(_number, rest.lower().removeprefix("on").split(maxsplit=1))
                self._do(
                    "metronome", on=True, **dict(zip(("tempo", "beats"), numbers, strict=False))
                )
            case "tap":
                self._do("tap")
            case "keep":
                self._do("keep_last_hour")
            case _ if word in SETTINGS:
                self._do("settings", **{SETTINGS[word]: _value(PARAMETERS[SETTINGS[word]], rest)})
            case _:
                return False
        return True

    def _full_names(self, name: str) -> list[str]:
        """Besides a full name, take a knob's number, or a part that only one stop has."""
        stoplist = self._caller.stoplist
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(stoplist.knobs):
            return [stoplist.labels[int(name) - 1]]
        names = stoplist.spelled_out(name)
        stoplist.drawables(names[0])
        return names

    def _move(self, line: str) -> None:
        names = self._caller.stoplist.split(line)
        for sign, full in [(own[0], self._full_names(own.lstrip("+- "))) for own in names]:
            for name in full:
                self._do("stop", name=name, drawn={"+": True, "-": False}.get(sign))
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
