"""Playing a service list's MIDI files, one at each press, where there is nobody to play them."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from synth.control.piece import Piece, kept_cues
from synth.control.programme import Programme
from synth.control.step_music import step_programme
from synth.errors import WindchestError
from synth.memory.services import Step
from synth.midi.shaping import Passage

if TYPE_CHECKING:
    from synth.control.session import Session

NO_RETURN_S = 0.05
"""So near to its first note, a verse has begun."""


class Item(NamedTuple):
    """A step whose file has been started."""

    step: Step
    piece: Piece
    ends_early: bool = False

    @property
    def passage(self) -> Passage | None:
        """The introduction or verse that has last begun."""
        player = self.piece.player
        passages, time_s = player.programme.passages, player.position_s + NO_RETURN_S
        begun = (own for own in reversed(passages) if own.start_s <= time_s)
        return next(begun, passages[0] if passages else None)


class Organist:
    """For the control thread."""

    def __init__(self, session: "Session") -> None:
        self._session, self._registration = session, session.console.registration
        self._item: Item | None = None
        self._opened: Item | None = None
        """The last item, also once it has been played to the end."""
        self._started: object = None
        self._played: object = None
        """The visit to a step in which its file was played to the end."""

    def _visit(self) -> object:
        service = self._session.combinations.service
        return service and service.name, self._registration.place, self._registration.arrivals

    @property
    def has_played(self) -> bool:
        return self._played == self._visit()

    def count_as_played(self) -> None:
        self._played = self._visit()

    @property
    def item(self) -> Item | None:
        """What is playing."""
        item = self._item
        is_open = item and item.piece is self._session.piece and item.piece.player.playing
        return item if item and is_open and not item.piece.player.finished else None

    @property
    def has_stops_for_verses(self) -> bool:
        """Whether the open file is a step's, and a verse or the introduction has its own stops."""
        item = self._opened
        music = item.step.music if item and item.piece is self._session.piece else None
        return bool(music and music.verse_stops)

    @property
    def next_number(self) -> int | None:
        """The step that `play_next` would play: this one, until it is played, or a later one."""
        service, first = self._session.combinations.service, self._registration.place
        first += self.has_played or bool(self.item)
        steps = enumerate(service.steps if service else (), 1)
        return next((n for n, step in steps if n >= first and step.music), None)

    def play_next(self) -> None:
        session, service = self._session, self._session.combinations.service_in_use()
        self.tend()
        if item := self.item:
            raise WindchestError(f"{item.piece.name} is still playing.")
        if not (number := self.next_number):
            raise WindchestError(f"“{service.name}” has no more music. Go to a step that has.")
        session.open_piece(None)
        with session.playing():
            self._registration.go_to(number)
        session.take_note()  # The step has ended a preset's gain.
        step, self._started = service.step(number), self._visit()
        try:
            programme = self._programme(step)
        except WindchestError as error:
            self.count_as_played()
            raise WindchestError(f"{error} The next press goes on without it.") from None
        session.open_piece(programme, step.title)
        assert session.piece
        self._item = self._opened = Item(step, session.piece)
        session.piece.move(playing=True)
        if not step.stops and not programme.sheet.cues:
            session.notify(f"Step {number} has no stops. Draw some, and store them in it.")
        self.tend()

    def _programme(self, step: Step) -> Programme:
        session = self._session
        preset = session.piece.own_preset() if session.piece else session.preset
        return step_programme(
            step, session.console.stoplist, preset, partial(kept_cues, session.memory)
        )

    def end_after_this_verse(self, on: bool) -> None:
        """Make this verse the last; in a breath, the one just sung. Off, go on as planned."""
        if not ((item := self.item) and (music := item.step.music) and (passage := item.passage)):
            raise WindchestError("No music of the list is playing.")
        player = item.piece.player
        if on and passage.verse and player.position_s > passage.end_s:
            self.count_as_played()
            return self._session.open_piece(None)
        verses = max(passage.verse, 1) if on else music.verses
        # The last line keeps its pace if it has begun: what was played cannot be played otherwise.
        for broaden in dict.fromkeys((music.broaden, False)):
            step = replace(item.step, music=replace(music, verses=verses, broaden=broaden))
            programme = self._programme(step)
            with self._session.lock:
                is_taken = player.go_on_with(programme)
            if is_taken:
                self._item = item._replace(ends_early=verses < music.verses)
                return None
        if on and (now := item.passage) and (now != passage or player.position_s > now.end_s):
            return self.end_after_this_verse(on)  # The verse ended meanwhile.
        raise WindchestError("It is too late to change how this verse ends.")

    def tend(self) -> None:
        """Hold the stepper while music plays, and note when that has come to its end."""
        item = self.item
        refusal = (
            f"{item.piece.name} is playing. Stop it before you leave its step." if item else ""
        )
        self._registration.stepper_refusal = refusal
        if self._item and self._item.piece.player.finished:
            self._played, self._item = self._started, None
