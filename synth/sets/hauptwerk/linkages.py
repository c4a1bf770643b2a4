"""What each pair of a linkage's action codes comes to, as one of a few plain kinds.

A linkage acts once when it becomes live and once when it ceases to be. Some sets say the same
thing with two linkages, of which one only engages and the other only disengages.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from synth.sets.hauptwerk.records import SwitchLinkage

_ENGAGE, _DISENGAGE, _TOGGLE, _PULSE, _NOTHING = 1, 2, 3, 4, 7

Action = tuple[int, int]
FOLLOWS, OPPOSES, TOGGLES = (_ENGAGE, _DISENGAGE), (_DISENGAGE, _ENGAGE), (_TOGGLE, _NOTHING)
ENGAGES, DISENGAGES = (_ENGAGE, _NOTHING), (_DISENGAGE, _NOTHING)
STRIKES, STRIKES_AFTER = (_PULSE, _NOTHING), (_NOTHING, _PULSE)
_ENGAGES_AFTER, _DISENGAGES_AFTER = ENGAGES[::-1], DISENGAGES[::-1]

# A toggle undoes the other action, and a pulse leaves the switch off.
_SAME_AS: dict[Action, tuple[Action, ...]] = {
    (_ENGAGE, _ENGAGE): (ENGAGES,),
    (_ENGAGE, _TOGGLE): (FOLLOWS,),
    (_ENGAGE, _PULSE): (FOLLOWS,),
    (_DISENGAGE, _DISENGAGE): (DISENGAGES,),
    (_DISENGAGE, _TOGGLE): (OPPOSES,),
    (_DISENGAGE, _PULSE): (STRIKES_AFTER,),
    (_TOGGLE, _ENGAGE): (OPPOSES,),
    (_TOGGLE, _DISENGAGE): (FOLLOWS,),
    (_TOGGLE, _TOGGLE): (FOLLOWS,),
    (_TOGGLE, _PULSE): (FOLLOWS,),
    (_PULSE, _ENGAGE): (OPPOSES,),
    (_PULSE, _DISENGAGE): (STRIKES,),
    (_PULSE, _TOGGLE): (OPPOSES,),
    (_PULSE, _PULSE): (STRIKES, STRIKES_AFTER),
    (_NOTHING, _TOGGLE): (TOGGLES,),
}

_Edge = tuple[int, int, bool]
"""A linkage's destination, and a switch that sets it off by coming to this state."""


def action(link: SwitchLinkage) -> Action:
    return link.on_live, link.on_dead


def simplified(links: Iterable[SwitchLinkage]) -> list[SwitchLinkage]:
    """Rewrite linkages as the plain kinds, joining pairs. Unknown codes stay as they are."""
    plain = [
        _doing(link, own) for link in links for own in _SAME_AS.get(action(link), (action(link),))
    ]
    undoing: dict[_Edge, list[SwitchLinkage]] = defaultdict(list)
    for link in plain:
        if action(link) in (DISENGAGES, _DISENGAGES_AFTER):
            for destination, switch, state in _edges(link):
                undoing[destination, switch, not state].append(link)
    joined, used = [], set()
    for link in plain:
        edges = _edges(link) if action(link) in (ENGAGES, _ENGAGES_AFTER) else ()
        if paired := undoing.keys() & edges:
            used |= paired
            joined.append(_doing(link, FOLLOWS if action(link) == ENGAGES else OPPOSES))
        else:
            joined.append(link)
    needless = {link for edge in used for link in undoing[edge]}
    return [link for link in joined if link not in needless]


def _doing(link: SwitchLinkage, own: Action) -> SwitchLinkage:
    """With no condition, ceasing to be live is the same as the source's other state."""
    if not link.condition and own in (OPPOSES, _ENGAGES_AFTER, _DISENGAGES_AFTER):
        link, own = link._replace(source_engaged=not link.source_engaged), (own[1], own[0])
    return link._replace(on_live=own[0], on_dead=own[1])


def _edges(link: SwitchLinkage) -> Iterator[_Edge]:
    """Those that set off a linkage which acts only once."""
    is_after = link.on_live == _NOTHING
    yield link.destination, link.source, link.source_engaged != is_after
    if link.condition:
        yield link.destination, link.condition, link.if_engaged != is_after
