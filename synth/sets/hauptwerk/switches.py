"""The network of switches, turned into conditions on the knobs that a player has.

Switches act on changes and may form cycles. Those linked both ways are one knob on several screens,
and are merged. Any other is on while one of the linkages into it is live.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Literal

from synth.sets.hauptwerk import records
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.linkages import (
    DISENGAGES,
    ENGAGES,
    FOLLOWS,
    OPPOSES,
    STRIKES,
    STRIKES_AFTER,
    TOGGLES,
    Action,
    action,
    simplified,
)
from synth.sets.hauptwerk.logic import ALWAYS, MAX_CHAIN, NEVER, Term, Terms
from synth.sets.hauptwerk.names import knob_name
from synth.sets.hauptwerk.records import SwitchLinkage

Touch = Literal["held", "struck", "let go"]
MAX_STEPS = 5_000_000

_TOUCHES: dict[Action, Touch] = {FOLLOWS: "held", STRIKES: "struck", STRIKES_AFTER: "let go"}
_ON_AND_OFF = {ENGAGES, DISENGAGES}
_TEMPLATE = 1


class Network:
    def __init__(self, database: Database, *, directly: bool = False) -> None:
        """With `directly`, every stop that no knob is seen to work gets a knob of its own."""
        self._database = database
        self.terms = Terms(database)
        self.links = links = simplified(database.all(SwitchLinkage))
        self._merged = _merge_mutual(links)
        self._members: dict[int, list[records.Switch]] = defaultdict(list)
        for switch in database.all(records.Switch):
            self._members[self.group(switch.id)].append(switch)
        self.into: dict[int, list[SwitchLinkage]] = defaultdict(list)
        self._out_of: dict[int, list[SwitchLinkage]] = defaultdict(list)
        for link in links:
            source, destination, condition = map(self.group, link[:3])
            if source != destination:
                link = SwitchLinkage(source, destination, condition, *link[3:])
                self.into[destination].append(link)
                for cause in {source, condition} - {0}:
                    self._out_of[cause].append(link)
        self.keys: list[records.KeyboardKey | records.DivisionInput] = [
            *database.all(records.KeyboardKey),
            *database.all(records.DivisionInput),
        ]
        self._keyed = self._moved_by(key.switch for key in self.keys)
        stops = {self.group(stop.switch) for stop in database.all(records.Stop)}
        self._worked = stops | {self.group(own.switch) for own in database.all(records.Tremulant)}
        self._worked |= {self.group(own.condition) for own in database.all(records.KeyAction)}
        odd = (link for link in links if action(link) not in (FOLLOWS, OPPOSES))
        doubtful = self._moved_by(link.destination for link in odd) - self._keyed
        self._doubtful = (self._worked & doubtful) | (stops if directly else set())
        self.added_knobs: list[Term] = []
        """For the stops, couplers and tremulants whose wiring could not be followed."""
        self._terms = self._settings() | self._full_compass()
        self._under_way: set[int] = set()
        self._steps = 0

    def group(self, switch: int) -> int:
        return self._merged.get(switch, switch)

    def name(self, switch: int) -> str:
        """That of the member which a MIDI console would work, and not a screen's copy."""
        members = self._members.get(self.group(switch), [records.Switch()])
        best = min(members, key=lambda own: (not own.code, not own.accessible, len(own.name)))
        return knob_name(best.name)

    def _moved_by(self, switches: Iterable[int]) -> set[int]:
        found = [self.group(switch) for switch in switches if switch]
        moved = set(found)
        for group in found:
            reached = {link.destination for link in self._out_of.get(group, ())} - moved
            moved |= reached
            found += reached
        return moved

    def _settings(self) -> dict[int, Term]:
        """Switches that are remembered, in no registration, and only steer others stay as set."""
        database = self._database
        templates = {c.id for c in database.all(records.Combination) if c.kind == _TEMPLATE}
        elements = database.all(records.CombinationElement)
        knobs = {self.group(e.switch) for e in elements if e.combination in templates}
        if not knobs:
            return {}
        knobs |= self._worked
        for links in self._out_of.values():
            knobs.update(link.source for link in links if link.source_engaged)
        return {
            group: ALWAYS if any(member.default for member in members) else NEVER
            for group, members in self._members.items()
            if group not in knobs and any(member.remembered for member in members)
        }

    def _full_compass(self) -> dict[int, Term]:
        """A switch that takes a few keys from their own pipes is left so that every key plays."""
        keys = {self.group(key.switch): key for key in self._database.all(records.KeyboardKey)}
        straight = [
            ((key.owner, end.owner), link)
            for end in self._database.all(records.DivisionInput)
            for link in self.into.get(self.group(end.switch), ())
            if (key := keys.get(link.source)) and key.note == end.note
        ]
        plain = Counter(route for route, link in straight if not link.condition)
        gated = Counter((route, link.condition) for route, link in straight)
        return {
            link.condition: ALWAYS if link.if_engaged else NEVER
            for route, link in straight
            if link.condition and gated[route, link.condition] < plain[route]
        }

    def term(self, switch: int, engaged: bool = True) -> Term:
        """When a switch is in that state, with no key down. Where none is named, always."""
        if not switch:
            return ALWAYS
        group = self.group(switch)
        if group not in self._terms:
            if group in self._under_way:  # A ring does not hold itself on.
                return self.terms.being(NEVER, engaged)
            if len(self._under_way) >= MAX_CHAIN:
                raise self._database.over_limit(f"{MAX_CHAIN} switches in a chain")
            self._under_way.add(group)
            term = self._work_out(group)
            if group in self._doubtful and not self.terms.knobs(term):
                term = self.terms.knob(self.name(group), term == ALWAYS)
                self.added_knobs.append(term)
            self._terms[group] = term
            self._under_way.remove(group)
        return self.terms.being(self._terms[group], engaged)

    def live(self, link: SwitchLinkage) -> Term:
        if not link.source or {link.source, link.condition} & self._keyed:
            return NEVER
        source = self.term(link.source, link.source_engaged)
        return self.terms.all_of(source, self.term(link.condition, link.if_engaged))

    def _work_out(self, group: int) -> Term:
        members, links = self._members.get(group, []), self.into.get(group, [])
        if group in self._keyed:
            return NEVER
        drivers = [
            self.terms.being(self.live(link), action(link) == FOLLOWS)
            for link in links
            if action(link) in (FOLLOWS, OPPOSES)
        ]
        default, latches = any(m.default for m in members), any(m.latching for m in members)
        accessible, clickable = (
            any(m.accessible for m in members),
            any(m.clickable for m in members),
        )
        if drivers:  # A tutti may drive a knob that the player can also draw.
            is_knob = accessible and (clickable or any(member.code for member in members))
        else:
            actions = set(map(action, links))  # Pistons may move it, and leave it so.
            is_knob = accessible or clickable or TOGGLES in actions or actions >= _ON_AND_OFF
        if is_knob and latches:
            moving = [driver for driver in drivers if self.terms.knobs(driver)]
            knob = self.terms.knob(self.name(group), default or ALWAYS in drivers)
            return self.terms.any_of([knob, *moving])
        return self.terms.any_of(drivers) if drivers else ALWAYS if default else NEVER

    def pulses_into(self, switch: int) -> Iterator[tuple[Term, Touch]]:
        """What knobs do to a pallet."""
        links = self.into.get(self.group(switch), ())
        pulsed = [link for link in links if _TOUCHES.get(action(link), "held") != "held"]
        for link in pulsed:
            yield self.live(link), _TOUCHES[action(link)]
        if len(pulsed) < len(links) or not links:
            yield self.term(switch), "held"

    def followers(self, key: int, ends: Collection[int]) -> list[int]:
        """The switches that always move with a key's, short of `ends`."""
        found, seen = [key], {key}
        for group in found:
            for link in self._out_of.get(group, ()):
                is_plain = action(link) == FOLLOWS and link.source_engaged and not link.condition
                if is_plain and link.destination not in ends and link.destination not in seen:
                    found.append(link.destination)
                    seen.add(link.destination)
                    self._step()
        return found[1:]

    def _step(self) -> None:
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise self._database.over_limit(f"{MAX_STEPS:,} ways from keys to pallets")

    def trace(self, key: int, ends: Collection[int]) -> Iterator[tuple[int, Term, Touch]]:
        """The switches that a key's switch moves, when, and how. It goes no further than `ends`."""
        paths: list[tuple[int, tuple[Term, ...], Touch]] = [(key, (), "held")]
        seen = {(key, frozenset[Term](), "held")}
        for group, conditions, touch in paths:
            if group != key:
                yield group, self.terms.all_of(*conditions), touch
            for link in self._out_of.get(group, ()) if group == key or group not in ends else ():
                self._step()
                if len(conditions) > MAX_CHAIN:
                    raise self._database.over_limit(f"{MAX_CHAIN} switches in a chain")
                if link.source == group:
                    is_down, other = link.source_engaged, self.term(link.condition, link.if_engaged)
                else:
                    is_down, other = link.if_engaged, self.term(link.source, link.source_engaged)
                if other == NEVER or (next_touch := _TOUCHES.get(action(link))) is None:
                    continue
                if not is_down:
                    next_touch = "struck" if next_touch == "let go" else "let go"
                more = conditions if other in (ALWAYS, *conditions) else (*conditions, other)
                path = link.destination, more, touch if next_touch == "held" else next_touch
                if (state := (path[0], frozenset(more), path[2])) not in seen:
                    seen.add(state)
                    paths.append(path)


def _merge_mutual(links: list[SwitchLinkage]) -> dict[int, int]:
    """For each switch that follows another which follows it, the first of their group."""
    plain = (link for link in links if link.source_engaged and action(link) == FOLLOWS)
    pairs = {(link.source, link.destination) for link in plain if not link.condition}
    partners = defaultdict(list)
    for first, second in sorted(pairs):
        if first and second and (second, first) in pairs:
            partners[first].append(second)
    merged: dict[int, int] = {}
    for first in partners:
        found = [first]
        for member in found:
            if member not in merged:
                merged[member] = first
                found += partners[member]
    return merged
