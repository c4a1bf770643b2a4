"""Stems: each division, and the room, on a pair of channels of its own."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from synth.engine.constants import MOST_CHANNELS
from synth.engine.routing import Outputs, Rule
from synth.errors import WindchestError
from synth.organ.model import Organ

MOST_DIVISIONS = MOST_CHANNELS // 2 - 3
"""The mix, the room and the effects take a pair each."""
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]')


def stems_of(organ: Organ) -> tuple[list[str], Outputs]:
    """Give the stems' file names, with no suffix, and the routing that puts them in that order."""
    divisions = sorted({stop.division for stop in organ.stops})
    if len(divisions) > MOST_DIVISIONS:
        raise WindchestError(
            f"--stems can part {MOST_DIVISIONS} divisions, and {organ.name} has {len(divisions)}."
        )
    names = [organ.divisions[division].name for division in divisions]
    names += ["Room", "Noises and effects"] if organ.effects else ["Room"]
    pairs = [((2 * number, 2 * number + 1),) for number in range(len(names))]
    rules = [Rule(None, None, pairs[-1])]
    for division, pair in zip(divisions, pairs, strict=False):
        stops = {number for number, stop in enumerate(organ.stops) if stop.division == division}
        rules.append(Rule(stops, None, pair))
    # The number keeps their order, and tells namesakes apart.
    names = [f"{n} {_NOT_IN_A_NAME.sub('-', name)[:50]}" for n, name in enumerate(names, 1)]
    return names, Outputs(2 * len(names), tuple(rules), room=pairs[len(divisions)])


def with_mix(blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
    """Put the sum of the stems before them, as one more pair."""
    for block in blocks:
        yield np.hstack([block.reshape(len(block), -1, 2).sum(axis=1), block])
