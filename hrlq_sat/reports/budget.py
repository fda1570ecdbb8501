"""A time limit that several searches share."""

import math
import time

from hrlq_sat.engines.options import parse_time_limit


class Budget:
    def __init__(self, time_limit: float | None) -> None:
        self.total = parse_time_limit(time_limit)
        self._started = time.monotonic()

    @property
    def spent(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return max(self.total - self.spent, 0.0)

    def share(self, searches: int = 1, most: float = math.inf) -> float | None:
        """The `time_limit` for the next of so many searches."""
        seconds = min(self.left / searches, most)
        return None if seconds == math.inf else seconds
