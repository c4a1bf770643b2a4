"""From a definition's lists to the description of an organ."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from synth.errors import Alert, WindchestError
from synth.organ.model import Coupler, Division, Organ, Stop
from synth.sets.hauptwerk import records
from synth.sets.hauptwerk.database import Database
from synth.sets.hauptwerk.keyboards import Keyboards
from synth.sets.hauptwerk.levels import Levels
from synth.sets.hauptwerk.logic import Term, Terms
from synth.sets.hauptwerk.names import stop_name
from synth.sets.hauptwerk.packages import Packages
from synth.sets.hauptwerk.pages import parts_shown, read_pages
from synth.sets.hauptwerk.pipes import Pipework
from synth.sets.hauptwerk.pistons import read_pistons
from synth.sets.hauptwerk.stops import Stops
from synth.sets.hauptwerk.switches import Network
from synth.sets.hauptwerk.wind import Wind
from synth.sets.noises import with_noises_sorted
from synth.sets.perspectives import level_name, place_in, with_places, with_twins

HEADROOM_DB = -15.0
LICENCE_NOTICE = Alert("This set is marked as licensed, and its licence may limit it to Hauptwerk.")


def read_hauptwerk(path: Path) -> Organ:
    """Describe a set, reading no more of its samples than a few first bytes."""
    database = Database(path)
    general = next(iter(database.all(records.General)), records.General())
    packages, real = Packages(database, path.absolute()), path.resolve()
    for directly in (False, True):
        network = Network(database, directly=directly)
        terms, keyboards = network.terms, Keyboards(database, network)
        pipework = Pipework(database, Levels(database, network), packages)
        sliders = Stops(database, network, keyboards, pipework)
        if sliders.speak:
            break
    else:
        sliders.add_every_rank(keyboards)
    divisions = keyboards.divisions()
    owners: dict[int, int] = {}
    stops = _stops(sliders, terms, owners)
    if all(stop.noise for stop in stops):
        raise WindchestError(
            f"{path}: it has no stop with a pipe to play. Name another definition of the set."
        )
    couplers = _couplers(keyboards, divisions, terms, owners)
    wind = Wind(database, network, pipework, sliders)
    pipes, windchests = wind.on_windchests()
    pistons = tuple(read_pistons(database, network, divisions, owners))
    effects = tuple(sliders.effects())
    for index, division in owners.items():
        terms.controls[index] = replace(terms.controls[index], division=division, cancel_to=False)
    _place_ventils(sliders, terms, owners)
    if any(sample.licence for sample in database.all(records.Sample)):
        database.warnings.append(LICENCE_NOTICE)
    if added := sum(terms.made(knob) is not None for knob in network.added_knobs):
        database.warnings.append(
            Alert(
                f"{database.name}: some of its wiring could not be followed, so {added} of its "
                "stops and accessories are offered directly. Ventils may not act on them."
            )
        )
    organ = Organ(
        name=" ".join(general.name.split()) or path.name.partition(".")[0],
        identity=str(real),
        divisions=tuple(_playable(divisions, stops, couplers, database)),
        controls=tuple(terms.controls),
        stops=stops,
        pipes=pipes,
        windchests=windchests,
        couplers=couplers,
        tremulants=tuple(wind.tremulants),
        enclosures=tuple(wind.enclosures),
        effects=effects,
        pistons=pistons,
        # A set that turns itself down has left some of the headroom already.
        gain_db=min(HEADROOM_DB - min(general.gain_db, 0), 0),
        files=(real,),
        warnings=tuple(database.warnings),
    )
    if parts := parts_shown(database, network, keyboards):
        organ = replace(organ, panels=partial(read_pages, path.absolute(), parts))
    return with_twins(_with_perspectives(with_noises_sorted(organ), pipework, sliders))


def _playable(
    divisions: list[Division],
    stops: tuple[Stop, ...],
    couplers: tuple[Coupler, ...],
    database: Database,
) -> Iterator[Division]:
    """A keyboard that only works noises is no manual, and stops that no key reaches get one."""
    sources = {coupler.source for coupler in couplers}
    coupled = {c.destination for c in couplers if c.source != c.destination}
    for seat, division in enumerate(divisions):
        keys = [key for s in stops if s.division == seat and not s.noise for key in s.pipes]
        if keys and not division.keys and seat not in coupled:
            database.warn(f'no key is seen to reach "{division.name}", so it has its own keyboard.')
            yield replace(division, keys=range(min(keys), max(keys) + 1))
        else:
            yield division if keys or seat in sources else replace(division, keys=range(0))


def _own(terms: Terms, term: Term, division: int, owners: dict[int, int]) -> None:
    knob = terms.lead(term)
    if knob is not None and (control := terms.made(knob)) is not None:
        owners.setdefault(control, division)


def _place_ventils(sliders: Stops, terms: Terms, owners: dict[int, int]) -> None:
    """A switch that serves one division stands with that division's stops."""
    served = defaultdict(set)
    for slider in sliders.sliders:
        for knob in terms.knobs(slider.condition):
            served[terms.made(knob)].add(slider.division)
    for index, (division, *others) in served.items():
        if index is not None and index not in owners and not others:
            terms.controls[index] = replace(terms.controls[index], division=division)


def _stops(sliders: Stops, terms: Terms, owners: dict[int, int]) -> tuple[Stop, ...]:
    """Stops on one knob that a tremulant chooses between all take the plainest name."""
    described, names = list(sliders.stops()), defaultdict(list)
    for slider, _ in described:
        if not slider.is_noise:
            names[slider.division, terms.lead(slider.condition)].append(stop_name(slider.name))
    stops = []
    for slider, stop in described:
        own = stop_name(slider.name)
        others = names.get((slider.division, terms.lead(slider.condition)), [])
        name = min((other for other in others if own.startswith(other)), key=len, default=own)
        control = terms.control(slider.condition, name, slider.division, slider.name)
        stops.append(replace(stop, control=control))
        if not stop.noise:
            _own(terms, slider.condition, slider.division, owners)
    return tuple(stops)


def _couplers(
    keyboards: Keyboards, divisions: list[Division], terms: Terms, owners: dict[int, int]
) -> tuple[Coupler, ...]:
    """An action's own name may be cryptic, so a coupler takes its knob's."""
    couplers, controls = [], {}
    for term, coupler in keyboards.couplers(divisions):
        if term not in controls:
            controls[term] = terms.control(term, terms.name(term), coupler.source)
            _own(terms, term, coupler.source, owners)
        couplers.append(replace(coupler, control=controls[term]))
    return tuple(sorted(couplers, key=lambda c: (c.source, c.destination, c.kind, c.shift)))


def _with_perspectives(organ: Organ, pipework: Pipework, sliders: Stops) -> Organ:
    """Nothing marks a microphone position but its ranks' names and the slider that they share."""
    by_rank = {rank: place_in(name) for rank, name in sliders.rank_names.items()}
    by_slider = {name: level_name(name) for name in {origin.slider for origin in pipework.origins}}
    places = {
        pipe: by_rank.get(origin.record.rank) or by_slider[origin.slider]
        for pipe, origin in enumerate(pipework.origins)
        if by_rank.get(origin.record.rank) or organ.pipes[pipe].retunable
    }
    organ = with_places(organ, places)
    heard = {
        places.get(pipe) for pipe, origin in enumerate(pipework.origins) if not origin.is_muted
    }
    muted = tuple(name for name in organ.perspectives if name not in heard)
    pipes = (
        replace(pipe, gain=0) if origin.is_muted and places.get(index) not in muted else pipe
        for index, (pipe, origin) in enumerate(zip(organ.pipes, pipework.origins, strict=True))
    )
    return replace(organ, pipes=tuple(pipes), muted=muted)
