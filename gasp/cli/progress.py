"""Progress on standard error, for runs long enough to need it."""

import time
from collections.abc import Callable

from gasp.cli.streams import tell
from gasp.mission.result import Round
from gasp.views.summary import progress_line

QUIET_SECONDS = 3.0


class Progress:
    """Called with each round, it reports those that end a silence."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._started = self._last_told = clock()
        self._rounds = 0

    def __call__(self, state: Round) -> None:
        self._rounds += 1
        now = self._clock()
        if now - self._last_told >= QUIET_SECONDS:
            self._last_told = now
            tell(progress_line(self._rounds, state, now - self._started))
