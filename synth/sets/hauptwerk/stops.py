"""Stops and effects: which pipes each key or knob opens, through ranks or through pallets."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from synth.organ.model import Effect, Stop
from synth.organ.roles import role
from synth.organ.stopnames import guess_family, guess_feet, names_a_noise
from synth.sets.hauptwerk import records
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.keyboards import Keyboards, Owner, span
from synth.sets.hauptwerk.logic import NEVER, Term
from synth.sets.hauptwerk.names import knob_name, stop_name
from synth.sets.hauptwerk.pipes import Pipework, is_noise
from synth.sets.hauptwerk.switches import Network, Touch

MAX_KEY_LINKS = 1_000_000

_OWN_RANK = 1
_NOTE_FOR_NOTE, _TRAPS, _BY_ITS_SWITCH = 1, (11, 12), 21
_TOUCHES: dict[int, Touch] = {1: "held", 2: "struck", 3: "let go"}


class Slider(NamedTuple):
    """The pipes of one stop that speak on one condition."""

    division: int
    name: str
    condition: Term
    is_noise: bool


class Stops:
    def __init__(
        self, database: Database, network: Network, keyboards: Keyboards, pipework: Pipework
    ) -> None:
        self._database, self._network, self._terms = database, network, network.terms
        self._pipework = pipework
        self.rank_names = {rank.id: knob_name(rank.name) for rank in database.all(records.Rank)}
        self.sliders: dict[Slider, dict[int, dict[int, None]]] = defaultdict(dict)
        self._effects: dict[tuple[Term, int], str] = {}
        self._links = 0
        self._by_note = {r: {p.note: p for p in pipes} for r, pipes in pipework.ranks.items()}
        ranks = database.grouped(records.StopRank, "stop")
        for stop in database.all(records.Stop):
            seat = keyboards.seats.get(Owner("division", stop.division))
            for rank in ranks.get(stop.id) or self._hinted(stop):
                if rank.kind == _OWN_RANK:
                    self._add_ranks(stop, rank, seat)
        self._add_pallets(keyboards)

    @property
    def speak(self) -> bool:
        return any(not own.is_noise and own.condition != NEVER for own in self.sliders)

    def add_every_rank(self, keyboards: Keyboards) -> None:
        """Make a stop of each rank, for a set in which no key is seen to reach any."""
        stops = {stop.rank: stop for stop in self._database.all(records.Stop)}
        divisions = keyboards.divisions()
        by_role = {role(own.name): seat for seat, own in reversed(list(enumerate(divisions)))}
        manual = next((seat for seat, own in enumerate(divisions) if not own.is_pedal), 0)
        for rank, pipes in self._by_note.items() if divisions else ():
            stop = stops.get(rank, records.Stop(name=self.rank_names.get(rank, "")))
            seat = by_role.get(role(stop.name) or "great", manual)
            seat = keyboards.seats.get(Owner("division", stop.division), seat)
            if music := [pipe for pipe in pipes.values() if not is_noise(pipe)]:
                knob = self._terms.knob(knob_name(stop.name), False)
                self._network.added_knobs.append(knob)
                for pipe in music:
                    self._add(Slider(seat, stop.name, knob, False), pipe.note, pipe, "held")

    def _hinted(self, stop: records.Stop) -> list[records.StopRank]:
        has_pallets = any(pipe.pallet for pipe in self._pipework.ranks.get(stop.rank, ()))
        return [] if has_pallets else [records.StopRank(rank=stop.rank, first=0, size=128)]

    def _add_ranks(self, stop: records.Stop, own: records.StopRank, seat: int | None) -> None:
        drawn, term = self._network.term(stop.switch), self._network.term
        choices = [(own.rank, drawn)]
        if own.alternate_switch and own.alternate in self._by_note:
            choices = [
                (rank, self._terms.all_of(drawn, term(own.alternate_switch, is_alternate)))
                for rank, is_alternate in ((own.rank, False), (own.alternate, True))
            ]
        if own.effect not in _TOUCHES or own.action not in (
            _NOTE_FOR_NOTE,
            *_TRAPS,
            _BY_ITS_SWITCH,
        ):
            self._database.warn(f'"{knob_name(stop.name)}" plays as an ordinary stop here.')
        touch = _TOUCHES.get(own.effect, "held")
        for rank, condition in choices:
            pipes = self._by_note.get(rank, {})
            only = pipes.get(own.shift) or pipes.get(own.first + own.shift)
            only = only or (next(iter(pipes.values())) if len(pipes) == 1 else None)
            if own.action == _BY_ITS_SWITCH:
                if only:
                    self._add_effect(only, condition, touch)
            elif seat is not None:
                for key in span(own.first, own.size):
                    if pipe := only if own.action in _TRAPS else pipes.get(key + own.shift):
                        is_music = own.action in _TRAPS or not is_noise(pipe)
                        slider = Slider(seat, stop.name, condition, not is_music)
                        self._add(slider, key, pipe, touch)

    def _add(self, slider: Slider, key: int, pipe: records.Pipe, touch: Touch) -> None:
        for voice in self._pipework.voices(pipe, touch) if slider.condition != NEVER else ():
            self._links += 1
            if self._links > MAX_KEY_LINKS:
                raise self._database.over_limit(f"{MAX_KEY_LINKS:,} links from keys to pipes")
            own = slider._replace(condition=self._terms.all_of(slider.condition, voice.condition))
            self.sliders[own].setdefault(key, {})[voice.pipe] = None

    def _add_effect(self, pipe: records.Pipe, condition: Term, touch: Touch) -> None:
        for voice in self._pipework.voices(pipe, touch) if condition != NEVER else ():
            both = self._terms.all_of(condition, voice.condition)
            self._effects[both, voice.pipe] = self.rank_names.get(pipe.rank, "")

    def _add_pallets(self, keyboards: Keyboards) -> None:
        network, terms = self._network, self._terms
        opened = defaultdict(list)
        for pipe in (pipe for pipes in self._pipework.ranks.values() for pipe in pipes):
            if pipe.pallet:
                opened[network.group(pipe.pallet)].append(pipe)
                for condition, touch in network.pulses_into(pipe.pallet):
                    self._add_effect(pipe, condition, touch)
        stops = reversed(self._database.all(records.Stop))
        named = {terms.lead(network.term(stop.switch)): stop.name for stop in stops}
        for switch, division, key, condition, touch in keyboards.pallets():
            for pipe in opened.get(switch, ()):
                own = (named[knob] for knob in sorted(terms.knobs(condition)) if knob in named)
                name = next(own, "") or terms.name(condition) or self.rank_names.get(pipe.rank, "")
                noise = is_noise(pipe) or not terms.knobs(condition)
                self._add(Slider(division, name, condition, noise), key, pipe, touch)

    def _described(self, slider: Slider) -> Stop:
        by_key, pipes = self.sliders[slider], self._pipework.pipes
        keys = {key: tuple(by_key[key]) for key in sorted(by_key)}
        if slider.is_noise:
            return Stop(0, slider.division, keys, noise=True)
        name, sounding = stop_name(slider.name), [(k, pipes[i]) for k in keys for i in keys[k]]
        harmonics = {(pipe.harmonic or 8) * 2 ** ((pipe.key - key) / 12) for key, pipe in sounding}
        is_struck = all(pipe.sound.percussive for _, pipe in sounding)
        harmonic = harmonics.pop() if len(harmonics) == 1 and not is_struck else None
        family = "other" if is_struck else guess_family(name)
        return Stop(0, slider.division, keys, guess_feet(name, harmonic), family)

    def stops(self) -> Iterator[tuple[Slider, Stop]]:
        """With no controls as yet. Files are shuffled, so they take a builder's order."""

        def place(pair: tuple[Slider, Stop]) -> tuple[object, ...]:
            slider, stop = pair
            key = min(stop.pipes)
            pipe = self._pipework.pipes[stop.pipes[key][0]]
            pitch = (pipe.harmonic or 8) * 2 ** ((pipe.key - key) / 12)
            kind = (
                stop.noise,
                pipe.sound.percussive,
                stop.family == "reed",
                stop.family == "mixture",
            )
            return stop.division, *kind, pitch, stop.family != "principal", slider.name

        speaking = (slider for slider in self.sliders if slider.condition != NEVER)
        return iter(sorted(((slider, self._described(slider)) for slider in speaking), key=place))

    def effects(self) -> Iterator[Effect]:
        """Call it last. A demo keeps the knocks of the knobs that it leaves out; these go too."""
        terms, controls = self._terms, {}
        knobs = {knob for term, _ in self._effects for knob in terms.knobs(term)}
        unused = {knob for knob in knobs if terms.made(knob) is None and not terms.at_load(knob)}
        for (condition, pipe), name in self._effects.items():
            is_knock = self._pipework.pipes[pipe].sound.percussive and names_a_noise(name)
            if condition == NEVER or (is_knock and terms.lead(condition) in unused):
                continue
            if (condition, name) not in controls:
                controls[condition, name] = terms.control(condition, name)
            yield Effect(controls[condition, name], pipe)
