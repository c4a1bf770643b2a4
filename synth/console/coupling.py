"""From the keys that are held to the keys whose stops speak."""

from collections.abc import Mapping, Sequence

from synth.console.keyboards import Key
from synth.organ.model import Coupler, Organ, Reach


def _reach(coupler: Coupler) -> Reach:
    if coupler.shift == 0:
        return "unison"
    if coupler.source == coupler.destination:
        return "up within" if coupler.shift > 0 else "down within"
    return "up across" if coupler.shift > 0 else "down across"


class _OuterVoice:
    """The one key that a bass or melody coupler passes on.

    When that key lifts, an inner part must not take over, unless it was the last to be pressed
    and so is the line moving on.
    """

    def __init__(self, coupler: Coupler) -> None:
        self._extreme = min if coupler.kind == "bass" else max
        self._keys: set[int] = set()
        self._latest: int | None = None
        self.key: int | None = None

    def follow(self, keys: set[int]) -> None:
        pressed, lifted = keys - self._keys, self._keys - keys
        outer = self._extreme(keys, default=None)
        if lifted:
            if self.key in lifted:
                self.key = outer if outer == self._latest else None
            self._latest = None
        if pressed:
            self._latest = self._extreme(pressed)
            if outer in pressed:
                self.key = outer
        self._keys = keys


class Coupling:
    """The couplers of one registration."""

    def __init__(self, organ: Organ) -> None:
        self._organ = organ
        self._couplers: list[Coupler] = []
        self._unison_off: set[int] = set()
        self._outer: dict[Coupler, _OuterVoice] = {}
        self._routes: dict[Key, tuple[list[Key], list[tuple[Coupler, int]]]] = {}

    def engage(self, states: Sequence[bool]) -> None:
        drawn = [coupler for coupler in self._organ.couplers if states[coupler.control]]
        self._unison_off = {coupler.source for coupler in drawn if coupler.kind == "unison off"}
        self._couplers = [coupler for coupler in drawn if coupler.kind != "unison off"]
        outer = [coupler for coupler in self._couplers if coupler.kind != "normal"]
        self._outer = {c: self._outer.get(c) or _OuterVoice(c) for c in outer}
        self._routes = {}

    def _trace(self, key: Key) -> tuple[list[Key], list[tuple[Coupler, int]]]:
        """The keys that one key reaches, and the bass and melody couplers that it feeds."""
        reached = [] if key[0] in self._unison_off else [key]
        offered = []
        arrivals: list[tuple[Key, frozenset[Reach] | None]] = [(key, None)]
        seen = set(arrivals)
        for (division, note), feeds in arrivals:
            for coupler in self._couplers:
                if coupler.source != division or note not in coupler.keys:
                    continue
                if feeds is not None and _reach(coupler) not in feeds:
                    continue
                arrival = (coupler.destination, note + coupler.shift), coupler.feeds
                if coupler.kind != "normal":
                    offered.append((coupler, note))
                elif self._in_compass(arrival[0]) and arrival not in seen:
                    seen.add(arrival)
                    arrivals.append(arrival)
                    reached.append(arrival[0])
        return list(dict.fromkeys(reached)), offered

    def _in_compass(self, key: Key) -> bool:
        return key[1] in self._organ.divisions[key[0]].compass

    def route(self, key: Key) -> tuple[list[Key], list[tuple[Coupler, int]]]:
        if key not in self._routes:
            self._routes[key] = self._trace(key)
        return self._routes[key]

    def outer_keys(self, held: Mapping[Key, int]) -> dict[Key, int]:
        """What the bass and melody couplers add. Call it after every move of a key."""
        if not self._outer:
            return {}
        offers: dict[Coupler, dict[int, int]] = {coupler: {} for coupler in self._outer}
        for key, velocity in held.items():
            for coupler, note in self.route(key)[1]:
                offers[coupler][note] = max(offers[coupler].get(note, 0), velocity)
        added: dict[Key, int] = {}
        for coupler, voice in self._outer.items():
            voice.follow(set(offers[coupler]))
            if voice.key is not None:
                key = coupler.destination, voice.key + coupler.shift
                if self._in_compass(key):
                    added[key] = max(added.get(key, 0), offers[coupler][voice.key])
        return added
