"""Laying a scheme out on an organ: a division for each part, its stops, and the couplers."""

from collections import defaultdict
from typing import NamedTuple

from synth.console.choruses import completed
from synth.console.fitting import solo, stand_ins
from synth.console.fitting.palette import UNISON, Palette, Register
from synth.console.fitting.scheme import LEAD_DB, Link, Part, Scheme, tremulants_of
from synth.console.fitting.stand_ins import Pick, drawn
from synth.organ.borrowing import Borrowed
from synth.organ.halves import keys_of
from synth.organ.names import fold, note_name
from synth.organ.roles import division_for, main_manual


class Fit(NamedTuple):
    stops: tuple[str, ...]
    """With the couplers and tremulants."""
    solo: int | None
    """The division that has the solo, if another accompanies it."""
    advice: tuple[str, ...]
    """How to play it, and what is not there."""
    choices: tuple[str, ...]
    """For each division, what was put in place of what."""


def fit(scheme: Scheme, palette: Palette, *, whole: bool = True) -> Fit:
    """Register `scheme` on an organ. If it is a `whole` registration, no key is left silent."""
    return _Fitter(scheme, palette, whole).result()


class _Fitter:
    def __init__(self, scheme: Scheme, palette: Palette, whole: bool) -> None:
        self._scheme, self._palette, self._whole = scheme, palette, whole
        self._stoplist, self._organ = palette.stoplist, palette.organ
        main = main_manual(self._organ)
        self._main = main if main in palette.manuals else next(iter(palette.manuals), main)
        self._places: dict[Part, int] = {}
        self._picks: dict[int, list[Pick]] = {}
        self._knobs: list[int] = []
        self._lacking: list[str] = []
        self._advice: list[str] = []
        self._solo: int | None = None

    def result(self) -> Fit:
        self._place_and_draw()
        self._fill_out()
        if self._solo is not None:
            self._balance(self._solo)
        self._knobs += [k for own in self._picks.values() for r in drawn(own) for k in r.knobs]
        borrowed = self._borrow()
        self._couple()
        self._shake()
        others = [name for name in self._scheme.others if self._stoplist.knows(name)]
        self._lacking += [name for name in self._scheme.others if name not in others]
        knobs = list(dict.fromkeys(self._knobs))
        final = completed(self._stoplist, knobs) if self._whole else knobs
        stops = (*(self._stoplist.labels[index] for index in final), *borrowed, *others)
        accompanied = self._solo if len(self._palette.manuals) > 1 else None
        return Fit(stops, accompanied, self._advised(), self._choices(final[len(knobs) :]))

    def _usual_place(self, part: Part) -> int | None:
        if part == "great":
            return self._main
        return None if isinstance(part, int) else division_for(self._organ, part)

    def _featured(self) -> Part | None:
        """The part that must go where its stops are: a solo, or the only manual that sounds."""
        scheme = self._scheme
        if scheme.solo in scheme.manuals:
            return scheme.solo
        if len(scheme.manuals) != 1 or scheme.ensemble or not self._whole:
            return None
        timbres = {own.timbre for own in scheme.stops[scheme.manuals[0]]}
        return None if timbres & {"principal", "mixture"} else scheme.manuals[0]

    def _place_and_draw(self) -> None:
        scheme, palette, free = self._scheme, self._palette, list(self._palette.manuals)
        if (featured := self._featured()) is not None and free:
            usual, wants = self._usual_place(featured), scheme.stops[featured]
            manual, voice = solo.manual_with(palette, wants, usual if usual in free else self._main)
            if featured == scheme.solo:
                self._solo = manual
                self._picks[manual] = solo.solo_picks(palette, manual, wants, voice)
            self._places[featured] = manual
            free.remove(manual)
        if (pedal := self._usual_place("pedal")) is not None:
            self._places["pedal"] = pedal
        parts = dict.fromkeys([*scheme.manuals, *(end for own in scheme.links for end in own[1:3])])
        waiting: list[Part] = [
            part for part in parts if part not in self._places and part != "pedal"
        ]
        for part in sorted(waiting, key=lambda part: self._usual_place(part) not in free):
            if free:
                usual = self._usual_place(part)
                self._places[part] = usual if usual in free else free[0]
                free.remove(self._places[part])
        wants_of = {place: list(scheme.stops[part]) for part, place in self._places.items()}
        for part in (own for own in scheme.stops if own not in self._places):
            joined = [link.keys for link in scheme.links if link.pipes == part]
            if part != "pedal" and "great" in joined and self._main in wants_of:
                self._places[part] = self._main  # Coupled, they were one sound anyway.
                wants_of[self._main] += scheme.stops[part]
            elif scheme.stops[part] and self._solo is None:
                self._advice.append(
                    "It has no pedal."
                    if part == "pedal"
                    else "It has too few manuals for all of it."
                )
        for place, wants in wants_of.items():
            if place not in self._picks:
                self._picks[place] = stand_ins.stand_ins(palette, place, wants)
        # A manual that the scheme does not know takes the colour of its last accompanying one.
        echoed = [part for part in scheme.manuals if part != scheme.solo][-1:]
        for manual in free if self._whole and echoed else ():
            flues = [own for own in scheme.stops[echoed[0]] if own.family != "reed"]
            found = drawn(stand_ins.stand_ins(palette, manual, flues))
            self._picks[manual] = [Pick(None, own) for own in found]

    def _fill_out(self) -> None:
        """Draw what an ensemble asks of this organ, and give upperwork a stop to stand on."""
        palette, ensemble = self._palette, self._scheme.ensemble
        for division in range(len(palette.divisions)):
            picks = self._picks.setdefault(division, [])
            if ensemble:
                build = stand_ins.chorus if ensemble == "chorus" else stand_ins.everything
                stops = build(palette, division)
                # A lesser chorus replaces the flues that stood for it, but not what was added.
                is_lesser = ensemble == "chorus" and division != self._main
                stops += [own for own in drawn(picks) if not is_lesser or own.family == "reed"]
                picks[:] = [pick for pick in picks if pick.found is None or pick.found in stops]
                picks += [Pick(None, own) for own in stops if own not in drawn(picks)]
            pitches = [own.feet or 0 for own in drawn(picks)]
            if self._whole and pitches and max(pitches) < UNISON:
                picks.append(
                    Pick(None, stand_ins.nearest(palette, division, Register("open flute")))
                )

    def _balance(self, manual: int) -> None:
        palette, picks, names = self._palette, self._picks, [d.name for d in self._organ.divisions]
        others = [own for own in palette.manuals if own != manual]
        if not others:
            self._divide(manual)
            return
        for other in others:
            picks[other] = solo.softened(palette, other, picks[other], drawn(picks[manual]))
        beside = solo.accompanying(
            palette, drawn(picks[manual]), {own: drawn(picks[own]) for own in others}
        )
        if beside is None:
            self._advice.append(f"The solo is on {names[manual]}. Nothing is soft enough below it.")
            return
        accompaniment = drawn(picks[beside])
        picks[manual] = solo.strengthened(palette, manual, picks[manual], accompaniment)
        self._advice.append(f"Play the solo on {names[manual]}, and accompany on {names[beside]}.")
        if palette.lead_db(drawn(picks[manual]), accompaniment) < LEAD_DB:
            self._advice.append("The accompaniment is as soft as it can be, and nearly as loud.")

    def _divide(self, manual: int) -> None:
        """On a single manual, divided stops can put the solo in the treble alone."""
        picks, parted = self._picks[manual], []
        softest = stand_ins.nearest(self._palette, manual, Register("stopped flute"))
        has_colour = any(own.timbre not in stand_ins.FLUES for own in drawn(picks))
        for n, (wanted, found) in enumerate(picks if has_colour else ()):
            if found and found != softest and len(found.knobs) == 2:
                picks[n] = Pick(wanted, found._replace(knobs=found.knobs[1:]))
                parted.append(found.knobs[1])
        if softest and parted:
            picks += [Pick(None, softest)] * (softest not in drawn(picks))
            lowest = min(keys_of(self._organ, self._stoplist.knobs[parted[0]]))
            self._advice.append(f"Play the solo from {note_name(lowest)} up, and accompany below.")
        else:
            self._advice.append("There is no second manual to accompany the solo.")

    def _borrow(self) -> list[str]:
        """Borrow again what was borrowed, where the division has no stop of its own for it."""
        stoplist, names = self._stoplist, []
        for division, picks in self._picks.items():
            for n, (wanted, found) in enumerate(picks):
                if found or not wanted or not (loan := self._scheme.loans.get(wanted)):
                    continue
                lent = stand_ins.lender(self._palette, division, loan.lent)
                made = (
                    Borrowed(knob, (), division, loan.octaves, loan.celeste)
                    for knob in (lent.knobs if lent else ())
                )
                if labels := list(filter(stoplist.knows, map(stoplist.label_of, made))):
                    picks[n] = Pick(wanted, wanted._replace(name=labels[-1]))
                    names += labels
        return names

    def _links(self) -> list[tuple[Link, int, int]]:
        """Give each coupler with the divisions of its keys and of its pipes."""
        places, manuals = self._places, self._palette.manuals
        own = (link for link in self._scheme.links if {link.keys, link.pipes} <= places.keys())
        links = [(link, places[link.keys], places[link.pipes]) for link in own]
        plain, joined = Link("", "great", "great"), []
        if self._scheme.ensemble == "full":
            players = self._main, places.get("pedal", self._main)
            links += [(plain, keys, pipes) for keys in players for pipes in manuals]
        elif self._scheme.ensemble == "chorus":  # An English organ's mixture may be in its Swell.
            joined = [m for m in manuals if "mixture" in (r.timbre for r in drawn(self._picks[m]))]
        if joined and self._main not in joined:
            links.append((plain, self._main, joined[0]))
        return links

    def _couple(self) -> None:
        """Draw the organ's own couplers, or spare ones where it has none."""
        stoplist = self._stoplist
        for link, keys, pipes in self._links():
            if keys == pipes and link.kind == "normal" and not link.shift:
                continue
            route = keys, pipes, link.shift, link.kind
            own = (
                c
                for c in self._organ.couplers
                if (c.source, c.destination, c.shift, c.kind) == route
            )
            knobs = [k for coupler in own for k in stoplist.knobs_of(coupler.control)]
            self._knobs += sorted(knobs, key=lambda k: len(stoplist.knobs[k].parts))[:1]
            self._lacking += [link.name] if link.name and not knobs else []

    def _shake(self) -> None:
        # One tremulant may have shaken several parts, and is missed only if none is shaken now.
        found: dict[str, list[int]] = defaultdict(list)
        for part, name in self._scheme.tremulants.items():
            if self._scheme.stops[part] and part in self._places:
                stops = drawn(self._picks[self._places[part]])
                found[name] += tremulants_of(self._palette, stops)[:1]
        self._knobs += [knob for knobs in found.values() for knob in knobs]
        self._lacking += [name for name, knobs in found.items() if not knobs]

    def _is_missed(self, wanted: Register) -> bool:
        """In a solo only its colour counts, and in an ensemble only a whole family of stops."""
        if self._scheme.ensemble:
            there = (own for picks in self._picks.values() for own in drawn(picks))
            return all(own.family != wanted.family for own in there)
        return self._solo is None or wanted.timbre not in stand_ins.FLUES

    def _advised(self) -> tuple[str, ...]:
        missed = (
            f"{wanted.name} on {self._organ.divisions[division].name}"
            for division, picks in sorted(self._picks.items())
            for wanted, found in picks
            if wanted and not found and self._is_missed(wanted)
        )
        advice = list(dict.fromkeys(self._advice))
        if lacking := dict.fromkeys([*missed, *self._lacking]):
            advice.append(f"It has nothing for: {', '.join(lacking)}.")
        return tuple(advice)

    def _choices(self, completing: list[int]) -> tuple[str, ...]:
        labels, choices = self._stoplist.labels, []
        for division, picks in sorted(self._picks.items()):
            stood_for: dict[Register, list[str]] = {own: [] for own in drawn(picks)}
            for wanted, found in picks:
                if wanted and found and fold(wanted.name) != fold(found.name):
                    stood_for[found].append(wanted.name)
            said = [
                f"{own.name} for {' and '.join(names)}" if names else own.name
                for own, names in stood_for.items()
            ]
            said += [labels[k] for k in completing if self._stoplist.knobs[k].division == division]
            if said:
                name = self._organ.divisions[division].name
                stops = ", ".join(own.removeprefix(f"{name}:") for own in said)
                choices.append(f"{name}: {stops}.")
        return tuple(choices)
