"""What has been said to the player."""

import itertools
from collections import deque

from synth.errors import Notify
from synth.supervision import log


class Notices:
    """A `Notify` that logs each notice, and keeps the latest for pages to show."""

    def __init__(self, tell: Notify) -> None:
        self.latest: deque[tuple[int, str]] = deque(maxlen=20)
        self._tell, self._numbers = tell, itertools.count(1)

    def __call__(self, text: str) -> None:
        self.latest.append((next(self._numbers), text))
        log.info("%s", text)
        self._tell(text)
