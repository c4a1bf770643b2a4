"""Ranks and stops: which pipes each key opens, borrowed ones included."""

import re
from dataclasses import dataclass, field

from synth.organ.model import Control, Effect, Pipe, Stop
from synth.organ.stopnames import guess_family, guess_feet, names_a_noise
from synth.sets.grandorgue.controls import Controls
from synth.sets.grandorgue.definition import Section, quoted
from synth.sets.grandorgue.manuals import MAX_KEYS, Manual
from synth.sets.grandorgue.pipes import FindSource, Level, RankPipes

MAX_PIPES = 250_000
MAX_KEY_LINKS = 1_000_000

_REFERENCE = re.compile(r"REF\s*:" + ":".join([r"\s*([0-9]{1,9})\s*"] * 3), re.IGNORECASE)


@dataclass(eq=False)
class _Rank:
    section: Section
    pipes: list[int | None] = field(default_factory=list)
    """Indexes of the organ's pipes; None for a dummy, or a reference yet to be followed."""


@dataclass(frozen=True)
class _Span:
    """A run of a rank's pipes, from position `first_pipe`, on a run of keys."""

    rank: _Rank
    first_pipe: int
    keys: range


_Slot = tuple[_Rank, int]


class Pipework:
    """Reads every rank and stop of an organ."""

    def __init__(
        self,
        organ: Section,
        manuals: dict[int, Manual],
        controls: Controls,
        windchests: list[Level],
        find_source: FindSource,
    ) -> None:
        self.pipes: list[Pipe] = []
        self.stops: list[Stop] = []
        self.effects: list[Effect] = []
        self.own_pipes: dict[Section, list[int | None]] = {}
        """Of each rank, and of each stop that has no ranks, without those that it borrows."""
        self._windchests = windchests
        self._find_source = find_source
        self._references: dict[_Slot, None] = {}
        ranks = list(organ.counted("NumberOfRanks", "Rank"))
        _check_counts(organ, ranks, [stop for manual in manuals.values() for stop in manual.stops])
        self._ranks = [self._read_rank(section, None) for section in ranks]
        self._spans = {
            number: [self._read_stop(section, manual) for section in manual.stops]
            for number, manual in manuals.items()
        }
        self._follow_references()
        for number, manual in manuals.items():
            manual.controls["Stop"] = [controls.add(stop, manual.index) for stop in manual.stops]
            for index, spans in zip(manual.controls["Stop"], self._spans[number], strict=True):
                self._add_stop(index, controls.all[index], manual, spans)

    def _read_rank(self, section: Section, usual_first_key: int | None) -> _Rank:
        rank = _Rank(section)
        reader = RankPipes(section, self._windchests, self._find_source)
        first_key = section.integer("FirstMidiNoteNumber", 0, 256, usual_first_key)
        for position in range(section.integer("NumberOfLogicalPipes", 1, MAX_KEYS)):
            name = f"Pipe{position + 1:03}"
            value = section.text(name).upper()
            if value == "DUMMY":
                rank.pipes.append(None)
            elif value.replace(" ", "").startswith("REF:"):
                rank.pipes.append(None)
                self._references[rank, position] = None
            else:
                rank.pipes.append(len(self.pipes))
                self.pipes.append(reader.read(name, first_key + position))
        self.own_pipes[section] = list(rank.pipes)
        return rank

    def _read_stop(self, section: Section, manual: Manual) -> list[_Span]:
        first_logical = section.integer("FirstAccessiblePipeLogicalKeyNumber", 1, MAX_KEYS)
        first_key = manual.division.compass.start + first_logical - 1
        count = section.integer("NumberOfAccessiblePipes", 1, MAX_KEYS)
        keys = range(first_key, min(first_key + count, manual.division.compass.stop))
        spans = []
        for name in section.keys("Rank", "NumberOfRanks"):
            rank = self._ranks[section.integer(name, 1, len(self._ranks)) - 1]
            first_pipe = section.integer(f"{name}FirstPipeNumber", 1, len(rank.pipes), 1) - 1
            pipe_count = section.integer(f"{name}PipeCount", 0, MAX_KEYS, MAX_KEYS)
            skipped = section.integer(f"{name}FirstAccessibleKeyNumber", 1, MAX_KEYS, 1) - 1
            # GrandOrgue sounds one pipe more than the count, and sets were voiced with it.
            spans.append(_Span(rank, first_pipe, keys[skipped : skipped + pipe_count + 1]))
        if spans:
            return spans
        first_pipe = section.integer("FirstAccessiblePipeLogicalPipeNumber", 1, MAX_KEYS, 1) - 1
        return [_Span(self._read_rank(section, first_key - first_pipe), first_pipe, keys)]

    def _follow_references(self) -> None:
        for slot in list(self._references):
            chain: dict[_Slot, None] = {}
            while slot in self._references:
                if slot in chain:
                    raise _fault(slot, "leads back to itself in a cycle. Point it at a real pipe")
                chain[slot] = None
                slot = self._target(slot)
            for rank, position in chain:
                rank.pipes[position] = slot[0].pipes[slot[1]]
                del self._references[rank, position]

    def _target(self, slot: _Slot) -> _Slot:
        match = _REFERENCE.fullmatch(slot[0].section.text(f"Pipe{slot[1] + 1:03}"))
        if not match:
            raise _fault(slot, "is not a reference. Write REF:manual:stop:pipe, with three numbers")
        manual, stop, pipe = map(int, match.groups())
        if manual not in self._spans:
            choices = f"{min(self._spans)} to {max(self._spans)}"
            raise _fault(slot, f"names manual {manual}. Choose from {choices}")
        stops = self._spans[manual]
        if not 1 <= stop <= len(stops):
            raise _fault(slot, f"names stop {stop} of a manual that lists {len(stops)}. Correct it")
        rank = stops[stop - 1][0].rank
        if not 1 <= pipe <= len(rank.pipes):
            raise _fault(slot, f"names pipe {pipe}. Choose from 1 to {len(rank.pipes)}")
        return rank, pipe - 1

    def _add_stop(self, index: int, control: Control, manual: Manual, spans: list[_Span]) -> None:
        if len(spans) == 1 and len(spans[0].rank.pipes) == 1:
            self.effects += [Effect(index, i) for i in spans[0].rank.pipes if i is not None]
            return
        by_key: dict[int, dict[int, None]] = {}
        for span in spans:
            for key, pipe in zip(span.keys, span.rank.pipes[span.first_pipe :], strict=False):
                if pipe is not None:
                    by_key.setdefault(key, {})[pipe] = None
        sounding = [(key, self.pipes[i]) for key, indexes in by_key.items() for i in indexes]
        harmonics = {(pipe.harmonic or 8) * 2 ** ((pipe.key - key) / 12) for key, pipe in sounding}
        family = guess_family(control.name)
        # Always on, and deaf to the temperament: no speaking stop is both.
        is_fixture = control.default and control.cancel_to is not False
        is_noise = family == "other" and (
            names_a_noise(control.name)
            or all(names_a_noise(span.rank.section.get("Name")) for span in spans)
            or (is_fixture and not any(pipe.retunable for _, pipe in sounding))
        )
        harmonic = harmonics.pop() if len(harmonics) == 1 and family != "other" else None
        self.stops.append(
            Stop(
                index,
                manual.index,
                {key: tuple(by_key[key]) for key in sorted(by_key)},
                "" if is_noise else guess_feet(control.name, harmonic),
                family,
                is_noise,
            )
        )


def _fault(slot: _Slot, problem: str) -> Exception:
    section, key = slot[0].section, f"Pipe{slot[1] + 1:03}"
    return section.error(key, f"{quoted(section.get(key))} {problem}.")


def _check_counts(organ: Section, ranks: list[Section], stops: list[Section]) -> None:
    pipes = links = 0
    for stop in stops:
        rank_count = stop.integer("NumberOfRanks", 0, 999, 0)
        links += max(rank_count, 1) * stop.integer("NumberOfAccessiblePipes", 1, MAX_KEYS)
        if not rank_count:
            pipes += stop.integer("NumberOfLogicalPipes", 1, MAX_KEYS)
    pipes += sum(rank.integer("NumberOfLogicalPipes", 1, MAX_KEYS) for rank in ranks)
    if pipes > MAX_PIPES:
        raise organ.definition.over_limit(f"{MAX_PIPES:,} pipes")
    if links > MAX_KEY_LINKS:
        raise organ.definition.over_limit(f"{MAX_KEY_LINKS:,} links from keys to pipes")
