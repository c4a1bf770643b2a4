"""The organ that a library's stops make, with each stop listed once."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from synth.errors import WindchestError
from synth.organ.model import Control, Division, Enclosure, Organ, Pipe, Stop, Windchest
from synth.organ.roles import Role, role
from synth.organ.stopnames import guess_family, guess_feet
from synth.sets.sfz.excerpt import Excerpt
from synth.sets.sfz.library import Library
from synth.sets.sfz.oscillators import Oscillator
from synth.sets.sfz.pipes import MAX_REGIONS_A_KEY, Layer, Voice, paired, pipe_of, voice_of
from synth.sets.sfz.stops import Offer
from synth.sets.sfz.tremulants import Shaking

GAIN_DB = -12.0
_DIVISIONS: tuple[Role, ...] = ("pedal", "great", "swell", "choir")
_FIRST_WORD = re.compile(r"(\w+)[\s:–-]+(.*[^\W\d_]{3}.*)")
_KEYSWITCH = re.compile(r" [A-G][♯♭]?-?\d$")

_Rank = dict[int, tuple[Pipe, ...]]


class _Ranks:
    def __init__(self, library: Library, auto_loop: bool) -> None:
        self.boxes: dict[int, Enclosure] = {}
        """By their controllers."""
        self.shakings: dict[str, Shaking] = {}
        self.chests = {Windchest(): 0}
        self._library, self._auto_loop = library, auto_loop

    def of(self, offer: Offer) -> _Rank:
        self._library.spend("links from keys to regions", sum(len(r.keys) for r in offer.regions))
        voices = [voice_of(region, offer.controllers) for region in offer.regions]
        on_key: dict[int, list[int]] = defaultdict(list)
        for index, voice in enumerate(voices):
            for key in filter(voice.key_gain, voice.region.keys) if voice.gain else ():
                on_key[key].append(index)
        rank = {}
        pairs: dict[tuple[int, ...], list[tuple[Layer, Layer]]] = {}
        for key in sorted(on_key):
            own = tuple(on_key[key])
            if own not in pairs:
                sounding = self._checked([voices[index] for index in own], offer, key)
                self._library.spend("links from keys to regions", len(own) ** 2 // 16)  # Compared.
                pairs[own] = paired(sounding)
            if pipes := tuple(self._pipe(*pair, key) for pair in pairs[own]):
                rank[key] = pipes
        return rank

    def _checked(self, voices: list[Voice], offer: Offer, key: int) -> list[Voice]:
        if len(voices) > MAX_REGIONS_A_KEY:
            raise WindchestError(
                f"{self._library.root}: {offer.name[:80]} has more than {MAX_REGIONS_A_KEY} "
                f"regions on key {key}, which is the limit. Check their lokey and hikey."
            )
        return voices

    def _pipe(self, attacks: Layer, releases: Layer, key: int) -> Pipe:
        self._library.spend("pipes")
        pipe = pipe_of(attacks, releases, key, self._auto_loop)
        voice, chest = (attacks or releases)[0], Windchest()
        if box := voice.box:
            name = self.boxes.setdefault(*box).name
            chest = Windchest(name, (list(self.boxes).index(box[0]),))
        for shaking in voice.shakings:
            self.shakings.setdefault(shaking.name, shaking)
            number = list(self.shakings).index(shaking.name)
            chest = replace(chest, tremulants=(*chest.tremulants, number))
        return replace(pipe, windchest=self.chests.setdefault(chest, len(self.chests)))


def _recordings(rank: _Rank) -> Hashable:
    """The same for two forms of a stop, which often differ a little in level or in their fades."""
    return frozenset(
        (key, attack.source.name, round(pipe.original_cents))
        for key, pipes in rank.items()
        for pipe in pipes
        for attack in pipe.sound.attacks
    )


def _distinct(offers: Sequence[Offer], ranks: _Ranks) -> list[tuple[Offer, _Rank]]:
    """A file of its own is preferred to a keyswitch or a controller."""
    kept, exactly = [], set()
    first_heard_in: dict[Hashable, object] = {}
    for offer in sorted(offers, key=lambda offer: not offer.is_whole_file):
        rank = ranks.of(offer)
        whole = frozenset(rank.items())
        file = first_heard_in.setdefault(_recordings(rank), offer.controllers)
        if rank and whole not in exactly and (offer.is_whole_file or file is offer.controllers):
            exactly.add(whole)
            kept.append((offer, rank))
    return kept


def _placed(name: str) -> tuple[Role, str]:
    """A stop's division, and its name without a first word that only says so."""
    parts = _FIRST_WORD.fullmatch(name[:200])
    if parts and (own := role(parts[1])):
        return own, parts[2]
    return role(name) or "great", name[:200]


def _in_step(pipes: list[Pipe], stops: list[Stop]) -> tuple[Pipe, ...]:
    """Oscillators of one stop at one pitch blend into one pipe, so they must not beat."""
    for on_key in (own for stop in stops for own in stop.pipes.values() if len(own) > 1):
        by_pitch = defaultdict(list)
        for index in on_key:
            excerpt = pipes[index].sound.attacks[0].source
            if isinstance(excerpt, Excerpt) and isinstance(excerpt.source, Oscillator):
                by_pitch[excerpt.source.note, pipes[index].original_cents].append(index)
        for twins in (own for own in by_pitch.values() if len(own) > 1):
            for index in twins:
                pipes[index] = replace(pipes[index], twin=twins[0])
    return tuple(pipes)


def describe(
    name: str,
    identity: str,
    offers: Sequence[Offer],
    library: Library,
    *,
    auto_loop: bool,
    draws: bool,
) -> Organ:
    """With `draws`, the stops that would sound at first in an SFZ player are drawn."""
    ranks = _Ranks(library, auto_loop)
    found = [(*_placed(offer.name), offer, rank) for offer, rank in _distinct(offers, ranks)]
    if not found:
        raise WindchestError(f"{identity}: there is nothing to play here. No region sounds.")
    has_great = any(role(offer.name) == "great" for offer in offers)
    divisions: list[Division] = []
    controls: list[Control] = []
    stops: list[Stop] = []
    # Stops that share a recording share its pipe; one that doubles it has two.
    pipes: dict[tuple[Pipe, int], int] = {}
    for place in _DIVISIONS:
        keys: set[int] = set()
        for _, title, offer, rank in (stop for stop in found if stop[0] == place):
            by_key = {
                key: tuple(
                    pipes.setdefault((p, own[:n].count(p)), len(pipes)) for n, p in enumerate(own)
                )
                for key, own in rank.items()
            }
            feet = guess_feet(_KEYSWITCH.sub("", title))
            stops.append(Stop(len(controls), len(divisions), by_key, feet, guess_family(title)))
            is_drawn = draws and offer.is_drawn
            controls.append(Control(title, len(divisions), default=is_drawn, aliases=offer.aliases))
            keys |= rank.keys()
        if keys:
            compass = range(min(keys), max(keys) + 1)
            title = place.capitalize() if place != "great" or has_great else "Manual"
            divisions.append(Division(title, compass, compass, is_pedal=place == "pedal"))
    tremulants = []
    for title, is_drawn, tremulant in ranks.shakings.values():
        tremulants.append(replace(tremulant, control=len(controls)))
        controls.append(Control(title, default=is_drawn, cancel_to=None if is_drawn else False))
    return Organ(
        name=name,
        identity=identity,
        divisions=tuple(divisions),
        controls=tuple(controls),
        stops=tuple(stops),
        pipes=_in_step([pipe for pipe, _ in pipes], stops),
        windchests=tuple(ranks.chests),
        tremulants=tuple(tremulants),
        enclosures=tuple(ranks.boxes.values()),
        gain_db=GAIN_DB,
        warnings=library.warnings(),
        files=tuple(library.files),
    )
