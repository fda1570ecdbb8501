"""The time to keep back from a limit, for what comes after the search."""

import math
import time

from hrlq_sat.engines.contract import Task
from hrlq_sat.model.instance import Matching

# Filling glances at every pair. It and the audit dwell only on the pairs that a resident prefers
# to its place, which are few of them where lists are long.
_SECONDS_PER_PAIR = 2e-7
_SECONDS_PER_PREFERRED_PAIR = 2.5e-6
_SECONDS_PER_RESIDENT = 8e-6
_CERTIFICATE_SECONDS_PER_PAIR = 1.5e-6
_AUDIT_SHARE = 0.5


class Reserve:
    """Times are on the clock of `time.monotonic`. With no matching, it expects the worst."""

    def __init__(self, task: Task) -> None:
        self._instance = instance = task.instance
        certifying = _CERTIFICATE_SECONDS_PER_PAIR * instance.pair_count * task.certify
        self._deadline = task.deadline - certifying
        self._least = _SECONDS_PER_PAIR * instance.pair_count
        self._least += _SECONDS_PER_RESIDENT * len(instance.residents)
        self._counted: tuple[Matching | None, int] = None, instance.pair_count

    def end_of_search(self, matching: Matching | None) -> float:
        return self._deadline - self._seconds(matching)

    def end_of_filling(self, matching: Matching | None) -> float:
        return self._deadline - _AUDIT_SHARE * self._seconds(matching)

    def is_reached(self, matching: Matching | None) -> bool:
        """Whether the search must end now. Until the end is near, that takes no counting."""
        now = time.monotonic()
        return now >= self.end_of_search(None) and now >= self.end_of_search(matching)

    def _seconds(self, matching: Matching | None) -> float:
        instance = self._instance
        preferred = instance.pair_count
        if matching is not None and self._deadline < math.inf:
            if matching is not self._counted[0]:
                lists = instance.residents.items()
                ties = (ranking[: instance.level(r, matching.get(r))] for r, ranking in lists)
                self._counted = matching, sum(sum(map(len, better)) for better in ties)
            preferred = self._counted[1]
        return self._least + _SECONDS_PER_PREFERRED_PAIR * preferred
